package old

import (
	"math"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// An operation is an operator at one kind of operand.
type operation struct {
	f    *lib.Func
	kind types.Kind
}

// An inline is the instruction that stands in for an operation.
type inline struct {
	op      opcode
	swapped bool
	invert  uint64
	// withK is the form for a constant on the right, if there is one.
	withK opcode
}

var inlines = func() map[operation]inline {
	m := map[operation]inline{
		{lib.Not, types.Never}:                    {op: opNot},
		{lib.Operator("+"), types.Int}:            {op: opAdd, withK: opAddK},
		{lib.Operator("-"), types.Int}:            {op: opSub, withK: opAddK},
		{lib.Operator("*"), types.Int}:            {op: opMul, withK: opMulK},
		{lib.Operator("/"), types.Int}:            {op: opDiv, withK: opDivK},
		{lib.Operator("%"), types.Int}:            {op: opMod, withK: opModK},
		{lib.Operator("+"), types.Float}:          {op: opAddFloat, withK: opAddFloatK},
		{lib.Operator("-"), types.Float}:          {op: opSubFloat, withK: opAddFloatK},
		{lib.Operator("*"), types.Float}:          {op: opMulFloat, withK: opMulFloatK},
		{lib.Operator("/"), types.Float}:          {op: opDivFloat, withK: opDivFloatK},
		{lib.Lookup("min"), types.Int}:            {op: opMin},
		{lib.Lookup("max"), types.Int}:            {op: opMax},
		{lib.Lookup("Int.to_float"), types.Never}: {op: opToFloat},
		{lib.Lookup("Float.sqrt"), types.Never}:   {op: opSqrt},
		{lib.Operator("<"), types.Int}:            {op: opLess},
		{lib.Operator("<="), types.Int}:           {op: opLessEqual},
		{lib.Operator("<"), types.Float}:          {op: opLessFloat},
		{lib.Operator("<="), types.Float}:         {op: opLessEqualFloat},
	}
	for _, k := range []types.Kind{types.Int, types.Float} {
		m[operation{lib.Operator(">"), k}] = inline{op: m[operation{lib.Operator("<"), k}].op, swapped: true}
		m[operation{lib.Operator(">="), k}] = inline{op: m[operation{lib.Operator("<="), k}].op, swapped: true}
	}
	for k, op := range map[types.Kind]opcode{types.Int: opEqual, types.Bool: opEqual, types.String: opEqualText} {
		m[operation{lib.Operator("=="), k}] = inline{op: op}
		m[operation{lib.Operator("!="), k}] = inline{op: op, invert: 1}
	}
	return m
}()

func inlineOf(c *lib.Call) (inline, bool) {
	if c.Func == lib.IsSome {
		return inline{op: opIsSome}, true
	}
	if c.Func == listLength {
		return inline{op: opLength}, true
	}
	in, ok := inlines[operation{c.Func, c.Var.Kind()}]
	return in, ok
}

// arguments evaluates terms into new, consecutive registers.
func (b *builder) arguments(terms []cast.Term) int32 {
	first := b.top
	for _, t := range terms {
		b.expr(t, b.temp())
	}
	return first
}

// pass evaluates up to three arguments into the operands b, c and d.
func (b *builder) pass(in *instr, args []cast.Term) {
	var registers [3]int32
	for i, t := range args {
		registers[i] = b.operandBefore(t, args[i+1:]...)
	}
	in.b, in.c, in.d = registers[0], registers[1], registers[2]
}

// The functions that have instructions of their own.
var (
	listGet, listPush, listLength, listFilter = lib.Lookup("List.get"), lib.Lookup("List.push"), lib.Lookup("List.length"), lib.Lookup("List.filter")
	mapGet, mapSet, mapHas, mapSize           = lib.Lookup("Map.get"), lib.Lookup("Map.set"), lib.Lookup("Map.has"), lib.Lookup("Map.size")
	listDrop, listConcat, listRange           = lib.Lookup("List.drop"), lib.Lookup("List.concat"), lib.Lookup("List.range")
	optionDefault, stringOf                   = lib.Lookup("Option.default"), lib.Lookup("String.of")
	mapRemove                                 = lib.Lookup("Map.remove")
	jsonGet                                   = lib.Lookup("Json.get")
	equals, differs                           = lib.Operator("=="), lib.Operator("!=")
	plus, minus, times                        = lib.Operator("+"), lib.Operator("-"), lib.Operator("*")
)

// These are for instructions that stand for no call in the source. The type of an item is of no account.
var (
	lowInt          = types.NewBase(types.Int, label.Low.Gradual())
	addInts, _      = plus.Instantiate([]types.Type{lowInt, lowInt})
	multiplyInts, _ = times.Instantiate([]types.Type{lowInt, lowInt})
	pushPublic, _   = listPush.Instantiate([]types.Type{lowInt, types.NewContainer(types.List, lowInt, label.Low.Gradual())})
)

func (b *builder) libraryCall(t *cast.Prim, dst int32) {
	in := instr{op: opPrim, a: dst, call: b.prepared(t)}
	if t.Call.Func == listDrop {
		if k, constant := b.scalar(t.Args[0]); constant && k == 1 {
			in.op, in.b = opRest, b.operandBefore(t.Args[1])
			b.site = t.Site
			b.emit(in)
			return
		}
	}
	if consultsMap(t.Call.Func) {
		b.unpinned(t.Args[len(t.Args)-1])
	}
	if in.call.Shallow() {
		switch f := t.Call.Func; {
		case b.owned[t] && f == mapRemove:
			in.op = opErase
		case b.owned[t]:
			in.op, in.k = opOverwrite, uint64(t.Call.Var.Label().Floor())
		case f == listPush:
			in.op, in.k = opAppend, uint64(t.Call.Var.Label().Floor())
		case f == lib.Unwrap:
			in.op = opUnwrap
		default:
			in.op = opShallow
		}
		b.pass(&in, t.Args)
	} else if len(t.Args) == 0 {
		in.op = opInput
	} else {
		in.b, in.k = b.arguments(t.Args), uint64(len(t.Args))
	}
	b.site = t.Site
	b.emit(in)
}

func (b *builder) prim(t *cast.Prim, dst int32) {
	if b.withoutOption(t, dst) || b.merged(t, dst) {
		return
	}
	form, ok := inlineOf(t.Call)
	if !ok {
		b.libraryCall(t, dst)
		return
	}
	left, right := t.Args[0], t.Args[len(t.Args)-1]
	if _, constant := b.scalar(left); constant && (form.op == opAdd || form.op == opMul || form.op == opAddFloat || form.op == opMulFloat) {
		left, right = right, left
	}
	in := instr{op: form.op, a: dst, b: b.operandBefore(left, right), k: form.invert, call: t.Call}
	switch k, constant := b.scalar(right); {
	case len(t.Args) == 1:
	case constant && form.op == opSub && int64(k) != math.MinInt64:
		b.meter.Take(callSize)
		in.op, in.k = opAddK, -k
		in.call, _ = plus.Instantiate(t.Call.Params)
	case constant && form.op == opSubFloat && !math.IsNaN(math.Float64frombits(k)):
		in.op, in.k = opAddFloatK, k^1<<63
	case constant && (form.op == opAddFloat || form.op == opMulFloat || form.op == opDivFloat):
		in.op, in.k = form.withK, k
	case constant && (form.op == opAdd || form.op == opMul || int64(k) > 0 && (form.op == opDiv || form.op == opMod)):
		in.op, in.k = form.withK, k
	default:
		if in.c = b.operandBefore(right); form.swapped {
			in.b, in.c = in.c, in.b
		}
	}
	b.site = t.Site
	b.emit(in)
	b.move(dst, dst, known(t.Call.Result, t.Call.Floor))
}

func (b *builder) build(t *cast.Build, dst int32) {
	switch kind := t.Type.Kind(); {
	case len(t.Items) == 0:
		b.emit(instr{op: opScalar, a: dst})
	case kind == types.Option:
		item := b.operand(t.Items[0])
		b.site = t.Site
		b.emit(instr{op: opSome, a: dst, b: item})
	case kind == types.List:
		list := b.temp()
		b.site = t.Site
		b.emit(instr{op: opList, a: list, b: int32(len(t.Items))})
		for _, item := range t.Items {
			b.emit(instr{op: opPush, a: list, b: b.operand(item)})
			b.release(list + 1)
		}
		b.move(dst, list, label.Low)
	default:
		slots := b.casts.Slots(t.Type)
		first := b.temps(int32(len(slots)))
		unstored := b.temp()
		for i, item := range t.Items {
			if slot, stored := slots[t.Names[i]]; stored {
				b.expr(item, first+int32(slot))
			} else {
				b.expr(item, unstored)
			}
		}
		b.site = t.Site
		b.emit(instr{op: opRecord, a: dst, b: first, c: int32(len(slots))})
	}
}

func (b *builder) with(t *cast.With, dst int32) {
	record := b.arguments(append([]cast.Term{t.Record}, t.Items...))
	slots := b.casts.Slots(t.Type)
	update := source.Make[int32](b.meter, len(slots))
	for i, name := range t.Names {
		if slot, stored := slots[name]; stored {
			update[slot] = int32(i + 1)
		}
	}
	b.updates, b.site = source.Append(b.meter, b.updates, update), t.Site
	b.emit(instr{op: opWith, a: dst, b: record, c: int32(len(b.updates) - 1)})
}
