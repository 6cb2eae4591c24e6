// Package label is the lattice of security labels and the calculus that
// monitors flows between them: gradual labels, label coercions and label
// expressions (§3 of Chen and Siek, PLDI 2024).
//
// The paper has two labels. Here a label is a set of tags, so the subtype
// coercion ↑ carries both of its ends, as the paper's footnote 3 suggests.
package label

import (
	"math/bits"
	"strconv"
	"strings"
)

// A Label is a specific security label ℓ: a set of tags, ordered by inclusion.
// Make one from [Low], [High] and [Tag].
type Label uint64

const (
	// Low is the empty set. It flows everywhere.
	Low Label = 0
	// High is above every set of tags, the set of all of them included.
	High Label = ^Low
)

// MaxTags is the number of tags that labels can tell apart.
const MaxTags = 63

// Tag returns the label that holds only tag number i, for 0 ≤ i < [MaxTags].
func Tag(i int) Label {
	if i < 0 || i >= MaxTags {
		panic("label: tag number out of range")
	}
	return 1 << i
}

// Join returns the least label that both l and m flow to (∨).
func (l Label) Join(m Label) Label { return l | m }

// FlowsTo reports whether data at l may be seen at m (≼).
func (l Label) FlowsTo(m Label) bool { return l&^m == 0 }

// Gradual returns l as a label on a type.
func (l Label) Gradual() Gradual { return Gradual(l) }

func (l Label) String() string { return Tags(nil).Format(l.Gradual()) }

// A Gradual is a label g on a type: a specific label, or [Star].
type Gradual uint64

// Star is the unknown label ⋆. It uses the bit that only High has among
// specific labels, and so equals none of them.
const Star Gradual = 1 << MaxTags

// Floor returns the least label that a value typed at g can have: g itself, or
// Low for ⋆.
func (g Gradual) Floor() Label {
	if g == Star {
		return Low
	}
	return Label(g)
}

// MayFlowTo is consistent subtyping on labels (≾, Figure 9).
func (g Gradual) MayFlowTo(h Gradual) bool {
	return g == Star || h == Star || Label(g).FlowsTo(Label(h))
}

// Join is the consistent join of Figure 8.
func (g Gradual) Join(h Gradual) Gradual {
	if g == Star || h == Star {
		return Star
	}
	return g | h
}

// Meet is the consistent meet of Figure 8.
func (g Gradual) Meet(h Gradual) Gradual {
	if g == Star || h == Star {
		return Star
	}
	return g & h
}

// Refine is the join with respect to precision (⊔, Figure 8). Two different
// specific labels have none.
func (g Gradual) Refine(h Gradual) (Gradual, bool) {
	if g == Star {
		return h, true
	}
	return g, h == Star || g == h
}

func (g Gradual) String() string { return Tags(nil).Format(g) }

// Tags names the tags: element i is the name of Tag(i).
type Tags []string

// Lookup returns the label called name: low, high or one of the tags.
func (t Tags) Lookup(name string) (Label, bool) {
	switch name {
	case "low":
		return Low, true
	case "high":
		return High, true
	}
	for i, tag := range t {
		if tag == name {
			return Tag(i), true
		}
	}
	return Low, false
}

// Format writes g as scripts do after the @: low, high, *, pii or
// {pii, finance}. A tag that t does not name appears as its number.
func (t Tags) Format(g Gradual) string {
	switch g {
	case Star:
		return "*"
	case Low.Gradual():
		return "low"
	case High.Gradual():
		return "high"
	}
	var names []string
	for rest := uint64(g); rest != 0; rest &= rest - 1 {
		if i := bits.TrailingZeros64(rest); i < len(t) {
			names = append(names, t[i])
		} else {
			names = append(names, "#"+strconv.Itoa(i))
		}
	}
	if len(names) == 1 {
		return names[0]
	}
	return "{" + strings.Join(names, ", ") + "}"
}
