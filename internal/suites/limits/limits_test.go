package limits

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

const countDown = "let rec f (n : Int) : Int = if n == 0 then 0 else %s in f %d"

// mustRun returns the printed result of a script that has to finish.
func mustRun(t *testing.T, src string, limits grail.Limits, options ...grail.Option) string {
	t.Helper()
	o := harness.Trial{Clearance: grail.High, Answer: true, Limits: limits}.Run(harness.Compile(t, src, options...))
	if !o.Finished() {
		t.Fatalf("%s: %s\nin: %.300s", o.Kind, o.Failure, src)
	}
	return o.Value
}

func wantLimit(t *testing.T, err error, kind grail.Kind) {
	t.Helper()
	if !errors.Is(err, kind) || !errors.Is(err, grail.ErrLimit) || !strings.Contains(harness.Details(err).Message, string(kind)) {
		t.Errorf("want an error that names the %s, got %.300v", string(kind), grail.Reveal(err))
	}
}

func TestEachLimitAndJustUnderIt(t *testing.T) {
	record := func(fields int) string {
		var b strings.Builder
		for i := range fields {
			fmt.Fprintf(&b, "f%d = 1, ", i)
		}
		return "{" + b.String() + "}.f0"
	}
	for _, c := range []struct {
		kind   grail.Kind
		limits grail.Limits
		script func(n int) string
		most   int
	}{
		{grail.ErrSourceLimit, grail.Limits{}, func(n int) string { return "1" + strings.Repeat(" ", n-1) }, 4 << 20},
		{grail.ErrNestingLimit, grail.Limits{}, func(n int) string { return strings.Repeat("(", n) + "1" + strings.Repeat(")", n) }, 1000},
		{grail.ErrTypeLimit, grail.Limits{}, record, 9999},
		{grail.ErrDepthLimit, grail.Limits{}, func(n int) string { return fmt.Sprintf(countDown, "1 + f (n - 1)", n) }, 100_000},
		{grail.ErrDepthLimit, grail.Limits{Depth: 5}, func(n int) string { return fmt.Sprintf(countDown, "1 + f (n - 1)", n) }, 5},
		{grail.ErrStepLimit, grail.Limits{Steps: 100_000}, func(n int) string { return fmt.Sprintf(countDown, "f (n - 1)", n) }, 99_999},
		{grail.ErrMemoryLimit, grail.Limits{Memory: 32<<10 + 48}, func(n int) string { return fmt.Sprintf("List.length (List.range 0 %d)", n) }, 1024},
	} {
		t.Run(string(c.kind), func(t *testing.T) {
			mustRun(t, c.script(c.most), c.limits)
			p, err := grail.Compile(c.script(c.most + 1))
			if err == nil {
				_, err = grail.Machine{Limits: c.limits}.Run(ctx, p)
			}
			wantLimit(t, err, c.kind)
		})
	}
}

func TestLimitsThatHostsSet(t *testing.T) {
	_, err := grail.Compile("((1))", grail.WithCompileLimits(grail.CompileLimits{Nesting: 1}))
	wantLimit(t, err, grail.ErrNestingLimit)
	if _, err := (grail.Machine{Limits: grail.Limits{Steps: -1}}).Run(ctx, harness.Compile(t, "1")); !errors.Is(err, grail.ErrSetup) {
		t.Errorf("a negative limit gave %v", err)
	}
	if testkit.Quick() {
		return // what follows is slow, needs gigabytes under the race detector, and has one goroutine
	}

	// No setting may overflow the Go stack, even with every operator at every level.
	const huge = 1 << 30
	loose := grail.WithCompileLimits(grail.CompileLimits{Source: huge, Nesting: huge, TypeSize: huge})
	deep := func(n int) string {
		const rest = ")*1*1*1*1*1*1+1+1+1+1+1+1>0==t==t==t==t==t&&t&&t&&t&&t&&t&&t||t||t||t||t||t||t then 1 else 0"
		return "let t = true in " + strings.Repeat("if (", n) + "1" + strings.Repeat(rest, n)
	}
	mustRun(t, deep(5000), grail.Limits{}, loose)
	_, err = grail.Compile(strings.Repeat("(", 10_000_000), loose)
	wantLimit(t, err, grail.ErrNestingLimit)
	_, err = grail.Machine{Limits: grail.Limits{Depth: huge}}.Run(ctx, harness.Compile(t, fmt.Sprintf(countDown, "1 + f (n + 1)", 1)))
	wantLimit(t, err, grail.ErrDepthLimit)
}

