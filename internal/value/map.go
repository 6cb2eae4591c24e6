package value

import (
	"math"
	"sort"
)

// A ledger is a hash table that remembers its writes. A map value is a ledger and a
// version, so the value with the newest version can write in place without any other
// value noticing. Once a ledger is mostly history, the map moves to a new one.
type ledger struct {
	Foreign
	Mark
	sealed  bool // whether the newest version has moved on
	revives bool // whether a key that was removed has come back, so that others are worth keeping
	index
	order   []*account // the first so many that were opened, by key
	version int
	pinned  int      // the latest version that Overwrite has to preserve
	history int      // the number of writes in the accounts' pasts
	sizes   []resize // in order, starting with version 0
	epochs  []epoch  // in order
	recent  *account // get and set tend to come in pairs
	asked   *Text    // the very key that recent was looked up by
	wanted  wanted
}

// A resize is a version at which the number of keys changed.
type resize struct{ version, size int32 }

// An account is the history of one key.
type account struct {
	key    *Text
	since  int // the version of its first write
	latest *write
	past   []*write // oldest first
	// first lies here, which spares an allocation and a miss of the processor's cache. So it is wiped
	// when it is dropped.
	first write
}

// A write is a key's value from some version on. Its block is empty if the write
// removes the key.
type write struct {
	block
	room    [1]Value
	version int32
}

func (w *write) removes() bool { return len(w.values) == 0 }

const (
	ledgerSize  = 512 // a ledger, with its smallest index
	accountSize = 128 // an account, and its place in the index and the order
	writeSize   = 96  // a write, and its place in a past
	resizeSize  = 16
)

// Size returns the number of keys in a map.
func (v Value) Size() int {
	switch m := v.P.(type) {
	case *ledger:
		if v.part() == m.version {
			return int(m.sizes[len(m.sizes)-1].size)
		}
		i := sort.Search(len(m.sizes), func(i int) bool { return int(m.sizes[i].version) > v.part() })
		return int(m.sizes[i-1].size)
	case *overlay:
		return m.size
	case *Lazy:
		return m.length
	}
	return 0
}

func (l *ledger) find(key *Text) *account {
	if key != l.asked {
		if l.Mark == Shared {
			return l.get(key.s)
		}
		l.recent, l.asked = l.get(key.s), key
	}
	return l.recent
}

// slotAt returns the value that a key has in m, which is a version of l.
func (rt *Runtime) slotAt(l *ledger, a *account, m Value) Slot {
	w := a.latest
	if int(w.version) > m.part() {
		w = rt.search(a, m.part())
	}
	switch {
	case w == nil || w.removes():
		return Slot{}
	case l.epochs == nil:
		return Slot{at: &w.room[0], cast: m.Pending(), home: &w.block}
	}
	rt.bisect(len(l.epochs))
	return w.slot(0, rt.Compose(l.waiting(w, m.part()), m.Pending()))
}

// search finds an old write.
func (rt *Runtime) search(a *account, version int) *write {
	rt.bisect(len(a.past))
	if i := sort.Search(len(a.past), func(i int) bool { return int(a.past[i].version) > version }); i > 0 {
		return a.past[i-1]
	}
	return nil
}

// Lookup returns the value of a key in a map, unread.
func (rt *Runtime) Lookup(m, key Value) Slot {
	k := key.P.(*Text)
	switch o := m.P.(type) {
	case *ledger:
		rt.Step(o.cost + len(k.s)>>4)
		if a := o.find(k); a != nil {
			return rt.slotAt(o, a, m)
		}
	case *Lazy:
		if s, ok := o.entry(rt, k); ok {
			s.cast = m.Pending()
			return s
		}
		return rt.Lookup(rt.Built(m), key)
	case *overlay:
		rt.Scan(len(k.s))
		t := rt.under(o.changes, m.Pending())
		for t.height > 0 {
			next := t.left
			if rt.CompareText(k.s, t.right.key.s) >= 0 {
				next = t.right
			}
			t = rt.under(next, t.cast)
		}
		if t.key.s == k.s {
			return t.slot()
		}
		return rt.Lookup(rt.base(o, m.Pending()), key)
	}
	return Slot{}
}

// PlainEntry returns the value of a key in the newest version of a map, or nil if there is none.
// It reports false if that would not be quick, or if reading the value needs a cast.
func (rt *Runtime) PlainEntry(m, key *Value) (at *Value, ok bool) {
	l, ok := m.P.(*ledger)
	k := key.P.(*Text)
	if !ok || m.N != uint64(l.version) || l.epochs != nil || len(k.s) > 64 {
		return nil, false
	}
	rt.Fuel -= int64(1 + l.cost)
	if a := l.find(k); a != nil && !a.latest.removes() {
		return &a.latest.room[0], true
	}
	return nil, true
}

// SharedEntry returns the value of a key in a map that is a constant, or nil if there is none. It reports
// false if that would not be quick.
func (v *Value) SharedEntry(key string) (at *Value, ok bool) {
	l, ok := v.P.(*ledger)
	if !ok || v.N != uint64(l.version) {
		return nil, false
	}
	if a := l.get(key); a != nil && !a.latest.removes() {
		return &a.latest.room[0], true
	}
	return nil, true
}

