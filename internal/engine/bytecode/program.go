// Package bytecode is the instruction set of the register machine: its table of opcodes, the linker, the verifier and
// the disassembler.
package bytecode

import (
	"iter"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Program is compiled code. It is immutable once it is linked.
type Program struct {
	Functions []*Function
	Main      *Function
	Casts     *value.Table
	Constants []value.Value
	Loops     []Loop
	PCChecks  []value.Check
	Inlined   []InlinedSite
	// Updates has, for each field of the record that an OpWith makes, the register of its new value, or 0. The
	// registers are counted from that of the old record.
	Updates [][]int32
}

// A Function takes all its arguments at once. Register 0 holds its closure and then its result. The arguments
// follow, then the scratch registers, and then registers for the first few of its free variables.
type Function struct {
	Name  string
	Index int32
	Arity int32
	Frame int32 // The number of registers.
	// Closed is set if it captures nothing, so that a call need not pass its closure.
	Closed   bool
	Entry    *Instr
	Code     []Instr
	Captures []Capture
}

const (
	// ScratchRegisters is the number of those through which an instruction reaches registers that are not near.
	ScratchRegisters = 3
	// Unpacked is the number of free variables that a function has in registers.
	Unpacked = 2
	// Near is how many of a function's registers the interpreter reaches without a bounds check.
	Near = 256
)

// Scratch returns the first of the function's scratch registers.
func (fn *Function) Scratch() int32 { return fn.Arity + 1 }

// A Capture says where the function that makes a closure finds one of its free variables: in a register, or else among
// its own free variables.
type Capture struct {
	InRegister bool
	Index      int32
}

// Instructions yields those of a linked function, in order.
func (fn *Function) Instructions() iter.Seq[*Instr] {
	return func(yield func(*Instr) bool) {
		for i := range fn.Code {
			if !yield(&fn.Code[i]) {
				return
			}
		}
	}
}

// A Loop is what the instructions of one loop share.
type Loop struct {
	*lib.Loop
	Name   string
	Answer types.Kind
	// These are the parts of the labels that are known at compile time.
	PC, Verdict, Result label.Label
	// Packs is set if it keeps answers that are likely to be scalars, and TracksAnswers if their labels have to be exact.
	Packs, TracksAnswers bool
	// Ends is set if it has an OpLoopEnd, which restores the PC. A loop without one leaves the PC alone.
	Ends bool
}

// The registers of a loop, counted from its first.
const (
	LoopList   = iota
	LoopCount  // N counts the items that were read, and L gathers the result's label.
	LoopBounds // N is the length, and L is the PC to restore.
	LoopCursor
	LoopState
	LoopRaw  // The item as it was read.
	LoopItem // The item, stamped.
	LoopAnswer
	LoopSize
)

// An Instr is one instruction. The table of opcodes says what its Flag, A, B, C, D and K are. Instructions are
// linked, which spares the interpreter an index and its bounds check, and makes an unconditional jump free.
type Instr struct {
	Op   Opcode
	Flag bool
	// Top is the number of registers in use, or 0 if that is too many to say.
	Top        uint16
	A, B, C, D int32
	Site       label.Blame
	K          uint64
	Next       *Instr
	// After is the Next of Next. With it the interpreter need not wait for one load before it can start on another.
	After *Instr
	To    *Instr // Where a conditional jump or a known call goes.
	Call  *lib.Call
	Fn    int32 // The index of the function that it is in.
	// Idle has bit i set if register Top-1-i holds nothing.
	Idle uint32
}

// A Closure is the object of a function value.
type Closure struct {
	value.Foreign
	value.Mark
	// Takes is the arity of Fn, less the arguments that were given already.
	Takes uint8
	Fn    *Function
	Free  []value.Value
	Given []value.Value
}

// ClosureSize is what the memory limit charges for a Closure, besides its values.
const ClosureSize = 64

// ShowParts implements [value.Holder]. Partial applications share their free variables, which are counted for each.
func (f *Closure) ShowParts(c *value.Census) int {
	c.Values(f.Free)
	c.Values(f.Given)
	return ClosureSize + value.Size*(len(f.Free)+len(f.Given))
}

// An InlinedSite is a construct in a function that was inlined. The site -n stands for the nth of them.
type InlinedSite struct {
	Site     label.Blame
	Call     label.Blame // It may be negative too.
	Function string
}

// Resolve returns the construct at an instruction's site, and the calls that it was inlined in, from the inside out.
func (p *Program) Resolve(site label.Blame) (construct label.Blame, calls []source.Call) {
	if site >= 0 {
		return site, nil
	}
	inner := p.Inlined[-site-1]
	call, outer := p.Resolve(inner.Call)
	return inner.Site, append([]source.Call{{Function: inner.Function, Site: call}}, outer...)
}
