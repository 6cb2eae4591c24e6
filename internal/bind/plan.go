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

// A Plan says how one Go type converts at one place in a declaration: its description, and the labels
// that it has there. Every path between Go and a script follows a plan. It is immutable.
type Plan struct {
	value.Foreign // so that a Lazy can hold it
	// Type is the script's type for it.
	Type types.Type

	form    form
	goType  reflect.Type
	elem    *Plan
	key     *Plan     // How the keys of a map convert. It has no Type.
	fields  []field   // by name
	leftOut []LeftOut // the fields of a struct that have no script type
	convert *Converter
	union   *Union
	// adaptation is set just if the form is adaptedForm.
	adaptation *adaptation
	cases      []casePlan // by name
	// reserved has the keys that a map leaves out, if it is for the other members of an open struct.
	reserved []string
	mapping  *Mapping
	step     string // the path to it from the list or map that it is in, or else all of its path

	// allowed is the join of the plan's own label and those around it.
	allowed label.Label
	// The next three are for a type that converts by the host's own code. The labels inside the value
	// have to flow to the labels around it, and reads has all that the code could learn from it. If
	// vetted is set, each value has to be searched as well.
	inside, reads label.Label
	vetted        bool

	// json says how package json writes a struct.
	json *jsonStruct
	// foreign is set if package json writes the Go type in another form than a data file has.
	foreign bool
	// plainJSON is set for a Json if what json.Unmarshal leaves in an interface has no Convert.
	plainJSON bool
	// flat is set for a narrowed struct that has only Bools, Ints, Floats and Strings of its own. None can fail.
	flat bool
	// lenient is set for a result, which may have another type than the plan's.
	lenient bool
}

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
	// RoundTrip is set for state, whose values go both ways.
	RoundTrip bool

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
	p.left = &left
	if p.Mapping == nil {
		p.Mapping = new(Mapping)
	}
	if p.Unlabelled && p.Direction == ToScript && p.Mapping.contentsWithConvert(t, p.Tags).labelled {
		return nil, refusal(t, name, "which has labels, but the result of a pure function has only those of its arguments")
	}
	plan, err := p.plan(t, name, own)
	if left < 0 {
		return nil, fmt.Errorf(`%s has the Go type %v, which is too large written out: hide what scripts do not need with grail:"-"`, name, t)
	}
	return plan, err
}

// Optional returns the plan for a pointer to what p converts, which has the given label.
func (p *Plan) Optional(own label.Gradual) *Plan {
	return &Plan{Type: types.NewContainer(types.Option, p.Type, own), form: pointerForm, goType: reflect.PointerTo(p.goType), elem: p, mapping: p.mapping}
}

func refusal(t reflect.Type, name, why string) error {
	return fmt.Errorf("%s has the Go type %v, %s", name, t, why)
}

func unsupportedType(t reflect.Type, name, why string) unsupported {
	return unsupported{name, fmt.Sprintf("has the Go type %v, %s", t, why)}
}

func (p Planner) plan(t reflect.Type, name string, own label.Gradual) (*Plan, error) {
	*p.left--
	if *p.left < 0 {
		return nil, errors.ErrUnsupported
	}
	if slices.Contains(p.open, t) {
		return nil, recursion{unsupportedType(t, name, "which contains itself and nothing else"), t}
	}
	c := p.describe(t).convert
	if t.Name() != "" || c != nil { // no other type can be the first to recur
		p.open = append(slices.Clip(p.open), t)
	}
	if c != nil {
		return p.converted(c, name, own)
	}
	return p.unconverted(t, name, own)
}

func (p Planner) describe(t reflect.Type) *description { return p.Mapping.describe(t, p.Direction) }

// kinds has the script's kind for each form that has just one.
var kinds = map[form]types.Kind{
	unitForm: types.Unit, boolForm: types.Bool, intForm: types.Int, uintForm: types.Int, floatForm: types.Float,
	stringForm: types.String, textForm: types.String, timeForm: types.Time, decimalForm: types.Decimal,
	marshalForm: types.Json, dynamicForm: types.Json, listForm: types.List, mapForm: types.Map, pointerForm: types.Option,
}

const notStar = "so it cannot be labelled *: only a grail.Labeled brings its label at run time"

// unconverted plans t by its own form.
func (p Planner) unconverted(t reflect.Type, name string, own label.Gradual) (_ *Plan, err error) {
	desc := p.describe(t)
	switch {
	case desc.form == labeledForm:
		return p.labeled(t, name, own.Floor())
	case own == label.Star:
		return nil, refusal(t, name, notStar)
	case desc.form == noForm:
		return nil, unsupportedType(t, name, desc.unsupported)
	}
	p.around = p.around.Join(own.Floor())
	plan := p.start(t, desc.form, name)
	switch desc.form {
	case structForm:
		return p.record(plan, name, own)
	case listForm, mapForm, pointerForm:
		return p.container(plan, name, own)
	case enumForm, unionForm, oneofForm:
		return p.variant(plan, name, own)
	case textForm, marshalForm:
		err = p.enclose(plan, name, label.Low)
	}
	plan.Type = types.NewBase(kinds[desc.form], own)
	return plan, err
}

