package bytecode

import (
	"fmt"
	"math/big"
	"slices"
)

// This file is the part of the verifier that follows values through registers.

// A usage is the registers that an instruction reads and writes.
type usage struct {
	reads, writes []int32
	// above is the register past which a call leaves nothing as it was, or negative.
	above int32
}

func (u *usage) read(first, n int32) {
	for i := range n {
		u.reads = append(u.reads, first+i)
	}
}

func (u *usage) highest() int32 { return slices.Max(slices.Concat(u.reads, u.writes, []int32{0})) }

// usage works out what an instruction uses from the kinds of its operands.
func (p *Program) usage(fn *Function, in *Instr) usage {
	u, arguments := usage{above: -1}, 0
	for kind, field := range in.operands() {
		r := *field
		switch kind {
		case unused, constantIndex, functionIndex, castIndex, pcCheckIndex, updateIndex, loopIndex, siteIndex,
			globalIndex, captureIndex, distance, frameSize, number:
			// These name no register of the frame.
		case nearRead, farRead, optionalRead:
			u.read(r, min(r+1, 1))
		case argument:
			arguments++
			if arguments <= len(in.Call.Params) {
				u.read(r, 1)
			}
		case nearWrite, farWrite, parameter:
			u.writes = append(u.writes, r)
		case answerPair:
			u.writes = append(u.writes, r, r+1)
		case readPair:
			u.read(r, 2)
		case farUpdate:
			u.reads, u.writes = append(u.reads, r), append(u.writes, r)
		case unpackedPair:
			u.writes = append(u.writes, []int32{r, r + 1}[:min(len(fn.Captures), Unpacked)]...)
		case knownWindow, ownWindow:
			callee := p.Functions[in.C]
			u.read(r+1, callee.Arity)
			if !callee.Closed {
				u.read(r, 1)
			}
			u.writes, u.above = append(u.writes, r), r
		case emptyWindow:
			u.writes, u.above = append(u.writes, r), r
		case callWindow, stageWindow:
			u.reads, u.writes = append(u.reads, r, r+in.B), append(u.writes, r)
			if kind == callWindow {
				u.above = r
			}
			if in.B > 1 {
				u.read(r-1, 1)
			} else if in.C > 1 {
				u.writes = append(u.writes, r-1)
			}
		case argumentSpan:
			u.read(r, int32(in.K))
		case fieldSpan:
			u.read(r, in.C)
		case updateSpan:
			u.read(r, 1)
			for _, offset := range p.Updates[in.C] {
				u.read(r+offset, 1)
			}
		case loopWindow:
			for _, offset := range opcodes[in.Op].reads {
				u.read(r+offset, 1)
			}
			for _, offset := range opcodes[in.Op].writes {
				u.writes = append(u.writes, r+offset)
			}
		case closureIndex:
			for _, from := range p.Functions[r].Captures {
				if from.InRegister && (in.Flag && from.Index != in.A || in.Op == OpFill) { // it is written before it is filled
					u.read(from.Index, 1)
				}
			}
		}
	}
	return u
}

// Reads returns the registers that an instruction of fn reads.
func (p *Program) Reads(fn *Function, in *Instr) []int32 { return p.usage(fn, in).reads }

// verifyRegisters checks that no register is read before it is written, or after a call
// or a census may have overwritten it. That takes a bit for each register at each
// instruction, so it passes over the few functions that are too large for that.
func (p *Program) verifyRegisters(fn *Function) error {
	if int64(len(fn.Code))*int64(fn.Frame+64) > 1<<23 {
		return nil
	}
	code := slices.Collect(fn.Instructions())
	usages := make([]usage, len(code))
	live := make(map[*Instr]*big.Int, len(code)) // the registers that may be read from each on
	for i, in := range code {
		usages[i], live[in] = p.usage(fn, in), new(big.Int)
	}
	// through returns the registers whose values have to outlast instruction i.
	through := func(i int) *big.Int {
		in, set := code[i], new(big.Int)
		if !in.Op.has(ends) {
			set.Set(live[in.Next])
		}
		if in.Jumps() {
			set.Or(set, live[in.To])
		}
		for _, r := range usages[i].writes {
			set.SetBit(set, int(r), 0)
		}
		return set
	}
	for changed := true; changed; {
		changed = false
		for i, in := range slices.Backward(code) {
			set := through(i)
			for _, r := range usages[i].reads {
				set.SetBit(set, int(r), 1)
			}
			changed = changed || set.Cmp(live[in]) != 0
			live[in] = set
		}
	}

	// The first scratch register takes values that are dropped, and may be stamped unwritten.
	given := new(big.Int).SetBit(live[fn.Entry], int(fn.Arity)+1, 0)
	if r := given.BitLen() - 1; r > int(fn.Arity) {
		return fmt.Errorf("r%d may be read before it is written", r)
	}
	for i, in := range code {
		if r, above := through(i).BitLen()-1, usages[i].above; above >= 0 && r > int(above) {
			return fmt.Errorf("instruction %d (%s): r%d is read after this call, which overwrites it", i, in.Op, r)
		}
		if !in.Op.has(allocates) && usages[i].above < 0 {
			continue
		}
		lost := int32(-1)
		if r := int32(live[in].BitLen()) - 1; r >= in.InUse(fn) {
			lost = r
		}
		for r := range in.IdleRegisters() {
			if live[in].Bit(int(r)) == 1 {
				lost = r
			}
		}
		if lost >= 0 {
			return fmt.Errorf("instruction %d (%s): r%d is in use, but a census here would clear it", i, in.Op, lost)
		}
	}
	return nil
}
