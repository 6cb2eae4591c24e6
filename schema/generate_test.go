package schema_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"pgregory.net/rapid"
)

type object = map[string]any

var (
	tags = []string{"t0", "t1", "t2", "t3", "t4", "t5", "t6", "t7"}
	// names are for properties and cases. No two differ only in case, which the manual lists as a difference.
	names   = []string{"a", "b", "type", "input", "λ", "_", "", "user id", "é'", "\"}@low\n", "\x1b[0m", "..", "$ref", "a/~b"}
	scalars = map[string][]any{
		"null": {nil}, "boolean": {true, false}, "string": {"", "a", "NaN", "\u2028"},
		"integer": {0, -7, json.Number("3.0"), json.Number("9223372036854775807")}, "number": {1, 0.5, -1e300},
	}
	scalarTypes = slices.Sorted(maps.Keys(scalars))
)

func pick[T any](t *rapid.T, from ...T) T { return rapid.SampledFrom(from).Draw(t, "pick") }
func oneIn(t *rapid.T, n int) bool        { return rapid.IntRange(1, n).Draw(t, "chance") == n }

func someNames(t *rapid.T, least int) []string {
	return rapid.SliceOfNDistinct(rapid.SampledFrom(names), least, 3, rapid.ID).Draw(t, "names")
}

// A claim says that the data at a path has a tag. The path has names of properties, anyItem and anyOther.
type claim struct {
	path []string
	tag  string
}

const anyItem, anyOther = "<item>", "<other>"

// A generator draws a schema, and notes what its labels say about data.
type generator struct {
	*rapid.T
	defs   object
	claims []claim
}

// drawSchema returns a schema, data that is often valid for it, and what its labels claim.
func drawSchema(t *rapid.T) (text, data []byte, claims []claim) {
	g := &generator{T: t, defs: object{}}
	s, v := g.schema(nil, 3)
	s["$defs"] = g.defs
	return marshal(t, s), marshal(t, v), g.claims
}

// schema returns one for the data at path, and such data.
func (g *generator) schema(path []string, depth int) (object, any) {
	s, v := g.shape(path, depth)
	if kind, ok := s["type"].(string); ok && kind != "null" && oneIn(g.T, 4) {
		s["type"] = []string{kind, pick(g.T, "null", "null", "boolean")}
		if kind == "boolean" {
			s["type"] = []string{kind, "null"}
		}
		v = pick(g.T, v, v, nil)
	} else if oneIn(g.T, 10) {
		delete(s, "type")
	}
	if depth > 0 && oneIn(g.T, 4) {
		keyword := pick(g.T, "not", "if", "then", "else", "mine", "contains", "unevaluatedItems")
		at := path
		if keyword == "contains" || keyword == "unevaluatedItems" {
			at = append(slices.Clip(path), anyItem)
		}
		s[keyword], _ = g.schema(at, depth-1)
	}
	if oneIn(g.T, 3) {
		tag := pick(g.T, tags...)
		s["x-grail-label"], g.claims = tag, append(g.claims, claim{path, tag})
	} else if oneIn(g.T, 6) {
		s["x-grail-label"] = "low"
	}
	return s, v
}

func (g *generator) shape(path []string, depth int) (object, any) {
	part := func(steps ...string) (object, any) { return g.schema(slices.Concat(path, steps), depth-1) }
	form := pick(g.T, "scalar", "enum")
	if depth > 0 {
		form = pick(g.T, "object", "object", "array", "$ref", "anyOf", "oneOf", "allOf", form)
	}
	switch form {
	case "scalar":
		kind := pick(g.T, scalarTypes...)
		return object{"type": kind}, pick(g.T, scalars[kind]...)
	case "enum":
		values := []any{pick[any](g.T, "a", "a", nil, 1)}
		for _, name := range someNames(g.T, 0) {
			values = append(values, name)
		}
		return object{"enum": values}, pick(g.T, values...)
	case "array":
		items, item := part(anyItem)
		s, v := object{"type": "array", "items": items}, []any{item}
		if oneIn(g.T, 3) {
			first, x := part(anyItem)
			s["prefixItems"], v = []any{first}, []any{x, item}
		}
		return s, v
	case "object":
		return g.object(part)
	case "$ref":
		target, v := part()
		name := strconv.Itoa(len(g.defs))
		g.defs[name] = target
		s := object{}
		if oneIn(g.T, 3) {
			s, _ = g.object(part)
		}
		s["$ref"] = "#/$defs/" + name
		return s, v
	}
	first, v := part()
	branches, values := []any{first}, []any{v}
	if oneIn(g.T, 2) {
		second, w := part()
		branches, values = append(branches, second), append(values, w)
	}
	if form != "allOf" && oneIn(g.T, 2) {
		branches, values = append(branches, object{"type": "null"}), append(values, nil)
	}
	return object{form: branches}, pick(g.T, values...)
}

func (g *generator) object(part func(...string) (object, any)) (object, any) {
	s, v, properties, required := object{"type": "object"}, object{}, object{}, []string{}
	for _, name := range someNames(g.T, 0) {
		properties[name], v[name] = part(name)
		if oneIn(g.T, 2) {
			required = append(required, name)
		} else if oneIn(g.T, 2) {
			delete(v, name)
		}
	}
	if len(properties) > 0 {
		s["properties"], s["required"] = properties, required
	}
	switch pick(g.T, "open", "closed", "typed") {
	case "open":
		v["other"] = []any{1, nil}
	case "closed":
		s["additionalProperties"] = false
	case "typed":
		s["additionalProperties"], v["other"] = part(anyOther)
	}
	if oneIn(g.T, 4) {
		matching, x := part("a")
		s["patternProperties"], v["a"] = object{"^a$": matching}, x
	}
	return s, v
}

// drawType returns a type as a policy file has it, and data of that type.
func drawType(t *rapid.T, depth int) (typ string, v any) {
	at := "@" + pick(t, "low", "low", "t0", "t1", "{t0, t2}", "high")
	form := "base"
	if depth > 0 {
		form = pick(t, "record", "variant", "Option", "List", "Map", "base")
	}
	switch form {
	case "base":
		values := map[string][]any{
			"Unit": {nil}, "Bool": {true}, "Int": scalars["integer"], "Float": scalars["number"], "String": scalars["string"],
			"Decimal": {"19.990", 3}, "Time": {"2024-05-15 10:00:00+02"}, "Json": {nil, "a", object{"a": []any{1}}},
		}
		name := pick(t, slices.Sorted(maps.Keys(values))...)
		return name + at, pick(t, values[name]...)
	case "record":
		var fields []string
		members := object{"other": 1}
		for _, name := range someNames(t, 0) {
			typ, members[name] = drawType(t, depth-1)
			fields = append(fields, fmt.Sprintf("%q : %s, ", name, typ))
		}
		return "{" + strings.Join(fields, "") + pick(t, "", "..", "..@t3") + "}" + at, members
	case "variant":
		var cases []string
		var values []any
		for _, name := range someNames(t, 1) {
			typ, v = "", name
			if oneIn(t, 2) {
				typ, v = drawType(t, depth-1)
				v = object{name: v}
			}
			cases, values = append(cases, fmt.Sprintf("#%q %s", name, typ)), append(values, v)
		}
		return "(" + strings.Join(cases, " | ") + ")" + at, pick(t, values...)
	}
	typ, v = drawType(t, depth-1)
	filled := object{"Option": v, "List": []any{v, v}, "Map": object{"k": v}}[form]
	return "(" + form + " " + typ + ")" + at, pick(t, filled, filled, nil)
}
