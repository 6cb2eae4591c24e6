package lib

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// sortPairs takes a list in which keys and items alternate.
func sortPairs(rt *runtime, pairs val, key types.Kind) val {
	switch key {
	case types.Int:
		keys := keysOf(rt, pairs, val.Int)
		if !sortInts(rt, keys) {
			sortKeys(rt, keys, cmp.Compare[int64])
		}
		return arrange(rt, pairs, keys)
	case types.Float:
		return sortOn(rt, pairs, val.Float, cmp.Compare[float64])
	case types.Decimal:
		return sortOn(rt, pairs, val.Decimal, rt.CompareDecimals)
	case types.Time:
		return sortOn(rt, pairs, val.Time, time.Time.Compare)
	default: // The keys are Strings.
	}
	return sortOn(rt, pairs, val.Text, rt.CompareText)
}

func sortOn[K any](rt *runtime, pairs val, keyOf func(val) K, order func(a, b K) int) val {
	keys := keysOf(rt, pairs, keyOf)
	sortKeys(rt, keys, order)
	return arrange(rt, pairs, keys)
}

// A keyed is the key of the item with some index.
type keyed[K any] struct {
	key   K
	index int
}

func keysOf[K any](rt *runtime, pairs val, keyOf func(val) K) []keyed[K] {
	n := pairs.Len() / 2
	rt.Charge(32 * int64(n))
	keys := make([]keyed[K], n)
	for i := range keys {
		rt.Step(1)
		keys[i] = keyed[K]{keyOf(rt.Read(rt.Item(pairs, 2*i))), i}
	}
	return keys
}

func sortKeys[K any](rt *runtime, keys []keyed[K], order func(a, b K) int) {
	slices.SortFunc(keys, func(a, b keyed[K]) int {
		rt.Step(1)
		if o := order(a.key, b.key); o != 0 {
			return o
		}
		return a.index - b.index
	})
}

// sortInts puts the indexes of keys in order, if each fits in one word with its key. Package slices sorts
// words three times as fast, but cannot be interrupted. It reports whether it did.
func sortInts(rt *runtime, keys []keyed[int64]) bool {
	const moment, most = 1 << 12, 1 << 17
	if len(keys) > most {
		return false
	}
	least, greatest, shift := int64(math.MaxInt64), int64(math.MinInt64), bits.Len(uint(len(keys)))
	for _, k := range keys {
		least, greatest = min(least, k.key), max(greatest, k.key)
	}
	if bits.Len64(uint64(greatest-least))+shift > 64 {
		return false
	}
	rt.Sorting(len(keys))
	words := make([]uint64, len(keys)) // keysOf has paid
	for i, k := range keys {
		words[i] = uint64(k.key-least)<<shift | uint64(i)
	}
	if len(words) <= moment {
		slices.Sort(words)
	} else {
		rt.Await(func() { slices.Sort(words) })
	}
	for i, w := range words {
		keys[i].index = int(w & (1<<shift - 1))
	}
	return true
}

// arrange fetches the items a batch at a time, so that the processor can wait for many at once.
func arrange[K any](rt *runtime, pairs val, keys []keyed[K]) val {
	var slots [16]value.Slot
	var items [len(slots)]val
	out := rt.NewList(len(keys))
	for batch := range slices.Chunk(keys, len(slots)) {
		rt.Step(len(batch))
		for i, k := range batch {
			slots[i] = rt.Item(pairs, 2*k.index+1)
		}
		for i := range batch {
			items[i] = rt.Read(slots[i])
		}
		for _, x := range items[:len(batch)] {
			out = rt.Push(out, x)
		}
	}
	return out
}
