// Package bind converts between Go or JSON data and script values. Its errors
// name the path to a value, and never its content.
package bind

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Plan says how one Go type converts. It is immutable.
type Plan struct {
	// Type is the script's type for it.
	Type types.Type

	form   form
	goType reflect.Type
	elem   *Plan
	fields []field // by name
	// textKeys is set if the keys of a map go through UnmarshalText.
	textKeys bool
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
)

type field struct {
	name  string
	index []int
	plan  *Plan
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
	// Unlabelled ignores struct tags' labels, for data whose labels are not declared.
	Unlabelled bool

	around label.Label    // the join of the labels of the containers around the type
	open   []reflect.Type // the types being planned, to notice recursion
}

// Plan plans the type t, for the thing with the given name, at the label own.
// Parts of t inherit own unless a struct tag gives another.
func (p Planner) Plan(t reflect.Type, name string, own label.Gradual) (*Plan, error) {
	refuse := func(format string, args ...any) (*Plan, error) {
		return nil, fmt.Errorf("%s has the Go type %v, %s", name, t, fmt.Sprintf(format, args...))
	}
	if slices.Contains(p.open, t) {
		return refuse("which contains itself: its values could be cyclic, and scripts have no recursive types")
	}
	if p.Unlabelled && p.Direction == ToScript && hasLabels(t, map[reflect.Type]bool{}) {
		return refuse("which has labels, but the result of a pure function has only those of its arguments")
	}
	p.open = append(slices.Clip(p.open), t)
	if p.bringsLabel(t) {
		return p.labeled(t, name, own.Floor())
	}
	if own == label.Star {
		return refuse("so it cannot be labelled *: only a grail.Labeled brings its label at run time")
	}
	p.around = p.around.Join(own.Floor())
	plan := &Plan{goType: t}
	base := func(f form, k types.Kind) (*Plan, error) {
		plan.form, plan.Type = f, types.NewBase(k, own)
		return plan, nil
	}
	container := func(f form, k types.Kind, step string) (_ *Plan, err error) {
		if plan.elem, err = p.Plan(t.Elem(), name+step, own); err != nil {
			return nil, err
		}
		plan.form, plan.Type = f, types.NewContainer(k, plan.elem.Type, own)
		return plan, nil
	}

	if isText(t, p.Direction) {
		switch {
		case !reflect.PointerTo(t).Implements(textInterfaces[p.Direction]):
			return refuse("which converts as text, but not in this direction")
		case !p.Unlabelled && hasLabels(t, map[reflect.Type]bool{}):
			return refuse("which converts as one piece of text, so the labels inside it would be lost")
		}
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
		if t.Key().Kind() != reflect.String {
			return refuse("but the keys of a script's maps are strings")
		}
		plan.textKeys = p.Direction == FromScript && reflect.PointerTo(t.Key()).Implements(textInterfaces[FromScript])
		return container(mapForm, types.Map, "[]")
	case reflect.Struct:
		if t.NumField() == 0 {
			return base(unitForm, types.Unit)
		}
		return p.record(plan, name, own)
	}
	return refuse("which no script type can stand for")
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
	elem, err := p.Plan(t.Field(0).Type, name, least.Gradual())
	if err != nil {
		return nil, err
	}
	return &Plan{Type: elem.Type.At(label.Star), form: labeledForm, goType: t, elem: elem}, nil
}

// Narrow returns the plan that converts only the fields that layout keeps.
func (p *Plan) Narrow(layout value.Layout) *Plan {
	narrow := *p
	narrow.fields = nil
	if p.elem != nil {
		narrow.elem = p.elem.Narrow(layout)
	}
	for _, f := range p.fields {
		if layout.Keeps(f.name) {
			f.plan = f.plan.Narrow(layout)
			narrow.fields = append(narrow.fields, f)
		}
	}
	return &narrow
}
