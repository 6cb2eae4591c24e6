package vm

import (
	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// slow runs the instructions, and the cases of instructions, that are rare or are
// long anyway. It returns the one to run next.
func (m *Machine) slow(in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	r, k := m.stack[m.base:], label.Label(in.K)
	switch in.Op.Plain() {
	case bytecode.OpAdd, bytecode.OpSub, bytecode.OpMul, bytecode.OpDiv, bytecode.OpMod:
		r[in.A] = m.shallow(in, lib.Args{X: &r[in.B], Y: &r[in.C], Z: &r[0]})
	case bytecode.OpAppend, bytecode.OpUnwrap:
		m.Step(1)
		r[in.A] = m.shallow(in, lib.Args{X: &r[in.B], Y: &r[in.C], Z: &r[in.D]})
	case bytecode.OpRest:
		m.Step(1)
		xs := m.Rest(r[in.B])
		xs.L |= r[in.B].L | in.Call.Floor
		r[in.A] = xs
	case bytecode.OpItemElse:
		m.Step(1)
		i, xs := r[in.B], r[in.D]
		if at := i.N + in.K; at < uint64(xs.Len()) {
			store(&r[in.A], m.ReadItem(xs, int(at)), i.L|xs.L)
			return in.To
		}
	case bytecode.OpItem:
		m.Step(1)
		m.find(in, r)
	case bytecode.OpAddK, bytecode.OpMulK:
		r[in.A] = m.shallow(in, lib.Args{X: &r[in.B], Y: &value.Value{N: in.K}, Z: &r[0]})

	case bytecode.OpCallKnown:
		m.Step(1)
		m.reserve(m.base + int(in.A+in.B))
		m.push(in)
		m.pc |= k
		return in.To
	case bytecode.OpTailKnown:
		m.Step(1)
		m.reserve(m.base + int(in.B))
		m.pc |= k
		m.frames[m.depth].entered = in
		return in.To
	case bytecode.OpAgain:
		m.Step(1)
		r[in.A] = r[in.B]
		return in.To
	case bytecode.OpCallOne:
		r[in.A], r[in.A+1] = r[in.B], r[in.C]
		return m.apply(in, r, 1, 1)
	case bytecode.OpStage, bytecode.OpCall:
		return m.apply(in, r, in.B, in.C)
	case bytecode.OpReturn:
		f := &m.frames[m.depth]
		v := r[in.A]
		v.L |= f.stamp
		r[0] = m.Cast(f.cast, v)
		m.depth--
		m.pc, m.base = f.pc, int(f.base)
		return f.call.Next
	case bytecode.OpTick:
		m.Step(1)
	default:
		return m.slowWithoutStep(in, r)
	}
	return in.Next
}

// begin is called before an instruction does anything that could stop the run.
func (m *Machine) begin(in *bytecode.Instr) {
	m.at = in
	m.Begin()
}

// slowWithoutStep is the part of slow for instructions that have no step of their own. They take
// several times as long as those in the interpreter's loop, so a few make a step.
func (m *Machine) slowWithoutStep(in *bytecode.Instr, r []value.Value) *bytecode.Instr {
	m.slowCount++
	if m.slowCount%4 == 0 {
		m.Step(1)
	}
	p, k := m.program, label.Label(in.K)
	switch in.Op {
	case bytecode.OpFar:
		r[in.A] = r[in.B]
	case bytecode.OpRaise:
		m.pc |= k
	case bytecode.OpPend:
		m.pend(&m.frames[m.depth], value.CastID(in.C))
	case bytecode.OpCheck, bytecode.OpCast:
		r[in.A] = m.Cast(value.CastID(in.C), r[in.B])
	case bytecode.OpCheckPC:
		if in.A >= 0 {
			k |= r[in.A].L
		}
		p.PCChecks[in.C].ApplyPC(m.pc | k)

	case bytecode.OpFill:
		m.fill(r[in.A].P.(*bytecode.Closure), r)
	case bytecode.OpDeref:
		ref := r[in.B]
		v := m.Cast(m.Node(ref.Pending()).Out, ref.P.(*cell).content)
		v.L |= ref.L | k
		r[in.A] = v
	case bytecode.OpAssign:
		ref := r[in.A]
		c := ref.P.(*cell)
		m.checkNSU(in, m.pc|ref.L|k, c.label)
		c.content = m.Cast(m.Node(ref.Pending()).In, r[in.B])

	case bytecode.OpField:
		v := m.Field(r[in.B], int(in.C))
		v.L |= r[in.B].L | k
		r[in.A] = v
	case bytecode.OpReadAll:
		if !r[in.A].HasNoCasts() {
			for range m.Items(r[in.A]) {
			}
		}
	case bytecode.OpList:
		r[in.A] = m.NewList(int(in.B))
	case bytecode.OpPush:
		r[in.A] = m.Push(r[in.A], r[in.B])
	case bytecode.OpLoopNext, bytecode.OpLoopStep, bytecode.OpLoopKeep, bytecode.OpLoopSift, bytecode.OpLoopDecide:
		return m.turn(in, (*[bytecode.LoopSize]value.Value)(r[in.A:]), &p.Loops[in.B])
	default: // The interpreter's loop and slow have the other opcodes, so a new one need not be here.
		noCase(in.Op)
	}
	return in.Next
}

// noCase reports an opcode that no part of the machine has a case for.
func noCase(op bytecode.Opcode) { panic("vm: no case for " + op.String()) }

func (m *Machine) shallow(in *bytecode.Instr, args lib.Args) value.Value {
	level := in.Call.Level(args)
	v := in.Call.Func.Run(&m.Runtime, in.Call, args)
	v.L |= level
	return v
}

// checkNSU is the no-sensitive-upgrade check, if the instruction has one.
func (m *Machine) checkNSU(in *bytecode.Instr, pc, cell label.Label) {
	if in.C != 0 && !pc.FlowsTo(cell) {
		panic(source.Blamed(label.Failure{Blame: label.Blame(in.C), From: pc, To: cell}, true))
	}
}

// newClosure returns a closure of fn, and room for n values of its own.
func (m *Machine) newClosure(fn *bytecode.Function, n int) (*bytecode.Closure, []value.Value) {
	m.Charge(bytecode.ClosureSize + int64(n)*value.Size)
	c, values := value.WithValues[bytecode.Closure](n)
	c.Fn = fn
	return c, values
}

// extend returns c with n more arguments, and those for the caller to fill.
func (m *Machine) extend(c *bytecode.Closure, n int) (*bytecode.Closure, []value.Value) {
	next, given := m.newClosure(c.Fn, len(c.Given)+n)
	next.Takes, next.Free, next.Given = c.Takes-uint8(n), c.Free, given
	return next, given[copy(given, c.Given):]
}

func (m *Machine) fill(c *bytecode.Closure, r []value.Value) {
	for i, from := range c.Fn.Captures {
		if from.InRegister {
			put(&c.Free[i], &r[from.Index], 0)
		} else {
			c.Free[i] = r[0].P.(*bytecode.Closure).Free[from.Index]
		}
	}
}

// push starts the frame of a call.
func (m *Machine) push(in *bytecode.Instr) {
	m.deepen()
	m.depth++
	m.frames[m.depth] = frame{pc: m.pc, base: int32(m.base), call: in}
	m.base += int(in.A)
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
func (m *Machine) apply(in *bytecode.Instr, r []value.Value, argument, of int32) *bytecode.Instr {
	m.Step(1)
	callee, first, n := r[in.A], in.A+argument, 1
	if of > 1 && r[in.A-1].N != 0 {
		first, n = in.A+1, int(of)
	}
	c, proxy := callee.P.(*bytecode.Closure), m.Node(callee.Pending())
	pc := m.pc | callee.L | label.Label(in.K)
	pc = proxy.Check.ApplyPC(pc)
	r[first] = m.Cast(proxy.In, r[first])

	if len(c.Given)+n < int(c.Fn.Arity) {
		next, given := m.extend(c, 1)
		given[0] = r[first]
		partial := m.Cast(proxy.Out, value.Value{P: next})
		partial.L |= callee.L
		r[in.A] = partial
		return in.Next
	}

	// A census has to find each frame as its instruction left it, so what may charge for
	// memory comes before the new frame does.
	args, result := m.base+int(first), frame{}
	if in.Flag {
		result = m.frames[m.depth]
	}
	result.stamp |= callee.L
	m.pend(&result, proxy.Out)
	if in.Flag {
		m.reserve(m.base + int(c.Fn.Frame))
		m.frames[m.depth].entered = in
	} else {
		m.reserve(m.base + int(in.A+c.Fn.Frame))
		m.push(in)
	}
	m.frames[m.depth].stamp, m.frames[m.depth].cast = result.stamp, result.cast
	m.pc |= pc
	m.Step(len(c.Given) / 8)
	r = m.stack[m.base:]
	copy(r[1+len(c.Given):], m.stack[args:args+n])
	copy(r[1:], c.Given)
	r[0] = callee
	return c.Fn.Entry
}

// find is List.get, wherever the value lies.
func (m *Machine) find(in *bytecode.Instr, r []value.Value) {
	key, container := r[in.B], r[in.C]
	var x value.Value
	found := key.N < uint64(container.Len())
	if found {
		x = m.ReadItem(container, int(key.N))
	}
	l := key.L | container.L | in.Call.Floor
	x.L |= l
	r[in.A], r[in.A+1] = value.Value{N: bit(found), L: l}, x
}
