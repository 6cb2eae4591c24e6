package value

import (
	"math/bits"

	"github.com/grail-lang/grail/internal/source"
)

// An index finds the account of a key. The first few are simply compared. After that a short key
// lies in a table as two words, so that finding it takes no call and follows no pointer. A key that is
// long, or finds no place near its own, is in Go's seeded map. So a script that makes keys collide
// gains nothing, and the steps are the same.
type index struct {
	opened []*account // in the order of their first writes
	table  []bucket   // its length is a power of two
	others map[string]*account
	cost   int // the steps that a lookup takes for missing the processor's caches
}

type bucket struct {
	key     shortKey
	account *account
}

// A shortKey is all the bytes of a key, and its length.
type shortKey struct{ low, high uint64 }

const (
	fewKeys     = 8
	longestKey  = 15 // that is short
	mostProbes  = 8
	mostBuckets = 1 << 16 // so that no one copy delays cancellation
)

// shorten reads a key in pieces that overlap. That spares a loop, whose end the processor could not foresee.
func shorten(key string) shortKey {
	n := len(key)
	k := shortKey{high: uint64(n) << 56}
	switch {
	case n >= 8:
		k.low, k.high = eight(key), k.high|eight(key[n-8:])>>8
	case n >= 4:
		k.low = four(key) | four(key[n-4:])<<32
	case n > 0:
		k.low = uint64(key[0]) | uint64(key[n/2])<<8 | uint64(key[n-1])<<16
	}
	return k
}

// four and eight return the first bytes of s, which Go reads at once.
func four(s string) uint64 {
	_ = s[3]
	return uint64(uint32(s[0]) | uint32(s[1])<<8 | uint32(s[2])<<16 | uint32(s[3])<<24)
}

func eight(s string) uint64 {
	_ = s[7]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}

// probe returns the bucket that has a key, or else one that is free for it, or else nil.
func (x *index) probe(k shortKey) *bucket {
	high, low := bits.Mul64(k.low^0x9e3779b97f4a7c15, k.high^0xd6e8feb86659fd93)
	at := (high ^ low) * 0x9e3779b97f4a7c15 >> 40
	for i := range uint64(mostProbes) {
		if b := &x.table[(at+i)&uint64(len(x.table)-1)]; b.key == k || b.account == nil {
			return b
		}
	}
	return nil
}

// get changes nothing, so many runs may call it at once.
func (x *index) get(key string) *account {
	if x.table == nil {
		for _, a := range x.opened {
			if a.key.s == key {
				return a
			}
		}
		return nil
	}
	if len(key) <= longestKey {
		if b := x.probe(shorten(key)); b != nil && b.account != nil {
			return b.account
		}
	}
	if x.others == nil {
		return nil
	}
	return x.others[key]
}

func (x *index) add(a *account) {
	x.opened = append(x.opened, a)
	n := len(x.opened)
	switch x.cost = bits.Len(uint(n >> 13)); {
	case n <= fewKeys:
	case x.table == nil:
		x.table = make([]bucket, 4*fewKeys)
		for _, a := range x.opened {
			x.place(a)
		}
	default:
		if old := x.table; 2*(n-len(x.others)) > len(old) && len(old) < mostBuckets {
			x.table = make([]bucket, 2*len(old))
			for _, b := range old {
				if b.account == nil {
					continue
				}
				if free := x.probe(b.key); free != nil {
					*free = b
				} else {
					x.place(b.account)
				}
			}
		}
		x.place(a)
	}
}

func (x *index) place(a *account) {
	if key := a.key.s; len(key) <= longestKey && len(x.opened)-len(x.others) <= mostBuckets/2 {
		k := shorten(key)
		if b := x.probe(k); b != nil {
			*b = bucket{k, a}
			return
		}
	}
	source.Put(&x.others, a.key.s, a)
}
