package bind

import (
	"errors"
	"fmt"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/grail-lang/grail/label"
)

// This file is the only one that decides what a Go type means. It reads the type's kind, methods
// and struct tags, and the policy's Converts and Unions. Plans, and the search for what a type contains, are
// both made from the descriptions that it gives.

// A description says how one Go type converts in one direction, whatever its label. It is immutable.
type description struct {
	// convert, if it is not nil, takes the place of the form.
	convert *Converter
	form    form
	// unsupported says why the type has no script type, if the form is noForm.
	unsupported string
	// fields has every field of a struct, hidden ones too, in the order of their declaration.
	fields []structField
	// written has the members of a struct that package json writes, in the order of their names.
	written []member
	// dropped has the JSON names that several fields have, so that package json writes none of them.
	dropped []string
}

// A form is a way to convert.
type form uint8

const (
	noForm form = iota
	unitForm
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
	enumForm    // a variant, by its Go value
	unionForm   // a variant, by the Go type in an interface
	oneofForm   // an option of such a variant, which is none for nil
	adaptedForm // by an adaptation to a declared type; no description has this form
)

// A directedType is a Go type and the way that its values go.
type directedType struct {
	goType    reflect.Type
	direction Direction
}

// describe returns the description of t.
func (m *Mapping) describe(t reflect.Type, d Direction) *description {
	if cached, ok := m.descriptions.Load(directedType{t, d}); ok {
		return cached.(*description)
	}
	desc := new(description)
	if t.Kind() == reflect.Struct {
		desc.fields = readFields(t)
		desc.written, desc.dropped = writtenMembers(t)
	}
	desc.form, desc.unsupported = m.formOf(t, d)
	desc.convert = m.Converters[t]
	if desc.convert == nil && m.Standard && !showsHiddenField(t, d, textInterfaces[ToScript]) && !m.convertsPartOf(t) {
		desc.convert = standardConverter(t)
	}
	m.descriptions.Store(directedType{t, d}, desc)
	return desc
}

// convertsPartOf reports whether t has a part with a Convert, which the standard converter for t would skip.
func (m *Mapping) convertsPartOf(t reflect.Type) bool {
	if t == reflect.TypeFor[url.URL]() {
		return m.Converters[reflect.TypeFor[*url.Userinfo]()] != nil || m.Converters[reflect.TypeFor[url.Userinfo]()] != nil
	}
	return isBytes(t) && t.Elem().PkgPath() != "" && (m.Converters[t.Elem()] != nil || m.Unions[t.Elem()] != nil)
}

// hostConverter returns the Converter that the host declared for the type, or nil.
func (d *description) hostConverter() *Converter {
	if d.convert == nil || d.convert.standard {
		return nil
	}
	return d.convert
}

// byFields reports whether the type is a struct that converts field by field.
func (d *description) byFields() bool {
	return d.convert == nil && (d.form == structForm || d.form == unitForm)
}

// writes reports whether package json gives the name to a member of the struct.
func (d *description) writes(name string) bool {
	_, found := slices.BinarySearchFunc(d.written, name, func(m member, name string) int { return strings.Compare(m.name, name) })
	return found || slices.Contains(d.dropped, name)
}

// reads reports whether package json would store the value of a key in the struct. It ignores case.
func (d *description) reads(key string) bool {
	return slices.ContainsFunc(d.written, func(m member) bool { return strings.EqualFold(m.name, key) })
}

// formOf returns the form that t has if it has no Converter. For noForm it also says why.
func (m *Mapping) formOf(t reflect.Type, d Direction) (form, string) {
	asText := isText(t, d) && !showsHiddenField(t, d, textInterfaces[ToScript])
	switch {
	case m.Unions[t] != nil:
		return m.Unions[t].form, ""
	case hasRest(t): // It is likely to have methods that write the other members, which would lose its labels.
		return structForm, ""
	case bringsLabel(t, d):
		return labeledForm, ""
	case isDecimal(t) || m.Standard && t == numberType:
		return decimalForm, ""
	case m.Standard && t == timeType:
		return timeForm, ""
	case m.Standard && isJSON(t, d) && !showsHiddenField(t, d, jsonInterfaces[ToScript]):
		return marshalForm, ""
	case asText && !reflect.PointerTo(t).Implements(textInterfaces[d]):
		return noForm, "which converts as text, but not in this direction"
	case asText:
		return textForm, ""
	}
	switch t.Kind() {
	case reflect.Bool:
		return boolForm, ""
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		return intForm, ""
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		return uintForm, ""
	case reflect.Float32, reflect.Float64:
		return floatForm, ""
	case reflect.String:
		return stringForm, ""
	case reflect.Slice, reflect.Array:
		return listForm, ""
	case reflect.Pointer:
		return pointerForm, ""
	case reflect.Map:
		return mapForm, ""
	case reflect.Struct:
		if t.NumField() == 0 {
			return unitForm, ""
		}
		return structForm, ""
	case reflect.Interface:
		if isAny(t) {
			return dynamicForm, ""
		}
	}
	return noForm, "which no script type can stand for"
}

