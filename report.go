package grail

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
)

// newError turns a problem in some files into an Error, and writes its report.
func newError(files source.Files, p *source.Problem) *Error {
	r := reporter{locator: locator{files: files}, quote: true}
	return r.report(p)
}

// newDataError is newError for a data file, whose lines must not be shown.
func newDataError(file *source.File, p *source.Problem) *Error {
	r := reporter{locator: locator{files: source.Files{file}}}
	return r.report(p)
}

type reporter struct {
	locator
	quote bool
	text  strings.Builder
}

// A locator turns offsets into files, lines and columns. Offsets in rising order cost one
// pass over the files in all.
type locator struct {
	files  source.Files
	file   *source.File
	cursor source.Cursor
}

func (l *locator) position(offset int) Position {
	file, at := l.files.Locate(source.Span{Start: offset, End: offset})
	if file != l.file {
		l.file, l.cursor = file, source.Cursor{Text: file.Text}
	}
	line, column := l.cursor.Seek(at.Start)
	return Position{line, column}
}

func (l *locator) span(s source.Span) Span { return Span{l.position(s.Start), l.position(s.End)} }

// name returns that of the file that a span is in.
func (l *locator) name(s source.Span) string {
	file, _ := l.files.Locate(s)
	return source.Escape(file.Name)
}

// module is name, but returns "" if the span is in the script itself.
func (l *locator) module(s source.Span) string {
	if file, _ := l.files.Locate(s); file == l.files[0] {
		return ""
	}
	return l.name(s)
}

func (r *reporter) printf(format string, args ...any) { fmt.Fprintf(&r.text, format, args...) }

func (r *reporter) report(p *source.Problem) *Error {
	e := &Error{
		Kind: kinds[p.Kind], File: r.name(p.Span),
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
	// A place names its file unless all is in the script.
	file := r.module
	if r.module(p.Span) != "" {
		file = r.name
	}
	for _, n := range p.Notes {
		note := Note{r.span(n.Span), source.Escape(n.Message), file(n.Span)}
		e.Notes = append(e.Notes, note)
		r.printf("\n%s:%v: note: %s", r.name(n.Span), note.Span.Start, note.Message)
		r.excerpt(n.Span, note.Span)
	}
	if e.Hint != "" {
		r.printf("\nhint: %s", e.Hint)
	}
	if p.Wrap != nil {
		p.Fix = p.Wrap.Edits(r.files)
	}
	for _, edit := range p.Fix {
		e.Fix = append(e.Fix, Edit{r.span(edit.Span), edit.Text, file(edit.Span)})
	}
	for i, c := range p.Calls {
		if p.Elided > 0 && i == source.InnerCalls {
			r.printf("\n  … %d more calls …", p.Elided)
		}
		call := Call{source.Escape(source.Shorten(c.Function, 60)), r.span(c.Span), file(c.Span)}
		e.Backtrace = append(e.Backtrace, call)
		r.printf("\n  in %s, called at %s:%v", cmp.Or(call.Function, "a function"), r.name(c.Span), call.Span.Start)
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
		file, within := r.files.Locate(bytes)
		line, carets := file.Excerpt(within)
		number := strconv.Itoa(at.Start.Line)
		r.printf("\n  %s | %s\n  %*s | %s", number, line, len(number), "", carets)
	}
}
