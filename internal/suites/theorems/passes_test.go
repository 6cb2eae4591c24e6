package theorems

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/engine/passes"
	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/harness"
	"pgregory.net/rapid"
)

func (s *subject) without(t *rapid.T, names ...string) *grail.Program {
	return harness.Compile(t, s.Source, grail.WithPolicy(s.policy), grail.WithModules(s.Modules()), harness.Probe.Without(names...))
}

// passesChangeNothing compares a program with itself compiled without each pass in turn, with each pass alone,
// and with none. The last is compared with the stepper.
func (s *subject) passesChangeNothing(t *rapid.T) {
	names, trial := passes.Names(), s.open(t)
	bare := trial.Run(s.without(t, names...))
	agrees := func(how string, got harness.Outcome) {
		if diff := cmp.Diff(bare, got); diff != "" && !bare.Limited() && !got.Limited() {
			t.Fatalf("(-with no pass +%s):\n%s", how, diff)
		}
	}
	agrees("with every pass", trial.Run(s.program))
	for _, name := range names {
		agrees("without "+name, trial.Run(s.without(t, name)))
	}
	alone := rapid.SampledFrom(names).Draw(t, "pass")
	agrees("with only "+alone, trial.Run(s.without(t, slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == alone })...)))
	trial.Stepper = true
	agrees("on the stepper", trial.Run(s.program))
}

// TestPropertyPasses tries one program in three, since each is compiled many times.
func TestPropertyPasses(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		switch rapid.IntRange(0, 5).Draw(t, "kind") {
		case 3:
			drawSubject(t).passesChangeNothing(t)
		case 4:
			drawWork(t).passesChangeNothing(t)
		}
	})
}

// TestPropertyProvedChecksNeverFail runs programs on the stepper, which makes every check, with two sets of secrets.
func TestPropertyProvedChecksNeverFail(t *testing.T) {
	t.Parallel()
	proved, blamed := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		draw := drawSubject
		if rapid.IntRange(0, 7).Draw(t, "kind") == 5 { // These take the stepper much longer.
			draw = drawWork
		}
		s := draw(t)
		var canFail []string
		for _, c := range s.program.Checks() {
			if c.Proved {
				proved++
			} else {
				canFail = append(canFail, c.Span.String())
			}
		}
		_, refused := grail.Compile(s.Source, grail.WithPolicy(s.policy), grail.WithModules(s.Modules()), grail.Strict())
		if (refused != nil) != (canFail != nil) {
			t.Fatalf("the checks that can fail are at %v, and Strict gives %v", canFail, refused)
		}
		if len(canFail) == len(s.program.Checks()) {
			return // Nothing was proved.
		}
		for secret := range uint64(2) {
			trial := s.trial(t, gen.World{Public: s.world.Public, Secret: secret}, secret == 0)
			trial.Stepper = true
			o := trial.Run(s.program)
			if o.Kind != grail.ErrBlame {
				continue
			}
			blamed++
			if !slices.Contains(canFail, o.Span) {
				t.Fatalf("the check at %s was proved, but fails: %s", o.Span, o.Failure)
			}
		}
	})
	if (proved == 0 || blamed == 0) && !t.Failed() {
		t.Errorf("%d checks were proved and %d runs were blamed, so the property says little", proved, blamed)
	}
}
