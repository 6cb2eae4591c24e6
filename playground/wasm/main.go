//go:build js && wasm

// Command wasm offers package service to the playground's worker.
//
// It defines the global function grailHandle(request, send). The request is JSON text, and send is
// called with the JSON text of each reply before grailHandle returns.
package main

import (
	"syscall/js"

	"github.com/grail-lang/grail/playground/service"
)

func main() {
	js.Global().Set("grailHandle", js.FuncOf(func(_ js.Value, args []js.Value) any {
		service.Handle(args[0].String(), func(reply string) { args[1].Invoke(reply) })
		return nil
	}))
	select {} // The function can be called only while main has not returned.
}
