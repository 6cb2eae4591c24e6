package surface

import (
	"fmt"
	"regexp"

	"github.com/grail-lang/grail/internal/source"
)

// This file has the edits that carry out hints. Those for refused flows are in package typed.

// respelling matches a hint that offers one name for another.
var respelling = regexp.MustCompile("^(?:did you mean|Grail spells this) `([A-Za-z_][\\w.]*)`\\??$")

// refuseName is refuse for a name that is not known, with which the span ends.
func (c *checker) refuseName(span Span, name, hint, format string, args ...any) {
	c.meter.Take(termSize)
	p := &source.Problem{Span: span, Message: fmt.Sprintf(format, args...), Hint: hint}
	if m := respelling.FindStringSubmatch(hint); m != nil && c.expanding == nil && source.FieldName(name) == name || m != nil && span.End-span.Start == len(name) {
		p.Fix = []source.Edit{{Span: Span{Start: span.End - len(name), End: span.End}, Text: m[1]}}
	}
	c.report(p)
	panic(reported)
}
