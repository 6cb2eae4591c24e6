package bind

import (
	"encoding/json"
	"reflect"
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file reads the Go forms of variants. Package json writes an enumeration as its number or its text, and a
// oneof as an object with the name of a field, so those can be read. It writes any other union without saying which
// case it is, so that cannot be.

// placesInJSON returns the place of each case of an enumeration, by the string or the number that package json writes.
func (u *Union) placesInJSON() map[any]int {
	places := map[any]int{}
	for i, c := range u.cases {
		// Package json misses a method on a pointer if the value has no address, so there can be two.
		for _, v := range []any{c.Value.Interface(), addressable(c.Value).Addr().Interface()} {
			var tree any
			text, ok := tryMarshal(reflect.ValueOf(&v).Elem())
			if !ok || !decodeStrictly(string(text), &tree) || !isScalarJSON(tree) {
				continue
			}
			other, taken := places[tree]
			places[tree] = i
			if taken && other != i {
				places[tree] = -1
			}
		}
	}
	return places
}

// enum reads an enumeration in either form.
func (r *reader) enum(t types.Type, p *Plan) (value.Value, *Error) {
	var tree any
	if !decodeStrictly(r.peekText(), &tree) || !isScalarJSON(tree) {
		return r.native(t, p)
	}
	place, written := p.union.written()[tree]
	_, isNumber := tree.(json.Number)
	switch {
	case written && place >= 0:
		r.in.skip()
		return r.rt.Variant(p.cases[place].tag, nil), nil
	case written:
		return value.Value{}, errorf("is what encoding/json writes for several cases of the Go type %v", p.goType)
	case isNumber:
		return value.Value{}, errorf("is no declared case of the Go type %v", p.goType)
	}
	return r.native(t, p)
}

// enumKey returns the name of the case that the key of an object stands for, in either form.
func (u *Union) enumKey(key string) (value.Value, *Error) {
	place := slices.IndexFunc(u.cases, func(c Case) bool { return keyText(c.Value) == key })
	if place < 0 {
		place = u.placeNamed(key)
	}
	if place < 0 {
		return value.Value{}, u.badKey()
	}
	return constantText(u.cases[place].Name), nil
}

// union reads the union that p is for.
func (r *reader) union(t types.Type, p *Plan) (value.Value, *Error) {
	if p.union.form == oneofForm {
		return r.oneof(t, p)
	}
	var tree any
	secretive := slices.ContainsFunc(p.cases, func(c casePlan) bool { return c.secretive })
	if secretive && decodeStrictly(r.peekText(), &tree) {
		for _, c := range p.cases {
			if c.secretive && p.mapping.mayWrite(pointee(c.goType), tree) {
				return value.Value{}, errorf("could be what encoding/json writes for the Go type %v, which does not say what case it is", c.goType)
			}
		}
	}
	return r.native(t, p)
}

// oneof reads one in either form.
func (r *reader) oneof(t types.Type, p *Plan) (v value.Value, _ *Error) {
	if r.in.kind() != value.JSONObject {
		return r.native(t, p)
	}
	key := r.firstKey()
	var found *casePlan
	for i := range p.cases {
		if !p.mapping.describe(pointee(p.cases[i].goType), ToScript).writes(key) {
			continue
		}
		if found != nil {
			return v, errorf("is what encoding/json writes for several cases of the Go type %v", p.goType)
		}
		found = &p.cases[i]
	}
	if found == nil {
		return r.native(t, p)
	}
	err := r.object(func(name string) (err *Error) {
		var payload value.Value
		switch {
		case name != key:
			return errorf(oneMember)
		case found.payload == nil:
			r.in.skip()
			v = r.rt.Variant(found.tag, nil)
			return nil
		case found.message && r.in.kind() == value.JSONNull:
			r.in.skip()
			payload, err = r.zero(found.payload)
		default:
			payload, err = r.value(found.payload.Type, found.payload)
		}
		v = r.rt.Variant(found.tag, &payload)
		return err.field(found.name)
	})
	return v, err
}

// mayWrite reports whether package json could write a value of type t as tree, where that has the form of a variant.
func (m *Mapping) mayWrite(t reflect.Type, tree any) bool {
	object, isObject := tree.(map[string]any)
	switch {
	case implements(t, jsonInterfaces[ToScript]):
		return true
	case !isObject:
		return m.resembles(tree, t, types.Type{})
	case t.Kind() != reflect.Struct:
		return t.Kind() == reflect.Map
	}
	return slices.ContainsFunc(m.describe(t, ToScript).written, func(f member) bool {
		x, present := object[f.name]
		inner, nested := x.(map[string]any)
		if nested && pointee(f.goType).Kind() == reflect.Map {
			return len(inner) > 0
		}
		return present && (!nested || m.resembles(x, f.goType, types.Type{}))
	})
}

// keepsSecrets reports whether a Go value that p converts has anything that scripts do not see as it is at the given label.
func (p *Plan) keepsSecrets(level label.Label, tags label.Tags) bool {
	inside := p.mapping.contentsWithConvert(p.goType, tags)
	return !(inside.labels | p.Type.Floor()).FlowsTo(level) || inside.hiddenByGrail || p.masks()
}

// masks reports whether any part of what p converts goes through the host's own code, or has a type that is not known.
func (p *Plan) masks() bool {
	masked := p.usesHostCode() && p.goType != timeType || p.form == dynamicForm || p.key != nil && p.key.usesHostCode() || p.elem != nil && p.elem.masks()
	for _, f := range p.fields {
		masked = masked || f.name != source.RestField && f.plan.masks()
	}
	for payload := range p.payloads {
		masked = masked || payload.masks()
	}
	return masked
}
