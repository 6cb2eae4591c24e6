package bytecode

import (
	"slices"

	"github.com/grail-lang/grail/internal/source"
)

// Add appends an instruction to the unlinked code of fn, with the moves that keep its operands near.
func (fn *Function) Add(code *source.List[Instr], meter *source.Meter, in Instr) {
	in.Fn = fn.Index
	switch {
	case max(in.A, in.B, in.C, in.D) < Near:
	case in.Op == OpMove && in.K == 0:
		// A plain move must not go through scratch. The moves of a tail call put its arguments there, if the callee
		// has more parameters than the caller.
		in.Op = OpFar
	default:
		d, far, scratch := &opcodes[in.Op], Instr{Op: OpFar, Top: in.Top, Site: in.Site, Fn: in.Fn}, fn.Scratch()
		fetch := func(kind operand, register int32) int32 {
			if kind != nearRead && kind != argument || register < Near {
				return register
			}
			far.A, far.B = scratch, register
			code.Add(meter, far)
			scratch++
			return far.A
		}
		in.A, in.B, in.C, in.D = fetch(d.a, in.A), fetch(d.b, in.B), fetch(d.c, in.C), fetch(d.d, in.D)
		if d.a == nearWrite && in.A >= Near {
			far.A, far.B, in.A = in.A, fn.Scratch(), fn.Scratch()
			code.Add(meter, in)
			in = far
		}
	}
	code.Add(meter, in)
}

// Finish gives fn its code, and links that. In the code, the operand of a jump is its distance from the next instruction.
func (fn *Function) Finish(code *source.List[Instr], meter *source.Meter) {
	n := min(len(fn.Captures), 1) // For an OpUnpack.
	first := n
	for _, in := range code.All() {
		if in.Op != OpJump {
			n++
		}
	}
	fn.Code = source.Make[Instr](meter, n)
	// landing[i] is the first instruction from i on that does anything. Every jump that is followed here goes
	// forward, or else back to an OpLoopNext.
	landing := source.Make[*Instr](meter, code.Len()+1)
	at := first
	for i, in := range code.All() {
		if in.Op != OpJump {
			fn.Code[at], landing[i] = *in, &fn.Code[at]
			at++
		}
	}
	for i := code.Len() - 1; i >= 0; i-- {
		if in := code.At(i); in.Op == OpJump {
			landing[i] = landing[i+1+int(in.C)]
		}
	}
	for i, in := range code.All() {
		meter.Work(1)
		if in.Op == OpJump {
			continue
		}
		landing[i].Next = landing[i+1]
		if in.Jumps() {
			landing[i].To = landing[i+1+int(in.C)]
		}
	}
	fn.Entry = landing[0]
	if first > 0 {
		fn.Code[0] = Instr{Op: OpUnpack, A: fn.Scratch() + ScratchRegisters, Fn: fn.Index, Next: landing[0]}
		fn.Entry = &fn.Code[0]
	}
	for in := range fn.Instructions() {
		meter.Work(1)
		fuse(in)
		if in.Next != nil {
			in.After = in.Next.Next
		}
	}
}

// fusions has, for each opcode, the fused ones that start with it.
var fusions = func() (table [OpcodeCount][]Opcode) {
	for op, d := range opcodes {
		if d.then != nil {
			table[d.first] = append(table[d.first], Opcode(op))
		}
	}
	return table
}()

// fuse merges an instruction with the next, where that saves work.
func fuse(in *Instr) {
	for _, op := range fusions[in.Op] {
		if in.precedes(opcodes[op].then) {
			in.Op = op
			return
		}
	}
}

// precedes reports whether one of the sequences of opcodes comes after in.
func (in *Instr) precedes(sequences [][]Opcode) bool {
	return slices.ContainsFunc(sequences, func(sequence []Opcode) bool {
		at := in
		for _, op := range sequence {
			at = at.Next
			if at == nil || at.Op.Plain() != op {
				return false
			}
		}
		return true
	})
}

// Link fills in what was not known of a function when it was first called. All the functions are finished.
func (p *Program) Link(meter *source.Meter) {
	for _, fn := range p.Functions {
		meter.Work(1 + len(fn.Code)/8)
		for in := range fn.Instructions() {
			if in.CallsKnown() {
				callee := p.Functions[in.C]
				in.B, in.To = callee.Frame, callee.Entry
			}
		}
	}
}
