package old

import (
	"errors"
	"fmt"
	"math"
)

// Verify checks that the code of p keeps to the table of opcodes, and uses its registers
// soundly. No compiled program fails it. It is there for the tests, since the interpreter
// checks nothing, and would take a wrong register for the right one.
func (p *Program) Verify() error {
	for _, fn := range p.functions {
		line := 0
		for in := range fn.instructions() {
			if err := p.verify(fn, in); err != nil {
				return fmt.Errorf("%s, instruction %d (%s): %w", fn, line, in.op, err)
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
func (p *Program) verify(fn *function, in *instr) error {
	d := &opcodes[in.op]
	for i, field := range [...]int32{in.a, in.b, in.c, in.d} {
		kind := [...]operand{d.a, d.b, d.c, d.d}[i]
		if least, limit := p.bounds(fn, kind); field < least || int64(field) >= limit {
			return fmt.Errorf("operand %c is %d, but must be from %d and below %d", 'a'+i, field, least, limit)
		}
	}
	own := func(to *instr) bool { return to != nil && to.fn == fn.index && to.op != opJump }
	switch {
	case d.k == noK && in.k != 0, d.k == aDivisor && int64(in.k) <= 0, d.k == anInversion && in.k > 1:
		return fmt.Errorf("k cannot be %d", in.k)
	case in.flag && d.flag == "":
		return errors.New("it has no flag to set")
	case in.op.has(calls) != (in.call != nil):
		return errors.New("it has a call that it should not, or lacks one")
	case !in.op.has(ends) && !own(in.next), in.jumps() && !own(in.to):
		return errors.New("it goes nowhere, or into another function")
	case in.next != nil && in.after != in.next.next:
		return errors.New("it is wrong about what comes after the next")
	case in.callsKnown() && (in.to != p.functions[in.c].entry || in.b != p.functions[in.c].frame):
		return errors.New("it is not linked to its function")
	case d.then != nil && !in.precedes(d.then):
		return errors.New("it is fused with instructions that do not follow it")
	}
	if u := p.usage(fn, in); u.highest() >= fn.frame {
		return fmt.Errorf("it uses r%d, in a frame of %d", u.highest(), fn.frame)
	}
	return nil
}

// bounds returns the least value of an operand, and one more than its greatest.
func (p *Program) bounds(fn *function, kind operand) (least int32, limit int64) {
	switch {
	case kind.isNear():
		return 0, min(near, int64(fn.frame))
	case kind == unused, kind == ownWindow:
		return 0, 1
	case kind == optionalRead:
		return -1, int64(fn.frame)
	case kind.isRegister():
		return 0, int64(fn.frame)
	}
	switch kind {
	case constantIndex:
		return 0, int64(len(p.constants))
	case functionIndex, closureIndex:
		return 1, int64(len(p.functions))
	case castIndex:
		return 0, int64(p.casts.Len())
	case pcCheckIndex:
		return 0, int64(len(p.pcChecks))
	case updateIndex:
		return 0, int64(len(p.updates))
	case loopIndex:
		return 0, int64(len(p.loops))
	case globalIndex:
		return 0, int64(p.main.frame)
	case captureIndex:
		return 0, int64(len(fn.captures))
	case distance:
		return math.MinInt32, math.MaxInt32
	}
	return 0, math.MaxInt32 + 1
}
