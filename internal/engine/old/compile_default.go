package old

import (
	"cmp"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file compiles List.get and Map.get with a default, as one instruction that gives the value if there is one.

// defaulted compiles t if it is a lookup with ??, whose labels are of no account at run time, and reports
// whether it did. It may leave the default to be compiled next, and then returns that and its end.
func (b *builder) defaulted(t *cast.Let, dst int32) (rest cast.Term, end func(), ok bool) {
	if t.Var.Name != typed.Opened {
		return nil, nil, false
	}
	get := b.lookup(t.Bound)
	choice, ok := b.strip(t.Body).(*cast.If)
	if get == nil || !ok || !b.unlabelled && (choice.Label == label.Star || choice.Type.Label() == label.Star) {
		return nil, nil, false
	}
	if content, _ := b.strip(choice.Then).(*cast.Prim); content == nil || content.Call.Func != lib.Unwrap || content.Args[0] != cast.Term(t.Var) {
		return nil, nil, false
	}
	if b.entryOr(get, choice.Else, dst) {
		return nil, nil, true
	}
	if end = b.getElse(get, dst); end == nil {
		return nil, nil, false
	}
	b.pc = b.pc.Join(choice.Label)
	return choice.Else, end, true
}

// entryOr compiles Map.get with a default, if that is a scalar constant. It reports whether it did.
func (b *builder) entryOr(get *cast.Prim, otherwise cast.Term, dst int32) bool {
	k, constant := b.scalar(otherwise)
	if !constant || get.Call.Func != mapGet || get.Call.Var.Kind() > types.Float {
		return false
	}
	in := instr{op: opEntryOr, a: dst, k: k, call: get.Call}
	if b.unpinned(get.Args[1]); dst == tail {
		in.a = b.temp()
	}
	in.b, in.d = b.operandBefore(get.Args[0], get.Args[1]), b.operandBefore(get.Args[1])
	b.site = get.Site
	if b.emit(in); dst == tail {
		b.emit(instr{op: opReturn, a: in.a})
	}
	return true
}

// getElse compiles List.get or Map.get, so that whatever is compiled next is its default. It returns the end
// of that, or nil if it does not apply.
func (b *builder) getElse(get *cast.Prim, dst int32) (end func()) {
	if get.Call.Func.Try != nil || dst >= near {
		return nil
	}
	b.meter.Take(endingSize)
	top, in := b.top, instr{op: opItemElse, a: dst, call: get.Call}
	if dst == tail {
		in.a, top = b.temp(), top+1
	}
	index, container := get.Args[0], get.Args[1]
	var sum *cast.Prim // which is left to the instruction
	if get.Call.Func == mapGet {
		in.op = opEntryElse
		b.unpinned(container)
	} else if list := b.strip(container); isVar(list) { // so it cannot fail before the sum would
		index, in.k, sum = b.offset(index)
		if length := b.callOf(index, listLength, get.Call.Var.Kind()); length != nil && b.strip(length.Args[0]) == list {
			index, in.flag, sum = list, true, nil
		}
	}
	in.b = b.operandBefore(index, container)
	if in.d = in.b; !in.flag {
		in.d = b.operandBefore(container)
	}
	written := b.written[in.a]
	b.site = get.Site
	found := b.jump(in)
	if b.written[in.a] = written; sum != nil { // only an item that is found shows that it did not overflow
		b.site = sum.Site
		b.emit(instr{op: opAddK, a: b.discard(), b: in.b, k: in.k, call: addInts})
	}
	b.release(top)
	return func() {
		if b.land(found); dst == tail {
			b.written[in.a] = true
			b.emit(instr{op: opReturn, a: in.a})
		}
	}
}

// offset splits a sum or a difference of Ints into a term and a small constant. Anything else is returned as it is.
func (b *builder) offset(t cast.Term) (rest cast.Term, k uint64, sum *cast.Prim) {
	if sum = cmp.Or(b.callOf(t, plus, types.Int), b.callOf(t, minus, types.Int)); sum == nil {
		return t, 0, nil
	}
	k, constant := b.scalar(sum.Args[1])
	if !constant || int64(k) != int64(int16(k)) {
		return t, 0, nil
	}
	if sum.Call.Func == minus {
		k = -k
	}
	return sum.Args[0], k, sum
}
