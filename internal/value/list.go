package value

import (
	"iter"
	"math"
)

// A list is a rope followed by the end of a block that only grows. A list value sees
// the rope and some of the block, so the value that sees to the block's end can push
// in place without any other value noticing.
type list struct {
	Foreign
	front tree
	tail  *block // may be nil
	from  int32  // where the list's part of tail starts
	Mark
	// rest and restPart are the list without its first item, as seen from the part restOf, if
	// that is known. A script that takes a list apart from the front tends to do so many times.
	rest             *list
	restPart, restOf uint32
}

const (
	listSize  = 48
	shortTail = 8       // up to this, copying items beats sharing them
	longTail  = 1 << 15 // no block outgrows this, so no one copy delays cancellation
)

// ShowParts implements [Holder].
func (l *list) ShowParts(c *Census) int {
	l.rest = nil
	l.front.show(c)
	if l.tail != nil {
		c.visit(l.tail)
	}
	return listSize
}

// Len returns the length of a list.
func (v Value) Len() int {
	if l, ok := v.P.(*list); ok {
		return l.front.len() + v.part()
	}
	return v.part() // of one that is not built, or is empty
}

// NewList returns an empty list with room for n pushes.
func (rt *Runtime) NewList(n int) Value {
	if n == 0 {
		return Value{}
	}
	return rt.newList(tree{}, min(n, longTail))
}

// ListOf returns the list of the given items, which it copies.
func (rt *Runtime) ListOf(items []Value) Value {
	xs := rt.NewList(len(items))
	for _, x := range items {
		xs = rt.Push(xs, x)
	}
	return xs
}

// newList returns front as a list, with room for n pushes.
func (rt *Runtime) newList(front tree, n int) Value {
	const headers = listSize + 16
	rt.Charge(headers + int64(n)*Size)
	l := new(list)
	if l.front = front; n > 0 {
		l.tail = makeBlock(n)
	}
	return Value{P: l}
}

// Reserve stops the run unless a list of n items would fit in the memory limit.
// Ropes share their parts, so without this a list could be longer than any loop
// over it could ever finish.
func (rt *Runtime) Reserve(n uint64) {
	if n > uint64(min(rt.Limits.Memory/Size, math.MaxInt32)) {
		rt.outOfMemory()
	}
}

// Item returns item i of a list, unread, for 0 ≤ i < Len.
func (rt *Runtime) Item(xs Value, i int) Slot {
	l, ok := xs.P.(*list)
	if !ok {
		if lazy, ok := xs.P.(*Lazy); ok {
			s := lazy.item(rt, i)
			s.cast = xs.Pending()
			return s
		}
		return rt.Item(rt.Built(xs), i)
	}
	if i >= l.front.len() {
		return l.tail.slot(int(l.from)+i-l.front.len(), xs.Pending())
	}
	t, i := rt.descend(rt.under(l.front, xs.Pending()), i)
	return t.home.slot(int(t.from)+i, t.cast)
}

// ReadItem reads item i of a list, for 0 ≤ i < Len. That does not build a range or a packed list.
func (rt *Runtime) ReadItem(xs Value, i int) Value {
	if word, l, ok := xs.PackedItem(uint64(i)); ok {
		return Value{N: word, L: l}
	}
	if from, ok := xs.RangeFrom(); ok {
		return Int(from + int64(i))
	}
	return rt.Read(rt.Item(xs, i))
}

// PlainItem returns item i of a list, if that is there and is quick to read. Otherwise it is nil.
func (v *Value) PlainItem(i uint64) *Value {
	if l, ok := v.P.(*list); ok && i < v.N && v.N>>32 == 0 && l.front.branch == nil {
		return &l.tail.values[uint64(l.from)+i]
	}
	return nil
}

// Few returns the items of a list, as words or as values, if they are few, lie side by side and need no
// cast. It charges for a quick look at each.
func (rt *Runtime) Few(xs *Value) (words []uint64, items []Value, ok bool) {
	const most = 1 << 10
	if xs.N > most {
		return nil, nil, false
	}
	rt.Step(int(xs.N) / 8)
	if xs.PlainItem(0) != nil {
		l := xs.P.(*list)
		return nil, l.tail.values[l.from:][:xs.N], true
	}
	words = xs.Words()
	return words, nil, words != nil
}

// Next claims the place after the last item of a list, if it has one to spare, and is otherwise
// nil. The caller fills that, and adds 1 to N for the longer list.
func (v *Value) Next() *Value {
	if l, ok := v.P.(*list); ok && l.tail != nil {
		// A pending cast makes N too large to be equal.
		if b, n := l.tail, len(l.tail.values); uint64(l.from)+v.N == uint64(n) && n < cap(b.values) {
			b.values = b.values[:n+1]
			return &b.values[n]
		}
	}
	return nil
}

