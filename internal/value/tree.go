package value

// A tree is a persistent AVL tree with its data in the leaves, under a cast that
// waits on all of it. Casts sink toward the leaves only along the paths that an
// operation copies, so they add nothing to its logarithmic cost. Lists use trees
// as ropes, and maps use them as search trees. The zero tree is empty.
type tree struct {
	*branch
	cast CastID
}

type branch struct {
	Foreign
	left, right tree
	items       run    // in a leaf: a run of a list, or a key's value, or none if it was removed
	home        *block // where items lie
	key         *Text  // the least key
	size        int    // the number of items, or in a map of leaves
	Mark
	from   uint16 // the place of items in home
	height int16  // 0 for a leaf
}

const branchSize = 96

// ShowParts implements [Holder].
func (b *branch) ShowParts(c *Census) int {
	b.left.show(c)
	b.right.show(c)
	c.text(b.key)
	if b.home != nil {
		c.visit(b.home)
	}
	return branchSize
}

func (t tree) show(c *Census) {
	if t.branch != nil {
		c.visit(t.branch)
	}
}

func (t tree) len() int {
	if t.branch == nil {
		return 0
	}
	return t.size
}

// leaf returns the tree of n items of a block, which is nil for a key that was removed.
func (rt *Runtime) leaf(key *Text, home *block, from, n int) tree {
	rt.Charge(branchSize)
	b := &branch{home: home, from: uint16(from), key: key, size: n}
	if home != nil {
		b.items = home.values[from : from+n]
	}
	return tree{branch: b}
}

func (rt *Runtime) pair(l, r tree) tree {
	rt.Charge(branchSize)
	rt.Step(3)
	return tree{branch: &branch{left: l, right: r, key: l.key, size: l.size + r.size, height: max(l.height, r.height) + 1}}
}

// under returns t with a further cast waiting on it.
func (rt *Runtime) under(t tree, cast CastID) tree {
	if t.branch != nil {
		t.cast = rt.Compose(t.cast, cast)
	}
	return t
}

// open returns the halves of t, which is not a leaf.
func (rt *Runtime) open(t tree) (l, r tree) {
	return rt.under(t.left, t.cast), rt.under(t.right, t.cast)
}

// join returns the balanced tree of l followed by r.
func (rt *Runtime) join(l, r tree) tree {
	switch {
	case l.branch == nil:
		return r
	case r.branch == nil:
		return l
	case l.height > r.height+1:
		a, b := rt.open(l)
		return rt.balance(a, rt.join(b, r))
	case r.height > l.height+1:
		a, b := rt.open(r)
		return rt.balance(rt.join(l, a), b)
	}
	return rt.pair(l, r)
}

// balance pairs two trees whose heights differ by two at most.
func (rt *Runtime) balance(l, r tree) tree {
	switch {
	case l.height > r.height+1:
		a, b := rt.open(l)
		if a.height >= b.height {
			return rt.pair(a, rt.pair(b, r))
		}
		b, c := rt.open(b)
		return rt.pair(rt.pair(a, b), rt.pair(c, r))
	case r.height > l.height+1:
		b, c := rt.open(r)
		if c.height >= b.height {
			return rt.pair(rt.pair(l, b), c)
		}
		a, b := rt.open(b)
		return rt.pair(rt.pair(l, a), rt.pair(b, c))
	}
	return rt.pair(l, r)
}
