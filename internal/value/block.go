package value

// A block holds values side by side: the fields of a record, the content of an
// option, or a run of a list's items. A record or an option is a block and an offset.
type block struct {
	Foreign
	values run
	Mark
	// outgrown is set once a list has gone on from the end of the full block.
	outgrown bool
	// lent is set once an option points at the value of a map's key, which then must not change.
	lent bool
}

// A run is values that lie side by side.
type run []Value

func (*run) isObject() {}

const blockSize = 32

// ShowParts implements [Holder].
func (b *block) ShowParts(c *Census) int {
	c.Values(b.values)
	return blockSize + Size*cap(b.values)
}

// newBlock returns an empty block with room for n values.
func (rt *Runtime) newBlock(n int) *block {
	rt.Charge(blockSize + int64(n)*Size)
	return makeBlock(n)
}

// makeBlock has Go allocate such a block, for a caller that has paid.
func makeBlock(n int) *block {
	b, room := WithValues[block](n)
	b.values = room[:0]
	return b
}

// WithValues returns a new T and n new Values. If they are few, it takes one
// allocation for both. The caller has paid.
func WithValues[T any](n int) (*T, []Value) {
	switch n {
	case 1:
		w := new(joined[T, [1]Value])
		return &w.header, w.values[:]
	case 2:
		w := new(joined[T, [2]Value])
		return &w.header, w.values[:]
	case 3:
		w := new(joined[T, [3]Value])
		return &w.header, w.values[:]
	case 4:
		w := new(joined[T, [4]Value])
		return &w.header, w.values[:]
	case 5:
		w := new(joined[T, [5]Value])
		return &w.header, w.values[:]
	case 6:
		w := new(joined[T, [6]Value])
		return &w.header, w.values[:]
	case 7:
		w := new(joined[T, [7]Value])
		return &w.header, w.values[:]
	case 8:
		w := new(joined[T, [8]Value])
		return &w.header, w.values[:]
	}
	return new(T), make([]Value, n)
}

type joined[T, A any] struct {
	header T
	values A
}
