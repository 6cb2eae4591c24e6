package value

import (
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// A Check is a label coercion, or any composition of coercions and stamps, in a
// normal form of fixed size: at most one projection, then either a join or
// certain failure. The zero Check does nothing.
//
// One projection is enough because whatever passes ℓ?p is next injected at ℓ or
// above: a second projection passes or fails regardless of the value. When it
// fails, the first must still run, since it has the first claim to the blame.
type Check struct {
	Deny label.Label // the tags that the projection refuses
	Join label.Label // the tags that are added

	blame  label.Blame
	before label.Label   // the part of Join that precedes the projection
	fails  label.Failure // certain failure, unless its Blame is Infallible
}

// CheckBetween returns the Check for from ⇒p to. It leaves out projections that
// cannot fail.
func CheckBetween(from, to label.Gradual, p label.Blame) Check {
	switch {
	case to == label.Star:
		return Check{Join: from.Floor()}
	case from == label.Star && p != label.Infallible && to != label.High.Gradual():
		return Check{Deny: ^to.Floor(), blame: p}
	}
	return Check{}
}

// OnlyJoins reports whether c can never fail.
func (c *Check) OnlyJoins() bool { return c.Deny == 0 && !c.doomed() }

func (c *Check) doomed() bool { return c.fails.Blame != label.Infallible }

// OnlyProjects reports whether c is a projection and nothing else.
func (c *Check) OnlyProjects() bool { return c.Join == 0 && !c.doomed() }

// then returns the Check that does c and then d.
func (c Check) then(d Check) Check {
	switch {
	case c.doomed():
		return c
	case c.Join&d.Deny != 0:
		c.fails = label.Failure{Blame: d.blame, From: c.Join | d.before, To: ^d.Deny}
		return c
	case c.Deny == 0 && d.Deny != 0:
		c.Deny, c.blame, c.before = d.Deny, d.blame, c.Join|d.before
	}
	if d.doomed() {
		c.fails = d.fails
		c.fails.From |= c.Join
	}
	c.Join |= d.Join
	return c
}

// Refuses reports whether c fails on a value at l.
func (c *Check) Refuses(l label.Label) bool { return l&c.Deny != 0 || c.doomed() }

// failure says how c fails on a value at l, which it refuses.
func (c *Check) failure(l label.Label) label.Failure {
	if l&c.Deny != 0 {
		return label.Failure{Blame: c.blame, From: l | c.before, To: ^c.Deny}
	}
	f := c.fails
	f.From |= l
	return f
}

// ApplyPC casts the PC, or stops the run with blame.
func (c *Check) ApplyPC(pc label.Label) label.Label {
	if c.Refuses(pc) {
		panic(source.Blamed(c.failure(pc), true))
	}
	return pc | c.Join
}
