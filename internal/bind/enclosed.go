package bind

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// This file keeps the labels inside a Go value from being lost when the value becomes one
// piece: a Json, some text, or whatever a Converter makes of it.

// enclose checks a type that goes into a script by the host's own code. What that code makes
// may have the given labels inside it.
func (p Planner) enclose(plan *Plan, name, by string, inResult label.Label) error {
	if p.Direction == FromScript {
		return nil
	}
	if f, found := exposed(plan.goType, map[reflect.Type]bool{}); found && plan.form == marshalForm {
		return refusal(plan.goType, name, fmt.Sprintf(`whose own JSON could show the hidden field %s: tag that json:"-" too, or use Convert`, f))
	}
	inside, err := p.tagged(plan.goType, name, true, map[reflect.Type]bool{})
	plan.inside, plan.vetted = inside&^inResult, showsInterface(plan.goType, map[reflect.Type]bool{})
	if err == nil && !p.deferred && !plan.inside.FlowsTo(p.around) {
		err = p.lost(plan.goType, name, "which converts by "+by, inside)
	}
	return err
}

func (p Planner) lost(t reflect.Type, name, why string, inside label.Label) error {
	return refusal(t, name, fmt.Sprintf("%s at %s, so the label %s inside it would be lost: raise its own label",
		why, p.Tags.Format(p.around.Gradual()), p.Tags.Format(inside.Gradual())))
}

// tagged returns the join of the labels that struct tags give inside t. If opaque is set, t
// converts by code that can read hidden fields too, and would drop the label of a Labeled,
// which therefore counts as high.
func (p Planner) tagged(t reflect.Type, name string, opaque bool, seen map[reflect.Type]bool) (all label.Label, _ error) {
	if seen[t] {
		return label.Low, nil
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Slice, reflect.Array, reflect.Pointer, reflect.Map:
		return p.tagged(t.Elem(), name, opaque, seen)
	case reflect.Struct:
		if opaque && isLabeled(t) {
			return label.High, nil
		}
		for i := range t.NumField() {
			f := t.Field(i)
			called, own, err := p.tag(f, label.Low.Gradual())
			if err != nil {
				return all, fmt.Errorf("%s has a field %s inside it with a struct tag that %w", name, f.Name, err)
			}
			if !opaque && (called == "-" || !f.IsExported() && !f.Anonymous) {
				continue
			}
			inner, err := p.tagged(f.Type, name, opaque, seen)
			if all |= own.Floor() | inner; err != nil {
				return all, err
			}
		}
	}
	return all, nil
}

// hiddenButWritten reports whether a field is hidden from scripts, but not from package json.
func hiddenButWritten(f reflect.StructField) bool {
	name, _, _ := strings.Cut(f.Tag.Get("grail"), ",")
	return name == "-" && (f.IsExported() || f.Anonymous) && f.Tag.Get("json") != "-"
}

// exposed returns the name of such a field inside t.
func exposed(t reflect.Type, seen map[reflect.Type]bool) (name string, found bool) {
	if seen[t] {
		return "", false
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Slice, reflect.Array, reflect.Pointer, reflect.Map:
		return exposed(t.Elem(), seen)
	case reflect.Struct:
		for i := 0; i < t.NumField() && !found; i++ {
			if f := t.Field(i); hiddenButWritten(f) {
				return f.Name, true
			} else if f.Tag.Get("json") != "-" {
				name, found = exposed(f.Type, seen)
			}
		}
	}
	return name, found
}

// showsInterface reports whether an interface can be reached from t through exported fields.
func showsInterface(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Slice, reflect.Array, reflect.Pointer, reflect.Map:
		return showsInterface(t.Elem(), seen)
	case reflect.Struct:
		for i := range t.NumField() {
			if f := t.Field(i); (f.IsExported() || f.Anonymous) && showsInterface(f.Type, seen) {
				return true
			}
		}
	}
	return t.Kind() == reflect.Interface
}

func tooSecret(in reflect.Type) *Error {
	return errorf("has a part whose label does not flow to its own, in a %v", in)
}

// vet checks a value that is about to convert by the host's own code.
func (im *Importer) vet(p *Plan, v reflect.Value) *Error {
	allowed := p.allowed | im.around
	if !p.inside.FlowsTo(allowed) {
		return tooSecret(p.goType)
	}
	if !p.vetted {
		return nil
	}
	search := &vetting{Importer: im, allowed: allowed | p.Type.Floor(), seen: map[visit]bool{}}
	if search.hides(v, 0) {
		return tooSecret(p.goType)
	}
	if search.exposes && p.form == marshalForm {
		return errorf("has a hidden field that the JSON of a %v could show", p.goType)
	}
	return nil
}

// A vetting is a search for labels that do not flow to allowed.
type vetting struct {
	*Importer
	allowed label.Label
	seen    map[visit]bool
	exposes bool // whether it met a field that is hidden, but that package json would write
}

// A visit is a pointer, a map or a slice that has been followed.
type visit struct {
	goType  reflect.Type
	address uintptr
	length  int
}

// hides reports whether v has a label that does not flow to allowed, or is too deep to tell. It
// keeps to exported fields, since a lock may guard the others.
func (im *vetting) hides(v reflect.Value, depth int) (found bool) {
	im.Runtime.Step(8)
	if !v.IsValid() || depth > 4*value.MostJSONDepth {
		return v.IsValid()
	}
	t := v.Type()
	if k := t.Kind(); k == reflect.Pointer || k == reflect.Map || k == reflect.Slice {
		at := visit{t, v.Pointer(), 0}
		if k == reflect.Slice {
			at.length = v.Len()
		}
		if im.seen[at] {
			return false
		}
		im.Runtime.Charge(96)
		im.seen[at] = true
	}
	refuses := func(written string) bool {
		g, err := ParseLabel(written, im.Tags)
		return err != nil || !g.Floor().FlowsTo(im.allowed)
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.Interface:
		return im.hides(v.Elem(), depth+1)
	case reflect.Slice, reflect.Array, reflect.Map:
		if t.Elem().Kind() <= reflect.Complex128 || t.Elem().Kind() == reflect.String {
			return false
		}
		for _, x := range v.Seq2() { // all of them, so that the cost does not depend on Go's order
			found = im.hides(x, depth+1) || found
		}
	case reflect.Struct:
		found = isLabeled(t) && refuses(v.Field(1).String())
		for i := 0; !found && i < t.NumField(); i++ {
			im.Runtime.Step(4)
			f := t.Field(i)
			im.exposes = im.exposes || hiddenButWritten(f)
			_, written, labelled := strings.Cut(f.Tag.Get("grail"), "label=")
			found = labelled && refuses(written) || (f.IsExported() || f.Anonymous) && im.hides(v.Field(i), depth+1)
		}
	}
	return found
}
