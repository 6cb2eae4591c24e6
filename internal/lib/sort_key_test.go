package lib

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
	"pgregory.net/rapid"
)

func TestSortKeysHaveTheOrderOfTheirLists(t *testing.T) {
	rt := value.NewRuntime()
	samples := map[types.Kind][]val{}
	for _, n := range []int64{math.MinInt64, -256, -1, 0, 1, 255, 256, math.MaxInt64} {
		samples[types.Int] = append(samples[types.Int], value.Int(n))
		moment, _ := rt.Time(time.Unix(0, n).UTC(), nil)
		samples[types.Time] = append(samples[types.Time], moment)
	}
	for _, x := range []float64{math.NaN(), math.Inf(-1), -2, -1, math.Copysign(0, -1), 0, 5e-324, 1, math.Inf(1)} {
		samples[types.Float] = append(samples[types.Float], value.Float(x))
	}
	for _, s := range []string{"", "\x00", "\x00\x00", "\x00\x01", "\x01", "a", "a\x00", "ab", "\xff"} {
		samples[types.String] = append(samples[types.String], rt.String(s))
	}
	for _, s := range strings.Fields("-100 -99.9 -1.25 -1.2 -1.20 -0.01 0 0.00 0.001 0.1 1 1.0 1.2 1.25 10") {
		samples[types.Decimal] = append(samples[types.Decimal], value.Constant(types.Constant{Kind: types.Decimal, Text: s}))
	}
	rapid.Check(t, func(t *rapid.T) {
		kind := rapid.SampledFrom([]types.Kind{types.Int, types.Float, types.Decimal, types.String, types.Time}).Draw(t, "kind")
		lists := rapid.SliceOfN(rapid.SampledFrom(samples[kind]), 0, 3)
		key := func(items []val) string {
			xs := rt.ListOf(items)
			return SortKey.Run(rt, &Call{Var: listOf(types.NewBase(kind, low))}, Args{X: &xs}).Text()
		}
		for range 20 {
			xs, ys := lists.Draw(t, "xs"), lists.Draw(t, "ys")
			want := slices.CompareFunc(xs, ys, func(x, y val) int { return compare(rt, kind, x, y) })
			if got := strings.Compare(key(xs), key(ys)); got != want {
				t.Fatalf("the keys %q and %q compare as %d, want %d", key(xs), key(ys), got, want)
			}
		}
	})
}
