package bind

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file brings in the values whose plans have an adaptation.

var rawMessageType = reflect.TypeFor[json.RawMessage]()

func (im *Importer) adapted(p *Plan, v reflect.Value) (x value.Value, err *Error) {
	switch ad := p.adaptation; ad.how {
	case dynamicValue:
		return im.held(p, v)
	case requiredValue:
		if v.IsNil() {
			return x, absent(p.Type, "is nil")
		}
		return im.value(p.elem, v.Elem())
	case optionalValue:
		if isNilContainer(v) {
			return x, nil
		}
		x, err = im.value(p.elem, v)
		return im.Runtime.Some(x), err
	case checkedLabel:
		l, err := im.labelOf(v)
		if err == nil && !l.FlowsTo(p.allowed|im.around) {
			err = errorf("is a grail.Labeled whose label does not flow to the declared one")
		}
		if err != nil {
			return x, err
		}
		return im.value(p.elem, v.Field(0))
	case convertedValue:
		converted, err := im.convert(ad.own, v)
		if err != nil {
			return x, err
		}
		outer := im.made
		im.made = true
		x, err = im.value(p.elem, converted)
		im.made = outer
		return x, err
	case mapMember:
		return im.mapMember(p, v)
	case otherMembers:
		return im.otherMembers(p, v)
	case wholeFloat:
		if n, ok := whole(v.Float()); ok {
			return value.Int(n), nil
		}
		return x, errorf("is not an Int: a whole number that a float holds exactly")
	case wholeJSON:
		return im.anything(ad.own, v)
	case throughJSON:
		return im.throughJSON(p, v)
	case jsonText:
		return im.jsonText(p, v.Bytes())
	}
	return x, nil
}

func isNilContainer(v reflect.Value) bool {
	return (v.Kind() == reflect.Map || v.Kind() == reflect.Slice) && v.IsNil()
}

// whole returns the Int that f stands for. A larger float may have been rounded from several.
func whole(f float64) (int64, bool) { return int64(f), f == math.Trunc(f) && math.Abs(f) < 1<<53 }

// mayBeAbsent reports whether nil, or a missing member, stands for the zero Value of type t. It does in data files too.
func mayBeAbsent(t types.Type) bool {
	k := t.Kind()
	return t.Label() != label.Star && (k == types.Unit || k == types.Option || k == types.List || k == types.Map || k == types.Json)
}

// absent returns the error for a value of type t that is not there, if it has to be.
func absent(t types.Type, problem string) *Error {
	if mayBeAbsent(t) {
		return nil
	}
	return &Error{problem: problem}
}

// plainScalar converts the Bools, Ints and Floats that json.Unmarshal leaves in an interface, and an int, without
// package reflect. It reports false for anything else, and if the plan does not allow it.
func (p *Plan) plainScalar(x any) (_ value.Value, ok bool) {
	kind := p.plainKind()
	switch x := x.(type) {
	case bool:
		return value.Bool(x), kind == types.Bool
	case int:
		return value.Int(int64(x)), kind == types.Int
	case float64:
		if kind == types.Int {
			n, ok := whole(x)
			return value.Int(n), ok
		}
		return value.Float(x), kind == types.Float
	}
	return value.Value{}, false
}

// plainKind returns the kind of p's type if p is for an interface whose plain values need no plan, and otherwise Never.
func (p *Plan) plainKind() types.Kind {
	if !p.plainJSON || p.form != adaptedForm || p.Type.Label() == label.Star {
		return types.Never
	}
	return p.Type.Kind()
}

// A heldPlan is the plan for one Go type that an interface has held.
type heldPlan struct {
	plan     *Plan
	err      *Error
	viewable bool
}

// heldPlan returns the plan for a Go type inside the interface that p is for.
func (p *Plan) heldPlan(t reflect.Type) *heldPlan {
	ad := p.adaptation
	return ad.plans.Get(t, func() heldPlan {
		plan, err := p.mapping.inner(t, ToScript, ad.adapter.Tags)
		if err == nil {
			plan, err = ad.adapter.adapt(plan, p.Type)
		}
		if err != nil {
			return heldPlan{err: err}
		}
		if ad.layout != nil {
			plan = plan.Narrow(ad.layout)
		}
		return heldPlan{plan: plan, viewable: plan.Viewable()}
	})
}

