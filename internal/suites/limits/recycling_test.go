package limits

import (
	"fmt"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// churners each make objects of some kind, and keep a few of them for a while: a type of state, its first
// value, the next, given the state s and the number i, and a number that depends on all of the state.
var churners = map[string][4]string{
	"records":        {"{n : Int, last : Option {a : Int}}", "{n = 0, last = none}", "{n = s.n + (s.last?.a ?? 0), last = some {a = i}}", "s.n"},
	"a window":       {"List {a : Int}", "[]", "List.drop (List.length s - 40) (List.push {a = i} s)", "List.sum (List.map (fun r -> r.a) s)"},
	"rows":           {"List Int", "List.range 0 30", "List.map (fun x -> (x * 3 + i) % 101) s", "List.sum s"},
	"forks":          {"List Int", "List.range 0 9", "(List.push 1 s; if List.length s > 30 then List.reverse (List.take 9 (List.reverse s)) else List.push i s)", "List.sum s"},
	"texts":          {"List String", `["a"]`, `List.take 5 (String.split "," $"x{i},{String.join "," s}")`, `String.length (String.join "" s)`},
	"values of keys": {"Map {a : Int}", "Map.empty", `Map.set $"k{i % 9}" {a = i + ((Map.get "k0" s)?.a ?? 0) % 7} s`, "List.sum (List.map (fun r -> r.a) (Map.values s))"},
	"closures":       {"Int -> Int", "(fun x -> x)", "(let n = s 1 % 99 in let add (a : Int) (b : Int) = a + b + n in add i)", "s 0"},
	"a list that grows as it is read": {
		"Int", "0", "(let xs = List.push {a = i} (List.push {a = s} []) in List.fold (fun n r -> (n + r.a + List.length (List.push r xs) + List.length [{a = n}, r]) % 999) 0 xs)", "s",
	},
}

// TestRecyclingChangesNothing holds a run that recycles to one that does not, because its script names a label.
func TestRecyclingChangesNothing(t *testing.T) {
	for name, c := range churners {
		src := fmt.Sprintf("let rec loop (s : %s) (i : Int) : Int = if i == 9000 then %s else loop (%s) (i + 1) in loop (%s) 0", c[0], c[3], c[2], c[1])
		var got [2]harness.Outcome
		var allocated [2]int64
		for i, prefix := range []string{"", "1@high; "} {
			p := harness.Compile(t, prefix+src)
			allocated[i] = testkit.Allocated(func() { got[i] = harness.Trial{Clearance: grail.High}.Run(p) })
		}
		if !got[0].Finished() || got[0].Value != got[1].Value {
			t.Errorf("%s: recycling gives %+v, and not recycling %+v", name, got[0], got[1])
		}
		if allocated[0] > allocated[1]*3/4 {
			t.Errorf("%s: recycling allocates %d KiB, and not recycling %d", name, allocated[0]>>10, allocated[1]>>10)
		}
	}
}

func TestRecyclingTakesNoSteps(t *testing.T) {
	const src = "let rec loop (s : {a : Int}) (i : Int@low) : Int = if i == 0 then s.a else loop {a = i} (i - 1) in loop {a = 0} %d"
	short, _ := harness.Probe.Steps(ctx, grail.Machine{}, harness.Compile(t, fmt.Sprintf(src, 1024)))
	long, err := harness.Probe.Steps(ctx, grail.Machine{}, harness.Compile(t, fmt.Sprintf(src, 102400)))
	if err != nil || long > short*110 {
		t.Errorf("%d steps, and %d for a hundred times as much: %v", short, long, err)
	}
}
