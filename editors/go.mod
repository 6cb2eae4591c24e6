// This folder has no Go. The file keeps ./... out of node_modules.
module github.com/grail-lang/grail/editors

go 1.25
