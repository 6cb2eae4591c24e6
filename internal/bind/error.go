package bind

import (
	"fmt"
	"strconv"

	"github.com/grail-lang/grail/internal/source"
)

// An Error is a value that does not convert.
type Error struct {
	path    string
	problem string
	cause   error
	// Hidden is set if the value was withheld from its reader.
	Hidden bool
}

func errorf(format string, args ...any) *Error { return &Error{problem: fmt.Sprintf(format, args...)} }

// unexplained is for a caller that asks only whether a value converts. It is never changed.
var unexplained = &Error{problem: "does not fit"}

// The methods that add to the path take nil, so that they can wrap any call.

func (e *Error) hasPath() bool { return e != nil && e != unexplained }

func (e *Error) within(step string) *Error {
	if e.hasPath() {
		e.path = step + e.path
	}
	return e
}

func (e *Error) field(name string) *Error {
	if !e.hasPath() || name == source.RestField { // The other members are the record's own.
		return e
	}
	return e.within("." + source.FieldName(name))
}

func (e *Error) item(i int) *Error {
	if !e.hasPath() {
		return e
	}
	return e.within("[" + strconv.Itoa(i) + "]")
}

// entry leaves out the key, which is content.
func (e *Error) entry() *Error { return e.within("[…]") }

// errorSize bounds the memory that a typical Error holds, with its path.
const errorSize = 192

// Problem words e for the value with the given name.
func (e *Error) Problem(name string) *source.Problem {
	return &source.Problem{Kind: source.Data, Message: name + e.path + " " + e.problem, Cause: e.cause}
}

// Protect calls the host's own code, and turns a panic in it into an error.
func Protect(call func() error) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case error:
			err = fmt.Errorf("panic: %w", r)
		default:
			err = fmt.Errorf("panic: %v", r)
		}
	}()
	return call()
}
