package engine

import "github.com/grail-lang/grail/internal/value"

// This file is the engine's part in a census of the memory that a run holds.

// ShowRoots implements [value.Roots]. It clears the registers that are not in use,
// since what they were left with would otherwise stay alive.
func (m *Machine) ShowRoots(c *value.Census) {
	inUse := min(m.base+m.at.inUse(), m.room)
	for i := inUse; i < m.room; i += piece {
		unused := m.stack[i:min(i+piece, m.room)]
		m.Step(len(unused) / 8)
		clear(unused)
	}
	if m.at.op == opHalt { // only the result is still wanted
		clear(m.stack[:m.at.a])
	}
	c.Values(m.stack[:inUse])
}

// inUse returns how many of its function's registers are in use at an instruction.
func (in *instr) inUse() int {
	if in.top == 0 {
		return int(in.fn.frame)
	}
	return int(in.top)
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

// ShowParts implements [value.Holder].
func (r *cell) ShowParts(c *value.Census) int {
	c.Value(r.content)
	return cellSize
}
