package value

import (
	"cmp"
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"
	"sort"

	"github.com/grail-lang/grail/types"
)

// Entries yields the keys of a map in order, with their values unread.
func (rt *Runtime) Entries(m Value) iter.Seq2[Value, Slot] {
	return func(yield func(Value, Slot) bool) {
		m := rt.Built(m)
		base, changes := m, tree{}
		switch o := m.P.(type) {
		case nil:
			return
		case *overlay:
			base, changes = rt.base(o, m.Pending()), rt.under(o.changes, m.Pending())
		}
		l := base.P.(*ledger)
		rest := rt.accounts(l, base.part())
		emit := func(key *Text, s Slot) bool {
			rt.Step(2 + l.cost)
			return !s.Found() || yield(Value{P: key}, s)
		}
		// upTo emits the ledger's keys below the given one, or all if it is nil.
		upTo := func(key *Text) bool {
			for ; len(rest) > 0; rest = rest[1:] {
				a, order := rest[0], -1
				if key != nil {
					order = rt.CompareText(a.key.s, key.s)
				}
				if order > 0 {
					break
				}
				if order < 0 && !emit(a.key, rt.slotAt(l, a, base)) {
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

// openedBy returns the accounts that a version of l has.
func (l *ledger) openedBy(version int) []*account {
	return l.opened[:sort.Search(len(l.opened), func(i int) bool { return l.opened[i].since > version })]
}

// accounts returns those that a version of l has, in the order of their keys. It may
// add those of later versions, but not so many that they change the cost.
func (rt *Runtime) accounts(l *ledger, version int) []*account {
	own := l.openedBy(version)
	if len(own) <= len(l.order) && len(l.order) <= 2*len(own) {
		return l.order
	}
	rt.Charge(24 * int64(len(own)))
	if len(own) < len(l.order) {
		return rt.sortByKey(slices.Clone(own), min(l.cost, 1))
	}
	// What is sorted already is quick to sort again.
	l.order = rt.sortByKey(slices.Concat(l.order, own[len(l.order):]), min(l.cost, 1))
	return l.order
}

// sortByKey sorts accounts, and returns them. It keeps the first bytes of each key beside it,
// so that most comparisons follow no pointer.
func (rt *Runtime) sortByKey(accounts []*account, missCost int) []*account {
	type keyed struct {
		start uint64
		*account
	}
	all := make([]keyed, len(accounts))
	for i, a := range accounts {
		var start [8]byte
		rt.Step(1)
		copy(start[:], a.key.s)
		all[i] = keyed{binary.BigEndian.Uint64(start[:]), a}
	}
	slices.SortFunc(all, func(a, b keyed) int {
		if a.start == b.start {
			rt.Step(missCost)
			return rt.CompareText(a.key.s, b.key.s)
		}
		rt.Step(1)
		return cmp.Compare(a.start, b.start)
	})
	for i, k := range all {
		accounts[i] = k.account
	}
	return accounts
}

// bisect charges for a binary search among n.
func (rt *Runtime) bisect(n int) { rt.Step(1 + bits.Len(uint(n))/4) }

// Sorting charges for a sort of n numbers that does not charge as it goes.
func (rt *Runtime) Sorting(n int) {
	rt.Fuel -= int64(n) * int64(bits.Len(uint(n))) / 4
	rt.Step(0)
}

func (rt *Runtime) leaves(t tree, yield func(tree) bool) bool {
	if t.branch == nil || t.height == 0 {
		return t.branch == nil || yield(t)
	}
	l, r := rt.open(t)
	return rt.leaves(l, yield) && rt.leaves(r, yield)
}

// Freeze readies a map that has only been added to for many goroutines to call
// [Runtime.Entries] on, which then changes nothing.
func (rt *Runtime) Freeze(m Value) {
	if l, ok := m.P.(*ledger); ok {
		rt.accounts(l, m.part())
	}
}

// FreezeAll freezes every map in v, which has type t.
func (rt *Runtime) FreezeAll(v Value, t types.Type) {
	if t.Has(types.Map) {
		rt.Force(v, t) // which sorts the keys of each
	}
}
