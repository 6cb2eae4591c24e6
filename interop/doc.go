// Package interop tests Grail on generated Go types: a Kubernetes Pod and a protobuf message. It is
// a module of its own so that Grail depends on neither. The declarations in docs/go-types.md are
// those of its tests.
package interop
