package value

import "math"

// A Census counts the memory that a run can still reach. The rest is collected by Go. So
// it has to follow every pointer that Go would, and where it can it cuts those that no script could follow.
//
// It pays steps for all that it visits, in an order that depends only on the run.
type Census struct {
	rt      *Runtime
	number  uint32
	bytes   int64
	pending []Holder
	ledgers []*ledger // those with a history
	unswept []*ledger // those with old versions whose values are still to be visited
}

// Roots are the values that a run starts from to reach all others.
type Roots interface {
	// ShowRoots gives c each of the values.
	ShowRoots(c *Census)
}

// A Holder is an object that a census counts. It embeds a [Mark].
type Holder interface {
	Object
	mark() *Mark
	// ShowParts gives c the values in the object, and returns its own size.
	ShowParts(c *Census) (bytes int)
}

// A Mark is the number of the last census that met an object.
type Mark struct{ seen uint32 }

// Shared marks an object that belongs to no run. A census leaves it untouched.
var Shared = Mark{math.MaxUint32}

func (m *Mark) mark() *Mark { return m }

// objectCost is the steps that a census takes for an object, which is seldom in the
// processor's cache.
const objectCost = 2

func (rt *Runtime) newCensus() *Census {
	rt.memory.counts = rt.memory.counts%(Shared.seen-1) + 1
	return &Census{rt: rt, number: rt.memory.counts}
}

// take counts all that can be reached.
func (c *Census) take() {
	rt := c.rt
	rt.more().emptyCaches()
	rt.Roots.ShowRoots(c)
	for l := rt.lazies; l != nil; l = l.next {
		c.visit(l)
	}
	for len(c.pending)+len(c.unswept) > 0 {
		if n := len(c.pending) - 1; n >= 0 {
			h := c.pending[n]
			c.pending = c.pending[:n]
			c.bytes += int64(h.ShowParts(c))
		} else {
			l := c.unswept[len(c.unswept)-1]
			c.unswept = c.unswept[:len(c.unswept)-1]
			l.showHistory(c)
		}
	}
	for _, l := range c.ledgers {
		l.prune(c)
	}
}

func (c *Census) met(m *Mark) bool { return m.seen == c.number }

// first marks an object, and reports whether it is new to this census.
func (c *Census) first(m *Mark) bool {
	if m.seen == c.number || *m == Shared {
		return false
	}
	m.seen = c.number
	c.rt.Step(objectCost)
	return true
}

func (c *Census) visit(h Holder) {
	if c.first(h.mark()) {
		c.pending = append(c.pending, h)
	}
}

// Values counts what values hold.
func (c *Census) Values(values []Value) {
	for i, v := range values {
		if i%4 == 0 {
			c.rt.Step(1)
		}
		if _, isCursor := v.P.(*run); isCursor { // its list may have moved to another block
			values[i].P = nil
		} else if v.P != nil {
			c.Value(v)
		}
	}
}

// Value counts what v holds.
func (c *Census) Value(v Value) {
	switch o := v.P.(type) {
	case *Text:
		c.text(o)
	case *ledger:
		c.visit(o)
		o.want(c, v.part())
	case Holder:
		c.visit(o)
	}
}

func (c *Census) text(t *Text) {
	if t == nil || t.words == 0 || !c.first(&t.Mark) {
		return
	}
	c.bytes += t.size()
	if t.buffer != nil && c.first(&t.buffer.Mark) {
		c.bytes += t.buffer.size()
	}
}
