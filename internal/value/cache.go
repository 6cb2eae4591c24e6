package value

import (
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// A cache holds what a run has worked out about its strings or its lists. It is apart from them because constants
// and inputs may not be changed. Its keys keep those objects alive, so a census empties it, and it forgets
// the entries that are no longer used. The zero cache is empty.
type cache[K comparable, V any] struct {
	recent, older map[K]V
	weight        int64 // the bytes that recent may be keeping alive
}

const (
	cacheEntrySize = 160
	// mostCacheWeight is the weight at which the recent entries become the older ones.
	mostCacheWeight = 8 << 20
)

// get returns the entry for a key, which then counts as recent.
func (c *cache[K, V]) get(rt *Runtime, key K) (V, bool) {
	rt.Step(4)
	entry, ok := c.recent[key]
	if ok {
		return entry, true
	}
	entry, ok = c.older[key]
	if ok {
		c.put(rt, key, entry, 0)
	}
	return entry, ok
}

// put adds an entry that keeps some more bytes alive.
func (c *cache[K, V]) put(rt *Runtime, key K, entry V, keeps int64) {
	rt.Step(16)
	rt.Charge(cacheEntrySize)
	c.weight += cacheEntrySize + keeps
	source.Put(&c.recent, key, entry)
}

// age forgets the older entries, if the recent ones have become heavy. An operation calls it before it adds any,
// so that it never loses its own.
func (c *cache[K, V]) age() {
	if c.weight > mostCacheWeight {
		*c = cache[K, V]{older: c.recent}
	}
}

// emptyCaches is for a census, which does not count what they hold.
func (e *extra) emptyCaches() {
	e.texts, e.forced = cache[*Text, indexedText]{}, cache[listPart, label.Label]{}
}
