package value

import "math"

// Most of what a script makes is soon dropped, and Go takes longer to allocate and collect an object
// than the script does to use it. So a run that allocates much notes the objects that it makes, takes a
// census now and then, and makes its next objects out of those that the census did not meet. The
// charges against the memory limit are the same either way.
//
// An object that a census missed would turn into another, so only a run with no secrets recycles.

// recycling says when a run does that. Its amounts are in bytes that are charged.
type recycling struct {
	allowed bool
	due     bool
	since   int64 // since the last time
	wait    int64 // the value of since at which it is due, beyond leastSpan
	total   int64
	stock   *stock
}

const (
	leastSpan, longestSpan = 128 << 10, 4 << 20
	// A census is due after spanPerStep bytes for each step of the last, or as many as that found.
	spanPerStep = 64
	// A long census has to free leastYield bytes for each of its steps, and is given up once it cannot.
	// The run then keeps much of what it makes, and stops recycling for a long while.
	leastYield, shortCensus = 24, 12 << 10
)

// A stock has the bins of a run that is recycling.
type stock struct {
	blocks  Bins[*block]
	lists   Bins[*list]
	texts   Bins[*Text]
	packs   Bins[*packed]
	foreign interface{ sweep(*Census) int64 }
}

func (s *stock) sweep(c *Census) (freed int64) {
	if s.foreign != nil {
		freed = s.foreign.sweep(c)
	}
	return freed + s.blocks.sweep(c) + s.lists.sweep(c) + s.texts.sweep(c) + s.packs.sweep(c)
}

// ForeignBins returns those for the evaluator's one type of object, or nil if the run is not recycling.
func ForeignBins[P Recyclable](rt *Runtime) *Bins[P] {
	s := rt.recycling.stock
	if s == nil {
		return nil
	}
	if s.foreign == nil {
		s.foreign = new(Bins[P])
	}
	return s.foreign.(*Bins[P])
}

// AllowRecycling is for a run in which no value has any label but low.
func (rt *Runtime) AllowRecycling() { rt.recycling.allowed = true }

// count notes that more bytes were charged.
func (r *recycling) count(bytes int64) {
	r.since += bytes
	r.due = r.allowed && r.since >= leastSpan+r.wait
}

// BeginAtRest is [Runtime.Begin] for a moment at which the Roots reach all that the run will use.
func (rt *Runtime) BeginAtRest() {
	if rt.Begin(); rt.recycling.due {
		rt.recycle()
	}
}

// StopRecycling leaves all the objects that there are to Go's collector. It may start again later.
func (rt *Runtime) StopRecycling() {
	rt.recycling.stock, rt.recycling.since, rt.recycling.due = nil, 0, false
}

func (rt *Runtime) recycle() {
	r := &rt.recycling
	span := r.since
	r.total, r.since, r.due = r.total+span, 0, false
	if r.stock == nil {
		r.stock, r.wait = new(stock), min(r.total/32, longestSpan)
		return
	}
	// The steps that allocating took pay for the census, since its deadline is in proportion to them.
	fuel, reserve := rt.Fuel, rt.reserve
	rt.reserve = math.MaxInt64 / 2
	before, c := rt.Steps(), rt.newCensus()
	if !rt.memory.eager {
		c.deadline = before + min(max(span/leastYield, shortCensus), longestSpan/spanPerStep)
	}
	complete := c.take()
	steps := rt.Steps() - before
	rt.Fuel, rt.reserve = fuel, reserve
	if !complete || r.stock.sweep(c) < leastYield*steps && steps > shortCensus && !rt.memory.eager {
		r.stock, r.wait = nil, 4*r.total
		return
	}
	r.wait = min(max(spanPerStep*steps, c.bytes-c.unbuilt), longestSpan)
}

// The functions below return an object that the caller has paid for.

func (rt *Runtime) makeBlock(n int) *block {
	s := rt.recycling.stock
	if s == nil {
		return makeBlock(n)
	}
	if b, ok := s.blocks.Take(n); ok {
		return b
	}
	return s.blocks.Note(makeBlock(n))
}

func (rt *Runtime) makeList() *list {
	s := rt.recycling.stock
	if s == nil {
		return new(list)
	}
	if l, ok := s.lists.Take(0); ok {
		return l
	}
	return s.lists.Note(new(list))
}

func (rt *Runtime) makeText() *Text {
	s := rt.recycling.stock
	if s == nil {
		return new(Text)
	}
	if t, ok := s.texts.Take(0); ok {
		return t
	}
	return s.texts.Note(new(Text))
}

func (rt *Runtime) makePacked(room int) *packed {
	s := rt.recycling.stock
	if s == nil {
		return &packed{words: make([]uint64, 0, room)}
	}
	if p, ok := s.packs.Take(room); ok {
		return p
	}
	return s.packs.Note(&packed{words: make([]uint64, 0, room)})
}
