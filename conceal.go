package grail

import (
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
func (c *concealed) Is(target error) bool { return c.reveal().isKind(target) }

// As gives the kind, and nothing else.
func (c *concealed) As(target any) bool { return c.reveal().As(target) }

// Reveal returns the [*Error] behind a concealed error from [Machine.Run], and any
// other error as it is. The details can depend on every secret that the run
// received: show them only to someone who may see all of those.
//
// It reveals one run's error. If that wraps another's, because a bound function ran a
// script of its own, the inner one stays concealed until it is given to Reveal itself.
func Reveal(err error) error {
	var outermost ours
	if errors.As(err, &outermost) {
		if c, ok := outermost.(*concealed); ok {
			return c.reveal()
		}
	}
	return err
}

// ours is an error of this package, concealed or not.
type ours interface {
	error
	isOurs()
}

func (*concealed) isOurs() {}
func (*Error) isOurs()     {}
