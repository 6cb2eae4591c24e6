package vm

import (
	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// registers returns the near registers of the function whose own start at base.
func (m *Machine) registers(base int) *[bytecode.Near]value.Value {
	return (*[bytecode.Near]value.Value)(m.stack[base : base+bytecode.Near])
}

// loopRegisters returns those of a loop. They are quicker to reach if they are near.
func (m *Machine) loopRegisters(r *[bytecode.Near]value.Value, in *bytecode.Instr) *[bytecode.LoopSize]value.Value {
	if first := uint(in.A); first <= bytecode.Near-bytecode.LoopSize {
		return (*[bytecode.LoopSize]value.Value)(r[first : first+bytecode.LoopSize])
	}
	return (*[bytecode.LoopSize]value.Value)(m.stack[m.base+int(in.A):])
}

// quickCompare returns 1 if two Strings are the same and 0 if not, unless that takes a closer look.
func quickCompare(x, y string) (same uint64, known bool) {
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