// shared defines big, a list of lists with 2ⁿ leaves, in little memory.
func shared(n int) string {
	return "let big = [1] in " + strings.Repeat("let big = [big, big] in ", n)
}

const longText = `let rec double (s : String) (n : Int) : String = if n == 0 then s else double (s + s) (n - 1) in `

// bombs each try to take far more than the limits allow, in one operation if they can.
var bombs = map[string]struct {
	src  string
	kind grail.Kind
}{
	"doubling a string":  {longText + `double "a" 64`, grail.ErrMemoryLimit},
	"doubling a list":    {`let rec f (xs : List Int) : Int = f (List.concat xs xs) in f [1]`, grail.ErrMemoryLimit},
	"replace":            {longText + `let s = double "a" 20 in String.replace "a" s s`, grail.ErrMemoryLimit},
	"join":               {longText + `String.join (double "a" 20) (String.split "" (double "a" 16))`, grail.ErrMemoryLimit},
	"split":              {longText + `String.split "" (double "a" 24)`, grail.ErrMemoryLimit},
	"range":              {`List.range (-9223372036854775808) 9223372036854775807`, grail.ErrMemoryLimit},
	"many ranges":        {`List.range 0 100 |> List.map (fun _ -> List.range 0 1000000)`, grail.ErrMemoryLimit},
	"many keys":          {`let rec f (m : Map Int) (i : Int) : Int = f (Map.set (String.of i) i m) (i + 1) in f Map.empty 0`, grail.ErrMemoryLimit},
	"many closures":      {`let rec f (g : Int -> Int) : Int = f (fun x -> g x) in f (fun x -> x)`, grail.ErrMemoryLimit},
	"comparing":          {shared(60) + "big == big", grail.ErrStepLimit},
	"printing":           {shared(60) + "String.of big", grail.ErrStepLimit},
	"printing long text": {longText + `let s = double "a" 20 in Json.encode (List.map (fun _ -> s) (List.range 0 10000))`, grail.ErrStepLimit},
	"a shared result":    {shared(60) + "big", grail.ErrMemoryLimit},
	"a hidden result":    {shared(60) + "[big]@high", grail.ErrStepLimit},
	"a costly match":     {longText + `String.matches "(a|b){1000}c" (double "a" 22)`, grail.ErrStepLimit},
	"a costly pattern":   {longText + `String.matches (double "(\\pL{1000})" 9) ""`, grail.ErrMemoryLimit},
	"a costly search":    {longText + `String.contains (double "a" 22 + "b") (double "a" 23)`, grail.ErrStepLimit},
	"nested recursion":   {"let rec f (n : Int) : Int = " + strings.Repeat("n * n + (", 900) + "f n" + strings.Repeat(")", 900) + " in f 1", grail.ErrDepthLimit},
	"through callbacks":  {`let xs = [1] in let rec f (n : Int) : Int = List.sum (List.map f xs) in f 1`, grail.ErrDepthLimit},
	"through a fold":     {`let xs = [1] in let rec f (n : Int) : Int = List.fold (fun _ x -> f x) 0 xs in f 1`, grail.ErrDepthLimit},
	"a knot in a cell":   {`let r = ref (fun (n : Int) -> n) in r := (fun n -> 1 + !r n); !r 0`, grail.ErrDepthLimit},
	"held-back outputs":  {`let rec f (n : Int) : Int = publish true; f n in f 0`, grail.ErrMemoryLimit},
	"a loop with no end": {`let rec f (n : Int) : Int = f n in f 0`, grail.ErrStepLimit},
	"loops in loops":     {`let xs = List.range 0 9999 in for _ in xs do for _ in xs do for _ in xs do () done done done`, grail.ErrStepLimit},
}

const bombMemory = 128 << 20

