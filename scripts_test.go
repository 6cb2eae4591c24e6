package grail_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
)

// The marks in script tests are explained in docs/testing.md.

var update = flag.Bool("update", false, "rewrite the golden error messages and the library's table")

func readFile(t fataler, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return string(text)
}

// golden compares a file with what it should hold, or with -update rewrites it.
func golden(t *testing.T, path, want string) {
	t.Helper()
	if *update {
		check(os.WriteFile(path, []byte(want), 0o666))
	}
	if diff := cmp.Diff(readFile(t, path), want); diff != "" {
		t.Errorf("%s is out of date; if the change is right, run go test . -update (-file +now):\n%s", path, diff)
	}
}

// A setting is a policy and data for it.
type setting struct {
	policy   *grail.Policy
	bindings []grail.Binding
}

func newSetting(t fataler, policy, data string) setting {
	p := parsePolicy(t, policy)
	return setting{p, bindJSON(t, p, data)}
}

func shop(t fataler) setting {
	return newSetting(t, readFile(t, "examples/shop.policy"), readFile(t, "examples/shop.json"))
}

// run compiles a script and runs it on both evaluators, which have to agree.
func (s setting) run(t *testing.T, src string) (*grail.Program, outcome, *grail.Error) {
	t.Helper()
	p, err := grail.Compile(src, grail.WithPolicy(s.policy))
	if err != nil {
		return nil, outcome{Kind: details(err).Kind}, details(err)
	}
	reparse(t, src)
	tr := trial{clearance: grail.High, answer: true, bindings: s.bindings}
	got, _, err := tr.runFully(p)
	tr.eager = true
	if diff := cmp.Diff(got, tr.run(p)); diff != "" && !got.limited() {
		t.Errorf("taking a census changes the run (-plain +counted):\n%s", diff)
	}
	tr.stepper = true
	if diff := cmp.Diff(tr.run(p), got); diff != "" {
		t.Errorf("the evaluators disagree (-stepper +engine):\n%s", diff)
	}
	return p, got, details(err)
}

var markPattern = regexp.MustCompile(`// (OUT|RESULT|LABEL|TYPE|CHECKS|ERROR|LEAK|TWIN) ?(.*)`)

type mark struct {
	line       int
	word, text string
}

func marks(src string) (all []mark) {
	for i, line := range strings.Split(src, "\n") {
		if m := markPattern.FindStringSubmatch(line); m != nil {
			all = append(all, mark{i + 1, m[1], m[2]})
		}
	}
	return all
}

// test checks a script against its marks.
func (s setting) test(t *testing.T, src string) {
	p, got, failure := s.run(t, src)
	var outputs []string
	fails := false
	for _, m := range marks(src) {
		have := ""
		switch {
		case m.word == "OUT":
			outputs = append(outputs, m.text)
			continue
		case m.word == "ERROR":
			if fails = true; failure == nil || failure.Span.Start.Line != m.line ||
				!strings.Contains(string(failure.Kind)+": "+failure.Message, m.text) {
				t.Errorf("want %q on line %d, got %v", m.text, m.line, failure)
			}
			continue
		case p == nil:
		case m.word == "RESULT":
			have = got.Value
		case m.word == "LABEL":
			have = string(got.Label)
		case m.word == "TYPE":
			have = p.Type()
		case m.word == "CHECKS":
			have = strconv.Itoa(len(p.Checks()))
		}
		if have != m.text {
			t.Errorf("%s is %s, want %s", m.word, have, m.text)
		}
	}
	if failure != nil && !fails || marks(src) == nil {
		t.Errorf("the script has no mark for how it ended: %v", failure)
	}
	if diff := cmp.Diff(outputs, got.Outputs); diff != "" {
		t.Errorf("outputs (-want +got):\n%s", diff)
	}
}

// eachScript runs a subtest for each script in the files. A line "// --- name"
// starts a script.
func eachScript(t *testing.T, pattern string, test func(t *testing.T, src string)) (n int) {
	paths, _ := filepath.Glob(pattern)
	for _, path := range paths {
		scripts := strings.Split("\n"+readFile(t, path), "\n// --- ")
		if len(scripts) > 1 {
			scripts = scripts[1:]
		}
		for _, script := range scripts {
			name, src, _ := strings.Cut(script, "\n")
			t.Run(filepath.Base(path)+"/"+name, func(t *testing.T) { test(t, src) })
			n++
		}
	}
	if n == 0 {
		t.Fatalf("no script matches %s", pattern)
	}
	return n
}

