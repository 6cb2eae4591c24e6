package value

// An overlay is a map that could not write in place: a search tree of changes
// over a version of a ledger.
type overlay struct {
	Foreign
	base    Value
	changes tree
	size    int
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

	cost := len(next.base.P.(*ledger).opened)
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
