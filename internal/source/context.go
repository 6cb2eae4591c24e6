package source

import (
	"context"
	"runtime"
)

// An Ending is the error of a context that has ended, and its cause if it can have one.
type Ending struct{ Err, Cause error }

// EndOf returns how ctx ended, given its error.
func EndOf(ctx context.Context, err error) Ending {
	if ctx.Done() == nil {
		return Ending{Err: err}
	}
	return Ending{err, context.Cause(ctx)}
}

// Stopped returns the problem for work whose context has ended with err.
func Stopped(ctx context.Context, err error, work string) *Problem {
	return &Problem{Kind: Canceled, Message: work + " was stopped: " + err.Error(), Cause: err, Ended: EndOf(ctx, err)}
}

// Await does work on another goroutine, and reports whether it ended before ctx did. If
// not, it is left to end alone. A panic in work that is waited for becomes the caller's.
func Await(ctx context.Context, work func()) bool {
	done := make(chan any, 1)
	go func() {
		defer func() { done <- recover() }()
		work()
	}()
	var panicked any
	select {
	case panicked = <-done:
	case <-ctx.Done():
		if ctx.Err() != nil {
			return false
		}
		panicked = <-done
	}
	if panicked != nil {
		panic(panicked)
	}
	return true
}

// Yield is for long work to call before it looks at its context. Under WebAssembly no
// goroutine is ever preempted, so no timer could otherwise end the context.
func Yield() {
	if runtime.GOARCH == "wasm" {
		runtime.Gosched()
	}
}
