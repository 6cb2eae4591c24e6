// Package ir is the compiler's intermediate representation.
//
// A program is one list of instructions. Each is evaluated once on any path through its block, and its
// arguments are earlier instructions, so the list is in A-normal form. As in WebAssembly, branches, loops and
// functions are blocks between a pair of instructions, and a value can be used only inside the block that
// defines it. A walk is therefore a loop, and no pass recurses however deeply a script nests.
//
// At run time every value carries a label, and so does the PC. Those labels are never too high. They are
// exact only where an instruction says that they have to be: see [Instr.Tracked] and [Instr.Raises].
package ir

import (
	"iter"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Program is a script, or one of its entries.
type Program struct {
	// Main is the Func that holds all other instructions.
	Main *Instr
	// Casts has the coercions that were needed so far, and the layout of records.
	Casts *value.Table
	// Checks has the places where the script's types leave a check for run time. No pass adds or removes one.
	Checks []Check
	// Label is that of the result, or ⋆ if only a run can tell.
	Label label.Gradual
	// Inlined is the table that negative sites refer to.
	Inlined []InlinedSite
	// Len is the number of instructions, as of the last [Program.Index].
	Len   int
	Meter *source.Meter
	// Evaluator does at compile time what every run would do alike.
	Evaluator ConstantEvaluator

	present uint64 // A bit for each Op in the program.
	first   *firstInstrs
	spare   []Instr
	made    int
}

// A Check is a run-time check of a value's label, or of the PC.
type Check struct {
	Site label.Blame
	PC   bool
	// Proved is set if the check cannot fail, and so has no code.
	Proved bool
	// If the label analysis could not prove it, Reaches is the most that it may meet and Limit is what it allows.
	Reaches, Limit label.Label
}

// An InlinedSite is a construct in a function that was inlined. The site -n stands for the nth of them.
type InlinedSite struct {
	Site     label.Blame
	Call     label.Blame // It may be negative too.
	Function string
}

// An Instr is an instruction, and also the value that it gives.
type Instr struct {
	Op Op
	// Tracked is set if the label of the value has to be exact at run time. At first that is so wherever the type says ⋆.
	Tracked bool
	// Stamps is set on an If whose condition's label has to be joined to that of the result.
	Stamps bool
	// Raises is set on an If, a Loop or a Call if the PC has to be exact inside it.
	Raises bool
	// InPlace is set on a call of Map.set or Map.remove that may overwrite the map's own writes.
	InPlace bool
	// Slot is the place of a field in a record, or of a case in a variant type. A Concat uses it for a set of bits.
	Slot int32
	// Site is the construct that the instruction comes from, for errors.
	Site label.Blame
	// Blame is set on a CheckPC, and on a Ref or an Assign that checks the PC.
	Blame label.Blame

	// Pos, Depth, Uses and Scope are set by [Program.Index].

	// Pos numbers the instructions from 1. It is 0 for a Const.
	Pos int32
	// Depth is the number of functions around the instruction. A Return is inside its function.
	Depth int32
	// Uses is the number of arguments that name the instruction. It is not kept for a Const.
	Uses int32
	// Scope is the instruction that opens the block which this one is in. An instruction that closes a block is not in it.
	Scope *Instr

	// Join is joined to the label of the value.
	Join label.Label
	// Raise is joined to the PC: inside an If, a Loop or a Call, or for a check of the PC.
	Raise label.Label
	// Limit is what a CheckPC allows. For a Ref or an Assign it is the label that the type gives the cell.
	Limit label.Label

	// Type is that of the value, as far as its shape and its ⋆s go. For a Ref or an Assign it is that of
	// the content. A Func has one only if it is recursive.
	Type   types.Type
	Args   []*Instr
	Call   *lib.Call // For a Prim or a Lookup.
	Detail Detail

	Prev, Next *Instr
	// Pair leads from each instruction that opens a block to the one that closes it, and from the last of those
	// back to the first. So If, Else and End form a ring.
	Pair *Instr

	room [2]*Instr // For a few Args.
}

// A Detail is what only some operations have.
type Detail interface{ isDetail() }

type (
	// A Constant is the Detail of a Const.
	Constant struct{ Value value.Value }

	// A Function is the Detail of a Func.
	Function struct {
		Name  string // For backtraces. It is empty for a fun.
		Arity int
		// StarPC is set if the PC of the body is known only at run time.
		StarPC bool
		// Group has the Funcs of a let rec, which come one after another and may all use each other.
		Group *Group
	}

	// A Coercion is the Detail of a Cast. Any label that it would add to the value itself is in the Join.
	Coercion struct {
		From, To types.Type
		Blame    label.Blame
	}

	// An Iteration is the Detail of a Loop.
	Iteration struct {
		Func *lib.Func
		// Answer is the kind of the body's value.
		Answer types.Kind
		// Verdict is joined to the PC after each turn, if the loop's verdicts raise that.
		Verdict label.Label
		// OverRange is set if the loop has the bounds of a range in place of a list.
		OverRange bool
	}

	// An Update is the Detail of a With. It has, for each slot, the index of the argument that replaces it, or 0.
	Update struct{ From []int32 }
)

// A Group is the functions of one let rec.
type Group struct{ Funcs []*Instr }

func (*Constant) isDetail()  {}
func (*Function) isDetail()  {}
func (*Coercion) isDetail()  {}
func (*Iteration) isDetail() {}
func (*Update) isDetail()    {}

// Value returns that of a Const.
func (in *Instr) Value() value.Value { return in.Detail.(*Constant).Value }

// Function returns the Detail of a Func.
func (in *Instr) Function() *Function { return in.Detail.(*Function) }

// Coercion returns the Detail of a Cast.
func (in *Instr) Coercion() *Coercion { return in.Detail.(*Coercion) }

// Iteration returns the Detail of a Loop.
func (in *Instr) Iteration() *Iteration { return in.Detail.(*Iteration) }

// Scalar returns the bits of a Const that has no object and no label.
func (in *Instr) Scalar() (bits uint64, ok bool) {
	if in.Op != Const {
		return 0, false
	}
	v := in.Value()
	return v.N, v.P == nil && v.L == label.Low
}

// Calls reports whether in is a Prim that calls f.
func (in *Instr) Calls(f *lib.Func) bool { return in.Op == Prim && in.Call.Func == f }

// Last returns the last argument.
func (in *Instr) Last() *Instr { return in.Args[len(in.Args)-1] }

// IsFold reports whether a Loop has an accumulator.
func (in *Instr) IsFold() bool { return in.Iteration().Func.Loop.Role == lib.Folded }

// All yields the instructions in order. The loop may remove the one at hand, and it meets any that are put after that.
func (p *Program) All() iter.Seq[*Instr] {
	return func(yield func(*Instr) bool) {
		for in := p.Main; in != nil && yield(in); {
			p.Meter.Work(1)
			in = in.Next
		}
	}
}

// Backward yields the instructions from the last to the first. The loop may remove the one at hand.
func (p *Program) Backward() iter.Seq[*Instr] {
	return func(yield func(*Instr) bool) {
		for in := p.Main.Pair; in != nil && yield(in); {
			p.Meter.Work(1)
			in = in.Prev
		}
	}
}

// Between yields the instructions that come after one and before another.
func Between(after, before *Instr) iter.Seq[*Instr] {
	return func(yield func(*Instr) bool) {
		for in := after.Next; in != before && yield(in); {
			in = in.Next
		}
	}
}

// Has reports whether the program had any of the operations at the last [Program.Index].
func (p *Program) Has(ops ...Op) bool {
	for _, op := range ops {
		if p.present>>op&1 != 0 {
			return true
		}
	}
	return false
}

// Index numbers the instructions, and counts their uses.
func (p *Program) Index() {
	var scope *Instr
	var pos, depth int32
	p.present = 0
	for in := p.Main; in != nil; in = in.Next {
		if in.Op.Closes() {
			scope = scope.Scope
		}
		pos++
		in.Scope, in.Pos, in.Depth, in.Uses = scope, pos, depth, 0
		p.present |= 1 << in.Op
		if in.Op.Opens() {
			scope = in
		}
		if in.Op == Func {
			depth++
		} else if in.Op == Return {
			depth--
		}
	}
	// The functions of a let rec are used before they are defined, so counting takes a second pass.
	for in := p.Main; in != nil; in = in.Next {
		for _, arg := range in.Args {
			arg.Uses++
		}
	}
	p.Len = int(pos)
	p.Meter.Work(p.Len / 8)
}
