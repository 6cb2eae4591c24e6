package value

import "slices"

// This file is a ledger's part in a census. Old writes are most of what a ledger
// holds, so only those that some reachable version sees are counted, and the rest
// are dropped.

// wanted is the old versions of a ledger that the census at hand has met.
type wanted struct {
	versions []int32
	queued   bool
}

// ShowParts implements [Holder]. It leaves the history to showHistory.
func (l *ledger) ShowParts(c *Census) int {
	l.recent, l.asked = nil, nil
	if l.history > 0 {
		c.ledgers = append(c.ledgers, l)
	}
	for _, a := range l.opened {
		c.text(a.key)
		c.visit(&a.latest.block)
	}
	bytes := ledgerSize + len(l.opened)*accountSize + len(l.sizes)*resizeSize
	for _, e := range l.epochs {
		c.rt.Step(1)
		bytes += e.size()
	}
	return bytes + len(l.opened)*writeOverhead
}

// writeOverhead is the size of a write beyond that of its block.
const writeOverhead = writeSize - blockSize - Size

// want notes that a version of l can be reached.
func (l *ledger) want(c *Census, version int) {
	if w := &l.wanted; l.history > 0 && version < l.version && l.Mark != Shared {
		if w.versions = append(w.versions, int32(version)); !w.queued {
			w.queued, c.unswept = true, append(c.unswept, l)
		}
	}
}

// showHistory visits the old writes that the wanted versions see.
func (l *ledger) showHistory(c *Census) {
	versions := l.wanted.versions
	l.wanted = wanted{}
	c.rt.Sorting(len(versions))
	slices.Sort(versions)
	for _, a := range l.opened {
		c.rt.Step(1)
		until := a.latest.version
		for _, w := range slices.Backward(a.past) {
			c.rt.bisect(len(versions))
			if i, _ := slices.BinarySearch(versions, w.version); i < len(versions) && versions[i] < until {
				c.visit(&w.block)
			}
			until = w.version
		}
	}
}

// prune drops the old writes that the census did not meet.
func (l *ledger) prune(c *Census) {
	l.history = 0
	for _, a := range l.opened {
		c.rt.Step(1 + len(a.past))
		var past []*write
		for _, w := range a.past {
			if c.met(&w.Mark) {
				past = append(past, w)
			} else {
				w.room[0] = Value{}
			}
		}
		a.past = past
		l.history += len(past)
	}
	c.bytes += int64(l.history) * writeOverhead
}
