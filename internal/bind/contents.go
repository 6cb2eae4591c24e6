package bind

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// Some Go values enter a script in one piece: as text, as a Json, or as whatever a Convert makes of
// them. The code that does so can read any part of the value, and knows nothing of labels. This file
// finds what such a value contains, so that no label is lost and nothing hidden is shown.

// The contents of a Go type, or of a value, are what code could find anywhere inside it.
type contents struct {
	// labels is the join of the labels in struct tags, and of those that a Convert gives to a part.
	// In a type, a grail.Labeled counts as high.
	labels label.Label
	// visibleLabels is the join of the labels in the tags of the fields that scripts see.
	visibleLabels label.Label
	// labelled is set if there is any label at all, even low.
	labelled bool
	// interfaces is set if an interface can be reached through exported fields. Only a value can then
	// show the rest.
	interfaces bool
	// hiddenByGrail and hiddenByJSON are set if a field is hidden by that kind of tag.
	hiddenByGrail, hiddenByJSON bool
	// exposed is the name of a field that is hidden from scripts, but that package json would write.
	exposed string
	// open is set if there is an open struct. Package json would not leave out the keys that name its fields.
	open bool
	// converted is a type with a Convert, which package json would write without it.
	converted reflect.Type
	// convertedBack is the same for a Convert's other direction.
	convertedBack reflect.Type
	// badTag describes the first struct tag that is wrong.
	badTag error
}

// A reach says who can get to a part of a value.
type reach struct {
	exported bool // Code in any package can.
	written  bool // No tag on the way tells package json to leave it out.
	visible  bool // A script can.
}

// addField notes what the tags of a field say, and returns who can reach it.
func (c *contents) addField(f *structField, outer reach, tags label.Tags) reach {
	r := reach{
		exported: outer.exported && f.reachable(),
		written:  outer.written && !f.skippedByJSON(),
		visible:  outer.visible && f.reachable() && !f.hiddenByTag(),
	}
	own, err := f.labelUnder(low, tags)
	if err != nil && c.badTag == nil {
		c.badTag = fmt.Errorf("has a field %s inside it with a struct tag that %w", f.Name, err)
	}
	if err != nil { // It may have been meant to give any label.
		own = label.High.Gradual()
	}
	c.labels |= own.Floor()
	c.labelled = c.labelled || f.labelled || f.malformed != nil
	if r.visible {
		c.visibleLabels |= own.Floor()
	}
	c.open = c.open || f.rest && outer.written
	c.hiddenByGrail = c.hiddenByGrail || f.grailName == "-"
	c.hiddenByJSON = c.hiddenByJSON || f.hiddenByTag() && f.grailName != "-"
	if f.grailName == "-" && f.reachable() && r.written {
		c.exposed = cmp.Or(c.exposed, f.Name)
	}
	return r
}

// addSecrets notes the labels and the hidden fields of a part that no marshaler would write.
func (c *contents) addSecrets(part *contents) {
	c.labels |= part.labels
	c.labelled = c.labelled || part.labelled
	c.hiddenByGrail = c.hiddenByGrail || part.hiddenByGrail
	c.hiddenByJSON = c.hiddenByJSON || part.hiddenByJSON
}

// readBy returns a label for all that the host's code could learn from the contents, when it converts
// them in the given form. Whether and how that code fails can depend on any of it. A hidden field has
// no label, and is for nobody to see, so it counts as high. A marshaler often tags the fields that it
// writes by hand with json:"-", so that tag counts only for a Convert.
func (c *contents) readBy(f form) label.Label {
	if c.hiddenByGrail || c.hiddenByJSON && f == convertForm {
		return label.High
	}
	return c.labels
}

// contentsOf returns what is inside t. It leaves out what t's own Convert gives.
func (m *Mapping) contentsOf(t reflect.Type, tags label.Tags) *contents {
	if cached, ok := m.contents.Load(t); ok {
		return cached.(*contents)
	}
	s := &typeSearch{mapping: m, tags: tags, seen: map[reachedType]bool{}}
	s.parts(t, reach{exported: true, written: true, visible: true})
	m.contents.Store(t, &s.contents)
	return &s.contents
}

// contentsWithConvert returns the labels and hidden fields inside t, and in what its Convert gives.
func (m *Mapping) contentsWithConvert(t reflect.Type, tags label.Tags) *contents {
	return m.contentsOf(reflect.SliceOf(t), tags)
}

// A typeSearch gathers the contents of a type.
type typeSearch struct {
	contents
	mapping *Mapping
	tags    label.Tags
	seen    map[reachedType]bool
}

type reachedType struct {
	goType reflect.Type
	reach  reach
}

// visit adds t, which is a part of the type that is being searched.
func (s *typeSearch) visit(t reflect.Type, r reach) {
	if s.seen[reachedType{t, r}] {
		return
	}
	s.seen[reachedType{t, r}] = true
	c := s.mapping.describe(t, ToScript).hostConverter()
	// A method can write an unexported field too. But many types keep a string or a time there for their own use.
	inJSON := r.written && (r.exported || !isStandard(t))
	if c != nil && c.Funcs[FromScript] != nil && inJSON && s.convertedBack == nil {
		s.convertedBack = t
	}
	if c != nil && c.Funcs[ToScript] != nil {
		if inJSON && s.converted == nil {
			s.converted = t
		}
		s.visit(c.Via, reach{})
	}
	s.parts(t, r)
}

