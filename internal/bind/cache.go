package bind

import "sync/atomic"

// A Cache holds what has been worked out for a few keys, such as the Go types that a host binds to one name. It is
// a list, since there is seldom more than one. The zero Cache is empty, and any is safe for concurrent use.
type Cache[K comparable, V any] struct{ first atomic.Pointer[cached[K, V]] }

type cached[K comparable, V any] struct {
	key   K
	value V
	next  *cached[K, V]
}

// Get returns the value for a key, which it has compute make if there is none yet.
func (c *Cache[K, V]) Get(key K, compute func() V) *V {
	for e := c.first.Load(); e != nil; e = e.next {
		if e.key == key {
			return &e.value
		}
	}
	e := &cached[K, V]{key: key, value: compute()}
	for {
		e.next = c.first.Load()
		if c.first.CompareAndSwap(e.next, e) {
			return &e.value
		}
	}
}
