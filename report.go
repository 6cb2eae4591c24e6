package grail

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
)

// newError turns a problem in a file into an Error, and writes its report.
func newError(file *source.File, p *source.Problem) *Error {
	r := reporter{file: file, cursor: source.Cursor{Text: file.Text}, quote: true}
	return r.report(p)
}

// newDataError is newError for a data file, whose lines must not be shown.
func newDataError(file *source.File, p *source.Problem) *Error {
	r := reporter{file: file, cursor: source.Cursor{Text: file.Text}}
	return r.report(p)
}

type reporter struct {
	file   *source.File
	cursor source.Cursor
	quote  bool
	text   strings.Builder
}

func position(c *source.Cursor, offset int) Position {
	line, column := c.Seek(offset)
	return Position{line, column}
}

func (r *reporter) span(s source.Span) Span {
	return Span{position(&r.cursor, s.Start), position(&r.cursor, s.End)}
}

func (r *reporter) printf(format string, args ...any) { fmt.Fprintf(&r.text, format, args...) }

func (r *reporter) report(p *source.Problem) *Error {
	e := &Error{
		Kind: kinds[p.Kind], File: source.Escape(r.file.Name),
		Message: source.Escape(p.Message), Hint: source.Escape(p.Hint), cause: withoutDelivery(p.Cause),
	}
	if p.Ended.Err != nil {
		e.also, e.ended = []error{p.Ended.Err}, p.Ended.Cause
	}
	if p.Flow != nil {
		e.Flow = &Flow{p.Flow.Implicit, Label(p.Flow.FromName), Label(p.Flow.ToName)}
	}
	start := r.text.Len()
	// Only an error in reading a file can be about its very start and nothing in it.
	if p.Span.IsZero() && p.Kind != source.Syntax {
		r.printf("%s: %s: %s", e.File, string(e.Kind), e.Message)
	} else {
		e.Span = r.span(p.Span)
		r.printf("%s:%v: %s: %s", e.File, e.Span.Start, string(e.Kind), e.Message)
		r.excerpt(p.Span, e.Span)
	}
	for _, n := range p.Notes {
		note := Note{r.span(n.Span), source.Escape(n.Message)}
		e.Notes = append(e.Notes, note)
		r.printf("\n%s:%v: note: %s", e.File, note.Span.Start, note.Message)
		r.excerpt(n.Span, note.Span)
	}
	if e.Hint != "" {
		r.printf("\nhint: %s", e.Hint)
	}
	for i, c := range p.Calls {
		if p.Elided > 0 && i == source.InnerCalls {
			r.printf("\n  … %d more calls …", p.Elided)
		}
		call := Call{source.Escape(source.Shorten(c.Function, 60)), r.span(c.Span)}
		e.Backtrace = append(e.Backtrace, call)
		r.printf("\n  in %s, called at %s:%v", cmp.Or(call.Function, "a function"), e.File, call.Span.Start)
	}
	for _, more := range p.More {
		r.printf("\n\n")
		e.More = append(e.More, r.report(more))
	}
	e.text = r.text.String()[start:]
	return e
}

func (r *reporter) excerpt(bytes source.Span, at Span) {
	if r.quote {
		line, carets := r.file.Excerpt(bytes)
		number := strconv.Itoa(at.Start.Line)
		r.printf("\n  %s | %s\n  %*s | %s", number, line, len(number), "", carets)
	}
}
