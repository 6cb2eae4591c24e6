package theorems

import (
	"fmt"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/harness"
	"pgregory.net/rapid"
)

// waitingCasts has each place where casts wait, and so compose: how to make an x,
// how to cast it to a label, and how to make the casts run.
var waitingCasts = []struct{ make, cast, use string }{
	{"fun () -> n", "let x : Unit -> Int@%s = x in", "x ()"},
	{"fun () -> n", "let x () : Int@%s = x () in", "x ()"},
	{"fun (y : Int) -> y", "let x : Int@%s -> Int = x in", "x n"},
	{"fun () -> cell := 1", "let x : Unit -[%s]-> Unit = x in", "(if n > 0 then x ()); !cell"},
	{"cell", "let x : Ref Int@%s = x in", "x := n; !cell"},
	{"cell", "let x : Ref Int@%s = x in", "!x"},
	{"[n]", "let x : List Int@%s = x in", "List.sum x"},
	{"some n", "let x : Option Int@%s = x in", "match x with some y -> y | none -> 0"},
	{"#ok n", "let x : #ok Int@%s | #no = x in", "match x with #ok y -> y | #no -> 0"},
	{"({member = n} : {..})", "let x : {..@%s} = x in", "Json.of x"},
	{"{field = n}", "let x : {field : Int@%s} = x in", "x.field"},
}

// TestPropertyCastChains holds the engine to the stepper on chains of casts between
// unrelated labels. Several casts in one may fail, and the first must be blamed.
// Generated programs seldom make such a chain and then use it.
func TestPropertyCastChains(t *testing.T) {
	t.Parallel()
	p := harness.ParsePolicy(t, "tags a, b\ninput n : Int@*")
	set := setOf(t, p)
	labels := rapid.SampledFrom([]string{"a", "b", "low", "{a, b}"})
	rapid.Check(t, func(t *rapid.T) {
		w := rapid.SampledFrom(waitingCasts).Draw(t, "place")
		lines := []string{fmt.Sprintf("let cell = ref@%s 0 in let x = %s in", labels.Draw(t, "cell"), w.make)}
		for _, l := range rapid.SliceOfN(labels, 1, 5).Draw(t, "chain") {
			lines = append(lines, fmt.Sprintf(w.cast, "*"), fmt.Sprintf(w.cast, l))
		}
		s := &subject{set: set, policy: p}
		s.Source = strings.Join(append(lines, fmt.Sprintf(w.cast, "*"), w.use), "\n")
		s.ready(t).engineAgrees(t)
	})
}
