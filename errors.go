package grail

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
)

// A Kind says what went wrong. Test for one with [errors.Is], or get it with
// [errors.As]. Both work on concealed errors too. Later releases may add kinds.
type Kind string

func (k Kind) Error() string { return "grail: " + string(k) }

// Is reports whether target is [ErrLimit] and k is one of the limits.
func (k Kind) Is(target error) bool {
	return target == ErrLimit && strings.HasSuffix(string(k), string(ErrLimit))
}

// The kinds of error.
const (
	ErrSyntax    Kind = "syntax error"
	ErrType      Kind = "type error"      // includes flows that are refused at compile time
	ErrBlame     Kind = "blame"           // a flow was refused at run time
	ErrRuntime   Kind = "runtime error"   // fail, overflow, division by zero and the like
	ErrHook      Kind = "hook error"      // the host's own code returned an error or panicked
	ErrData      Kind = "data error"      // a value did not convert to or from the host's form
	ErrCanceled  Kind = "canceled"        // the context ended; also matches the context's error
	ErrSetup     Kind = "setup error"     // a declaration, a binding or a setting is wrong
	ErrNotAtomic Kind = "not atomic"      // Machine.Atomic refused the script
	ErrClearance Kind = "clearance error" // a result is too secret to decode

	// ErrInternal is a bug in Grail: Compile checked the program that it had made, and
	// could not show it to be safe. There is no program to run.
	ErrInternal Kind = "internal error"

	// ErrDelivery is matched, besides its own kind, by the error of an atomic run that
	// succeeded but whose outputs were not all delivered. [Machine.Run] then returns the
	// result too. A secret can decide whether a delivery fails, so show such a run to
	// the script's author as a success.
	ErrDelivery Kind = "delivery error"

	// ErrLimit matches each of the kinds below.
	ErrLimit        Kind = "limit"
	ErrSourceLimit  Kind = "source size limit"
	ErrNestingLimit Kind = "nesting limit"
	ErrTypeLimit    Kind = "type size limit"
	ErrStepLimit    Kind = "step limit"
	ErrMemoryLimit  Kind = "memory limit"
	ErrDepthLimit   Kind = "depth limit"
)

var kinds = [...]Kind{
	source.Syntax: ErrSyntax, source.Type: ErrType, source.Blame: ErrBlame, source.Runtime: ErrRuntime,
	source.Hook: ErrHook, source.Data: ErrData, source.Canceled: ErrCanceled, source.Setup: ErrSetup, source.Internal: ErrInternal,
	source.SourceLimit: ErrSourceLimit, source.NestingLimit: ErrNestingLimit, source.TypeLimit: ErrTypeLimit,
	source.StepLimit: ErrStepLimit, source.MemoryLimit: ErrMemoryLimit, source.DepthLimit: ErrDepthLimit,
}

// An Error describes a failure in full. Get one with [errors.As], and for the
// error of a run that had secrets, only after [Reveal]. All text in it is safe
// for a terminal. Its wording may change between releases.
type Error struct {
	Kind    Kind   `json:"kind"`
	File    string `json:"file,omitempty"`
	Span    Span   `json:"span,omitzero"`
	Message string `json:"message"`
	// Flow is the flow that was refused, if that is what went wrong.
	Flow *Flow `json:"flow,omitempty"`
	// Notes point at other places that explain the error.
	Notes []Note `json:"notes,omitempty"`
	// Hint suggests a fix.
	Hint string `json:"hint,omitempty"`
	// Fix carries the hint out, if that can be done by editing alone. Its edits do not overlap,
	// and all their spans are in the source as it was.
	Fix []Edit `json:"fix,omitempty"`
	// Backtrace has the calls that had not returned, innermost first. Tail calls
	// leave no trace, and the middle of a long backtrace is left out.
	Backtrace []Call `json:"backtrace,omitempty"`
	// More has the other compile errors in the same script. If the script has over ten, only ten
	// are reported, and one more at the end says that there are too many.
	More []*Error `json:"more,omitempty"`

	text  string
	cause error
	also  []error // what it matches besides its kind, even if it is concealed
	ended error   // the cause of the context that ended the run
}

