package codegen

import (
	"math"

	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file generates ifs. A condition whose label is of no account becomes jumps, and no Bool is made for it. An
// unconditional jump costs nothing, because linking goes around it.

// test emits a jump that is taken if a condition is false, and sends the condition on its way otherwise.
func (g *generator) test(unless bytecode.Instr, condition *state) {
	unless.Flag = condition.raises
	g.jump(unless, condition.whenFalse)
	g.goTo(condition.whenTrue)
}

// testValue sends the last argument of the instruction at hand to the targets of a condition, unless that has been done.
func (g *generator) testValue(v *ir.Instr, condition *state) {
	bits, isConstant := v.Scalar()
	switch {
	case isConstant && bits != 0:
		g.goTo(condition.whenTrue)
	case isConstant:
		g.goTo(condition.whenFalse)
	case v.Op == ir.Const || g.state(v).use != tested:
		g.test(bytecode.Instr{Op: bytecode.OpJumpFalse, A: g.operand(v)}, condition)
	}
}

// hasRegister reports whether the branches that end at an instruction put their values in a register.
func (g *generator) hasRegister(end *ir.Instr) bool {
	use := g.state(end).use
	return end.Uses > 0 && (use == kept || use == delivered)
}

func (g *generator) startIf(in *ir.Instr) {
	s, condition, end := g.state(in), in.Args[0], in.Pair.Pair
	if condition.Op == ir.Lookup && g.state(condition).fused {
		return
	}
	inTail := g.state(end).use == returned
	if inTail {
		g.arrangeResult(end)
	}
	switch {
	case isDynamic(in) && !inTail:
		enter := bytecode.Instr{Op: bytecode.OpEnter, B: g.operand(condition), K: uint64(in.Raise)}
		g.reserveResult(in)
		s.extra = g.fresh()
		enter.A = s.extra
		g.jump(enter, s.whenFalse)
		g.wrote(s.extra)
	case in.Raise != label.Low:
		g.emit(bytecode.Instr{Op: bytecode.OpRaise, K: uint64(in.Raise)})
		fallthrough
	default:
		s.raises = isDynamic(in)
		g.testValue(condition, s)
		g.reserveResult(in)
	}
	g.land(s.whenTrue)
}

// reserveResult claims the register for the value of an if, if it needs one.
func (g *generator) reserveResult(open *ir.Instr) {
	if end := open.Pair.Pair; g.hasRegister(end) {
		r := g.destination(end)
		g.state(open).wasWritten = g.all[r].written
	}
}

// endBranch does with the result of a branch whatever is to become of the whole if.
func (g *generator) endBranch(result, end *ir.Instr) {
	s := g.state(end)
	switch {
	case s.use == returned:
		g.returnValue(result)
	case s.use == tested:
		g.testValue(result, s)
	case g.hasRegister(end):
		g.deliver(result, s.register)
	}
}

func (g *generator) startElse(in *ir.Instr) {
	end := in.Pair
	open := end.Pair
	if lookup := open.Args[0]; lookup.Op == ir.Lookup && g.state(lookup).fused {
		return
	}
	g.endBranch(in.Args[0], end)
	if use := g.state(end).use; use == kept || use == delivered {
		g.goTo(g.state(open).whenTrue) // It has landed once, and now stands for the end.
	}
	g.land(g.state(open).whenFalse)
	if g.hasRegister(end) {
		g.all[g.state(end).register].written = g.state(open).wasWritten
	}
}

func (g *generator) endIf(end *ir.Instr) {
	s, open := g.state(end), end.Pair
	if !g.state(open).fused { // Otherwise the Lookup had the default too.
		g.endBranch(end.Args[0], end)
	}
	if s.use == returned || s.use == tested {
		return
	}
	g.land(g.state(open).whenTrue)
	result := s.register
	if !g.hasRegister(end) {
		result = g.fn.Scratch()
	}
	if isDynamic(open) {
		g.emit(bytecode.Instr{Op: bytecode.OpLeave, A: result, B: g.state(open).extra})
		g.release(g.state(open).extra)
	}
	if g.hasRegister(end) {
		g.move(result, result, end.Join)
	}
}

// shortText is the longest String that is compared free of charge.
const shortText = 64

// canRaise reports whether a comparison has a jump that can raise the PC by its label.
func canRaise(comparison *ir.Instr) bool {
	form, ok := operatorOf(comparison.Call)
	return ok && form.compares() && (form.op != bytecode.OpEqualText || isShortText(comparison.Args[1]))
}

func isShortText(v *ir.Instr) bool {
	return v.Op == ir.Const && v.Value().L == label.Low && len(v.Value().Text()) <= shortText
}

// jumpsUnless has the jump that is taken if a comparison of an Int with a constant is false.
var jumpsUnless = map[string]bytecode.Opcode{
	"<": bytecode.OpJumpGreaterK, "<=": bytecode.OpJumpGreaterK, ">": bytecode.OpJumpLessK, ">=": bytecode.OpJumpLessK,
	"==": bytecode.OpJumpNotEqualK, "!=": bytecode.OpJumpEqualK,
}

// unless returns the jump that is taken if a comparison is false.
func (g *generator) unless(in *ir.Instr, form operator) bytecode.Instr {
	left, right := in.Args[0], in.Args[1]
	jump := bytecode.Instr{A: g.operand(left)}
	k, isConstant := right.Scalar()
	onFloats := form.op == bytecode.OpLessFloat || form.op == bytecode.OpLessEqualFloat
	switch bound := math.Float64frombits(k); {
	case form.op == bytecode.OpEqualText && isShortText(right):
		jump.Op, jump.B, jump.K = bytecode.OpJumpNotText, g.constant(right.Value()), form.invert
		return jump
	case form.op == bytecode.OpEqualText:
		jump.Op, jump.B, jump.K = bytecode.OpJumpSameText, g.operand(right), form.invert^1
		return jump
	case onFloats && isConstant && !math.IsInf(bound, 0) && !g.state(in).raises:
		beyond := math.Inf(1)
		jump.Op, jump.D = bytecode.OpJumpBelowFloatK, 1
		if form.swapped {
			jump.Op, beyond = bytecode.OpJumpAboveFloatK, math.Inf(-1)
		}
		if form.op == bytecode.OpLessEqualFloat {
			bound = math.Nextafter(bound, beyond)
		}
		jump.K = math.Float64bits(bound)
		return jump
	case !onFloats && isConstant && int64(k) > math.MinInt64 && int64(k) < math.MaxInt64:
		jump.Op, jump.K = jumpsUnless[in.Call.Func.Name], k
		if form.op == bytecode.OpLess && form.swapped {
			jump.K++
		} else if form.op == bytecode.OpLess {
			jump.K--
		}
		return jump
	}
	jump.B = g.operand(right)
	if form.swapped == onFloats { // For Ints, not (x < y) is y <= x.
		jump.A, jump.B = jump.B, jump.A
	}
	switch {
	case form.op == bytecode.OpLessFloat:
		jump.Op = bytecode.OpJumpNotLessFloat
	case form.op == bytecode.OpLessEqualFloat:
		jump.Op = bytecode.OpJumpNotLessEqualFloat
	case form.op == bytecode.OpLess:
		jump.Op = bytecode.OpJumpLessEqual
	case form.op == bytecode.OpLessEqual:
		jump.Op = bytecode.OpJumpLess
	case form.invert == 0:
		jump.Op = bytecode.OpJumpNotEqual
	default:
		jump.Op = bytecode.OpJumpEqual
	}
	return jump
}

// isDefault reports whether an If does no more than choose between what List.get or Map.get finds and a default.
func isDefault(open *ir.Instr) bool {
	lookup := open.Args[0]
	if lookup.Op != ir.Lookup || lookup.Next.Next != open || lookup.Uses != 1 || lookup.Next.Uses != 1 || isDynamic(open) {
		return false
	}
	if lookup.Call.Func.Try != nil || lookup.Tracked && lookup.Call.Floor != label.Low {
		return false
	}
	return open.Next == open.Pair && open.Pair.Args[0] == lookup.Next
}

// lookup generates a Lookup, with its Found.
func (g *generator) lookup(in *ir.Instr) {
	get := bytecode.Instr{Op: bytecode.OpTry, Call: in.Call}
	g.passArguments(&get, in.Args)
	isMap := in.Call.Func == mapGet
	if open := in.Next.Next; open.Op == ir.If && isDefault(open) && g.hasRegister(open.Pair.Pair) && g.top+4 < bytecode.Near {
		if g.lookupOrDefault(in, get, open) {
			return
		}
	}
	if isMap {
		get.Op, get.C, get.D = bytecode.OpEntry, 0, get.C
	} else if in.Call.Func.Try == nil {
		get.Op = bytecode.OpItem
	}
	get.A = g.topAfter()
	found, content := g.claim(get.A), g.claim(get.A+1)
	if content >= bytecode.Near {
		get.A = g.fn.Scratch()
	}
	g.emit(get)
	g.move(found, get.A, label.Low)
	g.move(content, get.A+1, label.Low)
	g.state(in).register, g.state(in.Next).register = found, content
}

// lookupOrDefault generates one instruction that gives the value of an If, when that is found. It reports whether it did.
func (g *generator) lookupOrDefault(in *ir.Instr, get bytecode.Instr, open *ir.Instr) bool {
	end := open.Pair.Pair
	if g.wanted(end) >= bytecode.Near {
		return false
	}
	get.Op, get.A, get.C, get.D = bytecode.OpItemElse, g.destination(end), 0, get.C
	g.state(in).fused = true
	k, isConstant := end.Args[0].Scalar()
	switch {
	case in.Call.Func != mapGet:
	case isConstant && end.Prev == open.Pair && in.Call.Var.Kind() <= types.Float:
		get.Op, get.K = bytecode.OpEntryOr, k
		g.emit(get)
		g.state(open).fused = true
		return true
	default:
		get.Op = bytecode.OpEntryElse
	}
	g.jump(get, g.state(open).whenTrue)
	return true
}

var mapGet = lib.Lookup("Map.get")
