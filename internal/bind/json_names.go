package bind

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"unicode"
)

// This file compares the names that package json gives the fields of a struct with those that scripts see.

// writtenMembers returns the fields of a struct that package json writes, in the order of their names. It
// returns apart the names that it drops, because several fields have them.
func writtenMembers(t reflect.Type) (members []member, ambiguous []string) {
	return visible(jsonMembers([]reflect.Type{t}, nil))
}

// jsonMembers is [Planner.members] by the rules of package json.
func jsonMembers(structs []reflect.Type, index []int) (all []member) {
	t := structs[len(structs)-1]
	for i := range t.NumField() {
		f, at := t.Field(i), append(slices.Clip(index), i)
		name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		if strings.ContainsFunc(name, spoilsJSONName) {
			name = ""
		}
		inner := pointee(f.Type)
		embedsStruct := f.Anonymous && inner.Kind() == reflect.Struct
		switch {
		case f.Tag.Get("json") == "-":
		case embedsStruct && name == "":
			if !slices.Contains(structs, inner) {
				all = append(all, jsonMembers(append(slices.Clip(structs), inner), at)...)
			}
		case f.IsExported() || embedsStruct:
			all = append(all, member{name: cmp.Or(name, f.Name), tagged: name != "", index: at, goType: f.Type})
		}
	}
	return all
}

// spoilsJSONName reports whether package json ignores a tag's name that has the character c.
func spoilsJSONName(c rune) bool {
	if c > unicode.MaxASCII {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c)
	}
	return !unicode.IsPrint(c) || strings.ContainsRune("\"'`\\", c)
}

// A jsonField is how package json writes a field that scripts see.
type jsonField struct {
	name      string
	omitsZero bool // It is left out if it is zero or empty.
	quoted    bool // It is written inside a string.
	unwritten bool // It can be left out whatever its value.
	// nameTaken is set if the name that scripts use for it is the JSON name of another field.
	nameTaken bool
}

// A jsonStruct is how package json writes a struct that scripts see as a record.
type jsonStruct struct {
	*description
	// contested is set if any field has nameTaken.
	contested bool
	// displaced is set if one side promotes the fields of an embedded struct, and the other does not.
	displaced bool
}

// compareWithJSON notes in the plan of a struct how package json writes each field.
func (p *Plan) compareWithJSON(desc *description) {
	p.json = &jsonStruct{description: desc}
	for i := range p.fields {
		f := &p.fields[i]
		at := slices.IndexFunc(desc.written, func(m member) bool { return slices.Equal(m.index, f.index) })
		if at >= 0 {
			f.json = asJSON(p.goType, desc.written[at])
		} else {
			f.json = jsonField{unwritten: true}
			p.json.displaced = p.json.displaced || slices.ContainsFunc(desc.written, func(m member) bool { return overlaps(m.index, f.index) })
		}
		f.json.nameTaken = f.json.name != f.name && desc.writes(f.name)
		p.json.contested = p.json.contested || f.json.nameTaken
	}
	p.foreign = p.foreign || p.json.displaced
}

// overlaps reports whether one of two fields of a struct is inside the other.
func overlaps(a, b []int) bool {
	n := min(len(a), len(b))
	return slices.Equal(a[:n], b[:n])
}

// asJSON reads the options of a member of t that package json writes.
func asJSON(t reflect.Type, m member) jsonField {
	f := t.FieldByIndex(m.index)
	options := strings.Split(f.Tag.Get("json"), ",")[1:]
	j := jsonField{
		name:      m.name,
		omitsZero: slices.Contains(options, "omitempty") || slices.Contains(options, "omitzero"),
		quoted:    slices.Contains(options, "string") && canBeQuoted(pointee(f.Type)),
	}
	for n := 1; n < len(m.index); n++ {
		j.unwritten = j.unwritten || t.FieldByIndex(m.index[:n]).Type.Kind() == reflect.Pointer
	}
	return j
}

// canBeQuoted reports whether package json heeds the option "string" on a field of type t.
func canBeQuoted(t reflect.Type) bool {
	scalar := reflect.Bool <= t.Kind() && t.Kind() <= reflect.Float64 || t.Kind() == reflect.String
	return scalar && !t.Implements(jsonInterfaces[ToScript]) && !t.Implements(textInterfaces[ToScript])
}
