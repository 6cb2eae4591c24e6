package bind

import (
	"encoding"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// An Importer copies data into a run.
type Importer struct {
	Runtime *value.Runtime
	Tags    label.Tags
	// Seen gathers the labels that values bring at run time.
	Seen label.Label
	// Input is set for the value of an input, which lasts as long as the run and which
	// the host holds too. It is not set for what a source or a function returns.
	Input bool

	name string // of the value at hand
	// waiting has the errors of fields in the value at hand, while their paths grow.
	waiting []*Error
}

// Import converts v, which has the given name. A field that does not convert stops
// the run only if it is read, since the script may never read it: which fields are
// converted is decided by their names alone.
func (im *Importer) Import(p *Plan, v reflect.Value, name string) value.Value {
	im.name, im.waiting = name, nil
	x, err := im.value(p, v)
	if err != nil {
		panic(err.Problem(name))
	}
	return x
}

func (im *Importer) value(p *Plan, v reflect.Value) (value.Value, *Error) {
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
		return im.string(v.String()), nil
	case structForm:
		return im.record(p, v), nil
	case pointerForm:
		if v.IsNil() {
			return value.Value{}, nil
		}
		x, err := im.value(p.elem, v.Elem())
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

func (im *Importer) string(s string) value.Value {
	if im.Input {
		return im.Runtime.InputString(s)
	}
	return im.Runtime.Copy(s)
}

func (im *Importer) newRecord(n int) (value.Value, []value.Value) {
	if im.Input {
		return im.Runtime.InputRecord(n)
	}
	return im.Runtime.NewRecord(n)
}

// since returns the errors that came to wait after the first n, for their paths to grow.
func (im *Importer) since(n int) []*Error {
	if len(im.waiting) > n {
		im.Runtime.Step(4 * (len(im.waiting) - n))
	}
	return im.waiting[n:]
}

func (im *Importer) record(p *Plan, v reflect.Value) value.Value {
	im.Runtime.Step(len(p.fields))
	record, fields := im.newRecord(len(p.fields))
	guarded := false
	for i := range p.fields {
		f := &p.fields[i]
		part := v.Field(f.index[0])
		if len(f.index) > 1 {
			part = promoted(part, f.index[1:])
		}
		var err *Error
		n := len(im.waiting)
		switch {
		case !part.IsValid():
			err = errorf("is missing: it is in an embedded struct that is nil")
		case f.plan.form == intForm: // the commonest need no recursion
			fields[i].N = uint64(part.Int())
			continue
		case f.plan.form == stringForm:
			fields[i].P = im.string(part.String()).P
			continue
		default:
			fields[i], err = im.value(f.plan, part)
		}
		if err != nil {
			fields[i], guarded = im.failing(err), true
		}
		for _, err := range im.since(n) {
			err.field(f.name)
		}
	}
	if guarded {
		return im.Runtime.Guard(record, len(fields))
	}
	return record
}

// promoted returns a field of an embedded struct, or the zero Value if it is behind a
// nil pointer.
func promoted(v reflect.Value, index []int) reflect.Value {
	for _, i := range index {
		if v = reflect.Indirect(v); !v.IsValid() {
			break
		}
		v = v.Field(i)
	}
	return v
}

func (im *Importer) failing(err *Error) value.Value {
	name := im.name
	im.waiting = append(im.waiting, err)
	return im.Runtime.Failing(func() *source.Problem { return err.Problem(name) }, errorSize)
}

func (im *Importer) list(p *Plan, v reflect.Value) (value.Value, *Error) {
	xs := im.Runtime.NewList(v.Len())
	for i := range v.Len() {
		im.Runtime.Step(1)
		n := len(im.waiting)
		x, err := im.value(p.elem, v.Index(i))
		if err != nil {
			return xs, err.item(i)
		}
		for _, err := range im.since(n) {
			err.item(i)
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
		rt.Step(8)
		keys = append(keys, key)
	}
	// The number of comparisons depends on Go's order, so they are charged in advance.
	rt.Sorting(2 * len(keys))
	compared := 0
	slices.SortFunc(keys, func(a, b reflect.Value) int {
		if compared++; compared%4096 == 0 {
			rt.Poll()
		}
		return strings.Compare(a.String(), b.String())
	})
	n := len(im.waiting)
	for _, key := range keys {
		x, err := im.value(p.elem, v.MapIndex(key))
		if err != nil {
			return m, err.entry()
		}
		m = rt.Set(m, im.string(key.String()), x)
	}
	for _, err := range im.since(n) {
		err.entry()
	}
	return m, nil
}

func (im *Importer) text(v reflect.Value) (value.Value, *Error) {
	var text []byte
	if err := Protect(func() (err error) {
		text, err = addressable(v).Addr().Interface().(encoding.TextMarshaler).MarshalText()
		return err
	}); err != nil {
		return value.Value{}, &Error{problem: "could not be written as text", cause: err}
	}
	im.Runtime.Step(16)
	im.Runtime.Afford(int64(len(text)))
	return im.Runtime.String(string(text)), nil
}

// addressable returns v itself if it has an address, since a method on its pointer may
// take a lock in it. A value in a map has none, and is a copy already.
func addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}

func (im *Importer) labeled(p *Plan, v reflect.Value) (value.Value, *Error) {
	text := v.Field(1).String()
	im.Runtime.Step(1 + len(text)/4)
	g, bad := ParseLabel(text, im.Tags)
	if bad != nil || g == label.Star {
		return value.Value{}, errorf("needs a Label that is low, high or made of the policy's tags")
	}
	im.Seen |= g.Floor()
	x, err := im.value(p.elem, v.Field(0))
	x.L |= g.Floor()
	return x, err
}
