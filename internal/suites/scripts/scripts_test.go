package scripts

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestScripts(t *testing.T) {
	testkit.EachScript(t, "testdata/scripts/*.grail", harness.Shop(t).Test)
}
func TestPaper(t *testing.T) {
	testkit.EachScript(t, "testdata/paper.grail", harness.NewSetting(t, "", "{}").Test)
}

func TestFormats(t *testing.T) {
	s := harness.NewSetting(t, testkit.ReadFile(t, "testdata/formats.policy"), testkit.ReadFile(t, "testdata/formats.json"))
	testkit.EachScript(t, "testdata/formats.grail", s.Test)
}

func TestQueries(t *testing.T) {
	s := harness.NewSetting(t, testkit.ReadFile(t, "testdata/queries.policy"), testkit.ReadFile(t, "testdata/queries.json"))
	testkit.EachScript(t, "testdata/queries.grail", s.Test)
}

func TestExampleScripts(t *testing.T) {
	testkit.EachScript(t, testkit.Path("examples/*.grail"), harness.Shop(t).Test)

	var checks []int
	for _, form := range []string{"unlabelled", "partly", "static"} {
		p, got, _ := harness.Shop(t).Run(t, testkit.ReadFile(t, testkit.Path("examples/pricing-"+form+".grail")))
		checks = append(checks, len(p.Checks()))
		if want := []string{`log "subtotal: 5000"`, `audit "charged: 4000"`}; !cmp.Equal(got.Outputs, want) {
			t.Errorf("the %s rule sends %q", form, got.Outputs)
		}
	}
	if checks[0] <= checks[1] || checks[1] <= checks[2] || checks[2] != 0 {
		t.Errorf("the checks are %v, but should fall to none", checks)
	}
}

// TestRemovingTypesRemovesChecks takes every annotation out of the rule that has no labels.
func TestRemovingTypesRemovesChecks(t *testing.T) {
	src := testkit.ReadFile(t, testkit.Path("examples/pricing-unlabelled.grail"))
	src = regexp.MustCompile(`type .* in\n|\((\w+) : [\w ]+\)(?: : Int)?`).ReplaceAllString(src, "$1")
	if strings.Contains(src, " : ") {
		t.Fatalf("a type is left:\n%s", src)
	}
	harness.Shop(t).Test(t, src+"// CHECKS 0\n")
}

// TestLeaks tries each attempt with the secrets' labels known, with them at ⋆, and
// as a twin in which the same data is public.
func TestLeaks(t *testing.T) {
	policy, data := testkit.ReadFile(t, "testdata/leaks.policy"), testkit.ReadFile(t, "testdata/leaks.json")
	const blur = `let flag : Bool = flag in let n : Int = n in let word : String = word in let xs : List Int = xs in ` +
		`let maybe : Option Int = maybe in let table : Map Int = table in `
	secret, public := harness.NewSetting(t, policy, data), harness.NewSetting(t, strings.ReplaceAll(policy, "@pii", "@low"), data)

	attempts := testkit.EachScript(t, "testdata/leaks.grail", func(t *testing.T, src string) {
		var twin []string
		leak := 0
		for _, m := range harness.Marks(src) {
			if m.Word == "TWIN" {
				twin = append(twin, fmt.Sprintf("log %q", m.Text))
			} else {
				leak = m.Line
			}
		}
		for _, prefix := range []string{"", blur} {
			_, _, failure := secret.Run(t, prefix+src)
			if failure == nil || failure.Flow == nil || failure.Flow.From != "pii" || failure.Span.Start.Line != leak {
				t.Errorf("want a refused flow on line %d, got %v", leak, failure)
			}
			if _, got, failure := public.Run(t, prefix+src); failure != nil || twin == nil || !cmp.Equal(twin, got.Outputs) {
				t.Errorf("the twin sends %q and ends with %v; want %q", got.Outputs, failure, twin)
			}
		}
	})
	if attempts < 40 {
		t.Errorf("there are %d attempts, want at least 40", attempts)
	}
}

// encoding matches the names of what patterns and shorthand are turned into.
var encoding = regexp.MustCompile(`is_some|unwrap|Map\.set|Map\.empty|List\.drop`)

func TestErrorMessages(t *testing.T) {
	var all strings.Builder
	s := harness.Shop(t)
	n := testkit.EachScript(t, "testdata/errors.grail", func(t *testing.T, src string) {
		_, _, failure := s.Run(t, strings.TrimSpace(src))
		if failure == nil {
			t.Fatal("the script did not fail")
		}
		if word := encoding.FindString(failure.Error()); !strings.Contains(src, word) {
			t.Errorf("the error speaks of %s, which the script does not:\n%v", word, failure)
		}
		fmt.Fprintf(&all, "--- %s\n%v\n\n", filepath.Base(t.Name()), failure)
	})
	if n < 30 {
		t.Errorf("there are %d messages, want at least 30", n)
	}
	testkit.Golden(t, "testdata/errors.golden", all.String())
}

// TestExampleSteps keeps charges from creeping up on ordinary scripts, for whose hosts
// that would be a break. It has the steps that each took in the first release.
func TestExampleSteps(t *testing.T) {
	s := harness.Shop(t)
	for name, first := range map[string]int64{
		"contact": 5027, "fraud": 158, "payroll": 182, "pricing-partly": 74, "pricing-static": 74, "pricing-unlabelled": 74, "shipping": 60,
	} {
		p := harness.Compile(t, testkit.ReadFile(t, testkit.Path("examples/"+name+".grail")), grail.WithPolicy(s.Policy))
		if o := (harness.Trial{Clearance: grail.High, Bindings: s.Bindings, Limits: grail.Limits{Steps: 2 * first}}).Run(p); !o.Finished() {
			t.Errorf("%s: %s", name, o.Failure)
		}
	}
}

// TestMatchAtTheNestingLimit keeps the patterns of the first release as shallow as they were.
func TestMatchAtTheNestingLimit(t *testing.T) {
	p := harness.Compile(t, "match some 1 with some x -> x | none -> 0", grail.WithCompileLimits(grail.CompileLimits{Nesting: 1}))
	if got := (harness.Trial{}).Run(p); got.Value != "1" {
		t.Errorf("the run ends with %+v, want 1", got)
	}
}

// The engine does not make a range that is piped into a loop, so no function may then need it.
func TestARangeIsPipedIntoEachFunction(t *testing.T) {
	s, fitted := harness.NewSetting(t, "", "{}"), 0
	for f := range lib.All() {
		for _, args := range []string{"", "2", "[7, 8]", "(fun x -> x > 1)", "(fun x -> -x)", "(fun x -> [x])", "(fun x -> some x)", `(fun x -> "k")`, "(fun a x -> a + x) 0"} {
			src := fmt.Sprintf("List.range 1 (String.length (String.repeat 4 \"a\")) |> %s %s", f.Name, args)
			if _, err := grail.Compile(src); err == nil {
				fitted++
				s.Run(t, src) // on both evaluators
			}
		}
	}
	if fitted < 40 {
		t.Errorf("only %d calls have the right types", fitted)
	}
}
