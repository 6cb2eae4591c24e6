package vm

import (
	"slices"

	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/value"
)

// This file is the machine's part in a census of the memory that a run holds.

// ShowRoots implements [value.Roots]. It clears the registers that are not in use, since
// what they were left with would otherwise stay alive.
func (m *Machine) ShowRoots(c *value.Census) {
	fn := m.program.Functions[m.at.Fn]
	inUse := min(m.base+int(m.at.InUse(fn)), m.room)
	for i := inUse; i < m.room; i += piece {
		unused := m.stack[i:min(i+piece, m.room)]
		m.Step(len(unused) / 8)
		clear(unused)
	}
	if m.at.Op == bytecode.OpHalt { // only the result is still wanted
		clear(m.stack[:m.at.A])
	}
	reads := m.program.Reads(fn, m.at)
	m.Step(len(reads))
	m.tidy(m.at, m.base, func(r int32) bool { return slices.Contains(reads, r) })
	for _, f := range m.frames[1 : m.depth+1] {
		m.Step(2)
		m.tidy(f.call, int(f.base), func(r int32) bool { return r >= f.call.A }) // those are the next frame's
	}
	c.Values(m.stack[:inUse])
}

// tidy drops the objects in those of a frame's own registers that hold nothing at an
// instruction, but for any that are to be kept.
func (m *Machine) tidy(in *bytecode.Instr, base int, keep func(register int32) bool) {
	fn := m.program.Functions[in.Fn]
	drop := func(r int32) {
		if !keep(r) {
			m.stack[base+int(r)].P = nil
		}
	}
	if len(fn.Captures) == 0 {
		drop(0)
	}
	for i := range int32(bytecode.ScratchRegisters + bytecode.Unpacked) {
		if i < bytecode.ScratchRegisters || int(i-bytecode.ScratchRegisters) >= len(fn.Captures) {
			drop(fn.Arity + 1 + i)
		}
	}
	for r := range in.IdleRegisters() {
		drop(r)
	}
}

// cellSize is what the memory limit charges for a cell, in bytes.
const cellSize = 48

// ShowParts implements [value.Holder].
func (r *cell) ShowParts(c *value.Census) int {
	c.Value(r.content)
	return cellSize
}
