package eval_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/eval"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

func start(t *testing.T, src string) (*eval.Machine, types.Type) {
	t.Helper()
	tree, err := surface.Config{}.Parse(src)
	if err != nil {
		t.Fatal(err)
	}
	checked, err := surface.Config{}.Check(tree)
	if err != nil {
		t.Fatal(err)
	}
	term, typ := cast.Insert(checked)
	return &eval.Machine{Term: term}, typ
}

// TestReductions also checks Theorem 11 at each step: the term keeps its type.
func TestReductions(t *testing.T) {
	testkit.Printouts(t, "testdata/reductions.grail", func(t *testing.T, src string) string {
		m, typ := start(t, src)
		lines := []string{cast.Format(m.Term, nil, 1000)}
		for !m.Done() {
			rules, err := m.Step()
			if err == nil {
				err = cast.Check(m.Term, typ, m.Heap.Type, label.Low.Expr())
			}
			if err != nil {
				t.Fatalf("%s: %v", src, err)
			}
			lines = append(lines, fmt.Sprintf("⟶ [%s] %s", rules[0], cast.Format(m.Term, nil, 1000)))
		}
		return strings.Join(lines, "\n")
	})
}

func TestAStepGivesItsRuleAndThenTheCongruences(t *testing.T) {
	m, _ := start(t, "if true@high then 1 + 2 * 3 else 0")
	for _, want := range [][]eval.Rule{{"if-true"}, {"δ", "ξ", "prot-ctx"}} {
		if got, err := m.Step(); err != nil || !slices.Equal(got, want) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
}

func TestARunTimeErrorIsNoTerm(t *testing.T) {
	m, _ := start(t, "1 / 0")
	if _, err := m.Step(); err == nil || err.Error() != "division by zero" || m.Done() {
		t.Error(err)
	}
	if m, _ = start(t, "1"); !m.Done() {
		t.Error("a value is not done")
	} else if _, err := m.Step(); err == nil {
		t.Error("a value took a step")
	}
}
