package hosts

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestAPartThatDoesNotConvertFailsWhereItIsRead(t *testing.T) {
	sizes := map[string][]uint64{"a": {1, math.MaxUint64}, "b": {2}}
	expect(t,
		given(sizes, grail.Low, `Map.get "b" x`), "some [2]",
		given(sizes, grail.Low, `List.get 0 (Map.get "a" x ?? [])`), "some 1",
		given(sizes, grail.Low, `List.get 1 (Map.get "a" x ?? [])`), "x[…][1] is too large for an Int",
		given(map[string]uint64{"a": math.MaxUint64}, grail.Low, `Map.entries x |> List.map (fun e -> List.map (fun n -> n + e.value) (List.range 0 0))`), "[[]]",
		given(struct{ Big uint64 }{math.MaxUint64}, grail.Low, `List.range 0 3 |> List.any (fun n -> n > 5 && n < x.Big)`), "false",
		given[any](map[string]any{"a": 1, "z": math.NaN()}, grail.Low, `List.range 0 20 |> List.count (fun n -> Json.get $"k{n}" x == x.a)`), "0",
		given(sizes["a"], grail.Low, `List.indexed x |> List.any (fun e -> e.index == 0)`), "x[1] is too large for an Int",
	)
}

// An input's list moves to longer blocks as it is read, and its records lie in chunks.
func TestALongListIsReadWhole(t *testing.T) {
	type pair struct {
		N int
		S string
	}
	for _, n := range []int{8, 9, 256, 257, 1<<15 + 1, 70_000} {
		pairs := make([]pair, n)
		for i := range pairs {
			pairs[i] = pair{i, "ab"[:i%3]}
		}
		const wrong = "List.indexed x |> List.count (fun e -> e.item.N != e.index || String.length e.item.S != e.index % 3)"
		expect(t,
			given(pairs, grail.Low, "[List.length (List.reverse x), "+wrong+"]"), fmt.Sprintf("[%d, 0]", n),
			given(pairs, grail.Low, "[(List.last x)?.N ?? 0, List.count (fun p -> p.N >= 0) x, "+wrong+"]"), fmt.Sprintf("[%d, %d, 0]", n-1, n),
		)
	}
}

// Constants are built once and shared by all runs. The race detector would see a run change one.
func TestRunsShareConstants(t *testing.T) {
	p := harness.Compile(t, `let xs = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]
let m = {"a": [1], "b": [2]}
let rec count ys = match ys with [] -> 0 | [_, ..rest] -> 1 + count rest
let c = ref m in
for x in xs do c := Map.set "a" (List.push x (Map.get "a" !c ?? [])) !c done;
{n = count (List.push 0 xs) + count xs, a = List.length (Map.get "a" !c ?? []), m, found = Regex.find "b+" "abb"}`)
	var wg sync.WaitGroup
	for i := range 8 {
		wg.Go(func() {
			const want = `{a = 15, found = some "bb", m = {"a": [1], "b": [2]}, n = 29}`
			if got := (harness.Trial{Eager: i%2 == 0}).Run(p); got.Value != want {
				t.Errorf("got %+v", got)
			}
		})
	}
	wg.Wait()
}

// everyWay runs a script on the input x in each way that could change which parts of x are converted, and when.
// It returns the outcome if all agree.
func everyWay[T any](t *testing.T, v T, src string, limits grail.Limits, more ...grail.Declaration) string {
	t.Helper()
	x := grail.NewInput[T]("x", grail.Low)
	policy, err := grail.NewPolicy(append(more, grail.Tags("pii"), grail.StandardTypes(), x)...)
	testkit.Check(err)
	var outcomes []string
	for i, form := range []string{"%s", "publish true; %s", "let unused = 0@pii in %s", "let before = (%s) in publish true; %[1]s", "%s"} {
		p := harness.Compile(t, fmt.Sprintf(form, src), grail.WithPolicy(policy))
		o := harness.Trial{Bindings: []grail.Binding{x.Bind(v)}, Limits: limits, Stepper: i == 4 && limits == grail.Limits{}}.Run(p)
		outcomes = append(outcomes, o.Value+string(o.Kind))
	}
	if len(slices.Compact(slices.Clone(outcomes))) > 1 {
		t.Errorf("%s has the outcomes %q", src, outcomes)
	}
	return outcomes[0]
}

