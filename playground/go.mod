module github.com/grail-lang/grail/playground

go 1.25

// Some npm packages ship Go files.
ignore ./node_modules

require (
	github.com/google/go-cmp v0.7.0
	github.com/grail-lang/grail v0.0.0
)

replace github.com/grail-lang/grail => ..
