package value

import "sort"

// An epoch says which casts wait on a ledger's earlier writes, from one version on.
// It lets a map that was cast go on writing in place, though the cast is not meant
// for what is written next.
type epoch struct {
	version int
	spans   []span // in order, starting at version 0
}

func (e epoch) size() int { return 64 + 8*len(e.spans) }

// A span is the cast on the writes from one version until the next span's.
type span struct {
	from int32
	cast CastID
}

// maxSpans bounds the work of a write. Casts that repeat compose to the same few,
// so a loop stays far below it.
const maxSpans = 8

// waiting returns the cast that waits on w at the given version.
func (l *ledger) waiting(w *write, version int) (cast CastID) {
	if i := sort.Search(len(l.epochs), func(i int) bool { return l.epochs[i].version > version }); i > 0 {
		for _, s := range l.epochs[i-1].spans {
			if s.from <= w.version {
				cast = s.cast
			}
		}
	}
	return cast
}

// settle makes a cast wait on all the writes so far, from the next version on. It
// reports false if that would take too many spans.
func (rt *Runtime) settle(l *ledger, cast CastID) bool {
	before := []span{{}}
	if n := len(l.epochs); n > 0 {
		before = l.epochs[n-1].spans
	}
	rt.Step(len(before))
	rt.Charge(int64(epoch{spans: before}.size()))
	spans := make([]span, 0, len(before)+1)
	for _, s := range before {
		if s.cast = rt.Compose(s.cast, cast); len(spans) == 0 || spans[len(spans)-1].cast != s.cast {
			spans = append(spans, s)
		}
	}
	if len(spans) >= maxSpans {
		return false
	}
	l.epochs = append(l.epochs, epoch{l.version + 1, append(spans, span{from: int32(l.version + 1)})})
	return true
}
