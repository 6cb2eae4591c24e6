package fromschema

import (
	"maps"
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file finds the shape of a schema. Valid data satisfies all of a schema's keywords, so a shape that
// comes from only some of them still fits it. The functions also return the keywords whose labels
// they have put in the type. The caller raises the type by the labels under all the others.

const low = label.Gradual(label.Low)

func base(k types.Kind) types.Type { return types.NewBase(k, low) }

// optional returns an option of t, unless t is one. The label of t also covers whether it is there.
func optional(t types.Type) types.Type {
	if t.Kind() == types.Option {
		return t
	}
	return types.NewContainer(types.Option, t, t.Label())
}

func (c *converter) shape(n *node) (t types.Type, used []string) {
	kind, nullable := declaredKind(n.members["type"])
	if ref := n.members["$ref"]; ref != nil {
		if t := c.follow(ref); t.Kind() != types.Json {
			return t, []string{"$ref"}
		}
	}
	if t := enumeration(n); !t.IsZero() {
		return t, nil
	}
	switch kind {
	case types.Json:
		return c.combination(n)
	case types.Record:
		t, used = c.object(n)
	case types.List:
		t, used = c.array(n)
	default:
		t = base(kind)
	}
	if nullable {
		t = optional(t)
	}
	return t, used
}

var kinds = map[string]types.Kind{
	"null": types.Unit, "boolean": types.Bool, "integer": types.Int, "number": types.Float,
	"string": types.String, "array": types.List, "object": types.Record,
}

// declaredKind reads the keyword type, which may be absent. The kind is Json unless there is just one besides null.
func declaredKind(n *node) (kind types.Kind, nullable bool) {
	if n == nil {
		return types.Json, false
	}
	names := []*node{n}
	if n.isArray() {
		names = n.children
	}
	allowed := map[types.Kind]bool{}
	for _, name := range names {
		text, _ := name.text()
		k, ok := kinds[text]
		if !ok {
			name.refuse(`expected "null", "boolean", "integer", "number", "string", "array" or "object"`)
		}
		allowed[k] = true
	}
	if allowed[types.Float] {
		delete(allowed, types.Int)
	}
	nullable = allowed[types.Unit] && len(allowed) > 1
	if nullable {
		delete(allowed, types.Unit)
	}
	if len(allowed) != 1 {
		return types.Json, false
	}
	return slices.Collect(maps.Keys(allowed))[0], nullable
}

// enumeration returns the variant for an enum or a const of strings, and otherwise the zero Type.
func enumeration(n *node) types.Type {
	values := n.members["enum"].items()
	if constant := n.members["const"]; constant != nil {
		values = []*node{constant}
	}
	var cases []types.Case
	seen, nullable := map[string]bool{}, false
	for _, v := range values {
		switch name, isString := v.text(); {
		case v.token == nil:
			nullable = true
		case !isString:
			return types.Type{}
		case !seen[name]:
			seen[name] = true
			cases = append(cases, types.Case{Name: name})
		}
	}
	if len(cases) == 0 {
		return types.Type{}
	}
	if nullable {
		return optional(types.NewVariant(cases, low))
	}
	return types.NewVariant(cases, low)
}

// combination gives a shape to an allOf of one schema, and to a choice between one schema and null.
func (c *converter) combination(n *node) (types.Type, []string) {
	if all := n.members["allOf"].items(); len(all) == 1 {
		return c.schema(all[0]), []string{"allOf"}
	}
	for _, keyword := range []string{"anyOf", "oneOf"} {
		var others []types.Type
		nullable, nullLabel := false, label.Low
		for _, branch := range n.members[keyword].items() {
			if t := c.schema(branch); t.Kind() == types.Unit {
				nullable, nullLabel = true, nullLabel.Join(t.Floor())
			} else {
				others = append(others, t)
			}
		}
		if len(others) == 1 && nullable {
			return optional(others[0]).Stamp(nullLabel.Gradual()), []string{keyword}
		} else if len(others) == 1 {
			return others[0], []string{keyword}
		}
	}
	return base(types.Json), nil
}

func (c *converter) array(n *node) (types.Type, []string) {
	items := n.members["items"]
	if items == nil || items.isArray() || n.members["prefixItems"] != nil { // The items of a tuple differ.
		return types.NewContainer(types.List, base(types.Json), low), nil
	}
	return types.NewContainer(types.List, c.schema(items), low), []string{"items"}
}

func (c *converter) object(n *node) (types.Type, []string) {
	used := []string{"properties", "additionalProperties"}
	properties, additional := n.members["properties"], n.members["additionalProperties"]
	hasPatterns := n.members["patternProperties"] != nil
	other := base(types.Json)
	if additional != nil {
		other = c.schema(additional)
	}
	otherAsJSON := types.NewBase(types.Json, other.Floor().Gradual())
	if properties == nil && additional != nil && !additional.is(false) {
		if hasPatterns { // A member that matches a pattern need not fit additionalProperties.
			other = otherAsJSON
		}
		return types.NewContainer(types.Map, other, low), used
	}

	required := map[string]bool{}
	for _, item := range n.members["required"].items() {
		name, ok := item.text()
		if !ok {
			item.refuse("expected the name of a property")
		}
		required[name] = true
	}
	var fields []types.Field
	for _, property := range properties.entries() {
		t := c.schema(property)
		if !required[property.key] {
			t = optional(t)
		}
		fields = append(fields, types.Field{Name: property.key, Type: t})
	}
	if hasPatterns || !additional.is(false) {
		fields = append(fields, types.Field{Name: source.RestField, Type: types.NewContainer(types.Map, otherAsJSON, otherAsJSON.Label())})
	}
	return types.NewRecord(fields, low), used
}
