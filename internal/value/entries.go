package value

import (
	"iter"
	"slices"
)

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
		l := base.P.(*ledger)
		rest := rt.accounts(l)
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
				if order < 0 && !emit(&a.key, rt.slotAt(l, a, base)) {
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

// accounts returns those of l in the order of their keys.
func (rt *Runtime) accounts(l *ledger) []*account {
	if len(l.order) < len(l.opened) {
		l.order = append(l.order, l.opened[len(l.order):]...)
		slices.SortFunc(l.order, func(a, b *account) int { return rt.CompareText(string(a.key), string(b.key)) })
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
