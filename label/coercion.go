package label

import (
	"slices"
	"strconv"
	"strings"
)

// A Blame is a blame label p. It numbers a construct of the program.
type Blame int32

// Infallible is the blame label of projections that cast insertion needs for
// typing but that no run can fail.
const Infallible Blame = 0

// A Failure is a projection that refused a flow.
type Failure struct {
	Blame    Blame
	From, To Label
}

// A Coercion is a single label coercion c (Figure 1). Its ends say which:
//
//	id(g)  From == To
//	↑      both specific, with From below To
//	ℓ!     To is ⋆
//	ℓ?p    From is ⋆; only this one has a blame label
type Coercion struct {
	From, To Gradual
	Blame    Blame
}

func (c Coercion) isID() bool         { return c.From == c.To }
func (c Coercion) isUp() bool         { return !c.isID() && c.From != Star && c.To != Star }
func (c Coercion) isInjection() bool  { return !c.isID() && c.To == Star }
func (c Coercion) isProjection() bool { return !c.isID() && c.From == Star }

// A Seq is a coercion sequence c̄ (Figure 1): id(g) or ⊥p, then any number of
// single coercions. It is immutable.
type Seq struct {
	source  Gradual
	start   Gradual // the target of the leading id or ⊥
	failure *Failure
	steps   []Coercion
}

// ID returns the sequence id(g).
func ID(g Gradual) Seq { return Seq{source: g, start: g} }

// Fail returns the sequence ⊥p from ⇒ to.
func Fail(f Failure, from, to Gradual) Seq { return Seq{source: from, start: to, failure: &f} }

// Between returns the coercion from ⇒p to. It requires from ≾ to.
func Between(from, to Gradual, p Blame) Seq {
	switch from {
	case to:
		return ID(from)
	case Star:
		return ID(from).Then(Coercion{From: from, To: to, Blame: p})
	}
	return ID(from).Then(Coercion{From: from, To: to})
}

// Then returns the sequence s; c.
func (s Seq) Then(c Coercion) Seq {
	s.steps = append(slices.Clip(s.steps), c)
	return s
}

// Source returns the label that s casts from.
func (s Seq) Source() Gradual { return s.source }

// Target returns the label that s casts to.
func (s Seq) Target() Gradual {
	if len(s.steps) == 0 {
		return s.start
	}
	return s.steps[len(s.steps)-1].To
}

// Split undoes [Seq.Then]. It reports false for a bare id(g) or ⊥p.
func (s Seq) Split() (rest Seq, last Coercion, ok bool) {
	n := len(s.steps)
	if n == 0 {
		return s, Coercion{}, false
	}
	last, s.steps = s.steps[n-1], s.steps[:n-1]
	return s, last, true
}

// Failure returns the failure that s starts with, or nil if it starts with id.
func (s Seq) Failure() *Failure { return s.failure }

// IsID reports whether s is exactly id(g).
func (s Seq) IsID() bool { return s.failure == nil && len(s.steps) == 0 }

// WellTyped reports whether ⊢ s : Source ⇒ Target.
func (s Seq) WellTyped() bool {
	at := s.start
	for _, c := range s.steps {
		if c.From != at || !c.From.MayFlowTo(c.To) {
			return false
		}
		at = c.To
	}
	return true
}

// Normal is the predicate NF: id(g) or id(⋆); ℓ?p, then at most one ↑, then at
// most one ℓ!.
func (s Seq) Normal() bool {
	rest := s.steps
	for _, is := range []func(Coercion) bool{Coercion.isProjection, Coercion.isUp, Coercion.isInjection} {
		if len(rest) > 0 && is(rest[0]) {
			rest = rest[1:]
		}
	}
	return s.failure == nil && len(rest) == 0
}

// Step reduces the leftmost redex of s. It reports false if there is none.
func (s Seq) Step() (Seq, bool) {
	if s.failure != nil && len(s.steps) > 0 { // ⊥
		return Seq{s.source, s.steps[0].To, s.failure, s.steps[1:]}, true
	}
	for i, c := range s.steps {
		if c.isID() { // id
			return s.replace(i, i+1), true
		}
		if i == 0 {
			continue
		}
		b := s.steps[i-1]
		collides := b.isInjection() && c.isProjection()
		switch {
		case collides && b.From == c.To: // ?-id
			return s.replace(i-1, i+1), true
		case collides && b.From.MayFlowTo(c.To), b.isUp() && c.isUp(): // ?-↑, and ↑; ↑ merges
			return s.replace(i-1, i+1, Coercion{From: b.From, To: c.To}), true
		case collides: // ?-⊥
			f := &Failure{Blame: c.Blame, From: Label(b.From), To: Label(c.To)}
			return Seq{s.source, c.To, f, s.steps[i+1:]}, true
		}
	}
	return s, false
}

func (s Seq) replace(from, until int, with ...Coercion) Seq {
	s.steps = slices.Concat(s.steps[:from], with, s.steps[until:])
	return s
}

// Normalize steps s until it is in normal form or is a bare ⊥p.
func (s Seq) Normalize() Seq {
	for more := true; more; {
		s, more = s.Step()
	}
	return s
}

// Compose returns s ⨟ t (Figure 2), without reducing it.
func (s Seq) Compose(t Seq) Seq {
	if t.failure != nil {
		t.source = s.source
		return t
	}
	s.steps = slices.Concat(s.steps, []Coercion{{From: t.start, To: t.start}}, t.steps)
	return s
}

// Level is the security level |s| (Definition 1). Like the two stamps, it
// requires s to be in normal form with a specific source.
func (s Seq) Level() Label {
	if n := len(s.steps); n > 0 && s.steps[n-1].isInjection() {
		return Label(s.steps[n-1].From)
	}
	return Label(s.Target())
}

// Stamp is stamp s ℓ (Figure 2): it raises the level of s to include l.
func (s Seq) Stamp(l Label) Seq {
	if s.Target() == Star {
		return s.StampInject(l)
	}
	return s.raise(l)
}

// StampInject is stamp! s ℓ (Figure 2): it stamps s and makes its target ⋆.
func (s Seq) StampInject(l Label) Seq {
	raised := s.raise(l)
	return raised.Then(Coercion{From: raised.Target(), To: Star})
}

func (s Seq) raise(l Label) Seq {
	return Between(s.source, s.Level().Join(l).Gradual(), Infallible)
}

// Format writes s in the paper's notation. It leaves out a leading id that
// other coercions follow.
func (s Seq) Format(tags Tags) string {
	var parts []string
	if s.failure != nil {
		parts = append(parts, "⊥p"+strconv.Itoa(int(s.failure.Blame)))
	} else if len(s.steps) == 0 {
		parts = append(parts, "id("+tags.Format(s.start)+")")
	}
	for _, c := range s.steps {
		switch {
		case c.isID():
			parts = append(parts, "id("+tags.Format(c.To)+")")
		case c.isUp():
			parts = append(parts, tags.Format(c.From)+"↑"+tags.Format(c.To))
		case c.isInjection():
			parts = append(parts, tags.Format(c.From)+"!")
		default:
			parts = append(parts, tags.Format(c.To)+"?p"+strconv.Itoa(int(c.Blame)))
		}
	}
	return strings.Join(parts, "; ")
}

func (s Seq) String() string { return s.Format(nil) }
