package bytecode

import (
	"iter"
	"math/bits"
)

// An operand says what one of the fields a, b, c and d of an instruction is.
type operand uint8

const (
	unused operand = iota

	// The interpreter reaches these registers through a byte, with no bounds check. So they
	// have to be near, and linking brings them there.
	nearRead
	nearWrite
	argument // read if the instruction's call has that many arguments
	// These are written, and are near from the start.
	parameter
	answerPair
	readPair // but this is read
	unpackedPair

	// These may be any register of the frame.
	farRead
	farWrite
	farUpdate    // read and written
	optionalRead // or negative, for none

	// These are the first of several registers.
	knownWindow  // a call's closure, then its arguments. The result replaces them all
	ownWindow    // the same for a tail call, so it is 0
	callWindow   // a closure, and argument b at that distance. The result replaces them all
	emptyWindow  // room for a closure and an argument. The result replaces both
	stageWindow  // the same, but the arguments may have to stay; the register below says so
	argumentSpan // k arguments
	fieldSpan    // c fields, or parts
	updateSpan   // a record, then the new fields of update c
	loopWindow   // a loop's registers

	// These are places in the program's tables.
	constantIndex
	functionIndex
	closureIndex // a function, whose free variables the instruction may read
	castIndex
	pcCheckIndex
	updateIndex
	loopIndex
	siteIndex
	globalIndex  // a register of the main function
	captureIndex // a free variable

	distance  // from the next instruction to the one that is jumped to
	frameSize // that of function c, once it is linked
	number
)

func (o operand) isNear() bool     { return nearRead <= o && o <= unpackedPair }
func (o operand) isRegister() bool { return nearRead <= o && o <= loopWindow }

// An immediate says what the field k of an instruction is.
type immediate uint8

const (
	noK immediate = iota
	anInt
	aFloat
	aDivisor    // a positive Int
	anInversion // 1 to invert the answer, or 0
	aLabel
	aMask // the tags that a projection refuses
)

// operands yields each of a, b, c and d with what it is.
func (in *Instr) operands() iter.Seq2[operand, *int32] {
	return func(yield func(operand, *int32) bool) {
		d := &opcodes[in.Op]
		_ = yield(d.a, &in.A) && yield(d.b, &in.B) && yield(d.c, &in.C) && yield(d.d, &in.D)
	}
}

// Jumps reports whether in may go to another instruction of its function than the next.
func (in *Instr) Jumps() bool { return opcodes[in.Op].c == distance }

// CallsKnown reports whether in goes to the start of function c.
func (in *Instr) CallsKnown() bool { return opcodes[in.Op].c == functionIndex }

// IdleRegisters yields those that are below the top at an instruction, but hold nothing.
func (in *Instr) IdleRegisters() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for rest := in.Idle; rest != 0 && yield(int32(in.Top)-1-int32(bits.TrailingZeros32(rest))); {
			rest &= rest - 1
		}
	}
}

// InUse returns how many of its function's registers are in use at an instruction.
func (in *Instr) InUse(fn *Function) int32 {
	if in.Top == 0 {
		return fn.Frame
	}
	return int32(in.Top)
}
