package value

// An overlay is a map that could not write in place: a search tree of changes
// over a version of a ledger.
type overlay struct {
	Foreign
	Mark
	base    Value
	changes tree
	size    int
}

const overlaySize = 64

// ShowParts implements [Holder].
func (o *overlay) ShowParts(c *Census) int {
	c.Value(o.base)
	o.changes.show(c)
	return overlaySize
}

func (rt *Runtime) base(o *overlay, pending CastID) Value {
	return view(o.base.P, o.base.part(), rt.Compose(o.base.Pending(), pending))
}

// slot returns the value in a leaf of an overlay.
func (t tree) slot() Slot {
	if t.home == nil {
		return Slot{}
	}
	return t.home.slot(0, t.cast)
}

// change writes the value in a block to an overlay, or with nil removes the key. Each
// such write earns credit for copying two keys to a new ledger, where writes are cheap
// again. Credits are spent once, however often a version is used.
func (rt *Runtime) change(m, key Value, value *block) Value {
	rt.Charge(overlaySize)
	next := &overlay{base: m, size: m.Size()}
	if value != nil {
		next.size++
	}
	if rt.Lookup(m, key).Found() {
		next.size--
	}
	if o, ok := m.P.(*overlay); ok {
		next.base, next.changes = rt.base(o, m.Pending()), rt.under(o.changes, m.Pending())
	}
	next.changes = rt.insert(next.changes, rt.leaf(key.P.(*Text), value, 0, 1))
	m = Value{P: next}

	cost := len(next.base.P.(*ledger).openedBy(next.base.part())) + next.changes.size
	if rt.more().credit = min(rt.more().credit+2, 1<<30); rt.more().credit < cost {
		return m
	}
	rt.more().credit -= cost
	return rt.rebuild(m)
}

func (rt *Runtime) insert(t, leaf tree) tree {
	if t.branch == nil {
		return leaf
	}
	if t.height == 0 {
		switch rt.CompareText(leaf.key.s, t.key.s) {
		case -1:
			return rt.pair(leaf, t)
		case 1:
			return rt.pair(t, leaf)
		}
		return leaf
	}
	l, r := rt.open(t)
	if rt.CompareText(leaf.key.s, r.key.s) < 0 {
		return rt.balance(rt.insert(l, leaf), r)
	}
	return rt.balance(l, rt.insert(r, leaf))
}
