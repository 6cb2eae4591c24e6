package old

import (
	"cmp"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// A Machine runs programs, one at a time. Script calls use its own stack and not
// Go's, so no script can overflow that. The zero Machine is ready for use.
type Machine struct {
	value.Runtime

	program *Program
	at      *instr // the instruction that is in Go code, if one is
	base    int    // where the current function's registers start in stack
	depth   int
	// pc is the level of the PC where that is typed at ⋆, and elsewhere a lower
	// bound of it, like the label of a value.
	pc     label.Label
	stack  []value.Value
	room   int // how much of stack may have been used; near more registers follow
	frames []frame

	toiled int // counts the instructions that were slow but took no step
}

// A frame is a call that has not returned. Tail calls reuse it, and merge what
// they would do to the result into stamp and cast, so they take no room.
type frame struct {
	pc      label.Label  // to restore
	stamp   label.Label  // joins the result's label,
	cast    value.CastID // and then this casts it
	base    int32
	call    *instr // to return to
	entered *instr // the latest tail call, if there was one
}

type closure struct {
	value.Foreign
	value.Mark
	// takes is the arity of fn, less the arguments that were given already.
	takes uint8
	// lent is set once a partial application shares free, which then has to stay as it is.
	lent  bool
	fn    *function
	free  []value.Value
	given []value.Value
}

type cell struct {
	value.Foreign
	value.Mark
	content value.Value
	label   label.Label // the one it was made with, whatever its type says now
}

// Run runs p on a Machine whose Runtime was started with [Program.Casts]. It
// stops a run by panicking with a *source.Problem, which [Machine.Locate]
// completes.
func (m *Machine) Run(p *Program) (result value.Value) {
	m.program, m.at, m.Roots = p, p.main.entry, m
	if m.room = int(p.main.frame); m.room+near > len(m.stack) {
		m.room = 0
		m.reserve(int(p.main.frame))
	}
	if m.frames == nil {
		m.frames = make([]frame, 16)
	}
	m.frames = m.frames[:1]
	if p.public {
		m.AllowRecycling()
		result = m.runPublic(m.at)
	} else {
		result = m.run(m.at)
	}
	m.Begin()
	return result
}

// Casts returns the casts that p uses.
func (p *Program) Casts() *value.Table { return p.casts }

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
	if n = max(n, 2*m.room); n > limit/2 {
		n = limit
	}
	if n+near > len(m.stack) {
		m.stack = regrow(m, m.stack, n+near)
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
	site := m.at.site
	if site == label.Infallible && m.depth > 0 {
		site = m.frames[m.depth].site()
	}
	site, _ = m.program.resolve(site)
	return site
}

// site returns the call that the frame's function was entered by.
func (f *frame) site() label.Blame { return cmp.Or(f.entered, f.call).site }

// Locate adds to p where the run stopped, and the calls that led there.
func (m *Machine) Locate(p *source.Problem) {
	const outer = source.OuterCalls
	if m.program == nil {
		return
	}
	in := m.at
	at, calls := m.program.resolve(in.site)
	for d := m.depth; d > 0; d-- {
		if len(calls) >= source.InnerCalls && p.Elided == 0 && d > outer {
			p.Elided, d, calls = d-outer+len(calls)-source.InnerCalls, outer, calls[:source.InnerCalls]
			in = m.frames[d+1].call
		}
		f := &m.frames[d]
		caller, inlined := m.program.resolve(f.site())
		if at == label.Infallible { // in the host, so the script is at the call
			at = caller
		} else {
			calls = append(calls, source.Call{Function: m.program.functions[in.fn].name, Site: caller})
		}
		in, calls = f.call, append(calls, inlined...)
	}
	p.Calls = append(p.Calls, calls...)
	if p.Kind != source.Blame {
		p.Blame = at
	}
}
