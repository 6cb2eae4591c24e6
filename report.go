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
	// Only an error in reading a file can be about its very start and nothing in it.
	if !p.Span.IsZero() || p.Kind == source.Syntax {
		e.Span = r.span(p.Span)
	}
	excerpts := []string{r.excerpt(p.Span, e.Span)}
	// A place names its file unless all is in the script.
	file := r.module
	if r.module(p.Span) != "" {
		file = r.name
	}
	for _, n := range p.Notes {
		note := Note{r.span(n.Span), source.Escape(n.Message), file(n.Span)}
		e.Notes, excerpts = append(e.Notes, note), append(excerpts, r.excerpt(n.Span, note.Span))
	}
	if p.Wrap != nil {
		p.Fix = p.Wrap.Edits(r.files)
	}
	for _, edit := range p.Fix {
		e.Fix = append(e.Fix, Edit{r.span(edit.Span), edit.Text, file(edit.Span)})
	}
	for _, c := range p.Calls {
		e.Backtrace = append(e.Backtrace, Call{source.Escape(source.Shorten(c.Function, 60)), r.span(c.Span), file(c.Span)})
	}
	for _, more := range p.More {
		e.More = append(e.More, r.report(more))
	}
	e.text = e.describe(excerpts, p.Elided)
	return e
}

// excerpt returns the marked source line that goes under a message, if there is one to show.
func (r *reporter) excerpt(bytes source.Span, at Span) string {
	if !r.quote || at == (Span{}) {
		return ""
	}
	file, within := r.files.Locate(bytes)
	line, carets := file.Excerpt(within)
	number := strconv.Itoa(at.Start.Line)
	return fmt.Sprintf("\n  %s | %s\n  %*s | %s", number, line, len(number), "", carets)
}

// describe writes the text of e from its fields, and from two things that those lack. One is the excerpts,
// which are nil or else that of e and those of its notes. The other is how many calls its backtrace leaves out.
func (e *Error) describe(excerpts []string, elided int) string {
	var b strings.Builder
	// The fields may have come from JSON, and so are escaped again.
	line := func(format string, args ...any) { b.WriteString(source.Escape(fmt.Sprintf(format, args...))) }
	excerpt := func(i int) {
		if excerpts != nil {
			b.WriteString(excerpts[i])
		}
	}
	if at := formatPlace(e.File, e.Span); at != "" {
		line("%s: ", at)
	}
	line("%s: %s", string(e.Kind), e.Message)
	excerpt(0)
	for i, n := range e.Notes {
		b.WriteString("\n")
		line("%s: note: %s", formatPlace(cmp.Or(n.File, e.File), n.Span), n.Message)
		excerpt(1 + i)
	}
	if e.Hint != "" {
		b.WriteString("\n")
		line("hint: %s", e.Hint)
	}
	for i, c := range e.Backtrace {
		if elided > 0 && i == source.InnerCalls {
			fmt.Fprintf(&b, "\n  … %d more calls …", elided)
		}
		b.WriteString("\n")
		line("  in %s, called at %s", cmp.Or(c.Function, "a function"), formatPlace(cmp.Or(c.File, e.File), c.Span))
	}
	for _, more := range e.More {
		b.WriteString("\n\n" + more.Error())
	}
	return b.String()
}

// formatPlace writes file:line:column, or as much of that as is known.
func formatPlace(file string, at Span) string {
	switch {
	case at == Span{}:
		return file
	case file == "":
		return at.Start.String()
	}
	return file + ":" + at.Start.String()
}