// isAny reports whether t is an interface that can hold anything.
func isAny(t reflect.Type) bool { return t.Kind() == reflect.Interface && t.NumMethod() == 0 }

// hasRest reports whether t is a struct with a field of its own for the other members.
func hasRest(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && slices.ContainsFunc(readFields(t), func(f structField) bool { return f.rest })
}

// fieldNames returns every name that a field of the last of some structs has, to scripts or to package json. Each
// struct is embedded in the one before. A field that is hidden counts, but the one at the index except does not.
func (m *Mapping) fieldNames(structs []reflect.Type, except []int) (names []string) {
	for i, f := range readFields(structs[len(structs)-1]) {
		var within []int
		if len(except) > 0 && except[0] == i {
			within = except[1:]
		}
		if within != nil && len(within) == 0 {
			continue
		}
		inner := pointee(f.Type)
		embeds := f.Anonymous && inner.Kind() == reflect.Struct
		if embeds && !slices.Contains(structs, inner) {
			names = append(names, m.fieldNames(append(slices.Clip(structs), inner), within)...)
		}
		jsonName, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		promoted := embeds && f.name == "" && m.describe(inner, ToScript).byFields() && m.Converters[f.Type] == nil
		if !promoted && (jsonName == "" || jsonName == "-" || strings.ContainsFunc(jsonName, spoilsJSONName)) {
			names = append(names, f.Name)
		}
		if !f.skippedByJSON() && jsonName != "" {
			names = append(names, jsonName)
		}
		if f.name != jsonName && f.name != "" && !f.hiddenByTag() {
			names = append(names, f.name)
		}
	}
	return names
}

// keyForm returns the form that t has as the key of a map, if it has no Converter.
func (m *Mapping) keyForm(t reflect.Type, d Direction) form {
	if u := m.Unions[t]; u != nil && u.form == enumForm {
		return enumForm
	}
	return keyFormOf(t, d)
}

// keyFormOf is keyForm for a type that the policy says nothing of. The rules are
// those of package json, so a string is taken as it is even if it has a MarshalText.
func keyFormOf(t reflect.Type, d Direction) form {
	zero := reflect.Zero(t)
	switch {
	case d == FromScript && reflect.PointerTo(t).Implements(textInterfaces[FromScript]):
		return textForm
	case t.Kind() == reflect.String:
		return stringForm
	case d == ToScript && t.Kind() != reflect.Interface && t.Implements(textInterfaces[ToScript]):
		if showsHiddenField(pointee(t), d, textInterfaces[ToScript]) {
			return noForm
		}
		return textForm
	case zero.CanInt():
		return intForm
	case zero.CanUint():
		return uintForm
	}
	return noForm
}

// bringsLabel reports whether t converts as a grail.Labeled. A type that is defined from one does
// too, unless it converts as text, which is refused. Coming out of a script, where no label can be
// lost, such a type is the record that it looks like.
func bringsLabel(t reflect.Type, d Direction) bool {
	return isLabeled(t) && (t.PkgPath() == hostPackage || d == ToScript && !isText(t, ToScript))
}

// showsHiddenField reports whether t goes into a script, and has the given marshalling method only
// because it embeds a field that a tag hides. To call that method would show the field.
func showsHiddenField(t reflect.Type, d Direction, marshaler reflect.Type) bool {
	find := marshalText
	if marshaler == jsonInterfaces[ToScript] {
		find = marshalJSON
	}
	// A struct can embed a pointer to itself, so each is looked at once.
	for structs, i := []reflect.Type{t}, 0; d == ToScript && i < len(structs); i++ {
		if structs[i].Kind() != reflect.Struct || declares(structs[i], find) {
			continue
		}
		for _, f := range readFields(structs[i]) {
			switch {
			case !f.Anonymous || !implements(f.Type, marshaler):
			case f.hiddenByTag():
				return true
			case !slices.Contains(structs, pointee(f.Type)):
				structs = append(structs, pointee(f.Type))
			}
		}
	}
	return false
}

