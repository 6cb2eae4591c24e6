package hosts

import (
	"encoding/json"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// saveAndLoad sets the state s to an expression, and saves it. A second run then loads that, and evaluates
// check with the expression for want.
func saveAndLoad(t *testing.T, policy *grail.Policy, start, expression, check string) (saved, checked string) {
	t.Helper()
	m := grail.Machine{Clearance: grail.High}
	first := harness.Compile(t, "s := ("+expression+")", grail.WithPolicy(policy))
	result, err := m.Run(ctx, first, harness.BindJSON(t, policy, `{"s": `+start+`}`)...)
	testkit.Check(err)
	text, err := json.Marshal(result.State())
	if err != nil {
		return err.Error(), ""
	}
	second := harness.Compile(t, "let want = ("+expression+") in "+check, grail.WithPolicy(policy))
	result, err = m.Run(ctx, second, harness.BindJSON(t, policy, string(text))...)
	return string(text), fmt.Sprint(result, err)
}

func TestSavedStateComesBackExactly(t *testing.T) {
	const (
		printsAlike = "String.of !s == String.of want"
		// The clocks in Paris go forward on the day after this.
		paris     = `Time.in_zone "Europe/Paris" (Time.of_unix 1711800000) ?? Time.of_unix 0`
		sameClock = `let later t = Time.format "15:04:05 MST" (Time.add Duration.day t) in later !s == later want`
		epoch     = `"1970-01-01T00:00:00Z"`
		notUTF8   = `(Hex.decode "ff" ?? "")`
	)
	for _, c := range []struct{ typ, start, expression, check, saved string }{
		{"{n : Int, d : Decimal, l : List String}", `{"n": 0, "d": 0}`, `{n = 1, d = 1.50d, l = ["é"]}`, printsAlike, `{"d":1.50,"l":["é"],"n":1}`},
		{"List Float", "[]", "[1.0 / 0.0, -1.0 / 0.0, 0.0 / 0.0, -0.0]", printsAlike, `["Infinity","-Infinity","NaN",-0]`},
		{"String", `""`, notUTF8, printsAlike, `{"base64":"/w=="}`},
		{"Map Int", "{}", "Map.set " + notUTF8 + ` 1 {"a": 2}`, printsAlike, `[["a",2],[{"base64":"/w=="},1]]`},
		{"Map (Map Int)", "{}", `{"$grail": {"a": 1}}`, printsAlike, `{"$grail":{"a":1}}`},
		{"Time", epoch, "Time.of_unix 0", sameClock, epoch},
		{"Time", epoch, `Time.parse "2024-03-30T13:00:00+01:00" ?? Time.of_unix 0`, sameClock, `"2024-03-30T13:00:00+01:00"`},
		{"Time", epoch, paris, sameClock, `{"time":"2024-03-30T12:00:00Z","zone":"Europe/Paris"}`},
		{"Time", epoch, `Time.in_zone "Etc/GMT-2" (Time.of_unix 0) ?? Time.of_unix 0`, sameClock, `{"time":"1970-01-01T00:00:00Z","zone":"+02","offset":7200}`},
		{"List (Option (Option Int))", "[]", "[none, some none, some (some 1)]", printsAlike, `[null,{"$grail":null},1]`},
		{"Option Unit", "null", "some ()", printsAlike, `{"$grail":null}`},
		{"Option Json", "null", "some Json.null", printsAlike, `{"$grail":null}`},
	} {
		policy := harness.ParsePolicy(t, "state s : ("+c.typ+")@low")
		saved, checked := saveAndLoad(t, policy, c.start, c.expression, c.check)
		if saved != `{"s":`+c.saved+"}" || checked != "true <nil>" {
			t.Errorf("%s is saved as %s, and the check gives %s; want %s", c.expression, saved, checked, c.saved)
		}
	}
	saved, _ := saveAndLoad(t, harness.ParsePolicy(t, "state s : Json@low"), "null", "Json.of "+notUTF8, "true")
	expect(t, saved, "data error: the state s cannot be written as JSON that reads back exactly")
}

func TestSavedStateIsNotTakenForItsGoForm(t *testing.T) {
	type renamed struct {
		Hidden string `json:"name" grail:"-"`
		Shown  string `json:"shown,omitempty" grail:"name"`
	}
	for _, c := range []struct {
		state                    grail.Declaration
		start, expression, saved string
	}{
		{grail.NewState[renamed]("s", grail.Low), "{}", `{name = "a"}`, `{"$grail":{"name":"a"}}`},
		{grail.NewState[[]cardNumber]("s", grail.Low), "[]", `["41112222"]`, `{"$grail":["41112222"]}`},
		{grail.NewState[map[cardNumber]int]("s", grail.Low), "{}", `{"a": 1}`, `[["a",1]]`},
		{grail.NewState[[]byte]("s", grail.Low), `""`, `"abcd"`, `{"$grail":"abcd"}`},
		{grail.NewState[*time.Time]("s", grail.Low), "null", `some (Time.of_unix 0)`, `"1970-01-01T00:00:00Z"`},
	} {
		policy, err := grail.NewPolicy(grail.StandardTypes(), maskCards, c.state)
		testkit.Check(err)
		saved, checked := saveAndLoad(t, policy, c.start, c.expression, "!s == want")
		if saved != `{"s":`+c.saved+"}" || checked != "true <nil>" {
			t.Errorf("%s is saved as %s, and the check gives %s; want %s", c.expression, saved, checked, c.saved)
		}
	}
}

func TestStateWithAHiddenPartCannotBeSaved(t *testing.T) {
	policy := harness.ParsePolicy(t, "tags pii\nstate s : {n : Int, email : String@pii}@low")
	p := harness.Compile(t, "s := {!s with n = (!s).n + 1}", grail.WithPolicy(policy))
	result, err := grail.Machine{}.Run(ctx, p, harness.BindJSON(t, policy, `{"s": {"n": 0, "email": "a@example.org"}}`)...)
	testkit.Check(err)
	if text, err := json.Marshal(result.State()); !errors.Is(err, grail.ErrClearance) {
		t.Errorf("it is saved as %s, with the error %v", text, err)
	}
	expect(t, result.State()["s"].String(), "{email = <hidden>, n = 1}")
}
