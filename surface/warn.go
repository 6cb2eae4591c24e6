package surface

import (
	"fmt"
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

// warnOfLayout warns of a step that the parser found to be swallowed, or to have escaped.
func (c *checker) warnOfLayout(b *Block) {
	if !b.swallowed.IsZero() {
		c.warn(b.swallowed, "this step looks as if it came after a `let` or a `match`, but is inside it; put that in parentheses, or end a definition with `in`")
	}
	if !b.escaped.IsZero() {
		c.warn(b.escaped, "this step looks as if it were in the branch above, but it runs either way; put the steps of a branch in parentheses")
	}
}

// warnOfWhole gives the warnings that need the whole script checked.
func (c *checker) warnOfWhole() {
	for i := 1; i < c.program.Sites.Len() && c.look(1); i++ {
		c.noteHostCasts(label.Blame(i))
		c.warnOfEmptied(label.Blame(i))
	}
	c.warnOfNarrowings()
}

var optionDefault = lib.Lookup("Option.default")

// warnOfEmptied warns if a site takes a list of records to be empty when it cannot be decoded. A rule that
// looks for a bad item then finds none.
func (c *checker) warnOfEmptied(p label.Blame) {
	s := c.program.Sites.Of(p)
	var option, otherwise typed.Term
	switch t := s.Source.(type) {
	case *typed.If:
		if test, ok := t.Cond.(*typed.Prim); ok && t.Site == p && test.Call.Func == lib.IsSome {
			option, otherwise = test.Args[0], t.Else
		}
	case *typed.Prim:
		if t.Site == p && t.Call.Func == optionDefault {
			option, otherwise = t.Args[1], t.Args[0]
		}
	default:
	}
	call, ok := typed.Unannotated(option).(*typed.Prim)
	if !ok || !call.Call.Func.Decodes || !typed.IsEmpty(otherwise) || otherwise.Type().Kind() == types.Option {
		return
	}
	if t := call.T.Elem(); (t.Kind() == types.List || t.Kind() == types.Map) && t.Elem().Kind() != types.Json {
		c.warn(s.Span, "if one item does not fit, %s gives `none`, and this takes that for no items at all; write `?? fail \"…\"`, "+
			"or take the items as Json and convert each", quote(call.Call.Func.Name))
	}
}

// warnOfCall looks at the arguments of a library function.
func (c *checker) warnOfCall(call *lib.Call, args []argument) {
	for i, p := range call.Func.Params {
		switch {
		case p.Shape.Kind() == types.String:
			c.warnOfText(call.Func, i, args)
		case !p.Shape.Has(types.Never):
		case call.Func.Compares:
			c.narrows(narrowing{term: args[i].term, to: call.Params[i], why: "only the fields that both sides have are compared"})
		default:
			c.warnOfDropped(args[i].term, call.Params[i], "another value that it goes with has no such field")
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
