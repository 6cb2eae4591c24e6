// Package orderpb is what protoc-gen-go writes for order.proto. To generate it again, put protoc
// and protoc-gen-go on the PATH and run go generate.
package orderpb

//go:generate protoc --go_out=. --go_opt=paths=source_relative order.proto
