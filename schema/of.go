package schema

import (
	"encoding/json"
	"strings"
	"unicode/utf8"

	"github.com/google/jsonschema-go/jsonschema"
	"github.com/grail-lang/grail/internal/fromschema"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// Of returns a JSON Schema, of draft 2020-12, for the JSON that Grail writes for a type. The type is written as
// in a policy file, may use the given tags, and is low if it has no label. Each part whose
// label differs from the one around it has an x-grail-label.
func Of(typ string, tags ...string) ([]byte, error) {
	t, err := parseType(typ, tags)
	if err != nil {
		return nil, err
	}
	text, err := json.Marshal(describe(t, label.Low.Gradual(), tags))
	if err != nil {
		return nil, setupError("%v", err)
	}
	return text, nil
}

// parseType reads typ as the definition of a type in a policy file.
func parseType(typ string, tags []string) (types.Type, error) {
	const before = "type Described = "
	if !utf8.ValidString(typ) || len(typ) > source.DefaultSize {
		return types.Type{}, setupError("a type has to be UTF-8, of up to %d bytes", source.DefaultSize)
	}
	refuse := func(offset int, message string) (types.Type, error) {
		read := typ[:min(max(offset-len(before), 0), len(typ))]
		column := utf8.RuneCountInString(read[strings.LastIndexByte(read, '\n')+1:]) + 1
		return types.Type{}, setupError("at %d:%d of the type: %s", strings.Count(read, "\n")+1, column, message)
	}
	declared := policy.NewSet()
	for _, tag := range tags {
		if err := declared.AddTag(tag); err != nil {
			return types.Type{}, setupError("%v", err)
		}
	}
	all, err := surface.Config{}.ParseDeclarations(before + typ)
	if len(all) > 1 {
		return refuse(all[1].Span.Start, "expected just a type, but a declaration follows it")
	}
	if err == nil {
		// The list lets the type go without a label of its own.
		declared, err = policy.Parse(surface.Config{}, before+typ+"\ninput described : (List Described)@low\n"+declared.String())
	}
	if err != nil {
		problem := err.(*source.Problem)
		return refuse(problem.Span.Start, problem.Message)
	}
	return declared.Entries[len(declared.Entries)-1].Result.Elem(), nil
}

// describe returns the schema of t, which is a part of something with the label around.
func describe(t types.Type, around label.Gradual, tags label.Tags) *jsonschema.Schema {
	own := t.Label()
	part := func(inner types.Type) *jsonschema.Schema { return describe(inner, own.Floor().Gradual(), tags) }
	s := new(jsonschema.Schema)
	switch t.Kind() {
	case types.Unit:
		s.Type = "null"
	case types.Bool:
		s.Type = "boolean"
	case types.Int:
		s.Type = "integer"
	case types.Float, types.Decimal:
		s.Type = "number"
	case types.String:
		s.Type = "string"
	case types.Time:
		s.Type, s.Format = "string", "date-time"
	case types.List:
		s.Type, s.Items = "array", part(t.Elem())
	case types.Map:
		s.Type, s.AdditionalProperties = "object", part(t.Elem())
	case types.Option:
		s.AnyOf = []*jsonschema.Schema{part(t.Elem()), {Type: "null"}}
	case types.Record:
		s = describeRecord(t, part)
	case types.Variant:
		s = describeVariant(t, part)
	case types.Json:
		// The empty schema allows anything.
	case types.Never, types.Fun, types.Ref:
		// A policy file cannot declare these.
	}
	if own != around {
		s.Extra = map[string]any{fromschema.Keyword: tags.Format(own)}
	}
	return s
}

// closedObject returns the schema of an object that has no members yet, and allows no others.
func closedObject() *jsonschema.Schema {
	nothing := &jsonschema.Schema{Not: &jsonschema.Schema{}}
	return &jsonschema.Schema{Type: "object", Properties: map[string]*jsonschema.Schema{}, AdditionalProperties: nothing}
}

func describeRecord(t types.Type, part func(types.Type) *jsonschema.Schema) *jsonschema.Schema {
	s := closedObject()
	for _, f := range t.Fields() {
		if f.Name == source.RestField {
			s.AdditionalProperties = part(f.Type.Elem())
			continue
		}
		s.Properties[f.Name] = part(f.Type)
		if f.Type.Kind() != types.Option {
			s.Required = append(s.Required, f.Name)
		}
	}
	return s
}

// describeVariant allows a string for each case with no payload, and an object of one member for each other case.
func describeVariant(t types.Type, part func(types.Type) *jsonschema.Schema) *jsonschema.Schema {
	var choices []*jsonschema.Schema
	names := &jsonschema.Schema{Type: "string"}
	for _, c := range t.Cases() {
		if c.Payload.IsZero() {
			names.Enum = append(names.Enum, c.Name)
			continue
		}
		choice := closedObject()
		choice.Properties[c.Name], choice.Required = part(c.Payload), []string{c.Name}
		choices = append(choices, choice)
	}
	if len(choices) == 0 {
		return names
	}
	if len(names.Enum) > 0 {
		choices = append(choices, names)
	}
	return &jsonschema.Schema{AnyOf: choices}
}