// TryPush adds to the end of a list, if that takes no more room. It reports whether it did.
func (v *Value) TryPush(x Value) bool {
	at := v.Next()
	if at != nil {
		at.N, at.L, at.P = x.N, x.L, x.P
		v.N++
	}
	return at != nil
}

// descend returns the leaf that has item i of a rope, and the item's place in it.
func (rt *Runtime) descend(t tree, i int) (tree, int) {
	rt.Step(int(t.height) / 2)
	for t.height > 0 {
		next := t.left
		if i >= next.size {
			i, next = i-next.size, t.right
		}
		t = rt.under(next, t.cast)
	}
	return t, i
}

// Cursor returns a position at item i of a list, for 0 ≤ i < Len. It spares a
// loop the search for each item. A census drops a cursor, so whoever holds one holds
// its list too.
func (rt *Runtime) Cursor(xs Value, i int) Value {
	l, ok := xs.P.(*list)
	if !ok {
		if lazy, ok := xs.P.(*Lazy); ok {
			return lazy.cursor(rt, i, xs.Pending())
		}
		return rt.Cursor(rt.Built(xs), i)
	}
	if i >= l.front.len() {
		return view(&l.tail.values, int(l.from)+i-l.front.len(), xs.Pending())
	}
	t, i := rt.descend(rt.under(l.front, xs.Pending()), i)
	return view(&t.items, i, t.cast)
}

// Advance returns the item at a cursor, unread, and moves the cursor on. It finds
// nothing if the cursor is zero or has to be made anew. It does not know where
// the list ends.
func (v *Value) Advance() Slot {
	if items, ok := v.P.(*run); ok && v.part() < len(*items) {
		v.N++
		return Slot{at: &(*items)[v.part()-1], cast: v.Pending()}
	}
	return Slot{}
}

// Items reads the items of a list in order, at a step each.
func (rt *Runtime) Items(xs Value) iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		var cursor Value
		from, isRange := xs.RangeFrom()
		for i := range xs.Len() {
			rt.Step(1)
			if word, l, isPacked := xs.PackedItem(uint64(i)); isPacked || isRange {
				if isRange {
					word = uint64(from + int64(i))
				}
				if !yield(i, Value{N: word, L: l}) {
					return
				}
				continue
			}
			s := cursor.Advance()
			if !s.Found() {
				cursor = rt.Cursor(xs, i)
				s = cursor.Advance()
			}
			if !yield(i, rt.Read(s)) {
				return
			}
		}
	}
}

// Push returns xs with x at its end.
func (rt *Runtime) Push(xs, x Value) Value {
	l, ok := xs.P.(*list)
	if !ok {
		switch o := xs.P.(type) {
		case nil:
			return rt.Push(rt.NewList(2), x)
		case *packed:
			return o.push(rt, xs, x)
		}
		return rt.Push(rt.Built(xs), x)
	}
	n, pending, b := xs.part(), xs.Pending(), l.tail
	if b == nil || int(l.from)+n != len(b.values) || pending != 0 && !rt.spares(pending, x) {
		return rt.fork(xs, x, 1)
	}
	if len(b.values) == cap(b.values) {
		// Room to grow is paid for by the pushes that filled the block, and so is
		// given only once, however many lists share it.
		if b.outgrown {
			return rt.fork(xs, x, 1)
		}
		if b.outgrown = true; 2*n+2 > longTail {
			return rt.fork(xs, x, longTail)
		}
		grown := rt.newBlock(2*n + 2)
		grown.values = append(grown.values, b.values[l.from:]...)
		b, l.tail, l.from = grown, grown, 0
	}
	b.values = append(b.values, x)
	return view(l, n+1, pending)
}

// fork pushes into a new block, which has the given room if xs is not copied.
func (rt *Runtime) fork(xs, x Value, room int) Value {
	l, n := xs.P.(*list), xs.part()
	rt.Reserve(uint64(xs.Len()) + 1)
	if n > shortTail {
		return rt.Push(rt.newList(rt.rope(xs), room), x)
	}
	out := rt.newList(rt.under(l.front, xs.Pending()), n+1)
	if b := out.P.(*list).tail; n > 0 && xs.Pending() == 0 {
		b.values = append(append(b.values, l.tail.values[l.from:][:n]...), x)
		return view(out.P, n+1, 0)
	}
	for i := range n {
		out = rt.PushSlot(out, l.tail.slot(int(l.from)+i, xs.Pending()))
	}
	return rt.PushSlot(out, SlotOf(&x))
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
	xs = rt.Built(xs)
	l, ok := xs.P.(*list)
	if !ok {
		return tree{}
	}
	t := l.front
	if n := xs.part(); n > 0 {
		t = rt.join(t, rt.leaf(nil, l.tail, int(l.from), n))
	}
	return rt.under(t, xs.Pending())
}

