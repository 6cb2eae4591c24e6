package surface

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file finds what compiles but is probably a mistake. Looking must never make a script
// fail, so it has a budget of its own, and stops quietly when that is spent.

const (
	mostWarnings = 100
	// warningBudget is in terms visited, and in steps for patterns.
	warningBudget = 1_000_000
)

// look pays for some work, and reports whether there was enough left.
func (c *checker) look(work int) bool {
	if c.guessing || len(c.program.Warnings) >= mostWarnings || c.warningWork > warningBudget-work {
		return false
	}
	c.warningWork += work
	c.meter.Work(work)
	return true
}

func (c *checker) warn(span Span, format string, args ...any) {
	if !c.look(mostWarnings) {
		return
	}
	w := source.Note{Span: span, Message: fmt.Sprintf(format, args...)}
	for _, earlier := range c.program.Warnings { // the copies of a function would repeat it
		if earlier == w {
			return
		}
	}
	c.program.Warnings = append(c.program.Warnings, w)
}

// warnedAt reports whether a warning starts at an offset.
func (c *checker) warnedAt(offset int) bool {
	return slices.ContainsFunc(c.program.Warnings, func(w source.Note) bool { return w.Span.Start == offset })
}

// warnOfLayout warns of a step that the parser found to be swallowed.
func (c *checker) warnOfLayout(b *Block) {
	if !b.swallowed.IsZero() {
		c.warn(b.swallowed, "this step looks as if it came after a `let` or a `match`, but is inside it; put that in parentheses, or end a definition with `in`")
	}
}

// warnOfDropped warns of each field that a literal in term wrote, but that a cast to the
// given type hides.
func (c *checker) warnOfDropped(term typed.Term, to types.Type, why string) {
	for term.Type().Has(types.Record) && term.Type().Size() > to.Size() && c.look(1) {
		switch t := term.(type) {
		case *typed.Var:
			if term = t.Bound; term == nil || t.External {
				return
			}
		case *typed.Block:
			term = t.Body
		case *typed.If:
			c.warnOfDropped(t.Then, to, why)
			term = t.Else
		case *typed.Prim:
			switch f := t.Call.Func; {
			case f == lib.Unwrap:
				term, to = t.Args[0], types.NewContainer(types.Option, to, low)
			case f == mapSet && to.Kind() == types.Map:
				c.warnOfDropped(t.Args[1], to.Elem(), why)
				term = t.Args[2]
			default:
				return
			}
		case *typed.Build:
			c.warnOfParts(t, to, why)
			return
		default:
			return
		}
	}
}

func (c *checker) warnOfParts(literal *typed.Build, to types.Type, why string) {
	for i := 0; i < len(literal.Items) && literal.T.Kind() == to.Kind() && c.look(1); i++ {
		part := to.Elem()
		if to.Kind() == types.Record {
			if part, _ = to.Field(literal.Names[i]); part.IsZero() {
				c.warn(c.program.Sites.Of(literal.Site).Span, "the field %s of this record is dropped, since %s", quote(literal.Names[i]), why)
				continue
			}
		}
		c.warnOfDropped(literal.Items[i], part, why)
	}
}

var foreignLayout = regexp.MustCompile(`%[YmdH]|YYYY|yyyy|HH:`)

// warnOfCall looks at the arguments of a library function.
func (c *checker) warnOfCall(call *lib.Call, args []argument) {
	why := "another value that it goes with has no such field"
	if call.Func.Compares {
		why = "only the fields that both sides have are compared"
	}
	for i, p := range call.Func.Params {
		if p.Shape.Has(types.Never) {
			c.warnOfDropped(args[i].term, call.Params[i], why)
		}
		if layout, ok := typed.Origin(args[i].term, 8).(*typed.Const); ok && p.Name == "layout" && foreignLayout.MatchString(source.Shorten(layout.Value.Text, 64)) {
			c.warn(args[i].span, "a layout is the time Mon Jan 2 15:04:05 2006 as it would be written, such as \"2006-01-02\"; this looks like another language's")
		}
		if pattern, ok := typed.Origin(args[i].term, 8).(*typed.Const); ok && p.Name == lib.PatternParam {
			if fault := lib.PatternFault(pattern.Value.Text, c.look); fault != "" {
				c.warn(args[i].span, "this will fail if it is reached: %s", fault)
			}
		}
	}
}

// warnOfCheck warns if a value at * is sure to be too secret for the label that it is cast to.
func (c *checker) warnOfCheck(p label.Blame, have, want types.Type) {
	s := c.program.Sites.Of(p)
	if have.Label() != label.Star || want.Label() == label.Star || s.Source == nil {
		return
	}
	if least := c.least(s.Source, 12); !least.FlowsTo(want.Label().Floor()) {
		c.warn(s.Span, "this will be blamed if it is reached: %s always holds data labelled %s, but at most %s is allowed there",
			s.Subject(), c.config.Tags.Format(least.Gradual()), c.config.Tags.Format(want.Label()))
	}
}

// warnOfPC is warnOfCheck for the PC.
func (c *checker) warnOfPC(p label.Blame, limit label.Gradual) {
	s, least := c.program.Sites.Of(p), label.Low
	for r, n := s.Raise, 0; r != nil && n < 12 && limit != label.Star && c.look(1); r, n = r.Outer, n+1 {
		if r.Construct == typed.Call { // a function may run under less than its PC says
			break
		}
		if least = least.Join(r.Label.Floor()); r.By != nil {
			least = least.Join(c.least(r.By, 12))
		}
	}
	if limit != label.Star && !least.FlowsTo(limit.Floor()) {
		c.warn(s.Span, "this will be blamed if it is reached: %s is allowed only under %s, but always runs under a condition labelled %s",
			s.Effect(), c.config.Tags.Format(limit), c.config.Tags.Format(least.Gradual()))
	}
}

// least returns a label that the value of a term is sure to have, looking so many terms deep.
func (c *checker) least(term typed.Term, depth int) label.Label {
	if term == nil || depth == 0 || !c.look(1) {
		return label.Low
	}
	if g := term.Type().Label(); g != label.Star {
		return g.Floor()
	}
	switch t := term.(type) {
	case *typed.Var:
		return c.least(t.Bound, depth-1)
	case *typed.Block:
		return c.least(t.Body, depth-1)
	case *typed.Ann:
		return c.least(t.Term, depth-1)
	case *typed.If:
		return c.least(t.Cond, depth-1) | c.least(t.Then, depth-1)&c.least(t.Else, depth-1)
	case *typed.Field:
		field, _ := t.Record.Type().Field(t.Name)
		return field.Label().Floor() | c.least(t.Record, depth-1)
	case *typed.Prim:
		l := t.Call.Floor
		for i, p := range t.Call.Func.Params {
			if p.Use.Joins() {
				l |= c.least(t.Args[i], depth-1)
			}
		}
		return l
	default:
	}
	return label.Low
}
