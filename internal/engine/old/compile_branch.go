package old

import (
	"math"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file compiles conditions. Where the label of one is specific, it is of no account at run time.
// Then its &&, || and not become jumps, and no Bool is made for them.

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
	case *cast.App:
		if callback := b.vars.of(head(t)).callback; callback != nil {
			_, stages := b.stages(t)
			return b.branch(b.enter(callback, stages), when, site, depth)
		}
		if fn := b.vars.of(head(t)).known; fn != nil && fn.small != nil && b.inlinable > 0 && b.public {
			if fun, stages := b.stages(t); isVar(fun) && b.inlines(fn, stages) {
				b.inlinable -= fn.small.size
				body, leave := b.enterCall(fn.name, fn.small.lambdas, stages)
				defer leave.end(b)
				return b.branch(body, when, site, depth)
			}
		}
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
	test := b.unlessQuietly(cond)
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
	case opJumpNotText, opJumpSameText, opJumpLength:
		in.k ^= 1
	case opJumpBelowFloatK, opJumpAboveFloatK:
		in.d ^= 1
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

// jumpsUnless has the jump that is taken if a comparison with a constant is false.
var jumpsUnless = map[string]opcode{
	"<": opJumpGreaterK, "<=": opJumpGreaterK, ">": opJumpLessK, ">=": opJumpLessK,
	"==": opJumpNotEqualK, "!=": opJumpEqualK,
}

// unless evaluates a condition, and returns the jump that is taken if it is false.
func (b *builder) unless(cond cast.Term) instr {
	defer b.release(b.top)
	t, ok := b.strip(cond).(*cast.Prim)
	var form inline
	if ok {
		form, _ = inlineOf(t.Call)
	}
	if (form.op == opLessFloat || form.op == opLessEqualFloat) && known(t.Call.Result, t.Call.Floor) == label.Low {
		in := instr{op: opJumpNotLessFloat, a: b.operandBefore(t.Args[0], t.Args[1]), b: b.operandBefore(t.Args[1])}
		if form.op == opLessEqualFloat {
			in.op = opJumpNotLessEqualFloat
		}
		if form.swapped {
			in.a, in.b = in.b, in.a
		}
		return in
	}
	if form.op != opLess && form.op != opLessEqual && form.op != opEqual && form.op != opEqualText ||
		known(t.Call.Result, t.Call.Floor) != label.Low {
		return instr{op: opJumpFalse, a: b.operandBefore(cond)}
	}
	if form.op == opEqualText {
		if c, ok := b.strip(t.Args[1]).(*cast.Const); ok && len(c.Value.Text) <= shortText {
			return instr{op: opJumpNotText, a: b.operandBefore(t.Args[0]), b: b.literal(c).index, k: form.invert}
		}
		return instr{op: opJumpFalse, a: b.operandBefore(cond)}
	}
	in := instr{a: b.operandBefore(t.Args[0], t.Args[1])}
	if k, constant := b.scalar(t.Args[1]); constant && int64(k) > math.MinInt64+1 && int64(k) < math.MaxInt64-1 {
		in.op, in.k = jumpsUnless[t.Call.Func.Name], k
		if form.op == opLess && form.swapped {
			in.k++
		} else if form.op == opLess {
			in.k--
		}
		return in
	}
	if in.b = b.operandBefore(t.Args[1]); !form.swapped { // not (x < y) is y <= x
		in.a, in.b = in.b, in.a
	}
	switch {
	case form.op == opLess:
		in.op = opJumpLessEqual
	case form.op == opLessEqual:
		in.op = opJumpLess
	case form.invert == 0:
		in.op = opJumpNotEqual
	default:
		in.op = opJumpEqual
	}
	return in
}

// unlessQuietly is [builder.unless] for a branch that raises no PC, which has more jumps to choose from.
func (b *builder) unlessQuietly(cond cast.Term) instr {
	defer b.release(b.top)
	t, ok := b.strip(cond).(*cast.Prim)
	if !ok || len(t.Args) != 2 {
		return b.unless(cond)
	}
	form, _ := inlineOf(t.Call)
	k, constant := b.scalar(t.Args[1])
	length, _ := b.strip(t.Args[0]).(*cast.Prim)
	_, literal := b.strip(t.Args[1]).(*cast.Const)
	switch bound := math.Float64frombits(k); {
	case form.op == opEqualText && !literal:
		return instr{op: opJumpSameText, a: b.operandBefore(t.Args[0], t.Args[1]), b: b.operandBefore(t.Args[1]), k: form.invert ^ 1}
	case !constant:
	case (form.op == opLessFloat || form.op == opLessEqualFloat) && !math.IsInf(bound, 0):
		op, beyond := opJumpBelowFloatK, math.Inf(1)
		if form.swapped {
			op, beyond = opJumpAboveFloatK, math.Inf(-1)
		}
		if form.op == opLessEqualFloat {
			bound = math.Nextafter(bound, beyond)
		}
		return instr{op: op, a: b.operandBefore(t.Args[0]), d: 1, k: math.Float64bits(bound)}
	case length != nil && length.Call.Func == listLength && k < 1<<30 && (form.op == opEqual || form.op == opLess || form.op == opLessEqual):
		in := instr{op: opJumpLength, a: b.operandBefore(length.Args[0]), b: int32(k), d: int32(k), k: form.invert ^ 1}
		if form.op != opEqual { // each is either "below n" or its opposite
			n := int32(k) + int32(bit((form.op == opLess) == form.swapped))
			in.b, in.d, in.k = n, math.MaxInt32, bit(form.swapped)
		}
		return in
	}
	return b.unless(cond)
}
