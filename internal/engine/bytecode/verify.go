package bytecode

import (
	"errors"
	"fmt"
	"math"
)

// Verify checks that the code of p keeps to the table of opcodes, and uses its registers
// soundly. No compiled program fails it. It is there for the tests, since the interpreter
// checks nothing, and would take a wrong register for the right one.
func (p *Program) Verify() error {
	for _, fn := range p.Functions {
		line := 0
		for in := range fn.Instructions() {
			if err := p.verify(fn, in); err != nil {
				return fmt.Errorf("%s, instruction %d (%s): %w", fn, line, in.Op, err)
			}
			line++
		}
		if err := p.verifyRegisters(fn); err != nil {
			return fmt.Errorf("%s: %w", fn, err)
		}
	}
	return nil
}

// verify checks one instruction on its own.
func (p *Program) verify(fn *Function, in *Instr) error {
	d := &opcodes[in.Op]
	for i, field := range [...]int32{in.A, in.B, in.C, in.D} {
		kind := [...]operand{d.a, d.b, d.c, d.d}[i]
		if least, limit := p.bounds(fn, kind); field < least || int64(field) >= limit {
			return fmt.Errorf("operand %c is %d, but must be from %d and below %d", 'a'+i, field, least, limit)
		}
	}
	own := func(to *Instr) bool { return to != nil && to.Fn == fn.Index && to.Op != OpJump }
	switch {
	case d.k == noK && in.K != 0, d.k == aDivisor && int64(in.K) <= 0, d.k == anInversion && in.K > 1:
		return fmt.Errorf("k cannot be %d", in.K)
	case in.Flag && d.flag == "":
		return errors.New("it has no flag to set")
	case in.Op.has(calls) != (in.Call != nil):
		return errors.New("it has a call that it should not, or lacks one")
	case !in.Op.has(ends) && !own(in.Next), in.Jumps() && !own(in.To):
		return errors.New("it goes nowhere, or into another function")
	case in.Next != nil && in.After != in.Next.Next:
		return errors.New("it is wrong about what comes after the next")
	case in.CallsKnown() && (in.To != p.Functions[in.C].Entry || in.B != p.Functions[in.C].Frame):
		return errors.New("it is not linked to its function")
	case d.then != nil && !in.precedes(d.then):
		return errors.New("it is fused with instructions that do not follow it")
	}
	if u := p.usage(fn, in); u.highest() >= fn.Frame {
		return fmt.Errorf("it uses r%d, in a frame of %d", u.highest(), fn.Frame)
	}
	return nil
}

// bounds returns the least value of an operand, and one more than its greatest.
func (p *Program) bounds(fn *Function, kind operand) (least int32, limit int64) {
	switch {
	case kind.isNear():
		return 0, min(Near, int64(fn.Frame))
	case kind == unused, kind == ownWindow:
		return 0, 1
	case kind == optionalRead:
		return -1, int64(fn.Frame)
	case kind.isRegister():
		return 0, int64(fn.Frame)
	}
	switch kind {
	case constantIndex:
		return 0, int64(len(p.Constants))
	case functionIndex, closureIndex:
		return 1, int64(len(p.Functions))
	case castIndex:
		return 0, int64(p.Casts.Len())
	case pcCheckIndex:
		return 0, int64(len(p.PCChecks))
	case updateIndex:
		return 0, int64(len(p.Updates))
	case loopIndex:
		return 0, int64(len(p.Loops))
	case globalIndex:
		return 0, int64(p.Main.Frame)
	case captureIndex:
		return 0, int64(len(fn.Captures))
	case distance:
		return math.MinInt32, math.MaxInt32
	default: // A site, a size or a plain number.
		return 0, math.MaxInt32 + 1
	}
}
