package types

import (
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// A Mismatch is the place at which one type fails to be a consistent subtype of
// another.
type Mismatch struct {
	// Path leads from the place outward: {"field a", "the items"} is field a of
	// the items. It is empty if the place is the type as a whole.
	Path []string

	// Have and Want are the types at the place, in the direction of the flow.
	Have, Want Type

	// Missing names a field that Want has and Have lacks.
	Missing string

	// Case is a case of Have that Want lacks, or that has a payload in only one of the two.
	Case *Case

	// Flow is set if the shapes agree and the label From does not flow to To.
	// These are the PCs of two function types if PC is set.
	Flow, PC bool
	From, To label.Gradual
}

// Subtype decides consistent subtyping, a ≲ b (Figure 9). It returns nil if
// that holds. Lists, maps, options, records and variants are covariant. A record may
// have extra fields, and a variant may have fewer cases.
func Subtype(a, b Type) *Mismatch {
	if m := rawSubtype(a, b); m != nil {
		return m
	}
	if !a.label.MayFlowTo(b.label) { // ≲-τ
		return &Mismatch{Have: a, Want: b, Flow: true, From: a.label, To: b.label}
	}
	return nil
}

func rawSubtype(a, b Type) *Mismatch {
	if a.raw == b.raw || a.Kind() == Never { // ≲-ι
		return nil
	}
	if a.Kind() != b.Kind() {
		return &Mismatch{Have: a, Want: b}
	}
	switch a.Kind() {
	case Fun: // ≲-fun
		if m := Subtype(b.Param(), a.Param()); m != nil {
			return m.within("the parameter")
		}
		if m := Subtype(a.Result(), b.Result()); m != nil {
			return m.within("the result")
		}
		if !b.PC().MayFlowTo(a.PC()) {
			return &Mismatch{Have: a, Want: b, Flow: true, PC: true, From: b.PC(), To: a.PC()}
		}
		return nil
	case Ref: // ≲-ref
		// Having a ⊔ is the same as ≲ in both directions, and does not take
		// time exponential in the number of nested Refs.
		if consistent(a.Elem(), b.Elem()) {
			return nil
		}
		if m := Subtype(a.Elem(), b.Elem()); m != nil {
			return m.within("the content")
		}
		return Subtype(b.Elem(), a.Elem()).within("what is written to the cell")
	case Record:
		for i, want := range b.Fields() {
			have := a.counterpart(i, want.Name)
			if have.IsZero() {
				return &Mismatch{Have: a, Want: b, Missing: want.Name}
			}
			if m := Subtype(have, want.Type); m != nil && want.Name == source.RestField {
				m.Path = nil // The script knows nothing of the map that holds them.
				return m.within(source.RestPart)
			} else if m != nil {
				return m.within("field " + source.FieldName(want.Name))
			}
		}
		return nil
	case Variant:
		return variantSubtype(a, b)
	case Never, Unit, Bool, Int, Float, String, List, Map, Option, Time, Decimal, Json:
		// A base type is settled above, and the items of a container below.
	}
	return Subtype(a.Elem(), b.Elem()).within(source.ItemsPart)
}

func (m *Mismatch) within(part string) *Mismatch {
	if m != nil {
		m.Path = append(m.Path, part)
	}
	return m
}
