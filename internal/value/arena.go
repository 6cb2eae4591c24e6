package value

import (
	"strings"
	"time"
)

// An arena hands out the records and strings of a run's inputs from chunks, which
// saves a call to Go's allocator for each. One object in a chunk keeps all the others
// alive, so an arena is only for what lasts as long as the run anyway.
//
// All chunks are the same size, so a run costs the same whether or not it is given
// spare ones.
type arena struct {
	records *block    // the chunk at hand
	chunks  [8]*block // the first few, which later runs use again
	used    int       // of those
	items   block     // room for one list of middling length
	room    *[middling]Value
	texts   []Text
	lazies  []Lazy
	lists   []shortList
	moments []moment
}

// A shortList is a list with its block.
type shortList struct {
	list
	block
}

// UseArena lets a Runtime that has no host make its values as those of inputs are made.
func (rt *Runtime) UseArena() { rt.inputs = new(arena) }

// carve returns a zero T from a chunk, which it replaces by one of n if that is full.
func carve[T any](chunk *[]T, n int) *T {
	if len(*chunk) == cap(*chunk) {
		*chunk = make([]T, 0, n)
	}
	*chunk = (*chunk)[:len(*chunk)+1]
	return &(*chunk)[len(*chunk)-1]
}

// inputList returns an empty list for a part of an input, with room for a few items.
func (rt *Runtime) inputList(n int) Value {
	rt.Keep(listSize + blockSize)
	_, room := rt.InputRecord(n)
	l := carve(&rt.inputs.lists, 8)
	l.block.values, l.list.tail = room[:0:n], &l.block
	return Value{P: &l.list}
}

// middling is the length of a list that is worth keeping room for.
const middling = 256

// inputBlock is [Runtime.newBlock] for the items of a part of an input.
func (rt *Runtime) inputBlock(n int) *block {
	a := rt.inputs
	if n > middling || a.items.values != nil {
		return rt.newBlock(n)
	}
	if rt.Charge(blockSize + int64(n)*Size); a.room == nil {
		a.room = new([middling]Value)
	}
	a.items.values = a.room[:0:n]
	return &a.items
}

// keepsText reports whether a new String should be kept as if it were an input, which spares it an
// allocation. That is so for the first few short ones, which are all that a typical request makes.
func (rt *Runtime) keepsText(s string) bool {
	return rt.inputs != nil && len(rt.inputs.texts) < 8 && len(s) <= 64
}

// Returned is [Runtime.Copy] for what a function of the host returns.
func (rt *Runtime) Returned(s string) Value {
	if len(s) <= 1 || !rt.keepsText(s) {
		return rt.Copy(s)
	}
	rt.Keep(int64(len(s)))
	return rt.InputString(strings.Clone(s))
}

// InputTime is [Runtime.Time] for a part of an input, whose zone is the host's.
func (rt *Runtime) InputTime(t time.Time) (Value, bool) {
	if !isTime(t) {
		return Value{}, false
	}
	rt.Keep(momentSize)
	m := carve(&rt.inputs.moments, 8)
	m.Mark, m.t = Shared, t.Round(0)
	return Value{P: m}, true
}

const (
	chunkLength   = 127 // fills one of Go's size classes
	longestCarved = chunkLength / 8
)

// Spare is the room that one run leaves for the next. It holds nothing of the run.
type Spare struct{ inputs *arena }

// Release ends the run, and gives s what of its room is worth keeping, wiped. The
// run's values are no longer valid, and rt has to be zeroed before it is used again.
func (rt *Runtime) Release(s *Spare) {
	a := rt.inputs
	if s.inputs = a; a == nil {
		return
	}
	for _, b := range a.chunks[:a.used] {
		b.values, b.Mark, b.lent = WipeValues(b.values), Mark{}, false
	}
	if a.records, a.used = nil, 0; a.items.values != nil {
		clear(a.items.values)
		a.items = block{}
	}
	// Go would make a call of a loop that only clears, which is slower for so few.
	for n := len(a.lazies); n > 0; n-- {
		a.lazies[n-1] = Lazy{}
	}
	for n := len(a.lists); n > 0; n-- {
		a.lists[n-1] = shortList{}
	}
	for n := len(a.texts); n > 0; n-- {
		a.texts[n-1] = Text{}
	}
	for n := len(a.moments); n > 0; n-- {
		a.moments[n-1] = moment{}
	}
	a.lazies, a.lists, a.texts, a.moments = a.lazies[:0], a.lists[:0], a.texts[:0], a.moments[:0]
}

// WipeValues is clear, without the cost of a call for the few values that a short run leaves. It returns
// s with no items.
func WipeValues(s []Value) []Value {
	if len(s) > 32 {
		clear(s)
		return s[:0]
	}
	for i := range s {
		v := &s[i]
		if v.N, v.L = 0, 0; v.P != nil {
			v.P = nil
		}
	}
	return s[:0]
}

// Reuse gives spare room to a zero Runtime.
func (rt *Runtime) Reuse(s *Spare) { rt.inputs = s.inputs }

// InputRecord is [Runtime.NewRecord] for a part of an input.
func (rt *Runtime) InputRecord(n int) (Value, []Value) {
	if n == 0 || n > longestCarved {
		return rt.NewRecord(n)
	}
	rt.Charge(int64(n) * Size)
	b := rt.inputs.records
	if b == nil || len(b.values)+n > cap(b.values) {
		b = rt.inputs.nextChunk()
	}
	at := len(b.values)
	b.values = b.values[:at+n]
	return view(b, at, 0), b.values[at:]
}

// InputRecords puts new records of n fields in the first few of into, for n > 0. It returns how many, and
// all their fields.
func (rt *Runtime) InputRecords(into []Value, n int) (made int, fields []Value) {
	if into[0], fields = rt.InputRecord(n); n > longestCarved {
		return 1, fields
	}
	b := rt.inputs.records
	at := len(b.values)
	made = min(len(into), 1+(cap(b.values)-at)/n)
	rt.Charge(int64((made-1)*n) * Size)
	b.values = b.values[:at+(made-1)*n]
	for i := 1; i < made; i++ {
		into[i].N, into[i].P = uint64(at+(i-1)*n), b
	}
	return made, b.values[at-n:]
}

func (a *arena) nextChunk() *block {
	if a.used == len(a.chunks) {
		a.records = makeBlock(chunkLength)
		return a.records
	}
	if a.chunks[a.used] == nil {
		a.chunks[a.used] = makeBlock(chunkLength)
	}
	a.records = a.chunks[a.used]
	a.used++
	return a.records
}

// InputString returns a string of an input as a Value. Its bytes are the host's, and
// are not charged.
func (rt *Runtime) InputString(s string) Value {
	rt.Keep(textSize)
	t := carve(&rt.inputs.texts, chunkLength)
	t.s = s
	return Value{P: t}
}
