package scripttest

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/source"
)

// A Place is a position in a file. Its line and column count from 1, and are 0 if they are not known.
type Place struct {
	File         string
	Line, Column int
}

// String writes p as file:line:column, as far as that is known, and is safe for a terminal.
func (p Place) String() string {
	text := source.Escape(p.File)
	if p.Line > 0 {
		text += fmt.Sprint(":", p.Line)
		if p.Column > 0 {
			text += fmt.Sprint(":", p.Column)
		}
	}
	return text
}

// after returns the place that follows text that starts at p.
func (p Place) after(text string) Place {
	if i := strings.LastIndexByte(text, '\n'); i >= 0 {
		p.Line, p.Column, text = p.Line+strings.Count(text, "\n"), 1, text[i+1:]
	}
	p.Column += utf8.RuneCountInString(text)
	return p
}

// A Problem is a reason why a test fails.
type Problem struct {
	Place   Place
	Message string
	Details []string // lines that show the difference, or quote an error
}

func problemAt(at Place, format string, args ...any) Problem {
	return Problem{Place: at, Message: fmt.Sprintf(format, args...)}
}

// with returns p with more lines of details.
func (p Problem) with(lines ...string) Problem {
	p.Details = append(p.Details, lines...)
	return p
}

// Error writes p on one or more lines, and is safe for a terminal.
func (p Problem) Error() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%v: %s", p.Place, source.Escape(p.Message))
	for _, line := range p.Details {
		b.WriteString("\n  " + source.Escape(line))
	}
	return b.String()
}

// report returns the lines of the full report of an error.
func report(err error) []string { return strings.Split(err.Error(), "\n") }

// asProblem describes an error that keeps the test at a place from running.
func asProblem(at Place, err error) Problem {
	if p := (Problem{}); errors.As(err, &p) {
		return p
	}
	if e := (*grail.Error)(nil); errors.As(err, &e) {
		return problemAt(at, "the test cannot run").with(report(e)...)
	}
	return problemAt(at, "%v", err)
}
