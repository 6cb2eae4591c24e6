package limits

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// stream feeds a script events of the given size until it fails. At the last, which is
// number n, it notes how much the heap has grown.
func stream(t *testing.T, src string, limits grail.Limits, n, size int) (taken int, live int64, err error) {
	next, out := grail.NewSource[string]("next", grail.Low), grail.NewOutput[string]("out", grail.Low)
	first := grail.NewPure[func(string) string]("first")
	policy, err := grail.NewPolicy(grail.Tags("a"), next, out, first)
	testkit.Check(err)
	p, padding, before := harness.Compile(t, src, grail.WithPolicy(policy)), strings.Repeat(",", size), testkit.LiveHeap()
	_, err = grail.Machine{Limits: limits}.Run(ctx, p, first.Bind(func(s string) string { return s[:3] }), out.Bind(harness.Discard), next.Bind(func(context.Context) (string, error) {
		if taken++; taken == n {
			live = testkit.LiveHeap() - before
			return "", io.EOF
		}
		return strconv.Itoa(taken) + padding, nil
	}))
	return taken, live, err
}

func TestTenMillionEvents(t *testing.T) {
	n := testkit.Scale(10_000_000, 200_000)
	const src = `let rec loop (seen : Int) (longest : String) : Unit =
		let e = next () in loop (seen + 1) (if String.length e > String.length longest then e else longest) in loop 0 ""`
	if taken, live, err := stream(t, src, grail.Limits{Memory: 4 << 20}, n, 0); !errors.Is(err, io.EOF) || live > 64<<10 {
		t.Errorf("after %d events, holding %d KiB: %v", taken, live>>10, err)
	}
}

// keepers are loops over events that keep little of them: a type of state, its first
// value, and the next, given the state s and the event e.
var keepers = map[string][3]string{
	"a count in a record":    {"{n : Int}", "{n = 0}", "{n = s.n + String.length e}"},
	"an updated record":      {"{n : Int, e : String}", `{n = 0, e = ""}`, "{s with n = s.n + 1, e = e}"},
	"a count in an option":   {"Option Int", "none", "some (Option.default 0 s + 1)"},
	"a count in a new cell":  {"Ref Int", "ref 0", "ref (!s + 1 : Int@low)"},
	"a count in a cell":      {"Ref Int", "ref 0", "(s := !s + String.length e; s)"},
	"a count in a closure":   {"Unit -> Int", "(fun () -> 0)", "(let n = s () + 1 in fun () -> n)"},
	"a count in a call":      {"Unit -> Int", "(fun () -> 0)", "(let add (n : Int) () = n in add (s () + 1))"},
	"a count in a list":      {"List Int", "[0]", "[List.sum s + 1]"},
	"a mapped count":         {"List Int", "[0]", "List.map (fun n -> String.length e + List.length s) s"},
	"lengths":                {"List Int", "[]", "List.push (String.length (e + e) + 1) s"},
	"prefixes":               {"List String", "[]", "List.push (String.slice 0 3 e) s"},
	"first fields":           {"List (List String)", "[]", `List.push (List.take 1 (String.split "," (String.slice 0 200 e))) s`},
	"a window":               {"List String", "[]", "List.drop (List.length s - 9) (List.push e s)"},
	"the latest first":       {"List String", "[]", "List.take 10 (List.concat [e] s)"},
	"one key":                {"Map String", "Map.empty", `Map.set "last" e s`},
	"a few keys":             {"Map String", "Map.empty", `Map.set (String.slice 0 1 e) e s`},
	"keys that come and go":  {"Map Int", "Map.empty", "Map.remove e (Map.set e 1 s)"},
	"a map through casts":    {"Map Int", "Map.empty", `Map.set "n" 1 (s : Map Int@a)`},
	"a map that is forked":   {"Map String", "Map.empty", `(Map.set "a" e s; Map.set "b" e s)`},
	"a growing text":         {"String", `""`, "(if String.length s > 50000 then e else s + e)"},
	"two growing texts":      {"{a : String, b : String}", `{a = "", b = ""}`, `(if String.length s.a > 50000 then {a = e, b = s.a} else {a = s.a + e, b = s.b + "."})`},
	"parts of growing texts": {"List String", "[]", `List.push (String.slice 0 3 (e + e + "." + ".")) s`},
	"parts from the host":    {"List String", "[]", `List.push (first (e + "!")) s`},
	"outputs":                {"Unit", "()", "out e"},
	"a pattern for each":     {"Bool", "true", `String.matches (String.slice 0 9 e) ""`},
	"garbage in deep frames": {"Int", "0", "(let rec down (n : Int) : Int = if n == 0 then String.length (e + e) else 1 + down (n - 1) in down (s % 7 * 50) % 50 + s + 1)"},
}

