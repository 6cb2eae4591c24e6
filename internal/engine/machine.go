package engine

import (
	"math/bits"
	"sort"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// A Machine runs programs, one at a time. Script calls use its own stack and not
// Go's, so no script can overflow that. The zero Machine is ready for use.
type Machine struct {
	value.Runtime

	program *Program
	ip      int
	base    int // where the current function's registers start in stack
	depth   int
	// pc is the level of the PC where that is typed at ⋆, and elsewhere a lower
	// bound of it, like the label of a value.
	pc     label.Label
	stack  []value.Value
	frames []frame

	closures value.Slab[closure]
	cells    value.Slab[cell]
	operands [2]value.Value // for an operator that the library has to finish

	raises  [64]raise // by the lowest tag that each added
	raising int       // counts them
}

// A frame is a call that has not returned. Tail calls reuse it, and merge what
// they would do to the result into stamp and cast, so they take no room.
type frame struct {
	pc     label.Label  // to restore
	stamp  label.Label  // joins the result's label,
	cast   value.CastID // and then this casts it
	resume int32
	base   int32
	caller int32 // the instruction after the call that entered the current function
}

type closure struct {
	value.Foreign
	fn *function
	// takes is the arity of fn, or 0 if some arguments were given already.
	takes int32
	free  []value.Value
	given []value.Value
}

type cell struct {
	value.Foreign
	content value.Value
	label   label.Label // the one it was made with, whatever its type says now
}

// A raise records where tags were added to the PC, for explaining blame.
type raise struct {
	tags       label.Label
	ip, number int
}

// raise sets the PC to include l.
func (m *Machine) raise(l label.Label, ip int) {
	if l &^= m.pc; l != 0 {
		m.raising++
		m.raises[bits.TrailingZeros64(uint64(l))%64] = raise{l, ip, m.raising}
		m.pc |= l
	}
}

// Run runs p on a Machine whose Runtime was started with [Program.Casts]. It
// stops a run by panicking with a *source.Problem, which [Machine.Locate]
// completes.
func (m *Machine) Run(p *Program) value.Value {
	m.program, m.ip = p, int(p.main.entry)
	m.reserve(int(p.main.frame))
	if m.frames == nil {
		m.frames = make([]frame, 16)
	}
	m.frames = m.frames[:1]
	return m.run()
}

// Casts returns the casts that p uses.
func (p *Program) Casts() *value.Table { return p.casts }

// Reset wipes all that a run left behind, and gives up a large stack.
func (m *Machine) Reset() {
	const keep = 4096
	m.Runtime.Reset()
	m.closures.Reset()
	m.cells.Reset()
	if cap(m.stack) > keep || cap(m.frames) > keep {
		m.stack, m.frames = nil, nil
	}
	clear(m.stack)
	m.stack = m.stack[:0]
	if m.raising > 0 {
		m.raises, m.raising = [64]raise{}, 0
	}
	m.program, m.base, m.depth, m.pc = nil, 0, 0, label.Low
	m.operands = [2]value.Value{}
}

// leastStack is how many bytes of registers a run may use, unless its memory
// limit is higher. It allows 20 registers a call at the default depth limit.
const leastStack = 64 << 20

// reserve makes the stack at least n registers long.
func (m *Machine) reserve(n int) {
	if n <= len(m.stack) {
		return
	}
	limit := int(min(max(m.Limits.Memory, leastStack)/value.Size, 1<<30))
	if n > limit {
		value.Stop(source.DepthLimit, "the script's calls are past the depth limit: at depth %d they fill the %d bytes of stack",
			m.depth, int64(limit)*value.Size)
	}
	if n = max(n, 2*len(m.stack)); n > limit/2 {
		n = limit
	}
	if n > cap(m.stack) {
		m.stack = regrow(m, m.stack, n)
	}
	m.stack = m.stack[:n]
}

// regrow copies s to a longer slice, a piece at a time so as to heed cancellation.
func regrow[T any](m *Machine, s []T, n int) []T {
	const piece = 1 << 14
	grown := make([]T, n)
	for i := 0; i < len(s); i += piece {
		m.Poll()
		copy(grown[i:], s[i:min(i+piece, len(s))])
	}
	return grown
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

// Locate adds to p where the run stopped, and the calls that led there.
func (m *Machine) Locate(p *source.Problem) {
	const outer = source.OuterCalls
	if m.program == nil {
		return
	}
	sites, ip := m.program.sites, max(m.ip-1, int(m.program.main.entry)*(1-min(m.depth, 1)))
	at := sites[ip]
	for d := m.depth; d > 0; d-- {
		if len(p.Calls) == source.InnerCalls && p.Elided == 0 && d > outer {
			p.Elided, d = d-outer, outer
			ip = int(m.frames[d+1].resume) - 1
		}
		f, all := &m.frames[d], m.program.functions
		if at == label.Infallible { // in the host, so the script is at the call
			at = sites[f.caller-1]
		} else {
			fn := all[sort.Search(len(all), func(i int) bool { return int(all[i].entry) > ip })-1]
			p.Calls = append(p.Calls, source.Call{Function: fn.name, Site: sites[f.caller-1]})
		}
		ip = int(f.resume) - 1
	}
	if p.Kind != source.Blame {
		p.Blame = at
		return
	}
	latest := 0
	for _, r := range m.raises {
		if r.number > latest && r.tags.FlowsTo(m.pc) && !r.tags.FlowsTo(p.Flow.To) {
			latest, p.Raised = r.number, sites[r.ip-1]
		}
	}
}
