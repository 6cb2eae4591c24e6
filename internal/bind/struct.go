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

func (p Planner) record(plan *Plan, name string, own label.Gradual) (*Plan, error) {
	all, err := p.fields(plan.goType, name, own, label.Low, nil)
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

// fields lists the fields of the struct t, with those of embedded structs. No
// record stands for an embedded struct to stamp its fields, so a label on it is
// their least.
func (p Planner) fields(t reflect.Type, path string, inherited label.Gradual, least label.Label, index []int) (all []field, _ error) {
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
			floor := least
			if own != inherited {
				floor = own.Floor()
			}
			promoted, err := within.fields(inner, path, own, floor, at)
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
