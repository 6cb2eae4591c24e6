package harness

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/scripttest"
	"github.com/grail-lang/grail/internal/testkit"
)

// A Setting is a policy and data for it.
type Setting struct {
	Policy   *grail.Policy
	Bindings []grail.Binding
}

// NewSetting reads a policy and data that have to be right.
func NewSetting(t testkit.Fataler, policy, data string) Setting {
	p := ParsePolicy(t, policy)
	return Setting{p, BindJSON(t, p, data)}
}

// Shop returns the setting of the examples.
func Shop(t testkit.Fataler) Setting {
	return NewSetting(t, testkit.ReadFile(t, testkit.Path("examples/shop.policy")), testkit.ReadFile(t, testkit.Path("examples/shop.json")))
}

// Run compiles a script and runs it on both evaluators, which have to agree.
func (s Setting) Run(t *testing.T, src string) (*grail.Program, Outcome, *grail.Error) {
	t.Helper()
	full, got := s.run(t, src)
	return full.Program, got, full.Failure
}

// scriptName is what errors call a script that has no name.
const scriptName = "script"

// run is Run, and also returns the outcome in the form that marks are judged by.
func (s Setting) run(t *testing.T, src string) (scripttest.Outcome, Outcome) {
	t.Helper()
	p, err := grail.Compile(src, grail.WithPolicy(s.Policy))
	if err != nil {
		return scripttest.Outcome{File: scriptName, Failure: Details(err)}, Outcome{Kind: Details(err).Kind}
	}
	Reparse(t, src)
	tr := Trial{Clearance: grail.High, Answer: true, Bindings: s.Bindings}
	got, result, err := tr.RunFully(p)
	tr.Eager = true
	if diff := cmp.Diff(got, tr.Run(p)); diff != "" && !got.Limited() {
		t.Errorf("taking a census changes the run (-plain +counted):\n%s", diff)
	}
	tr.Stepper = true
	if diff := cmp.Diff(tr.Run(p), got); diff != "" {
		t.Errorf("the evaluators disagree (-stepper +engine):\n%s", diff)
	}
	return scripttest.Outcome{File: scriptName, Program: p, Failure: Details(err), Result: result, Outputs: got.Outputs}, got
}

// Test checks a script against its marks, which docs/script-tests.md explains.
func (s Setting) Test(t *testing.T, src string) {
	t.Helper()
	whole := scripttest.Place{File: scriptName}
	marks, problems := scripttest.Marks(src, scripttest.Place{File: scriptName, Line: 1, Column: 1})
	for _, m := range marks {
		if !m.Word.Expects() {
			t.Errorf("%v: %s has no effect here, since the Setting gives the data", m.Place, m.Word)
		}
	}
	outcome, got := s.run(t, src)
	for _, p := range slices.Concat(problems, scripttest.ExpectsSomething(marks, whole), scripttest.Judge(marks, outcome, whole)) {
		t.Error(p)
	}
	// The project's own tests also pin the spacing of what is printed, and the line of the first error.
	var outputs []string
	for _, m := range marks {
		switch {
		case m.Word == scripttest.Out:
			outputs = append(outputs, m.Text)
		case m.Word == scripttest.Result && m.Text != got.Value, m.Word == scripttest.Type && (outcome.Program == nil || m.Text != outcome.Program.Type()):
			t.Errorf("%v: %s is not written as it prints", m.Place, m.Word)
		case m.Word == scripttest.Error && (outcome.Failure == nil || outcome.Failure.Span.Start.Line != m.Place.Line):
			t.Errorf("%v: the first error is not on this line", m.Place)
		}
	}
	if diff := cmp.Diff(outputs, got.Outputs); diff != "" {
		t.Errorf("outputs (-want +got):\n%s", diff)
	}
}

// MarkPattern matches a comment that starts with a word in capitals, as every mark does.
var MarkPattern = regexp.MustCompile(`// [A-Z]{3,}\b.*`)

// A Mark is a LEAK or a TWIN, which only the tests of leaks have. docs/testing.md explains them.
type Mark struct {
	Line       int
	Word, Text string
}

// Marks returns those in a script.
func Marks(src string) (all []Mark) {
	comments, _ := scripttest.Comments(src, scripttest.Place{Line: 1, Column: 1})
	for _, c := range comments {
		if word, text, _ := strings.Cut(c.Text, " "); word == "LEAK" || word == "TWIN" {
			all = append(all, Mark{c.Place.Line, word, text})
		}
	}
	return all
}
