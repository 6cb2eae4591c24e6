package engine

import (
	"cmp"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file compiles List.get, Map.get and the parsers without their option, where that is opened on the spot.
// One register then says whether there is a value, and the next has it.

// lookup returns t if it is a call of one of them, and there is room for its registers.
func (b *builder) lookup(t cast.Term) *cast.Prim {
	get, ok := b.strip(t).(*cast.Prim)
	if !ok || b.top+4 >= near {
		return nil
	}
	if f := get.Call.Func; f == listGet || f == mapGet || f.Try != nil && get.Call.Shallow() {
		return get
	}
	return nil
}

// find compiles such a call into two new registers, and returns the first.
func (b *builder) find(get *cast.Prim) int32 {
	in := instr{op: opItem, a: b.temps(2), call: get.Call}
	if get.Call.Func == mapGet {
		in.op = opEntry
		b.unpinned(get.Args[1])
	} else if get.Call.Func != listGet {
		in.op, in.call = opTry, b.prepared(get)
	}
	if b.pass(&in, get.Args); in.op == opEntry {
		in.c, in.d = 0, in.c
	}
	b.site = get.Site
	b.emit(in)
	b.release(in.a + 2)
	return in.a
}

// onlyOpened reports whether all that is done with the option that a let binds is to ask whether
// it is some, and for its content.
func onlyOpened(t *cast.Let) bool {
	budget := 40 // of terms to look at, which keeps compiling linear
	var only func(term cast.Term, inFunction bool) bool
	only = func(term cast.Term, inFunction bool) bool {
		if budget--; budget < 0 || term == cast.Term(t.Var) {
			return false
		}
		switch u := term.(type) {
		case *cast.Prim:
			if f := u.Call.Func; (f == lib.IsSome || f == lib.Unwrap) && u.Args[0] == cast.Term(t.Var) {
				return !inFunction
			}
		case *cast.Lam:
			inFunction = true
		case *cast.Build, *cast.With, *cast.LetRec: // these can have very many parts
			return false
		}
		parts, _ := cast.Parts(term)
		for _, part := range parts {
			if !only(part, inFunction) {
				return false
			}
		}
		return true
	}
	return t.Var.Name == typed.Opened || t.Var.Name != typed.Link && only(t.Body, false)
}

// part returns the register that has the value of t, if t asks about such an option, or is a
// field of an item that was never made. It has all the labels that the object would.
func (b *builder) part(t cast.Term) (register int32, ok bool) {
	switch t := t.(type) {
	case *cast.Field:
		if register, ok := b.partOf(t); ok {
			return register, true
		}
		record, _ := bare(t.Record).(*cast.Var)
		bound := b.vars[record]
		if t.Name == "item" {
			bound.index = int32(bound.k)
		}
		return bound.index, bound.form == indexedItem
	case *cast.Prim:
		if f := t.Call.Func; f == lib.IsSome || f == lib.Unwrap {
			option, _ := t.Args[0].(*cast.Var)
			bound := b.vars[option]
			if f == lib.Unwrap {
				bound.index++
			}
			return bound.index, bound.form == openedOption && known(t.Call.Result, t.Call.Floor) == label.Low
		}
	}
	return 0, false
}

// withoutOption compiles t if it opens an option that need not be made, and reports whether it did.
func (b *builder) withoutOption(t *cast.Prim, dst int32) bool {
	switch t.Call.Func {
	case lib.IsSome, lib.Unwrap:
		option, _ := t.Args[0].(*cast.Var)
		if b.vars[option].form == openedOption {
			register, _ := b.part(t)
			b.move(dst, register, known(t.Call.Result, t.Call.Floor))
			return true
		}
		get := b.lookup(t.Args[0])
		if get == nil || t.Call.Func != lib.Unwrap {
			break
		}
		if k, constant := b.scalar(get.Args[0]); constant && get.Call.Func == listGet { // as in a pattern
			in := instr{op: opAt, a: dst, b: b.operandBefore(get.Args[1]), k: k, call: get.Call}
			b.site = get.Site
			b.emit(in)
			b.move(dst, dst, known(t.Call.Result, t.Call.Floor))
		} else {
			b.move(dst, b.find(get)+1, known(t.Call.Result, t.Call.Floor))
		}
		return true
	case equals, differs:
		return b.compareFound(t, dst)
	case optionDefault:
		if get := b.lookup(t.Args[1]); get != nil {
			if t.Call.Floor.FlowsTo(get.Call.Floor) && b.entryOr(get, t.Args[0], dst) {
				return true
			}
			if _, constant := b.scalar(t.Args[0]); constant && (b.unlabelled || t.Call.Result.Label() != label.Star) {
				if end := b.getElse(get, dst); end != nil {
					b.expr(t.Args[0], dst)
					end()
					return true
				}
			}
			otherwise := b.operand(t.Args[0])
			b.emit(instr{op: opChoose, a: dst, b: b.find(get), c: otherwise, k: uint64(t.Call.Floor)})
			return true
		}
	}
	return false
}

// compareFound compiles t if it compares a lookup with some x, in a public program. It reports whether it did.
func (b *builder) compareFound(t *cast.Prim, dst int32) bool {
	if !b.public || t.Call.Var.Kind() != types.Option {
		return false
	}
	form, ok := inlines[operation{t.Call.Func, t.Call.Var.Elem().Kind()}]
	get := b.lookup(t.Args[0])
	wanted, _ := b.strip(t.Args[1]).(*cast.Build)
	if !ok || get == nil || wanted == nil || len(wanted.Items) == 0 {
		return false
	}
	found := b.find(get)
	x := b.operandBefore(wanted.Items[0])
	b.site = t.Site
	missing := b.jump(instr{op: opJumpFalse, a: found})
	b.emit(instr{op: form.op, a: dst, b: found + 1, c: x, k: form.invert, call: t.Call})
	end := b.jump(instr{op: opJump})
	b.land(missing)
	b.emit(instr{op: opScalar, a: dst, k: form.invert})
	b.land(end)
	return true
}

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