// held converts what an interface holds, or a part of a type that contains itself.
func (im *Importer) held(p *Plan, v reflect.Value) (value.Value, *Error) {
	const mostLevels = 10 * value.MostJSONDepth
	if v.Kind() == reflect.Interface && isAny(p.goType) {
		v = v.Elem()
	}
	if !v.IsValid() {
		return value.Value{}, absent(p.Type, "is nil")
	}
	if im.heldLevels == mostLevels {
		return value.Value{}, errorf("contains itself")
	}
	im.Runtime.Step(4)
	held := p.heldPlan(v.Type())
	if held.err != nil {
		err := *held.err // Its path is about to grow.
		return value.Value{}, &err
	}
	im.heldLevels++
	x, err := im.value(held.plan, v)
	im.heldLevels--
	return x, err
}

func (im *Importer) mapMember(p *Plan, table reflect.Value) (value.Value, *Error) {
	key := p.adaptation.key
	im.Runtime.Step(1 + len(key)/16)
	var v reflect.Value
	if m, ok := reflect.TypeAssert[map[string]any](table); ok && p.elem.plainKind() != types.Never {
		x := m[key]
		if s, isString := x.(string); isString && p.elem.plainKind() == types.String {
			return im.string(s), nil
		}
		if scalar, ok := p.elem.plainScalar(x); ok {
			return scalar, nil
		}
		v = reflect.ValueOf(x)
	} else {
		v, _ = lookUp(table, key)
	}
	if !v.IsValid() {
		return value.Value{}, absent(p.Type, "is missing")
	}
	return im.value(p.elem, v)
}

func (im *Importer) otherMembers(p *Plan, v reflect.Value) (m value.Value, _ *Error) {
	defer im.copying()() // A Lazy inside it could not say where it is.
	for _, f := range p.fields {
		part := promoted(v, f.index)
		if !part.IsValid() {
			continue
		}
		members, plan := []pair{{f.name, part}}, f.plan
		if f.name == source.RestField {
			members, _ = im.pairs(plan, part) // Keys that are strings do not fail.
			plan = plan.elem
		}
		for _, member := range members {
			im.Runtime.Step(4)
			x, err := im.value(plan, member.value)
			if err != nil {
				return m, err.entry()
			}
			m = im.Runtime.Set(m, im.string(member.key), x)
		}
	}
	return m, nil
}

// throughJSON makes all of v into a Json, and reads that.
func (im *Importer) throughJSON(p *Plan, v reflect.Value) (value.Value, *Error) {
	input := im.Input
	im.Input = false // No part may wait, to be converted or to fail.
	j, err := im.anything(p.adaptation.own, v)
	im.Input = input
	if err != nil {
		return j, err
	}
	return im.read(p, &walker{rt: im.Runtime, next: j})
}

func (im *Importer) jsonText(p *Plan, text []byte) (value.Value, *Error) {
	im.Runtime.Scan(len(text))
	im.Runtime.Charge(int64(len(text)))
	in := &scanner{rt: im.Runtime, src: string(text), nesting: value.MostJSONDepth}
	if len(text) == 0 { // An empty RawMessage is as good as a nil one.
		in.src = "null"
	}
	x, err := im.read(p, in)
	if err != nil { // What looks like a value of the wrong kind may be no JSON at all.
		im.Runtime.Step(len(text) / 4)
		in.bad = in.bad || !json.Valid([]byte(in.src))
	}
	if in.bad || err == nil && !in.ended() {
		return x, errorf("is not JSON, or is nested past the limit of %d levels", value.MostJSONDepth)
	}
	return x, err
}

