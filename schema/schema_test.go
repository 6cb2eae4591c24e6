package schema_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/schema"
)

func TestMain(m *testing.M) { testkit.Main(m, 500) }

// expand lets the tables write PII and FIN for the members that give those labels.
var expand = strings.NewReplacer("PII", `"x-grail-label":"pii"`, "FIN", `"x-grail-label":"fin"`).Replace

func TestType(t *testing.T) {
	for _, c := range [][2]string{
		{`true`, `Json@low`},
		{"\ufeff" + `{"type":"boolean"}`, `Bool@low`},
		{testkit.UTF16(`{"type":"null"}`, binary.LittleEndian), `Unit@low`},
		{`{"type":["integer","number"],"x-grail-label":"{fin, pii}"}`, `Float@{pii, fin}`},
		{`{"type":"string","format":"date-time","x-grail-label":"high"}`, `String@high`},
		{`{"type":["string","null"],PII}`, `(Option String@pii)@pii`},
		{`{"type":"string","nullable":true}`, `(Option String@low)@low`},
		{`{"type":["string","integer"]}`, `Json@low`},
		{`{"anyOf":[{"type":"integer",PII},{"type":"null"}]}`, `(Option Int@pii)@pii`},
		{`{"oneOf":[{"type":"integer"},{"type":"null",PII}]}`, `(Option Int@pii)@pii`},
		{`{"enum":["b","a","a","on hold",null]}`, `(Option (#a | #b | #"on hold")@low)@low`},
		{`{"const":"a"}`, `(#a)@low`},
		{`{"type":"integer","enum":[1,2]}`, `Int@low`},
		{`{"type":"array","items":{"type":"string",PII}}`, `(List String@pii)@low`},
		{`{"type":"array",PII,"items":{"x-grail-label":"low"}}`, `(List Json@pii)@pii`},
		{`{"type":"array","prefixItems":[{PII}],"items":{"type":"string"}}`, `(List Json@pii)@pii`},
		{`{"type":"object"}`, `{..@low}@low`},
		{`{"type":"object","additionalProperties":false}`, `{}@low`},
		{`{"type":"object","additionalProperties":{"type":"integer",PII}}`, `(Map Int@pii)@low`},
		{`{"type":"object","additionalProperties":true,"propertyNames":{PII}}`, `(Map Json@pii)@pii`},
		{`{"type":"object","properties":{"a":{"type":"string",FIN}},"additionalProperties":{"items":{PII}}}`, `{a : (Option String@fin)@fin, ..@pii}@low`},
		{`{"type":"object","properties":{"a":{}},"required":["a"],"patternProperties":{"a":{PII}},"additionalProperties":false}`, `{a : Json@pii, ..@pii}@pii`},
		{`{"type":"object","properties":{"x-grail-label":{},"$ref":{}},"required":["x-grail-label","$ref"]}`, `{"$ref" : Json@low, "x-grail-label" : Json@low, ..@low}@low`},
		{`{"type":"object","properties":{"a":{PII}},"Properties":{"a":{}},"required":["a"]}`, `{a : Json@pii, ..@low}@low`},
		{`{"properties":{"a":{PII},"b":{"not":{FIN}}}}`, `Json@{pii, fin}`},
		{`{"$ref":"#/$defs/a~1b%20c",FIN,"$defs":{"a/b c":{"type":"string",PII}}}`, `String@{pii, fin}`},
		{`{"allOf":[{"$ref":"#/definitions/a"}],"definitions":{"a":{"type":"string"},"unused":{PII}}}`, `String@low`},
		{`{"type":"string","$ref":"#/$defs/a","$defs":{"a":{PII}}}`, `String@pii`},
		{`{"type":"string","mine":[{"$ref":"#/$defs/a"},{"$defs":{"b":{FIN}}}],"$defs":{"a":{PII}}}`, `String@{pii, fin}`},
		{`{"type":"string","default":{"$ref":"other.json"}}`, `String@low`},
		{`{"enum":["\u001b[2J\u202e",")@low\ninput x : (#a"]}`, `(#"\x1b[2J\u202e" | #")@low\ninput x : (#a")@low`},
	} {
		got, err := schema.Type([]byte(expand(c[0])), grail.Low, "pii", "fin")
		if err != nil || got != c[1] {
			t.Errorf("%s\n got %s, %v\nwant %s", c[0], got, err, c[1])
		}
	}
}