// standardPackages has the first part of the path of each package in Go's library that has types for data.
var standardPackages = strings.Fields("bytes container crypto database encoding errors io log math net os regexp strings sync time unique")

// isStandard reports whether t is built into Go, or is from its library.
func isStandard(t reflect.Type) bool {
	first, _, _ := strings.Cut(pointee(t).PkgPath(), "/")
	return first == "" || slices.Contains(standardPackages, first)
}

// parts adds what is inside t.
func (s *typeSearch) parts(t reflect.Type, r reach) {
	switch t.Kind() {
	case reflect.Interface:
		s.interfaces = s.interfaces || r.exported
		if u := s.mapping.Unions[t]; u != nil {
			for _, c := range u.cases {
				s.visit(c.Type, r)
			}
		}
	case reflect.Map:
		s.visit(t.Key(), r)
		s.visit(t.Elem(), r)
	case reflect.Slice, reflect.Array, reflect.Pointer:
		s.visit(t.Elem(), r)
	case reflect.Struct:
		if isLabeled(t) {
			s.labels, s.labelled = label.High, true
		}
		fields := s.mapping.describe(t, ToScript).fields
		for i := range fields {
			s.visit(fields[i].Type, s.addField(&fields[i], r, s.tags))
		}
	}
}

// enclose checks a type that goes into a script by the host's own code, and completes its plan. What
// that code makes has the labels inResult inside it.
func (p Planner) enclose(plan *Plan, name string, inResult label.Label) error {
	t := plan.goType
	if plan.form == textForm && !p.Unlabelled && p.Mapping.contentsOf(t, p.Tags).labelled {
		return refusal(t, name, "which converts as one piece of text, so the labels inside it would be lost")
	}
	if p.Direction == FromScript {
		return p.checkUnmarshaler(plan, name)
	}
	inside := p.Mapping.contentsOf(t, p.Tags)
	plan.vetted = inside.interfaces
	plan.reads = p.Mapping.contentsWithConvert(t, p.Tags).readBy(plan.form)
	by := map[form]string{textForm: "its own text", marshalForm: "its own JSON", convertForm: "a Convert"}[plan.form]
	if plan.form != textForm {
		plan.inside = inside.labels &^ inResult
	}
	switch {
	case plan.form == marshalForm && inside.exposed != "":
		return refusal(t, name, fmt.Sprintf(`whose own JSON could show the hidden field %s: tag that json:"-" too, or use Convert`, inside.exposed))
	case plan.form == marshalForm && inside.open:
		return refusal(t, name, "whose own JSON could show a hidden field among the other members of an open struct inside it: use Convert")
	case plan.form != textForm && inside.badTag != nil:
		return fmt.Errorf("%s %w", name, inside.badTag)
	case !p.deferred && !plan.inside.FlowsTo(p.around):
		return p.lost(t, name, "which converts by "+by, inside.labels)
	case plan.form != convertForm && inside.converted != nil:
		return unsupportedType(t, name, fmt.Sprintf("which converts by %s and so would skip the Convert of the %v inside it: give it a Convert too", by, inside.converted))
	}
	return nil
}

// checkUnmarshaler refuses a type whose UnmarshalJSON would let a script set what the plan keeps from it.
func (p Planner) checkUnmarshaler(plan *Plan, name string) error {
	if plan.form != marshalForm {
		return nil
	}
	// The plan of a result has no tags, so what this search finds is not kept for other plans.
	s := &typeSearch{mapping: p.Mapping, tags: p.Tags, seen: map[reachedType]bool{}}
	s.parts(plan.goType, reach{exported: true, written: true})
	switch {
	case s.exposed != "":
		return refusal(plan.goType, name, fmt.Sprintf(`whose UnmarshalJSON could set the hidden field %s: tag that json:"-" too, or use Convert`, s.exposed))
	case s.open:
		return refusal(plan.goType, name, "whose UnmarshalJSON could put a hidden field among the other members of an open struct inside it: use Convert")
	case s.convertedBack != nil:
		return refusal(plan.goType, name, fmt.Sprintf("whose UnmarshalJSON would skip the Convert of the %v inside it: give it a Convert too", s.convertedBack))
	}
	return nil
}

func (p Planner) lost(t reflect.Type, name, why string, inside label.Label) error {
	return refusal(t, name, fmt.Sprintf("%s at %s, so the label %s inside it would be lost: raise its own label",
		why, p.Tags.Format(p.around.Gradual()), p.Tags.Format(inside.Gradual())))
}

func tooSecret(in reflect.Type) *Error {
	return errorf("has a part whose label does not flow to its own, in a %v", in)
}

