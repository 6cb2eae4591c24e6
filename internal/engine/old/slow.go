package old

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// slow runs the instructions, and the cases of instructions, that are rare or are
// long anyway. It returns the one to run next.
func (m *Machine) slow(in *instr) *instr {
	m.begin(in)
	r, k := m.stack[m.base:], label.Label(in.k)
	switch in.op.plain() {
	case opAdd, opSub, opMul, opDiv, opMod:
		r[in.a] = m.shallow(in, lib.Args{X: &r[in.b], Y: &r[in.c], Z: &r[0]})
	case opAppend, opUnwrap:
		m.BeginAtRest()
		m.Step(1)
		r[in.a] = m.shallow(in, lib.Args{X: &r[in.b], Y: &r[in.c], Z: &r[in.d]})
	case opRest:
		m.BeginAtRest()
		m.Step(1)
		xs := m.Rest(r[in.b])
		xs.L |= r[in.b].L | in.call.Floor
		r[in.a] = xs
	case opItemElse:
		m.Step(1)
		i, xs := r[in.b], r[in.d]
		if in.flag {
			i.N = uint64(xs.Len())
		}
		if at := i.N + in.k; at < uint64(xs.Len()) {
			store(&r[in.a], m.ReadItem(xs, int(at)), i.L|xs.L)
			return in.to
		}
	case opItem, opAt:
		m.Step(1)
		m.find(in, r)
	case opAddK, opMulK:
		r[in.a] = m.shallow(in, lib.Args{X: &r[in.b], Y: &value.Value{N: in.k}, Z: &r[0]})

	case opCallKnown:
		m.Step(1)
		m.reserve(m.base + int(in.a+in.b))
		m.push(in)
		m.pc |= k
		return in.to
	case opTailKnown:
		m.Step(1)
		m.reserve(m.base + int(in.b))
		m.pc |= k
		m.frames[m.depth].entered = in
		return in.to
	case opAgain:
		m.Step(1)
		r[in.a] = r[in.b]
		return in.to
	case opCallOne:
		r[in.a], r[in.a+1] = r[in.b], r[in.c]
		return m.apply(in, r, 1, 1)
	case opStage, opCall:
		return m.apply(in, r, in.b, in.c)
	case opReturn:
		f := &m.frames[m.depth]
		v := r[in.a]
		v.L |= f.stamp
		r[0] = m.Cast(f.cast, v)
		m.depth--
		m.pc, m.base = f.pc, int(f.base)
		return f.call.next
	case opTick:
		m.Step(1)
	default:
		return m.toil(in, r)
	}
	return in.next
}

// begin is called before an instruction does anything that could stop the run.
func (m *Machine) begin(in *instr) {
	m.at = in
	m.Begin()
}

// beginAtRest is begin for an instruction that allocates, and has done nothing yet.
func (m *Machine) beginAtRest(in *instr) {
	m.at = in
	m.BeginAtRest()
}

// toil is the part of slow for instructions that have no step of their own. They take
// several times as long as those in the interpreter's loop, so a few make a step.
func (m *Machine) toil(in *instr, r []value.Value) *instr {
	if m.toiled++; m.toiled%4 == 0 {
		m.Step(1)
	}
	p, k := m.program, label.Label(in.k)
	switch in.op {
	case opFar:
		r[in.a] = r[in.b]
	case opRaise:
		m.pc |= k
	case opPend:
		m.pend(&m.frames[m.depth], value.CastID(in.c))
	case opCheck, opCast:
		r[in.a] = m.Cast(value.CastID(in.c), r[in.b])
	case opCheckPC:
		if in.a >= 0 {
			k |= r[in.a].L
		}
		p.pcChecks[in.c].ApplyPC(m.pc | k)

	case opGive:
		r[in.a].Give()
	case opFill:
		m.fill(r[in.a].P.(*closure), r)
	case opDeref:
		ref := r[in.b]
		v := m.Cast(m.Node(ref.Pending()).Out, ref.P.(*cell).content)
		v.L |= ref.L | k
		r[in.a] = v
	case opAssign:
		ref := r[in.a]
		c := ref.P.(*cell)
		m.checkNSU(in, m.pc|ref.L|k, c.label)
		c.content = m.Cast(m.Node(ref.Pending()).In, r[in.b])

	case opField:
		v := m.Field(r[in.b], int(in.c))
		v.L |= r[in.b].L | k
		r[in.a] = v
	case opReadAll:
		if !r[in.a].HasNoCasts() {
			for range m.Items(r[in.a]) {
			}
		}
	case opList:
		m.BeginAtRest()
		r[in.a] = m.NewList(int(in.b))
	case opPush:
		r[in.a] = m.Push(r[in.a], r[in.b])
	case opLoopNext, opLoopStep, opLoopKeep, opLoopSift, opLoopDecide:
		return m.turn(in, (*[loopSize]value.Value)(r[in.a:]), &p.loops[in.b])
	default:
		panic("engine: no case for " + in.op.String())
	}
	return in.next
}

