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
		for i := range v.Len() {
			l |= rt.Force(rt.Read(rt.Item(v, i)), t.Elem())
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
	case types.Option:
		return a.IsSome() == b.IsSome() && (!a.IsSome() || rt.Equal(rt.Unwrap(a), rt.Unwrap(b), t.Elem()))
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

type hidden struct{ Foreign }

// IsHidden reports whether v stands for a part that [Runtime.Export] withheld.
func (v Value) IsHidden() bool { return v.P == hidden{} }

// Export forces v and returns a copy that outlives the run and is safe to read
// from many goroutines. The copy has exact labels, no pending casts, and nothing
// of its functions and references but their labels. Each part that does not
// flow to the clearance is withheld, label and all.
//
// Export charges for the copy as if nothing in it were shared, which bounds the
// work of printing or decoding it later.
func (rt *Runtime) Export(v Value, t types.Type, clearance label.Label) Value {
	e := exporter{from: rt, clearance: clearance}
	return e.value(v, t)
}

type exporter struct {
	from, to  *Runtime
	clearance label.Label
}

func (e *exporter) value(v Value, t types.Type) (out Value) {
	rt, level := e.from, v.L|t.Label().Floor()
	if !level.FlowsTo(e.clearance) {
		rt.Force(v, t)
		return Value{P: hidden{}}
	}
	switch t.Kind() {
	case types.Bool, types.Int, types.Float:
		out.N = v.N
	case types.String:
		text := Text(v.Text())
		rt.Charge(int64(len(text)))
		out.P = &text
	case types.List, types.Map, types.Option, types.Record:
		out = e.container(v, t)
	}
	out.L = level
	return out
}

func (e *exporter) container(v Value, t types.Type) (out Value) {
	if e.to == nil {
		e.to = NewRuntime()
	}
	rt := e.from
	part := func(x Value, t types.Type, overhead int) Value {
		rt.Step(visitCost)
		rt.Charge(int64(2*Size + overhead))
		return e.value(x, t)
	}
	switch t.Kind() {
	case types.List:
		rt.Charge(headerSize)
		out = e.to.NewList(v.Len())
		for _, x := range rt.Items(v) {
			out = e.to.Push(out, part(x, t.Elem(), 0))
		}
	case types.Map:
		rt.Charge(2 * accountSize)
		for key, s := range rt.Entries(v) {
			out = e.to.Set(out, key, part(rt.Read(s), t.Elem(), accountSize+len(key.Text())))
		}
		if l, ok := out.P.(*ledger); ok {
			l.order, l.asked = l.opened, nil // now reading it changes nothing, and it holds nothing of the run
		}
	case types.Option:
		if v.IsSome() {
			out = e.to.Some(part(rt.Unwrap(v), t.Elem(), 0))
		}
	case types.Record:
		var fields []Value
		out, fields = e.to.NewRecord(t.NumFields())
		for i, f := range t.Fields() {
			fields[i] = part(rt.Field(v, i), f.Type, len(f.Name))
		}
	}
	return out
}
