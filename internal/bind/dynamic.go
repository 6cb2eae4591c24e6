package bind

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"

	"github.com/grail-lang/grail/internal/decimal"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Json stands for Go values whose shapes no declaration fixes. They convert by the plan of each Go
// type that is met, so the rules are those for any other value, and are always those of StandardTypes.
// This file finds those plans, and takes a Json out of a script.

type dynamicPlan struct {
	*Plan
	err error
}

// inner returns the plan for a Go type inside a Json. Its labels are those of its tags alone.
func (m *Mapping) inner(t reflect.Type, d Direction, tags label.Tags) (*Plan, *Error) {
	cached, ok := m.dynamic.Load(directedType{t, d})
	if !ok {
		planner := Planner{Direction: d, Tags: tags, Mapping: m.standard(), Unlabelled: d == FromScript, deferred: true}
		plan, err := planner.Plan(t, "a part that", label.Low.Gradual())
		cached, _ = m.dynamic.LoadOrStore(directedType{t, d}, dynamicPlan{plan, err})
	}
	found := cached.(dynamicPlan)
	if found.err != nil {
		return nil, errorf("has %v", found.err)
	}
	return found.Plan, nil
}

// convertsPlainJSON reports whether any type that json.Unmarshal leaves in an interface has a Convert,
// or int has. If none has, such values can be read without looking up their plans.
func (m *Mapping) convertsPlainJSON() bool {
	return slices.ContainsFunc(plainJSONTypes, func(t reflect.Type) bool { return m.Converters[t] != nil })
}

var plainJSONTypes = []reflect.Type{
	reflect.TypeFor[bool](), reflect.TypeFor[int](), reflect.TypeFor[float64](), reflect.TypeFor[string](),
	reflect.TypeFor[any](), reflect.TypeFor[[]any](), reflect.TypeFor[map[string]any](),
}

// exportJSON sets out, which has p's Go type, from a Json.
func (p *Plan) exportJSON(rt *value.Runtime, j value.Value, out reflect.Value) *Error {
	switch {
	case p.form == marshalForm:
		text := rt.Print(j, types.NewBase(types.Json, 0), value.JSON).Text()
		rt.Step(16)
		rt.Charge(int64(len(text)))
		if err := Protect(func() error { return out.Addr().Interface().(json.Unmarshaler).UnmarshalJSON([]byte(text)) }); err != nil {
			return &Error{problem: "is not the JSON of a " + out.Type().String(), cause: err}
		}
		return nil
	case isAny(p.goType) && p.form == dynamicForm:
		if j.JSONKind() != value.JSONNull {
			out.Set(reflect.ValueOf(untyped(rt, j)))
		}
		return nil
	case p.form == dynamicForm:
		var err *Error
		if p, err = p.mapping.inner(p.goType, FromScript, nil); err != nil {
			return err
		}
	}
	v, err := (&reader{in: &walker{rt: rt, next: j}, rt: rt}).value(p.Type, nil)
	if err != nil {
		return err
	}
	return p.export(rt, v, nil, out)
}

// untyped returns what json.Unmarshal would put in an interface, but with a json.Number
// wherever a float64 would be another number.
func untyped(rt *value.Runtime, j value.Value) any {
	const overhead = 64 // of a boxed value, or of a key in a Go map
	rt.Step(8)
	rt.Charge(overhead)
	switch parts := j.JSONParts(); j.JSONKind() {
	case value.JSONBool:
		return j.JSONBool()
	case value.JSONString:
		return rt.Detached(j)
	case value.JSONNumber:
		rt.Step(24 + len(j.Text())/4 + source.FloatCost(j.Text()))
		if f, err := strconv.ParseFloat(j.Text(), 64); err == nil && decimal.Canonical(value.FloatText(f, 64)) == decimal.Canonical(j.Text()) {
			return f
		}
		return json.Number(rt.Detached(j))
	case value.JSONArray:
		rt.Charge(16 * int64(len(parts)))
		items := make([]any, len(parts))
		for i, x := range parts {
			items[i] = untyped(rt, x)
		}
		return items
	case value.JSONObject:
		rt.Charge(overhead * int64(5+len(parts)/2))
		members := make(map[string]any, len(parts)/2)
		for i := 0; i < len(parts); i += 2 {
			rt.Scan(len(parts[i].Text()))
			members[rt.Detached(parts[i])] = untyped(rt, parts[i+1])
		}
		return members
	}
	return nil
}
