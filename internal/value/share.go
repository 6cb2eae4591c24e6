package value

import "slices"

// Share makes a constant safe for many runs at once, which will neither change it nor count it.
// It was built by a Runtime from [NewSharedRuntime], and has no casts waiting.
func (rt *Runtime) Share(v Value) {
	h, ok := v.P.(Holder)
	if !ok || *h.mark() == Shared {
		return
	}
	*h.mark() = Shared
	switch o := h.(type) {
	case *block:
		// Any list that goes on from here has to start a block of its own.
		o.values, o.outgrown = slices.Clip(o.values), true
		for _, x := range o.values {
			rt.Share(x)
		}
	case *list:
		rt.shareAll(o.front, o.tail)
	case *branch:
		rt.shareAll(o.left, o.home)
		rt.shareAll(o.right, nil)
	case *overlay:
		rt.Share(o.base)
		rt.shareAll(o.changes, nil)
	case *ledger:
		o.sealed, o.asked, o.recent = true, nil, nil
		rt.accounts(o, o.version)
		for _, a := range o.opened {
			rt.Share(Value{P: &a.latest.block})
			for _, w := range a.past {
				rt.Share(Value{P: &w.block})
			}
		}
	}
}

func (rt *Runtime) shareAll(t tree, b *block) {
	if t.branch != nil {
		rt.Share(Value{P: t.branch})
	}
	if b != nil {
		rt.Share(Value{P: b})
	}
}
