package lib

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
	"pgregory.net/rapid"
)

// Some keys fit in a word with their indexes, some just do not, and a few lists are sorted on another goroutine.
func TestSortingIntsIsStable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		key := rapid.SampledFrom([]int64{0, 1, -1, 7, 1 << 59, 1 << 60, -1 << 60, 1 << 61, math.MaxInt64, math.MinInt64})
		keys := slices.Repeat(rapid.SliceOfN(key, 0, 9).Draw(t, "keys"), seldom(t, 3)*seldom(t, 700))
		rt := value.NewRuntime()
		var pairs val
		var want, got []int64
		for i, k := range keys {
			pairs, want = rt.Push(rt.Push(pairs, value.Int(k)), value.Int(int64(i))), append(want, int64(i))
		}
		slices.SortStableFunc(want, func(i, j int64) int { return compare(rt, types.Int, value.Int(keys[i]), value.Int(keys[j])) })
		for _, x := range rt.Items(sortPairs(rt, pairs, types.Int)) {
			got = append(got, x.Int())
		}
		if !slices.Equal(want, got) {
			t.Fatalf("(-Go +Grail):\n%s", cmp.Diff(want, got))
		}
	})
}