// Lend is [Runtime.ReadOption] for the value of a key.
func (rt *Runtime) Lend(s Slot) Value {
	if s.home != nil && s.home.Mark != Shared {
		s.home.lent = true
	}
	return rt.ReadOption(s)
}

// Set returns m with x for the value of key.
func (rt *Runtime) Set(m, key, x Value) Value {
	if m = rt.Built(m); m.P == nil {
		m = rt.newLedger()
	}
	switch l := m.writable(); {
	case l == nil:
	case m.Pending() == 0 || rt.spares(m.Pending(), x):
		return rt.tidy(l, rt.record(l, key.P.(*Text), &x, m.Pending()))
	case rt.settle(l, m.Pending()):
		return rt.tidy(l, rt.record(l, key.P.(*Text), &x, 0))
	}
	b := rt.newBlock(1)
	b.values = append(b.values, x)
	return rt.change(m, key, b)
}

// resize notes that the newest version has one more key than some size, or one fewer.
func (l *ledger) resize(size int32, grows bool) {
	if grows {
		size++
	} else {
		size--
	}
	l.sizes = append(l.sizes, resize{int32(l.version), size})
}

// Remove returns m without key.
func (rt *Runtime) Remove(m, key Value) Value {
	if !rt.Lookup(m, key).Found() {
		return view(m.P, m.part(), m.Pending())
	}
	m = rt.Built(m)
	if l := m.writable(); l != nil {
		return rt.tidy(l, rt.record(l, key.P.(*Text), nil, m.Pending()))
	}
	return rt.change(m, key, nil)
}

// writable returns the ledger of which m is the newest version, or nil.
func (v Value) writable() *ledger {
	if l, ok := v.P.(*ledger); ok && v.part() == l.version && !l.sealed {
		return l
	}
	return nil
}

func (rt *Runtime) newLedger() Value {
	rt.Charge(ledgerSize)
	room := new(struct {
		ledger
		sizes  [fewKeys + 1]resize
		opened [fewKeys]*account
	})
	room.ledger.sizes, room.ledger.opened = room.sizes[:1], room.opened[:0]
	return Value{P: &room.ledger}
}

// record writes in place. It removes the key if x is nil. Every charge comes before
// the first change, so that a census sees the ledger as some value does.
func (rt *Runtime) record(l *ledger, key *Text, x *Value, pending CastID) Value {
	rt.Step(1 + l.cost + len(key.s)>>4)
	a := l.find(key)
	if a == nil {
		rt.Step(8)
		rt.Charge(accountSize + writeSize + resizeSize)
		a = &account{key: key, since: l.version + 1}
		l.add(a)
		l.recent, l.asked = a, key
	} else {
		rt.Charge(writeSize + resizeSize)
		if a.past == nil {
			a.past = make([]*write, 0, 8)
		}
		a.past = append(a.past, a.latest)
		l.history++
	}
	l.version++
	if had := a.latest != nil && !a.latest.removes(); had != (x != nil) {
		l.resize(l.sizes[len(l.sizes)-1].size, x != nil)
		l.revives = l.revives || x != nil && a.latest != nil
	}
	w := &a.first
	if a.latest != nil {
		w = new(write)
	}
	if w.version, w.values = int32(l.version), w.room[:0]; x != nil {
		w.values = append(w.values, *x)
	}
	a.latest = w
	return view(l, l.version, pending)
}

// tidy moves m, the newest version of l, to a new ledger if l is mostly history, or
// has many keys that were removed. The
// writes that made the history pay for that. They pay once, since l is then sealed.
func (rt *Runtime) tidy(l *ledger, m Value) Value {
	size := int64(l.sizes[len(l.sizes)-1].size)
	removed := size/2 + 16
	if l.revives {
		removed += 2 * size
	}
	if int64(l.history+len(l.sizes)+len(l.epochs)) <= 8*size+32 && int64(len(l.opened)) <= size+removed && l.version < math.MaxInt32 {
		return m
	}
	l.sealed = true
	return rt.rebuild(m)
}

// rebuild copies a map to a new ledger.
func (rt *Runtime) rebuild(m Value) Value {
	fresh := rt.newLedger()
	l := fresh.P.(*ledger)
	n := min(m.Size(), 4096) // which the keys will pay for
	l.opened, l.sizes = make([]*account, 0, n), make([]resize, 1, n+8)
	var pending CastID
	add := func(key *Text, s Slot) {
		x := rt.move(s, &pending)
		fresh = rt.record(l, key, &x, pending)
	}
	old, whole := m.P.(*ledger)
	if !whole {
		for key, s := range rt.Entries(m) {
			add(key.P.(*Text), s)
		}
		return fresh
	}
	l.revives = old.revives
	for _, a := range old.opened { // which spares a sort
		rt.Step(1)
		if s := rt.slotAt(old, a, m); s.Found() {
			add(a.key, s)
		}
	}
	return fresh
}
