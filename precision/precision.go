// Package precision has the precision relations in which the gradual guarantee is
// stated (§8.4 and Figures 18 to 21 of Chen and Siek, PLDI 2024), and makes the
// less precise versions of a program. Each relation takes its less precise side
// first.
package precision

import (
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// Label decides g ⊑ h (Figure 18).
func Label(g, h label.Gradual) bool { return g == label.Star || g == h }

// Type decides a ⊑ b (Figure 18).
func Type(a, b types.Type) bool {
	if a.Kind() != b.Kind() || !Label(a.Label(), b.Label()) || a.NumFields() != b.NumFields() {
		return false
	}
	switch k := a.Kind(); {
	case k.IsBase(): // ⊑-ι
		return true
	case k == types.Fun: // ⊑-fun
		return Label(a.PC(), b.PC()) && Type(a.Param(), b.Param()) && Type(a.Result(), b.Result())
	case k == types.Record:
		for _, f := range a.Fields() {
			if other, _ := b.Field(f.Name); other.IsZero() || !Type(f.Type, other) {
				return false
			}
		}
		return true
	case k == types.Variant:
		for _, c := range a.Cases() {
			other, place := b.Case(c.Name)
			if place < 0 || other.IsZero() != c.Payload.IsZero() || !other.IsZero() && !Type(c.Payload, other) {
				return false
			}
		}
		return a.NumCases() == b.NumCases()
	}
	return Type(a.Elem(), b.Elem()) // ⊑-ref, and the containers
}

// Seq decides ⊢ c̄ ⊑ d̄ (Figure 20).
func Seq(c, d label.Seq) bool {
	if !Label(c.Source(), d.Source()) || !Label(c.Target(), d.Target()) {
		return false // every rule relates both ends
	}
	// With the ends of each prefix related, so are those of the coercions between
	// them, which is all that ⊑-c, ⊑-cl and ⊑-cr ask.
	cRest, _, cLonger := c.Split()
	dRest, _, dLonger := d.Split()
	return c.IsID() && d.IsID() || // ⊑-id
		!dLonger && d.Failure() != nil || // ⊑-⊥
		cLonger && dLonger && Seq(cRest, dRest) || // ⊑-cast
		cLonger && Seq(cRest, d) || // ⊑-castl
		dLonger && Seq(c, dRest) || // ⊑-castr
		split(c, d)
}

// split is the one rule that a larger lattice adds. There two ↑s merge, and lose
// the label between them, which the less precise side may still pass through. So
// c̄ ⊑ d̄; ↑ holds if it does with that ↑ taken in two steps.
func split(c, d label.Seq) bool {
	rest, up, ok := d.Split()
	if !ok || up.From == label.Star || up.To == label.Star {
		return false
	}
	for prefix, more := c, true; more; prefix, _, more = prefix.Split() {
		mid := prefix.Target()
		if mid != label.Star && mid != up.From && mid != up.To && up.From.MayFlowTo(mid) && mid.MayFlowTo(up.To) &&
			Seq(c, rest.Then(label.Coercion{From: up.From, To: mid}).Then(label.Coercion{From: mid, To: up.To})) {
			return true
		}
	}
	return false
}

// SeqLeft decides ⊢ c̄ ⊑l g (Figure 20).
func SeqLeft(c label.Seq, g label.Gradual) bool {
	rest, _, longer := c.Split()
	return Label(c.Target(), g) && (c.IsID() || longer && SeqLeft(rest, g))
}

// SeqRight decides ⊢ g ⊑r d̄ (Figure 20).
func SeqRight(g label.Gradual, d label.Seq) bool {
	rest, _, longer := d.Split()
	return Label(g, d.Source()) && Label(g, d.Target()) && (!longer || SeqRight(g, rest))
}
