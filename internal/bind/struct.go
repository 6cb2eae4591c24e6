package bind

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A field is one of a struct that scripts see.
type field struct {
	name  string
	key   value.Value // the name, as a String
	index []int
	plan  *Plan
	json  jsonField
}

// A LeftOut is a field that scripts do not see, since it has no script type.
type LeftOut struct {
	// Record is the type that would have had it.
	Record types.Type
	// Path leads to it from the declaration, and ends in its Name.
	Path, Name, Why string
}

// LeftOut returns all such fields in p.
func (p *Plan) LeftOut() []LeftOut {
	all := slices.Clip(p.leftOut)
	for _, f := range p.fields {
		all = append(all, f.plan.LeftOut()...)
	}
	for payload := range p.payloads {
		all = append(all, payload.LeftOut()...)
	}
	if p.elem != nil {
		all = append(all, p.elem.LeftOut()...)
	}
	return all
}

// A member is a field of a struct, or of one that it embeds, before it is planned.
type member struct {
	name   string
	tagged bool // whether it hides the untagged fields beside it, as in package json
	index  []int
	goType reflect.Type
	label  label.Gradual
}

// visible returns the members that no other hides, by name. As in Go, a field hides
// those of its name that are embedded more deeply. It returns apart the names that
// this leaves with several members.
func visible(all []member) (members []member, ambiguous []string) {
	rank := func(m member) int {
		if m.tagged {
			return 2 * len(m.index)
		}
		return 2*len(m.index) + 1
	}
	slices.SortStableFunc(all, func(m, n member) int { return cmp.Or(strings.Compare(m.name, n.name), rank(m)-rank(n)) })
	for i, m := range all {
		switch {
		case i > 0 && all[i-1].name == m.name:
		case i+1 < len(all) && all[i+1].name == m.name && rank(all[i+1]) == rank(m):
			ambiguous = append(ambiguous, m.name)
		default:
			members = append(members, m)
		}
	}
	return members, ambiguous
}

func (p Planner) record(plan *Plan, name string, own label.Gradual) (*Plan, error) {
	t := plan.goType
	all, err := p.members([]reflect.Type{t}, name, own, label.Low, nil)
	if err != nil {
		return nil, err
	}
	members, ambiguous := visible(all)
	switch {
	case len(all) == 0:
		return nil, unsupportedType(t, name, "which has no exported fields")
	case slices.Contains(ambiguous, source.RestField):
		return nil, fmt.Errorf("%s has two fields for its other members", name)
	case ambiguous != nil && p.Direction == FromScript:
		return nil, fmt.Errorf("%s has two fields called %s", name, source.FieldName(ambiguous[0]))
	}
	leaveOut := func(field, why string) {
		plan.leftOut = append(plan.leftOut, LeftOut{Path: name + "." + source.FieldName(field), Name: field, Why: why})
	}
	for _, field := range ambiguous {
		leaveOut(field, fmt.Sprintf("is the name of two fields of the Go type %v", t))
	}
	var fields []types.Field
	for _, m := range members {
		path := name + "." + source.FieldName(m.name)
		if p.Direction == FromScript && !settable(t, m.index) {
			return nil, fmt.Errorf("%s is behind an embedded pointer that is not exported, so it cannot be set", path)
		}
		var part *Plan
		if m.name == source.RestField {
			part, err = p.rest(t, m, name)
		} else {
			part, err = p.part(t, m.goType, path, m.label)
		}
		if u, isUnsupported := err.(unsupported); isUnsupported && p.Direction == ToScript {
			leaveOut(m.name, u.why)
			continue
		} else if err != nil {
			return nil, err
		}
		f := field{name: m.name, key: constantText(m.name), index: m.index, plan: part}
		plan.fields, fields = append(plan.fields, f), append(fields, types.Field{Name: m.name, Type: part.Type})
	}
	if fields == nil {
		return nil, unsupported{name, fmt.Sprintf("has the Go type %v, which has no field to show: %s %s", t, plan.leftOut[0].Path, plan.leftOut[0].Why)}
	}
	plan.Type = types.NewRecord(fields, own)
	plan.compareWithJSON(p.describe(t))
	for i := range plan.leftOut {
		plan.leftOut[i].Record = plan.Type
	}
	return plan, nil
}

// settable reports whether each pointer on the way to a field of t can be set.
func settable(t reflect.Type, index []int) bool {
	for n := 1; n < len(index); n++ {
		if f := t.FieldByIndex(index[:n]); f.Type.Kind() == reflect.Pointer && !f.IsExported() {
			return false
		}
	}
	return true
}

// members lists the fields of the last of some structs, each embedded in the one
// before, with those of the structs that it embeds. No record stands for an embedded
// struct to stamp its fields, so a label on it is their least.
func (p Planner) members(structs []reflect.Type, path string, inherited label.Gradual, least label.Label, index []int) (all []member, _ error) {
	for i, f := range p.describe(structs[len(structs)-1]).fields {
		at := append(slices.Clip(index), i)
		own, err := p.labelOf(&f, inherited)
		if err != nil {
			return nil, fmt.Errorf("%s.%s has a struct tag that %w", path, f.Name, err)
		}
		if own == label.Star && isLabeled(f.Type) {
			own = label.Low.Gradual()
		}
		own = own.Join(least.Gradual())
		inner := pointee(f.Type)
		embedded := f.Anonymous && f.name == "" && p.describe(inner).byFields() && p.describe(f.Type).convert == nil
		switch {
		case f.name == source.RestField:
			return nil, fmt.Errorf("%s.%s has a struct tag that gives it a name that no field can have", path, f.Name)
		case f.rest:
			all = append(all, member{name: source.RestField, index: at, goType: f.Type, label: own})
		case embedded && slices.Contains(structs, inner): // its fields are hidden by themselves
		case embedded:
			floor := least
			if own != inherited {
				floor = own.Floor()
			}
			promoted, err := p.members(append(slices.Clip(structs), inner), path, own, floor, at)
			if err != nil {
				return nil, err
			}
			all = append(all, promoted...)
		case f.IsExported() && !f.hiddenByTag():
			all = append(all, member{name: cmp.Or(f.name, f.Name), index: at, goType: f.Type, label: own})
		}
	}
	return all, nil
}

// labelOf returns the label of a field.
func (p Planner) labelOf(f *structField, inherited label.Gradual) (label.Gradual, error) {
	if p.Unlabelled {
		return inherited, f.malformed
	}
	return f.labelUnder(inherited, p.Tags)
}
