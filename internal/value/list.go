package value

import (
	"iter"
	"math"
)

// A list is a rope followed by a buffer that only grows. A list value sees the
// rope and some prefix of the buffer, so the value that sees all of the buffer
// can push in place without any other value noticing.
type list struct {
	Foreign
	front    tree
	tail     run
	outgrown bool // whether a list has gone on from the end of a full buffer
}

const (
	shortTail = 8       // up to this, copying a buffer beats adding it to the rope
	longTail  = 1 << 15 // no buffer outgrows this, so no one copy delays cancellation
)

// Len returns the length of a list.
func (v Value) Len() int {
	if l, ok := v.P.(*list); ok {
		return l.front.len() + v.part()
	}
	return 0
}

// NewList returns an empty list with room for n pushes.
func (rt *Runtime) NewList(n int) Value {
	if n == 0 {
		return Value{}
	}
	return rt.newList(tree{}, rt.Alloc(min(n, longTail))[:0], 0)
}

// ListOf returns the list of the given items, which it copies.
func (rt *Runtime) ListOf(items []Value) Value {
	xs := rt.NewList(len(items))
	for _, x := range items {
		xs = rt.Push(xs, x)
	}
	return xs
}

func (rt *Runtime) newList(front tree, tail []Value, pending CastID) Value {
	rt.Charge(headerSize)
	return view(&list{front: front, tail: tail}, len(tail), pending)
}

// Reserve stops the run unless a list of n items would fit in the memory limit.
// Ropes share their parts, so without this a list could be longer than any loop
// over it could ever finish.
func (rt *Runtime) Reserve(n uint64) {
	if n > uint64(min(rt.Limits.Memory/Size, math.MaxInt32)) {
		rt.outOfMemory()
	}
}

// PlainItem returns item i of a list if that needs no search and no cast, and
// otherwise nil.
func (v Value) PlainItem(i int) *Value {
	if l, ok := v.P.(*list); ok && l.front.branch == nil && v.Pending() == 0 && i < v.part() {
		return &l.tail[i]
	}
	return nil
}

// Item returns item i of a list, unread, for 0 ≤ i < Len.
func (rt *Runtime) Item(xs Value, i int) Slot {
	items, i, cast := rt.locate(xs, i)
	return Slot{&(*items)[i], cast}
}

func (rt *Runtime) locate(xs Value, i int) (*run, int, CastID) {
	l := xs.P.(*list)
	if i >= l.front.len() {
		return &l.tail, i - l.front.len(), xs.Pending()
	}
	t := rt.under(l.front, xs.Pending())
	rt.Step(t.height / 4)
	for t.height > 0 {
		next := t.left
		if i >= next.size {
			i, next = i-next.size, t.right
		}
		t = rt.under(next, t.cast)
	}
	return &t.items, i, t.cast
}

// A run is items that lie side by side.
type run []Value

func (*run) isObject() {}

// Cursor returns a position at item i of a list, for 0 ≤ i < Len. It spares a
// loop the search for each item.
func (rt *Runtime) Cursor(xs Value, i int) Value {
	items, i, cast := rt.locate(xs, i)
	return view(items, i, cast)
}

// Advance returns the item at a cursor, unread, and moves the cursor on. It finds
// nothing if the cursor is zero or has to be made anew. It does not know where
// the list ends.
func (v *Value) Advance() Slot {
	if items, ok := v.P.(*run); ok && v.part() < len(*items) {
		v.N++
		return Slot{&(*items)[v.part()-1], v.Pending()}
	}
	return Slot{}
}

// Items reads the items of a list in order, at a step each.
func (rt *Runtime) Items(xs Value) iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		for i := range xs.Len() {
			rt.Step(1)
			if !yield(i, rt.Read(rt.Item(xs, i))) {
				return
			}
		}
	}
}

