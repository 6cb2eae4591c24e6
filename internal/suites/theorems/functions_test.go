package theorems

import (
	"context"
	"fmt"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
	"pgregory.net/rapid"
)

// A hostFunction is a declaration with the name f, that takes a number or a record of one.
type hostFunction struct {
	declared grail.Declaration
	argument string // It has a %s for the number.
	bind     func(call func(n int) (int, error)) grail.Binding
	// counts is set if its result may depend on the calls before.
	counts bool
}

type card struct {
	N int `grail:",label=b"`
}

// drawFunction returns a query or a recoverable function with random labels.
func drawFunction(t *rapid.T, label func() grail.Label, effect grail.Label) hostFunction {
	signature := grail.Signature{Params: []grail.Label{label()}, Result: label(), Effect: effect}
	query := grail.Signature{Result: signature.Result, Effect: effect}
	direct := func(f grail.Func[func(int) (int, error)], counts bool) hostFunction {
		return hostFunction{f, "%s", f.Bind, counts}
	}
	switch rapid.IntRange(0, 6).Draw(t, "kind") {
	case 0:
		return direct(grail.NewQuery[func(int) (int, error)]("f", query), false)
	case 1:
		return direct(grail.NewQuery[func(int) (int, error)]("f", query).Recoverable(), false)
	case 2:
		return direct(grail.NewPure[func(int) (int, error)]("f").Recoverable(), false)
	case 3:
		return direct(grail.NewEffect[func(int) (int, error)]("f", signature).Recoverable(), true)
	case 4: // Only its result is declassified, and that is always the same.
		f := grail.NewDeclassifier[func(context.Context, int) (bool, error)]("f", signature).Recoverable()
		return hostFunction{f, "%s", func(call func(int) (int, error)) grail.Binding {
			return f.Bind(func(_ context.Context, n int) (bool, error) {
				_, err := call(n)
				return true, err
			})
		}, true}
	}
	signature.Result = ""
	f := grail.NewEffect[func(card) error]("f", signature).Recoverable()
	return hostFunction{f, "{N = %s}", func(call func(int) (int, error)) grail.Binding {
		return f.Bind(func(c card) error {
			_, err := call(c.N)
			return err
		})
	}, true}
}

// TestPropertyNoninterferenceOfFunctions says that neither a query nor a failure that a script handles can be made to leak.
func TestPropertyNoninterferenceOfFunctions(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		label := func() grail.Label {
			return rapid.SampledFrom([]grail.Label{"low", "low", "a", "b", "{a, b}", "high"}).Draw(t, "label")
		}
		flows := func(from, to grail.Label) bool {
			a, _ := bind.ParseLabel(string(from), gen.Tags)
			b, _ := bind.ParseLabel(string(to), gen.Tags)
			return a.Floor().FlowsTo(b.Floor())
		}
		secrecy, effect := label(), label()
		x, f := grail.NewInput[int]("x", secrecy), drawFunction(t, label, effect)
		policy, err := grail.NewPolicy(grail.Tags(gen.Tags...), x, f.declared)
		testkit.Check(err)
		if reread := harness.ParsePolicy(t, policy.String()); reread.String() != policy.String() {
			t.Fatalf("the policy\n%s\nreads back as\n%s", policy, reread)
		}
		call := func(n string) string { return "f " + fmt.Sprintf(f.argument, n) }
		for _, src := range []string{
			call("(x : Int)"),
			"String.of (" + call("(x : Int)") + ")",
			"let _ = " + call("(x : Int)") + " in " + call("0"),
			"(if (x : Int) == 1 then (let _ = " + call("1") + " in ())); " + call("0"),
		} {
			p := harness.Compile(t, src, grail.WithPolicy(policy))
			for _, observer := range []grail.Label{"low", "a", "b", "{a, b}"} {
				if flows(secrecy, observer) {
					continue
				}
				var outcomes [2]harness.Outcome
				for secret := range outcomes {
					total, noticed := 0, []string(nil)
					code := f.bind(func(n int) (int, error) {
						if !f.counts {
							total = 0
						}
						total += n
						if uses := p.Uses(); uses[1].Role == grail.RoleQuery && flows(effect, observer) {
							noticed = append(noticed, fmt.Sprint("f ", n))
						}
						if total%2 == 1 {
							return 0, fmt.Errorf("wrapped: %w", grail.Failure(fmt.Sprint("odd ", total)))
						}
						return total, nil
					})
					outcomes[secret] = harness.Trial{Clearance: observer, Bindings: []grail.Binding{x.Bind(secret), code}}.Run(p)
					outcomes[secret].Outputs = noticed
				}
				indistinguishable(t, observer, outcomes[0], outcomes[1])
			}
		}
	})
}

// TestPropertyNoninterferenceOfOpenRecords says that the members which a data file gives to an open record, and the
// payloads of its variants, have their declared labels. So has what a stand-in returns.
func TestPropertyNoninterferenceOfOpenRecords(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string) string { return rapid.SampledFrom([]string{"low", "pii"}).Draw(t, name) }
		field, rest, payload := draw("field"), draw("rest"), draw("payload")
		typ := fmt.Sprintf("{a : (Option Int)@%s, v : (#n Int@%s | #none), ..@%s}@low", field, payload, rest)
		policy := harness.ParsePolicy(t, fmt.Sprintf("tags pii\ninput x : %s\neffect same : %[1]s -> {a : Option Int, v : (#n Int | #none), ..}@pii", typ))
		src := rapid.SampledFrom([]string{"x", "Json.of x", "Json.of {x without a, v}", "Json.of {x without v}", "x.v", "Json.of (same x)"}).Draw(t, "script")
		p := harness.Compile(t, src, grail.WithPolicy(policy))
		var outcomes [2]harness.Outcome
		for secret := range outcomes {
			at := map[string]int{"low": 7, "pii": secret}
			data := fmt.Sprintf(`{"x": {"a": %d, "v": {"n": %d}, "k%[3]d": %[3]d}, "same()": "argument"}`, at[field], at[payload], at[rest])
			outcomes[secret] = harness.Trial{Bindings: harness.BindJSON(t, policy, data)}.Run(p)
		}
		if !outcomes[0].Finished() {
			t.Fatalf("%s fails with %+v", src, outcomes[0])
		}
		indistinguishable(t, grail.Low, outcomes[0], outcomes[1])
	})
}