// TestTheLimitBoundsWhatIsHeld puts 24 MiB of events through each loop, under a limit of
// 1 MiB. What Go finds alive has to be within that too.
func TestTheLimitBoundsWhatIsHeld(t *testing.T) {
	const limit = 1 << 20
	for name, k := range keepers {
		src := fmt.Sprintf("let rec loop (s : %s) : Unit = let e = next () in loop (%s) in loop (%s)", k[0], k[2], k[1])
		if taken, live, err := stream(t, src, grail.Limits{Memory: limit}, 3000, 8<<10); !errors.Is(err, io.EOF) || live > limit+limit/4 {
			t.Errorf("%s: after %d events, holding %d KiB: %.200v", name, taken, live>>10, err)
		}
	}
	const hoard = "let rec loop (s : List String) : Unit = loop (List.push (next ()) s) in loop []"
	if taken, _, err := stream(t, hoard, grail.Limits{Memory: limit}, 3000, 8<<10); !errors.Is(err, grail.ErrMemoryLimit) || taken < 100 || taken > 128 {
		t.Errorf("a script that keeps every event took %d, and gave %v", taken, err)
	}
}

func TestASmallMapStaysSmallWithNoLimit(t *testing.T) {
	for _, name := range []string{"one key", "keys that come and go", "a map through casts", "a map that is forked"} {
		k := keepers[name]
		src := fmt.Sprintf("let rec loop (s : %s) : Unit = let e = next () in loop (%s) in loop (%s)", k[0], k[2], k[1])
		if _, live, err := stream(t, src, grail.Limits{Memory: math.MaxInt64}, 100_000, 0); !errors.Is(err, io.EOF) || live > 64<<10 {
			t.Errorf("%s: it holds %d KiB after 100,000 writes, and gave %v", name, live>>10, err)
		}
	}
}

// TestWhatIsDoneWithIsNotCounted has room for one large list, which each script makes again
// and again.
func TestWhatIsDoneWithIsNotCounted(t *testing.T) {
	const f = "let n = 20000 in let f (n : Int) : Int = List.sum (List.range 0 n) + 0 in "
	for _, src := range []string{
		"let rec go (i : Int) : Int = if i == 0 then 0 else List.sum (List.range 0 n) + go (i - 1) in go 50",
		"let rec go (i : Int) : Int = let r = (if i == 0 then 0 else f n + go (i - 1)) in r + 1 in go 50",
		strings.Repeat("let a = f n in ", 20) + "a",
		"f n; f n; List.range 0 n; List.range 0 n; 1",
		"for i in List.range 0 9 do let xs = List.range 0 n in List.length xs done",
		"let g (h : Int -> Int -> Int) = h (f n) (f n) + h (f n) 1 in g (fun a b -> f n)",
		"List.map (fun _ -> {a = f n, b = f n}) [1, 2, 3]",
	} {
		mustRun(t, f+src, grail.Limits{Memory: 1 << 20})
	}
}

// TestCountingCannotThrash holds nearly all that is allowed, and then makes garbage.
func TestCountingCannotThrash(t *testing.T) {
	const src = "let held = List.range 0 %d in let rec f (n : Int) : Int = if n == 0 then List.length held else (ref (some n); f (n - 1)) in f 100000"
	m := grail.Machine{Limits: grail.Limits{Memory: 1 << 20}}
	var steps [3]int64
	for i := range steps {
		var err error
		if steps[i], err = harness.Probe.Steps(ctx, m, harness.Compile(t, fmt.Sprintf(src, 30_000))); err != nil || steps[i] != steps[0] || steps[i] > 2_000_000 {
			t.Errorf("run %d took %d steps, and gave %v", i, steps[i], err)
		}
	}
	roomy, _ := harness.Probe.Steps(ctx, grail.Machine{}, harness.Compile(t, fmt.Sprintf(src, 30_000)))
	if steps[0] <= roomy {
		t.Errorf("counting is free: %d steps with it, and %d without", steps[0], roomy)
	}
	_, err := m.Run(ctx, harness.Compile(t, fmt.Sprintf(src, 32_000)))
	wantLimit(t, err, grail.ErrMemoryLimit)
}

func TestListingAMapCostsItsOwnSize(t *testing.T) {
	const grown = `let small = Map.set "a" 1 Map.empty in let keys = List.map String.of (List.range 0 20000) in
		let big = List.fold (fun m k -> Map.set k 1 m) small keys in %s in for _ in List.range 0 %d do Map.keys m done`
	for _, m := range []string{
		"let m = small", "Map.keys big; let m = small", `let m = Map.set "b" 1 small`, "let m = List.fold (fun m k -> Map.remove k m) big keys",
	} {
		once, _ := harness.Probe.Steps(ctx, grail.Machine{}, harness.Compile(t, fmt.Sprintf(grown, m, 1)))
		often, err := harness.Probe.Steps(ctx, grail.Machine{}, harness.Compile(t, fmt.Sprintf(grown, m, 101)))
		if each := (often - once) / 100; err != nil || each > 200 {
			t.Errorf("%s: listing a key or two takes %d steps: %v", m, each, err)
		}
	}
}

