// Package engine runs cast-calculus terms fast: it compiles them for a register
// machine and interprets that. Package eval defines what it must compute, and
// docs/internals.md explains how it does so.
package old

import (
	"iter"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Program is compiled code. It is immutable.
type Program struct {
	// Checks lists the places where a label check can fail.
	Checks []Check

	public    bool // whether no value can have any label but low
	functions []*function
	main      *function
	casts     *value.Table
	constants []value.Value
	loops     []loop
	pcChecks  []value.Check
	inlined   []inlinedSite
	updates   [][]int32 // for each field of a with, the register of its new value, or 0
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
	code     source.List[instr]
	frame    int32   // the number of registers
	captures []place // where the function that makes its closure finds each free variable
	closed   bool    // whether it is known to capture nothing
	folds    int     // the parameter that it does nothing but fold on, or 0
	small    *small  // its source, if it can be inlined
}

// instructions yields those of a linked function, in order.
func (fn *function) instructions() iter.Seq[*instr] {
	return func(yield func(*instr) bool) {
		if fn.entry.op.plain() == opUnpack && !yield(fn.entry) {
			return
		}
		for _, in := range fn.code.All() {
			if in.op != opJump && !yield(in) {
				return
			}
		}
	}
}

type loop struct {
	*lib.Loop
	name   string
	answer types.Kind
	// The parts of the labels that the types give.
	pc, verdict, result label.Label
	packs               bool // whether it keeps answers that are likely to be scalars with no labels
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

// An instr is one instruction. The table of opcodes says what its flag, a, b, c, d and
// k are. Instructions are linked, which spares the interpreter an index and
// its bounds check, and makes an unconditional jump free.
type instr struct {
	op   opcode
	flag bool
	// top is the number of registers in use, or 0 if that is too many to say.
	top        uint16
	a, b, c, d int32
	site       label.Blame
	k          uint64
	next       *instr
	// after is the next of next. With it the interpreter need not wait for one load before it
	// can start on another.
	after *instr
	to    *instr // where a conditional jump or a known call goes
	call  *lib.Call
	fn    int32 // the index of the function that it is in
	// idle has bit i set if register top-1-i is set aside, but not written yet.
	idle uint32
}

// near is how many of a function's registers the interpreter reaches without a
// bounds check. An instruction on any other goes through scratch registers.
const near = 256

// shortText is the longest string that is compared free of charge.
const shortText = 64
