package value

import (
	"math"
	"sort"
)

// A ledger is a hash table that remembers every write. A map value is a ledger
// and a version, so the value with the newest version can write in place
// without any other value noticing.
type ledger struct {
	Foreign
	index   index
	opened  []*account // in the order of their first writes
	order   []*account // the same or fewer, by key
	version int
	pinned  int       // the latest version that Overwrite has to preserve
	sizes   []resize  // in order, starting with version 0
	epochs  []epoch   // in order
	log     []write   // the latest writes
	unfiled [][]write // those before them that are not yet in their accounts' past
	recent  *account  // get and set tend to come in pairs
	asked   *Text     // the very key that recent was looked up by
}

// A resize is a version at which the number of keys changed.
type resize struct{ version, size int32 }

// An account is the history of one key.
type account struct {
	key    Text
	number int32 // its place in opened
	latest *write
	past   []*write // oldest first, as far as old versions have needed them
}

// A write names its account by number, which leaves the collector nothing to
// follow in a log of numbers.
type write struct {
	value   Value
	version int32
	account int32 // complemented, if the write removes the key
}

func (w *write) removes() bool { return w.account < 0 }

const (
	writeSize   = 40
	accountSize = 192 // an account, and its place in the index and the order
)

// Size returns the number of keys in a map.
func (v Value) Size() int {
	switch m := v.P.(type) {
	case *ledger:
		i := sort.Search(len(m.sizes), func(i int) bool { return int(m.sizes[i].version) > v.part() })
		return int(m.sizes[i-1].size)
	case *overlay:
		return m.size
	}
	return 0
}

func (l *ledger) find(key *Text) *account {
	if key != l.asked {
		l.recent, l.asked = l.index.get(*key), key
	}
	return l.recent
}

// slotAt returns the value that a key has in m, which is a version of l.
func (rt *Runtime) slotAt(l *ledger, a *account, m Value) Slot {
	w := a.latest
	if int(w.version) > m.part() {
		w = rt.search(l, a, m.part())
	}
	switch {
	case w == nil || w.removes():
		return Slot{}
	case l.epochs == nil:
		return Slot{&w.value, m.Pending()}
	}
	return Slot{&w.value, rt.Compose(l.waiting(w, m.part()), m.Pending())}
}

// search finds an old write. It files each write once, and then bisects.
func (rt *Runtime) search(l *ledger, a *account, version int) *write {
	for _, writes := range append(l.unfiled, l.log) {
		rt.Step(len(writes))
		rt.Charge(24 * int64(len(writes)))
		for i := range writes {
			w := &writes[i]
			owner := l.opened[max(w.account, ^w.account)]
			owner.past = append(owner.past, w)
		}
	}
	l.unfiled, l.log = nil, l.log[len(l.log):]
	if i := sort.Search(len(a.past), func(i int) bool { return int(a.past[i].version) > version }); i > 0 {
		return a.past[i-1]
	}
	return nil
}

// Lookup returns the value of a key in a map, unread.
func (rt *Runtime) Lookup(m, key Value) Slot {
	k := key.P.(*Text)
	rt.Scan(len(*k))
	switch o := m.P.(type) {
	case *ledger:
		if a := o.find(k); a != nil {
			return rt.slotAt(o, a, m)
		}
	case *overlay:
		t := rt.under(o.changes, m.Pending())
		for t.height > 0 {
			next := t.left
			if rt.CompareText(string(*k), string(*t.right.key)) >= 0 {
				next = t.right
			}
			t = rt.under(next, t.cast)
		}
		if *t.key == *k {
			return t.slot()
		}
		return rt.Lookup(rt.base(o, m.Pending()), key)
	}
	return Slot{}
}

func (t tree) slot() Slot {
	if len(t.items) == 0 {
		return Slot{}
	}
	return Slot{&t.items[0], t.cast}
}

func (rt *Runtime) base(o *overlay, pending CastID) Value {
	return view(o.base.P, o.base.part(), rt.Compose(o.base.Pending(), pending))
}