func TestScripts(t *testing.T) { eachScript(t, "testdata/scripts/*.grail", shop(t).test) }
func TestPaper(t *testing.T)   { eachScript(t, "testdata/paper.grail", newSetting(t, "", "{}").test) }

func TestExampleScripts(t *testing.T) {
	eachScript(t, "examples/*.grail", shop(t).test)

	var checks []int
	for _, form := range []string{"unlabelled", "partly", "static"} {
		p, got, _ := shop(t).run(t, readFile(t, "examples/pricing-"+form+".grail"))
		checks = append(checks, len(p.Checks()))
		if want := []string{`log "subtotal: 5000"`, `audit "charged: 4000"`}; !cmp.Equal(got.Outputs, want) {
			t.Errorf("the %s rule sends %q", form, got.Outputs)
		}
	}
	if checks[0] <= checks[1] || checks[1] <= checks[2] || checks[2] != 0 {
		t.Errorf("the checks are %v, but should fall to none", checks)
	}
}

// TestLeaks tries each attempt with the secrets' labels known, with them at ⋆, and
// as a twin in which the same data is public.
func TestLeaks(t *testing.T) {
	const policy = `tags pii
input flag : Bool@pii
input n : Int@pii
input word : String@pii
input xs : (List Int)@pii
input maybe : (Option Int)@pii
input table : (Map Int)@pii
output log : String@low`
	const data = `{"flag": true, "n": 2, "word": "b", "xs": [3, 1], "maybe": 7, "table": {"k": 1}}`
	const blur = `let flag : Bool = flag in let n : Int = n in let word : String = word in let xs : List Int = xs in ` +
		`let maybe : Option Int = maybe in let table : Map Int = table in `
	secret, public := newSetting(t, policy, data), newSetting(t, strings.ReplaceAll(policy, "@pii", "@low"), data)

	attempts := eachScript(t, "testdata/leaks.grail", func(t *testing.T, src string) {
		var twin []string
		leak := 0
		for _, m := range marks(src) {
			if m.word == "TWIN" {
				twin = append(twin, fmt.Sprintf("log %q", m.text))
			} else {
				leak = m.line
			}
		}
		for _, prefix := range []string{"", blur} {
			_, _, failure := secret.run(t, prefix+src)
			if failure == nil || failure.Flow == nil || failure.Flow.From != "pii" || failure.Span.Start.Line != leak {
				t.Errorf("want a refused flow on line %d, got %v", leak, failure)
			}
			if _, got, failure := public.run(t, prefix+src); failure != nil || twin == nil || !cmp.Equal(twin, got.Outputs) {
				t.Errorf("the twin sends %q and ends with %v; want %q", got.Outputs, failure, twin)
			}
		}
	})
	if attempts < 40 {
		t.Errorf("there are %d attempts, want at least 40", attempts)
	}
}

func TestErrorMessages(t *testing.T) {
	var all strings.Builder
	s := shop(t)
	n := eachScript(t, "testdata/errors.grail", func(t *testing.T, src string) {
		_, _, failure := s.run(t, strings.TrimSpace(src))
		if failure == nil {
			t.Fatal("the script did not fail")
		}
		fmt.Fprintf(&all, "--- %s\n%v\n\n", filepath.Base(t.Name()), failure)
	})
	if n < 30 {
		t.Errorf("there are %d messages, want at least 30", n)
	}
	golden(t, "testdata/errors.golden", all.String())
}

// TestExampleSteps keeps charges from creeping up on ordinary scripts, for whose hosts
// that would be a break. It has the steps that each took in the first release.
func TestExampleSteps(t *testing.T) {
	s := shop(t)
	for name, first := range map[string]int64{
		"contact": 5027, "fraud": 158, "payroll": 182, "pricing-partly": 74, "pricing-static": 74, "pricing-unlabelled": 74, "shipping": 60,
	} {
		p := compile(t, readFile(t, "examples/"+name+".grail"), grail.WithPolicy(s.policy))
		if o := (trial{clearance: grail.High, bindings: s.bindings, limits: grail.Limits{Steps: 2 * first}}).run(p); !o.finished() {
			t.Errorf("%s: %s", name, o.Failure)
		}
	}
}
