package value

import "math/bits"

// An index finds the account of a key. A key that fits in a word first tries a cache,
// which needs no call to hash or compare it. A script that makes keys collide there
// gains nothing: a miss falls back on Go's seeded map, and costs the same steps.
type index struct {
	all   map[string]*account
	cache []cached // its length is a power of two
	cost  int      // the steps that a lookup takes for missing the processor's caches
}

type cached struct {
	word    uint64 // a 1, then the bytes of the key
	account *account
}

func (x *index) get(key string) *account {
	if len(key) >= 8 || len(x.cache) == 0 {
		return x.all[key]
	}
	word := uint64(1)
	for i := range len(key) {
		word = word<<8 | uint64(key[i])
	}
	at := &x.cache[word*0x9e3779b97f4a7c15>>48&uint64(len(x.cache)-1)]
	if at.word != word || at.account == nil {
		*at = cached{word, x.all[key]}
	}
	return at.account
}

func (x *index) add(a *account) {
	if x.all == nil {
		x.all = map[string]*account{}
	}
	x.all[a.key.s] = a
	x.cost = bits.Len(uint(len(x.all) >> 13))
	// Go's smallest maps do not hash, and its largest wait on memory anyway.
	if n := len(x.all); n >= 16 && n <= 4096 && n&(n-1) == 0 {
		x.cache = make([]cached, 4*n)
	}
}