// chain returns a schema of n definitions. In each, NEXT refers to the one after it.
func chain(n int, definition string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, `"%d":%s,`, i, strings.ReplaceAll(definition, "NEXT", fmt.Sprintf(`{"$ref":"#/$defs/%d"}`, i+1)))
	}
	return fmt.Sprintf(`{"$ref":"#/$defs/0","$defs":{%s"%d":{PII}}}`, &b, n)
}

func TestTypeRefuses(t *testing.T) {
	for _, c := range [][2]string{
		{``, `#: the schema is not JSON`},
		{`{"a":[1,}`, `the schema is not JSON`},
		{`{"a":{"b":`, `#/a/b: the schema is not JSON`},
		{`{} {}`, `#: there is more text`},
		{"{\"\xff\":1}", `UTF-8`},
		{`null`, `#: expected a schema`},
		{`{"items":{PII,"x-grail-l\u0061bel":"low"}}`, `#/items/x-grail-label: this key is given twice`},
		{`{"type":"text"}`, `#/type: expected "null"`},
		{`{"type":"object","required":true}`, `#/required: expected an array`},
		{`{"type":"object","required":[1]}`, `#/required/0: expected the name`},
		{`{"properties":[]}`, `#/properties: expected an object`},
		{`{"type":"object","properties":{PII}}`, `#/properties/x-grail-label: expected a schema`},
		{`{"x-grail-lable":"pii"}`, `#/x-grail-lable: there is no such keyword`},
		{`{"x-grial-label":"pii"}`, `no such keyword`},
		{`{"X_Grail_Label":"pii"}`, `no such keyword`},
		{`{"mine":{"grailLabel":"pii"}}`, `#/mine/grailLabel: there is no such keyword`},
		{`{"x-grail-label":["pii"]}`, `#/x-grail-label: expected a label`},
		{`{"x-grail-label":""}`, `the label is missing`},
		{`{"x-grail-label":"*"}`, `cannot be *`},
		{`{"$defs":{"a/\u001b":{"x-grail-label":"pi"}}}`, `#/$defs/a~1\x1b/x-grail-label: the policy has no tag "pi"`},
		{`{"not":{"$ref":"other.json#/a"}}`, `#/not/$ref: "other.json#/a" is outside this schema`},
		{`{"$ref":1}`, `#/$ref: expected a string`},
		{`{"$ref":"#a"}`, `not a JSON pointer`},
		{`{"$ref":"#/a/1","a":[{}]}`, `nothing at`},
		{`{"$dynamicRef":"#a"}`, `#/$dynamicRef: this keyword is not supported`},
		{`{"not":{"$id":"b","$ref":"#/$defs/a","$defs":{"a":{PII}}},"$defs":{"a":{}}}`, `#/not/$ref: a $ref is not supported inside`},
		{`{"type":"array","items":{"$ref":"#"}}`, `#/items/$ref: this makes a cycle`},
		{`{"mine":{"a":{"$ref":"#/mine"}}}`, `#/mine/a/$ref: this makes a cycle`},
		{`{"$ref":"#/$defs/a/not","$defs":{"a":{"not":{"$ref":"#/$defs/a"}}}}`, `#/$defs/a/not: this schema contains itself`},
		{strings.Repeat(" ", 1<<20) + "{}", `size limit`},
		{strings.Repeat(`{"not":`, 100_000), `/not/not: the schema is nested past`},
		{chain(1000, `NEXT`), `#/$defs/199: with its $refs followed`},
		{chain(60, `{"type":"object","properties":{"a":NEXT,"b":NEXT}}`), `past the size limit of 10000 nodes`},
		{chain(8, `{"type":"object","properties":{"a":NEXT,"`+strings.Repeat("\x7f", 1500)+`":NEXT}}`), `past the size limit of 1048576 bytes`},
	} {
		_, err := schema.Type([]byte(expand(c[0])), grail.Low, "pii")
		if !errors.Is(err, grail.ErrSetup) || !strings.Contains(err.Error(), c[1]) || strings.ContainsFunc(err.Error(), unprintable) {
			t.Errorf("%.100s\n got %.300v\nwant %s", c[0], err, c[1])
		}
	}
}

