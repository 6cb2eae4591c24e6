package old

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/grail-lang/grail/internal/value"
)

// This file is the engine's part in a census of the memory that a run holds.

// ShowRoots implements [value.Roots]. It clears the registers that are not in use, since
// what they were left with would otherwise stay alive.
func (m *Machine) ShowRoots(c *value.Census) {
	fn := m.program.functions[m.at.fn]
	inUse := min(m.base+int(m.at.inUse(fn)), m.room)
	for i := inUse; i < m.room; i += piece {
		unused := m.stack[i:min(i+piece, m.room)]
		m.Step(len(unused) / 8)
		clear(unused)
	}
	if m.at.op == opHalt { // only the result is still wanted
		clear(m.stack[:m.at.a])
	}
	reads := m.program.usage(fn, m.at).reads
	m.Step(len(reads))
	m.tidy(m.at, m.base, func(r int32) bool { return slices.Contains(reads, r) })
	for _, f := range m.frames[1 : m.depth+1] {
		m.Step(2)
		m.tidy(f.call, int(f.base), func(r int32) bool { return r >= f.call.a }) // those are the next frame's
	}
	c.Values(m.stack[:inUse])
}

// tidy drops the objects in those of a frame's own registers that hold nothing at an
// instruction, but for any that are to be kept.
func (m *Machine) tidy(in *instr, base int, keep func(register int32) bool) {
	fn := m.program.functions[in.fn]
	drop := func(r int32) {
		if !keep(r) {
			m.stack[base+int(r)].P = nil
		}
	}
	if len(fn.captures) == 0 {
		drop(0)
	}
	for i := range int32(scratchRegisters + unpacked) {
		if i < scratchRegisters || int(i-scratchRegisters) >= len(fn.captures) {
			drop(fn.arity + 1 + i)
		}
	}
	for r := range in.idleRegisters() {
		drop(r)
	}
}

// account tells an instruction which registers are in use, and notes those that it writes.
func (b *builder) account(in *instr) {
	if b.top <= math.MaxUint16 {
		in.top = uint16(b.top)
		for i := range min(32, b.top-(b.scratch+scratchRegisters+unpacked)) {
			if !b.written[b.top-1-i] {
				in.idle |= 1 << i
			}
		}
	}
	if in.op == opCallOne { // it fills its window before it can take a census
		in.idle &^= 3
	}
	switch d := &opcodes[in.op]; d.a {
	case nearWrite, farWrite, knownWindow, emptyWindow:
		b.written[in.a] = true
	case answerPair:
		b.written[in.a], b.written[in.a+1] = true, true
	case stageWindow:
		b.written[in.a-1] = true
	case loopWindow:
		for _, offset := range d.writes {
			b.written[in.a+offset] = true
		}
	}
}

// idleRegisters yields those that are set aside at an instruction, but not written yet.
func (in *instr) idleRegisters() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for rest := in.idle; rest != 0 && yield(int32(in.top)-1-int32(bits.TrailingZeros32(rest))); {
			rest &= rest - 1
		}
	}
}

// inUse returns how many of its function's registers are in use at an instruction.
func (in *instr) inUse(fn *function) int32 {
	if in.top == 0 {
		return fn.frame
	}
	return int32(in.top)
}

// What the memory limit charges, in bytes.
const (
	closureSize = 64
	cellSize    = 48
)

// ShowParts implements [value.Holder]. Partial applications share their free
// variables, which are counted for each.
func (f *closure) ShowParts(c *value.Census) int {
	c.Values(f.free)
	c.Values(f.given)
	return closureSize + value.Size*(len(f.free)+len(f.given))
}

// Wipe implements [value.Recyclable]. The room of a wiped closure is in free.
func (f *closure) Wipe() (room, bytes int) {
	own := f.free
	if f.given != nil {
		own = f.given
	} else if f.lent {
		return -1, 0
	}
	value.WipeValues(own)
	*f = closure{free: own}
	return len(own), closureSize + value.Size*len(own)
}

// ShowParts implements [value.Holder].
func (r *cell) ShowParts(c *value.Census) int {
	c.Value(r.content)
	return cellSize
}