// Push returns xs with x at its end.
func (rt *Runtime) Push(xs, x Value) Value {
	l, ok := xs.P.(*list)
	if !ok {
		return rt.Push(rt.NewList(2), x)
	}
	n, pending := xs.part(), xs.Pending()
	if n != len(l.tail) || n == longTail || pending != 0 && !rt.spares(pending, x) {
		return rt.fork(xs, x)
	}
	if n == cap(l.tail) {
		l.tail = append(rt.Alloc(min(2*n+2, longTail))[:0], l.tail...)
	}
	l.tail = append(l.tail, x)
	return view(l, n+1, pending)
}

// fork pushes into a new buffer.
func (rt *Runtime) fork(xs, x Value) Value {
	l, n := xs.P.(*list), xs.part()
	if n > shortTail {
		room := 1
		if n == longTail && !l.outgrown { // a list that has grown this long is likely to go on
			room, l.outgrown = longTail, true
		}
		return rt.newList(rt.rope(xs), append(rt.Alloc(room)[:0], x), 0)
	}
	var pending CastID
	tail := rt.Alloc(n + 1)
	for i := range n {
		tail[i] = rt.move(Slot{&l.tail[i], xs.Pending()}, &pending)
	}
	tail[n] = x
	return rt.newList(rt.under(l.front, xs.Pending()), tail, pending)
}

// PushSlot returns xs with the element in s at its end, without reading it. The
// only cast that may be pending on xs is one that PushSlot put there.
func (rt *Runtime) PushSlot(xs Value, s Slot) Value {
	pending := xs.Pending()
	x := rt.move(s, &pending)
	xs = rt.Push(view(xs.P, xs.part(), 0), x)
	return view(xs.P, xs.part(), pending)
}

// rope returns all of xs as a tree.
func (rt *Runtime) rope(xs Value) tree {
	l, ok := xs.P.(*list)
	if !ok {
		return tree{}
	}
	t := l.front
	if n := xs.part(); n > 0 {
		t = rt.join(t, rt.leaf(nil, l.tail[:n:n]))
	}
	return rt.under(t, xs.Pending())
}

// Concat returns xs followed by ys.
func (rt *Runtime) Concat(xs, ys Value) Value {
	n := ys.Len()
	rt.Reserve(uint64(xs.Len() + n))
	if n > shortTail || n > 0 && ys.PlainItem(0) == nil {
		return rt.newList(rt.join(rt.rope(xs), rt.rope(ys)), nil, 0)
	}
	for i := range n {
		xs = rt.Push(xs, *ys.PlainItem(i))
	}
	return view(xs.P, xs.part(), xs.Pending())
}

// Slice returns the items of xs from one index until another, for
// 0 ≤ from ≤ until ≤ Len.
func (rt *Runtime) Slice(xs Value, from, until int) Value {
	if from == until {
		return Value{}
	}
	l := xs.P.(*list)
	front := l.front.len()
	if from == 0 && until >= front {
		return view(l, until-front, xs.Pending())
	}
	first, last := max(from-front, 0), max(until-front, 0)
	return rt.newList(rt.cut(l.front, from, until), l.tail[first:last:last], xs.Pending())
}

func (rt *Runtime) cut(t tree, from, until int) tree {
	switch {
	case from >= t.len() || until <= 0:
		return tree{}
	case from <= 0 && until >= t.size:
		return t
	case t.height == 0:
		return rt.under(rt.leaf(nil, t.items[max(from, 0):min(until, t.size)]), t.cast)
	}
	l, r := rt.open(t)
	return rt.join(rt.cut(l, from, until), rt.cut(r, from-l.size, until-l.size))
}

// Range returns the list of n consecutive integers.
func (rt *Runtime) Range(from int64, n uint64) Value {
	rt.Reserve(n)
	var all tree
	for {
		run := rt.Alloc(int(min(n, longTail)))
		rt.Step(len(run))
		for i := range run {
			run[i].N = uint64(from + int64(i))
		}
		if n -= uint64(len(run)); n == 0 {
			return rt.newList(all, run, 0)
		}
		all, from = rt.join(all, rt.leaf(nil, run)), from+longTail
	}
}
