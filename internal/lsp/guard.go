package lsp

import (
	"context"
	"errors"
	"fmt"
	"log"
	"runtime/debug"
)

// errBug is the error of work that panicked.
var errBug = errors.New("this is a bug in Grail, and the server's log has the details")

// guard keeps the work on one document from harming the session. It returns as soon as ctx ends,
// even if the work has yet to notice. A panic becomes an error that still looks like a bug.
func guard[T any](ctx context.Context, to *log.Logger, work func() (T, error)) (T, error) {
	type outcome struct {
		result T
		err    error
	}
	done := make(chan outcome, 1)
	go func() {
		defer func() {
			if r := recover(); r != nil {
				to.Printf("panic: %v\n%s", r, debug.Stack())
				done <- outcome{err: fmt.Errorf("%v: %w", r, errBug)}
			}
		}()
		result, err := work()
		done <- outcome{result, err}
	}()
	select {
	case o := <-done:
		return o.result, o.err
	case <-ctx.Done():
		return outcome{}.result, ctx.Err()
	}
}
