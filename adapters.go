package grail

import (
	"context"
	"encoding/json"
	"io"
	"sync"

	"github.com/grail-lang/grail/internal/source"
)

// ToChan returns the code for an [Output] that sends on c. A send that blocks ends
// with the run's context.
func ToChan[T any](c chan<- T) func(context.Context, T) error {
	return func(ctx context.Context, v T) error {
		select {
		case c <- v:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// FromChan returns the code for a [Source] that receives from c. A receive that
// blocks ends with the run's context, and one from a closed channel fails the run
// with [io.EOF].
func FromChan[T any](c <-chan T) func(context.Context) (T, error) {
	return func(ctx context.Context) (v T, err error) {
		select {
		case v, open := <-c:
			if !open {
				err = io.EOF
			}
			return v, err
		case <-ctx.Done():
			return v, ctx.Err()
		}
	}
}

// ToWriter returns the code for an [Output] that writes one line to w for each
// value: a string as it is, and anything else as [json.Marshal] writes it. Line
// breaks and control characters are escaped, so a script cannot forge a line or
// drive a terminal. Runs that share the returned function take turns to write. A
// write that blocks holds up its run, since an io.Writer takes no context.
func ToWriter[T any](w io.Writer) func(context.Context, T) error {
	var turn sync.Mutex
	return func(_ context.Context, v T) error {
		line, isText := any(v).(string)
		if isText {
			line = source.Escape(line)
		} else {
			encoded, err := json.Marshal(v)
			if err != nil {
				return err
			}
			line = source.EscapeJSON(string(encoded))
		}
		turn.Lock()
		defer turn.Unlock()
		_, err := io.WriteString(w, line+"\n")
		return err
	}
}