// A Position is a place in a file. Both numbers count from 1, and columns count
// code points.
type Position struct{ Line, Column int }

func (p Position) String() string { return strconv.Itoa(p.Line) + ":" + strconv.Itoa(p.Column) }

// A Span runs from Start up to, but not including, End. The zero Span is nowhere.
type Span struct{ Start, End Position }

// String writes s as line:column-line:column.
func (s Span) String() string { return s.Start.String() + "-" + s.End.String() }

// MarshalText writes s as String does.
func (s Span) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (s *Span) UnmarshalText(text []byte) error {
	if s == nil {
		return setupError("UnmarshalText needs a Span to write to")
	}
	_, err := fmt.Sscanf(string(text), "%d:%d-%d:%d\n", &s.Start.Line, &s.Start.Column, &s.End.Line, &s.End.Column)
	return err
}

// A Flow is a movement of information between labels. It is Implicit if it goes
// by way of what a branch, a loop or a call does, and not in a value that is copied.
type Flow struct {
	Implicit bool  `json:"implicit"`
	From     Label `json:"from"`
	To       Label `json:"to"`
}

// A Note points at a place.
type Note struct {
	Span    Span   `json:"span"`
	Message string `json:"message"`
	// File is set if the place is in a module, or the error is.
	File string `json:"file,omitempty"`
}

// An Edit replaces the source in a Span, which may be empty, with Text.
type Edit struct {
	Span Span   `json:"span"`
	Text string `json:"text"`
	// File is set if the place is in a module, or the error is.
	File string `json:"file,omitempty"`
}

// A Call is a function of the script, and the place that called it.
type Call struct {
	Function string `json:"function"` // empty if it has no name
	Span     Span   `json:"span"`
	// File is set if the place is in a module, or the error is.
	File string `json:"file,omitempty"`
}

// Error returns the whole report: position, message, marked source lines, notes,
// hint and backtrace, and then the same for each of More. An Error that was read
// from JSON has no source lines to show.
func (e *Error) Error() string {
	switch {
	case e == nil:
		return "<nil>"
	case e.text == "":
		return e.describe(nil, 0)
	}
	return e.text
}

// Is reports whether target is the kind of e, or another of the kinds that e matches,
// or the error or the cause of the context that ended the work.
func (e *Error) Is(target error) bool {
	return e != nil && (e.isKind(target) || e.ended != nil && errors.Is(e.ended, target))
}

func (e *Error) isKind(target error) bool {
	return errors.Is(e.Kind, target) || slices.Contains(e.also, target)
}

// As sets a *Kind to the kind of e.
func (e *Error) As(target any) bool {
	k, ok := target.(*Kind)
	if !ok || k == nil || e == nil {
		return false
	}
	*k = e.Kind
	return true
}

// Unwrap returns the error of the hook or the context that ended a run, or nil.
func (e *Error) Unwrap() error {
	if e == nil {
		return nil
	}
	return e.cause
}

func setupError(format string, args ...any) *Error {
	return &Error{Kind: ErrSetup, Message: source.Escape(fmt.Sprintf(format, args...))}
}

// unboundError returns the error for a declaration that a script uses, but that has no binding.
func unboundError(role, name string) *Error {
	e := setupError("the script uses the %s %s, but nothing is bound to it", role, name)
	e.also = []error{source.ErrUnbound}
	return e
}

// withoutDelivery returns the cause of a failure in a form that does not match
// [ErrDelivery]. That says that a run succeeded, so it must not come from another run,
// which a bound function started.
func withoutDelivery(cause error) error {
	if errors.Is(cause, ErrDelivery) {
		return undelivered{cause}
	}
	return cause
}

type undelivered struct{ error }

func (u undelivered) Is(target error) bool {
	return target != ErrDelivery && errors.Is(u.error, target)
}
func (u undelivered) As(target any) bool { return errors.As(u.error, target) }
