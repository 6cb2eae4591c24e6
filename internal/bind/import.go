package bind

import (
	"cmp"
	"encoding"
	"fmt"
	"math"
	"reflect"
	"time"

	"github.com/grail-lang/grail/internal/decimal"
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
	// Input is set for the value of an input, which lasts as long as the run and which the host
	// holds too. Any part of an input that does not convert fails only when it is read. Input is
	// not set for what a source or a function returns, where that is so only of fields.
	Input bool
	// InPlace lets an input's lists, maps and Jsons wait where they lie until they are reached.
	InPlace bool

	name   string // of the value at hand, unless that is part index of parent
	parent *value.Lazy
	index  int
	// waiting has the errors of fields in the value at hand, while their paths grow.
	waiting []*Error
	// around is the join of the labels around the value at hand that its plan does not know of.
	around label.Label
	// made is set within a value that a Convert has made for the run, which the host does not hold.
	made bool
	// hostCalls counts the values that were given to the host's own code.
	hostCalls int
	// heldLevels counts the interfaces that the value at hand is inside, where it has a declared type.
	heldLevels int
	// jsonCopy is the state of the Json that is being copied.
	jsonCopy jsonCopy
}

// Import converts v, which has the given name. A field that does not convert stops
// the run only if it is read, since the script may never read it: which fields are
// converted is decided by their names alone.
func (im *Importer) Import(p *Plan, v reflect.Value, name string) value.Value {
	im.name, im.waiting, im.around, im.parent = name, nil, label.Low, nil
	im.jsonCopy.copies = nil  // The host may have changed its data since the last value.
	if p.form == structForm { // the commonest, which cannot fail as a whole
		return im.record(p, v)
	}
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
		option, content := im.newRecord(1)
		content[0] = x
		return option, err
	case oneofForm:
		if v.IsNil() {
			return value.Value{}, nil
		}
		x, err := im.variant(p.elem, v)
		return rt.Some(x), err
	case enumForm, unionForm:
		return im.variant(p, v)
	case listForm:
		if n := v.Len(); im.waits(p, n) {
			return im.leave(rt.LazyList(n, p.elem.fallible()), p, v), nil
		}
		return im.list(p, v)
	case mapForm:
		if n := v.Len(); p.hasPlainKeys() && im.waits(p, n) {
			return im.leave(rt.LazyMap(n, p.elem.fallible()), p, v), nil
		}
		return im.table(p, v)
	case labeledForm:
		return im.labeled(p, v)
	case timeForm:
		return im.time(v)
	case decimalForm:
		if x, ok := rt.ParseDecimal(cmp.Or(v.String(), "0")); ok {
			return x, nil
		}
		return value.Value{}, errorf("%s", notDecimal)
	case dynamicForm:
		return im.anything(p, v)
	case textForm, marshalForm, convertForm:
		return im.enclosed(p, v)
	case adaptedForm:
		return im.adapted(p, v)
	}
	return value.Value{}, nil
}

var notDecimal = fmt.Sprintf("is not a Decimal: a number of up to %d digits", decimal.MostDigits)

// borrows reports whether the host holds the value at hand for as long as the run does.
func (im *Importer) borrows() bool { return im.Input && !im.made }

func (im *Importer) time(v reflect.Value) (value.Value, *Error) {
	im.Runtime.Step(2)
	t, _ := reflect.TypeAssert[time.Time](v) // the plan is for one
	var x value.Value
	var ok bool
	if im.borrows() {
		x, ok = im.Runtime.InputTime(t)
	} else {
		x, ok = im.Runtime.Time(t, nil)
	}
	if ok {
		return x, nil
	}
	return value.Value{}, errorf("is not a Time: it is outside %s", value.TimeRange)
}

// enclosed converts a value by the host's own code.
func (im *Importer) enclosed(p *Plan, v reflect.Value) (value.Value, *Error) {
	if p.form == convertForm {
		converted, err := im.convert(p, v)
		if err != nil {
			return value.Value{}, err
		}
		outer := im.made
		im.made = true
		x, err := im.value(p.elem, converted)
		im.made = outer
		return x, err
	}
	im.hostCalls++
	if err := im.vet(p, v); err != nil {
		return value.Value{}, err
	}
	if p.form == marshalForm {
		return im.marshalled(v)
	}
	return im.text(v)
}

