package limits

import (
	"context"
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
}

// TestALabelCostsNoMemory compares a script with the same one when its counter is secret.
func TestALabelCostsNoMemory(t *testing.T) {
	for name, c := range churners {
		var got [2]harness.Outcome
		var allocated [2]int64
		for i, start := range []string{"0", "0@high"} {
			const loop = "let rec loop (s : %s) (i : Int) : Int = if i == 9000 then %s else loop (%s) (i + 1) in loop (%s) %s"
			p := harness.Compile(t, fmt.Sprintf(loop, c[0], c[3], c[2], c[1], start))
			allocated[i] = testkit.Allocated(func() { got[i] = harness.Trial{Clearance: grail.High}.Run(p) })
		}
		if !got[0].Finished() || got[0].Value != got[1].Value {
			t.Errorf("%s: it gives %+v, and with a secret %+v", name, got[0], got[1])
		}
		if allocated[1] > allocated[0]*11/10 {
			t.Errorf("%s: it allocates %d KiB, and with a secret %d", name, allocated[0]>>10, allocated[1]>>10)
		}
	}
}

// Each script uses an object that no register points to, after it has made others. An eager run
// counts its live memory at every chance, which clears what it takes to be dead.
func TestWhatIsUsedIsNotCleared(t *testing.T) {
	const prelude = "let rec pair (n : Int) : List Int = [n, n] in let one = List.length (pair 0) - 1 in "
	for _, c := range []struct{ name, src, want string }{
		{"the block under a cursor", "let xs = [one, 2] in List.fold (fun n x -> n + x * 10 + List.length (List.push 9 xs) + List.length (pair 7)) 0 xs", "40"},
		{"the free variables of a partial application",
			"let rec make (n : Int) : Int -> Int = (let add (a : Int) (b : Int) = a + b + n in add 1) in let f = make (one * 40) in pair 1; pair 2; f 1", "42"},
		{"a key of a map that was dropped",
			`let rec size (n : Int) : Int = Map.size (List.fold (fun m i -> Map.set $"k{i}" i m) Map.empty (List.range 0 n)) in ` +
				`let n = size 12 in pair 1; pair 2; $"k{n - one}"`, `"k11"`},
	} {
		if got := (harness.Trial{Eager: true}).Run(harness.Compile(t, prelude+c.src)); got.Value != c.want {
			t.Errorf("%s: got %+v, want %s", c.name, got, c.want)
		}
	}

	var held grail.Result
	p := harness.Compile(t, prelude+"out (Json.of [one, 2]); pair 3; pair 4; pair 5", grail.WithPolicy(harness.ParsePolicy(t, "output out : Json@low")))
	_, err := harness.Probe.RunEagerly(ctx, grail.Machine{Atomic: true}, p, p.ObserveOutputs(func(_ context.Context, _ string, v grail.Result) error {
		held = v
		return nil
	})...)
	if text, _ := held.MarshalJSON(); err != nil || string(text) != "[1,2]" {
		t.Errorf("an output that was held back is %s: %v", text, err)
	}
}

func TestADroppedStringIsNotHeld(t *testing.T) {
	const limit = 8 << 20
	const src = `let rec churn (n : Int) : Int = if n == 0 then 0 else churn (n - List.length [n, n] + 1)
		let rec key (n : Int) : Int = String.length $"k{n}"
		let rec long (n : Int) : Int = String.length (String.repeat n "x") in
		churn 5000; key 77; churn 600; long 7000000;
		let s = String.repeat 7000000 "y" in measure 0 + String.length s`
	measure := grail.NewPure[func(int) int]("measure")
	policy, err := grail.NewPolicy(measure)
	testkit.Check(err)
	p, before := harness.Compile(t, src, grail.WithPolicy(policy)), testkit.LiveHeap()
	var live int64
	_, err = grail.Machine{Limits: grail.Limits{Memory: limit}}.Run(ctx, p, measure.Bind(func(n int) int {
		live = testkit.LiveHeap() - before
		return n
	}))
	if err != nil || live < limit/2 || live > limit {
		t.Errorf("it holds %d KiB, and gives %v", live>>10, err)
	}
}
