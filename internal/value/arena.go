package value

// An arena hands out the records and strings of a run's inputs from chunks, which
// saves a call to Go's allocator for each. One object in a chunk keeps all the others
// alive, so an arena is only for what lasts as long as the run anyway.
//
// All chunks are the same size, so a run costs the same whether or not it is given
// spare ones.
type arena struct {
	records *block
	texts   []Text
}

const chunkLength = 127 // fills one of Go's size classes

// Spare is the room that one run leaves for the next. It holds nothing of the run.
type Spare struct{ inputs arena }

// Release ends the run, and gives s what of its room is worth keeping, wiped. The
// run's values are no longer valid, and rt has to be zeroed before it is used again.
func (rt *Runtime) Release(s *Spare) {
	a := &rt.inputs
	if a.records != nil {
		clear(a.records.values)
		a.records.values, a.records.Mark = a.records.values[:0], Mark{}
	}
	clear(a.texts)
	s.inputs.records, s.inputs.texts = a.records, a.texts[:0]
}

// Reuse gives spare room to a zero Runtime.
func (rt *Runtime) Reuse(s *Spare) { rt.inputs = s.inputs }

// InputRecord is [Runtime.NewRecord] for a part of an input.
func (rt *Runtime) InputRecord(n int) (Value, []Value) {
	if n == 0 || n > chunkLength/8 {
		return rt.NewRecord(n)
	}
	rt.Charge(int64(n) * Size)
	b := rt.inputs.records
	if b == nil || len(b.values)+n > cap(b.values) {
		b = makeBlock(chunkLength)
		rt.inputs.records = b
	}
	at := len(b.values)
	b.values = b.values[:at+n]
	return view(b, at, 0), b.values[at:]
}

// InputString returns a string of an input as a Value. Its bytes are the host's, and
// are not charged.
func (rt *Runtime) InputString(s string) Value {
	rt.Keep(textSize)
	a := &rt.inputs
	if len(a.texts) == cap(a.texts) {
		a.texts = make([]Text, 0, chunkLength)
	}
	a.texts = a.texts[:len(a.texts)+1]
	t := &a.texts[len(a.texts)-1]
	t.s = s
	return Value{P: t}
}
