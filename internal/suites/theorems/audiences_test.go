package theorems

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/label"
	"pgregory.net/rapid"
)

const audiencePolicy = `tags a, b, c
input yes_a : Bool@a
input yes_b : Bool@b
input yes_c : Bool@c
output one : {to : String, body : Bool}@high by to
output many : {to : List String, body : Bool}@high by to
output consenting : {a : (Option Bool)@{a, b}, b : List {c : Option Bool@c}}@%s`

// TestPropertyNoninterferenceOfAudiences tries short scripts that only send. Each has a secret in at most a few places, so
// the rule for each place is often all that stops a leak. It checks the gradual guarantee and the engine on them too.
func TestPropertyNoninterferenceOfAudiences(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		pick := func(from ...string) string { return rapid.SampledFrom(from).Draw(t, "") }
		maybeSecret := func() string {
			if rapid.IntRange(0, 2).Draw(t, "") > 0 {
				return "true"
			}
			return fmt.Sprintf(pick("%s", "(%s : Bool)", "(%s : Bool@{a, b, c})"), pick("yes_a", "yes_b", "yes_c"))
		}
		address := func() string {
			all := slices.Sorted(maps.Keys(gen.Addresses))
			return fmt.Sprintf("(if %s then %q else %q)", maybeSecret(), pick(all...), pick(all...))
		}
		own := pick("low", "a")
		var src string
		switch pick("one", "many", "consenting") {
		case "one":
			src = fmt.Sprintf("if %s then one {to = %s, body = %s}", maybeSecret(), address(), maybeSecret())
		case "many":
			src = fmt.Sprintf("if %s then many {to = [%s, %s], body = %s}", maybeSecret(), address(), address(), maybeSecret())
		default:
			src = fmt.Sprintf("if (%s : Bool) then consenting {a = if yes_a then some yes_b else none, b = [{c = some yes_c}]}", maybeSecret())
		}
		p := harness.ParsePolicy(t, fmt.Sprintf(audiencePolicy, own))
		s := (&subject{Program: gen.Program{Source: src}, set: setOf(t, p), policy: p}).ready(t)
		s.noninterference(t)
		s.gradualGuarantee(t)
		s.engineAgrees(t)
	})
}

// readers returns an observer's ways of reading whole messages, whatever labels are declared for them. The
// observer is at every address that it may see, and gets all that an output sends within its label.
func (s *subject) readers(observer label.Label) map[string]harness.Reader {
	all := map[string]harness.Reader{
		gen.Consenting: {Within: grail.Label(s.set.Tags.Format(observer.Gradual()))},
	}
	for _, e := range s.set.Entries {
		if e.By == nil {
			continue
		}
		all[e.Name] = harness.Reader{Gets: func(message grail.Result) bool {
			return slices.ContainsFunc(addressesOf(message), func(to string) bool { return gen.Addresses[to].FlowsTo(observer) })
		}}
	}
	return all
}

func addressesOf(message grail.Result) []string {
	if one, err := grail.Decode[struct {
		To string `json:"to"`
	}](message); err == nil {
		return []string{one.To}
	}
	many, err := grail.Decode[struct {
		To []string `json:"to"`
	}](message)
	if err != nil {
		panic(err)
	}
	return many.To
}
