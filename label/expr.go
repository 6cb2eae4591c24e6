package label

import (
	"slices"
	"strconv"
)

// An Expr is a label expression e (Figure 3): a label or blame p, under any
// number of casts. The PC is an Expr in normal form. The zero Expr is low.
type Expr struct {
	label   Label
	failure *Failure
	casts   []Seq // innermost first
}

// Expr returns the expression that is just l.
func (l Label) Expr() Expr { return Expr{label: l} }

// Cast returns e⟨s⟩.
func (e Expr) Cast(s Seq) Expr {
	e.casts = append(slices.Clip(e.casts), s)
	return e
}

// Type returns the g for which ⊢ e ⇐ g.
func (e Expr) Type() Gradual {
	if n := len(e.casts); n > 0 {
		return e.casts[n-1].Target()
	}
	return e.label.Gradual()
}

// Failure returns the blame at the heart of e, or nil if there is a label.
func (e Expr) Failure() *Failure { return e.failure }

// Step reduces the innermost cast of e. It reports false if e is in normal
// form or is blame.
func (e Expr) Step() (Expr, bool) {
	if len(e.casts) == 0 {
		return e, false
	}
	inner, outer := e.casts[0], e.casts[1:]
	switch {
	case e.failure != nil, inner.IsID(): // ξ-blame, β-id
		e.casts = outer
	case !inner.Normal():
		inner = inner.Normalize()
		if inner.failure != nil { // lblame
			return Expr{failure: inner.failure, casts: outer}, true
		}
		if !inner.Normal() {
			panic("label: the expression is not well typed")
		}
		e.casts = append([]Seq{inner}, outer...) // lcast
	case len(outer) > 0: // lcomp
		e.casts = append([]Seq{inner.Compose(outer[0])}, outer[1:]...)
	default:
		return e, false
	}
	return e, true
}

// Normalize steps e until it is in normal form or is blame.
func (e Expr) Normalize() Expr {
	for more := true; more; {
		e, more = e.Step()
	}
	return e
}

// Level is the security level |e| (Figure 13). Like the two stamps, it requires
// e to be in normal form.
func (e Expr) Level() Label { return e.coercion().Level() }

// Stamp is stamp e ℓ (Figure 13).
func (e Expr) Stamp(l Label) Expr { return e.under(e.coercion().Stamp(l)) }

// StampInject is stamp! e ℓ (Figure 13).
func (e Expr) StampInject(l Label) Expr { return e.under(e.coercion().StampInject(l)) }

func (e Expr) coercion() Seq {
	if len(e.casts) == 0 {
		return ID(e.label.Gradual())
	}
	return e.casts[0]
}

func (e Expr) under(s Seq) Expr {
	if s.IsID() {
		return e.label.Expr()
	}
	return e.label.Expr().Cast(s)
}

// Format writes e in the paper's notation.
func (e Expr) Format(tags Tags) string {
	text := tags.Format(e.label.Gradual())
	if e.failure != nil {
		text = "blame p" + strconv.Itoa(int(e.failure.Blame))
	}
	for _, s := range e.casts {
		text += "⟨" + s.Format(tags) + "⟩"
	}
	return text
}

func (e Expr) String() string { return e.Format(nil) }