// Concat returns xs followed by ys.
func (rt *Runtime) Concat(xs, ys Value) Value {
	n := ys.Len()
	rt.Reserve(uint64(xs.Len()) + uint64(n))
	if n > shortTail || n > 0 && !ys.HasNoCasts() {
		return rt.newList(rt.join(rt.rope(xs), rt.rope(ys)), 0)
	}
	for _, y := range rt.Items(ys) {
		xs = rt.Append(xs, y)
	}
	return view(xs.P, xs.part(), xs.Pending())
}

// Prepend returns x followed by xs.
func (rt *Runtime) Prepend(x, xs Value) (both Value) {
	xs = rt.Built(xs)
	if n := xs.Len(); n == 0 || xs.PlainItem(0) != nil && n <= 4*shortTail {
		rt.Step(n / 4)
		both = view(rt.NewList(n+1).P, n+1, 0)
		b := both.P.(*list).tail
		if b.values = append(b.values, x); n > 0 {
			l := xs.P.(*list)
			b.values = append(b.values, l.tail.values[l.from:][:n]...)
		}
	} else {
		both = rt.Concat(rt.Push(rt.NewList(1), x), xs)
	}
	both.noteRest(xs)
	return both
}

// Slice returns the items of xs from one index until another, for
// 0 ≤ from ≤ until ≤ Len.
func (rt *Runtime) Slice(xs Value, from, until int) Value {
	if n := until - from; n == 0 || n <= shortTail && xs.Len() > 4*shortTail {
		// A few items are copied, so that they do not keep all the others alive.
		out := rt.NewList(n)
		for i := from; i < until; i++ {
			rt.Step(1)
			out = rt.PushSlot(out, rt.Item(xs, i))
		}
		return out
	}
	if lazy, ok := xs.P.(*Lazy); ok && until < lazy.length { // the rest of an input need not be converted
		lazy.extend(rt, until)
		if lazy.done {
			return rt.Slice(rt.Built(xs), from, until)
		}
		// Nothing but the input may add to the list that it is building.
		return rt.newList(rt.cut(rt.rope(view(lazy.built.P, lazy.built.part(), xs.Pending())), from, until), 0)
	}
	xs = rt.Built(xs)
	l := xs.P.(*list)
	front := l.front.len()
	if from == 0 && until >= front {
		return view(l, until-front, xs.Pending())
	}
	first, last := max(from-front, 0), max(until-front, 0)
	rt.Charge(listSize)
	out := new(list)
	if out.front = rt.cut(l.front, from, until); first < last {
		out.tail, out.from = l.tail, l.from+int32(first)
	}
	return view(out, last-first, xs.Pending())
}

// KnownRest is [Runtime.Rest] with v's label, if that takes no new object.
func (v *Value) KnownRest() (Value, bool) {
	l, ok := v.P.(*list)
	if ok && l.rest != nil && v.N == uint64(l.restOf) {
		return Value{N: uint64(l.restPart), L: v.L, P: l.rest}, true
	}
	return Value{L: v.L}, ok && v.N == 1 && l.front.branch == nil
}

// Rest returns all but the first item of a list.
func (rt *Runtime) Rest(xs Value) Value {
	n := xs.Len()
	rest := rt.Slice(xs, min(1, n), n)
	xs.noteRest(rest)
	return rest
}

func (v Value) noteRest(rest Value) {
	l, ok := v.P.(*list)
	if next, built := rest.P.(*list); ok && built && l.Mark != Shared && v.Pending()|rest.Pending() == 0 {
		l.rest, l.restPart, l.restOf = next, uint32(rest.part()), uint32(v.part())
	}
}

func (rt *Runtime) cut(t tree, from, until int) tree {
	switch {
	case from >= t.len() || until <= 0:
		return tree{}
	case from <= 0 && until >= t.size:
		return t
	case t.height == 0:
		from, until = max(from, 0), min(until, t.size)
		return rt.under(rt.leaf(nil, t.home, int(t.from)+from, until-from), t.cast)
	}
	rt.Step(1)
	l, r := rt.open(t)
	return rt.join(rt.cut(l, from, until), rt.cut(r, from-l.size, until-l.size))
}
