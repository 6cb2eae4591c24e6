package value

import (
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file forces a list that shares most of its items with one that was forced before, as when a recursion
// compares each rest of a list with []. Items never change, so the run remembers the labels of each part that
// it has forced under some cast. A part whose cast fails is not remembered, so blame falls where it always does.

// A listPart is a branch of a rope, or some items of a block or a packed list, with how they are read.
type listPart struct {
	in          Object
	from, until int32 // both are zero for a branch
	cast        CastID
	item        types.Type
}

// The remembered runs of items have the length leastRun times a power of runFactor, and start at a multiple
// of their length. So lists that overlap have most of their runs in common.
const leastRun, runFactor = 16, 4

// ForceShared is [Runtime.Force] for a list. It takes logarithmic time for the items that it has forced before.
func (rt *Runtime) ForceShared(xs Value, t types.Type) label.Label {
	item := t.Elem()
	if xs.Len() <= 2*leastRun || item.Kind().IsBase() && item.Label() != label.Star && xs.HasNoCasts() {
		return rt.Force(xs, t)
	}
	rt.more().forced.age()
	if p, ok := xs.P.(*packed); ok && xs.Pending() == 0 && item.Kind().IsBase() {
		if len(p.labels) == 0 {
			return xs.L
		}
		return xs.L | rt.forceItems(listPart{in: p, until: int32(xs.Len()), item: item})
	}
	built := rt.Built(xs)
	l := built.P.(*list)
	front := rt.forceTree(rt.under(l.front, built.Pending()), item)
	return xs.L | front | rt.forceItems(listPart{l.tail, l.from, l.from + int32(built.part()), built.Pending(), item})
}

// forceTree forces the items of a rope.
func (rt *Runtime) forceTree(t tree, item types.Type) label.Label {
	if t.branch == nil {
		return label.Low
	}
	force := func() label.Label {
		if t.height == 0 {
			return rt.forceItems(listPart{t.home, int32(t.from), int32(t.from) + int32(t.size), t.cast, item})
		}
		rt.Step(2)
		left, right := rt.open(t)
		return rt.forceTree(left, item) | rt.forceTree(right, item)
	}
	if t.size < leastRun {
		return force()
	}
	return rt.forceOnce(listPart{in: t.branch, cast: t.cast, item: item}, force)
}

// forceItems forces the items of a part in order, by the longest runs that fit in it.
func (rt *Runtime) forceItems(part listPart) label.Label {
	return rt.forceRuns(part, part.until-part.from)
}

// forceRuns is forceItems with a bound on the length of a run.
func (rt *Runtime) forceRuns(part listPart, longest int32) (joined label.Label) {
	for at := part.from; at < part.until; {
		n := int32(1)
		for next := int32(leastRun); at%next == 0 && next <= min(longest, part.until-at); next *= runFactor {
			n = next
		}
		if n == 1 {
			joined |= rt.forceItem(&part, int(at))
		} else {
			run := listPart{part.in, at, at + n, part.cast, part.item}
			joined |= rt.forceOnce(run, func() label.Label { return rt.forceRuns(run, n/runFactor) })
		}
		at += n
	}
	return joined
}

// forceItem forces item i of the block or the packed list that a part is in.
func (rt *Runtime) forceItem(part *listPart, i int) label.Label {
	rt.Step(1)
	if p, ok := part.in.(*packed); ok {
		return label.Label(p.labels[i])
	}
	return rt.Force(rt.Read(part.in.(*block).slot(i, part.cast)), part.item)
}

// forceOnce returns the labels that force gave for a part, and calls it if they are not remembered.
func (rt *Runtime) forceOnce(part listPart, force func() label.Label) label.Label {
	forced := &rt.extra.forced
	joined, ok := forced.get(rt, part)
	if !ok {
		joined = force()
		forced.put(rt, part, joined, leastRun*Size)
	}
	return joined
}
