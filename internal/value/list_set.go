package value

// SetItem returns xs with x in place of item i, for 0 ≤ i < Len. It reads no item.
func (rt *Runtime) SetItem(xs Value, i int, x Value) Value {
	if xs.Len() <= 2*shortTail {
		out := rt.NewList(xs.Len())
		for k := range xs.Len() {
			rt.Step(1)
			s := SlotOf(&x)
			if k != i {
				s = rt.Item(xs, k)
			}
			out = rt.PushSlot(out, s)
		}
		return out
	}
	home := rt.newBlock(1)
	home.values = append(home.values, x)
	return rt.newList(rt.replaceItem(rt.rope(xs), i, rt.leaf(nil, home, 0, 1)), 0)
}

// replaceItem returns a rope with a leaf of one item in place of item i.
func (rt *Runtime) replaceItem(t tree, i int, leaf tree) tree {
	if t.height == 0 {
		return rt.join(rt.join(rt.cut(t, 0, i), leaf), rt.cut(t, i+1, t.size))
	}
	l, r := rt.open(t)
	if i < l.size {
		return rt.join(rt.replaceItem(l, i, leaf), r)
	}
	return rt.join(l, rt.replaceItem(r, i-l.size, leaf))
}