func (m *Machine) shallow(in *instr, args lib.Args) value.Value {
	level := in.call.Level(args)
	v := in.call.Func.Run(&m.Runtime, in.call, args)
	v.L |= level
	return v
}

// checkNSU is the no-sensitive-upgrade check, if the instruction has one.
func (m *Machine) checkNSU(in *instr, pc, cell label.Label) {
	if in.c != 0 && !pc.FlowsTo(cell) {
		panic(source.Blamed(label.Failure{Blame: label.Blame(in.c), From: pc, To: cell}, true))
	}
}

// newClosure returns a closure of fn, and room for n values of its own.
func (m *Machine) newClosure(fn *function, n int) (*closure, []value.Value) {
	m.Charge(closureSize + int64(n)*value.Size)
	bins := value.ForeignBins[*closure](&m.Runtime)
	if bins != nil {
		if c, ok := bins.Take(n); ok {
			c.fn = fn
			return c, c.free
		}
	}
	c, values := value.WithValues[closure](n)
	if c.fn = fn; bins != nil {
		bins.Note(c)
	}
	return c, values
}

// extend returns c with n more arguments, and those for the caller to fill.
func (m *Machine) extend(c *closure, n int) (*closure, []value.Value) {
	next, given := m.newClosure(c.fn, len(c.given)+n)
	if next.takes, next.free, next.given = c.takes-uint8(n), c.free, given; len(c.free) > 0 {
		c.lent = true
	}
	return next, given[copy(given, c.given):]
}

func (m *Machine) fill(c *closure, r []value.Value) {
	for i, from := range c.fn.captures {
		if from.op == opMove {
			put(&c.free[i], &r[from.index], 0)
		} else {
			c.free[i] = r[0].P.(*closure).free[from.index]
		}
	}
}

// push starts the frame of a call.
func (m *Machine) push(in *instr) {
	m.deepen()
	m.depth++
	m.frames[m.depth] = frame{pc: m.pc, base: int32(m.base), call: in}
	m.base += int(in.a)
}

// pend makes a cast wait on a frame's result, ahead of all that waits already.
func (m *Machine) pend(f *frame, id value.CastID) {
	if id != 0 {
		if f.stamp != 0 || f.cast != 0 {
			id = m.ComposeAround(id, f.stamp, f.cast)
		}
		f.stamp, f.cast = 0, id
	}
}

// apply is any call of a closure: through a proxy, partial, or in tail position.
func (m *Machine) apply(in *instr, r []value.Value, argument, of int32) *instr {
	m.Step(1)
	callee, first, n := r[in.a], in.a+argument, 1
	if of > 1 && r[in.a-1].N != 0 {
		first, n = in.a+1, int(of)
	}
	c, proxy := callee.P.(*closure), m.Node(callee.Pending())
	pc := m.pc | callee.L | label.Label(in.k)
	pc = proxy.Check.ApplyPC(pc)
	r[first] = m.Cast(proxy.In, r[first])

	if len(c.given)+n < int(c.fn.arity) {
		next, given := m.extend(c, 1)
		given[0] = r[first]
		partial := m.Cast(proxy.Out, value.Value{P: next})
		partial.L |= callee.L
		r[in.a] = partial
		return in.next
	}

	// A census has to find each frame as its instruction left it, so what may charge for
	// memory comes before the new frame does.
	args, result := m.base+int(first), frame{}
	if in.flag {
		result = m.frames[m.depth]
	}
	result.stamp |= callee.L
	m.pend(&result, proxy.Out)
	if in.flag {
		m.reserve(m.base + int(c.fn.frame))
		m.frames[m.depth].entered = in
	} else {
		m.reserve(m.base + int(in.a+c.fn.frame))
		m.push(in)
	}
	m.frames[m.depth].stamp, m.frames[m.depth].cast = result.stamp, result.cast
	m.pc |= pc
	m.Step(len(c.given) / 8)
	r = m.stack[m.base:]
	copy(r[1+len(c.given):], m.stack[args:args+n])
	copy(r[1:], c.given)
	r[0] = callee
	return c.fn.entry
}

// find is List.get, wherever the value lies.
func (m *Machine) find(in *instr, r []value.Value) {
	key, container := r[in.b], r[in.c]
	if in.op == opAt {
		key, container = value.Value{N: in.k}, r[in.b]
	}
	var x value.Value
	found := key.N < uint64(container.Len())
	if found {
		x = m.ReadItem(container, int(key.N))
	}
	l := key.L | container.L | in.call.Floor
	if x.L |= l; in.op == opAt {
		r[in.a] = x
	} else {
		r[in.a], r[in.a+1] = value.Value{N: bit(found), L: l}, x
	}
}
