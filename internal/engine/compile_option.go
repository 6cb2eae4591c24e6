package engine

import (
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
	b.pass(&in, get.Args)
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
	case optionDefault:
		if get := b.lookup(t.Args[1]); get != nil {
			if t.Call.Floor.FlowsTo(get.Call.Floor) && b.getOr(get, t.Args[0], dst) {
				return true
			}
			otherwise := b.operand(t.Args[0])
			b.emit(instr{op: opChoose, a: dst, b: b.find(get), c: otherwise, k: uint64(t.Call.Floor)})
			return true
		}
	}
	return false
}

// defaulted compiles t in one instruction if it is a lookup with ?? and a scalar constant. It
// reports whether it is.
func (b *builder) defaulted(t *cast.Let, dst int32) bool {
	if t.Var.Name != typed.Opened {
		return false
	}
	get := b.lookup(t.Bound)
	choice, ok := b.strip(t.Body).(*cast.If)
	if get == nil || !ok || !b.unlabelled && (choice.Label == label.Star || choice.Type.Label() == label.Star) {
		return false
	}
	content, _ := b.strip(choice.Then).(*cast.Prim)
	return content != nil && content.Call.Func == lib.Unwrap && content.Args[0] == cast.Term(t.Var) && b.getOr(get, choice.Else, dst)
}

// getOr compiles List.get or Map.get with a default, if that is a scalar constant. It reports whether it did.
func (b *builder) getOr(get *cast.Prim, otherwise cast.Term, dst int32) bool {
	k, constant := b.scalar(otherwise)
	if !constant || get.Call.Func.Try != nil || get.Call.Var.Kind() > types.Float {
		return false
	}
	in := instr{op: opItemOr, a: dst, k: k, call: get.Call}
	if get.Call.Func == mapGet {
		in.op = opEntryOr
		b.unpinned(get.Args[1])
	}
	if dst == tail {
		in.a = b.temp()
	}
	b.pass(&in, get.Args)
	b.site = get.Site
	if b.emit(in); dst == tail {
		b.emit(instr{op: opReturn, a: in.a})
	}
	return true
}
