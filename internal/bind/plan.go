// Package bind converts between Go or JSON data and script values. Its errors
// name the path to a value, and never its content.
package bind

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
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
	fields []field     // by name
	least  label.Label // of a labelled value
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

	open []reflect.Type // the types being planned, to notice recursion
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
	p.open = append(slices.Clip(p.open), t)
	if isLabeled(t) {
		return p.labeled(t, name, own.Floor())
	}
	if own == label.Star {
		return refuse("so it cannot be labelled *: only a grail.Labeled brings its label at run time")
	}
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

	if isText(t) {
		switch {
		case !reflect.PointerTo(t).Implements([...]reflect.Type{marshaler, unmarshaler}[p.Direction]):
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
		return container(mapForm, types.Map, "[]")
	case reflect.Struct:
		if t.NumField() == 0 {
			return base(unitForm, types.Unit)
		}
		return p.record(plan, name, own)
	}
	return refuse("which no script type can stand for")
}

var (
	marshaler   = reflect.TypeFor[encoding.TextMarshaler]()
	unmarshaler = reflect.TypeFor[encoding.TextUnmarshaler]()
)

// isText reports whether t converts by its text methods. A struct that only
// embeds such a type among other fields does not: they would be lost.
func isText(t reflect.Type) bool {
	if pt := reflect.PointerTo(t); !pt.Implements(marshaler) && !pt.Implements(unmarshaler) {
		return false
	}
	for i := 0; t.Kind() == reflect.Struct && t.NumField() > 1 && i < t.NumField(); i++ {
		if f := t.Field(i); f.Anonymous && (f.Type.Implements(marshaler) || reflect.PointerTo(f.Type).Implements(marshaler)) {
			return false
		}
	}
	return true
}

func hasLabels(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Slice, reflect.Array, reflect.Pointer, reflect.Map:
		return hasLabels(t.Elem(), seen)
	case reflect.Struct:
		for i := range t.NumField() {
			if f := t.Field(i); strings.Contains(f.Tag.Get("grail"), "label=") || hasLabels(f.Type, seen) {
				return true
			}
		}
	}
	return isLabeled(t)
}

func isLabeled(t reflect.Type) bool {
	return t.PkgPath() == "github.com/grail-lang/grail" && strings.HasPrefix(t.Name(), "Labeled[")
}

func (p Planner) labeled(t reflect.Type, name string, least label.Label) (*Plan, error) {
	if p.Direction != ToScript || p.Unlabelled {
		return nil, fmt.Errorf("%s is a grail.Labeled, which is only for labelled data entering a script", name)
	}
	elem, err := p.Plan(t.Field(0).Type, name, least.Gradual())
	if err != nil {
		return nil, err
	}
	return &Plan{Type: elem.Type.At(label.Star), form: labeledForm, goType: t, elem: elem, least: least}, nil
}

func (p Planner) record(plan *Plan, name string, own label.Gradual) (*Plan, error) {
	all, err := p.fields(plan.goType, name, own, nil)
	if err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%s has the Go type %v, which has no exported fields", name, plan.goType)
	}
	// As in Go, a field hides those of its name that are embedded more deeply.
	slices.SortStableFunc(all, func(f, g field) int {
		return cmp.Or(strings.Compare(f.name, g.name), len(f.index)-len(g.index))
	})
	var fields []types.Field
	for _, f := range all {
		if n := len(fields); n > 0 && fields[n-1].Name == f.name {
			if len(plan.fields[n-1].index) == len(f.index) {
				return nil, fmt.Errorf("%s has two fields called %s", name, source.FieldName(f.name))
			}
			continue
		}
		plan.fields, fields = append(plan.fields, f), append(fields, types.Field{Name: f.name, Type: f.plan.Type})
	}
	plan.form, plan.Type = structForm, types.NewRecord(fields, own)
	return plan, nil
}

// fields lists the fields of the struct t, with those of embedded structs.
func (p Planner) fields(t reflect.Type, path string, inherited label.Gradual, index []int) (all []field, _ error) {
	for i := range t.NumField() {
		f, at := t.Field(i), append(slices.Clip(index), i)
		name, own, err := p.tag(f, inherited)
		if err != nil {
			return nil, fmt.Errorf("the struct tag of %s.%s %w", path, f.Name, err)
		}
		inner := f.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		switch embedded := f.Anonymous && name == "" && inner.Kind() == reflect.Struct && !isText(inner) && !isLabeled(inner); {
		case embedded && (slices.Contains(p.open, inner) || inner != f.Type && !f.IsExported() && p.Direction == FromScript):
			return nil, fmt.Errorf("%s embeds %v, which contains itself or cannot be set", path, f.Type)
		case embedded:
			within := p
			within.open = append(slices.Clip(p.open), inner)
			promoted, err := within.fields(inner, path, own, at)
			if err != nil {
				return nil, err
			}
			all = append(all, promoted...)
		case f.IsExported() && name != "-":
			name = cmp.Or(name, f.Name)
			plan, err := p.Plan(f.Type, path+"."+source.FieldName(name), own)
			if err != nil {
				return nil, err
			}
			all = append(all, field{name, at, plan})
		}
	}
	return all, nil
}

// tag reads `grail:"name,label=…"`. It is strict, since a tag that went unread
// would leave a secret at the label around it.
func (p Planner) tag(f reflect.StructField, inherited label.Gradual) (name string, own label.Gradual, _ error) {
	const form = `: write it as grail:"name,label=tag"`
	text, tagged := f.Tag.Lookup("grail")
	if !tagged && strings.Contains(strings.ToLower(string(f.Tag)), "grail:") {
		return "", 0, errors.New("is malformed" + form)
	}
	name, option, _ := strings.Cut(text, ",")
	written, labelled := strings.CutPrefix(strings.TrimSpace(option), "label=")
	_, namesLabel := p.Tags.Lookup(name)
	switch {
	case strings.Contains(name, "="), option != "" && !labelled:
		return "", 0, errors.New("has an option that is misplaced or unknown" + form)
	case namesLabel && !labelled && !p.Unlabelled && !strings.EqualFold(name, f.Name):
		return "", 0, fmt.Errorf("gives the label %s as a name%s", name, form)
	}
	if name == "" {
		name, _, _ = strings.Cut(f.Tag.Get("json"), ",")
		if name == "-" && tagged { // hidden from JSON, but meant for scripts
			name = ""
		}
	}
	if !labelled || p.Unlabelled {
		return name, inherited, nil
	}
	own, err := ParseLabel(written, p.Tags)
	if err != nil {
		return "", 0, fmt.Errorf("is wrong: %w", err)
	}
	return name, own, nil
}

// ParseLabel reads a label as a host writes it: as in a script, but the braces
// around several tags are optional.
func ParseLabel(text string, tags label.Tags) (label.Gradual, error) {
	switch text = strings.TrimSpace(text); {
	case text == "":
		return 0, errors.New("the label is missing")
	case text == "*":
		return label.Star, nil
	case text[0] == '{' && text[len(text)-1] == '}':
		text = text[1 : len(text)-1]
	}
	joined := label.Low
	for more := text != ""; more; {
		var name string
		name, text, more = strings.Cut(text, ",")
		tag, ok := tags.Lookup(strings.TrimSpace(name))
		if !ok {
			return 0, fmt.Errorf("the policy has no tag %q", strings.TrimSpace(name))
		}
		joined |= tag
	}
	return joined.Gradual(), nil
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
