// Package coercion is the calculus of coercions on values (§4 and Figures 4,
// 11, 14 and 15 of Chen and Siek, PLDI 2024), extended to containers. The rules
// that apply a coercion to a value are in package eval.
package coercion

import (
	"slices"

	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Coercion casts a value from one type to another. It is a raw coercion c_r
// for the value's parts and a sequence c̄ for its own label. It is immutable.
type Coercion struct {
	from, to types.Type
	blame    label.Blame
	// parts is nil for from ⇒blame to, which unfolds on demand so that cast
	// insertion takes constant time per cast however large the types are.
	parts *parts
}

type parts struct {
	raw   Raw
	label label.Seq
}

// A Raw is a raw coercion: [Base], [Fun], [Ref], [Items], [Record] or [Variant]. Later
// releases may add more.
type Raw interface{ isRaw() }

// Base is id(ι). It also casts from Never, which has no values, to any type.
type Base struct{}

// Fun is (d̄, c → d): it casts the PC and the argument of a call on the way in,
// and the result on the way out.
type Fun struct {
	PC            label.Seq
	Param, Result Coercion
}

// Ref is Ref c d: it casts what is written and what is read.
type Ref struct{ Write, Read Coercion }

// Items casts each element of a list, map or option when it is read.
type Items struct{ Read Coercion }

// Record casts each field of its target when it is read, and hides the others.
type Record struct {
	Read []Coercion // in the order of the target's fields
}

// Variant casts the payload of a variant when it is read.
type Variant struct {
	// Read is in the order of the source's cases. It is the zero Coercion for a case with no payload.
	Read []Coercion
}

func (Variant) isRaw() {}
func (Base) isRaw()    {}
func (Fun) isRaw()     {}
func (Ref) isRaw()     {}
func (Items) isRaw()   {}
func (Record) isRaw()  {}

// Between returns the coercion from ⇒p to. It requires from ≲ to.
func Between(from, to types.Type, p label.Blame) Coercion {
	return Coercion{from: from, to: to, blame: p}
}

// ID is coerce-id (Figure 14).
func ID(t types.Type) Coercion { return Between(t, t, label.Infallible) }

// Source returns the type that c casts from.
func (c Coercion) Source() types.Type { return c.from }

// Target returns the type that c casts to.
func (c Coercion) Target() types.Type { return c.to }

// Blame returns the blame label that was given to [Between].
func (c Coercion) Blame() label.Blame { return c.blame }

// Label returns c̄, which casts the value's own label.
func (c Coercion) Label() label.Seq {
	if c.parts != nil {
		return c.parts.label
	}
	return label.Between(c.from.Label(), c.to.Label(), c.blame)
}

// WithLabel returns c with s for its c̄.
func (c Coercion) WithLabel(s label.Seq) Coercion {
	return Coercion{from: c.from.At(s.Source()), to: c.to.At(s.Target()), parts: &parts{c.Raw(), s}}
}

// Raw returns c_r, which casts the value's parts.
func (c Coercion) Raw() Raw {
	if c.parts != nil {
		return c.parts.raw
	}
	a, b, p := c.from, c.to, c.blame
	switch a.Kind() {
	case types.Fun:
		return Fun{
			PC:     label.Between(b.PC(), a.PC(), p),
			Param:  Between(b.Param(), a.Param(), p),
			Result: Between(a.Result(), b.Result(), p),
		}
	case types.Ref:
		return Ref{Write: Between(b.Elem(), a.Elem(), p), Read: Between(a.Elem(), b.Elem(), p)}
	case types.List, types.Map, types.Option:
		return Items{Read: Between(a.Elem(), b.Elem(), p)}
	case types.Record:
		read := make([]Coercion, b.NumFields())
		for i, f := range b.Fields() {
			from, _ := a.Field(f.Name)
			read[i] = Between(from, f.Type, p)
		}
		return Record{Read: read}
	case types.Variant:
		read := make([]Coercion, a.NumCases())
		for i, from := range a.Cases() {
			if to, _ := b.Case(from.Name); !to.IsZero() {
				read[i] = Between(from.Payload, to, p)
			}
		}
		return Variant{Read: read}
	case types.Never, types.Unit, types.Bool, types.Int, types.Float, types.String, types.Time, types.Decimal, types.Json:
		// They have no parts.
	}
	return Base{}
}

// Compose returns c ⨟ d (Figure 15). It reduces nothing, so the result is as
// large as c and d together.
func (c Coercion) Compose(d Coercion) Coercion {
	var raw Raw = Base{}
	switch first := c.Raw().(type) {
	case Fun:
		second := d.Raw().(Fun)
		raw = Fun{
			PC:     second.PC.Compose(first.PC),
			Param:  second.Param.Compose(first.Param),
			Result: first.Result.Compose(second.Result),
		}
	case Ref:
		second := d.Raw().(Ref)
		raw = Ref{Write: second.Write.Compose(first.Write), Read: first.Read.Compose(second.Read)}
	case Items:
		raw = Items{Read: first.Read.Compose(d.Raw().(Items).Read)}
	case Record:
		read := slices.Clone(d.Raw().(Record).Read)
		for i, f := range d.to.Fields() {
			_, j := c.to.Field(f.Name)
			read[i] = first.Read[j].Compose(read[i])
		}
		raw = Record{Read: read}
	case Variant:
		read, second := slices.Clone(first.Read), d.Raw().(Variant)
		for i, from := range c.from.Cases() {
			if _, j := d.from.Case(from.Name); !from.Payload.IsZero() {
				read[i] = read[i].Compose(second.Read[j])
			}
		}
		raw = Variant{Read: read}
	case Base:
		// It has no parts to compose.
	}
	return Coercion{from: c.from, to: d.to, parts: &parts{raw, c.Label().Compose(d.Label())}}
}

// Irreducible reports whether a raw value under c is a value (Figure 15).
func (c Coercion) Irreducible() bool {
	s := c.Label()
	return s.Normal() && !(c.from.Kind().IsBase() && s.IsID())
}

// WellTyped reports whether ⊢ c : Source ⇒ Target (Figure 11).
func (c Coercion) WellTyped() bool {
	a, b := c.from, c.to
	if c.parts == nil {
		return types.Subtype(a, b) == nil
	}
	if !castsLabel(c.Label(), a.Label(), b.Label()) {
		return false
	}
	if a.Kind() != b.Kind() {
		return a.Kind() == types.Never
	}
	switch raw := c.Raw().(type) {
	case Fun: // ⊢cfun
		return a.Kind() == types.Fun && castsLabel(raw.PC, b.PC(), a.PC()) &&
			raw.Param.casts(b.Param(), a.Param()) && raw.Result.casts(a.Result(), b.Result())
	case Ref: // ⊢cref
		return a.Kind() == types.Ref && raw.Write.casts(b.Elem(), a.Elem()) && raw.Read.casts(a.Elem(), b.Elem())
	case Items:
		return raw.Read.casts(a.Elem(), b.Elem())
	case Record:
		for i, f := range b.Fields() {
			if from, _ := a.Field(f.Name); !raw.Read[i].casts(from, f.Type) {
				return false
			}
		}
		return true
	case Variant:
		for i, from := range a.Cases() {
			to, place := b.Case(from.Name)
			if place < 0 || to.IsZero() != from.Payload.IsZero() || !to.IsZero() && !raw.Read[i].casts(from.Payload, to) {
				return false
			}
		}
		return true
	case Base:
		// It has no parts to check.
	}
	return a.Kind().IsBase() // ⊢cbase
}

func (c Coercion) casts(from, to types.Type) bool {
	return types.Equal(c.from, from) && types.Equal(c.to, to) && c.WellTyped()
}

func castsLabel(s label.Seq, from, to label.Gradual) bool {
	return s.Source() == from && s.Target() == to && s.WellTyped()
}
