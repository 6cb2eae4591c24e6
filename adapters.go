package grail

import (
	"context"
	"io"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/source"
)

// ToChan returns the code for an [Output] that sends on c. A send that blocks ends
// with the run's context.
func ToChan[T any](c chan<- T) func(context.Context, T) error {
	return func(ctx context.Context, v T) error { return send(ctx, c, v) }
}

// send heeds the context only if it would block.
func send[T any](ctx context.Context, c chan<- T, v T) error {
	select {
	case c <- v:
		return nil
	default:
	}
	select {
	case c <- v:
		return nil
	case <-ctx.Done():
		return ctx.Err()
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
// value: a string as it is, and anything else as [encoding/json.Marshal] writes a pointer to
// it. Line breaks, control characters and invisible marks of direction are escaped, so
// a script cannot forge a line or drive a terminal.
//
// It fails only if w does, or the context ends, and never on a value. A part that JSON
// cannot hold is written as the string NaN, Infinity, -Infinity or <unwritable>.
//
// Runs that share the returned function take turns to write. A write that blocks holds
// up its own run, since an io.Writer takes no context.
func ToWriter[T any](w io.Writer) func(context.Context, T) error {
	turn := make(chan struct{}, 1)
	return func(ctx context.Context, v T) error {
		line, isText := any(v).(string)
		if isText {
			line = source.EscapeLine(line)
		} else {
			line = source.EscapeJSONLine(string(bind.Marshal(&v)))
		}
		if err := send(ctx, turn, struct{}{}); err != nil {
			return err
		}
		defer func() { <-turn }()
		_, err := io.WriteString(w, line+"\n")
		return err
	}
}
