package engine

import (
	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file compiles a condition whose label is specific, and so is of no account at run time.
// Its &&, || and not become jumps, and no Bool is made for them.

// mostNestedConditions bounds the recursion, since ifs can run on through their elses.
const mostNestedConditions = 16

// opposites has, for a conditional jump, the one that is taken just when it is not.
var opposites = map[opcode]opcode{
	opJumpFalse: opJumpTrue, opJumpEqual: opJumpNotEqual, opJumpNotEqual: opJumpEqual,
	opJumpEqualK: opJumpNotEqualK, opJumpNotEqualK: opJumpEqualK,
	opJumpNotLessFloat: opJumpLessFloat, opJumpNotLessEqualFloat: opJumpLessEqualFloat,
}

// branch evaluates a condition, and returns the jumps that are taken if it has the given value.
func (b *builder) branch(cond cast.Term, when bool, site label.Blame, depth int) []jump {
	defer func(top int32, pc label.Gradual) { b.top, b.pc = top, pc }(b.top, b.pc)
	b.meter.Take(32)
	cond = b.strip(cond)
	for let, ok := cond.(*cast.Let); ok; let, ok = cond.(*cast.Let) {
		b.let(let, false)
		cond = b.strip(let.Body)
	}
	switch t := cond.(type) {
	case *cast.Prim:
		if t.Call.Func == lib.Not && depth > 0 {
			return b.branch(t.Args[0], !when, site, depth-1)
		}
	case *cast.If:
		if depth == 0 || t.Label == label.Star && !b.unlabelled {
			break
		}
		// One arm is a constant, which is the answer if the first condition settles it.
		settles, rest := false, t.Then
		answer, isConstant := b.truth(t.Else)
		if !isConstant {
			settles, rest = true, t.Else
			if answer, isConstant = b.truth(t.Then); !isConstant {
				break
			}
		}
		early := b.branch(t.Cond, settles, t.Site, depth-1)
		b.pc = b.pc.Join(t.Label)
		late := b.branch(rest, when, site, depth-1)
		if answer == when {
			return append(early, late...)
		}
		b.landAll(early)
		return late
	}
	test := b.unless(cond)
	if b.site = site; when {
		test = opposite(test)
	}
	return []jump{b.jump(test)}
}

func (b *builder) truth(t cast.Term) (value, isConstant bool) {
	c, ok := b.strip(t).(*cast.Const)
	return ok && c.Value.Bool, ok && c.Value.Kind == types.Bool
}

func opposite(in instr) instr {
	switch in.op {
	case opJumpLess: // not (x < y) is y <= x
		in.op, in.a, in.b = opJumpLessEqual, in.b, in.a
	case opJumpLessEqual:
		in.op, in.a, in.b = opJumpLess, in.b, in.a
	case opJumpLessK: // whose constants are not the extremes
		in.op, in.k = opJumpGreaterK, in.k-1
	case opJumpGreaterK:
		in.op, in.k = opJumpLessK, in.k+1
	case opJumpNotText:
		in.k ^= 1
	default:
		in.op = opposites[in.op]
	}
	return in
}

func (b *builder) landAll(jumps []jump) {
	for _, j := range jumps {
		b.land(j)
	}
}
