package bind

import (
	"encoding/json"
	"math"
	"reflect"
	"strconv"

	"github.com/grail-lang/grail/internal/decimal"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file converts between Json and Go values whose shapes no declaration fixes. It goes by
// the plan of each Go type that it meets, so the rules are those for any other value, and are
// always those of StandardTypes.

type dynamicKey struct {
	goType    reflect.Type
	direction Direction
}

type dynamicPlan struct {
	*Plan
	err error
}

// inner returns the plan for a Go type inside a Json. Its labels are those of its tags alone.
func (m *Mapping) inner(t reflect.Type, d Direction, tags label.Tags) (*Plan, *Error) {
	cached, ok := m.dynamic.Load(dynamicKey{t, d})
	if !ok {
		standard := m
		if !m.Standard {
			standard = &Mapping{Standard: true, Converters: m.Converters}
		}
		planner := Planner{Direction: d, Tags: tags, Mapping: standard, Unlabelled: d == FromScript, deferred: true}
		plan, err := planner.Plan(t, "a part that", label.Low.Gradual())
		cached, _ = m.dynamic.LoadOrStore(dynamicKey{t, d}, dynamicPlan{plan, err})
	}
	found := cached.(dynamicPlan)
	if found.err != nil {
		return nil, errorf("has %v", found.err)
	}
	return found.Plan, nil
}

func tooDeep() *Error {
	return errorf("contains itself, or is nested past the limit of %d levels for a Json", value.MostJSONDepth)
}

// dynamic converts v to a Json. Every label inside it has to flow to im.around.
func (im *Importer) dynamic(p *Plan, v reflect.Value, hops int) (value.Value, *Error) {
	if v.Kind() == reflect.Interface {
		if v = v.Elem(); !v.IsValid() {
			return value.Value{}, nil
		}
	}
	if hops > 2*value.MostJSONDepth {
		return value.Value{}, tooDeep()
	}
	inner, err := p.mapping.inner(v.Type(), ToScript, im.Tags)
	if err != nil {
		return value.Value{}, err
	}
	return im.json(inner, v, hops+1)
}

// json converts v to a Json by its own plan. Errors have no path, since the shape of a Json is
// its content.
func (im *Importer) json(p *Plan, v reflect.Value, hops int) (value.Value, *Error) {
	rt := im.Runtime
	if rt.Step(4); !p.Type.Label().Floor().FlowsTo(im.around) {
		return value.Value{}, tooSecret(p.goType)
	}
	number := func(text string) (value.Value, *Error) {
		return value.JSONOfText(value.JSONNumber, rt.String(text)), nil
	}
	switch p.form {
	case dynamicForm:
		return im.dynamic(p, v, hops)
	case uintForm:
		return number(strconv.FormatUint(v.Uint(), 10))
	case floatForm:
		if f := v.Float(); math.IsNaN(f) || math.IsInf(f, 0) {
			return value.Value{}, errorf("has NaN or an infinity, which a Json cannot hold")
		}
	case decimalForm:
		if j, ok := ParseJSON(rt, v.String()); ok && j.JSONKind() == value.JSONNumber { // its digits are kept as they are
			return j, nil
		}
	case pointerForm:
		if v.IsNil() {
			return value.Value{}, nil
		}
		return im.json(p.elem, v.Elem(), hops)
	case labeledForm:
		if l, err := im.labelOf(v); err != nil {
			return value.Value{}, errorf("has a grail.Labeled that %s", err.problem)
		} else if !l.FlowsTo(im.around) {
			return value.Value{}, tooSecret(p.goType)
		}
		return im.json(p.elem, v.Field(0), hops)
	case convertForm:
		converted, err := im.convert(p, v)
		if err != nil {
			return value.Value{}, err
		}
		defer im.copying()()
		return im.json(p.elem, converted, hops)
	case listForm, mapForm, structForm:
		return im.jsonParts(p, v, hops)
	}
	x, err := im.value(p, v)
	if err != nil {
		return x, err
	}
	return rt.JSONOf(x, p.Type), nil
}

func (im *Importer) jsonParts(p *Plan, v reflect.Value, hops int) (j value.Value, err *Error) {
	rt, kind := im.Runtime, value.JSONObject
	var parts []value.Value
	add := func(p *Plan, v reflect.Value) {
		j, err = im.json(p, v, hops)
		parts = append(parts, j)
	}
	switch p.form {
	case listForm:
		kind, parts = value.JSONArray, rt.Scratch(v.Len())
		for i := 0; i < v.Len() && err == nil; i++ {
			add(p.elem, v.Index(i))
		}
	case mapForm:
		var pairs []pair
		pairs, err = im.pairs(p, v)
		parts = rt.Scratch(2 * len(pairs))
		for i := 0; i < len(pairs) && err == nil; i++ {
			parts = append(parts, im.key(p, pairs[i].key))
			add(p.elem, pairs[i].value)
		}
	default:
		parts = rt.Scratch(2 * len(p.fields))
		for i := 0; i < len(p.fields) && err == nil; i++ {
			f := &p.fields[i]
			if !f.plan.Type.Label().Floor().FlowsTo(im.around) { // even that it is missing is secret
				err = tooSecret(p.goType)
			} else if part := promoted(v, f.index); part.IsValid() {
				parts = append(parts, f.key)
				add(f.plan, part)
			}
		}
	}
	if err != nil {
		return j, err
	}
	j, ok := rt.JSONOfParts(kind, parts)
	if !ok {
		return j, tooDeep()
	}
	return j, nil
}

// marshalled converts v by its MarshalJSON.
func (im *Importer) marshalled(v reflect.Value) (value.Value, *Error) {
	var text []byte
	if err := Protect(func() (err error) {
		text, err = addressable(v).Addr().Interface().(json.Marshaler).MarshalJSON()
		return err
	}); err != nil {
		return value.Value{}, &Error{problem: "could not be written as JSON", cause: err}
	}
	im.Runtime.Step(16)
	im.Runtime.Charge(int64(len(text)))
	j, ok := ParseJSON(im.Runtime, string(text))
	if !ok && len(text) > 0 { // an empty RawMessage is as good as a nil one
		return j, errorf("is not JSON, or has a key twice, or is nested past the limit of %d levels", value.MostJSONDepth)
	}
	return j, nil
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
	case p.goType.Kind() == reflect.Interface && p.form == dynamicForm:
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
	return p.export(rt, v, p.Type, out)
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