// A structField is a field of a Go struct, with what its tags say.
type structField struct {
	reflect.StructField
	// name comes from the grail tag, or else from the json tag. It is "-" for a hidden field, and
	// empty if neither gives one.
	name string
	// grailName is the name in the grail tag alone.
	grailName string
	// label is the text after label=, if labelled is set.
	label    string
	labelled bool
	// rest is set if the field holds the members that the struct does not declare.
	rest bool
	// malformed says what is wrong with the grail tag, or is nil.
	malformed error
}

const tagForm = `: write it as grail:"name,label=tag"`

// readFields reads the tags of a struct, such as `grail:"name,label=…"`. It is strict, since a tag
// that went unread would leave a secret at the label around it.
func readFields(t reflect.Type) []structField {
	fields := make([]structField, t.NumField())
	for i := range fields {
		f := structField{StructField: t.Field(i)}
		text, tagged := f.Tag.Lookup("grail")
		name, option, _ := strings.Cut(text, ",")
		if first, more, _ := strings.Cut(option, ","); strings.TrimSpace(first) == "rest" {
			f.rest, option = true, more
		}
		f.label, f.labelled = strings.CutPrefix(strings.TrimSpace(option), "label=")
		switch {
		case !tagged && strings.Contains(strings.ToLower(string(f.Tag)), "grail:"):
			f.malformed = errors.New("is malformed" + tagForm)
		case strings.Contains(name, "="), option != "" && !f.labelled:
			f.malformed = errors.New("has an option that is misplaced or unknown" + tagForm)
		case f.rest && (name != "" || !f.IsExported()):
			f.malformed = errors.New(`has the option rest, which is for an exported field with no name: write it as grail:",rest,label=tag"`)
		case !f.labelled && strings.Contains(string(f.Tag), "label="):
			f.malformed = errors.New("has a label outside its grail key" + tagForm)
		}
		f.name, f.grailName = name, name
		if name == "" {
			f.name, _, _ = strings.Cut(f.Tag.Get("json"), ",")
		}
		if name == "" && f.name == "-" && tagged { // It is hidden from JSON, but meant for scripts.
			f.name = ""
		}
		fields[i] = f
	}
	return fields
}

// hiddenByTag reports whether a tag keeps f from scripts.
func (f *structField) hiddenByTag() bool { return f.name == "-" }

// reachable reports whether code in another package can read f, or the fields that it promotes.
func (f *structField) reachable() bool { return f.IsExported() || f.Anonymous }

// skippedByJSON reports whether a tag tells package json to leave f out.
func (f *structField) skippedByJSON() bool { return f.Tag.Get("json") == "-" }

// labelUnder returns the label that f's tag gives, or else the inherited one.
func (f *structField) labelUnder(inherited label.Gradual, tags label.Tags) (label.Gradual, error) {
	_, namesLabel := tags.Lookup(f.grailName)
	switch {
	case f.malformed != nil:
		return 0, f.malformed
	case !f.labelled && namesLabel && !strings.EqualFold(f.grailName, f.Name):
		return 0, fmt.Errorf("gives the label %s as a name%s", f.grailName, tagForm)
	case !f.labelled:
		return inherited, nil
	}
	own, err := ParseLabel(f.label, tags)
	if err != nil {
		return 0, fmt.Errorf("is wrong: %w", err)
	}
	return own, nil
}

const hostPackage = "github.com/grail-lang/grail"

// isLabeled reports whether t is a grail.Labeled, or has one for its underlying type.
func isLabeled(t reflect.Type) bool {
	if t.Kind() != reflect.Struct || t.NumField() != 2 {
		return false
	}
	value, label := t.Field(0), t.Field(1)
	return value.Name == "Value" && value.Tag == `json:"value"` && label.Name == "Label" && label.Tag == `json:"label"` &&
		label.Type.PkgPath() == hostPackage && label.Type.Name() == "Label"
}

// isDecimal reports whether t is grail.Decimal.
func isDecimal(t reflect.Type) bool { return t.PkgPath() == hostPackage && t.Name() == "Decimal" }

// pointee returns the type that t points to, or t if it is no pointer.
func pointee(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}
