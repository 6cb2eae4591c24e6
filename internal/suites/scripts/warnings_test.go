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
