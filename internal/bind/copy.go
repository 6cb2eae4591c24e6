package bind

import (
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// Copy brings in a value of type t that lives outside the run, keeping only the
// fields in layout.
func (im *Importer) Copy(v value.Value, t types.Type, layout value.Layout) value.Value {
	return im.copy(v, &narrowing{typ: t}, layout)
}

// A narrowing says what is kept of the values of one type. It is worked out as they are met.
type narrowing struct {
	typ   types.Type
	index int // of the field that it is, if it is one
	// parts has the fields that are kept, the cases of a variant, or the content of a container.
	parts []narrowing
	known bool
}

func (n *narrowing) plan(rt *value.Runtime, layout value.Layout) {
	rt.Step(1 + n.typ.NumFields() + n.typ.NumCases())
	n.known = true
	if !n.typ.Elem().IsZero() {
		n.parts = []narrowing{{typ: n.typ.Elem()}}
	}
	for _, c := range n.typ.Cases() {
		n.parts = append(n.parts, narrowing{typ: c.Payload})
	}
	for i, f := range n.typ.Fields() {
		if layout.Keeps(f.Name) {
			n.parts = append(n.parts, narrowing{typ: f.Type, index: i})
		}
	}
}

func (im *Importer) copy(v value.Value, n *narrowing, layout value.Layout) (out value.Value) {
	rt, k := im.Runtime, n.typ.Kind()
	rt.Step(1)
	if im.Seen |= v.L; k.IsBase() {
		return v
	}
	if !n.known {
		n.plan(rt, layout)
	}
	switch k {
	case types.List:
		out = rt.NewList(v.Len())
		for _, x := range rt.Items(v) {
			if x = im.copy(x, &n.parts[0], layout); !out.TryPush(x) {
				out = rt.Push(out, x)
			}
		}
	case types.Map:
		for key, s := range rt.Entries(v) {
			out = rt.Set(out, key, im.copy(rt.Read(s), &n.parts[0], layout))
		}
	case types.Option:
		if v.IsSome() {
			out = rt.Some(im.copy(rt.Unwrap(v), &n.parts[0], layout))
		}
	case types.Variant:
		out = v
		if payload, place := n.typ.Case(v.Tag().Text()); !payload.IsZero() {
			copied := im.copy(rt.Payload(v), &n.parts[place], layout)
			out = rt.Variant(v.Tag(), &copied)
		}
	case types.Record:
		var fields []value.Value
		out, fields = im.newRecord(len(n.parts))
		guarded := false
		for i := range fields {
			if s := rt.FieldSlot(v, n.parts[i].index); s.Problem() != nil {
				fields[i], guarded = rt.Failing(s.Problem(), 0), true
			} else {
				fields[i] = im.copy(rt.Read(s), &n.parts[i], layout)
			}
		}
		if guarded {
			out = rt.Guard(out, len(fields))
		}
	}
	out.L = v.L
	return out
}

// Floor returns the join of the specific labels on all of t that layout keeps.
func Floor(t types.Type, layout value.Layout) label.Label {
	l := t.Label().Floor()
	for _, f := range t.Fields() {
		if layout.Keeps(f.Name) {
			l |= Floor(f.Type, layout)
		}
	}
	for _, c := range t.Cases() {
		if !c.Payload.IsZero() {
			l |= Floor(c.Payload, layout)
		}
	}
	if !t.Elem().IsZero() {
		l |= Floor(t.Elem(), layout)
	}
	return l
}
