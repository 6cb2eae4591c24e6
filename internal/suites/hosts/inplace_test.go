package hosts

import (
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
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
