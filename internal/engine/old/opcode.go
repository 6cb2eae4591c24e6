package old

// An opcode says what an instruction does. The table in this file is all that the
// linker, the disassembler and the verifier know of it. To add one, give it a row there
// and a case in [Machine.run] or [Machine.slow].
type opcode uint8

const (
	opMove opcode = iota
	opScalar
	opConstant
	opGlobal
	opCapture
	opUnpack
	opFar

	opAdd
	opSub
	opMul
	opDiv
	opMod
	opAddK
	opMulK
	opDivK
	opModK
	opAddFloat
	opSubFloat
	opMulFloat
	opDivFloat
	opAddFloatK
	opMulFloatK
	opDivFloatK
	opMulAddFloat
	opMulSubFloat
	opMulAddFloatK
	opToFloat
	opMin
	opMax
	opLength
	opSqrt
	opLess
	opLessEqual
	opEqual
	opLessFloat
	opLessEqualFloat
	opEqualText
	opNot
	opIsSome

	opJump
	opJumpFalse
	opJumpTrue
	opJumpLess
	opJumpLessEqual
	opJumpEqual
	opJumpNotEqual
	opJumpLessK
	opJumpGreaterK
	opJumpEqualK
	opJumpNotEqualK
	opJumpNotText
	opJumpNotLessFloat
	opJumpNotLessEqualFloat
	opJumpLessFloat
	opJumpLessEqualFloat
	opJumpBelowFloatK
	opJumpAboveFloatK
	opJumpSameText
	opJumpLength

	opEnter
	opLeave
	opRaise
	opStamp
	opPend
	opCheck
	opCast
	opCheckPC

	opCallKnown
	opTailKnown
	opAgain
	opStage
	opCall
	opCallOne
	opReturn
	opHalt
	opTick

	opClosure
	opFill
	opPartial
	opRef
	opDeref
	opAssign
	opField
	opRecord
	opWith
	opList
	opPush
	opSome
	opAppend
	opPrepend
	opReadAll
	opRest
	opJoin
	opAt
	opItemElse
	opEntryElse
	opEntryOr
	opItem
	opEntry
	opTry
	opChoose
	opUnwrap
	opPin
	opGive
	opOverwrite
	opErase
	opShallow
	opInput
	opPrim

	opLoopStart
	opFoldStart
	opLoopNext
	opLoopStep
	opLoopKeep
	opLoopSift
	opLoopDecide
	opLoopEnd

	opMovesThenCall
	opMoveThenMove
	opUnpackThenDeref
	opAddThenAssign
	opAddKThenCall
	opAddThenReturn
	opItemThenBranch

	opcodeCount
)

// A description is one opcode's row in the table.
type description struct {
	name       string
	a, b, c, d operand
	k          immediate
	// flag says what the instruction's flag means, if it may be set.
	flag   string
	traits trait
	// For a loop's instructions, these say which of its registers they read and write.
	reads, writes []int32

	// A fused opcode does what first does, and then goes straight on to the instructions
	// after it, which saves their dispatch. Linking puts it in place of first wherever
	// one of the sequences in then follows. It has the operands of first.
	first opcode
	then  [][]opcode
}

// A trait is a fact about an opcode. Traits are or-ed together.
type trait uint8

const (
	ends      trait = 1 << iota // it never goes on to the next instruction
	steps                       // it takes a step
	allocates                   // it may charge for memory, and so take a census
	calls                       // it has a library call, which it makes or falls back on
)

// raising is the flag of a branch in tail position, whose condition's label raises the PC
// and stamps the function's result.
const raising = "raising"

// arithmetic describes an operator of the library. If its result does not fit, the
// instruction makes its call, so that the library reports that.
func arithmetic(name string, right operand, k immediate) description {
	return description{name: name, a: nearWrite, b: nearRead, c: right, k: k, traits: calls}
}

// branch describes a jump that is taken if a comparison of a with b or k holds.
func branch(name string, b operand, k immediate) description {
	return description{name: name, a: nearRead, b: b, c: distance, k: k, flag: raising}
}

func fused(name string, first opcode, then ...[]opcode) description {
	return description{name: name, first: first, then: then}
}

