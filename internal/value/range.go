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

// RangeLength returns how many integers there are from one until another. It stops the run unless
// a list could have so many.
func (rt *Runtime) RangeLength(from, until int64) int {
	if from >= until {
		return 0
	}
	n := uint64(until) - uint64(from)
	rt.Reserve(n)
	return int(n)
}

// Range returns the list of them.
func (rt *Runtime) Range(from, until int64) Value {
	n := rt.RangeLength(from, until)
	if n == 0 {
		return Value{}
	}
	rt.Charge(listSize)
	for left := int64(n); left > 0; left -= longTail {
		rt.Charge(min(left, longTail) * Size)
	}
	return view(&interval{length: int32(n), from: from}, n, 0)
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
