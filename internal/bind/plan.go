// Package bind converts between Go or JSON data and script values. Its errors
// name the path to a value, and never its content.
package bind

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Plan says how one Go type converts. It is immutable.
type Plan struct {
	value.Foreign // so that a Lazy can hold it
	// Type is the script's type for it.
	Type types.Type

	form    form
	goType  reflect.Type
	elem    *Plan
	fields  []field   // by name
	leftOut []LeftOut // the fields of a struct that have no script type
	keys    keyForm
	convert *Converter
	mapping *Mapping
	step    string // the path to it from the list or map that it is in, or else all of its path

	// allowed is the join of the plan's own label and those around it, and inside that of the
	// tags in a type that converts by its own code.
	allowed, inside label.Label
	// vetted is set if that code could come upon labels that only a value shows.
	vetted bool
	// foreign is set if package json writes the Go type in another form than a data file has.
	foreign bool
	// flat is set for a narrowed struct that has only Bools, Ints, Floats and Strings of its own. None can fail.
	flat bool
	// lenient is set for a result, which may have another type than the plan's.
	lenient bool
}

type form uint8

const (
	unitForm form = iota
	boolForm
	intForm
	uintForm
	floatForm
	stringForm
	textForm // by MarshalText or UnmarshalText
	listForm
	mapForm
	pointerForm
	structForm
	labeledForm // grail.Labeled
	timeForm
	decimalForm // a string of digits
	convertForm // by a Converter
	marshalForm // Json, by MarshalJSON or UnmarshalJSON
	dynamicForm // Json, by the plan of whichever Go type is met
)

// A Direction is the way that data goes.
type Direction uint8

// The directions.
const (
	ToScript Direction = iota
	FromScript
)

// A Planner makes plans.
type Planner struct {
	Direction Direction
	Tags      label.Tags
	// Mapping is nil if the policy adds nothing to the rules.
	Mapping *Mapping
	// Unlabelled ignores struct tags' labels, for data whose labels are not declared.
	Unlabelled bool
	// Lenient makes a plan for results, which were not checked against the Go type.
	Lenient bool

	around label.Label    // the join of the labels of the containers around the type
	open   []reflect.Type // the types being planned, to notice recursion
	// deferred is set where the labels around the type are not known until a run.
	deferred bool
	stepFrom int  // where the step starts in the name of the type
	left     *int // how many more types may be planned
}

// unsupported is the error for a Go type that no script type can stand for.
type unsupported struct{ name, why string }

func (u unsupported) Error() string { return u.name + " " + u.why }

// recursion is the error for a type that is met inside itself. The field or the item that
// leads there becomes a Json.
type recursion struct {
	unsupported
	to reflect.Type
}

// Plan plans the type t, for the thing with the given name, at the label own.
// Parts of t inherit own unless a struct tag gives another.
func (p Planner) Plan(t reflect.Type, name string, own label.Gradual) (*Plan, error) {
	const mostTypes = 1_000_000
	left := mostTypes
	if p.left = &left; p.Mapping == nil {
		p.Mapping = new(Mapping)
	}
	plan, err := p.plan(t, name, own)
	if left < 0 {
		return nil, fmt.Errorf(`%s has the Go type %v, which is too large written out: hide what scripts do not need with grail:"-"`, name, t)
	}
	return plan, err
}

// Optional returns the plan for a pointer to what p converts, which has the given label.
func (p *Plan) Optional(own label.Gradual) *Plan {
	return &Plan{Type: types.NewContainer(types.Option, p.Type, own), form: pointerForm, goType: reflect.PointerTo(p.goType), elem: p}
}

func refusal(t reflect.Type, name, why string) error {
	return fmt.Errorf("%s has the Go type %v, %s", name, t, why)
}

func unsupportedType(t reflect.Type, name, why string) unsupported {
	return unsupported{name, fmt.Sprintf("has the Go type %v, %s", t, why)}
}

func (p Planner) plan(t reflect.Type, name string, own label.Gradual) (*Plan, error) {
	if *p.left--; *p.left < 0 {
		return nil, errors.ErrUnsupported
	}
	if slices.Contains(p.open, t) {
		return nil, recursion{unsupportedType(t, name, "which contains itself and nothing else"), t}
	}
	if p.Unlabelled && p.Direction == ToScript && len(p.open) == 0 && hasLabels(t, map[reflect.Type]bool{}) {
		return nil, refusal(t, name, "which has labels, but the result of a pure function has only those of its arguments")
	}
	c := p.Mapping.converter(t)
	if t.Name() != "" || c != nil { // no other type can be the first to recur
		p.open = append(slices.Clip(p.open), t)
	}
	if c != nil {
		return p.converted(c, name, own)
	}
	return p.unconverted(t, name, own)
}