func init() {
	for name, bomb := range bombs {
		children["bomb "+name] = func() error {
			p, err := grail.Compile(bomb.src)
			if err == nil {
				m := grail.Machine{Atomic: true, Publish: harness.Discard[bool], Limits: grail.Limits{Memory: bombMemory, Steps: 40_000_000}}
				_, err = m.Run(ctx, p)
			}
			return err
		}
	}
}

func TestBombs(t *testing.T) {
	for name, bomb := range bombs {
		t.Run(name, func(t *testing.T) {
			if kind, peak := inChild(t, "bomb "+name); kind != bomb.kind || peak > 3*bombMemory {
				t.Errorf("it ended with the %s, at %d MiB; want the %s", string(kind), peak>>20, string(bomb.kind))
			}
		})
	}
}

// fuse is a context that ends once it has been asked a number of times. It tests
// cancellation without a clock.
type fuse struct {
	context.Context
	left int
}

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestCancellation(t *testing.T) {
	const text = longText + `let s = double "a" 23 in publish true; `
	for _, src := range []string{
		`let rec f (n : Int) : Int = f n in publish true; f 0`,
		shared(60) + "publish true; big == big",
		`let xs = List.range 0 200000 in publish true; List.sort_by (fun x -> x * 7919 % 10007) xs; 1`,
		`publish true; ref (List.range 0 3000000); 1`,
		text + `String.matches "(a|b){9}c" s`, text + `s + s; 1`, text + `String.upper s; 1`, text + `String.length s`,
		text + `String.replace "a" "b" s; 1`, text + `String.contains "b" s`, text + `Json.encode s; 1`, text + `s < s`,
	} {
		// The fuse is lit just before the last operation, which has to notice it.
		f := &fuse{ctx, 1 << 30}
		m := grail.Machine{Publish: func(context.Context, bool) error {
			f.left = 20
			return nil
		}}
		_, err := m.Run(f, harness.Compile(t, src))
		if !errors.Is(err, context.DeadlineExceeded) || !errors.Is(err, grail.ErrCanceled) || f.left != -1 {
			t.Errorf("…%s: got %v after %d more polls", src[max(0, len(src)-50):], err, -1-f.left)
		}
	}
}

// An awaited context ends as soon as anything waits for it.
type awaited struct {
	context.Context
	cancel context.CancelFunc
}

func (a awaited) Done() <-chan struct{} {
	a.cancel()
	return a.Context.Done()
}

func TestCancellationWhileTheStackGrows(t *testing.T) {
	src := fmt.Sprintf(countDown, "1 + f (n - 1)", 99_999)
	inner, cancel := context.WithCancel(ctx)
	defer cancel()
	if _, err := (grail.Machine{}).Run(awaited{inner, cancel}, harness.Compile(t, src)); !errors.Is(err, grail.ErrCanceled) {
		t.Errorf("got %v, want a cancelled run", err)
	}
	if got := mustRun(t, src, grail.Limits{}); got != "99999" {
		t.Errorf("the next run gave %s", got)
	}
}

