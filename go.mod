module github.com/grail-lang/grail

go 1.25

require (
	github.com/google/go-cmp v0.7.0
	github.com/google/jsonschema-go v0.4.4
	github.com/sourcegraph/jsonrpc2 v0.2.5
	pgregory.net/rapid v1.3.0
)
