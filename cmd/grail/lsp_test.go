package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestLSP(t *testing.T) {
	t.Chdir("../..")
	frame := func(members string) string {
		body := `{"jsonrpc":"2.0",` + members + "}"
		return fmt.Sprintf("Content-Length: %d\r\n\r\n%s", len(body), body)
	}
	session := frame(`"id":1,"method":"initialize","params":{}`) +
		frame(`"method":"textDocument/didOpen","params":{"textDocument":{"uri":"untitled:a","text":"customer.age"}}`) +
		frame(`"id":2,"method":"textDocument/hover","params":{"textDocument":{"uri":"untitled:a"},"position":{"line":0,"character":10}}`)
	shutdown, exit := frame(`"id":3,"method":"shutdown"`), frame(`"method":"exit"`)
	for _, c := range []struct {
		args, stdin string
		status      int
		out, log    string // a part of each
	}{
		{"lsp --stdio --policy examples/shop.policy", session + shutdown + exit, 0, "age : Int@pii", ""},
		{"lsp", frame(`"id":1,"method":"initialize","params":{}`) + exit, 1, "hoverProvider", ""},
		{"lsp", "", 1, "", ""},
		{"lsp --help", "", 0, "usage: grail lsp", ""},
		{"lsp --port 1", "", 2, "", "not defined: -port"},
		{"lsp a.grail", "", 2, "", "takes no file"},
	} {
		status, out, log := call(t, c.args, c.stdin)
		if status != c.status || !strings.Contains(out, c.out) || !strings.Contains(log, c.log) {
			t.Errorf("%s: status %d\n%s\n%s", c.args, status, out, log)
		}
	}
}
