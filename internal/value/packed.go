package value

import "github.com/grail-lang/grail/label"

// A packed is the object of a list of scalars. It takes a quarter of the room of an ordinary list, or
// half if the items have labels, and Go's collector never looks inside it. It can be read, and pushed
// onto at its end or while it is short. Anything else builds the ordinary list, once, and from then on
// it does not grow.
type packed struct {
	Foreign
	Mark
	words []uint64
	// labels has the label for each place in the capacity of words. It is empty until an item has a label.
	labels []uint64
	built  Value
}

const (
	packedSize = 96
	// A list is packed when it starts, or grows while it is still short. So a list that was
	// built cannot go back and forth.
	leastPacked, latestPacked = 12, 64
	leastForked               = 4       // A copy of fewer is no cheaper as words.
	mostPacked                = 1 << 19 // This keeps any one copy from delaying cancellation.
)

// ShowParts implements [Holder].
func (p *packed) ShowParts(c *Census) int {
	c.Value(p.built)
	return packedSize + 8*(cap(p.words)+cap(p.labels))
}

func (rt *Runtime) newPacked(room int, labelled bool) *packed {
	rt.Charge(packedSize)
	p := new(packed)
	p.makeRoom(rt, room, labelled)
	return p
}

// makeRoom moves the items to a new allocation, which has room for their labels if labelled is set.
func (p *packed) makeRoom(rt *Runtime, room int, labelled bool) {
	size := room
	if labelled {
		size = 2 * room
	}
	rt.Charge(8 * int64(size))
	all := make([]uint64, size)
	copy(all[room:], p.labels)
	p.words, p.labels = all[:copy(all, p.words):room], all[room:]
}

// add appends a scalar. There has to be room for it, and for its label if it has one.
func (p *packed) add(x *Value) {
	if x.L != label.Low {
		p.labels[len(p.words)] = uint64(x.L)
	}
	p.words = append(p.words, x.N)
}

// NewScalars is [Runtime.NewList] for items that are likely to be scalars.
func (rt *Runtime) NewScalars(n int, labelled bool) Value {
	if n < leastPacked || n > mostPacked {
		return rt.NewList(n)
	}
	return Value{P: rt.newPacked(n, labelled)}
}

// PackedItem returns item i of a list and its label, if the list is packed and no cast waits on it.
func (v *Value) PackedItem(i uint64) (word uint64, l label.Label, ok bool) {
	p, ok := v.P.(*packed)
	if !ok || i >= v.N || v.N>>32 != 0 {
		return 0, 0, false
	}
	if i < uint64(len(p.labels)) {
		l = label.Label(p.labels[i])
	}
	return p.words[i], l, true
}

// Words returns all the items of such a list, without their labels, and is otherwise nil.
func (v *Value) Words() []uint64 {
	p, ok := v.P.(*packed)
	if !ok || v.N > uint64(cap(p.words)) { // A pending cast makes N too large.
		return nil
	}
	return p.words[:v.N]
}

// PackAfter puts a scalar after the last item of a list that is packed, if that takes no more room. It
// reports whether it did. The caller then adds 1 to N for the longer list.
func (v *Value) PackAfter(word uint64, l label.Label) bool {
	p, ok := v.P.(*packed)
	n := v.N
	if !ok || n != uint64(len(p.words)) || n == uint64(cap(p.words)) || p.built.P != nil {
		return false
	}
	if n < uint64(len(p.labels)) {
		p.labels[n] = uint64(l)
	} else if l != label.Low {
		return false
	}
	p.words = p.words[:n+1]
	p.words[n] = word
	return true
}

// Append is [Runtime.Push] for a list that a script is making, which it may pack. It does so in place
// of growing a block, and of sharing one with another list that has gone on from the same items.
func (rt *Runtime) Append(xs, x Value) Value {
	l, ok := xs.P.(*list)
	if !ok || xs.N < leastForked || xs.N > latestPacked || l.front.branch != nil || x.P != nil {
		return rt.Push(xs, x)
	}
	items, room := l.tail.values[l.from:], 4*xs.part()
	forks := len(items) != xs.part() || len(items) == cap(items) && l.tail.outgrown
	if forks {
		items, room = items[:xs.part()], roomToFork(xs.part())
	} else if len(items) < cap(items) || len(items) < leastPacked {
		return rt.Push(xs, x)
	}
	labels := x.L
	for i := range items {
		if items[i].P != nil {
			return rt.Push(xs, x)
		}
		labels |= items[i].L
	}
	rt.Step(len(items) / 8)
	p := rt.newPacked(room, labels != label.Low)
	for i := range items {
		p.add(&items[i])
	}
	p.add(&x)
	if !forks {
		l.tail.outgrown = true
	}
	return view(p, len(p.words), 0)
}

// roomToFork is that of a copy of n words, which a search is likely to push a few more onto.
func roomToFork(n int) int { return (n + 8) &^ 7 }

// push is [Runtime.Push] for xs, which is a view of p.
func (p *packed) push(rt *Runtime, xs, x Value) Value {
	n, labelled := len(p.words), len(p.labels) > 0 || x.L != label.Low
	if xs.N < min(uint64(n), latestPacked) && p.built.P == nil && x.P == nil {
		rt.Step(xs.part() / 16)
		fork := rt.newPacked(roomToFork(xs.part()), labelled)
		fork.words = append(fork.words, p.words[:xs.N]...)
		copy(fork.labels[:min(len(fork.labels), xs.part())], p.labels)
		fork.add(&x)
		return view(fork, len(fork.words), 0)
	}
	if xs.N != uint64(n) || p.built.P != nil || x.P != nil || n >= mostPacked {
		return rt.Push(rt.Built(xs), x)
	}
	if n == cap(p.words) {
		rt.Reserve(uint64(n) + 1)
		p.makeRoom(rt, min(2*n, mostPacked), labelled)
	} else if labelled && len(p.labels) == 0 {
		p.makeRoom(rt, cap(p.words), true)
	}
	p.add(&x)
	return view(p, n+1, 0)
}

// joinOfLabels returns the join of the labels of the first n items.
func (p *packed) joinOfLabels(rt *Runtime, n int) (joined label.Label) {
	labels := p.labels[:min(n, len(p.labels))]
	rt.Step(len(labels) / 8)
	for _, l := range labels {
		joined |= label.Label(l)
	}
	return joined
}

// first returns the ordinary list of the first n items.
func (p *packed) first(rt *Runtime, n int) Value {
	if p.built.P == nil {
		all := view(p, len(p.words), 0)
		p.built = rt.scalars(len(p.words), true, func(at int, items []Value) {
			for i := range items {
				items[i].N, items[i].L, _ = all.PackedItem(uint64(at + i))
			}
		})
	}
	if n == p.built.Len() {
		return p.built
	}
	return rt.Slice(p.built, 0, n)
}

// scalars returns a list of n items, which fill gives a block at a time. They are charged for
// unless that was done already.
func (rt *Runtime) scalars(n int, charge bool, fill func(at int, items []Value)) (xs Value) {
	for at := 0; at < n; at += longTail {
		length := min(n-at, longTail)
		l := rt.newList(rt.rope(xs), 0).P.(*list)
		rt.Step(length / 2)
		if charge {
			rt.Charge(int64(length) * Size)
		}
		rt.Charge(blockSize)
		l.tail = makeBlock(length)
		l.tail.values = l.tail.values[:length]
		fill(at, l.tail.values)
		xs = view(l, length, 0)
	}
	return xs
}
