package schema_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/schema"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
	"pgregory.net/rapid"
)

func must(t testkit.Fataler, err error) {
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func marshal(t testkit.Fataler, v any) []byte {
	text, err := json.Marshal(v)
	must(t, err)
	return text
}

func typeOf(t testkit.Fataler, text []byte) string {
	typ, err := schema.Type(text, grail.Low, tags...)
	must(t, err)
	return typ
}

// declaring returns a policy file that has an input x.
func declaring(typ string) string { return "tags " + strings.Join(tags, ", ") + "\ninput x : " + typ }

func policyOf(t testkit.Fataler, typ string) *grail.Policy {
	p, err := grail.ParsePolicy(declaring(typ))
	must(t, err)
	return p
}

func parse(t testkit.Fataler, typ string) types.Type {
	set, err := policy.Parse(surface.Config{}, declaring(typ))
	must(t, err)
	return set.Entries[len(set.Entries)-1].Result
}

// validate returns what jsonschema-go has against data.
func validate(t testkit.Fataler, text, data []byte) error {
	var s jsonschema.Schema
	must(t, json.Unmarshal(text, &s))
	resolved, err := s.Resolve(nil)
	must(t, err)
	var v any
	must(t, json.Unmarshal(data, &v))
	return resolved.Validate(v)
}

// checkWritten binds data to a type, and checks that what Grail then writes is valid for the schema of that type.
func checkWritten(t *rapid.T, typ string, data []byte) {
	p := policyOf(t, typ)
	bindings, err := p.BindJSON([]byte(`{"x":` + string(data) + `}`))
	if err != nil {
		t.Fatalf("%s does not bind to %s: %v", data, typ, err)
	}
	described, err := schema.Of(typ, tags...)
	must(t, err)
	for _, script := range []string{"x", "Json.of x"} {
		program, err := grail.Compile(script, grail.WithPolicy(p))
		must(t, err)
		result, err := grail.Machine{Clearance: grail.High}.Run(t.Context(), program, bindings...)
		must(t, err)
		written := marshal(t, result)
		if err := validate(t, described, written); err != nil {
			t.Fatalf("%s of type %s is %s, which is not valid for %s: %v", script, typ, written, described, err)
		}
	}
}

func TestPropertyValidDataBinds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text, data, _ := drawSchema(t)
		if validate(t, text, data) != nil {
			t.Skip("the data is not valid") // rapid draws again, and fails if too few are.
		}
		t.Logf("schema: %s", text)
		checkWritten(t, typeOf(t, text), data)
	})
}

func TestPropertyWrittenDataIsValid(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		typ, v := drawType(t, 3)
		checkWritten(t, typ, marshal(t, v))
	})
}

// labelAt returns the label that t declares for the data at a path. It reports false if a script cannot see such data.
func labelAt(t types.Type, path []string) (label.Label, bool) {
	switch k := t.Kind(); {
	case len(path) == 0 || k == types.Json:
		return t.Label().Floor(), true
	case k == types.Option:
		return labelAt(t.Elem(), path)
	case k == types.List && path[0] == anyItem, k == types.Map && path[0] != anyItem:
		return labelAt(t.Elem(), path[1:])
	case k == types.Record && path[0] != anyItem:
		if field, _ := t.Field(path[0]); !field.IsZero() {
			return labelAt(field, path[1:])
		}
		if others, _ := t.Field(source.RestField); !others.IsZero() {
			return labelAt(others, path)
		}
	}
	return label.Low, false
}

func TestPropertySchemasLoseNoLabel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text, _, claims := drawSchema(t)
		written := typeOf(t, text)
		if strings.ContainsFunc(written, unprintable) {
			t.Fatalf("%q is not safe to print", written)
		}
		typ := parse(t, written)
		for _, c := range claims {
			want, _ := label.Tags(tags).Lookup(c.tag)
			got, visible := labelAt(typ, c.path)
			if !visible {
				got = typ.Floor()
			}
			if !want.FlowsTo(got) {
				t.Fatalf("%s has %s at %q, but %s does not", text, c.tag, c.path, written)
			}
		}
	})
}

// eachPart visits t and its parts, each with its path.
func eachPart(t types.Type, path []string, visit func(path []string, l label.Label)) {
	visit(path, t.Label().Floor())
	switch t.Kind() {
	case types.Option:
		eachPart(t.Elem(), path, visit)
	case types.List:
		eachPart(t.Elem(), append(path, anyItem), visit)
	case types.Map:
		eachPart(t.Elem(), append(path, anyOther), visit)
	case types.Record:
		for _, f := range t.Fields() {
			if f.Name == source.RestField {
				eachPart(f.Type.Elem(), append(path, anyOther), visit)
			} else {
				eachPart(f.Type, append(path, f.Name), visit)
			}
		}
	case types.Variant:
		for _, c := range t.Cases() {
			if !c.Payload.IsZero() {
				eachPart(c.Payload, append(path, c.Name), visit)
			}
		}
	default:
	}
}

func TestPropertyTypesLoseNoLabel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		typ, _ := drawType(t, 3)
		described, err := schema.Of(typ, tags...)
		must(t, err)
		again := typeOf(t, described)
		back := parse(t, again)
		eachPart(parse(t, typ), nil, func(path []string, want label.Label) {
			if got, _ := labelAt(back, path); !want.FlowsTo(got) {
				t.Fatalf("%s reads back as %s, which is lower at %q", typ, again, path)
			}
		})
	})
}
