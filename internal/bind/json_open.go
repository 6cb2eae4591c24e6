package bind

import (
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// secretFields returns the names of the fields of the open record t that are more secret than its other members.
// A key that differs from one only in case is left out of the other members, since package json would take it for that field.
func (r *reader) secretFields(t, rest types.Type) (names []string) {
	if r.state { // State has only what a script was allowed to put there.
		return nil
	}
	if t.Floor().FlowsTo(rest.Floor()) && !t.HasStar() {
		return nil
	}
	r.rt.Step(t.NumFields())
	for _, f := range t.Fields() {
		if f.Type.HasStar() || !f.Type.Floor().FlowsTo(rest.Floor()) {
			names = append(names, f.Name)
		}
	}
	return names
}

// otherMember reads the value of a key that an open record does not declare, and adds it to rest, which has
// type t. The field f is that of the Go struct, if there is one.
func (r *reader) otherMember(rest *value.Value, key string, t types.Type, f *field) *Error {
	if f == nil {
		return r.addMember(rest, key, t, nil)
	}
	next := r.in.kind()
	if f.json.name == "" || key != f.json.name || next != value.JSONObject && next != value.JSONNull {
		return r.addMember(rest, key, t, f.plan)
	}
	// This is the Go form, in which package json writes the map as it would any other field.
	if next == value.JSONNull {
		r.in.skip()
		return nil
	}
	return r.object(func(key string) *Error { return r.addMember(rest, key, t, f.plan) })
}

func (r *reader) addMember(rest *value.Value, key string, t types.Type, p *Plan) *Error {
	if key == source.RestField { // Text cannot have this key, but a Json that a script has made can.
		return r.refuse("has a key that no record can have")
	}
	if p.reserves(r.rt, key) {
		r.in.skip()
		return nil
	}
	name := r.rt.Copy(key)
	if p != nil && r.rt.Lookup(*rest, name).Found() {
		return r.twice()
	}
	x, err := r.value(t.Elem(), p.items())
	if err != nil {
		return err.entry()
	}
	*rest = r.rt.Set(*rest, name, x)
	return nil
}

// selfWrittenOpen reads an open struct that has a marshalling method. The method may write a secret field under any
// name, which would then be taken for one of the other members. Only the type's own UnmarshalJSON can tell.
func (r *reader) selfWrittenOpen(t types.Type, p *Plan) (value.Value, *Error) {
	if unmarshalsItself(p.goType) {
		v, ok := r.goForm(p)
		if ok {
			return v, nil
		}
	}
	if p.keepsSecrets(p.restField().plan.allowed, r.tags) {
		return value.Value{}, errorf("cannot be read by an UnmarshalJSON of the Go type %v, whose own JSON may have a secret field under any name", p.goType)
	}
	return r.native(t, p)
}
