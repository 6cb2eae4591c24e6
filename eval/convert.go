package eval

import (
	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/coercion"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// The library works on the engine's values, so terms are converted for it. What
// a function does not look at goes through it as an opaque term. The stepper
// thus applies every cast itself, and shares none of the engine's coercions.

type opaqueTerm struct {
	value.Foreign
	term cast.Term
}

func opaque(t cast.Term) value.Value { return value.Value{P: &opaqueTerm{term: t}} }

func isOpaque(v value.Value) bool {
	_, ok := v.P.(*opaqueTerm)
	return ok
}

// Result forces the value that m has reduced to, which has type t, and converts
// it for package grail. If a pending check fails, m's term becomes that blame.
// The type of the result is not part of the API.
func (m *Machine) Result(t types.Type) (v value.Value, err error) {
	if m.Runtime == nil {
		m.Runtime = value.NewRuntime()
	}
	if p := source.Catch(func() {
		var blame *cast.Blame
		if v, blame = m.whole(m.Term, t, new(label.Label)); blame != nil {
			m.Term = blame
			panic(source.Blamed(blame.Failure, blame.Implicit))
		}
	}); p != nil {
		return v, p
	}
	return v, nil
}

// structure converts a container and leaves its items opaque.
func (m *Machine) structure(v cast.Term, t types.Type) value.Value {
	data := open(v)
	items := make([]value.Value, len(data.Items))
	for i, item := range data.Items {
		items[i] = opaque(item)
	}
	return m.container(t, data.Keys, items)
}

// whole reads and converts all of term, and joins each level in it into seen.
func (m *Machine) whole(term cast.Term, t types.Type, seen *label.Label) (v value.Value, _ *cast.Blame) {
	m.Runtime.Step(1)
	term, ok := m.reduce(term)
	if !ok {
		return v, term.(*cast.Blame)
	}
	switch raw, _, _ := unwrap(term); raw := raw.(type) {
	case *cast.Const:
		v = value.Constant(raw.Value)
	case *cast.Data:
		data := open(term)
		items := make([]value.Value, len(data.Items))
		for i, item := range data.Items {
			var blame *cast.Blame
			if items[i], blame = m.whole(item, itemType(t, data.Keys, i), seen); blame != nil {
				return v, blame
			}
		}
		v = m.container(t, data.Keys, items)
	default:
	}
	v.L = cast.Level(term, t)
	*seen = seen.Join(v.L)
	return v, nil
}

func itemType(container types.Type, keys []string, i int) types.Type {
	t := container.Elem()
	switch container.Kind() {
	case types.Record:
		t, _ = container.Field(keys[i])
	case types.Variant:
		t, _ = container.Case(keys[0])
	default:
	}
	return t
}

func (m *Machine) container(t types.Type, keys []string, items []value.Value) (v value.Value) {
	rt := m.Runtime
	switch t.Kind() {
	case types.List:
		return rt.ListOf(items)
	case types.Record:
		v, fields := rt.NewRecord(len(items))
		copy(fields, items)
		return v
	case types.Variant:
		if len(items) == 0 {
			return rt.Variant(rt.String(keys[0]), nil)
		}
		return rt.Variant(rt.String(keys[0]), &items[0])
	default:
	}
	for i, item := range items {
		if t.Kind() == types.Option {
			return rt.Some(item)
		}
		v = rt.Set(v, rt.String(keys[i]), item)
	}
	return v
}

// partTerm converts a field, an item or a map's value. One that the host could not supply fails when it is read.
func (m *Machine) partTerm(s value.Slot, t types.Type) cast.Term {
	if problem := s.Problem(); problem != nil {
		return &cast.Prim{Call: lib.Unavailable(t, problem)}
	}
	return m.term(m.Runtime.Read(s), t)
}

// term converts back what the library or the host returned.
func (m *Machine) term(v value.Value, t types.Type) cast.Term {
	if o, ok := v.P.(*opaqueTerm); ok {
		return o.term
	}
	rt, data := m.Runtime, &cast.Data{}
	var raw cast.Term = data
	switch k := t.Kind(); k {
	case types.List:
		for i := range v.Len() {
			data.Items = append(data.Items, m.partTerm(rt.Item(v, i), t.Elem()))
		}
	case types.Map:
		for key, s := range rt.Entries(v) {
			data.Keys, data.Items = append(data.Keys, key.Text()), append(data.Items, m.partTerm(s, t.Elem()))
		}
	case types.Record:
		for i, f := range t.Fields() {
			data.Keys, data.Items = append(data.Keys, f.Name), append(data.Items, m.partTerm(rt.FieldSlot(v, i), f.Type))
		}
	case types.Option:
		if v.IsSome() {
			data.Items = []cast.Term{m.term(rt.Unwrap(v), t.Elem())}
		}
	case types.Variant:
		data.Keys = []string{v.Tag().Text()}
		if payload := rt.PayloadType(v, t); !payload.IsZero() {
			data.Items = []cast.Term{m.term(rt.Payload(v), payload)}
		}
	case types.Ref: // Only the check of an address makes one. It is at ⋆, and holds ().
		content := t.Elem().At(v.P.(value.Cell).Label().Gradual())
		cell := &cast.Addr{N: m.Heap.Alloc(&cast.Const{Value: types.Constant{Kind: types.Unit}}, content)}
		return &cast.Cast{Term: cell, Coercion: coercion.Between(types.NewContainer(types.Ref, content, t.Label()), t, label.Infallible)}
	case types.Never, types.Unit, types.Bool, types.Int, types.Float, types.String, types.Time, types.Decimal, types.Json, types.Fun:
		raw = &cast.Const{Value: v.Constant(k)}
	}
	if t.Label() != label.Star {
		return raw
	}
	return &cast.Cast{Term: raw, Coercion: coercion.Between(t.At(v.L.Gradual()), t, label.Infallible)}
}
