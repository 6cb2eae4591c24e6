// Package format lays scripts out in Grail's one style, which docs/formatting.md describes.
//
// It parses a script into its tree and its tokens (token.go). A walk over the two together
// decides which tokens start a line, and gives each a place: its spacing, and an earlier token
// whose line it is indented from (walk*.go). The tokens are then written out with the comments
// between them (print.go), and the result is parsed again and compared (guard.go).
package format

import (
	"errors"
	"fmt"

	"github.com/grail-lang/grail/internal/source"
)

// The reasons for which a script that parses may be refused.
var (
	ErrTooLong = fmt.Errorf("once formatted, the script would be past the source size limit of %d bytes", source.DefaultSize)
	ErrChanged = errors.New("formatting would change the script's meaning or its comments, which is a bug in Grail")
)

// A ParseError says why a text could not be parsed. Compiling the text reports the same
// problem, with an excerpt and a hint.
type ParseError struct {
	Name string
	// Line and Column count from 1, and columns count code points.
	Line, Column int
	// Problem has a span in the text as [source.Decode] gives it.
	Problem *source.Problem
}

// Error returns the position and the message, safe for a terminal.
func (e *ParseError) Error() string {
	return source.Escape(fmt.Sprintf("%s:%d:%d: %s", e.Name, e.Line, e.Column, e.Problem.Message))
}

// Unwrap returns the problem.
func (e *ParseError) Unwrap() error { return e.Problem }

// Source formats a script or a module, and needs no policy. The text may be in any encoding
// that a script may. The result is UTF-8 with no byte-order mark, and its lines end in \n.
//
// An error is a [*ParseError], or wraps [ErrTooLong] or [ErrChanged]. It starts with the name.
func Source(name, text string) (string, error) {
	file, problem := decode(name, text)
	var before *script
	if problem == nil {
		before, problem = parse(file.Text)
	}
	if problem != nil {
		cursor := source.Cursor{Text: file.Text}
		line, column := cursor.Seek(problem.Span.Start)
		return "", &ParseError{name, line, column, problem}
	}
	want := before.content()
	arrange(before)
	formatted, err := render(before)
	if err == nil && formatted != file.Text {
		err = verify(formatted, want)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", source.Escape(name), err)
	}
	return formatted, nil
}

func decode(name, text string) (*source.File, *source.Problem) {
	if len(text) > source.DefaultSize {
		return &source.File{Name: name}, &source.Problem{Kind: source.SourceLimit,
			Message: fmt.Sprintf("the file is past the source size limit of %d bytes", source.DefaultSize)}
	}
	return source.Decode(name, text)
}
