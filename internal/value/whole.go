package value

import (
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// The functions here read whole values. A value can share its parts so as to be
// exponentially larger than its memory, so each pays for every part it visits.
const visitCost = 4

// Force reads every part of v, which has type t, and so runs every pending
// check. It returns the join of the labels that it met.
func (rt *Runtime) Force(v Value, t types.Type) label.Label {
	rt.Step(visitCost)
	l := v.L
	switch t.Kind() {
	case types.List:
		if elem := t.Elem(); elem.Kind().IsBase() && elem.Label() != label.Star && v.HasNoCasts() {
			break // the type has all the labels
		}
		if p, ok := v.P.(*packed); ok && v.Pending() == 0 && t.Elem().Kind().IsBase() {
			return l | p.joinOfLabels(rt, v.Len())
		}
		for _, x := range rt.Items(v) {
			l |= rt.Force(x, t.Elem())
		}
	case types.Map:
		for _, s := range rt.Entries(v) {
			l |= rt.Force(rt.Read(s), t.Elem())
		}
	case types.Option:
		if v.IsSome() {
			l |= rt.Force(rt.Unwrap(v), t.Elem())
		}
	case types.Record:
		for i, f := range t.Fields() {
			l |= rt.Force(rt.Field(v, i), f.Type)
		}
	case types.Variant:
		if payload := rt.PayloadType(v, t); !payload.IsZero() {
			l |= rt.Force(rt.Payload(v), payload)
		}
	}
	return l
}

// Equal reports whether two forced values of type t are equal.
func (rt *Runtime) Equal(a, b Value, t types.Type) bool {
	rt.Step(1)
	switch t.Kind() {
	case types.Bool, types.Int:
		return a.N == b.N
	case types.Float:
		return a.Float() == b.Float()
	case types.String:
		return rt.SameText(a.Text(), b.Text())
	case types.Time:
		return a.Time().Equal(b.Time())
	case types.Decimal:
		return rt.CompareDecimals(a.Decimal(), b.Decimal()) == 0
	case types.Json:
		return rt.sameJSON(rt.Built(a), rt.Built(b))
	case types.Option:
		return a.IsSome() == b.IsSome() && (!a.IsSome() || rt.Equal(rt.Unwrap(a), rt.Unwrap(b), t.Elem()))
	case types.Variant:
		payload := rt.PayloadType(a, t)
		return rt.SameText(a.Tag().Text(), b.Tag().Text()) && (payload.IsZero() || rt.Equal(rt.Payload(a), rt.Payload(b), payload))
	case types.List:
		if a.Len() != b.Len() {
			return false
		}
		for i, x := range rt.Items(a) {
			if !rt.Equal(x, rt.Read(rt.Item(b, i)), t.Elem()) {
				return false
			}
		}
	case types.Map:
		if a.Size() != b.Size() {
			return false
		}
		for key, s := range rt.Entries(a) {
			if other := rt.Lookup(b, key); !other.Found() || !rt.Equal(rt.Read(s), rt.Read(other), t.Elem()) {
				return false
			}
		}
	case types.Record:
		for i, f := range t.Fields() {
			if !rt.Equal(rt.Field(a, i), rt.Field(b, i), f.Type) {
				return false
			}
		}
	}
	return true
}

// HasNoCasts reports whether it is plain that no cast waits on any item of a list.
func (v Value) HasNoCasts() bool {
	l, built := v.P.(*list)
	return v.Pending() == 0 && (!built || l.front.branch == nil)
}
