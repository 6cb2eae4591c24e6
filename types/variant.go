package types

import (
	"iter"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// A Case is one case of a variant type.
type Case struct {
	Name string
	// Payload is the zero Type if the case has none.
	Payload Type
}

// NewVariant returns the variant type at g with the given cases, whose names must differ.
// The label g is that of which case a value is.
func NewVariant(cases []Case, g label.Gradual) Type {
	cases = slices.Clone(cases)
	slices.SortFunc(cases, func(a, b Case) int { return strings.Compare(a.Name, b.Name) })
	return build(&raw{kind: Variant, cases: cases}, g)
}

// NumCases returns the number of cases of a variant type.
func (t Type) NumCases() int { return len(t.raw.cases) }

// Cases yields the cases of a variant type in the order of their names.
func (t Type) Cases() iter.Seq2[int, Case] { return slices.All(t.raw.cases) }

// Case returns the payload of the named case, and its place among [Type.Cases]. The
// place is -1 if t has no such case. The payload is then the zero Type, as it is for
// a case that has none.
func (t Type) Case(name string) (payload Type, place int) {
	i, ok := slices.BinarySearchFunc(t.raw.cases, name, func(c Case, name string) int { return strings.Compare(c.Name, name) })
	if !ok {
		return Type{}, -1
	}
	return t.raw.cases[i].Payload, i
}

// MapPayloads returns the variant type t with another type for each payload. It does not call
// change for a case that has none.
func (t Type) MapPayloads(change func(Case) Type) Type {
	cases := slices.Clone(t.raw.cases)
	for i, c := range cases {
		if !c.Payload.IsZero() {
			cases[i].Payload = change(c)
		}
	}
	return build(&raw{kind: Variant, cases: cases}, t.label)
}

// variantSubtype decides a ≲ b for two variant types, but for their own labels.
func variantSubtype(a, b Type) *Mismatch {
	for _, have := range a.Cases() {
		want, place := b.Case(have.Name)
		if place < 0 || have.Payload.IsZero() != want.IsZero() {
			return &Mismatch{Have: a, Want: b, Case: &have}
		}
		if want.IsZero() {
			continue
		}
		if m := Subtype(have.Payload, want); m != nil {
			return m.within("the payload of " + source.CaseName(have.Name))
		}
	}
	return nil
}

// variants combines two variant types. A join has the cases of either, and a meet those of both.
func (op operator) variants(a, b Type, g label.Gradual) (Type, bool) {
	if a.NumCases() > b.NumCases() {
		a, b = b, a
	}
	var cases []Case
	shared := 0
	for _, c := range a.Cases() {
		other, place := b.Case(c.Name)
		switch {
		case place < 0 && op != join:
			continue
		case place < 0:
		case c.Payload.IsZero() != other.IsZero():
			return Type{}, false
		case other.IsZero():
			shared++
		default:
			var ok bool
			c.Payload, ok = op.types(c.Payload, other)
			if !ok {
				return Type{}, false
			}
			shared++
		}
		cases = append(cases, c)
	}
	if op != join {
		return build(&raw{kind: Variant, cases: cases}, g), op == meet && shared > 0 || shared == b.NumCases()
	}
	for _, c := range b.Cases() {
		if _, place := a.Case(c.Name); place < 0 {
			cases = append(cases, c)
		}
	}
	return NewVariant(cases, g), true
}
