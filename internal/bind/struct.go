package bind

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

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
	all, err := p.members([]reflect.Type{plan.goType}, name, own, label.Low, nil)
	if err != nil {
		return nil, err
	}
	members, ambiguous := visible(all)
	switch {
	case len(all) == 0:
		return nil, fmt.Errorf("%s has the Go type %v, which has no exported fields", name, plan.goType)
	case ambiguous != nil:
		return nil, fmt.Errorf("%s has two fields called %s", name, source.FieldName(ambiguous[0]))
	}
	fields := make([]types.Field, len(members))
	for i, m := range members {
		path := name + "." + source.FieldName(m.name)
		if p.Direction == FromScript && !settable(plan.goType, m.index) {
			return nil, fmt.Errorf("%s is behind an embedded pointer that is not exported, so it cannot be set", path)
		}
		part, err := p.Plan(m.goType, path, m.label)
		if err != nil {
			return nil, err
		}
		plan.fields, fields[i] = append(plan.fields, field{m.name, m.index, part}), types.Field{Name: m.name, Type: part.Type}
	}
	plan.form, plan.Type = structForm, types.NewRecord(fields, own)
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

// pointee returns the type that t points to, or t if it is no pointer.
func pointee(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// members lists the fields of the last of some structs, each embedded in the one
// before, with those of the structs that it embeds. No record stands for an embedded
// struct to stamp its fields, so a label on it is their least.
func (p Planner) members(structs []reflect.Type, path string, inherited label.Gradual, least label.Label, index []int) (all []member, _ error) {
	t := structs[len(structs)-1]
	for i := range t.NumField() {
		f, at := t.Field(i), append(slices.Clip(index), i)
		name, own, err := p.tag(f, inherited)
		if err != nil {
			return nil, fmt.Errorf("%s.%s has a struct tag that %w", path, f.Name, err)
		}
		if own == label.Star && isLabeled(f.Type) {
			own = label.Low.Gradual()
		}
		own = own.Join(least.Gradual())
		inner := pointee(f.Type)
		switch embedded := f.Anonymous && name == "" && inner.Kind() == reflect.Struct && !isText(inner, p.Direction) && !p.bringsLabel(inner); {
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
		case f.IsExported() && name != "-":
			all = append(all, member{name: cmp.Or(name, f.Name), index: at, goType: f.Type, label: own})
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
	case !labelled && strings.Contains(string(f.Tag), "label="):
		return "", 0, errors.New("has a label outside its grail key" + form)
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
