package value

// An interval is the object of a range of integers, which a loop can count through without its being
// built. It is charged for as if it were, so that building it later cannot fail.
type interval struct {
	Foreign
	Mark
	length int32
	from   int64
	built  *list
	part   int32 // of built
}

// ShowParts implements [Holder].
func (s *interval) ShowParts(c *Census) int {
	if s.built != nil {
		c.visit(s.built)
		return listSize
	}
	c.unbuilt += Size * int64(s.length)
	return listSize + Size*int(s.length)
}

// Range returns the list of n consecutive integers, for n > 0.
func (rt *Runtime) Range(from int64, n uint64) Value {
	rt.Reserve(n)
	rt.Charge(listSize)
	rt.recycling.since -= int64(n) * Size
	for left := int64(n); left > 0; left -= longTail {
		rt.Charge(min(left, longTail) * Size)
	}
	return view(&interval{length: int32(n), from: from}, int(n), 0)
}

// RangeFrom returns the first item of a list, if that is a range with no cast waiting on it.
func (v Value) RangeFrom() (from int64, ok bool) {
	if s, ok := v.P.(*interval); ok && v.Pending() == 0 {
		return s.from, true
	}
	return 0, false
}

func (s *interval) whole(rt *Runtime) Value {
	if s.built == nil {
		xs := rt.scalars(int(s.length), false, func(at int, items []Value) {
			for i := range items {
				items[i].N = uint64(s.from + int64(at+i))
			}
		})
		s.built, s.part = xs.P.(*list), int32(xs.part())
	}
	return view(s.built, int(s.part), 0)
}
