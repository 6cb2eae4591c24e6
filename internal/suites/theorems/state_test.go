package theorems

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/label"
	"pgregory.net/rapid"
)

// TestPropertyNoninterferenceOfState runs a program three times, each with new data and with the
// state that the last left. While all the runs succeed, no observer tells two such histories apart,
// by their outputs, results or state. The program runs on both evaluators, and as the body of an
// entry, to the same effect.
func TestPropertyNoninterferenceOfState(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		declared := gen.Policy().Draw(t, "policy") + gen.State().Draw(t, "state")
		s := drawUnder(t, harness.ParsePolicy(t, declared))
		withEntry := harness.ParsePolicy(t, declared+"\nentry step : Unit -> Unit")
		entry := harness.Compile(t, "let step _ = let _ = ("+s.Source+") in ()", grail.WithPolicy(withEntry))
		observer := rapid.SampledFrom(s.observers()).Draw(t, "observer")

		var states [2]map[string]json.RawMessage
		for turn := range uint64(3) {
			var seen [2]harness.Outcome
			for secret := range states {
				w := gen.World{Public: s.world.Public + turn, Secret: uint64(secret), Observer: observer}
				var members map[string]json.RawMessage
				testkit.Check(json.Unmarshal([]byte(w.JSON(s.set)), &members))
				maps.Copy(members, states[secret])
				data, _ := json.Marshal(members)

				tr := s.trial(t, w, secret == 0)
				tr.Bindings = harness.BindJSON(t, s.policy, string(data))
				seen[secret], _ = withState(tr, s.program)
				tr.Clearance = grail.Label(label.High.String())
				all, written := withState(tr, s.program)
				states[secret] = nil
				testkit.Check(json.Unmarshal([]byte(written), &states[secret]))
				if !all.Finished() && written != "{}" {
					t.Fatalf("a failed run left the state %s", written)
				}
				if turn > 0 || secret > 0 {
					continue
				}
				tr.Stepper = true
				if stepped, _ := withState(tr, s.program); !all.Limited() && !stepped.Limited() && !cmp.Equal(all, stepped) {
					t.Fatalf("(-stepper +engine):\n%s", cmp.Diff(stepped, all))
				}
				var err error
				tr.Stepper = false
				tr.Bindings, err = withEntry.BindJSON(data, grail.WithEntry("step"))
				testkit.Check(err)
				if called, after := withState(tr, entry); all.Finished() && !called.Limited() && (after != written || !cmp.Equal(called.Outputs, all.Outputs)) {
					t.Fatalf("as an entry it ends with %+v and %s, and not %+v", called, after, all)
				}
			}
			indistinguishable(t, grail.Label(observer.String()), seen[0], seen[1])
			if !seen[0].Finished() || !seen[1].Finished() {
				return
			}
		}
	})
}

// withState runs a program, and adds its state to the outcome.
func withState(tr harness.Trial, p *grail.Program) (harness.Outcome, string) {
	o, res, _ := tr.RunFully(p)
	state, err := json.Marshal(res.State())
	if !errors.Is(err, grail.ErrClearance) || tr.Clearance == grail.High {
		testkit.Check(err)
	}
	o.JSON += fmt.Sprint(string(state), err, res.State())
	return o, string(state)
}
