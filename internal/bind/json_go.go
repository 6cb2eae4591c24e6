package bind

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// This file reads what package json writes for a declared Go type, where that is not what a
// data file has for the script's type.

// foreign reads a value in either form. Where both could be meant, it is the data file's,
// unless the type has a Converter.
func (r *reader) foreign(t types.Type, p *Plan) (value.Value, *Error) {
	r.in.kind()
	start := r.file.position
	if p.form == convertForm {
		if v, ok := r.unmarshalled(p); ok {
			return v, nil
		}
		if r.file.position = start; p.convert.standard && isBytes(p.goType) { // to take it as it is would be a guess
			return value.Value{}, errorf("is not Base64, as encoding/json writes the Go type %v", p.goType)
		}
	}
	v, err := r.native(t, p)
	if err == nil || p.form == convertForm || r.file.bad {
		return v, err
	}
	failedAt := r.file.position
	r.file.position = start
	if v, ok := r.unmarshalled(p); ok {
		return v, nil
	}
	r.file.position = failedAt
	return v, err
}

// unmarshalled has package json make the Go value, and converts that.
func (r *reader) unmarshalled(p *Plan) (value.Value, bool) {
	start := r.file.at
	r.in.skip()
	text, into := r.file.src[start:r.file.at], reflect.New(p.goType)
	if text == "null" { // which package json takes for anything
		if zero, ok := tryMarshal(into.Elem()); !ok || string(zero) != text {
			return value.Value{}, false
		}
	}
	if inner := pointee(p.goType); text != "null" && inner.Kind() == reflect.Struct && inner.NumField() > 0 &&
		!implements(inner, jsonInterfaces[FromScript]) && !implements(inner, textInterfaces[FromScript]) && jsonMembers([]reflect.Type{inner}, nil) == nil {
		return value.Value{}, false // its JSON says nothing of its value
	}
	dec := json.NewDecoder(strings.NewReader(text))
	dec.DisallowUnknownFields()
	dec.UseNumber()
	if Protect(func() error { return dec.Decode(into.Interface()) }) != nil {
		return value.Value{}, false
	}
	v, err := r.imported(p, into.Elem())
	return v, err == nil
}

// imported converts a Go value, of which every field has to convert.
func (r *reader) imported(p *Plan, v reflect.Value) (value.Value, *Error) {
	im := Importer{Runtime: r.rt, Tags: r.tags, around: r.around}
	x, err := im.value(p, v)
	if err == nil && im.waiting != nil {
		err = im.waiting[0]
	}
	if err == nil {
		r.rt.FreezeAll(x, p.Type)
	}
	return x, err
}

func (r *reader) zero(p *Plan) (value.Value, *Error) {
	return r.imported(p, reflect.New(p.goType).Elem())
}

// noteRenamed notes where the value of a key is, if that is the JSON name of a field.
func (r *reader) noteRenamed(p *Plan, key string, renamed map[int]position) map[int]position {
	if p == nil || key == "" {
		return renamed
	}
	if i := slices.IndexFunc(p.fields, func(f field) bool { return f.json.name == key }); i >= 0 {
		if renamed == nil {
			renamed = map[int]position{}
		}
		renamed[i] = r.file.position
	}
	return renamed
}

// field reads field i of a record, which has type t.
func (r *reader) field(t types.Type, record *Plan, i int) (value.Value, *Error) {
	if record == nil {
		return r.value(t, nil)
	}
	f := &record.fields[i]
	if f.json.quoted && r.in.kind() == value.JSONString {
		start, inner := r.file.position, *r
		inner.file = &scanner{rt: r.rt, src: r.in.text()}
		inner.in = inner.file
		if v, err := inner.value(t, f.plan); err == nil && inner.file.ended() {
			return v, nil
		}
		r.file.position = start
	}
	return r.value(t, f.plan)
}

// recursive reads a Json. If the Go type says what is in it, it is read as that type, so that
// hidden fields stay hidden and labels are heeded.
func (r *reader) recursive(p *Plan) (value.Value, *Error) {
	if p.goType.Kind() == reflect.Interface {
		return r.native(p.Type, nil)
	}
	plan, err := p.mapping.inner(p.goType, ToScript, r.tags)
	if err != nil {
		return value.Value{}, err
	}
	inner := *r
	inner.inJSON = true
	if !r.inJSON {
		inner.around = p.allowed
	}
	v, err := inner.value(plan.Type, plan)
	if err != nil {
		return v, err
	}
	if !(r.rt.Force(v, plan.Type) | plan.Type.Floor()).FlowsTo(inner.around) {
		return v, tooSecret(p.goType)
	}
	return r.rt.JSONOf(v, plan.Type), nil
}
