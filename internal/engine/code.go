// Package engine runs cast-calculus terms fast: it compiles them for a register
// machine and interprets that. Package eval defines what it must compute, and
// docs/internals.md explains how it does so.
package engine

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Program is compiled code. It is immutable.
type Program struct {
	// Checks lists the places where a label check can fail.
	Checks []Check

	functions []*function
	main      *function
	casts     *value.Table
	constants []value.Value
	loops     []loop
	pcChecks  []value.Check
	records   [][]field // the fields of each record that is built or updated
}

// A field says where a field of a new record comes from.
type field struct {
	// register holds its value, and is counted from the first that the instruction
	// reads. In an update, 0 is the old record and stands for its field.
	register int32
	kind     types.Kind
}

// A Check is a run-time check of a value's label, or of the PC.
type Check struct {
	Site label.Blame
	PC   bool
}

// A function is a run of nested λs, compiled to take all their arguments at once.
// Register 0 holds its closure and then its result. The arguments follow.
type function struct {
	name     string
	index    int32
	arity    int32
	entry    *instr
	frame    int32   // the number of registers
	captures []place // where the function that makes its closure finds each free variable
	closed   bool    // whether it is known to capture nothing
}

type loop struct {
	*lib.Loop
	answer types.Kind
	// The parts of the labels that the types give.
	pc, verdict, result label.Label
}

// The registers of a loop, counted from its first.
const (
	loopList   = iota
	loopCount  // N counts the items read; L gathers the result's label
	loopBounds // N is the length; L is the PC to restore
	loopCursor
	loopState
	loopRaw  // the item as it was read
	loopItem // the item, stamped
	loopAnswer
	loopSize
)

// An instr is one instruction. Unless its opcode says otherwise, a is the
// register that it writes, b, c and d are those that it reads, and k is a number
// or a label. Instructions are linked, which spares the interpreter an index and
// its bounds check, and makes an unconditional jump free.
type instr struct {
	op opcode
	// flag is set on a branch in tail position whose condition's label has to
	// raise the PC and stamp the function's result, and on a tail call. A few
	// opcodes give it a meaning of their own.
	flag bool
	// top is the number of registers in use, or 0 if that is too many to say.
	top        uint16
	a, b, c, d int32
	site       label.Blame
	k          uint64
	next       *instr
	to         *instr // where a conditional jump or a known call goes
	call       *lib.Call
	fn         *function // the one that it is in
}

// near is how many of a function's registers the interpreter reaches without a
// bounds check. An instruction on any other goes through scratch registers.
const near = 256

// shortText is the longest string that is compared free of charge.
const shortText = 64

type opcode uint8

const (
	opMove     opcode = iota // and join k
	opScalar                 // k
	opZero                   //
	opConstant               // constants[b]
	opGlobal                 // register b of the main function
	opCapture                // free variable b
	opUnpack                 // the first free variables, from a on
	opFar                    // opMove, between any registers

	// On a result that does not fit, these go on as their call, so that the library
	// reports it.
	opAdd
	opSub
	opMul
	opDiv
	opMod
	opAddK
	opMulK
	opDivK // k is positive
	opModK // k is positive

	opAddFloat
	opSubFloat
	opMulFloat
	opDivFloat
	opLess
	opLessEqual
	opEqual // inverted if k is 1
	opLessFloat
	opLessEqualFloat
	opEqualText // inverted if k is 1
	opNot
	opIsSome

	// The conditional jumps read a, and b or k. Until linking, c is the distance.
	opJump // removed by linking
	opJumpFalse
	opJumpLess
	opJumpLessEqual
	opJumpEqual
	opJumpNotEqual
	opJumpLessK
	opJumpGreaterK
	opJumpEqualK
	opJumpNotEqualK
	opJumpNotText // if a is not constants[b], which is short, or if it is and k is 1

	opEnter // if⋆: save the PC and b's label in a, raise the PC by that and k, and jump if b is false
	opLeave // restore the PC from b, and stamp a
	opRaise // raise the PC by k
	opStamp // add k to the stamp on the function's result
	opPend  // add cast c to what waits on the function's result
	opCheck // cast c, a projection that refuses k
	opCast  // cast c

	// A call's window of registers starts at a. It raises the PC by k.
	opCallKnown // functions[c], whose frame size is b
	opTailKnown // likewise, with the arguments already in place
	opAgain     // the current function: move b to a, and jump
	opStage     // apply the closure in a to argument b of c, unless it takes all c
	opCall      // apply the closure in a to its last argument, or to all c
	opCheckPC   // pcChecks[c], on the PC raised by k and, unless a is negative, by a's label
	opReturn    // a
	opHalt      // a
	opTick      // charge for the instructions since the last call

	// Those that put one value in an object have flag set if it is a scalar. A call
	// says the same of its argument in d, since a partial application keeps that.
	opClosure // functions[b], with its free variables if flag is set
	opFill    // give a its free variables
	opRef     // a cell at k, made under the PC check of site c unless that is 0
	opDeref   // and join k
	opAssign  // b to the cell in a, checking as opRef does the PC raised by k
	opField   // field c of b, and join k
	opRecord  // records[c], with registers counted from b
	opWith    // records[c], with registers counted from the record in b
	opList    // with room for b items
	opPush    // b onto a
	opSome    //
	opShallow // the call, on b, c and d
	opInput   // the call, which has no arguments and goes to the host
	opPrim    // the call, on k registers from b on

	// A loop's registers start at a, and it is loops[b].
	opLoopStart // and if flag is set, pin the map that is its state
	opLoopNext  // jump if there is no item; join k to it; keep it as read too if flag is set
	opLoopStep  // jump unless the answer ends the loop
	opLoopEnd   // the result goes to a

	// Linking makes these from an instruction and the kind that follows it, to save
	// a dispatch on the commonest paths of calls.
	opMoveThenMove
	opMovesThenCall
	opUnpackThenDeref
	opAddThenAssign // with a check between them, or none
	opAddKThenCall
	opAddThenReturn
)
