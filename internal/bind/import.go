package bind

import (
	"encoding"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// An Importer copies data into a run.
type Importer struct {
	Runtime *value.Runtime
	Tags    label.Tags
	// Seen gathers the labels that values bring at run time.
	Seen label.Label
}

// Import converts v.
func (im *Importer) Import(p *Plan, v reflect.Value) (value.Value, *Error) {
	rt := im.Runtime
	switch p.form {
	case boolForm:
		return value.Bool(v.Bool()), nil
	case intForm:
		return value.Int(v.Int()), nil
	case uintForm:
		if v.Uint() > math.MaxInt64 {
			return value.Value{}, errorf("is too large for an Int")
		}
		return value.Int(int64(v.Uint())), nil
	case floatForm:
		return value.Float(v.Float()), nil
	case stringForm:
		return rt.String(v.String()), nil
	case structForm:
		return im.record(p, v)
	case pointerForm:
		if v.IsNil() {
			return value.Value{}, nil
		}
		x, err := im.Import(p.elem, v.Elem())
		return rt.Some(x), err
	case listForm:
		return im.list(p, v)
	case mapForm:
		return im.table(p, v)
	case textForm:
		return im.text(v)
	case labeledForm:
		return im.labeled(p, v)
	}
	return value.Value{}, nil
}

func (im *Importer) record(p *Plan, v reflect.Value) (value.Value, *Error) {
	im.Runtime.Step(len(p.fields))
	record, fields := im.Runtime.NewRecord(len(p.fields))
	for i := range p.fields {
		f := &p.fields[i]
		part := v.Field(f.index[0])
		for _, j := range f.index[1:] {
			if part = reflect.Indirect(part); !part.IsValid() {
				return record, errorf("is missing: it is in an embedded struct that is nil").field(f.name)
			}
			part = part.Field(j)
		}
		switch f.plan.form { // the commonest need no recursion
		case intForm:
			fields[i].N = uint64(part.Int())
		case stringForm:
			fields[i].P = im.Runtime.String(part.String()).P
		default:
			var err *Error
			if fields[i], err = im.Import(f.plan, part); err != nil {
				return record, err.field(f.name)
			}
		}
	}
	return record, nil
}

func (im *Importer) list(p *Plan, v reflect.Value) (value.Value, *Error) {
	xs := im.Runtime.NewList(v.Len())
	for i := range v.Len() {
		im.Runtime.Step(1)
		x, err := im.Import(p.elem, v.Index(i))
		if err != nil {
			return xs, err.item(i)
		}
		xs = im.Runtime.Push(xs, x)
	}
	return xs, nil
}

// table converts a map in the order of its keys, so that a run repeats exactly.
func (im *Importer) table(p *Plan, v reflect.Value) (m value.Value, _ *Error) {
	rt := im.Runtime
	rt.Charge(48 * int64(v.Len()))
	keys := make([]reflect.Value, 0, v.Len())
	for key := range v.Seq() {
		rt.Step(16)
		keys = append(keys, key)
	}
	// The number of comparisons depends on Go's order, so they are not charged.
	compared := 0
	slices.SortFunc(keys, func(a, b reflect.Value) int {
		if compared++; compared%4096 == 0 {
			rt.Poll()
		}
		return strings.Compare(a.String(), b.String())
	})
	for _, key := range keys {
		x, err := im.Import(p.elem, v.MapIndex(key))
		if err != nil {
			return m, err.entry()
		}
		m = rt.Set(m, rt.String(key.String()), x)
	}
	return m, nil
}

func (im *Importer) text(v reflect.Value) (value.Value, *Error) {
	// Marshalling a copy finds methods on the pointer, and leaves v as it is.
	copied := reflect.New(v.Type())
	copied.Elem().Set(v)
	var text []byte
	if err := Protect(func() (err error) {
		text, err = copied.Interface().(encoding.TextMarshaler).MarshalText()
		return err
	}); err != nil {
		return value.Value{}, &Error{problem: "could not be written as text", cause: err}
	}
	im.Runtime.Step(16)
	im.Runtime.Charge(int64(len(text)))
	return im.Runtime.String(string(text)), nil
}

func (im *Importer) labeled(p *Plan, v reflect.Value) (value.Value, *Error) {
	g, bad := ParseLabel(v.Field(1).String(), im.Tags)
	if bad != nil || g == label.Star {
		return value.Value{}, errorf("needs a Label that is low, high or made of the policy's tags")
	}
	im.Seen |= g.Floor()
	x, err := im.Import(p.elem, v.Field(0))
	x.L |= g.Floor()
	return x, err
}

// Copy brings in a value of type t that lives outside the run, keeping only the
// fields in layout.
func (im *Importer) Copy(v value.Value, t types.Type, layout value.Layout) (out value.Value) {
	rt := im.Runtime
	rt.Step(1)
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
		var kept []value.Value
		for i, f := range t.Fields() {
			if layout.Keeps(f.Name) {
				kept = append(kept, im.Copy(rt.Field(v, i), f.Type, layout))
			}
		}
		var fields []value.Value
		out, fields = rt.NewRecord(len(kept))
		copy(fields, kept)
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
