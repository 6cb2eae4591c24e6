package value

import "github.com/grail-lang/grail/types"

// A slab hands out the lists, records and Strings of one exported value from a few allocations. That is
// safe because the parts of an exported value never change, and are all dropped together. The caller
// charges for each part, and the slab charges for the room that it set aside and did not use.
type slab struct {
	payer  *Runtime
	values *block // the chunk at hand
	texts  []Text
	// expected is how many more Strings the containers that were started are known to hold.
	expected int
}

// longestChunk is the most values or Strings that a slab allocates before it is asked for them.
const longestChunk = 256

// A footprint is the room in a slab that the parts of a value take.
type footprint struct{ values, texts int }

// footprintOf returns the room that every value of type t takes, unless some of it is hidden. It leaves
// out the content of lists, maps and options, which depends on the value. It looks only at small types,
// so that its work is bounded by a constant.
func footprintOf(t types.Type) (f footprint) {
	const small = 64
	switch {
	case t.Kind() == types.String:
		f.texts = 1
	case t.Kind() == types.Record && t.Size() <= small:
		f.values = t.NumFields()
		for _, field := range t.Fields() {
			switch field.Type.Kind() {
			case types.String:
				f.texts++
			case types.Record:
				inner := footprintOf(field.Type)
				f.values, f.texts = f.values+inner.values, f.texts+inner.texts
			default: // Any other takes no room that is known from its type.
			}
		}
	}
	return f
}

// use makes b the chunk at hand. Room is left in the old one if the parts that it was meant for were
// hidden, or are still to come.
func (s *slab) use(b *block) {
	if s.values != nil {
		s.payer.Charge(int64(cap(s.values.values)-len(s.values.values)) * Size)
	}
	s.values = b
}

// fits reports whether the chunk at hand has room for n more values.
func (s *slab) fits(n int) bool {
	return s.values != nil && len(s.values.values)+n <= cap(s.values.values)
}

// take returns the place of n values in the chunk at hand, which has room for them.
func (s *slab) take(n int) (at int, values []Value) {
	b := s.values
	at = len(b.values)
	b.values = b.values[:at+n]
	return at, b.values[at:]
}

// record returns a record of type t, which has fields, and those fields for the caller to fill.
func (s *slab) record(t types.Type) (Value, []Value) {
	n := t.NumFields()
	if !s.fits(n) {
		f := footprintOf(t)
		s.use(makeBlock(max(n, f.values)))
		s.expected = max(s.expected, f.texts)
	}
	at, fields := s.take(n)
	return view(s.values, at, 0), fields
}

// parts returns an option or a variant that has n parts, and those for the caller to fill.
func (s *slab) parts(n int) (Value, []Value) {
	if !s.fits(n) {
		s.use(makeBlock(n))
	}
	at, parts := s.take(n)
	return view(s.values, at, 0), parts
}

// list returns a list of n items of the type elem, for 0 < n ≤ longTail, and the items for the caller to
// fill. If the items are records, it starts a chunk that has room for their fields.
func (s *slab) list(n int, elem types.Type) (Value, []Value) {
	each := footprintOf(elem)
	l, room := WithValues[shortList](n + min(n*each.values, longestChunk))
	l.block.values, l.list.tail = room[:n], &l.block
	if each.values > 0 {
		s.use(&l.block)
	}
	s.expected = max(s.expected, n*each.texts)
	return view(&l.list, n, 0), room[:n]
}

// text returns a String that holds the given text.
func (s *slab) text(text string) Value {
	t := carve(&s.texts, min(max(s.expected, 1), longestChunk))
	t.s = text
	s.expected--
	return Value{P: t}
}
