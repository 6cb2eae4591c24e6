package engine

import (
	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file compiles List.get and Map.get without their option, where that is opened on the spot.
// One register then says whether there is a value, and the next has it.

// lookup returns t if it is a call of either, and there is room for its registers.
func (b *builder) lookup(t cast.Term) *cast.Prim {
	get, ok := b.strip(t).(*cast.Prim)
	if !ok || get.Call.Func != listGet && get.Call.Func != mapGet || b.top+4 >= near {
		return nil
	}
	return get
}

// find compiles such a call into two new registers, and returns the first.
func (b *builder) find(get *cast.Prim) int32 {
	in := instr{op: opItem, a: b.temps(2), call: get.Call}
	if get.Call.Func == mapGet {
		in.op = opEntry
		b.unpinned(get.Args[1])
	}
	in.b, in.c = b.operand(get.Args[0]), b.operand(get.Args[1])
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

// partOfOpened returns the register that has the value of t, if t asks about such an option. Both
// have all the labels that the option would.
func (b *builder) partOfOpened(t cast.Term) (register int32, ok bool) {
	call, ok := t.(*cast.Prim)
	if !ok || call.Call.Func != lib.IsSome && call.Call.Func != lib.Unwrap {
		return 0, false
	}
	option, _ := call.Args[0].(*cast.Var)
	bound := b.vars[option]
	if call.Call.Func == lib.Unwrap {
		bound.index++
	}
	return bound.index, bound.opened && known(call.Call.Result, call.Call.Floor) == label.Low
}

// withoutOption compiles t if it opens an option that need not be made, and reports whether it did.
func (b *builder) withoutOption(t *cast.Prim, dst int32) bool {
	switch t.Call.Func {
	case lib.IsSome, lib.Unwrap:
		option, _ := t.Args[0].(*cast.Var)
		if b.vars[option].opened {
			register, _ := b.partOfOpened(t)
			b.move(dst, register, known(t.Call.Result, t.Call.Floor))
			return true
		}
		if get := b.lookup(t.Args[0]); get != nil && t.Call.Func == lib.Unwrap {
			b.move(dst, b.find(get)+1, known(t.Call.Result, t.Call.Floor))
			return true
		}
	case optionDefault:
		if get := b.lookup(t.Args[1]); get != nil {
			otherwise := b.operand(t.Args[0])
			b.emit(instr{op: opChoose, a: dst, b: b.find(get), c: otherwise, k: uint64(t.Call.Floor)})
			return true
		}
	}
	return false
}

// itemOr compiles t in one instruction if it is List.get i xs ?? k, for a scalar constant k. It
// reports whether it is.
func (b *builder) itemOr(t *cast.Let, dst int32) bool {
	get := b.lookup(t.Bound)
	if get == nil || get.Call.Func != listGet || t.Var.Name != typed.Opened {
		return false
	}
	choice, ok := b.strip(t.Body).(*cast.If)
	if !ok || !b.unlabelled && (choice.Label == label.Star || choice.Type.Label() == label.Star) {
		return false
	}
	content, _ := b.strip(choice.Then).(*cast.Prim)
	k, constant := b.scalar(choice.Else)
	if kind := choice.Type.Kind(); content == nil || content.Call.Func != lib.Unwrap || content.Args[0] != cast.Term(t.Var) || !constant || kind > types.Float {
		return false
	}
	in := instr{op: opItemOr, a: dst, b: b.operand(get.Args[0]), c: b.operand(get.Args[1]), k: k, call: get.Call}
	b.site = get.Site
	b.emit(in)
	return true
}