// start returns a plan for t that is still to be given its type and its parts.
func (p Planner) start(t reflect.Type, f form, name string) *Plan {
	return &Plan{
		form: f, goType: t, mapping: p.Mapping, step: name[p.stepFrom:], allowed: p.around, lenient: p.Lenient,
		foreign:   f != dynamicForm && (f == convertForm || t == numberType || isBytes(t) || marshalsItself(t) || f == unitForm || p.Mapping.Unions[t] != nil),
		plainJSON: f == dynamicForm && isAny(t) && !p.Mapping.convertsPlainJSON(),
	}
}

// container completes the plan for a list, a map or a pointer.
func (p Planner) container(plan *Plan, name string, own label.Gradual) (_ *Plan, err error) {
	t := plan.goType
	if plan.form == mapForm {
		if plan.key, err = p.keys(t, name); err != nil {
			return nil, err
		}
	}
	if plan.form != pointerForm {
		name += "[]"
		p.stepFrom = len(name)
	}
	if plan.elem, err = p.part(t, t.Elem(), name, own); err != nil {
		return nil, err
	}
	plan.Type = types.NewContainer(kinds[plan.form], plan.elem.Type, own)
	return plan, nil
}

// part plans t, which is a field or the items of whole. It is a Json if a type contains itself
// by way of it.
func (p Planner) part(whole, t reflect.Type, name string, own label.Gradual) (*Plan, error) {
	plan, err := p.plan(t, name, own)
	r, recurs := err.(recursion)
	if !recurs || whole.Kind() == reflect.Pointer || r.to != whole && r.to.Kind() == reflect.Struct && p.describe(r.to).convert == nil {
		return plan, err
	}
	if own == label.Star {
		return nil, refusal(t, name, notStar)
	}
	p.around = p.around.Join(own.Floor())
	plan = p.start(t, dynamicForm, name)
	plan.Type = types.NewBase(types.Json, own)
	if p.Direction == FromScript || p.deferred {
		return plan, nil
	}
	switch inside := p.Mapping.contentsOf(t, p.Tags); {
	case inside.visibleLabels.FlowsTo(p.around):
		return plan, nil
	case inside.badTag != nil:
		return nil, fmt.Errorf("%s %w", name, inside.badTag)
	default:
		return nil, p.lost(t, name, "which contains itself and so is one Json", inside.visibleLabels)
	}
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
	if own := elem.Type.Label().Floor(); !own.FlowsTo(least) { // The tag on an embedded time can raise it.
		return nil, p.lost(t, name, "which brings a label of its own", own)
	}
	return &Plan{Type: elem.Type.At(label.Star), form: labeledForm, goType: t, elem: elem, mapping: p.Mapping}, nil
}

// converted plans a type that has a Converter.
func (p Planner) converted(c *Converter, name string, own label.Gradual) (*Plan, error) {
	if c.Funcs[p.Direction] == nil {
		return nil, refusal(c.Type, name, noConversion)
	}
	if c.standard { // It makes one value of a struct's fields, such as an embedded time, so their tags apply to that.
		for _, f := range p.describe(c.Type).fields {
			tagged, err := p.labelOf(&f, own)
			if err != nil {
				return nil, fmt.Errorf("%s.%s has a struct tag that %w", name, f.Name, err)
			}
			own = own.Join(tagged)
		}
	}
	planVia := p.plan
	if c.Via == c.Type {
		planVia = p.unconverted
	}
	elem, err := planVia(c.Via, name, own)
	if u, isUnsupported := err.(unsupported); isUnsupported && !c.standard {
		err = fmt.Errorf("%v; that is what a Convert makes of %v", u, c.Type) // the host meant it to be there
	}
	if err != nil {
		return nil, err
	}
	p.around = p.around.Join(own.Floor())
	plan := p.start(c.Type, convertForm, name)
	plan.Type, plan.elem, plan.convert = elem.Type, elem, c
	if c.standard {
		return plan, nil
	}
	return plan, p.enclose(plan, name, elem.Type.Floor())
}

const noConversion = "whose Convert has no function for this direction"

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
	if p.adaptation != nil {
		narrow.adaptation = p.adaptation.narrow(p.Type, layout)
	}
	narrow.cases = slices.Clone(p.cases)
	for i, c := range narrow.cases {
		if c.payload != nil {
			narrow.cases[i].payload = c.payload.Narrow(layout)
		}
	}
	narrow.flat = p.form == structForm
	for _, f := range p.fields {
		if layout.Keeps(f.name) {
			narrow.flat = narrow.flat && len(f.index) == 1 && f.plan.IsScalar()
			f.plan = f.plan.Narrow(layout)
			narrow.fields = append(narrow.fields, f)
		}
	}
	return &narrow
}

// IsScalar reports whether p takes a Go boolean, signed integer, float or string as it is.
func (p *Plan) IsScalar() bool {
	return p.form == boolForm || p.form == intForm || p.form == floatForm || p.form == stringForm
}

// Reads returns the join of the labels of all that the host's own code can read while p converts a value.
// A run has received those, whether or not the script sees the parts that have them.
func (p *Plan) Reads() label.Label {
	l := p.reads
	if p.adaptation != nil {
		l |= p.adaptation.own.reads
	}
	for _, f := range p.fields {
		l |= f.plan.Reads()
	}
	for payload := range p.payloads {
		l |= payload.Reads()
	}
	if p.key != nil {
		l |= p.key.Reads()
	}
	if p.elem != nil {
		l |= p.elem.Reads()
	}
	return l
}
