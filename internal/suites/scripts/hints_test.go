package scripts

import (
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/harness"
)

func TestHintsForRefusedFlows(t *testing.T) {
	s := harness.NewSetting(t, `tags pii, finance
input user : {name : String@pii, age : Int@pii, pay : Int@finance, score : Float@pii}@low
input names : (List String@pii)@low
input hidden : (List Int)@pii
input ages : (Map Int@pii)@low
output log : String@low
output row : {id : Int@low}@low
output ping : Unit@low
output list : (List String@low)@low
query find : String -> Int@low
declassifier mask : String@pii -> String@low
declassifier is_adult : Int@pii -> Bool@low
declassifier bucket : Float@pii -> Float@finance
`, `{"user": {"name": "Ann", "age": 40, "pay": 1, "score": 1.5}, "names": ["a"], "hidden": [], "ages": {}}`)
	for _, c := range []struct{ src, end string }{
		{`log user.name`, "the declassifier `mask`"},
		{`log ("Dear " + user.name)`, "the declassifier `mask`"},
		{`let say (s : String) = log s in say user.name`, "the declassifier `mask`"},
		{`for n in names do log n done`, "the declassifier `mask`"},
		{`list names`, "the declassifier `mask`"},
		{`(user.name : String@low)`, "the declassifier `mask`"},
		{`if user.age >= 18 then ping ()`, "the declassifier `is_adult`"},
		{`if (user.age : Int) >= 18 then ping ()`, "the declassifier `is_adult`"},

		// No declassifier takes the label, gives the shape, or gives a label that is low enough.
		{`row {id = user.pay}`, "give its field `id` the label `finance`"},
		{`row {id = (user.age : Int)}`, "give its field `id` the label `pii`"},
		{`if user.score > 1.0 then ping ()`, "give it the label `pii`"},
		{`if user.pay > 1 then find "a" else 0`, "give it the label `finance`"},

		{`if names == [] then ping ()`, "`List.is_empty xs`, which does not look inside"},
		{`let any = [] != names in row {id = if any then 1 else 0}`, "`List.is_empty xs`, which does not look inside"},
		{`let f (xs : List String) = if xs != [] then ping () in f names`, "`List.is_empty xs`, which does not look inside"},
		{`if ages == Map.empty then ping ()`, "`Map.size m == 0`, which does not look inside"},
		{`if List.first names == none then ping ()`, "`Option.is_some o`, which does not look inside"},
		{`if hidden == [] then ping ()`, "give it the label `pii`"},
		{`if names == ["a"] then ping ()`, "give it the label `pii`"},
	} {
		_, _, failure := s.Run(t, c.src)
		if failure == nil || failure.Flow == nil || !strings.HasSuffix(failure.Hint, c.end) {
			t.Errorf("%s\nwant a refused flow whose hint ends with %s, got %v", c.src, c.end, failure)
		}
	}
}

func TestOneErrorForACondition(t *testing.T) {
	_, _, failure := harness.Shop(t).Run(t, "if customer.age > 1 then ("+strings.Repeat(`log "a"; `, 50)+`());
if customer.age > 2 then log "b"`)
	if failure == nil || len(failure.More) != 1 || failure.More[0].Span.Start.Line != 2 {
		t.Errorf("want one error for each line, got %v", failure)
	}
}

func TestEachCellUnderAConditionHasItsOwnError(t *testing.T) {
	_, _, failure := harness.Shop(t).Run(t, `let a = ref 0 let b = ref 0 in if customer.age > 65 then (a := 1; a := 2; b := 1)`)
	if failure == nil || len(failure.More) != 1 || failure.Fix == nil || failure.More[0].Fix == nil {
		t.Errorf("want two errors with fixes, got %v", failure)
	}
}

func TestTheErrorOfAConditionIsAtItsFirstCall(t *testing.T) {
	_, _, failure := harness.Shop(t).Run(t, "if customer.age > 65 then log (\nlog \"a\"; \"b\")")
	if failure == nil || failure.More != nil || failure.Span.Start.Line != 1 {
		t.Errorf("want one error, at the outer call, got %v", failure)
	}
}

func TestWithOnAMapSuggestsSet(t *testing.T) {
	_, _, failure := harness.Shop(t).Run(t, `{{"n": 1} with n = 2}`)
	if failure == nil || !strings.Contains(failure.Hint, `Map.set "n"`) {
		t.Errorf("want a hint of Map.set, got %v", failure)
	}
}
