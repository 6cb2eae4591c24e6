package value

import (
	"iter"
	"math"
	"slices"
	"sort"
)

// A ledger is a hash table that remembers every write. A map value is a ledger
// and a version, so the value with the newest version can write in place
// without any other value noticing.
type ledger struct {
	Foreign
	index   map[string]*account
	order   []*account // by key, if sorted
	sorted  bool
	version int
	sizes   []resize // in order, starting with version 0
	recent  *account // get and set tend to come in pairs
	asked   *Text    // the very key that recent was looked up by
}

// A resize is a version at which the number of keys changed.
type resize struct{ version, size int32 }

// An account is the history of one key.
type account struct {
	key    Text
	latest *write
	past   []*write // oldest first, as far as an old version has needed them
}

type write struct {
	value   Value
	earlier *write
	version int32
	removed bool
}

// An overlay is a map that could not write in place: a search tree of changes
// over a version of a ledger.
type overlay struct {
	Foreign
	base    Value
	changes tree
	size    int
}

const (
	writeSize   = 48
	accountSize = 160 // an account, and its place in the index and the order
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
		l.recent, l.asked = l.index[string(*key)], key
	}
	return l.recent
}

// valueAt returns the value that a key had at a version, or nil.
func (rt *Runtime) valueAt(a *account, version int) *Value {
	w := a.latest
	if int(w.version) > version {
		w = rt.search(a, version)
	}
	if w == nil || w.removed {
		return nil
	}
	return &w.value
}

// search finds an old write. It lists each write once, and then bisects.
func (rt *Runtime) search(a *account, version int) *write {
	listed := len(a.past)
	for w := a.latest; w != nil && (listed == 0 || w != a.past[listed-1]); w = w.earlier {
		rt.Step(1)
		rt.Charge(24)
		a.past = append(a.past, w)
	}
	slices.Reverse(a.past[listed:])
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
			return Slot{rt.valueAt(a, m.part()), m.Pending()}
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
	if l := m.writable(); l != nil && (m.Pending() == 0 || rt.spares(m.Pending(), x)) {
		return rt.record(l, key.P.(*Text), x, false, m.Pending())
	}
	items := rt.Alloc(1)
	items[0] = x
	return rt.change(m, key, items)
}

// Remove returns m without key.
func (rt *Runtime) Remove(m, key Value) Value {
	if !rt.Lookup(m, key).Found() {
		return view(m.P, m.part(), m.Pending())
	}
	// A ledger never forgets a key, so one that is mostly removed keys is left
	// for change to rebuild.
	if l := m.writable(); l != nil && len(l.order) <= 4*m.Size()+8 {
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
	return Value{P: &ledger{index: map[string]*account{}, sizes: make([]resize, 1, 8), sorted: true}}
}

// record writes in place.
func (rt *Runtime) record(l *ledger, key *Text, x Value, remove bool, pending CastID) Value {
	rt.Charge(writeSize)
	rt.Scan(len(*key))
	l.version++
	a := l.find(key)
	if a == nil {
		a = rt.newAccount(l, *key)
	}
	if had := a.latest != nil && !a.latest.removed; had == remove {
		size := l.sizes[len(l.sizes)-1].size + 1
		if remove {
			size -= 2
		}
		rt.Charge(24)
		l.sizes = append(l.sizes, resize{int32(l.version), size})
	}
	w := &rt.writes.Take(1)[0]
	w.value, w.earlier, w.version, w.removed = x, a.latest, int32(l.version), remove
	a.latest = w
	return view(l, l.version, pending)
}

func (rt *Runtime) newAccount(l *ledger, key Text) *account {
	rt.Charge(accountSize)
	rt.Step(8)
	a := &account{key: key}
	l.sorted = l.sorted && (len(l.order) == 0 || l.order[len(l.order)-1].key < key)
	l.index[string(key)], l.order, l.recent = a, append(l.order, a), a
	return a
}

// change writes to an overlay. Each such write earns one credit, and a credit
// for each key pays for copying the map to a new ledger, where writes are cheap
// again. Credits are spent once, however often a version is used.
func (rt *Runtime) change(m, key Value, items []Value) Value {
	rt.Charge(headerSize)
	next := &overlay{base: m, size: m.Size() + len(items)}
	if rt.Lookup(m, key).Found() {
		next.size--
	}
	if o, ok := m.P.(*overlay); ok {
		next.base, next.changes = rt.base(o, m.Pending()), rt.under(o.changes, m.Pending())
	}
	next.changes = rt.insert(next.changes, rt.leaf(key.P.(*Text), items))
	m = Value{P: next}

	cost := len(next.base.P.(*ledger).order)
	if rt.credit++; rt.credit < cost+next.changes.size {
		return m
	}
	rt.credit -= cost + next.changes.size
	fresh := rt.newLedger()
	var pending CastID
	for k, s := range rt.Entries(m) {
		x := rt.move(s, &pending)
		fresh = rt.record(fresh.P.(*ledger), k.P.(*Text), x, false, pending)
	}
	return fresh
}

func (rt *Runtime) insert(t, leaf tree) tree {
	if t.branch == nil {
		return leaf
	}
	if t.height == 0 {
		switch rt.CompareText(string(*leaf.key), string(*t.key)) {
		case -1:
			return rt.pair(leaf, t)
		case 1:
			return rt.pair(t, leaf)
		}
		return leaf
	}
	l, r := rt.open(t)
	if rt.CompareText(string(*leaf.key), string(*r.key)) < 0 {
		return rt.balance(rt.insert(l, leaf), r)
	}
	return rt.balance(l, rt.insert(r, leaf))
}

// Entries yields the keys of a map in order, with their values unread.
func (rt *Runtime) Entries(m Value) iter.Seq2[Value, Slot] {
	return func(yield func(Value, Slot) bool) {
		base, changes := m, tree{}
		switch o := m.P.(type) {
		case nil:
			return
		case *overlay:
			base, changes = rt.base(o, m.Pending()), rt.under(o.changes, m.Pending())
		}
		rest := rt.accounts(base.P.(*ledger))
		emit := func(key *Text, s Slot) bool {
			rt.Step(2)
			return !s.Found() || yield(Value{P: key}, s)
		}
		// upTo emits the ledger's keys below the given one, or all if it is nil.
		upTo := func(key *Text) bool {
			for ; len(rest) > 0; rest = rest[1:] {
				a, order := rest[0], -1
				if key != nil {
					order = rt.CompareText(string(a.key), string(*key))
				}
				if order > 0 {
					break
				}
				if order < 0 && !emit(&a.key, Slot{rt.valueAt(a, base.part()), base.Pending()}) {
					return false
				}
			}
			return true
		}
		if rt.leaves(changes, func(t tree) bool { return upTo(t.key) && emit(t.key, t.slot()) }) {
			upTo(nil)
		}
	}
}

func (rt *Runtime) accounts(l *ledger) []*account {
	if !l.sorted {
		slices.SortFunc(l.order, func(a, b *account) int { return rt.CompareText(string(a.key), string(b.key)) })
		l.sorted = true
	}
	return l.order
}

func (rt *Runtime) leaves(t tree, yield func(tree) bool) bool {
	if t.branch == nil || t.height == 0 {
		return t.branch == nil || yield(t)
	}
	l, r := rt.open(t)
	return rt.leaves(l, yield) && rt.leaves(r, yield)
}