func (im *Importer) convert(p *Plan, v reflect.Value) (reflect.Value, *Error) {
	if err := im.vet(p, v); err != nil {
		return v, err
	}
	im.hostCalls++
	im.Runtime.Step(16)
	if p.convert.standard && v.Kind() == reflect.Slice {
		im.Runtime.Charge(int64(v.Len()))
	}
	return p.convert.apply(ToScript, v)
}

func (im *Importer) string(s string) value.Value {
	if im.borrows() {
		return im.Runtime.InputString(s)
	}
	return im.Runtime.Copy(s)
}

func (im *Importer) newRecord(n int) (value.Value, []value.Value) {
	if im.borrows() {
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

// flat converts the fields of a struct whose plan is flat.
func (im *Importer) flat(p *Plan, v reflect.Value, fields []value.Value) {
	for i := range fields {
		f := &p.fields[i]
		switch part := v.Field(f.index[0]); f.plan.form {
		case intForm:
			fields[i].N = uint64(part.Int())
		case stringForm:
			fields[i].P = im.string(part.String()).P
		case boolForm:
			fields[i].N = value.Bool(part.Bool()).N
		default:
			fields[i].N = value.Float(part.Float()).N
		}
	}
}

func (im *Importer) record(p *Plan, v reflect.Value) value.Value {
	im.Runtime.Step(len(p.fields))
	record, fields := im.newRecord(len(p.fields))
	if p.flat {
		im.flat(p, v, fields)
		return record
	}
	guarded := false
	for i := range p.fields {
		f := &p.fields[i]
		part := f.in(v)
		var err *Error
		n := len(im.waiting)
		if part.IsValid() {
			fields[i], err = im.value(f.plan, part)
		} else {
			err = errorf("is missing: it is in an embedded struct that is nil")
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

// in returns the field f of the struct v. That is v itself if f has no index.
func (f *field) in(v reflect.Value) reflect.Value {
	if len(f.index) == 1 {
		return v.Field(f.index[0])
	}
	return promoted(v, f.index)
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
	name := im.nameOf()
	im.waiting = append(im.waiting, err)
	return im.Runtime.Failing(func() *source.Problem { return err.Problem(name()) }, errorSize)
}

func (im *Importer) list(p *Plan, v reflect.Value) (value.Value, *Error) {
	xs, guarded := im.Runtime.NewList(v.Len()), false
	for i := range v.Len() {
		im.Runtime.Step(1)
		n := len(im.waiting)
		x, err := im.value(p.elem, v.Index(i))
		if err != nil && !im.Input {
			return xs, err.item(i)
		}
		if err != nil {
			x, guarded = im.failing(err), true
		}
		for _, err := range im.since(n) {
			err.item(i)
		}
		xs = im.Runtime.Push(xs, x)
	}
	return xs.GuardIf(guarded), nil
}

func (im *Importer) table(p *Plan, v reflect.Value) (m value.Value, _ *Error) {
	defer im.copying()() // A Lazy inside it could not say where it is.
	pairs, err := im.pairs(p, v)
	if err != nil {
		return m, err
	}
	n, guarded := len(im.waiting), false
	for _, entry := range pairs {
		x, err := im.value(p.elem, entry.value)
		if err != nil && !im.Input {
			return m, err.entry()
		}
		if err != nil {
			x, guarded = im.failing(err), true
		}
		m = im.Runtime.Set(m, im.key(p, entry.key), x)
	}
	for _, err := range im.since(n) {
		err.entry()
	}
	return m.GuardIf(guarded), nil
}

// copying stops the Importer from leaving values where they lie, until undo is called.
func (im *Importer) copying() (undo func()) {
	inPlace := im.InPlace
	im.InPlace = false
	return func() { im.InPlace = inPlace }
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

// labelOf returns the label of a grail.Labeled.
func (im *Importer) labelOf(v reflect.Value) (label.Label, *Error) {
	text := v.Field(1).String()
	im.Runtime.Step(1 + len(text)/4)
	g, bad := ParseLabel(text, im.Tags)
	if bad != nil || g == label.Star {
		return label.Low, errorf("needs a Label that is low, high or made of the policy's tags")
	}
	return g.Floor(), nil
}

func (im *Importer) labeled(p *Plan, v reflect.Value) (value.Value, *Error) {
	l, err := im.labelOf(v)
	if err != nil {
		return value.Value{}, err
	}
	im.Seen |= l
	outer := im.around
	im.around |= l
	x, err := im.value(p.elem, v.Field(0))
	x.L, im.around = x.L|l, outer
	return x, err
}
