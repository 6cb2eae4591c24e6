package theorems

import (
	"testing"

	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/policy"
	"pgregory.net/rapid"
)

// TestPropertyNoninterferenceOfErrors fails with the whole of one input for a message. No other secret has reached
// such a run, so only the labels inside that input can have the error concealed.
func TestPropertyNoninterferenceOfErrors(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		p := harness.ParsePolicy(t, gen.Policy().Draw(t, "policy"))
		s := &subject{set: setOf(t, p), policy: p}
		w := gen.World{Public: rapid.Uint64().Draw(t, "data"), Observer: rapid.SampledFrom(s.observers()).Draw(t, "observer")}
		first := s.trial(t, w, true)
		w.Secret++
		second := s.trial(t, w, true)
		for _, e := range s.set.Entries {
			if e.Role != policy.Input {
				continue
			}
			program := s.compile(t, "fail (String.of "+e.Name+")")
			_, _, a := first.RunFully(program)
			_, _, b := second.RunFully(program)
			if a == nil || b == nil || a.Error() != b.Error() {
				t.Fatalf("at %s, failing with %s gives\n%v\nand\n%v", first.Clearance, e.Name, a, b)
			}
		}
	})
}
