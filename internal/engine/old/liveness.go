package old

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
func (p *Program) usage(fn *function, in *instr) usage {
	u, arguments := usage{above: -1}, 0
	for kind, field := range in.operands() {
		r := *field
		switch kind {
		case nearRead, farRead, optionalRead:
			u.read(r, min(r+1, 1))
		case argument:
			if arguments++; arguments <= len(in.call.Params) {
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
			u.writes = append(u.writes, []int32{r, r + 1}[:min(len(fn.captures), unpacked)]...)
		case knownWindow, ownWindow:
			callee := p.functions[in.c]
			if u.read(r+1, callee.arity); !callee.closed {
				u.read(r, 1)
			}
			u.writes, u.above = append(u.writes, r), r
		case emptyWindow:
			u.writes, u.above = append(u.writes, r), r
		case callWindow, stageWindow:
			if u.reads, u.writes = append(u.reads, r, r+in.b), append(u.writes, r); kind == callWindow {
				u.above = r
			}
			if in.b > 1 {
				u.read(r-1, 1)
			} else if in.c > 1 {
				u.writes = append(u.writes, r-1)
			}
		case argumentSpan:
			u.read(r, int32(in.k))
		case fieldSpan:
			u.read(r, in.c)
		case updateSpan:
			u.read(r, 1)
			for _, offset := range p.updates[in.c] {
				u.read(r+offset, 1)
			}
		case loopWindow:
			for _, offset := range opcodes[in.op].reads {
				u.read(r+offset, 1)
			}
			for _, offset := range opcodes[in.op].writes {
				u.writes = append(u.writes, r+offset)
			}
		case closureIndex:
			for _, from := range p.functions[r].captures {
				if from.op == opMove && (in.flag && from.index != in.a || in.op == opFill) { // it is written before it is filled
					u.read(from.index, 1)
				}
			}
		}
	}
	return u
}

// verifyRegisters checks that no register is read before it is written, or after a call
// or a census may have overwritten it. That takes a bit for each register at each
// instruction, so it passes over the few functions that are too large for that.
func (p *Program) verifyRegisters(fn *function) error {
	if int64(fn.code.Len())*int64(fn.frame+64) > 1<<23 {
		return nil
	}
	code := slices.Collect(fn.instructions())
	usages := make([]usage, len(code))
	live := make(map[*instr]*big.Int, len(code)) // the registers that may be read from each on
	for i, in := range code {
		usages[i], live[in] = p.usage(fn, in), new(big.Int)
	}
	// through returns the registers whose values have to outlast instruction i.
	through := func(i int) *big.Int {
		in, set := code[i], new(big.Int)
		if !in.op.has(ends) {
			set.Set(live[in.next])
		}
		if in.jumps() {
			set.Or(set, live[in.to])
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
	given := new(big.Int).SetBit(live[fn.entry], int(fn.arity)+1, 0)
	if r := given.BitLen() - 1; r > int(fn.arity) {
		return fmt.Errorf("r%d may be read before it is written", r)
	}
	for i, in := range code {
		if r, above := through(i).BitLen()-1, usages[i].above; above >= 0 && r > int(above) {
			return fmt.Errorf("instruction %d (%s): r%d is read after this call, which overwrites it", i, in.op, r)
		}
		if !in.op.has(allocates) && usages[i].above < 0 {
			continue
		}
		lost := int32(-1)
		if r := int32(live[in].BitLen()) - 1; r >= in.inUse(fn) {
			lost = r
		}
		for r := range in.idleRegisters() {
			if live[in].Bit(int(r)) == 1 {
				lost = r
			}
		}
		if lost >= 0 {
			return fmt.Errorf("instruction %d (%s): r%d is in use, but a census here would clear it", i, in.op, lost)
		}
	}
	return nil
}
