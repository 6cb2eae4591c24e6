package bind

import (
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file plans a Go type for a script type that was declared without it. It starts from the Go type's own plan,
// the one that it has inside an any, and so knows nothing of Go types itself. The adapted plan has the declared type and
// labels. Where the two shapes differ it has the form adaptedForm, and an adaptation that says what to do.

// An adaptation bridges one difference between a Go type and a declared type.
type adaptation struct {
	how adaptationKind
	// own is the Go type's own plan, for the kinds that convert by it.
	own *Plan
	// key is that of a mapMember.
	key string
	// layout has the fields that are kept, if the plan was narrowed.
	layout value.Layout
	// kept is the declared type with only those fields, if JSON can be read straight into that.
	kept types.Type
	// adapter and plans are for a dynamicValue.
	adapter Adapter
	plans   *Cache[reflect.Type, heldPlan]
}

type adaptationKind uint8

const (
	dynamicValue   adaptationKind = iota // An interface converts by the Go type that it holds.
	requiredValue                        // A pointer stands for what is no option.
	optionalValue                        // What is no pointer stands for an option. A nil map or slice is none.
	checkedLabel                         // A Labeled stands for data with a declared label.
	convertedValue                       // A Convert comes first.
	mapMember                            // A field of a record is found in a Go map.
	otherMembers                         // The other fields of a struct are those of an open record.
	wholeFloat                           // A float stands for an Int.
	wholeJSON                            // The value is one Json.
	throughJSON                          // The value converts by way of a Json.
	jsonText                             // A json.RawMessage is read as the declared type.
)

// An Adapter makes plans for declared types.
type Adapter struct {
	Direction Direction
	Tags      label.Tags
	Mapping   *Mapping
	// Unlabelled ignores struct tags' labels, for data that leaves a script with labels that are not declared.
	Unlabelled bool
	// RoundTrip is set for state, which has to keep all that it is given.
	RoundTrip bool
	// Around is the join of the labels around the declared type.
	Around label.Label

	step string // The path from the list or map that the type is in, or else all of its path.
}

// Plan plans goType as the type t, for the thing with the given name. The rules are always those of StandardTypes.
func (a Adapter) Plan(goType reflect.Type, t types.Type, name string) (*Plan, error) {
	a.Mapping, a.step = a.Mapping.standard(), name
	planner := Planner{Direction: a.Direction, Tags: a.Tags, Mapping: a.Mapping, Unlabelled: a.Unlabelled, RoundTrip: a.RoundTrip, deferred: true}
	own, err := planner.Plan(goType, name, low)
	if err != nil {
		return nil, err
	}
	plan, bad := a.adapt(own, t)
	if bad != nil {
		return nil, errors.New(bad.Problem(name).Message)
	}
	return plan, nil
}

// adapt makes the plan for t from a Go type's own.
func (a Adapter) adapt(own *Plan, t types.Type) (*Plan, *Error) {
	a.Around |= t.Label().Floor()
	if err := a.allows(own, own.Type.Label().Floor()|own.inside); err != nil {
		return nil, err
	}
	if a.Direction == FromScript {
		return a.outward(own, t)
	}
	return a.inward(own, t)
}

// allows returns an error unless l, which is a label in a Go type, flows to the declared one.
func (a Adapter) allows(own *Plan, l label.Label) *Error {
	if l.FlowsTo(a.Around) {
		return nil
	}
	return errorf("has the label %s in Go (as a %v), which does not flow to its declared label %s",
		a.Tags.Format(l.Gradual()), own.goType, a.Tags.Format(a.Around.Gradual()))
}

func misfit(own *Plan, t types.Type) *Error {
	if own.Type.Kind() == types.String && (t.Kind() == types.Record || t.Kind() == types.List || t.Kind() == types.Map) {
		return errorf("is text in Go, which does not fit %s; give JSON text as a json.RawMessage", source.Shorten(t.Shape("_"), 200))
	}
	return errorf("has the Go type %v, which does not fit %s", own.goType, source.Shorten(t.Shape("_"), 200))
}

// like returns a plan for t that converts as own does.
func (a Adapter) like(own *Plan, t types.Type) *Plan {
	plan := *own
	plan.Type, plan.allowed, plan.step, plan.leftOut = t, a.Around, a.step, nil
	return &plan
}

// bridge returns a plan for t that has an adaptation.
func (a Adapter) bridge(how adaptationKind, own *Plan, t types.Type) *Plan {
	return &Plan{
		Type: t, form: adaptedForm, goType: own.goType, mapping: own.mapping, step: a.step, allowed: a.Around,
		adaptation: &adaptation{how: how, own: a.like(own, own.Type)},
	}
}

// around completes plan, whose one part is the Go type of own as a t.
func (a Adapter) around(plan, own *Plan, t types.Type) (_ *Plan, err *Error) {
	plan.elem, err = a.adapt(own, t)
	return plan, err
}

// inward adapts a value that enters a script.
func (a Adapter) inward(own *Plan, t types.Type) (*Plan, *Error) {
	kind, star := t.Kind(), t.Label() == label.Star
	switch {
	case own.form == convertForm:
		return a.around(a.bridge(convertedValue, own, t), own.elem, t)
	case own.form == labeledForm && star:
		return a.around(a.like(own, t), own.elem, t.At(low))
	case own.form == labeledForm:
		return a.around(a.bridge(checkedLabel, own, t), own.elem, t)
	case own.form == dynamicForm && kind == types.Json && !star:
		return a.like(own, t), nil
	case own.form == dynamicForm:
		plan := a.bridge(dynamicValue, own, t)
		plan.adaptation.adapter, plan.adaptation.plans, plan.plainJSON = a, new(Cache[reflect.Type, heldPlan]), own.plainJSON
		return plan, nil
	case kind == types.Json && !star:
		return a.byJSON(wholeJSON, own, t)
	case own.form == pointerForm && (star || kind != types.Option):
		return a.around(a.bridge(requiredValue, own, t), own.elem, t)
	case own.goType == rawMessageType:
		return a.byJSON(jsonText, own, t)
	case own.form == marshalForm, star && own.form == mapForm:
		return a.byJSON(throughJSON, own, t)
	case star:
		return nil, errorf("has the Go type %v, %s", own.goType, notStar)
	case kind == types.Option && own.Type.Kind() != types.Option:
		return a.around(a.bridge(optionalValue, own, t), own, t.Elem())
	case kind == types.Record && own.form == mapForm && own.hasPlainKeys():
		return a.recordOfMap(own, t)
	case kind == types.Int && own.form == floatForm:
		return a.bridge(wholeFloat, own, t), nil
	case kind == own.Type.Kind():
		return a.alike(own, t)
	case slices.Contains(readableAs[own.Type.Kind()], kind), kind == types.Int && own.Type.Kind() == types.String:
		return a.byJSON(throughJSON, own, t)
	}
	return nil, misfit(own, t)
}

// readableAs has, for each kind, the other kinds that its JSON can be read as.
var readableAs = map[types.Kind][]types.Kind{
	types.Int:     {types.Float, types.Decimal},
	types.Float:   {types.Decimal},
	types.Decimal: {types.Int, types.Float},
	types.String:  {types.Time, types.Decimal, types.Variant},
	types.Time:    {types.String},
	types.Map:     {types.Variant},
	types.Variant: {types.String, types.Map},
}

// outward adapts a value that leaves a script.
func (a Adapter) outward(own *Plan, t types.Type) (*Plan, *Error) {
	kind, ownKind := t.Kind(), own.Type.Kind()
	switch {
	case own.form == convertForm:
		return a.around(a.like(own, t), own.elem, t)
	case kind == types.Json && ownKind == types.Json:
		return a.like(own, t), nil
	case kind == types.Json, ownKind == types.Json:
		return a.byJSON(throughJSON, own, t)
	case own.form == pointerForm && kind != types.Option:
		return a.around(a.bridge(requiredValue, own, t), own.elem, t)
	case kind == types.Option && (own.form == mapForm || own.form == listForm && own.goType.Kind() == reflect.Slice):
		return a.around(a.bridge(optionalValue, own, t), own, t.Elem())
	case kind == types.Record && own.form == mapForm:
		for _, f := range t.Fields() {
			if f.Name == source.RestField {
				f.Type = f.Type.Elem()
			}
			if _, err := a.adapt(own.elem, f.Type); err != nil {
				return nil, err.field(f.Name)
			}
		}
		return a.byJSON(throughJSON, own, t)
	case kind == ownKind:
		return a.alike(own, t)
	case slices.Contains(readableAs[kind], ownKind) && ownKind != types.Float: // A float would round it.
		return a.byJSON(throughJSON, own, t)
	}
	return nil, misfit(own, t)
}

// byJSON adapts a value that converts in one piece, so that every label in its Go type has to flow to that of the whole.
func (a Adapter) byJSON(how adaptationKind, own *Plan, t types.Type) (*Plan, *Error) {
	if a.RoundTrip && hasNullInOption(t) {
		return nil, errorf("is saved as JSON in the Go type %v, where null would stand for both none and something else; use a pointer for the option", own.goType)
	}
	plan := a.bridge(how, own, t)
	// A mistake in any part fails the whole, whichever parts the script names.
	plan.reads = own.Reads() | t.Floor()
	return plan, a.allows(own, own.Type.Floor())
}

// hasNullInOption reports whether t has an option whose content JSON may write as null.
func hasNullInOption(t types.Type) bool {
	for _, f := range t.Fields() {
		if hasNullInOption(f.Type) {
			return true
		}
	}
	for _, c := range t.Cases() {
		if !c.Payload.IsZero() && hasNullInOption(c.Payload) {
			return true
		}
	}
	if t.Elem().IsZero() {
		return false
	}
	k := t.Elem().Kind()
	return t.Kind() == types.Option && (k == types.Option || k == types.Unit || k == types.Json) || hasNullInOption(t.Elem())
}

// alike adapts a Go type whose own script type has the kind of t.
func (a Adapter) alike(own *Plan, t types.Type) (*Plan, *Error) {
	plan := a.like(own, t)
	switch t.Kind() {
	case types.Option:
		return a.around(plan, own.elem, t.Elem())
	case types.List, types.Map:
		a.step = ""
		_, err := a.around(plan, own.elem, t.Elem())
		return plan, err.within("[]")
	case types.Record:
		return plan, a.fields(plan, own)
	case types.Variant:
		return plan, a.cases(plan, own)
	default:
		return plan, nil
	}
}

// at returns the Adapter for a field or a case.
func (a Adapter) at(name string) Adapter {
	if name != source.RestField {
		a.step += "." + source.FieldName(name)
	}
	return a
}

// fields gives plan, which is for a struct, the declared fields. One with no index is given the whole struct on its way in,
// and is dropped on its way out.
func (a Adapter) fields(plan, own *Plan) *Error {
	plan.fields = nil
	for _, declared := range plan.Type.Fields() {
		f, err := a.at(declared.Name).field(own, plan.Type, declared)
		if err != nil {
			return err.field(declared.Name)
		}
		plan.fields = append(plan.fields, f)
	}
	return nil
}

func (a Adapter) field(own *Plan, record types.Type, declared types.Field) (f field, err *Error) {
	_, place := own.Type.Field(declared.Name)
	isRest := declared.Name == source.RestField
	f = field{name: declared.Name, plan: &Plan{Type: declared.Type, form: unitForm}}
	leftOut := slices.IndexFunc(own.leftOut, func(l LeftOut) bool { return l.Name == declared.Name })
	switch {
	case isRest && a.RoundTrip && (place < 0 || len(own.fields) != record.NumFields()):
		return f, errorf(`is an open record that is saved, so the Go type %v needs just its fields and one tagged grail:",rest"`, own.goType)
	case isRest && a.Direction == ToScript:
		f.plan, err = a.others(own, record, declared.Type)
	case place >= 0:
		f = own.fields[place]
		f.plan, err = a.adapt(f.plan, declared.Type)
	case leftOut >= 0:
		return f, errorf("%s", own.leftOut[leftOut].Why)
	case isRest:
	case lookalike(own, record, declared.Name) != "":
		// Otherwise an option would be none, and an open record would have its data at another label.
		return f, errorf(`is not a field that the Go type %v shows, but %s looks like it; tag that with grail:%q, or hide it with grail:"-"`,
			own.goType, lookalike(own, record, declared.Name), declared.Name)
	case a.Direction == FromScript || declared.Type.Kind() != types.Option || declared.Type.Label() == label.Star || isOpen(own.Type):
		return f, errorf("is not a field that the Go type %v shows", own.goType)
	}
	return f, err
}

// lookalike returns the Go name of a field of a struct that the record does not declare, and that is probably meant for
// the named one. Its name in Go, in JSON or for scripts is the same but for case, hyphens and underscores. If there is none it returns "".
func lookalike(own *Plan, record types.Type, name string) string {
	plain := strings.NewReplacer("_", "", "-", "").Replace
	for _, f := range own.fields {
		if _, place := record.Field(f.name); place >= 0 || f.name == source.RestField {
			continue
		}
		goName := own.goType.FieldByIndex(f.index).Name
		if slices.ContainsFunc([]string{goName, f.json.name, f.name}, func(s string) bool { return s != "" && strings.EqualFold(plain(s), plain(name)) }) {
			return goName
		}
	}
	return ""
}

// others plans the other members of an open record, which have the type t. They are the fields that a struct shows
// and the record does not declare, and the struct's own other members.
func (a Adapter) others(own *Plan, record, t types.Type) (*Plan, *Error) {
	a.Around |= t.Label().Floor()
	plan := a.bridge(otherMembers, own, t)
	names := &Plan{reserved: fieldNamesOf(record)}
	for _, f := range own.fields {
		var err *Error
		switch {
		case f.name == source.RestField:
			f.plan, err = a.adapt(f.plan, t)
		case names.isReserved(f.name):
			continue
		default:
			f.plan, err = a.adapt(f.plan, t.Elem())
		}
		if err != nil {
			return nil, err.field(f.name)
		}
		plan.fields = append(plan.fields, f)
	}
	return plan, nil
}

func fieldNamesOf(record types.Type) (names []string) {
	for _, f := range record.Fields() {
		names = append(names, f.Name)
	}
	return names
}

// recordOfMap plans a Go map as a record. Each field is given the whole map.
func (a Adapter) recordOfMap(own *Plan, t types.Type) (*Plan, *Error) {
	plan := &Plan{Type: t, form: structForm, goType: own.goType, mapping: own.mapping, step: a.step, allowed: a.Around}
	for _, f := range t.Fields() {
		var part *Plan
		var err *Error
		if at := a.at(f.Name); f.Name != source.RestField {
			part, err = at.around(at.bridge(mapMember, own, f.Type), own.elem, f.Type)
			part.adaptation.key = f.Name
		} else {
			rest := *own
			rest.reserved = fieldNamesOf(t)
			part, err = at.adapt(&rest, f.Type)
		}
		if err != nil {
			return nil, err.field(f.Name)
		}
		plan.fields = append(plan.fields, field{name: f.Name, plan: part})
	}
	return plan, nil
}

// cases gives plan, which is for a Union, the declared payloads. A value that enters may have fewer cases than are declared.
func (a Adapter) cases(plan, own *Plan) *Error {
	if a.Direction == FromScript && len(own.cases) != plan.Type.NumCases() {
		return misfit(own, plan.Type)
	}
	plan.cases = slices.Clone(own.cases)
	for i, c := range own.cases {
		payload, place := plan.Type.Case(c.name)
		if place < 0 || payload.IsZero() != (c.payload == nil) {
			return errorf("has the Go type %v, whose case %s is not declared, or differs in having a payload", own.goType, source.CaseName(c.name))
		}
		if c.payload == nil {
			continue
		}
		var err *Error
		plan.cases[i].payload, err = a.at(c.name).adapt(c.payload, payload)
		if err != nil {
			return err.field(c.name)
		}
	}
	return nil
}

// exportAdapted is export for a plan that has an adaptation.
func (p *Plan) exportAdapted(rt *value.Runtime, v value.Value, out reflect.Value) *Error {
	switch p.adaptation.how {
	case requiredValue:
		rt.Charge(int64(p.elem.goType.Size()))
		out.Set(reflect.New(p.elem.goType))
		return p.elem.export(rt, v, nil, out.Elem())
	case optionalValue:
		if !v.IsSome() {
			return nil
		}
		return p.elem.export(rt, rt.Unwrap(v), nil, out)
	default:
		return p.adaptation.own.exportJSON(rt, rt.JSONOf(v, p.Type), out)
	}
}
