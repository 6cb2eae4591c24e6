package surface

import (
	"iter"
	"regexp"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// This file has the edits that carry out hints. Those for refused flows are in package explain.

// A suggestion is the hint for a name that is not known.
type suggestion struct {
	hint        string
	replacement string // what the hint says to write in place of the name, if anything
}

// suggestNearest offers the candidate that is nearest to a misspelt name, if one is near.
func suggestNearest(name string, candidates iter.Seq[string]) suggestion {
	nearest := source.Nearest(name, candidates)
	return suggestion{source.DidYouMean(nearest), nearest}
}

// suggest is suggestNearest, but first tries the names that other languages use.
func suggest(name string, candidates iter.Seq[string]) suggestion {
	if ours, ok := foreignNames[name]; ok {
		return suggestion{"Grail spells this `" + ours + "`", ours}
	}
	return suggestNearest(name, candidates)
}

// plainName matches a replacement that can stand wherever a name does, unlike an operator or a phrase.
var plainName = regexp.MustCompile(`^[A-Za-z_][\w.]*$`)

// refuseName is refuse for a name that is not known, with which the span ends.
func (c *checker) refuseName(span Span, name string, s suggestion, format string, args ...any) {
	p := newProblem(span, s.hint, format, args...)
	// A field's name may be written in quotes, and the library's own names are not in the script.
	endsSpan := c.expanding == nil && source.FieldName(name) == name || span.End-span.Start == len(name)
	if endsSpan && plainName.MatchString(s.replacement) {
		p.Fix = []source.Edit{{Span: Span{Start: span.End - len(name), End: span.End}, Text: s.replacement}}
	}
	c.refuseWith(p)
}

// convertsValue reports whether a mismatch at a site has the span of the value, which a fix could convert.
func convertsValue(s *typed.Site, span Span) bool {
	switch s.Construct {
	case typed.Iteration, typed.Accumulator, typed.NewCell:
		return false
	case typed.Call:
		return span != s.Span
	default:
	}
	return s.Annotation.IsZero() || !span.Holds(s.Annotation)
}

// converter returns what carries out the hint of [checker.conversion], if that leaves nothing to choose.
func (c *checker) converter(have, want types.Type, value Span) *source.Wrapping {
	var function string
	fits := func(t, want types.Type) bool { return t.Kind().IsBase() && t.Kind() == want.Kind() }
	switch from, to := have.Kind(), want.Kind(); {
	case c.expanding != nil || from == to:
	case from == types.Ref && fits(have.Elem(), want):
		function = "!"
	case !from.IsBase() || from == types.Json:
	case to == types.Json:
		function = "Json.of"
	case from == types.Int && to == types.Decimal:
		function = "Decimal.of_int"
	case from == types.Decimal && to == types.Float:
		function = "Decimal.to_float"
	case from == types.Int && to == types.Float:
		function = "Int.to_float"
	case from == types.Float && to == types.Int:
		function = "Float.round"
	case to == types.String:
		function = "String.of"
	case to == types.Option && fits(have, want.Elem()):
		function = "some"
	}
	if group, _, _ := strings.Cut(function, "."); function == "" || c.hides(group) {
		return nil
	}
	if _, replaced := c.hosts(function); replaced || c.withholds(function) {
		return nil
	}
	return &source.Wrapping{Span: value, Function: function}
}

// refuseConverting is refuse for a value that the hint says to convert, unless wrapping is nil.
func (c *checker) refuseConverting(wrapping *source.Wrapping, span Span, hint, format string, args ...any) {
	p := newProblem(span, hint, format, args...)
	p.Wrap = wrapping
	c.refuseWith(p)
}

// misspeltField returns a hint if a record that lacks a field has a spare one with nearly that name.
func (c *checker) misspeltField(m *types.Mismatch) string {
	c.visit(m.Have.NumFields(), c.meter.At)
	spare := source.Nearest(m.Missing, func(yield func(string) bool) {
		for _, f := range m.Have.Fields() {
			if _, place := m.Want.Field(f.Name); place < 0 && !yield(f.Name) {
				return
			}
		}
	})
	if spare == "" {
		return ""
	}
	return "is " + quote(spare) + " a misspelling of " + quote(m.Missing) + "?"
}
