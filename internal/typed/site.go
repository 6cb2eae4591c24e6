package typed

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// A Site is a construct at which a flow can be refused, or a run can stop.
type Site struct {
	Span      source.Span
	Construct Construct
	// Addressed is set for the Assignment that encodes the check of the addresses of the channel Name.
	Addressed bool
	// Name is the function that is called or the variable that is bound.
	Name string
	// Source is the term whose value flows, and Target the function, reference or ascription
	// that it flows to. Where types are joined, Source has the join and there is no Target.
	Source, Target Term
	// Annotation is the type that the construct ascribes, the condition of a branch, or the
	// label of a new cell. If that is left out, it is the empty span where it would go.
	Annotation source.Span
	// Raise is the innermost thing around the construct that raises the PC.
	Raise *Raise
}

// Sites has the Site for each blame label.
type Sites struct {
	source.List[Site]
	// Mentions has the places that name each declaration of the host.
	Mentions map[*Var][]source.Span
	// Externals has all that the host declares, whether or not the script names it.
	Externals []lib.External
}

// Mention returns the first place from the start of some source on that names a declaration.
func (s *Sites) Mention(v *Var, from source.Span) source.Span {
	best := from
	for i, m := range s.Mentions[v] { // copies of functions leave them out of order
		if i == 0 || m.Start >= from.Start && (m.Start < best.Start || best.Start < from.Start) {
			best = m
		}
	}
	return best
}

// Of returns the Site that p blames.
func (s *Sites) Of(p label.Blame) *Site { return s.At(int(p)) }

// A Construct is a kind of Site.
type Construct uint8

// The constructs.
const (
	Call Construct = iota
	Ascription
	Result // the declared result of a function
	NewCell
	Assignment
	Branch
	Iteration
	Accumulator
	Literal
	Script // the declared result of the script
)

// A Raise is a branch, loop or function that raises the PC of what is inside it.
type Raise struct {
	Label     label.Gradual
	By        Term // the condition or the list that has the label, if there is one
	Span      source.Span
	Construct Construct // Branch, Iteration, or Call for a function
	Function  *Var      // the last parameter of that function
	Outer     *Raise
}

// UsesTarget reports whether s calls a function or assigns a cell, which is then its Target.
func (s *Site) UsesTarget() bool {
	return s.Target != nil && (s.Construct == Call || s.Construct == Iteration || s.Construct == Assignment)
}

// Callee names the function or the variable of s in a message.
func (s *Site) Callee() string {
	if s.Name == "" {
		return "this function"
	}
	return "`" + source.Shorten(s.Name, 60) + "`"
}

// Subject names the value that flows at s.
func (s *Site) Subject() string {
	switch s.Construct {
	case Call, Iteration:
		return "the argument of " + s.Callee()
	case Result:
		return "the result of " + s.Callee()
	case NewCell:
		return "the first value of this cell"
	case Assignment:
		return "the assigned value"
	case Branch:
		return "the result of this branch"
	case Accumulator:
		return "the accumulator of " + s.Callee()
	case Literal:
		return "an item of this list"
	case Script:
		return "the result of the script"
	case Ascription:
		// It is worded below.
	}
	if s.Name != "" {
		return "the value of " + s.Callee()
	}
	return "the annotated value"
}

// Effect names what the PC has to allow at s.
func (s *Site) Effect() string {
	switch s.Construct {
	case NewCell:
		return "making this cell"
	case Assignment:
		return "this assignment"
	case Call, Iteration:
		return "the call of " + s.Callee()
	default:
	}
	return "calls of " + s.Subject()
}
