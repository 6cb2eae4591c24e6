package old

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
		bound := b.vars.of(record)
		if t.Name == "item" {
			bound.index = int32(bound.k)
		}
		return bound.index, bound.form == indexedItem
	case *cast.Prim:
		if f := t.Call.Func; f == lib.IsSome || f == lib.Unwrap {
			option, _ := t.Args[0].(*cast.Var)
			bound := b.vars.of(option)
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
		if b.vars.of(option).form == openedOption {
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

// compareFound compiles t if it compares a lookup with another, or with some x, in a public program. It
// reports whether it did.
func (b *builder) compareFound(t *cast.Prim, dst int32) bool {
	if !b.public || t.Call.Var.Kind() != types.Option || b.top+8 >= near {
		return false
	}
	form, ok := inlines[operation{t.Call.Func, t.Call.Var.Elem().Kind()}]
	get, other := b.lookup(t.Args[0]), b.lookup(t.Args[1])
	wanted, _ := b.strip(t.Args[1]).(*cast.Build)
	if !ok || get == nil || other == nil && (wanted == nil || len(wanted.Items) == 0) {
		return false
	}
	found := b.find(get)
	both := instr{op: form.op, a: dst, b: found + 1, k: form.invert, call: t.Call}
	otherwise := instr{op: opScalar, a: dst, k: form.invert}
	var missing []jump
	if other == nil {
		both.c = b.operandBefore(wanted.Items[0])
	} else {
		second := b.find(other)
		missing = append(missing, b.jump(instr{op: opJumpFalse, a: second}))
		both.c, otherwise = second+1, instr{op: opEqual, a: dst, b: found, c: second, k: form.invert, call: t.Call}
	}
	b.site = t.Site
	missing = append(missing, b.jump(instr{op: opJumpFalse, a: found}))
	b.emit(both)
	end := b.jump(instr{op: opJump})
	b.landAll(missing)
	b.emit(otherwise)
	b.land(end)
	return true
}