func unprintable(r rune) bool { return !strconv.IsPrint(r) }

// Written out, these schemas have 2⁴⁰ parts, so the test ends only if each definition is read once.
func TestSharedDefinitionsAreReadOnce(t *testing.T) {
	for _, definition := range []string{`{"allOf":[NEXT,NEXT]}`, `{"mine":[NEXT,NEXT]}`} {
		got, err := schema.Type([]byte(expand(chain(40, definition))), grail.Low, "pii")
		if got != "Json@pii" {
			t.Errorf("%s: got %s, %v", definition, got, err)
		}
	}
}

func TestInput(t *testing.T) {
	text := []byte(expand(`{"type":"object","properties":{"user id":{"type":"string",PII}},"required":["user id"]}`))
	input, err := schema.Input("event", text, "fin", "pii", "fin")
	if err != nil {
		t.Fatal(err)
	}
	policy, err := grail.NewPolicy(grail.Tags("fin", "pii"), input)
	if err != nil {
		t.Fatal(err)
	}
	program, err := grail.Compile(`event."user id"`, grail.WithPolicy(policy))
	if err != nil || program.Type() != "String@{fin, pii}" {
		t.Errorf("got %s, %v", program.Type(), err)
	}
	for _, c := range []struct {
		name  string
		label grail.Label
		tag   string
	}{
		{"", "low", "pii"}, {"a : Int@low input b", "low", "pii"},
		{"a", "", "pii"}, {"a", "*", "pii"}, {"a", "fin", "pii"},
		{"a", "low", "fin"}, {"a", "low", "a b"},
	} {
		if d, err := schema.Input(c.name, text, c.label, c.tag); d != nil || !errors.Is(err, grail.ErrSetup) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestOf(t *testing.T) {
	for _, c := range [][2]string{
		{`Json`, `true`},
		{`Int@*`, `{"type":"integer","x-grail-label":"*"}`},
		{`(List Time)@pii // a comment`, `{"type":"array","items":{"type":"string","format":"date-time"},PII}`},
		{`#b | #a`, `{"type":"string","enum":["a","b"]}`},
		{`{a : Int@pii}`, `{"type":"object","properties":{"a":{"type":"integer",PII}},"required":["a"],"additionalProperties":false}`},
		{`{..@pii}`, `{"type":"object","properties":{},"additionalProperties":{PII}}`},
	} {
		got, err := schema.Of(c[0], "pii")
		if err != nil || string(got) != expand(c[1]) {
			t.Errorf("%s\n got %s, %v\nwant %s", c[0], got, err, expand(c[1]))
		}
	}
	for _, c := range [][2]string{
		{``, `at 1:1 of the type`},
		{"{a : Int,\n é : Int@fin}", `at 2:10 of the type: the policy has no tag "fin"`},
		{`Int -> Int`, `only data`},
		{`Int@fin tags fin`, `a declaration follows`},
		{"\xff", `UTF-8`},
		{strings.Repeat("(", 100_000), `nesting limit`},
	} {
		if _, err := schema.Of(c[0], "pii"); !errors.Is(err, grail.ErrSetup) || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.100s\n got %v\nwant %s", c[0], err, c[1])
		}
	}
}

// TestDifferencesThatAreMeant has data that is valid, and that the manual says is refused.
func TestDifferencesThatAreMeant(t *testing.T) {
	for _, c := range [][2]string{
		{`{"type":"integer"}`, `9223372036854775808`},
		{`{"type":"integer"}`, `1e3`},
		{`{}`, `{"a":1,"a":2}`},
		{`{"type":"object","properties":{"email":{}}}`, `{"Email":"a"}`},
	} {
		_, err := policyOf(t, typeOf(t, []byte(c[0]))).BindJSON([]byte(`{"x":` + c[1] + `}`))
		if invalid := validate(t, []byte(c[0]), []byte(c[1])); invalid != nil || !errors.Is(err, grail.ErrData) {
			t.Errorf("%s for %s: the validator says %v, and Grail says %v", c[1], c[0], invalid, err)
		}
	}
}
