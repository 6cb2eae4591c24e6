package bytecode

// An Opcode says what an instruction does. The table in this file is all that the
// linker, the disassembler and the verifier know of it. To add one, give it a row there
// and a case in the interpreter, in package vm.
type Opcode uint8

// The opcodes. Their rows in the table say what they do.
const (
	OpMove Opcode = iota
	OpScalar
	OpConstant
	OpGlobal
	OpCapture
	OpUnpack
	OpFar

	OpAdd
	OpSub
	OpMul
	OpDiv
	OpMod
	OpAddK
	OpMulK
	OpDivK
	OpModK
	OpAddFloat
	OpSubFloat
	OpMulFloat
	OpDivFloat
	OpAddFloatK
	OpMulFloatK
	OpDivFloatK
	OpToFloat
	OpMin
	OpMax
	OpLength
	OpSqrt
	OpLess
	OpLessEqual
	OpEqual
	OpLessFloat
	OpLessEqualFloat
	OpEqualText
	OpNot
	OpIsSome

	OpJump
	OpJumpFalse
	OpJumpLess
	OpJumpLessEqual
	OpJumpEqual
	OpJumpNotEqual
	OpJumpLessK
	OpJumpGreaterK
	OpJumpEqualK
	OpJumpNotEqualK
	OpJumpNotText
	OpJumpNotLessFloat
	OpJumpNotLessEqualFloat
	OpJumpBelowFloatK
	OpJumpAboveFloatK
	OpJumpSameText

	OpEnter
	OpLeave
	OpRaise
	OpStamp
	OpPend
	OpCheck
	OpCast
	OpCheckPC

	OpCallKnown
	OpTailKnown
	OpAgain
	OpStage
	OpCall
	OpCallOne
	OpReturn
	OpHalt
	OpTick

	OpClosure
	OpFill
	OpPartial
	OpRef
	OpDeref
	OpAssign
	OpField
	OpRecord
	OpWith
	OpList
	OpPush
	OpSome
	OpAppend
	OpReadAll
	OpRest
	OpJoin
	OpItemElse
	OpEntryElse
	OpEntryOr
	OpItem
	OpEntry
	OpTry
	OpUnwrap
	OpPin
	OpOverwrite
	OpErase
	OpShallow
	OpInput
	OpPrim

	OpLoopStart
	OpFoldStart
	OpLoopNext
	OpLoopStep
	OpLoopKeep
	OpLoopSift
	OpLoopDecide
	OpLoopEnd

	OpMovesThenCall
	OpMoveThenMove
	OpUnpackThenDeref
	OpAddThenAssign
	OpAddKThenCall
	OpAddThenReturn
	OpItemThenBranch

	OpcodeCount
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
	first Opcode
	then  [][]Opcode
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

func fused(name string, first Opcode, then ...[]Opcode) description {
	return description{name: name, first: first, then: then}
}

var opcodes = withFused([OpcodeCount]description{
	OpMove:     {name: "move", a: nearWrite, b: nearRead, k: aLabel}, // and join k
	OpScalar:   {name: "scalar", a: nearWrite, k: anInt},             // k has a Bool's or a Float's bits too
	OpConstant: {name: "constant", a: nearWrite, b: constantIndex},
	OpGlobal:   {name: "global", a: nearWrite, b: globalIndex},
	OpCapture:  {name: "capture", a: nearWrite, b: captureIndex},
	OpUnpack:   {name: "unpack", a: unpackedPair}, // the first free variables
	OpFar:      {name: "far", a: farWrite, b: farRead},

	OpAdd:            arithmetic("add", nearRead, noK),
	OpSub:            arithmetic("sub", nearRead, noK),
	OpMul:            arithmetic("mul", nearRead, noK),
	OpDiv:            arithmetic("div", nearRead, noK),
	OpMod:            arithmetic("mod", nearRead, noK),
	OpAddK:           arithmetic("add.k", unused, anInt),
	OpMulK:           arithmetic("mul.k", unused, anInt),
	OpDivK:           arithmetic("div.k", unused, aDivisor),
	OpModK:           arithmetic("mod.k", unused, aDivisor),
	OpAddFloat:       arithmetic("add.float", nearRead, noK),
	OpSubFloat:       arithmetic("sub.float", nearRead, noK),
	OpMulFloat:       arithmetic("mul.float", nearRead, noK),
	OpDivFloat:       arithmetic("div.float", nearRead, noK),
	OpAddFloatK:      arithmetic("add.float.k", unused, aFloat),
	OpMulFloatK:      arithmetic("mul.float.k", unused, aFloat),
	OpDivFloatK:      arithmetic("div.float.k", unused, aFloat),
	OpToFloat:        arithmetic("to-float", unused, noK),
	OpMin:            arithmetic("min", nearRead, noK),
	OpMax:            arithmetic("max", nearRead, noK),
	OpLength:         arithmetic("length", unused, noK),
	OpSqrt:           arithmetic("sqrt", unused, noK),
	OpLess:           arithmetic("less", nearRead, noK),
	OpLessEqual:      arithmetic("less-equal", nearRead, noK),
	OpEqual:          arithmetic("equal", nearRead, anInversion),
	OpLessFloat:      arithmetic("less.float", nearRead, noK),
	OpLessEqualFloat: arithmetic("less-equal.float", nearRead, noK),
	OpEqualText:      arithmetic("equal.text", nearRead, anInversion),
	OpNot:            arithmetic("not", unused, noK),
	OpIsSome:         arithmetic("is-some", unused, noK),

	OpJump:                  {name: "jump", c: distance, traits: ends}, // linking goes around it, so it never runs
	OpJumpFalse:             branch("if-false", unused, noK),
	OpJumpLess:              branch("if-less", nearRead, noK),
	OpJumpLessEqual:         branch("if-less-equal", nearRead, noK),
	OpJumpEqual:             branch("if-equal", nearRead, noK),
	OpJumpNotEqual:          branch("if-not-equal", nearRead, noK),
	OpJumpLessK:             branch("if-less.k", unused, anInt),
	OpJumpGreaterK:          branch("if-greater.k", unused, anInt),
	OpJumpEqualK:            branch("if-equal.k", unused, anInt),
	OpJumpNotEqualK:         branch("if-not-equal.k", unused, anInt),
	OpJumpNotText:           branch("if-not-text", constantIndex, anInversion), // the constant is short
	OpJumpNotLessFloat:      branch("if-not-less.float", nearRead, noK),
	OpJumpNotLessEqualFloat: branch("if-not-less-equal.float", nearRead, noK),
	// If d is 1, these two jump unless the comparison holds.
	OpJumpBelowFloatK: {name: "if-below.float.k", a: nearRead, c: distance, d: number, k: aFloat},
	OpJumpAboveFloatK: {name: "if-above.float.k", a: nearRead, c: distance, d: number, k: aFloat},
	OpJumpSameText:    {name: "if-same-text", a: nearRead, b: nearRead, c: distance, k: anInversion},

	// if⋆: save the PC and b's label in a, raise the PC by that and k, and jump if b is false.
	OpEnter: {name: "enter", a: farWrite, b: nearRead, c: distance, k: aLabel},
	OpLeave: {name: "leave", a: farUpdate, b: farRead},                          // restore the PC from b, and stamp a
	OpRaise: {name: "raise", k: aLabel},                                         // the PC
	OpStamp: {name: "stamp", k: aLabel},                                         // the function's result
	OpPend:  {name: "pend", c: castIndex, traits: allocates},                    // make a cast wait on the function's result
	OpCheck: {name: "check", a: nearWrite, b: nearRead, c: castIndex, k: aMask}, // a cast that only projects
	OpCast:  {name: "cast", a: farWrite, b: farRead, c: castIndex, traits: allocates},
	// Check the PC, raised by k and by the label of a.
	OpCheckPC: {name: "check-pc", a: optionalRead, c: pcCheckIndex, k: aLabel},

	// Each call raises the PC by k.
	OpCallKnown: {name: "call.known", a: knownWindow, b: frameSize, c: functionIndex, k: aLabel, traits: steps},
	OpTailKnown: {name: "tail.known", a: ownWindow, b: frameSize, c: functionIndex, k: aLabel, traits: steps | ends},
	// The current function again: move b to a, and jump to its start.
	OpAgain: {name: "again", a: parameter, b: nearRead, c: distance, traits: steps | ends},
	// These apply the closure in a to argument b of c. If the
	// closure takes just c arguments, OpStage does nothing, and OpCall passes them all.
	OpStage: {name: "stage", a: stageWindow, b: number, c: number, k: aLabel, traits: allocates},
	OpCall:  {name: "call", a: callWindow, b: number, c: number, k: aLabel, flag: "tail", traits: allocates},
	// Apply b to c, in the window at a.
	OpCallOne: {name: "call.one", a: emptyWindow, b: nearRead, c: nearRead, k: aLabel, flag: "tail", traits: allocates},
	OpReturn:  {name: "return", a: nearRead, traits: ends | allocates},
	OpHalt:    {name: "halt", a: nearRead, traits: ends | allocates},
	OpTick:    {name: "tick", traits: steps}, // pay for the instructions since the last step

	OpClosure: {name: "closure", a: farWrite, b: closureIndex, flag: "filled", traits: allocates},
	OpFill:    {name: "fill", a: farUpdate, b: closureIndex},                                      // give a closure its free variables
	OpPartial: {name: "partial", a: farWrite, b: fieldSpan, c: number, traits: steps | allocates}, // a closure, and too few arguments
	// These make the no-sensitive-upgrade check of site c, unless that is 0. A new cell is
	// labelled k. An assignment raises the PC by k for its check.
	OpRef:     {name: "ref", a: farWrite, b: farRead, c: siteIndex, k: aLabel, traits: allocates},
	OpAssign:  {name: "assign", a: nearRead, b: nearRead, c: siteIndex, k: aLabel, traits: allocates},
	OpDeref:   {name: "deref", a: nearWrite, b: nearRead, k: aLabel, traits: allocates},            // and join k
	OpField:   {name: "field", a: nearWrite, b: nearRead, c: number, k: aLabel, traits: allocates}, // and join k
	OpRecord:  {name: "record", a: farWrite, b: fieldSpan, c: number, traits: allocates},
	OpWith:    {name: "with", a: farWrite, b: updateSpan, c: updateIndex, traits: allocates},
	OpList:    {name: "list", a: farWrite, b: number, traits: allocates}, // with room for b items
	OpPush:    {name: "push", a: farUpdate, b: farRead, traits: allocates},
	OpSome:    {name: "some", a: farWrite, b: farRead, traits: allocates},
	OpAppend:  {name: "append", a: nearWrite, b: argument, c: argument, d: argument, k: aLabel, traits: allocates | calls}, // List.push, with k joined to the item
	OpReadAll: {name: "read-all", a: nearRead, traits: allocates},                                                          // apply the casts that wait on a list's items
	OpJoin:    {name: "join", a: farWrite, b: fieldSpan, c: number, k: anInt, traits: steps | allocates},                   // Strings, and Ints where k has a bit
	OpRest:    {name: "rest", a: nearWrite, b: nearRead, traits: allocates | calls},                                        // List.drop 1
	OpEntryOr: {name: "entry-or", a: nearWrite, b: nearRead, d: nearRead, k: anInt, traits: allocates | calls},             // Map.get, or else the scalar k
	// List.get, of item b + k in the list d. It jumps if that is there.
	OpItemElse:  {name: "item-else", a: nearWrite, b: nearRead, c: distance, d: nearRead, k: anInt, traits: allocates | calls},
	OpEntryElse: {name: "entry-else", a: nearWrite, b: nearRead, c: distance, d: nearRead, traits: allocates | calls}, // the same for Map.get
	// List.get and Map.get, with no option: a says whether there is a value, and the register after has that.
	OpItem:      {name: "item", a: answerPair, b: nearRead, c: nearRead, traits: allocates | calls},
	OpEntry:     {name: "entry", a: answerPair, b: nearRead, d: nearRead, traits: allocates | calls},
	OpTry:       {name: "try", a: answerPair, b: argument, c: argument, d: argument, traits: steps | allocates | calls}, // any other function that gives an option
	OpUnwrap:    {name: "unwrap", a: nearWrite, b: argument, c: argument, d: argument, traits: allocates | calls},
	OpPin:       {name: "pin", a: nearRead},                                                                                             // a map that may now be seen from several places
	OpOverwrite: {name: "overwrite", a: nearWrite, b: argument, c: argument, d: argument, k: aLabel, traits: steps | allocates | calls}, // Map.set, in place
	OpErase:     {name: "erase", a: nearWrite, b: argument, c: argument, traits: steps | allocates | calls},                             // the same for Map.remove
	// Calls of the library or the host: one with nothing to force, an input, and any other.
	OpShallow: {name: "shallow", a: nearWrite, b: argument, c: argument, d: argument, traits: steps | allocates | calls},
	OpInput:   {name: "input", a: farWrite, traits: allocates | calls},
	OpPrim:    {name: "prim", a: farWrite, b: argumentSpan, k: anInt, traits: steps | allocates | calls},

	OpLoopStart: { // through the list in d, or if there is a c, through the Ints from that until d
		name: "loop.start", a: loopWindow, b: loopIndex, c: optionalRead, d: farRead, traits: allocates,
		writes: []int32{LoopList, LoopCount, LoopBounds, LoopCursor, LoopState},
	},
	OpFoldStart: {
		name: "fold.start", a: loopWindow, b: loopIndex, c: optionalRead, d: farRead, traits: allocates,
		reads: []int32{LoopState}, writes: []int32{LoopList, LoopCount, LoopBounds, LoopCursor},
	},
	OpLoopNext: { // jump if there is no item, and otherwise join k to it
		name: "loop.next", a: loopWindow, b: loopIndex, c: distance, k: aLabel, flag: "raw", traits: steps | allocates,
		reads: []int32{LoopList, LoopCount, LoopBounds, LoopCursor}, writes: []int32{LoopRaw, LoopItem},
	},
	OpLoopStep: { // jump unless the answer ends the loop
		name: "loop.step", a: loopWindow, b: loopIndex, c: distance, traits: allocates,
		reads: []int32{LoopState, LoopRaw, LoopAnswer},
	},
	// The same for List.map, for List.filter, and for a loop that a verdict can end.
	OpLoopKeep: {name: "loop.keep", a: loopWindow, b: loopIndex, c: distance, traits: allocates, reads: []int32{LoopState, LoopAnswer}},
	OpLoopSift: {name: "loop.sift", a: loopWindow, b: loopIndex, c: distance, traits: allocates, reads: []int32{LoopState, LoopRaw, LoopAnswer}},
	OpLoopDecide: {
		name: "loop.decide", a: loopWindow, b: loopIndex, c: distance, k: anInversion, traits: allocates, // k is the verdict that goes on
		reads: []int32{LoopState, LoopRaw, LoopAnswer},
	},
	OpLoopEnd: {
		name: "loop.end", a: loopWindow, b: loopIndex, traits: allocates,
		reads: []int32{LoopState, LoopCount, LoopBounds}, writes: []int32{LoopState},
	},

	// These are on the commonest paths of calls. The first that fits is used.
	OpMovesThenCall:   fused("move+call", OpMove, []Opcode{OpCall}, []Opcode{OpMove, OpCall}),
	OpMoveThenMove:    fused("move+move", OpMove, []Opcode{OpMove}),
	OpUnpackThenDeref: fused("unpack+deref", OpUnpack, []Opcode{OpDeref}),
	OpAddThenAssign:   fused("add+assign", OpAdd, []Opcode{OpAssign}, []Opcode{OpCheck, OpAssign}),
	OpAddKThenCall:    fused("add.k+call", OpAddK, []Opcode{OpCallKnown}),
	OpAddThenReturn:   fused("add+return", OpAdd, []Opcode{OpReturn}),
	OpItemThenBranch:  fused("item+if-false", OpItem, []Opcode{OpJumpFalse}),
})

// withFused gives each fused opcode the rest of its row, and makes every other its own first.
func withFused(table [OpcodeCount]description) [OpcodeCount]description {
	for op, d := range table {
		if d.then == nil {
			table[op].first = Opcode(op)
			continue
		}
		table[op] = table[d.first]
		table[op].name, table[op].then = d.name, d.then
	}
	return table
}

func (op Opcode) String() string { return opcodes[op].name }

// Plain returns the opcode that op is, or was before it was fused.
func (op Opcode) Plain() Opcode { return opcodes[op].first }

func (op Opcode) has(t trait) bool { return opcodes[op].traits&t != 0 }

// TakesStep reports whether op pays for the instructions before it, or else never goes on to the next.
func (op Opcode) TakesStep() bool { return op.has(steps|ends) && op != OpJump }
