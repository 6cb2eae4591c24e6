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
	return listSize + Size*int(s.length)
}

// Range returns the list of n consecutive integers, for n > 0.
func (rt *Runtime) Range(from int64, n uint64) Value {
	rt.Reserve(n)
	rt.Charge(listSize)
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

func (s *interval) whole(rt *Runtime) (xs Value) {
	if s.built != nil {
		return view(s.built, int(s.part), 0)
	}
	for from, n := s.from, int(s.length); n > 0; {
		length := min(n, longTail)
		l := rt.newList(rt.rope(xs), 0).P.(*list)
		rt.Step(length / 2)
		rt.Charge(blockSize)
		l.tail = makeBlock(length)
		l.tail.values = l.tail.values[:length]
		for i := range length {
			l.tail.values[i].N = uint64(from + int64(i))
		}
		xs, from, n = view(l, length, 0), from+int64(length), n-length
	}
	s.built, s.part = xs.P.(*list), int32(xs.part())
	return xs
}
