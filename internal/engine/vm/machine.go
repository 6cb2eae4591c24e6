// Package vm runs bytecode on a register machine with its own stack. Package eval defines what it must compute, and
// docs/internals.md explains how it does so.
package vm

import (
	"cmp"
	"slices"

	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// A Machine runs programs, one at a time. Script calls use its own stack and not
// Go's, so no script can overflow that. The zero Machine is ready for use.
type Machine struct {
	value.Runtime

	program *bytecode.Program
	at      *bytecode.Instr // the instruction that is in Go code, if one is
	base    int             // where the current function's registers start in stack
	depth   int
	// pc is the level of the PC where that is typed at ⋆, and elsewhere a lower
	// bound of it, like the label of a value.
	pc     label.Label
	stack  []value.Value
	room   int // how much of stack may have been used; near more registers follow
	frames []frame

	slowCount int // counts the instructions that were slow but took no step
}

// A frame is a call that has not returned. Tail calls reuse it, and merge what
// they would do to the result into stamp and cast, so they take no room.
type frame struct {
	pc      label.Label  // to restore
	stamp   label.Label  // joins the result's label,
	cast    value.CastID // and then this casts it
	base    int32
	call    *bytecode.Instr // to return to
	entered *bytecode.Instr // the latest tail call, if there was one
}

type cell struct {
	value.Foreign
	value.Mark
	content value.Value
	label   label.Label // the one it was made with, whatever its type says now
}

func (c *cell) Label() label.Label { return c.label }

// Cell returns a reference to a new cell that holds ().
func (m *Machine) Cell(l label.Label) value.Value {
	m.Charge(cellSize)
	return value.Value{P: &cell{label: l}}
}

// Run runs p on a Machine whose Runtime was started with the program's Casts. It
// stops a run by panicking with a *source.Problem, which [Machine.Locate]
// completes.
func (m *Machine) Run(p *bytecode.Program) (result value.Value) {
	m.program, m.at, m.Roots = p, p.Main.Entry, m
	m.room = int(p.Main.Frame)
	if m.room+bytecode.Near > len(m.stack) {
		m.room = 0
		m.reserve(int(p.Main.Frame))
	}
	if m.frames == nil {
		m.frames = make([]frame, 16)
	}
	m.frames = m.frames[:1]
	result = m.run(m.at)
	m.Begin()
	return result
}

// Spare is the room that one run leaves for the next. It holds nothing of the run.
type Spare struct {
	runtime value.Spare
	stack   []value.Value
	frames  []frame
}

// Release ends the run, and gives s what of its room is worth keeping, wiped. The
// Machine has to be zeroed before it is used again.
func (m *Machine) Release(s *Spare) {
	const keep = 4096
	m.Runtime.Release(&s.runtime)
	if cap(m.stack) <= keep && cap(m.frames) <= keep {
		value.WipeValues(m.stack[:m.room])
		if len(m.frames) > 1 {
			clear(m.frames)
		}
		s.stack, s.frames = m.stack, m.frames[:0]
	}
}

// Reuse gives spare room to a zero Machine.
func (m *Machine) Reuse(s *Spare) {
	m.Runtime.Reuse(&s.runtime)
	m.stack, m.frames = s.stack, s.frames
}

// leastStack is how many bytes of registers a run may use, unless its memory
// limit is higher. It allows 31 registers a call at the default depth limit.
const leastStack = 96 << 20

// reserve makes the stack at least n registers long.
func (m *Machine) reserve(n int) {
	if n <= m.room {
		return
	}
	limit := int(min(max(m.Limits.Memory, leastStack)/value.Size, 1<<30))
	if n > limit {
		value.Stop(source.DepthLimit, "the script's calls are past the depth limit: at depth %d they fill the %d bytes of stack",
			m.depth, int64(limit)*value.Size)
	}
	n = max(n, 2*m.room)
	if n > limit/2 {
		n = limit
	}
	if n+bytecode.Near > len(m.stack) {
		m.stack = regrow(m, m.stack, n+bytecode.Near)
	}
	m.room = n
}

// piece is the most registers or frames that are handled without heeding
// cancellation.
const piece = 1 << 14

// regrow copies s to a longer slice.
func regrow[T any](m *Machine, s []T, n int) []T {
	grown := allocate[T](m, n)
	for i := 0; i < len(s); i += piece {
		m.Poll()
		copy(grown[i:], s[i:min(i+piece, len(s))])
	}
	return grown
}

// allocate is make. A large one can take tens of milliseconds, which a cancelled
// run does not wait for.
func allocate[T any](m *Machine, n int) []T {
	if n <= piece {
		return make([]T, n)
	}
	var s []T
	m.Await(func() { s = make([]T, n) })
	return s
}

// deepen makes room for one more frame. The script's outermost call is free: it
// would be a tail call, but that the registers of the main function must last.
func (m *Machine) deepen() {
	if m.depth+1 < len(m.frames) {
		return
	}
	if m.depth > m.Limits.Depth {
		value.Stop(source.DepthLimit, "the script's calls are past the depth limit of %d", m.Limits.Depth)
	}
	n := min(2*len(m.frames)+6, m.Limits.Depth) + 2
	if n > cap(m.frames) {
		m.frames = regrow(m, m.frames, n)
	}
	m.frames = m.frames[:n]
}

// CallSite returns the script's call of the host's function that is running.
func (m *Machine) CallSite() label.Blame {
	if m.program == nil {
		return label.Infallible
	}
	site := m.at.Site
	if site == label.Infallible && m.depth > 0 {
		site = m.frames[m.depth].site()
	}
	site, _ = m.program.Resolve(site)
	return site
}

// site returns the call that the frame's function was entered by.
func (f *frame) site() label.Blame { return cmp.Or(f.entered, f.call).Site }

// Locate adds to p where the run stopped, and the calls that led there. Of a long chain it keeps the first and the last few.
func (m *Machine) Locate(p *source.Problem) {
	if m.program == nil {
		return
	}
	var calls []source.Call
	add := func(more ...source.Call) {
		for _, call := range more {
			if len(calls) == source.InnerCalls+source.OuterCalls {
				calls = slices.Delete(calls, source.InnerCalls, source.InnerCalls+1)
				p.Elided++
			}
			calls = append(calls, call)
		}
	}
	in := m.at
	at, inlined := m.program.Resolve(in.Site)
	add(inlined...)
	for d := m.depth; d > 0; d-- {
		f := &m.frames[d]
		caller, inlined := m.program.Resolve(f.site())
		if at == label.Infallible { // It stopped in the host's code, so the script is at the call.
			at = caller
		} else {
			add(source.Call{Function: m.program.Functions[in.Fn].Name, Site: caller})
		}
		add(inlined...)
		in = f.call
	}
	p.Calls = append(p.Calls, calls...)
	if p.Kind != source.Blame {
		p.Blame = at
	}
}
