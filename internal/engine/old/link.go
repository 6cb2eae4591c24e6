package old

import (
	"slices"

	"github.com/grail-lang/grail/internal/source"
)

// bringNear adds an instruction, with the moves that keep its operands near.
func (b *builder) bringNear(in instr) {
	switch {
	case max(in.a, in.b, in.c, in.d) < near:
	case in.op == opMove && in.k == 0:
		// A plain move must not go through scratch. The moves of a tail call put its
		// arguments there, if the callee has more parameters than the caller.
		in.op = opFar
	default:
		d, far, scratch := &opcodes[in.op], instr{op: opFar, top: in.top, site: in.site, fn: in.fn}, b.scratch
		fetch := func(kind operand, register int32) int32 {
			if kind != nearRead && kind != argument || register < near {
				return register
			}
			far.a, far.b = scratch, register
			b.fn.code.Add(b.meter, far)
			scratch++
			return far.a
		}
		in.a, in.b, in.c, in.d = fetch(d.a, in.a), fetch(d.b, in.b), fetch(d.c, in.c), fetch(d.d, in.d)
		if d.a == nearWrite && in.a >= near {
			far.a, far.b, in.a = in.a, b.scratch, b.scratch
			b.fn.code.Add(b.meter, in)
			in = far
		}
	}
	b.fn.code.Add(b.meter, in)
}

// finish links the instructions of a function.
func (b *builder) finish() {
	code := &b.fn.code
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
		switch {
		case in.jumps():
			in.to = landing[i+1+int(in.c)]
		case in.callsKnown():
			b.known = source.Append(b.meter, b.known, in)
		}
	}
	if b.fn.entry = landing[0]; len(b.fn.captures) > 0 {
		b.fn.entry = &instr{op: opUnpack, a: b.scratch + scratchRegisters, fn: b.fn.index, next: landing[0]}
		fuse(b.fn.entry)
	}
	for _, in := range code.All() {
		b.meter.Work(1)
		fuse(in)
	}
	for in := range b.fn.instructions() {
		if in.next != nil {
			in.after = in.next.next
		}
	}
}

// fusions has, for each opcode, the fused ones that start with it.
var fusions = func() (table [opcodeCount][]opcode) {
	for op, d := range opcodes {
		if d.then != nil {
			table[d.first] = append(table[d.first], opcode(op))
		}
	}
	return table
}()

// fuse merges an instruction with the next, where that saves work.
func fuse(in *instr) {
	for _, op := range fusions[in.op] {
		if in.precedes(opcodes[op].then) {
			in.op = op
			return
		}
	}
	// && and || leave a constant and then branch on it.
	if next := in.next; in.op == opScalar && next != nil && next.op == opJumpFalse && next.a == in.a {
		if in.next = next.next; in.k == 0 {
			in.next = next.to
		}
	}
}

// precedes reports whether one of the sequences of opcodes comes after in.
func (in *instr) precedes(sequences [][]opcode) bool {
	return slices.ContainsFunc(sequences, func(sequence []opcode) bool {
		at := in
		for _, op := range sequence {
			if at = at.next; at == nil || at.op.plain() != op {
				return false
			}
		}
		return true
	})
}

// link fills in what was not known of a function when it was first called.
func (c *compiler) link() {
	for _, in := range c.known {
		fn := c.functions[in.c]
		in.b, in.to = fn.frame, fn.entry
	}
	c.constants, c.Checks = c.literals.Slice(c.meter), c.checks.Slice(c.meter)
	c.casts.Seal()
	c.share()
}
