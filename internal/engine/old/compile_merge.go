package old

import (
	"math"
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file makes one instruction of a call and the calls that give it its arguments, where the
// values between them need not exist. Operands are still evaluated from the left.

// merged compiles t in that way if it can, and reports whether it did.
func (b *builder) merged(t *cast.Prim, dst int32) bool {
	switch f, kind := t.Call.Func, t.Call.Var.Kind(); {
	case f == plus && kind == types.String:
		return b.join(t, dst)
	case (f == plus || f == minus) && kind == types.Float:
		return b.mulAdd(t, dst)
	case f == lib.Negate && (kind == types.Int || kind == types.Float):
		b.negate(t, dst)
		return true
	case f == jsonGet:
		return b.jsonPath(t, dst)
	case f == listConcat:
		return b.prepend(t, dst)
	}
	return false
}

// callOf returns t if it is a call of f, at some kind of value, whose result needs no stamp.
func (b *builder) callOf(t cast.Term, f *lib.Func, kind types.Kind) *cast.Prim {
	call, ok := bare(t).(*cast.Prim)
	if !ok || call.Call.Func != f || call.Call.Var.Kind() != kind || known(call.Call.Result, call.Call.Floor) != label.Low || b.strip(t) != cast.Term(call) {
		return nil
	}
	return call
}

// join compiles a sum of Strings, such as a template is.
func (b *builder) join(t *cast.Prim, dst int32) bool {
	const most = 16
	var room [most]cast.Term
	parts := append(room[:0], t.Args[1], t.Args[0]) // last first
	for len(parts) < most {
		sum := b.callOf(parts[len(parts)-1], plus, types.String)
		if sum == nil {
			break
		}
		if _, constant := b.evaluate(sum); constant {
			break
		}
		parts = append(parts[:len(parts)-1], sum.Args[1], sum.Args[0])
	}
	slices.Reverse(parts)
	in := instr{op: opJoin, a: dst, c: int32(len(parts))}
	for i, part := range parts {
		if number := b.callOf(part, stringOf, types.Int); number != nil {
			parts[i], in.k = number.Args[0], in.k|1<<i
		} else if text := b.callOf(part, stringOf, types.String); text != nil {
			parts[i] = text.Args[0]
		}
	}
	if len(parts) == 2 && in.k == 0 {
		return false
	}
	in.b = b.arguments(parts)
	b.site = t.Site
	b.emit(in)
	b.move(dst, dst, known(t.Call.Result, t.Call.Floor))
	return true
}

// mulAdd compiles a sum or a difference of Floats, of which one is a product.
func (b *builder) mulAdd(t *cast.Prim, dst int32) bool {
	in, subtracts := instr{op: opMulAddFloat, a: dst}, t.Call.Func == minus
	product, other := b.callOf(t.Args[1], times, types.Float), t.Args[0]
	productFirst := product == nil
	if productFirst {
		product, other = b.callOf(t.Args[0], times, types.Float), t.Args[1]
	}
	if _, constant := b.scalar(other); product == nil || constant {
		return false
	}
	x, y := product.Args[0], product.Args[1]
	if _, constant := b.scalar(x); constant {
		x, y = y, x
	}
	if !productFirst {
		in.d = b.operandBefore(other, x, y)
	}
	in.b = b.operandBefore(x, y, other)
	if k, constant := b.scalar(y); constant && !(productFirst && subtracts) {
		in.op, in.k = opMulAddFloatK, k^bit(subtracts)<<63
	} else if in.c = b.operandBefore(y, other); productFirst && subtracts {
		in.op = opMulSubFloat
	} else {
		in.k = bit(subtracts)
	}
	if productFirst {
		in.d = b.operandBefore(other)
	}
	b.emit(in)
	b.move(dst, dst, known(t.Call.Result, t.Call.Floor))
	return true
}

// prepend compiles List.concat [x] xs.
func (b *builder) prepend(t *cast.Prim, dst int32) bool {
	first, ok := b.strip(t.Args[0]).(*cast.Build)
	if !ok || len(first.Items) != 1 {
		return false
	}
	in := instr{op: opPrepend, a: dst, b: b.operandBefore(first.Items[0], t.Args[1]), c: b.operandBefore(t.Args[1]), call: t.Call}
	b.site = t.Site
	b.emit(in)
	return true
}

// negate compiles -x as x * -1, which overflows just when that does.
func (b *builder) negate(t *cast.Prim, dst int32) {
	in := instr{op: opMulK, a: dst, b: b.operandBefore(t.Args[0]), k: math.MaxUint64, call: multiplyInts}
	if t.Call.Var.Kind() == types.Float {
		in.op, in.k = opMulFloatK, math.Float64bits(-1)
	}
	b.site = t.Site
	b.emit(in)
	b.move(dst, dst, known(t.Call.Result, t.Call.Floor))
}

// jsonPath compiles j.a.b.
func (b *builder) jsonPath(t *cast.Prim, dst int32) bool {
	const most = 8
	var keys []value.Value
	root := cast.Term(t)
	for get := t; get != nil && len(keys) < most; get = b.callOf(root, jsonGet, types.Never) {
		key, ok := b.strip(get.Args[0]).(*cast.Const)
		if !ok || len(key.Value.Text) > shortText {
			break
		}
		keys, root = source.Append(b.meter, keys, b.literalValue(key)), get.Args[1]
	}
	if len(keys) < 2 {
		return false
	}
	slices.Reverse(keys)
	b.meter.Take(callSize)
	in := instr{op: opShallow, a: dst, b: b.operandBefore(root), call: t.Call.JSONPath(keys)}
	b.site = t.Site
	b.emit(in)
	return true
}
