package old

import (
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// This file has what the interpreter and its public copy share.

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// registers returns the near registers of the function whose own start at base.
func (m *Machine) registers(base int) *[near]value.Value {
	return (*[near]value.Value)(m.stack[base : base+near])
}

// loopRegisters returns those of a loop. They are quicker to reach if they are near.
func (m *Machine) loopRegisters(r *[near]value.Value, in *instr) *[loopSize]value.Value {
	if first := uint(in.a); first <= near-loopSize {
		return (*[loopSize]value.Value)(r[first : first+loopSize])
	}
	return (*[loopSize]value.Value)(m.stack[m.base+int(in.a):])
}

// glance returns 1 if two Strings are the same and 0 if not, unless that takes a closer look.
func glance(x, y string) (same uint64, known bool) {
	if len(x) != len(y) {
		return 0, true
	}
	for i := 0; i < len(x) && i < 8; i++ {
		if x[i] != y[i] {
			return 0, true
		}
	}
	return 1, len(x) <= 8
}

// branchOn is if⋆ in tail position, where nothing needs restoring before the return.
func (m *Machine) branchOn(cond label.Label) {
	m.frames[m.depth].stamp |= cond
	m.pc |= cond
}