// TestLoopsTakeNoMemory runs a million turns in 8 KiB at a depth of 2, and counts
// the allocations of Go itself.
func TestLoopsTakeNoMemory(t *testing.T) {
	const secret = "let s : Bool = user-input () in "
	for name, src := range map[string]string{
		"scalar":                 "let rec f[low] (n : Int@low) (x : Float@low) : Int@low = if n == 0 then 0 else f (n - 1) (x * 0.5) in f %d 1.0",
		"under a secret branch":  secret + "let rec f (n : Int) : Int = if s then (if n == 0 then 0 else f (n - 1)) else 0 in f %d",
		"through *":              "let rec f (n : Int) : Int@low = if n == 0 then 0 else g (n - 1) and g (n : Int) : Int = f n in f %d",
		"stamps between casts":   secret + "let rec f (n : Int) : Int@high = if n == 0 then 0 else g (n - 1) and g (n : Int) : Int = if s then f n else 0 in f %d",
		"a function cast":        "let rec f (g : Int@low -[low]-> Int@low) (n : Int) : Int = if n == 0 then g 0 else f (g : Int -> Int) (n - 1) in f (fun x -> x) %d",
		"a container cast":       "let rec f (xs : List {a : Int@low}) (n : Int) : Int = if n == 0 then 0 else f (xs : List {a : Int}) (n - 1) in f [{a = 1}] %d",
		"a curried parameter":    "let rec f (add : Int -> Int -> Int) (n : Int) : Int = if n == 0 then 0 else f add (add (n * 1) (0 - 1)) in f (fun a b -> a + b) %d",
		"a tail call of unknown": "let r = ref (fun (n : Int) -> n) in r := (fun n -> if n == 0 then 0 else !r (n - 1)); !r %d",
		"indexing":               "let xs = [1, 2] in let rec f (n : Int) : Int = if n == 0 then 0 else f (n - Option.default 0 (List.get 0 xs)) in f %d",
	} {
		t.Run(name, func(t *testing.T) {
			m := grail.Machine{Clearance: grail.High, Limits: grail.Limits{Memory: 8 << 10, Depth: 2}}
			m.UserInput = func(context.Context) (bool, error) { return true, nil }
			p := harness.Compile(t, fmt.Sprintf(src, 1_000_000))
			allocations := testing.AllocsPerRun(1, func() {
				if res, err := m.Run(ctx, p); err != nil || res.String() != "0" {
					t.Fatal(res, err)
				}
			})
			if allocations > 100 {
				t.Errorf("a million turns made %v allocations", allocations)
			}
		})
	}
}

// TestBuildingIsNotQuadratic gives 30,000 items a budget of 400 steps each.
func TestBuildingIsNotQuadratic(t *testing.T) {
	for name, c := range map[string]struct{ typ, add string }{
		"push":                 {"List Int", "List.push i c"},
		"push through casts":   {"List Int", "List.push i (c : List Int@pii)"},
		"push twice":           {"List Int", "List.push 0 c; List.push i c"},
		"push records":         {"List {a : Int}", "List.push {a = (i : Int)} (c : List {a : Int@pii})"},
		"prepend":              {"List Int", "List.concat [i] c"},
		"push and get":         {"List Int", "List.get (i / 2) c; List.push i (c : List Int@pii)"},
		"set":                  {"Map Int", "Map.set (String.of i) i c"},
		"set through casts":    {"Map Int", "Map.set (String.of i) i (c : Map Int@pii)"},
		"set twice":            {"Map Int", `Map.set "" 0 c; Map.set (String.of i) i c`},
		"set and read the old": {"Map Int", `let next = Map.set "0" i (Map.set (String.of i) i c) in Map.get "0" c; next`},
	} {
		t.Run(name, func(t *testing.T) {
			empty, size := "[]", "List.length"
			if strings.HasPrefix(c.typ, "Map") {
				empty, size = "Map.empty", "Map.size"
			}
			src := fmt.Sprintf("%s (List.fold (fun (c : %s) (i : Int) -> %s) %s (List.range 0 30000))", size, c.typ, c.add, empty)
			if got := mustRun(t, src, grail.Limits{Steps: 400 * 30_000}, grail.WithPolicy(harness.ParsePolicy(t, "tags pii"))); got != "30000" {
				t.Errorf("it has %s items", got)
			}
		})
	}
}

func TestStepsRepeatExactly(t *testing.T) {
	table := grail.NewInput[map[string]int]("table", grail.Low)
	policy, err := grail.NewPolicy(table)
	testkit.Check(err)
	data := map[string]int{}
	for i := range 200 {
		data[strconv.Itoa(i)] = i
	}
	p := harness.Compile(t, `for e in List.sort_by (fun e -> -e.value) (Map.entries table) do publish (String.matches "1$" e.key) done`, grail.WithPolicy(policy))
	sent := func() int {
		return len(harness.Trial{Limits: grail.Limits{Steps: 14_000}, Bindings: []grail.Binding{table.Bind(data)}}.Run(p).Outputs)
	}
	first := sent()
	for range 20 {
		if n := sent(); n != first || n == 0 || n == len(data) {
			t.Fatalf("the limit was reached after %d outputs, and then after %d", first, n)
		}
	}
}