// read reads JSON as the type of p, and keeps the fields that p does.
func (im *Importer) read(p *Plan, in tokens) (value.Value, *Error) {
	im.Seen |= p.reads
	if p.Type.HasStar() { // What fails may have any label.
		im.Seen = label.High
	}
	r, ad := &reader{in: in, rt: im.Runtime, tags: im.Tags, quotedInts: true}, p.adaptation
	if !ad.kept.IsZero() {
		return r.value(ad.kept, nil)
	}
	x, err := r.value(p.Type, nil)
	if err != nil || ad.layout == nil {
		return x, err
	}
	return im.Copy(x, p.Type, ad.layout), nil
}

// narrow returns the adaptation for a plan of type t that converts only the fields that layout keeps.
func (ad *adaptation) narrow(t types.Type, layout value.Layout) *adaptation {
	narrow := *ad
	narrow.layout = layout
	switch ad.how {
	case dynamicValue:
		narrow.plans = new(Cache[reflect.Type, heldPlan])
	case throughJSON, jsonText:
		exact := true
		if kept := keptOf(t, layout, &exact); exact {
			narrow.kept = kept
		}
	default:
	}
	return &narrow
}

// keptOf returns t with only the fields that layout keeps. It clears exact if JSON would be read differently without the others,
// which would be taken for other members or for misspellings.
func keptOf(t types.Type, layout value.Layout, exact *bool) types.Type {
	switch {
	case !t.Has(types.Record):
		return t
	case t.Kind() == types.Variant:
		return t.MapPayloads(func(c types.Case) types.Type { return keptOf(c.Payload, layout, exact) })
	case t.Kind() != types.Record:
		return types.NewContainer(t.Kind(), keptOf(t.Elem(), layout, exact), t.Label())
	}
	var fields []types.Field
	folded := map[string]bool{}
	for _, f := range t.Fields() {
		if layout.Keeps(f.Name) {
			fields = append(fields, types.Field{Name: f.Name, Type: keptOf(f.Type, layout, exact)})
		}
		folded[strings.ToLower(f.Name)] = true
	}
	if len(fields) < t.NumFields() && (isOpen(t) && layout.Keeps(source.RestField) || len(folded) < t.NumFields()) {
		*exact = false
	}
	return types.NewRecord(fields, t.Label())
}

// viewable is Viewable for a plan that has an adaptation.
func (p *Plan) viewable() bool {
	switch p.adaptation.how {
	case dynamicValue:
		return p.plainKind() != types.Never
	case mapMember:
		return p.goType == reflect.TypeFor[map[string]any]() && p.elem.Viewable()
	case requiredValue, optionalValue:
		return p.elem.Viewable()
	default:
		return false
	}
}

// loadAdapted is Load for a plan that has an adaptation.
func (v *View) loadAdapted(p *Plan, host reflect.Value) bool {
	switch p.adaptation.how {
	case dynamicValue:
		return v.loadHeld(p, host.Interface())
	case mapMember:
		m, _ := reflect.TypeAssert[map[string]any](host)
		if p.elem.form == dynamicForm {
			return v.loadJSON(m[p.adaptation.key])
		}
		return v.loadHeld(p.elem, m[p.adaptation.key])
	case requiredValue:
		// A pointer to an interface may lead back to itself.
		return !host.IsNil() && host.Elem().Kind() != reflect.Interface && v.Load(p.elem, host.Elem())
	default:
		some := !isNilContainer(host)
		if some && !v.Load(p.elem, host) { // A run would fail even to tell that it is some.
			return false
		}
		*v = View{Word: value.Bool(some).N, host: host, plan: p}
		return true
	}
}

func (v *View) loadHeld(p *Plan, x any) bool {
	if s, isString := x.(string); isString && p.Type.Kind() == types.String {
		v.Text = s
		return true
	}
	if scalar, ok := p.plainScalar(x); ok {
		v.Word = scalar.N
		return true
	}
	if x == nil {
		*v = View{}
		return p.Type.Kind() == types.Option
	}
	host := reflect.ValueOf(x)
	held := p.heldPlan(host.Type())
	return held.viewable && host.Kind() != reflect.Pointer && v.Load(held.plan, host)
}
