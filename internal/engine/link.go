package engine

import (
	"math/bits"

	"github.com/grail-lang/grail/internal/source"
)

// operands says which of the fields of an instruction are registers that have to
// be near: those that it reads, and whether it writes a.
func operands(op opcode) (reads uint8, writes bool) {
	const a, b, c, d = 1, 2, 4, 8
	switch op {
	case opScalar, opZero, opConstant, opGlobal, opCapture:
		return 0, true
	case opMove, opAddK, opMulK, opDivK, opModK, opNot, opIsSome, opCheck, opDeref, opField:
		return b, true
	case opAdd, opSub, opMul, opDiv, opMod, opAddFloat, opSubFloat, opMulFloat, opDivFloat,
		opLess, opLessEqual, opEqual, opLessFloat, opLessEqualFloat, opEqualText:
		return b | c, true
	case opShallow:
		return b | c | d, true
	case opJumpFalse, opJumpLessK, opJumpGreaterK, opJumpEqualK, opJumpNotEqualK, opJumpNotText, opReturn, opHalt:
		return a, false
	case opJumpLess, opJumpLessEqual, opJumpEqual, opJumpNotEqual, opAssign:
		return a | b, false
	case opEnter, opAgain:
		return b, false
	}
	return 0, false
}

// bringNear adds an instruction, with the moves that keep its operands near.
func (b *builder) bringNear(in instr) {
	switch {
	case max(in.a, in.b, in.c, in.d) < near:
	case in.op == opMove && in.k == 0:
		// A plain move must not go through scratch. The moves of a tail call put its
		// arguments there, if the callee has more parameters than the caller.
		in.op = opFar
	default:
		far := instr{op: opFar, top: in.top, site: in.site, fn: in.fn}
		reads, writes := operands(in.op)
		for i, register := range [...]*int32{&in.a, &in.b, &in.c, &in.d} {
			if reads&(1<<i) != 0 && *register >= near {
				far.a, far.b = b.scratch+int32(bits.OnesCount8(reads&(1<<i-1))), *register
				*register = far.a
				b.body.Add(b.meter, far)
			}
		}
		if writes && in.a >= near {
			far.a, far.b, in.a = in.a, b.scratch, b.scratch
			b.body.Add(b.meter, in)
			in = far
		}
	}
	b.body.Add(b.meter, in)
}

// finish links the instructions of a function.
func (b *builder) finish() {
	code := &b.body
	// landing[i] is the first instruction from i on that does anything. Every jump
	// that is followed here goes forward, or else back to an opLoopNext.
	landing := source.Make[*instr](b.meter, code.Len()+1)
	for i, in := range code.All() {
		landing[i] = in
	}
	for i := code.Len() - 1; i >= 0; i-- {
		if in := code.At(i); in.op == opJump {
			landing[i] = landing[i+1+int(in.c)]
		}
	}
	for i, in := range code.All() {
		b.meter.Work(1)
		in.next = landing[i+1]
		switch op := in.op; {
		case opJumpFalse <= op && op <= opEnter, op == opAgain, op == opLoopNext, op == opLoopStep:
			in.to = landing[i+1+int(in.c)]
		case op == opCallKnown, op == opTailKnown:
			b.known = source.Append(b.meter, b.known, in)
		}
	}
	if b.fn.entry = landing[0]; len(b.fn.captures) > 0 {
		b.fn.entry = &instr{op: opUnpack, a: b.scratch + scratchRegisters, fn: b.fn, next: landing[0]}
		fuse(b.fn.entry)
	}
	for _, in := range code.All() {
		b.meter.Work(1)
		fuse(in)
	}
}

// fuse merges an instruction with the next, where that saves work.
func fuse(in *instr) {
	switch next := in.next; {
	case next == nil:
	case in.op == opAddK && next.op == opCallKnown:
		in.op = opAddKThenCall
	case in.op == opMove && (next.op == opCall || next.op == opMove && next.next.op == opCall):
		in.op = opMovesThenCall
	case in.op == opUnpack && next.op == opDeref:
		in.op = opUnpackThenDeref
	case in.op == opMove && next.op == opMove:
		in.op = opMoveThenMove
	case in.op == opAdd && next.op == opReturn:
		in.op = opAddThenReturn
	case in.op == opAdd && (next.op == opAssign || next.op == opCheck && next.next.op == opAssign):
		in.op = opAddThenAssign
	case in.op == opScalar && next.op == opJumpFalse && next.a == in.a: // as && and || leave them
		if in.next = next.next; in.k == 0 {
			in.next = next.to
		}
	}
}

// link fills in what was not known of a function when it was first called.
func (c *compiler) link() {
	for _, in := range c.known {
		fn := c.functions[in.c]
		in.b, in.to = fn.frame, fn.entry
	}
	c.constants, c.Checks = c.literals.Slice(c.meter), c.checks.Slice(c.meter)
	c.casts.Seal()
}