func TestPrintingAResultIsBounded(t *testing.T) {
	const limit = 1 << 20
	for _, item := range []string{
		`double "\x7f" 10`, `double "\xff" 10`, `double "<" 10`, `double "\U000e0001" 10`, `Map.set (double "\x00" 10) 1 Map.empty`,
		`{"` + strings.Repeat(`\x7f`, 1000) + `" = 1}`, "-1.2345678901234567e-300",
	} {
		// Find the most copies that a result may have.
		var res grail.Result
		for n := 1; ; n += 1 + n/4 {
			more, err := grail.Machine{Limits: grail.Limits{Memory: limit}}.Run(ctx, harness.Compile(t, fmt.Sprintf("%slet x = %s in List.map (fun _ -> x) (List.range 0 %d)", longText, item, n)))
			if err != nil {
				wantLimit(t, err, grail.ErrMemoryLimit)
				break
			}
			res = more
		}
		text, err := json.Marshal(res)
		if n := max(len(text), len(res.String())); err != nil || n > limit || n < limit/8 {
			t.Errorf("copies of %.40s print as %d KiB: %v", item, n>>10, err)
		}
	}
}

func TestWhatTheHostKeepsPinsNothingElse(t *testing.T) {
	x, out := grail.NewInput[string]("x", grail.Low), grail.NewOutput[map[string]string]("out", grail.Low)
	policy, err := grail.NewPolicy(x, out)
	testkit.Check(err)
	for _, part := range []string{`String.slice 0 3 (x + "!")`, "String.slice 0 3 x", "String.trim x", `Option.default "" (List.get 0 (String.split " " x))`} {
		var sent map[string]string
		before := testkit.LiveHeap()
		res, err := grail.Machine{}.Run(ctx, harness.Compile(t, "let s = "+part+" in out (Map.set s s Map.empty); Map.set s s Map.empty", grail.WithPolicy(policy)),
			x.Bind("abc"+strings.Repeat(" ", 4<<20)), out.Bind(func(_ context.Context, m map[string]string) error { sent = m; return nil }))
		if grown := testkit.LiveHeap() - before; err != nil || grown > 1<<20 || sent["abc"] != "abc" || res.String() != `{"abc": "abc"}` {
			t.Errorf("%s keeps %d KiB alive, and gave %v", part, grown>>10, err)
		}
	}
}

// leftovers lists all that is not zero in what v can reach, spare capacity included.
func leftovers(v reflect.Value, path string) (found []string) {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			return leftovers(v.Elem(), path)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			found = append(found, leftovers(v.Field(i), path+"."+v.Type().Field(i).Name)...)
		}
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Slice {
			v = v.Slice(0, v.Cap())
		}
		for i := range v.Len() {
			found = append(found, leftovers(v.Index(i), fmt.Sprint(path, "[", i, "]"))...)
		}
	default:
		if !v.IsZero() {
			return []string{path}
		}
	}
	return found
}

// TestAPooledRunKeepsNothing looks at every field of a run that has ended, whatever
// fields it has.
func TestAPooledRunKeepsNothing(t *testing.T) {
	type person struct {
		Name string
		Kin  []struct{ Name string }
		Big  uint64
	}
	x, out := grail.NewInput[person]("x", grail.High), grail.NewOutput[string]("out", grail.High)
	policy, err := grail.NewPolicy(x, out)
	testkit.Check(err)
	secret := person{strings.Repeat("s", 300), make([]struct{ Name string }, 200), math.MaxUint64}
	for _, end := range []string{"x.Name", "x.Big", "fail x.Name", "down 900", "down (-1)", "let rec f (xs : List Int) : Int = f (List.reverse (List.push 1 xs)) in f []"} {
		p := harness.Compile(t, `let rec down (n : Int) : Int = if (n == 0@high : Bool) then String.length x.Name else 1 + down (n - 1) in
			let f = (fun (r : {Name : String}) -> r : {Name : String@high} -> {Name : String}) in
			out (f x).Name; String.matches x.Name (x.Name + x.Name); List.map f x.Kin; down 5; `+end, grail.WithPolicy(policy))
		m := grail.Machine{Atomic: true, Limits: grail.Limits{Steps: 1_000_000, Memory: 600 << 10}}
		if found := leftovers(harness.Probe.Spent(ctx, m, p, x.Bind(secret), out.Bind(harness.Discard)), "run"); found != nil {
			t.Errorf("after %s these are left: %.500s", end, fmt.Sprint(found))
		}
	}
}
