package value

import "math/bits"

// An index finds the account of a key. A short key first tries a cache, which
// needs no call to hash it. A script that makes keys collide there
// gains nothing: a miss falls back on Go's seeded map, and costs the same steps.
type index struct {
	all   map[string]*account
	cache []cached // its length is a power of two
	cost  int      // the steps that a lookup takes for missing the processor's caches
}

type cached struct {
	word    uint64 // the key itself if that has up to 7 bytes, and otherwise a hash
	account *account
}

func (x *index) get(key string) *account {
	n := len(key)
	if n == 0 || n > 16 || len(x.cache) == 0 {
		return x.all[key]
	}
	// Reads that overlap spare a loop, whose end the processor could not foresee.
	var word uint64
	switch {
	case n < 4:
		word = uint64(key[0]) | uint64(key[n/2])<<8 | uint64(key[n-1])<<16 | uint64(n)<<56
	case n < 8:
		word = four(key) | four(key[n-4:])<<(8*(n-4)) | uint64(n)<<56
	default:
		word = (four(key) ^ four(key[4:])<<11 ^ four(key[n-8:])<<19 ^ four(key[n-4:])<<27) | 1<<63
	}
	at := &x.cache[word*0x9e3779b97f4a7c15>>48&uint64(len(x.cache)-1)]
	if at.word != word || at.account == nil || n >= 8 && at.account.key.s != key {
		*at = cached{word, x.all[key]}
	}
	return at.account
}

// four returns the first four bytes of s, which Go reads at once.
func four(s string) uint64 {
	_ = s[3]
	return uint64(uint32(s[0]) | uint32(s[1])<<8 | uint32(s[2])<<16 | uint32(s[3])<<24)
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
