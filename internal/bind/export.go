package bind

import (
	"encoding"
	"reflect"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// Export converts the forced value v, of type t, to a new Go value. It charges rt
// as if nothing in v were shared, since the host may well write it all out.
func (p *Plan) Export(rt *value.Runtime, v value.Value, t types.Type) (reflect.Value, *Error) {
	rt.Charge(int64(p.goType.Size()))
	out := reflect.New(p.goType).Elem()
	if err := p.accepts(t); err != nil {
		return out, err
	}
	return out, p.export(rt, v, t, out)
}

// accepts checks the shape of t, whatever value has it.
func (p *Plan) accepts(t types.Type) *Error {
	if t == p.Type {
		return nil
	}
	if t.Kind() != p.Type.Kind() {
		return errorf("has type %s, which does not fit the Go type %v", t.Shape("_"), p.goType)
	}
	for _, f := range p.fields {
		part, _ := t.Field(f.name)
		if part.IsZero() {
			return errorf("is missing").field(f.name)
		}
		if err := f.plan.accepts(part); err != nil {
			return err.field(f.name)
		}
	}
	if p.elem != nil {
		return p.elem.accepts(t.Elem()).within("[]")
	}
	return nil
}

func (p *Plan) export(rt *value.Runtime, v value.Value, t types.Type, out reflect.Value) *Error {
	rt.Step(4)
	if v.IsHidden() {
		return &Error{problem: "does not flow to the machine's Clearance", Hidden: true}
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
	case pointerForm:
		if v.IsSome() {
			rt.Charge(int64(p.elem.goType.Size()))
			out.Set(reflect.New(p.elem.goType))
			return p.elem.export(rt, rt.Unwrap(v), t.Elem(), out.Elem())
		}
	case listForm:
		return p.exportList(rt, v, t, out)
	case mapForm:
		return p.exportMap(rt, v, t, out)
	case structForm:
		return p.exportStruct(rt, v, t, out)
	}
	if !fits {
		return errorf("is out of range for the Go type %v", p.goType)
	}
	return nil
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

func (p *Plan) exportList(rt *value.Runtime, v value.Value, t types.Type, out reflect.Value) *Error {
	if out.Kind() == reflect.Slice {
		rt.Charge(int64(v.Len()) * int64(p.elem.goType.Size()))
		out.Set(reflect.MakeSlice(p.goType, v.Len(), v.Len()))
	} else if v.Len() != out.Len() {
		return errorf("has the wrong length for the Go type %v", p.goType)
	}
	for i, x := range rt.Items(v) {
		if err := p.elem.export(rt, x, t.Elem(), out.Index(i)); err != nil {
			return err.item(i)
		}
	}
	return nil
}

func (p *Plan) exportMap(rt *value.Runtime, v value.Value, t types.Type, out reflect.Value) *Error {
	const overhead = 64 // of a Go map, and of each key in it
	rt.Charge(overhead)
	out.Set(reflect.MakeMap(p.goType))
	for key, s := range rt.Entries(v) {
		rt.Step(8)
		rt.Charge(overhead + 2*int64(p.elem.goType.Size()))
		name, elem := reflect.New(p.goType.Key()).Elem(), reflect.New(p.elem.goType).Elem()
		if !p.textKeys {
			name.SetString(rt.Detached(key))
		} else if err := unmarshalText(rt, key.Text(), name, "has a key that is not"); err != nil {
			return err
		} else if out.MapIndex(name).IsValid() {
			return errorf("has two keys that are the same %v", name.Type())
		}
		if err := p.elem.export(rt, rt.Read(s), t.Elem(), elem); err != nil {
			return err.entry()
		}
		out.SetMapIndex(name, elem)
	}
	return nil
}

func (p *Plan) exportStruct(rt *value.Runtime, v value.Value, t types.Type, out reflect.Value) *Error {
	for _, f := range p.fields {
		part := out.Field(f.index[0])
		for _, j := range f.index[1:] {
			if part.Kind() == reflect.Pointer && part.IsNil() {
				rt.Charge(int64(part.Type().Elem().Size()))
				part.Set(reflect.New(part.Type().Elem()))
			}
			part = reflect.Indirect(part).Field(j)
		}
		typ, place := t.Field(f.name)
		if err := f.plan.export(rt, rt.Field(v, place), typ, part); err != nil {
			return err.field(f.name)
		}
	}
	return nil
}
