package harness

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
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
	p, err := grail.Compile(src, grail.WithPolicy(s.Policy))
	if err != nil {
		return nil, Outcome{Kind: Details(err).Kind}, Details(err)
	}
	Reparse(t, src)
	tr := Trial{Clearance: grail.High, Answer: true, Bindings: s.Bindings}
	got, _, err := tr.RunFully(p)
	tr.Eager = true
	if diff := cmp.Diff(got, tr.Run(p)); diff != "" && !got.Limited() {
		t.Errorf("taking a census changes the run (-plain +counted):\n%s", diff)
	}
	tr.Stepper = true
	if diff := cmp.Diff(tr.Run(p), got); diff != "" {
		t.Errorf("the evaluators disagree (-stepper +engine):\n%s", diff)
	}
	return p, got, Details(err)
}

// MarkPattern matches a [Mark].
var MarkPattern = regexp.MustCompile(`// (OUT|RESULT|LABEL|TYPE|CHECKS|ERROR|LEAK|TWIN) ?(.*)`)

// A Mark is a comment that says what a script must do. docs/testing.md explains them.
type Mark struct {
	Line       int
	Word, Text string
}

// Marks returns those in a script.
func Marks(src string) (all []Mark) {
	for i, line := range strings.Split(src, "\n") {
		if m := MarkPattern.FindStringSubmatch(line); m != nil {
			all = append(all, Mark{i + 1, m[1], m[2]})
		}
	}
	return all
}

// Test checks a script against its marks.
func (s Setting) Test(t *testing.T, src string) {
	p, got, failure := s.Run(t, src)
	var outputs []string
	fails := false
	for _, m := range Marks(src) {
		have := ""
		switch {
		case m.Word == "OUT":
			outputs = append(outputs, m.Text)
			continue
		case m.Word == "ERROR":
			if fails = true; failure == nil || failure.Span.Start.Line != m.Line ||
				!strings.Contains(string(failure.Kind)+": "+failure.Message, m.Text) {
				t.Errorf("want %q on line %d, got %v", m.Text, m.Line, failure)
			}
			continue
		case p == nil:
		case m.Word == "RESULT":
			have = got.Value
		case m.Word == "LABEL":
			have = string(got.Label)
		case m.Word == "TYPE":
			have = p.Type()
		case m.Word == "CHECKS":
			have = strconv.Itoa(len(p.Checks()))
		}
		if have != m.Text {
			t.Errorf("%s is %s, want %s", m.Word, have, m.Text)
		}
	}
	if failure != nil && !fails || Marks(src) == nil {
		t.Errorf("the script has no mark for how it ended: %v", failure)
	}
	if diff := cmp.Diff(outputs, got.Outputs); diff != "" {
		t.Errorf("outputs (-want +got):\n%s", diff)
	}
}
