package codegen

import (
	"math"

	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file generates calls of the library and the host. The commonest have instructions of their own.

// An operation is a function at one kind of operand.
type operation struct {
	f    *lib.Func
	kind types.Kind
}

// An operator is the instruction that stands in for an operation.
type operator struct {
	op bytecode.Opcode
	// withK is the form for a constant on the right, if there is one.
	withK   bytecode.Opcode
	swapped bool
	invert  uint64
}

func (o operator) compares() bool { return bytecode.OpLess <= o.op && o.op <= bytecode.OpEqualText }

var operators = func() map[operation]operator {
	m := map[operation]operator{
		{lib.Not, types.Never}:                    {op: bytecode.OpNot},
		{lib.Operator("+"), types.Int}:            {op: bytecode.OpAdd, withK: bytecode.OpAddK},
		{lib.Operator("-"), types.Int}:            {op: bytecode.OpSub, withK: bytecode.OpAddK},
		{lib.Operator("*"), types.Int}:            {op: bytecode.OpMul, withK: bytecode.OpMulK},
		{lib.Operator("/"), types.Int}:            {op: bytecode.OpDiv, withK: bytecode.OpDivK},
		{lib.Operator("%"), types.Int}:            {op: bytecode.OpMod, withK: bytecode.OpModK},
		{lib.Operator("+"), types.Float}:          {op: bytecode.OpAddFloat, withK: bytecode.OpAddFloatK},
		{lib.Operator("-"), types.Float}:          {op: bytecode.OpSubFloat, withK: bytecode.OpAddFloatK},
		{lib.Operator("*"), types.Float}:          {op: bytecode.OpMulFloat, withK: bytecode.OpMulFloatK},
		{lib.Operator("/"), types.Float}:          {op: bytecode.OpDivFloat, withK: bytecode.OpDivFloatK},
		{lib.Lookup("min"), types.Int}:            {op: bytecode.OpMin},
		{lib.Lookup("max"), types.Int}:            {op: bytecode.OpMax},
		{lib.Lookup("Int.to_float"), types.Never}: {op: bytecode.OpToFloat},
		{lib.Lookup("Float.sqrt"), types.Never}:   {op: bytecode.OpSqrt},
		{lib.Operator("<"), types.Int}:            {op: bytecode.OpLess},
		{lib.Operator("<="), types.Int}:           {op: bytecode.OpLessEqual},
		{lib.Operator("<"), types.Float}:          {op: bytecode.OpLessFloat},
		{lib.Operator("<="), types.Float}:         {op: bytecode.OpLessEqualFloat},
	}
	for _, k := range []types.Kind{types.Int, types.Float} {
		m[operation{lib.Operator(">"), k}] = operator{op: m[operation{lib.Operator("<"), k}].op, swapped: true}
		m[operation{lib.Operator(">="), k}] = operator{op: m[operation{lib.Operator("<="), k}].op, swapped: true}
	}
	for k, op := range map[types.Kind]bytecode.Opcode{types.Int: bytecode.OpEqual, types.Bool: bytecode.OpEqual, types.String: bytecode.OpEqualText} {
		m[operation{lib.Operator("=="), k}] = operator{op: op}
		m[operation{lib.Operator("!="), k}] = operator{op: op, invert: 1}
	}
	return m
}()

var listLength, listPush, listDrop, mapRemove = lib.Lookup("List.length"), lib.Lookup("List.push"), lib.Lookup("List.drop"), lib.Lookup("Map.remove")

func operatorOf(c *lib.Call) (operator, bool) {
	if c.Func == lib.IsSome {
		return operator{op: bytecode.OpIsSome}, true
	}
	if c.Func == listLength {
		return operator{op: bytecode.OpLength}, true
	}
	o, ok := operators[operation{c.Func, c.Var.Kind()}]
	return o, ok
}

// These calls are for instructions that stand for no call in the source. They report an overflow.
var (
	lowInt          = types.NewBase(types.Int, label.Low.Gradual())
	addInts, _      = lib.Operator("+").Instantiate([]types.Type{lowInt, lowInt})
	multiplyInts, _ = lib.Operator("*").Instantiate([]types.Type{lowInt, lowInt})
)

func (g *generator) prim(in *ir.Instr) {
	s := g.state(in)
	form, isOperator := operatorOf(in.Call)
	switch kind := in.Call.Var.Kind(); {
	case in.Calls(lib.Not) && s.use == tested:
		g.testValue(in.Args[0], &state{whenTrue: s.whenFalse, whenFalse: s.whenTrue})
	case isOperator && form.compares() && s.use == tested:
		g.test(g.unless(in, form), s)
	case isOperator:
		g.compute(in, g.operator(in, form), label.Low)
	case in.Calls(lib.Negate) && kind == types.Int: // It overflows just when x * -1 does.
		g.compute(in, bytecode.Instr{Op: bytecode.OpMulK, B: g.operand(in.Args[0]), K: math.MaxUint64, Call: multiplyInts}, label.Low)
	case in.Calls(lib.Negate) && kind == types.Float:
		g.compute(in, bytecode.Instr{Op: bytecode.OpMulFloatK, B: g.operand(in.Args[0]), K: math.Float64bits(-1), Call: in.Call}, label.Low)
	case !in.Call.Shallow() && len(in.Args) == 0:
		g.compute(in, bytecode.Instr{Op: bytecode.OpInput, Call: in.Call}, label.Low)
	case !in.Call.Shallow():
		g.compute(in, bytecode.Instr{Op: bytecode.OpPrim, B: g.fillWindow(in.Args, 0), K: uint64(len(in.Args)), Call: in.Call}, in.Call.Floor)
	default:
		g.compute(in, g.shallowCall(in), in.Call.Floor)
	}
}

func (g *generator) operator(in *ir.Instr, form operator) bytecode.Instr {
	left, right := in.Args[0], in.Last()
	commutes := form.op == bytecode.OpAdd || form.op == bytecode.OpMul || form.op == bytecode.OpAddFloat || form.op == bytecode.OpMulFloat
	if _, isConstant := left.Scalar(); isConstant && commutes {
		left, right = right, left
	}
	out := bytecode.Instr{Op: form.op, B: g.operand(left), K: form.invert, Call: in.Call}
	k, isConstant := right.Scalar()
	switch {
	case len(in.Args) == 1:
	case isConstant && form.op == bytecode.OpSub && int64(k) != math.MinInt64:
		out.Op, out.K, out.Call = bytecode.OpAddK, -k, addInts
	case isConstant && form.op == bytecode.OpSubFloat && !math.IsNaN(math.Float64frombits(k)):
		out.Op, out.K = bytecode.OpAddFloatK, k^1<<63
	case isConstant && (commutes || form.op == bytecode.OpDivFloat), isConstant && int64(k) > 0 && (form.op == bytecode.OpDiv || form.op == bytecode.OpMod):
		out.Op, out.K = form.withK, k
	default:
		out.C = g.operand(right)
		if form.swapped {
			out.B, out.C = out.C, out.B
		}
	}
	return out
}

// shallowCall returns the instruction for a call of the library that has nothing to force.
func (g *generator) shallowCall(in *ir.Instr) bytecode.Instr {
	out := bytecode.Instr{Op: bytecode.OpShallow, Call: in.Call}
	switch f := in.Call.Func; {
	case f == listDrop:
		if n, isConstant := in.Args[0].Scalar(); isConstant && n == 1 {
			out.Op, out.B = bytecode.OpRest, g.operand(in.Args[1])
			return out
		}
	case in.InPlace && f == mapRemove:
		out.Op = bytecode.OpErase
	case in.InPlace:
		out.Op, out.K = bytecode.OpOverwrite, uint64(in.Call.ItemFloor())
	case f == listPush:
		out.Op, out.K = bytecode.OpAppend, uint64(in.Call.ItemFloor())
	case f == lib.Unwrap:
		out.Op = bytecode.OpUnwrap
	}
	g.passArguments(&out, in.Args)
	return out
}

// passArguments puts up to three arguments in the operands B, C and D.
func (g *generator) passArguments(out *bytecode.Instr, args []*ir.Instr) {
	var registers [3]int32
	for i, arg := range args {
		registers[i] = g.operand(arg)
	}
	out.B, out.C, out.D = registers[0], registers[1], registers[2]
}
