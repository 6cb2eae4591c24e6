package theorems

import (
	"errors"
	"fmt"
	"regexp"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
	"pgregory.net/rapid"
)

// A customer keeps public and secret data side by side, in one Go value.
type customer struct {
	Open     visit
	Personal visit `grail:",label=pii"`
	Billing  visit `grail:",label=finance"`
}

// ruleData is all that the host gives to a rule.
type ruleData struct {
	customer customer
	wallet   wallet
	ledger   visit              // an input that is labelled finance as a whole
	score    grail.Labeled[int] // labelled pii at run time
}

func drawRuleData(t *rapid.T) ruleData {
	code := ruleInts.Draw(t, "code")
	return ruleData{
		customer: customer{*drawVisit(t), *drawVisit(t), *drawVisit(t)},
		wallet:   wallet{ruleInts.Draw(t, "count"), ruleInts.Draw(t, "pin"), ruleTexts.Draw(t, "card"), &code},
		ledger:   *drawVisit(t),
		score:    grail.Labeled[int]{Value: ruleInts.Draw(t, "score"), Label: "pii"},
	}
}

// A ruleObserver is a clearance that cannot see everything.
type ruleObserver struct {
	clearance            grail.Label
	seesPII, seesFinance bool
}

var ruleObservers = []ruleObserver{{grail.Low, false, false}, {"pii", true, false}, {"finance", false, true}}

// withSecretsOf returns d with the data of other in every part that o may not see.
func (d ruleData) withSecretsOf(other ruleData, o ruleObserver) ruleData {
	if !o.seesPII {
		other.wallet.Count = d.wallet.Count
		d.customer.Personal, d.wallet, d.score = other.customer.Personal, other.wallet, other.score
	}
	if !o.seesFinance {
		d.customer.Billing, d.ledger = other.customer.Billing, other.ledger
	}
	return d
}

// visitField matches where one of ruleForms reads a field of its input v.
var visitField = regexp.MustCompile(`\bv\.(Doc\.a :|M\b)?`)

// drawSecretRule returns a rule whose fields come from two of the places in a ruleData.
func drawSecretRule(t *rapid.T) string {
	sort := rapid.SampledFrom([]string{"B", "B", "I", "F"}).Draw(t, "sort")
	rule := drawRule(t, sort, rapid.IntRange(1, 2).Draw(t, "depth"))
	place := rapid.SampledFrom([]string{"a.Open", "a.Personal", "a.Billing", "a.Open", "ledger"})
	places := rapid.SliceOfN(place, 2, 2).Draw(t, "places")
	return visitField.ReplaceAllStringFunc(rule, func(read string) string {
		switch {
		case read == "v.Doc.a :": // The annotation that follows is low.
			return "a.Open.Doc.a :"
		case read == "v.M" && rapid.Bool().Draw(t, "run-time label"):
			return "score"
		}
		return rapid.SampledFrom(places).Draw(t, "place") + read[len("v"):]
	})
}

// showRuleResult returns all that a host can learn from a result.
func showRuleResult(res grail.Result) string {
	label, visible := res.Label()
	text, _ := res.MarshalJSON()
	verdict, verdictErr := grail.Decode[bool](res)
	count, countErr := grail.Decode[int64](res)
	ratio, ratioErr := grail.Decode[float64](res)
	return fmt.Sprintln(res, res.Type(), label, visible, string(text), verdict, verdictErr, count, countErr, ratio, ratioErr)
}

// TestPropertyNoninterferenceOfRules is noninterference for short rules over Go values, most of
// which the rule interpreter answers. It does not compare them with the engine.
func TestPropertyNoninterferenceOfRules(t *testing.T) {
	t.Parallel()
	customers, wallets := grail.NewInput[customer]("a", grail.Low), grail.NewInput[wallet]("w", grail.Low)
	ledgers, scores := grail.NewInput[visit]("ledger", "finance"), grail.NewInput[grail.Labeled[int]]("score", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("pii", "finance"), grail.StandardTypes(), customers, wallets, ledgers, scores)
	testkit.Check(err)
	bind := func(d ruleData) []grail.Binding {
		return []grail.Binding{customers.Bind(d.customer), wallets.Bind(d.wallet), ledgers.Bind(d.ledger), scores.Bind(d.score)}
	}

	// Of the pairs of runs, decided counts those that both need no run, and decidedSecret those
	// of them whose result has a tag.
	pairs, decided, decidedSecret := 0, 0, 0
	compare := func(t *rapid.T, src string, p *grail.Program, m grail.Machine, one, other []grail.Binding) {
		first, firstErr := m.Run(ctx, p, one...)
		second, secondErr := m.Run(ctx, p, other...)
		var diff string
		switch {
		case firstErr == nil && secondErr == nil:
			diff = cmp.Diff(showRuleResult(first), showRuleResult(second))
		case firstErr != nil && secondErr != nil:
			diff = cmp.Diff(firstErr.Error(), secondErr.Error())
		case errors.As(errors.Join(firstErr, secondErr), new(*grail.Error)): // A secret may decide whether a run fails.
			diff = fmt.Sprintf("only one run failed, and its error is not concealed: %v", errors.Join(firstErr, secondErr))
		}
		if diff != "" {
			t.Fatalf("an observer at %s tells two runs of %s apart:\n%s", m.Clearance, src, diff)
		}

		pairs++
		if harness.Probe.Decides(ctx, m, p, one...) && harness.Probe.Decides(ctx, m, p, other...) {
			decided++
			if label, _ := first.Label(); label != grail.Low {
				decidedSecret++
			}
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		data, secrets := drawRuleData(t), drawRuleData(t)
		for range 4 { // A rule costs less to draw than its data does.
			src := drawSecretRule(t)
			p := harness.Compile(t, src, grail.WithPolicy(policy))
			for _, o := range ruleObservers {
				compare(t, src, p, grail.Machine{Clearance: o.clearance}, bind(data), bind(data.withSecretsOf(secrets, o)))
			}
		}
	})
	t.Logf("of %d pairs, %d were answered without a run, and %d of those had a secret result", pairs, decided, decidedSecret)
	if decided < pairs/3 || decidedSecret < pairs/20 {
		t.Error("too few pairs reach the rule interpreter")
	}
}