var opcodes = withFused([opcodeCount]description{
	opMove:     {name: "move", a: nearWrite, b: nearRead, k: aLabel}, // and join k
	opScalar:   {name: "scalar", a: nearWrite, k: anInt},             // k has a Bool's or a Float's bits too
	opConstant: {name: "constant", a: nearWrite, b: constantIndex},
	opGlobal:   {name: "global", a: nearWrite, b: globalIndex},
	opCapture:  {name: "capture", a: nearWrite, b: captureIndex},
	opUnpack:   {name: "unpack", a: unpackedPair}, // the first free variables
	opFar:      {name: "far", a: farWrite, b: farRead},

	opAdd:            arithmetic("add", nearRead, noK),
	opSub:            arithmetic("sub", nearRead, noK),
	opMul:            arithmetic("mul", nearRead, noK),
	opDiv:            arithmetic("div", nearRead, noK),
	opMod:            arithmetic("mod", nearRead, noK),
	opAddK:           arithmetic("add.k", unused, anInt),
	opMulK:           arithmetic("mul.k", unused, anInt),
	opDivK:           arithmetic("div.k", unused, aDivisor),
	opModK:           arithmetic("mod.k", unused, aDivisor),
	opAddFloat:       arithmetic("add.float", nearRead, noK),
	opSubFloat:       arithmetic("sub.float", nearRead, noK),
	opMulFloat:       arithmetic("mul.float", nearRead, noK),
	opDivFloat:       arithmetic("div.float", nearRead, noK),
	opAddFloatK:      arithmetic("add.float.k", unused, aFloat),
	opMulFloatK:      arithmetic("mul.float.k", unused, aFloat),
	opDivFloatK:      arithmetic("div.float.k", unused, aFloat),
	opMulAddFloat:    {name: "mul-add.float", a: nearWrite, b: nearRead, c: nearRead, d: nearRead, k: anInversion}, // d + b × c, or d - b × c
	opMulSubFloat:    {name: "mul-sub.float", a: nearWrite, b: nearRead, c: nearRead, d: nearRead},                 // b × c - d
	opMulAddFloatK:   {name: "mul-add.float.k", a: nearWrite, b: nearRead, d: nearRead, k: aFloat},                 // b × k + d
	opToFloat:        arithmetic("to-float", unused, noK),
	opMin:            arithmetic("min", nearRead, noK),
	opMax:            arithmetic("max", nearRead, noK),
	opLength:         arithmetic("length", unused, noK),
	opSqrt:           arithmetic("sqrt", unused, noK),
	opLess:           arithmetic("less", nearRead, noK),
	opLessEqual:      arithmetic("less-equal", nearRead, noK),
	opEqual:          arithmetic("equal", nearRead, anInversion),
	opLessFloat:      arithmetic("less.float", nearRead, noK),
	opLessEqualFloat: arithmetic("less-equal.float", nearRead, noK),
	opEqualText:      arithmetic("equal.text", nearRead, anInversion),
	opNot:            arithmetic("not", unused, noK),
	opIsSome:         arithmetic("is-some", unused, noK),

	opJump:                  {name: "jump", c: distance, traits: ends}, // linking goes around it, so it never runs
	opJumpFalse:             branch("if-false", unused, noK),
	opJumpTrue:              {name: "if-true", a: nearRead, c: distance},
	opJumpLessFloat:         {name: "if-less.float", a: nearRead, b: nearRead, c: distance},
	opJumpLessEqualFloat:    {name: "if-less-equal.float", a: nearRead, b: nearRead, c: distance},
	opJumpLess:              branch("if-less", nearRead, noK),
	opJumpLessEqual:         branch("if-less-equal", nearRead, noK),
	opJumpEqual:             branch("if-equal", nearRead, noK),
	opJumpNotEqual:          branch("if-not-equal", nearRead, noK),
	opJumpLessK:             branch("if-less.k", unused, anInt),
	opJumpGreaterK:          branch("if-greater.k", unused, anInt),
	opJumpEqualK:            branch("if-equal.k", unused, anInt),
	opJumpNotEqualK:         branch("if-not-equal.k", unused, anInt),
	opJumpNotText:           branch("if-not-text", constantIndex, anInversion), // the constant is short
	opJumpNotLessFloat:      branch("if-not-less.float", nearRead, noK),
	opJumpNotLessEqualFloat: branch("if-not-less-equal.float", nearRead, noK),
	// If d is 1, these two jump unless the comparison holds.
	opJumpBelowFloatK: {name: "if-below.float.k", a: nearRead, c: distance, d: number, k: aFloat},
	opJumpAboveFloatK: {name: "if-above.float.k", a: nearRead, c: distance, d: number, k: aFloat},
	opJumpSameText:    {name: "if-same-text", a: nearRead, b: nearRead, c: distance, k: anInversion},
	opJumpLength:      {name: "if-length", a: nearRead, b: number, c: distance, d: number, k: anInversion}, // is from b to d

	// if⋆: save the PC and b's label in a, raise the PC by that and k, and jump if b is false.
	opEnter: {name: "enter", a: farWrite, b: nearRead, c: distance, k: aLabel},
	opLeave: {name: "leave", a: farUpdate, b: farRead},                          // restore the PC from b, and stamp a
	opRaise: {name: "raise", k: aLabel},                                         // the PC
	opStamp: {name: "stamp", k: aLabel},                                         // the function's result
	opPend:  {name: "pend", c: castIndex, traits: allocates},                    // make a cast wait on the function's result
	opCheck: {name: "check", a: nearWrite, b: nearRead, c: castIndex, k: aMask}, // a cast that only projects
	opCast:  {name: "cast", a: farWrite, b: farRead, c: castIndex, traits: allocates},
	// Check the PC, raised by k and by the label of a.
	opCheckPC: {name: "check-pc", a: optionalRead, c: pcCheckIndex, k: aLabel},

	// Each call raises the PC by k.
	opCallKnown: {name: "call.known", a: knownWindow, b: frameSize, c: functionIndex, k: aLabel, traits: steps},
	opTailKnown: {name: "tail.known", a: ownWindow, b: frameSize, c: functionIndex, k: aLabel, traits: steps | ends},
	// The current function again: move b to a, and jump to its start.
	opAgain: {name: "again", a: parameter, b: nearRead, c: distance, traits: steps | ends},
	// These apply the closure in a to argument b of c. If the
	// closure takes just c arguments, opStage does nothing, and opCall passes them all.
	opStage: {name: "stage", a: stageWindow, b: number, c: number, k: aLabel, traits: allocates},
	opCall:  {name: "call", a: callWindow, b: number, c: number, k: aLabel, flag: "tail", traits: allocates},
	// Apply b to c, in the window at a.
	opCallOne: {name: "call.one", a: emptyWindow, b: nearRead, c: nearRead, k: aLabel, flag: "tail", traits: allocates},
	opReturn:  {name: "return", a: nearRead, traits: ends | allocates},
	opHalt:    {name: "halt", a: nearRead, traits: ends | allocates},
	opTick:    {name: "tick", traits: steps}, // pay for the instructions since the last step

	opClosure: {name: "closure", a: farWrite, b: closureIndex, flag: "filled", traits: allocates},
	opFill:    {name: "fill", a: farUpdate, b: closureIndex},                                      // give a closure its free variables
	opPartial: {name: "partial", a: farWrite, b: fieldSpan, c: number, traits: steps | allocates}, // a closure, and too few arguments
	// These make the no-sensitive-upgrade check of site c, unless that is 0. A new cell is
	// labelled k. An assignment raises the PC by k for its check.
	opRef:     {name: "ref", a: farWrite, b: farRead, c: siteIndex, k: aLabel, traits: allocates},
	opAssign:  {name: "assign", a: nearRead, b: nearRead, c: siteIndex, k: aLabel, traits: allocates},
	opDeref:   {name: "deref", a: nearWrite, b: nearRead, k: aLabel, traits: allocates},            // and join k
	opField:   {name: "field", a: nearWrite, b: nearRead, c: number, k: aLabel, traits: allocates}, // and join k
	opRecord:  {name: "record", a: farWrite, b: fieldSpan, c: number, traits: allocates},
	opWith:    {name: "with", a: farWrite, b: updateSpan, c: updateIndex, traits: allocates},
	opList:    {name: "list", a: farWrite, b: number, traits: allocates}, // with room for b items
	opPush:    {name: "push", a: farUpdate, b: farRead, traits: allocates},
	opSome:    {name: "some", a: farWrite, b: farRead, traits: allocates},
	opAppend:  {name: "append", a: nearWrite, b: argument, c: argument, d: argument, k: aLabel, traits: allocates | calls}, // List.push, with k joined to the item
	opPrepend: {name: "prepend", a: nearWrite, b: nearRead, c: nearRead, traits: steps | allocates | calls},                // List.concat [b] c
	opReadAll: {name: "read-all", a: nearRead, traits: allocates},                                                          // apply the casts that wait on a list's items
	opJoin:    {name: "join", a: farWrite, b: fieldSpan, c: number, k: anInt, traits: steps | allocates},                   // Strings, and Ints where k has a bit
	opAt:      {name: "at", a: nearWrite, b: nearRead, k: anInt, traits: allocates | calls},                                // item k, which is there
	opRest:    {name: "rest", a: nearWrite, b: nearRead, traits: allocates | calls},                                        // List.drop 1
	opEntryOr: {name: "entry-or", a: nearWrite, b: nearRead, d: nearRead, k: anInt, traits: allocates | calls},             // Map.get, or else the scalar k
	// List.get, of item b + k in the list d. It jumps if that is there. With the flag, b is the list too, and stands for its length.
	opItemElse:  {name: "item-else", a: nearWrite, b: nearRead, c: distance, d: nearRead, k: anInt, flag: "from the end", traits: allocates | calls},
	opEntryElse: {name: "entry-else", a: nearWrite, b: nearRead, c: distance, d: nearRead, traits: allocates | calls}, // the same for Map.get
	// List.get and Map.get, with no option: a says whether there is a value, and the register after has that.
	opItem:      {name: "item", a: answerPair, b: nearRead, c: nearRead, traits: allocates | calls},
	opEntry:     {name: "entry", a: answerPair, b: nearRead, d: nearRead, traits: allocates | calls},
	opTry:       {name: "try", a: answerPair, b: argument, c: argument, d: argument, traits: steps | allocates | calls}, // any other function that gives an option
	opChoose:    {name: "choose", a: nearWrite, b: readPair, c: nearRead, k: aLabel},                                    // the value, or else c; and join k
	opUnwrap:    {name: "unwrap", a: nearWrite, b: argument, c: argument, d: argument, traits: allocates | calls},
	opPin:       {name: "pin", a: nearRead},                                                                                             // a map that may now be seen from two places
	opGive:      {name: "give", a: farRead},                                                                                             // a map, to the next fold that starts with it
	opOverwrite: {name: "overwrite", a: nearWrite, b: argument, c: argument, d: argument, k: aLabel, traits: steps | allocates | calls}, // Map.set on one that cannot
	opErase:     {name: "erase", a: nearWrite, b: argument, c: argument, traits: steps | allocates | calls},                             // the same for Map.remove
	// Calls of the library or the host: one with nothing to force, an input, and any other.
	opShallow: {name: "shallow", a: nearWrite, b: argument, c: argument, d: argument, traits: steps | allocates | calls},
	opInput:   {name: "input", a: farWrite, traits: allocates | calls},
	opPrim:    {name: "prim", a: farWrite, b: argumentSpan, k: anInt, traits: steps | allocates | calls},

	opLoopStart: { // through the list in d, or if there is a c, through the Ints from that until d
		name: "loop.start", a: loopWindow, b: loopIndex, c: optionalRead, d: farRead, traits: allocates,
		writes: []int32{loopList, loopCount, loopBounds, loopCursor, loopState},
	},
	opFoldStart: {
		name: "fold.start", a: loopWindow, b: loopIndex, c: optionalRead, d: farRead, flag: "owning", traits: allocates,
		reads: []int32{loopState}, writes: []int32{loopList, loopCount, loopBounds, loopCursor},
	},
	opLoopNext: { // jump if there is no item, and otherwise join k to it
		name: "loop.next", a: loopWindow, b: loopIndex, c: distance, k: aLabel, flag: "raw", traits: steps | allocates,
		reads: []int32{loopList, loopCount, loopBounds, loopCursor}, writes: []int32{loopRaw, loopItem},
	},
	opLoopStep: { // jump unless the answer ends the loop
		name: "loop.step", a: loopWindow, b: loopIndex, c: distance, traits: allocates,
		reads: []int32{loopState, loopRaw, loopAnswer},
	},
	// The same for List.map, for List.filter, and for a loop that a verdict can end.
	opLoopKeep: {name: "loop.keep", a: loopWindow, b: loopIndex, c: distance, traits: allocates, reads: []int32{loopState, loopAnswer}},
	opLoopSift: {name: "loop.sift", a: loopWindow, b: loopIndex, c: distance, traits: allocates, reads: []int32{loopState, loopRaw, loopAnswer}},
	opLoopDecide: {
		name: "loop.decide", a: loopWindow, b: loopIndex, c: distance, k: anInversion, traits: allocates, // k is the verdict that goes on
		reads: []int32{loopState, loopRaw, loopAnswer},
	},
	opLoopEnd: {
		name: "loop.end", a: loopWindow, b: loopIndex, traits: allocates,
		reads: []int32{loopState, loopCount, loopBounds}, writes: []int32{loopState},
	},

	// These are on the commonest paths of calls. The first that fits is used.
	opMovesThenCall:   fused("move+call", opMove, []opcode{opCall}, []opcode{opMove, opCall}),
	opMoveThenMove:    fused("move+move", opMove, []opcode{opMove}),
	opUnpackThenDeref: fused("unpack+deref", opUnpack, []opcode{opDeref}),
	opAddThenAssign:   fused("add+assign", opAdd, []opcode{opAssign}, []opcode{opCheck, opAssign}),
	opAddKThenCall:    fused("add.k+call", opAddK, []opcode{opCallKnown}),
	opAddThenReturn:   fused("add+return", opAdd, []opcode{opReturn}),
	opItemThenBranch:  fused("item+if-false", opItem, []opcode{opJumpFalse}),
})

// withFused gives each fused opcode the rest of its row, and makes every other its own first.
func withFused(table [opcodeCount]description) [opcodeCount]description {
	for op, d := range table {
		if d.then == nil {
			table[op].first = opcode(op)
			continue
		}
		table[op] = table[d.first]
		table[op].name, table[op].then = d.name, d.then
	}
	return table
}

func (op opcode) String() string { return opcodes[op].name }

// plain returns the opcode that op is, or was before it was fused.
func (op opcode) plain() opcode { return opcodes[op].first }

func (op opcode) has(t trait) bool { return opcodes[op].traits&t != 0 }