func (p Planner) unconverted(t reflect.Type, name string, own label.Gradual) (*Plan, error) {
	if p.bringsLabel(t) {
		return p.labeled(t, name, own.Floor())
	}
	if own == label.Star {
		return nil, refusal(t, name, "so it cannot be labelled *: only a grail.Labeled brings its label at run time")
	}
	p.around = p.around.Join(own.Floor())
	plan := p.start(t, name)
	base := func(f form, k types.Kind) (*Plan, error) {
		plan.form, plan.Type = f, types.NewBase(k, own)
		return plan, nil
	}
	container := func(f form, k types.Kind, step string) (_ *Plan, err error) {
		if step != "" {
			p.stepFrom = len(name + step)
		}
		if plan.elem, err = p.part(t, t.Elem(), name+step, own); err != nil {
			return nil, err
		}
		plan.form, plan.Type = f, types.NewContainer(k, plan.elem.Type, own)
		return plan, nil
	}

	switch {
	case isDecimal(t) || p.Mapping.Standard && t == numberType:
		return base(decimalForm, types.Decimal)
	case p.Mapping.Standard && t == timeType:
		return base(timeForm, types.Time)
	case p.Mapping.Standard && isJSON(t, p.Direction):
		plan.form = marshalForm
		if err := p.enclose(plan, name, "its own JSON", label.Low); err != nil {
			return nil, err
		}
		return base(marshalForm, types.Json)
	case !isText(t, p.Direction):
	case !reflect.PointerTo(t).Implements(textInterfaces[p.Direction]):
		return nil, unsupportedType(t, name, "which converts as text, but not in this direction")
	case !p.Unlabelled && hasLabels(t, map[reflect.Type]bool{}):
		return nil, refusal(t, name, "which converts as one piece of text, so the labels inside it would be lost")
	default:
		plan.vetted = showsInterface(t, map[reflect.Type]bool{})
		return base(textForm, types.String)
	}
	switch t.Kind() {
	case reflect.Bool:
		return base(boolForm, types.Bool)
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		return base(intForm, types.Int)
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		return base(uintForm, types.Int)
	case reflect.Float32, reflect.Float64:
		return base(floatForm, types.Float)
	case reflect.String:
		return base(stringForm, types.String)
	case reflect.Slice, reflect.Array:
		return container(listForm, types.List, "[]")
	case reflect.Pointer:
		return container(pointerForm, types.Option, "")
	case reflect.Map:
		var err error
		if plan.keys, err = p.keys(t, name); err != nil {
			return nil, err
		}
		return container(mapForm, types.Map, "[]")
	case reflect.Struct:
		if t.NumField() == 0 {
			return base(unitForm, types.Unit)
		}
		return p.record(plan, name, own)
	case reflect.Interface:
		if t.NumMethod() == 0 {
			return base(dynamicForm, types.Json)
		}
	}
	return nil, unsupportedType(t, name, "which no script type can stand for")
}

// start returns a plan for t that is still to be given its form.
func (p Planner) start(t reflect.Type, name string) *Plan {
	return &Plan{goType: t, mapping: p.Mapping, step: name[p.stepFrom:], allowed: p.around, lenient: p.Lenient,
		foreign: t == numberType || isDecimal(t) || isBytes(t) || marshalsItself(t) || t.Kind() == reflect.Struct && t.NumField() == 0}
}

// part plans t, which is a field or the items of whole. It is a Json if a type contains itself
// by way of it.
func (p Planner) part(whole, t reflect.Type, name string, own label.Gradual) (*Plan, error) {
	plan, err := p.plan(t, name, own)
	r, recurs := err.(recursion)
	if !recurs || whole.Kind() == reflect.Pointer || r.to != whole && r.to.Kind() == reflect.Struct && p.Mapping.converter(r.to) == nil {
		return plan, err
	}
	if own == label.Star {
		return nil, refusal(t, name, "so it cannot be labelled *: only a grail.Labeled brings its label at run time")
	}
	p.around = p.around.Join(own.Floor())
	plan = p.start(t, name)
	plan.form, plan.Type, plan.foreign = dynamicForm, types.NewBase(types.Json, own), false
	if p.Direction == FromScript || p.deferred {
		return plan, nil
	}
	inside, err := p.tagged(t, name, false, map[reflect.Type]bool{})
	if err == nil && !inside.FlowsTo(p.around) {
		err = p.lost(t, name, "which contains itself and so is one Json", inside)
	}
	return plan, err
}

// bringsLabel reports whether t is to be planned as a grail.Labeled. A type that is
// defined from one is too, unless it converts as text, which is refused. Coming out
// of a script, where it can lose nothing, it is the record that it looks like.
func (p Planner) bringsLabel(t reflect.Type) bool {
	return isLabeled(t) && (t.PkgPath() == hostPackage || p.Direction == ToScript && !isText(t, ToScript))
}

func (p Planner) labeled(t reflect.Type, name string, least label.Label) (*Plan, error) {
	if p.Direction != ToScript {
		return nil, fmt.Errorf("%s is a grail.Labeled, which is only for labelled data entering a script", name)
	}
	if !least.FlowsTo(p.around) {
		return nil, fmt.Errorf("%s is a grail.Labeled, which brings its own label: declare it as *, or label what it is inside", name)
	}
	p.deferred = true
	elem, err := p.plan(t.Field(0).Type, name, least.Gradual())
	if err != nil {
		return nil, err
	}
	return &Plan{Type: elem.Type.At(label.Star), form: labeledForm, goType: t, elem: elem}, nil
}

// Narrow returns the plan that converts only the fields that layout keeps.
func (p *Plan) Narrow(layout value.Layout) *Plan {
	if !p.Type.Has(types.Record) {
		return p
	}
	narrow := *p
	narrow.fields = make([]field, 0, min(len(p.fields), len(layout)))
	if p.elem != nil {
		narrow.elem = p.elem.Narrow(layout)
	}
	narrow.flat = p.form == structForm
	for _, f := range p.fields {
		if layout.Keeps(f.name) {
			form := f.plan.form
			narrow.flat = narrow.flat && len(f.index) == 1 && (form == boolForm || form == intForm || form == floatForm || form == stringForm)
			f.plan = f.plan.Narrow(layout)
			narrow.fields = append(narrow.fields, f)
		}
	}
	return &narrow
}
