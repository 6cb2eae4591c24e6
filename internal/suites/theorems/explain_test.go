package theorems

import (
	"regexp"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"pgregory.net/rapid"
)

var origin = regexp.MustCompile(`the host labels|is labelled|gives the label|may be called under|the type that is wanted`)

var specific = regexp.MustCompile(`@(a|b|c|high|\{[abc, ]+\})`)

// TestPropertyRefusalsAreTraced says that each refused flow leads back to an origin, in the same
// way on both evaluators, and that its fix makes it go away. Generated programs seldom leak, so it
// lowers one label that they write.
func TestPropertyRefusalsAreTraced(t *testing.T) {
	forAll(t, func(s *subject, t *rapid.T) {
		src := s.Source
		if labels := specific.FindAllStringIndex(src, -1); labels != nil && s.answer {
			at := rapid.SampledFrom(labels).Draw(t, "lowered")
			src = src[:at[0]] + "@low" + src[at[1]:]
		}
		refusals := s.refusals(t, src, false)
		for _, e := range refusals {
			if len(e.Notes) == 0 || !origin.MatchString(e.Notes[0].Message) {
				t.Fatalf("no origin is shown:\n%v\n\nin:\n%s", e, src)
			}
			if len(e.Fix) == 0 || slices.ContainsFunc(e.Fix, func(edit grail.Edit) bool { return edit.File != "" }) {
				continue
			}
			fixed := harness.Apply(src, e.Fix)
			for _, again := range s.refusals(t, fixed, false) {
				if again.Span.Start == harness.Moved(e.Span.Start, e.Fix) && again.Message == e.Message && again.Hint == e.Hint && len(again.Fix) > 0 &&
					again.Fix[0].Span.Start == harness.Moved(e.Fix[0].Span.Start, e.Fix) {
					t.Fatalf("the fix changes nothing:\n%v\n\nin:\n%s", again, fixed)
				}
			}
		}
		if len(refusals) > 0 && refusals[0].Kind == grail.ErrBlame {
			for _, stepped := range s.refusals(t, src, true) {
				if diff := cmp.Diff(stepped.Notes, refusals[0].Notes); diff != "" {
					t.Fatalf("the notes depend on the evaluator (-stepper +engine):\n%s", diff)
				}
			}
		}
	})
}

// refusals returns the flows that are refused in compiling some source, or else in running it.
func (s *subject) refusals(t *rapid.T, src string, stepper bool) []*grail.Error {
	p, err := grail.Compile(src, grail.WithPolicy(s.policy), grail.WithModules(s.Modules()))
	if err == nil {
		tr := s.open(t)
		tr.Stepper = stepper
		_, _, err = tr.RunFully(p)
	}
	e := harness.Details(err)
	if e == nil {
		return nil
	}
	if e.Kind == grail.ErrSyntax {
		t.Fatalf("%v", e)
	}
	return slices.DeleteFunc(append([]*grail.Error{e}, e.More...), func(e *grail.Error) bool { return e.Flow == nil })
}
