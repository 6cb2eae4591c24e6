package hosts

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// withData is outcome for a policy and a data file, at the given clearance.
func withData(t *testing.T, policy *grail.Policy, data, src string, clearance grail.Label) string {
	t.Helper()
	bindings, err := policy.BindJSON([]byte(data))
	if err != nil {
		return err.Error()
	}
	result, err := grail.Machine{Clearance: clearance}.Run(ctx, harness.Compile(t, src, grail.WithPolicy(policy)), bindings...)
	if err != nil {
		return err.Error()
	}
	return result.String()
}

func TestVariantsInDataFiles(t *testing.T) {
	policy := harness.ParsePolicy(t, "tags pii\ninput x : (List (#allow | #deny String@pii | #to {url : String}))@low")
	read := func(items string) string {
		got := withData(t, policy, `{"x": [`+items+`]}`, "x", grail.Low)
		if strings.Contains(got, "S3CR3T") {
			t.Errorf("%s gives %s", items, got)
		}
		return got
	}
	expect(t,
		read(`"allow", {"deny": "S3CR3T"}, {"to": {"url": "u"}}`), `[#allow, #deny <hidden>, #to {url = "u"}]`,
		read(`"S3CR3T"`), "data.x[0] is none of the cases #allow, #deny, #to",
		read(`{"S3CR3T": 1}`), "data.x[0] is none of the cases",
		read(`"deny"`), "its case has a payload",
		read(`{"allow": null}`), "its case has no payload",
		read(`{}`), "should have one member",
		read(`{"deny": "a", "S3CR3T": "b"}`), "should have one member",
		read(`null`), "is null, but a string or an object that names a case is expected",
		read(`{"to": {"url": 1}}`), "data.x[0].to.url is a number",
	)
}

func TestOpenRecordsInDataFiles(t *testing.T) {
	policy := harness.ParsePolicy(t, "tags pii\ninput x : {id : Int, email : (Option String)@pii, ..}@low\ninput y : {id : Int, ..@pii}@low")
	read := func(data, src string) string { return withData(t, policy, data, src, grail.High) }
	expect(t,
		read(`{"x": {"z": [1], "id": 1, "email": "e", "a": null}}`, "Json.encode (Json.of x)"), `{\"a\":null,\"email\":\"e\",\"id\":1,\"z\":[1]}`,
		read(`{"x": {"id": 1}}`, "Json.encode (Json.of x)"), `{\"id\":1}`,
		read(`{"x": {"id": 1, "a": 1, "a": 2}}`, "x"), "data.x has the same key twice",
		read(`{"x": {"id": 1, "a": {"k": 1, "k": 2}}}`, "x"), "data.x[…] is not a Json",
		read(`{"x": {"id": 1, "Email": "e"}}`, "x"), "a key differs from it only in case",
		withData(t, policy, `{"y": {"id": 1, "a": 2}}`, "Json.of y", grail.Low), "<hidden>",
		withData(t, policy, `{"y": {"id": 1, "a": 2}}`, "y.id", grail.Low), "1",
	)
}

func TestVariantsAndOpenRecordsAreSavedExactly(t *testing.T) {
	for _, c := range []struct{ typ, state string }{
		{"List (#a | #b String | #c (Option (Option Int)))", `["a",{"b":{"base64":"/w=="}},{"c":{"$grail":null}},{"c":null}]`},
		{`#"$grail" Int | #a`, `{"$grail":1}`},
		{"{n : Decimal, ..}", `{"n":1.50,"a":1.0,"b":{"$grail":1}}`},
		{"{..}", `{"$grail":{"a":1}}`},
		{"Option {..}", `{"$grail":{"a":1}}`},
	} {
		policy, data := harness.ParsePolicy(t, "state s : ("+c.typ+")@low"), `{"s":`+c.state+"}"
		result, err := grail.Machine{}.Run(ctx, harness.Compile(t, "s := !s", grail.WithPolicy(policy)), harness.BindJSON(t, policy, data)...)
		testkit.Check(err)
		saved, err := json.Marshal(result.State())
		if string(saved) != data || err != nil {
			t.Errorf("%s is saved as %s, with the error %v", data, saved, err)
		}
	}
}

func TestScriptsReadVariantsAndOpenRecordsFromJSON(t *testing.T) {
	const open = `(Json.to j : Option {id : Int, ..})`
	expect(t,
		outcome(`(Json.decode "[\"a\", {\"b\": 1}]" : Option (List (#a | #b Int)))`, nil), "some [#a, #b 1]",
		outcome(`(Json.to (Json.of [#a, #b 1]) : Option (List (#a | #b Int)))`, nil), "some [#a, #b 1]",
		outcome(`(Json.to (Json.of {a = 1, b = 1}) : Option (#a Int | #b Int))`, nil), "none",
		outcome(`let j = Json.of {id = 1, z = 2} in Json.encode (Json.of `+open+`)`, nil), `{\"id\":1,\"z\":2}`,
		outcome(`let j = Json.set (Hex.decode "ff2e2e" ?? "") (Json.of {id = 2}) (Json.of {id = 1}) in `+open, nil), "none",
	)
}
