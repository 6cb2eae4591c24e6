package bind

import (
	"encoding"
	"reflect"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// Export converts the forced value v, of type t, to a new Go value. It charges rt
// as if nothing in v were shared, since the host may well write it all out.
func (p *Plan) Export(rt *value.Runtime, v value.Value, t types.Type) (reflect.Value, *Error) {
	rt.Charge(int64(p.goType.Size()))
	out := reflect.New(p.goType).Elem()
	e, err := p.Exporter(t)
	if err != nil {
		return out, err
	}
	return out, e.Export(rt, v, out)
}

// accepts checks the shape of t, whatever value has it.
func (p *Plan) accepts(t types.Type) *Error {
	switch {
	case t == p.Type, p.byJSON(t):
		return nil
	case p.form == convertForm && t.Kind() == p.Type.Kind(), p.form == convertForm && p.elem.accepts(t) == nil:
		return p.elem.accepts(t)
	case p.form == pointerForm && t.Kind() != types.Option:
		return errorf("has type %s, but the Go type %v takes an option, such as `some x`", t.Shape("_"), p.goType)
	case t.Kind() != p.Type.Kind():
		return errorf("has type %s, which does not fit the Go type %v", t.Shape("_"), p.goType)
	}
	if p.cases != nil {
		return p.acceptsCases(t)
	}
	if p.restField() != nil && (t.Has(types.Fun) || t.Has(types.Ref)) {
		return errorf("has a function or a reference, which the other members of the Go type %v cannot hold", p.goType)
	}
	for _, f := range p.fields {
		switch part, _ := t.Field(f.name); {
		case !part.IsZero():
			if err := f.plan.accepts(part); err != nil {
				return err.field(f.name)
			}
		case f.plan.Type.Kind() != types.Option && f.name != source.RestField:
			return errorf("is missing").field(f.name)
		}
	}
	if p.elem != nil {
		return p.elem.accepts(t.Elem()).within("[]")
	}
	return nil
}

// Accepts reports whether values of type t have the shape that p needs.
func (p *Plan) Accepts(t types.Type) bool { return p.accepts(t) == nil }

// byJSON reports whether a result of type t converts by way of a Json. That is so if one side is one, and for
// a record that goes into a map and a variant that goes into a string.
func (p *Plan) byJSON(t types.Type) bool {
	if k := p.Type.Kind(); !p.lenient || k == t.Kind() || p.form == convertForm || t.Has(types.Fun) || t.Has(types.Ref) {
		return false
	}
	return t.Kind() == types.Json || p.Type.Kind() == types.Json || t.Kind() == types.Variant && p.Type.Kind() == types.String ||
		t.Kind() == types.Record && p.form == mapForm && p.elem.Type.Kind() == types.Json
}

func hidden() *Error {
	return &Error{problem: "does not flow to the machine's Clearance", Hidden: true}
}

func (p *Plan) export(rt *value.Runtime, v value.Value, f *fit, out reflect.Value) *Error {
	rt.Step(4)
	if v.IsHidden() {
		return hidden()
	}
	if f != nil && !f.viaJSON.IsZero() {
		if rt.HasHidden(v, f.viaJSON) {
			return hidden()
		}
		return p.exportJSON(rt, rt.JSONOf(v, f.viaJSON), out)
	}
	fits := true
	switch p.form {
	case boolForm:
		out.SetBool(v.Bool())
	case intForm:
		fits = !out.OverflowInt(v.Int())
		out.SetInt(v.Int())
	case uintForm:
		fits = v.Int() >= 0 && !out.OverflowUint(v.N)
		out.SetUint(v.N)
	case floatForm:
		fits = !out.OverflowFloat(v.Float())
		out.SetFloat(v.Float())
	case stringForm:
		out.SetString(rt.Detached(v))
	case textForm:
		return unmarshalText(rt, v.Text(), out, "is not")
	case timeForm:
		out.Set(reflect.ValueOf(v.Time()))
	case decimalForm:
		rt.Calculating(v.Decimal().Length())
		rt.Charge(int64(v.Decimal().Length()))
		out.SetString(v.Decimal().String())
	case marshalForm, dynamicForm:
		return p.exportJSON(rt, rt.Built(v), out)
	case convertForm:
		return p.exportConverted(rt, v, f, out)
	case adaptedForm:
		return p.exportAdapted(rt, v, out)
	case pointerForm:
		if v.IsSome() {
			rt.Charge(int64(p.elem.goType.Size()))
			out.Set(reflect.New(p.elem.goType))
			return p.elem.export(rt, rt.Unwrap(v), f.ofElem(), out.Elem())
		}
	case oneofForm:
		if v.IsSome() {
			return p.elem.export(rt, rt.Unwrap(v), f.ofElem(), out)
		}
	case enumForm, unionForm:
		return p.exportVariant(rt, v, f, out)
	case listForm:
		return p.exportList(rt, v, f, out)
	case mapForm:
		return p.exportMap(rt, v, f, out)
	case structForm:
		return p.exportStruct(rt, v, f, out)
	}
	if !fits {
		return errorf("is out of range for the Go type %v", p.goType)
	}
	return nil
}

func (p *Plan) exportConverted(rt *value.Runtime, v value.Value, f *fit, out reflect.Value) *Error {
	rt.Step(16)
	rt.Charge(int64(p.elem.goType.Size()))
	via := reflect.New(p.elem.goType).Elem()
	if err := p.elem.export(rt, v, f.ofElem(), via); err != nil {
		return err
	}
	if via.Kind() == reflect.String { // for parsing it, or another copy
		rt.Step(via.Len() / 4)
		rt.Charge(int64(via.Len()))
	}
	converted, err := p.convert.apply(FromScript, via)
	if err == nil {
		out.Set(converted)
	}
	return err
}

func unmarshalText(rt *value.Runtime, text string, out reflect.Value, fault string) *Error {
	rt.Step(16)
	rt.Charge(int64(len(text)))
	into := out.Addr().Interface().(encoding.TextUnmarshaler)
	if err := Protect(func() error { return into.UnmarshalText([]byte(text)) }); err != nil {
		return &Error{problem: fault + " the text of a " + out.Type().String(), cause: err}
	}
	return nil
}

func (p *Plan) exportList(rt *value.Runtime, v value.Value, f *fit, out reflect.Value) *Error {
	if out.Kind() == reflect.Slice {
		rt.Charge(int64(v.Len()) * int64(p.elem.goType.Size()))
		makeSlice(out, v.Len())
	} else if v.Len() != out.Len() {
		return errorf("has the wrong length for the Go type %v", p.goType)
	}
	for i, x := range rt.Items(v) {
		if err := p.elem.export(rt, x, f.ofElem(), out.Index(i)); err != nil {
			return err.item(i)
		}
	}
	return nil
}

// makeSlice sets out, which is a nil slice, to a new one of n items.
func makeSlice(out reflect.Value, n int) {
	if n == 0 {
		out.Set(reflect.MakeSlice(out.Type(), 0, 0))
		return
	}
	// MakeSlice would allocate the header of the slice as well as its items.
	out.Grow(n)
	out.SetLen(n)
	out.SetCap(n)
}

func (p *Plan) exportMap(rt *value.Runtime, v value.Value, f *fit, out reflect.Value) *Error {
	const overhead = 64 // of a Go map, and of each key in it
	rt.Charge(overhead)
	out.Set(reflect.MakeMap(p.goType))
	for key, s := range rt.Entries(v) {
		rt.Step(8)
		if p.reserves(rt, key.Text()) {
			continue
		}
		rt.Charge(overhead + 2*int64(p.elem.goType.Size()))
		name, elem := reflect.New(p.goType.Key()).Elem(), reflect.New(p.elem.goType).Elem()
		if err := p.key.exportKey(rt, key, name); err != nil {
			return err
		} else if !p.hasPlainKeys() && out.MapIndex(name).IsValid() {
			return errorf("has two keys that are the same %v", name.Type())
		}
		if err := p.elem.export(rt, rt.Read(s), f.ofElem(), elem); err != nil {
			return err.entry()
		}
		out.SetMapIndex(name, elem)
	}
	return nil
}

func (p *Plan) exportStruct(rt *value.Runtime, v value.Value, f *fit, out reflect.Value) *Error {
	for i := range p.fields {
		field := &p.fields[i]
		place, inner := f.ofField(i)
		if place < 0 || field.index == nil { // It stays nil, or the struct has no place for it.
			continue
		}
		err := field.plan.export(rt, rt.Field(v, place), inner, field.reach(rt, out))
		if err != nil {
			return err.field(field.name)
		}
	}
	if f == nil || f.others == nil {
		return nil
	}
	rest := p.restField()
	return rest.plan.exportOthers(rt, v, f.others, rest.reach(rt, out))
}

// reach returns the field f of a struct, and makes the embedded structs that it is inside.
func (f *field) reach(rt *value.Runtime, whole reflect.Value) reflect.Value {
	part := whole.Field(f.index[0])
	for _, j := range f.index[1:] {
		if part.Kind() == reflect.Pointer && part.IsNil() {
			rt.Charge(int64(part.Type().Elem().Size()))
			part.Set(reflect.New(part.Type().Elem()))
		}
		part = reflect.Indirect(part).Field(j)
	}
	return part
}

// Store copies to dst what Export made, but leaves alone the fields that scripts do not see. It
// can do so for a struct, and for those that are directly inside one.
func (p *Plan) Store(dst, exported reflect.Value) {
	if p.form != structForm {
		dst.Set(exported)
		return
	}
	for _, f := range p.fields {
		to, from := dst, exported
		for i, j := range f.index {
			if to, from = to.Field(j), from.Field(j); i == len(f.index)-1 {
				f.plan.Store(to, from)
			} else if to.Kind() == reflect.Pointer { // what it points to may be shared, so it is replaced
				to.Set(from)
				break
			}
		}
	}
}
