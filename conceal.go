package grail

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
)

const concealedText = "grail: the run failed; how and where could reveal secrets, so the details are concealed (see grail.Reveal)"

// A concealed error shows one text however it is printed. The details sit in a
// closure, where even a printer that reflects on unexported fields cannot go.
type concealed struct{ reveal func() *Error }

func conceal(e *Error) error { return &concealed{func() *Error { return e }} }

func (*concealed) Error() string                { return concealedText }
func (*concealed) Format(f fmt.State, _ rune)   { _, _ = io.WriteString(f, concealedText) }
func (*concealed) MarshalJSON() ([]byte, error) { return json.Marshal(concealedText) }
func (*concealed) LogValue() slog.Value         { return slog.StringValue(concealedText) }

// Is matches the kind, and the context's error if that ended the run. It does not
// match a hook's error.
func (c *concealed) Is(target error) bool {
	e := c.reveal()
	fromContext := target == context.Canceled || target == context.DeadlineExceeded
	return e.Is(target) || fromContext && e.Kind == ErrCanceled && errors.Is(e.cause, target)
}

// As gives the kind, and nothing else.
func (c *concealed) As(target any) bool { return c.reveal().As(target) }

// Reveal returns the [*Error] behind a concealed error from [Machine.Run], and any
// other error as it is. The details can depend on every secret that the run
// received: show them only to someone who may see all of those.
func Reveal(err error) error {
	if c := (*concealed)(nil); errors.As(err, &c) {
		return c.reveal()
	}
	return err
}
