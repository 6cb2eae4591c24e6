package bind

import (
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// Copy brings in a value of type t that lives outside the run, keeping only the
// fields in layout.
func (im *Importer) Copy(v value.Value, t types.Type, layout value.Layout) (out value.Value) {
	rt := im.Runtime
	rt.Step(1 + t.NumFields())
	im.Seen |= v.L
	switch t.Kind() {
	case types.List:
		out = rt.NewList(v.Len())
		for _, x := range rt.Items(v) {
			out = rt.Push(out, im.Copy(x, t.Elem(), layout))
		}
	case types.Map:
		for key, s := range rt.Entries(v) {
			out = rt.Set(out, key, im.Copy(rt.Read(s), t.Elem(), layout))
		}
	case types.Option:
		if v.IsSome() {
			out = rt.Some(im.Copy(rt.Unwrap(v), t.Elem(), layout))
		}
	case types.Record:
		var room [8]value.Value
		kept, guarded := room[:0], false
		for i, f := range t.Fields() {
			switch s := rt.FieldSlot(v, i); {
			case !layout.Keeps(f.Name):
			case s.Problem() != nil:
				kept, guarded = append(kept, rt.Failing(s.Problem(), 0)), true
			default:
				kept = append(kept, im.Copy(rt.Read(s), f.Type, layout))
			}
		}
		var fields []value.Value
		out, fields = im.newRecord(len(kept))
		if copy(fields, kept); guarded {
			out = rt.Guard(out, len(fields))
		}
	default:
		out = v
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
	if !t.Elem().IsZero() {
		l |= Floor(t.Elem(), layout)
	}
	return l
}
