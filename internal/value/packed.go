package value

// A packed is the object of a list of scalars with no labels. It takes a quarter of the room,
// and Go's collector never looks inside it. It can be read, and pushed onto at its end or while
// it is short. Anything else builds the ordinary list, once, and from then on it does not grow.
type packed struct {
	Foreign
	Mark
	words []uint64
	built Value
}

const (
	packedSize = 64
	// A list is packed when it starts, or grows while it is still short. So a list that was
	// built cannot go back and forth.
	leastPacked, latestPacked = 12, 64
	leastForked               = 4       // a copy of fewer is no cheaper as words
	mostPacked                = 1 << 19 // so that no one copy delays cancellation
)

// ShowParts implements [Holder].
func (p *packed) ShowParts(c *Census) int {
	c.Value(p.built)
	return packedSize + 8*cap(p.words)
}

func (v *Value) isWord() bool { return v.P == nil && v.L == 0 }

func (rt *Runtime) newPacked(room int) *packed {
	rt.Charge(packedSize + 8*int64(room))
	return &packed{words: make([]uint64, 0, room)}
}

// NewScalars is [Runtime.NewList] for items that are likely to be scalars with no labels.
func (rt *Runtime) NewScalars(n int) Value {
	if n < leastPacked || n > mostPacked {
		return rt.NewList(n)
	}
	return Value{P: rt.newPacked(n)}
}

// Word returns item i of a list, if that is packed and no cast waits on it.
func (v *Value) Word(i uint64) (word uint64, ok bool) {
	if p, ok := v.P.(*packed); ok && i < v.N && v.N>>32 == 0 {
		return p.words[i], true
	}
	return 0, false
}

// Words returns all the items of such a list, and is otherwise nil.
func (v *Value) Words() []uint64 {
	if p, ok := v.P.(*packed); ok && v.N <= uint64(cap(p.words)) { // a pending cast makes N too large
		return p.words[:v.N]
	}
	return nil
}

// PackAfter puts x after the last item of a list that is packed, if that takes no more room. It
// reports whether it did. The caller then adds 1 to N for the longer list.
func (v *Value) PackAfter(x *Value) bool {
	p, ok := v.P.(*packed)
	if !ok || v.N != uint64(len(p.words)) || len(p.words) == cap(p.words) || p.built.P != nil || !x.isWord() {
		return false
	}
	p.words = p.words[:len(p.words)+1]
	p.words[v.N] = x.N
	return true
}

// Append is [Runtime.Push] for a list that a script is making, which it may pack. It does so in place
// of growing a block, and of sharing one with another list that has gone on from the same items.
func (rt *Runtime) Append(xs, x Value) Value {
	l, ok := xs.P.(*list)
	if !ok || xs.N < leastForked || xs.N > latestPacked || l.front.branch != nil || !x.isWord() {
		return rt.Push(xs, x)
	}
	items, room := l.tail.values[l.from:], 4*xs.part()
	forks := len(items) != xs.part() || len(items) == cap(items) && l.tail.outgrown
	if forks {
		items, room = items[:xs.part()], roomToFork(xs.part())
	} else if len(items) < cap(items) || len(items) < leastPacked {
		return rt.Push(xs, x)
	}
	for i := range items {
		if !items[i].isWord() {
			return rt.Push(xs, x)
		}
	}
	rt.Step(len(items) / 8)
	p := rt.newPacked(room)
	for i := range items {
		p.words = append(p.words, items[i].N)
	}
	if p.words = append(p.words, x.N); !forks {
		l.tail.outgrown = true
	}
	return view(p, len(p.words), 0)
}

// roomToFork is that of a copy of n words, which a search is likely to push a few more onto.
func roomToFork(n int) int { return (n + 8) &^ 7 }

// push is [Runtime.Push] for xs, which is a view of p.
func (p *packed) push(rt *Runtime, xs, x Value) Value {
	n := len(p.words)
	if xs.N < min(uint64(n), latestPacked) && p.built.P == nil && x.isWord() {
		rt.Step(xs.part() / 16)
		fork := rt.newPacked(roomToFork(xs.part()))
		fork.words = append(append(fork.words, p.words[:xs.N]...), x.N)
		return view(fork, len(fork.words), 0)
	}
	if xs.N != uint64(n) || p.built.P != nil || !x.isWord() || n >= mostPacked {
		return rt.Push(rt.Built(xs), x)
	}
	if n == cap(p.words) {
		rt.Reserve(uint64(n) + 1)
		room := min(2*n, mostPacked)
		rt.Charge(8 * int64(room))
		spare := &packed{words: make([]uint64, 0, room)}
		p.words, spare.words = append(spare.words, p.words...), p.words
	}
	p.words = append(p.words, x.N)
	return view(p, n+1, 0)
}

// first returns the ordinary list of the first n items.
func (p *packed) first(rt *Runtime, n int) Value {
	if p.built.P == nil {
		p.built = rt.scalars(len(p.words), true, func(at int, items []Value) {
			for i := range items {
				items[i].N = p.words[at+i]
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
		if rt.Step(length / 2); charge {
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