// Set returns m with x for the value of key.
func (rt *Runtime) Set(m, key, x Value) Value {
	if m.P == nil {
		m = rt.newLedger()
	}
	switch l := m.writable(); {
	case l == nil:
	case m.Pending() == 0 || rt.spares(m.Pending(), x):
		return rt.record(l, key.P.(*Text), x, false, m.Pending())
	case rt.settle(l, m.Pending()):
		return rt.record(l, key.P.(*Text), x, false, 0)
	}
	items := rt.Alloc(1)
	items[0] = x
	return rt.change(m, key, items)
}

// Pin marks every version of m so far as one that [Runtime.Overwrite] must keep.
func (v Value) Pin() {
	if l, ok := v.P.(*ledger); ok {
		l.pinned = l.version
	}
}

// Overwrite is Set for a caller that gives m up, and that has let no version since
// the last [Value.Pin] be seen. Those versions need no history. The pointers keep
// its arguments in machine registers.
func (rt *Runtime) Overwrite(m, key *Value, x Value) Value {
	if l := m.writable(); l != nil && m.Pending() == 0 {
		k := key.P.(*Text)
		if a := l.find(k); a != nil && int(a.latest.version) > l.pinned && !a.latest.removes() &&
			(l.epochs == nil || l.waiting(a.latest, l.version) == 0) {
			rt.Scan(len(*k))
			a.latest.value = x
			return view(l, l.version, 0)
		}
	}
	return rt.Set(*m, *key, x)
}

// Remove returns m without key.
func (rt *Runtime) Remove(m, key Value) Value {
	if !rt.Lookup(m, key).Found() {
		return view(m.P, m.part(), m.Pending())
	}
	// A ledger never forgets a key, so one that is mostly removed keys is left
	// for change to rebuild.
	if l := m.writable(); l != nil && len(l.opened) <= 4*m.Size()+8 {
		rt.credit++
		return rt.record(l, key.P.(*Text), Value{}, true, m.Pending())
	}
	return rt.change(m, key, nil)
}

// writable returns the ledger of which m is the newest version, or nil.
func (v Value) writable() *ledger {
	if l, ok := v.P.(*ledger); ok && v.part() == l.version && l.version < math.MaxInt32 {
		return l
	}
	return nil
}

func (rt *Runtime) newLedger() Value {
	rt.Charge(2 * accountSize)
	return Value{P: &ledger{sizes: make([]resize, 1, 8)}}
}

// record writes in place.
func (rt *Runtime) record(l *ledger, key *Text, x Value, remove bool, pending CastID) Value {
	rt.Scan(len(*key))
	l.version++
	a := l.find(key)
	if a == nil {
		a = rt.newAccount(l, *key)
	}
	if had := a.latest != nil && !a.latest.removes(); had == remove {
		rt.resize(l, remove)
	}
	n := len(l.log)
	if n == cap(l.log) {
		room := min(l.version+1, 1600)
		rt.Charge(headerSize + int64(room)*writeSize)
		l.unfiled, l.log, n = append(l.unfiled, l.log), make([]write, 0, room), 0
	}
	l.log = l.log[:n+1]
	w := &l.log[n]
	if w.value, w.version, w.account = x, int32(l.version), a.number; remove {
		w.account = ^w.account
	}
	a.latest = w
	return view(l, l.version, pending)
}

func (rt *Runtime) resize(l *ledger, remove bool) {
	size := l.sizes[len(l.sizes)-1].size + 1
	if remove {
		size -= 2
	}
	rt.Charge(24)
	l.sizes = append(l.sizes, resize{int32(l.version), size})
}

func (rt *Runtime) newAccount(l *ledger, key Text) *account {
	rt.Charge(accountSize)
	rt.Step(8)
	a := &account{key: key, number: int32(len(l.opened))}
	l.index.add(a)
	l.opened, l.recent = append(l.opened, a), a
	return a
}