func TestOnlyReadingABadPartFails(t *testing.T) {
	const big, fails = math.MaxUint64, string(grail.ErrData)
	var none grail.Limits
	doc := any(map[string]any{"a": 1, "bad": math.NaN(), "who": person{"secret"}, "list": []any{1, func() {}}})
	ring := map[string]any{"a": 1}
	ring["next"] = ring
	expect(t,
		everyWay(t, doc, "x.a", none), "1",
		everyWay(t, doc, "x.bad", none), fails,
		everyWay(t, doc, "x", none), fails,
		everyWay(t, doc, "Json.kind x.who + Json.kind x.list", none), "objectarray",
		everyWay(t, doc, "x.who.name", none), fails,
		everyWay(t, doc, "(Json.to x : Option {a : Int})", none), "some {a = 1}",
		everyWay(t, doc, `x |> Json.remove "bad" |> Json.remove "who" |> Json.set "list" 2`, none), `{"a":1,"list":2}`,
		everyWay(t, any(ring), "x.next.next.a", none), "1",
		everyWay(t, any(ring), "x", none), fails,
		everyWay(t, [][]uint64{{1, big}}, "List.map List.length x", none), "[2]",
		everyWay(t, [][]grail.Decimal{{"1.5", "n/a"}}, "List.first (List.first x ?? [])", none), "some 1.5d",
		everyWay(t, map[int]uint64{1: 7, 2: big}, `Map.get "1" x`, none), "some 7",
		everyWay(t, map[int]uint64{1: 7, 2: big}, `Map.get "2" x`, none), fails,
		everyWay(t, []uint64{1, big}, "List.contains 1 x", none), fails,
		everyWay(t, []uint64{1, big}, "x == []", none), fails,
	)
}

func TestEachPartOfAnInputIsConvertedOnce(t *testing.T) {
	items := make([]any, 5000)
	for i := range items {
		items[i] = map[string]any{"id": float64(i), "name": "x"}
	}
	var chain any
	for range 900 {
		chain = map[string]any{"next": chain, "tags": []any{1, 2, 3, 4, 5, 6, 7, 8}}
	}
	const length = `let rec go (j : Json) (n : Int) : Int = if Json.kind j == "null" then n else go j.next (n + 1) in go x 0`
	nested := any(map[string]any{"a": map[string]any{"b": map[string]any{"c": map[string]any{"items": items}}}})
	expect(t,
		everyWay(t, nested, "Json.kind x.a.b.c.items", grail.Limits{Memory: 4 << 20}), "array",
		everyWay(t, chain, length, grail.Limits{Steps: 1_000_000}), "900",
	)

	type parts struct {
		List  []cents
		Table map[string]cents
		Doc   any
	}
	calls := map[cents]int{}
	counting := grail.Convert(func(c cents) (int, error) { calls[c]++; return int(c), nil }, nil)
	v := parts{Table: map[string]cents{"a": -1, "b": -2, "c": -3}, Doc: map[string]any{"a": cents(-4), "b": map[string]any{"c": cents(-5)}}}
	for i := range 40 {
		v.List = append(v.List, cents(i))
	}
	const read = `String.of [List.get 30 x.List, Map.get "a" x.Table, Map.get "b" x.Table, some (Json.to x.Doc.b.c ?? 0), some (Json.to x.Doc.a ?? 0)]`
	x := grail.NewInput[parts]("x", grail.Low)
	policy, err := grail.NewPolicy(x, counting)
	testkit.Check(err)
	p := harness.Compile(t, "let before = "+read+" in publish true; before == "+read, grail.WithPolicy(policy))
	expect(t, harness.Trial{Bindings: []grail.Binding{x.Bind(v)}}.Run(p).Value, "true")
	if len(calls) != 45 || slices.Max(slices.Collect(maps.Values(calls))) != 1 {
		t.Errorf("the Convert was called this often for each part: %v", calls)
	}
}