// vet checks a value that is about to be given to the host's own code. It also counts all that the code
// can read as received by the run, so that an error that depends on it is concealed.
func (im *Importer) vet(p *Plan, v reflect.Value) *Error {
	allowed := p.allowed | im.around
	if !p.inside.FlowsTo(allowed) {
		return tooSecret(p.goType)
	}
	im.Seen |= p.reads
	if !p.vetted {
		return nil
	}
	s := &valueSearch{Importer: im, mapping: p.mapping, allowed: allowed | p.Type.Floor(), seen: map[visit]bool{}}
	s.parts(v, reach{exported: true, written: true}, 0)
	if s.refused {
		return tooSecret(p.goType)
	}
	im.Seen |= s.readBy(p.form)
	switch {
	case p.form == marshalForm && (s.exposed != "" || s.open):
		return errorf("has a hidden field that the JSON of a %v could show", p.goType)
	case p.form != convertForm && s.converted != nil:
		return errorf("has a part with a Convert, which the methods of a %v would skip", p.goType)
	}
	return nil
}

// A valueSearch gathers the contents of a value that has interfaces in it. It keeps to exported
// fields, since a lock may guard the others, and takes the word of their types for those. It does not
// look inside a part whose label is not allowed, so that what it costs says nothing of that part.
type valueSearch struct {
	contents
	*Importer
	mapping *Mapping
	allowed label.Label
	seen    map[visit]bool
	// refused is set if there is a label that does not flow to allowed, or the value is too deep to tell.
	refused bool
}

// A visit is a pointer, a map or a slice that has been followed.
type visit struct {
	goType  reflect.Type
	address uintptr
	length  int
	reach   reach
}

// allows notes a label, and reports whether what has it may be searched.
func (s *valueSearch) allows(l label.Label) bool {
	s.labels |= l
	s.refused = s.refused || !l.FlowsTo(s.allowed)
	return l.FlowsTo(s.allowed)
}

// visit adds v, which is a part of the value that is being searched.
func (s *valueSearch) visit(v reflect.Value, r reach, depth int) {
	if !v.IsValid() {
		return
	}
	if c := s.mapping.Converters[v.Type()]; c != nil && c.Funcs[ToScript] != nil {
		given := s.mapping.contentsWithConvert(c.Via, s.Tags)
		s.addSecrets(given)
		if r.written {
			s.converted = v.Type()
		}
		if !s.allows(given.labels) {
			return
		}
	}
	s.parts(v, r, depth+1)
}

// parts adds what is inside v.
func (s *valueSearch) parts(v reflect.Value, r reach, depth int) {
	s.Runtime.Step(8)
	if depth > 4*value.MostJSONDepth {
		s.refused = true
		return
	}
	if s.met(v, r) {
		return
	}
	switch t := v.Type(); t.Kind() {
	case reflect.Pointer, reflect.Interface:
		s.visit(v.Elem(), r, depth)
	case reflect.Slice, reflect.Array:
		for i := 0; i < v.Len() && !s.isScalar(t.Elem()); i++ {
			s.visit(v.Index(i), r, depth)
		}
	case reflect.Map:
		if s.isScalar(t.Key()) && s.isScalar(t.Elem()) {
			return
		}
		for key, x := range v.Seq2() { // Every entry is visited, so that the cost does not depend on Go's order.
			s.visit(key, r, depth)
			s.visit(x, r, depth)
		}
	case reflect.Struct:
		s.fields(v, r, depth)
	}
}

func (s *valueSearch) fields(v reflect.Value, outer reach, depth int) {
	if isLabeled(v.Type()) {
		l, err := s.labelOf(v)
		if err != nil {
			l = label.High
			s.refused = true
		}
		if !s.allows(l) {
			return
		}
	}
	fields := s.mapping.describe(v.Type(), ToScript).fields
	for i := range fields {
		s.Runtime.Step(4)
		f := &fields[i]
		var own contents
		r := own.addField(f, outer, s.Tags)
		if !r.exported {
			own.addSecrets(s.mapping.contentsWithConvert(f.Type, s.Tags))
		}
		s.addSecrets(&own)
		s.exposed, s.open = cmp.Or(s.exposed, own.exposed), s.open || own.open
		if s.allows(own.labels) && r.exported {
			s.visit(v.Field(i), r, depth)
		}
	}
}

// isScalar reports whether the values of t have nothing inside them, and no Convert.
func (s *valueSearch) isScalar(t reflect.Type) bool {
	return (t.Kind() <= reflect.Complex128 || t.Kind() == reflect.String) && s.mapping.Converters[t] == nil
}

// met reports whether v is a pointer, a map or a slice that was followed before.
func (s *valueSearch) met(v reflect.Value, r reach) bool {
	k := v.Kind()
	if k != reflect.Pointer && k != reflect.Map && k != reflect.Slice {
		return false
	}
	at := visit{goType: v.Type(), address: v.Pointer(), reach: r}
	if k == reflect.Slice {
		at.length = v.Len()
	}
	if s.seen[at] {
		return true
	}
	s.Runtime.Charge(96)
	s.seen[at] = true
	return false
}
