package value

import (
	"runtime"

	"github.com/grail-lang/grail/internal/source"
)

// memory is the account that the memory limit is held against. Everything is
// charged before it is allocated, and nothing is given back one piece at a time.
// When the charges reach the limit, a [Census] finds what is really still held.
type memory struct {
	charged   int64 // what the last census found, and all that was charged since
	due       int64 // the value of charged at which review is due
	billed    int64 // the value of charged up to which allocating has cost steps
	begun     int64 // the value of charged when the operation at hand began
	kept      int64 // the part that lasts as long as the run, which no census sees
	sinceTurn int64 // what was allocated since the collector was last given a turn
	counts    uint32
	eager     bool
}

// Size is the size of a Value in bytes. It and the other sizes that are charged are
// constants, so that a run costs the same on every platform.
const Size = 32

const (
	// reviewEvery is the most bytes that are allocated before they cost steps.
	reviewEvery = 16 << 10
	// bytesPerStep makes allocating cost steps, so that the step limit bounds the
	// work of clearing memory and of collecting it.
	bytesPerStep = 64
	// collectorsTurn is how many bytes are allocated before the collector is given a turn.
	collectorsTurn = 512 << 10
	// A run goes on after a census only if 1/headroom of its limit is free. That
	// much allocation then pays for the next census.
	headroom = 16
)

// CountEagerly, which is for tests, makes every charge take a census.
func (rt *Runtime) CountEagerly() { rt.memory.eager, rt.memory.due = true, 0 }

// Begin marks the start of an operation. Until the next, what is charged may be
// held by Go's variables alone, so a census takes all of it to be in use.
func (rt *Runtime) Begin() { rt.memory.begun = rt.memory.charged }

// Charge accounts for n bytes that are about to be allocated.
func (rt *Runtime) Charge(n int64) {
	if rt.memory.charged += n; rt.memory.charged > rt.memory.due {
		rt.review()
	}
}

// Charged returns all the bytes that a Runtime with no Roots has been charged for.
func (rt *Runtime) Charged() int64 { return rt.memory.charged }

// Keep is Charge for memory that stays in use until the run ends.
func (rt *Runtime) Keep(n int64) {
	rt.Charge(n)
	rt.memory.kept += n
}

// KeepRecent says that all that the operation at hand has charged stays in use until
// the run ends.
func (rt *Runtime) KeepRecent() { rt.memory.kept += rt.memory.charged - rt.memory.begun }

// Afford stops the run unless n more bytes could be charged.
func (rt *Runtime) Afford(n int64) {
	if n > rt.Limits.Memory-rt.memory.charged {
		rt.recount(n)
	}
}

//go:noinline
func (rt *Runtime) review() {
	m := &rt.memory
	if m.charged > rt.Limits.Memory || m.eager {
		rt.recount(0)
	}
	steps := (m.charged - m.billed) / bytesPerStep
	m.giveWay(m.charged - m.billed)
	m.billed, m.due = m.charged, m.charged+min(rt.Limits.Memory-m.charged, reviewEvery)
	if m.eager {
		m.due = 0
	}
	rt.Fuel -= steps
	rt.Step(0)
}

// giveWay notes that n bytes were allocated, and now and then lets Go's collector run. With one thread, the
// collector can finish a cycle only while the script is paused, and a script can make 100 MB of garbage in one time slice.
func (m *memory) giveWay(n int64) {
	m.sinceTurn += n
	if m.sinceTurn < collectorsTurn {
		return
	}
	m.sinceTurn = 0
	if runtime.GOMAXPROCS(0) == 1 {
		runtime.Gosched()
	}
}

// recount replaces the charges by what the run holds, and stops the run unless that
// leaves room for n more bytes.
func (rt *Runtime) recount(n int64) {
	m, limit := &rt.memory, rt.Limits.Memory
	recent := m.charged - m.begun
	if rt.Roots == nil || n > limit-recent {
		rt.outOfMemory()
	}
	c := rt.newCensus()
	c.take()
	held := m.kept + rt.more().memo.trim() + c.bytes
	if held > limit-limit/headroom || held > limit-recent-n {
		rt.outOfMemory()
	}
	m.billed += held - m.begun
	m.begun, m.charged, m.due = held, held+recent, 0
}

func (rt *Runtime) outOfMemory() {
	Stop(source.MemoryLimit, "the script ran past the memory limit of %d bytes", rt.Limits.Memory)
}

// A memo holds objects that are dear to build, by the text that they were built
// from. A census drops all but the latest.
type memo struct {
	all    map[MemoKey]*memoEntry
	latest *memoEntry
}

// A MemoKey is a text, and which sort of object is built from it.
type MemoKey struct{ Sort, Text string }

type memoEntry struct {
	key    MemoKey
	object Object
	size   int64
}

// Memo returns the object that build made for key earlier in this run, and calls
// build if there is none. Along with the object, build returns how many of the
// bytes that it charged the object holds.
func (rt *Runtime) Memo(key MemoKey, build func() (Object, int64)) Object {
	const overhead = 128
	rt.Scan(len(key.Text))
	e := rt.more().memo.all[key]
	if e == nil {
		e = &memoEntry{key: MemoKey{key.Sort, rt.copyOf(key.Text)}}
		rt.Charge(overhead)
		e.object, e.size = build()
		e.size += overhead + int64(len(key.Text))
		source.Put(&rt.more().memo.all, e.key, e)
	}
	rt.more().memo.latest = e
	return e.object
}

// trim drops all but the latest entry, and returns the size of that.
func (m *memo) trim() int64 {
	if m.latest == nil {
		return 0
	}
	m.all = map[MemoKey]*memoEntry{m.latest.key: m.latest}
	return m.latest.size
}
