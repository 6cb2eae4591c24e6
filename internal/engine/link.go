package engine

import "slices"

// operands says which of the fields of an instruction are registers that have to
// be near: those that it reads, and whether it writes a.
func operands(in *instr) (reads []*int32, writes bool) {
	switch in.op {
	case opScalar, opZero, opConstant, opGlobal, opCapture:
		return nil, true
	case opMove, opAddK, opMulK, opDivK, opModK, opNot, opIsSome, opCheck, opDeref, opField:
		return []*int32{&in.b}, true
	case opAdd, opSub, opMul, opDiv, opMod, opAddFloat, opSubFloat, opMulFloat, opDivFloat,
		opLess, opLessEqual, opEqual, opLessFloat, opLessEqualFloat, opEqualText:
		return []*int32{&in.b, &in.c}, true
	case opShallow:
		return []*int32{&in.b, &in.c, &in.d}, true
	case opJumpFalse, opJumpLessK, opJumpGreaterK, opJumpEqualK, opJumpNotEqualK, opJumpNotText, opReturn, opHalt:
		return []*int32{&in.a}, false
	case opJumpLess, opJumpLessEqual, opJumpEqual, opJumpNotEqual, opAssign:
		return []*int32{&in.a, &in.b}, false
	case opEnter, opAgain:
		return []*int32{&in.b}, false
	}
	return nil, false
}

// bringNear appends an instruction, with the moves that keep its operands near.
func bringNear(body []instr, in instr, scratch int32) []instr {
	if max(in.a, in.b, in.c, in.d) < near {
		return append(body, in)
	}
	// A plain move must not go through scratch. The moves of a tail call put its
	// arguments there, if the callee has more parameters than the caller.
	if in.op == opMove && in.k == 0 {
		in.op = opFar
		return append(body, in)
	}
	far := instr{op: opFar, site: in.site, fn: in.fn}
	reads, writes := operands(&in)
	for i, register := range reads {
		if *register >= near {
			far.a, far.b = scratch+int32(i), *register
			body, *register = append(body, far), far.a
		}
	}
	if !writes || in.a < near {
		return append(body, in)
	}
	far.a, far.b, in.a = in.a, scratch, scratch
	return append(body, in, far)
}

// finish links the instructions of a function.
func (b *builder) finish() {
	var entry []instr
	if len(b.fn.captures) > 0 {
		entry = []instr{{op: opUnpack, a: b.scratch + scratchRegisters, fn: b.fn}}
	}
	code := slices.Concat(entry, b.body)
	// landing[i] is the first instruction from i on that does anything. Every jump
	// that is followed here goes forward, or else back to an opLoopNext.
	landing := make([]*instr, len(code)+1)
	for i := range code {
		landing[i] = &code[i]
	}
	for i := len(code) - 1; i >= 0; i-- {
		if code[i].op == opJump {
			landing[i] = landing[i+1+int(code[i].c)]
		}
	}
	for i := range code {
		in := &code[i]
		in.next = landing[i+1]
		switch op := in.op; {
		case opJumpFalse <= op && op <= opEnter, op == opAgain, op == opLoopNext, op == opLoopStep:
			in.to = landing[i+1+int(in.c)]
		case op == opCallKnown, op == opTailKnown:
			b.known = append(b.known, in)
		}
	}
	for i := range code {
		fuse(&code[i])
	}
	b.fn.entry = landing[0]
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
	c.casts.Seal()
}
