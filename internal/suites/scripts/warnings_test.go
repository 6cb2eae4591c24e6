package scripts

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestWarnings(t *testing.T) {
	policy := grail.WithPolicy(harness.Shop(t).Policy)
	testkit.EachScript(t, "testdata/warnings.grail", func(t *testing.T, src string) {
		var want, got []int
		marks := map[int]string{}
		for i, line := range strings.Split(src, "\n") {
			if _, text, marked := strings.Cut(line, "// WARN "); marked {
				want, marks[i+1] = append(want, i+1), text
			}
		}
		warnings := harness.Compile(t, src, policy).Warnings()
		for _, w := range warnings {
			if got = append(got, w.Span.Start.Line); !strings.Contains(w.Message, marks[w.Span.Start.Line]) {
				t.Errorf("want %q, got %v", marks[w.Span.Start.Line], w)
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("lines with warnings (-want +got):\n%s%v", diff, warnings)
		}
	})
}

func TestWarningsStopNothing(t *testing.T) {
	p := harness.Compile(t, `{a = 1, b = 2} == {a = 1} || String.matches "(" ""`, grail.Strict())
	var spans []string
	for _, w := range p.Warnings() {
		spans = append(spans, w.Span.String())
	}
	if diff := cmp.Diff([]string{"1:1-1:15", "1:45-1:48"}, spans); diff != "" {
		t.Errorf("warnings (-want +got):\n%s", diff)
	}
	if got := (harness.Trial{}).Run(p); got.Value != "true" {
		t.Errorf("the run ends with %+v, want true", got)
	}
}

func TestWarningsAreBounded(t *testing.T) {
	p := harness.Compile(t, strings.Repeat("{a = 1, b = 2} == {a = 1};\n", 300))
	if n := len(p.Warnings()); n != 100 {
		t.Errorf("there are %d warnings, want 100", n)
	}
}

func TestExamplesHaveNoWarnings(t *testing.T) {
	policy := grail.WithPolicy(harness.Shop(t).Policy)
	testkit.EachScript(t, testkit.Path("examples/pricing-*.grail"), func(t *testing.T, src string) {
		if warnings := harness.Compile(t, src, policy).Warnings(); len(warnings) > 0 {
			t.Errorf("want no warning, got %v", warnings)
		}
	})
}

func TestWarningsOfFieldsThatTheHostDoesNotTake(t *testing.T) {
	const declarations = `input old : {to : String, cc : String}@low
output mail : {to : String, subject : Option String, parts : Option (List {text : String})}@low
output copy : {to : String, cc : String}@low
output ship : {to : String, ..}@low
output decide : (#allow | #deny {why : String})@low
effect call : Int@low -> {to : String}@low -> Unit@low
pure area : {w : Int} -> Int
query find : {id : Int} -> Int@low
state last : {to : String@low}@low
entry check : Int@low -> {ok : Bool}
`
	for _, c := range []struct{ more, src, want string }{
		{"", `mail {to = "a", cc = old.cc}`, "`cc` of this record is dropped, since `mail` does not take it"},
		{"", `mail {to = "a", subjct = some "b"}`, "did you mean `subject`?"},
		{"", `mail {to = "a", parts = some [{text = "a", bold = true}]}`, "`bold`"},
		{"", `mail (if true then {to = "a", cc = "b"} else fail "no")`, "`cc`"},
		{"", `{to = "a", cc = "b"} |> call 1`, "since `call` does not"},
		{"", `let m = {to = "a", cc = old.cc} in call 1 m`, "`cc`"},
		{"", `let m = {to = "a", bcc = "b"} in call 1 m; call 2 {m with to = "c"}`, "`bcc`"},
		{"", `let send = call 1 in send {to = "a", cc = "b"}`, "`cc`"},
		{"", `let send m = call 1 m in send {to = "a", cc = "b"}`, "`cc`"},
		{"", `let make to = {to, cc = "b"} in call 1 (make "a")`, "`cc`"},
		{"", `for m in [{to = "a", cc = "b"}] do call 1 m done`, "`cc`"},
		{"", `List.map (call 1) [{to = "a", cc = "b"}]`, "`cc`"},
		{"", `area {w = 1, h = 2}`, "since `area` does not"},
		{"", `find {id = 1, cc = old.cc}`, "since `find` does not"},
		{"", `decide (#deny {why = "a", code = 1})`, "`code`"},
		{"", `last := {to = "a", cc = "b"}`, "since the state `last` does not"},
		{"", `let check n = {ok = n > 1, why = "a"}`, "the result that the host declares for `check`"},
		{"result {ok : Bool}", `{ok = true, why = "a"}`, "since the result that the host declares does not"},

		{"", `mail {to = "a"}; call 1 old`, ""},
		{"", `ship {to = "a", cc = "b"}`, ""},
		{"", `let m = {to = "a", cc = "b"} in call 1 m; m.cc`, ""},
		{"", `let m = {to = "a", cc = "b"} in call 1 m; copy m`, ""},
		{"", `let m = {to = "a", cc = "b"} in call 1 m; Json.of m`, ""},
		{"", `let make to = {to, cc = "b"} in call 1 (make "a"); copy (make "b")`, ""},
		{"", `for m in [{to = "a", urgent = true}] do if m.urgent then call 1 m done`, ""},
		{"", `[{to = "a", urgent = true}] |> List.filter (fun m -> m.urgent) |> List.map (call 1)`, ""},
		{"", `let m = {to = "a", cc = "b"} in call 1 {m without cc}`, ""},
	} {
		policy, err := grail.ParsePolicy(declarations + c.more)
		if err != nil {
			t.Fatal(err)
		}
		warnings := harness.Compile(t, c.src, grail.WithPolicy(policy)).Warnings()
		if c.want == "" && len(warnings) > 0 || c.want != "" && (len(warnings) != 1 || !strings.Contains(warnings[0].Message, c.want)) {
			t.Errorf("%s\nwant %q, got %v", c.src, c.want, warnings)
		}
	}
}
