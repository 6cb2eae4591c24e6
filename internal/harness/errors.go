package harness

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
)

// Details returns all there is to know of a failure.
func Details(err error) *grail.Error {
	var e *grail.Error
	errors.As(grail.Reveal(err), &e)
	return e
}

// WellFormed checks that err is an *Error of one of the kinds, and that its text is
// short and safe for a terminal.
func WellFormed(t *testing.T, err error, kinds ...grail.Kind) {
	t.Helper()
	e := Details(err)
	if e == nil || !slices.Contains(kinds, e.Kind) && !errors.Is(err, grail.ErrLimit) {
		t.Fatalf("want one of %v, got %v", kinds, err)
	}
	text := e.Error()
	if len(text) > 100_000 || strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !strconv.IsPrint(r) }) {
		t.Fatalf("the error is too long or not printable: %.500q", text)
	}
}

// Shown returns x in every way that a host might show it.
func Shown[T any](x T) string {
	var b bytes.Buffer
	fmt.Fprintf(&b, "%v|%+v|%#v|%s|%q|%x|", x, x, x, any(x), any(x), any(x))
	text, err := json.Marshal(x)
	fmt.Fprintf(&b, "%s %v|", text, err)
	timeless := &slog.HandlerOptions{ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return a
	}}
	slog.New(slog.NewTextHandler(&b, timeless)).Info("", "x", x)
	slog.New(slog.NewJSONHandler(&b, timeless)).Info("", "x", x)
	return b.String()
}

// ShownError is Shown, for an error and all that it wraps. An open error has
// pointers, which %#v would print, so there its fields stand for it.
func ShownError(err error) string {
	if e := (*grail.Error)(nil); errors.As(err, &e) {
		text, _ := json.Marshal(e)
		return fmt.Sprintf("open: %v %+v %s %v", err, err, text, errors.Unwrap(err))
	}
	return Shown(err) + fmt.Sprint(errors.Unwrap(err), fmt.Errorf("wrapped: %w", err))
}
