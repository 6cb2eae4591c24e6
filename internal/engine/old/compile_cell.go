package old

import (
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file compiles the making, reading and assigning of cells. Those that do not escape are registers.

func (b *builder) ref(t *cast.Ref, dst int32) {
	init := b.operand(t.Init)
	b.site = t.Blame
	cell := t.Content.Label().Floor()
	b.pin(init, t.Content)
	b.emit(instr{op: opRef, a: dst, b: init, c: b.nsu(t.Checked && cell != label.High, t.Blame), k: uint64(cell)})
}

// nsu returns the operand that turns an NSU check on or off.
func (b *builder) nsu(checked bool, p label.Blame) int32 {
	if !checked || b.unlabelled {
		return 0
	}
	b.dynamic = true
	b.noteCheck(Check{Site: p, PC: true})
	return int32(p)
}

// registerOf returns the register that stands for a cell, if one does.
func (b *builder) registerOf(ref cast.Term) (register int32, ok bool) {
	v, _ := bare(ref).(*cast.Var)
	bound := b.vars.of(v)
	return bound.index, bound.form == unboxedCell
}

func (b *builder) assign(t *cast.Assign, dst int32) {
	owns := t.Content.Kind() == types.Map && b.ownsCell(t)
	if register, ok := b.registerOf(t.Ref); ok {
		if b.expr(t.Value, register); !owns {
			b.pin(register, t.Content)
		}
	} else {
		ref, val := b.operand(t.Ref), b.operandBefore(t.Value)
		if b.site = t.Blame; !owns {
			b.pin(val, t.Content)
		}
		b.emit(instr{op: opAssign, a: ref, b: val, c: b.nsu(t.Label == label.Star, t.Blame), k: uint64(b.pc.Floor())})
	}
	if dst != b.discard() {
		b.emit(instr{op: opScalar, a: dst})
	}
}

func (b *builder) deref(t *cast.Deref, dst int32) {
	ref, join := b.strip(t.Ref), known(t.Content, t.Label.Floor())
	// The cast of a !⋆ only adds labels to what is read, so it needs no proxy.
	if c, ok := ref.(*cast.Cast); ok && c.Coercion.Blame() == label.Infallible && t.Label == label.Star {
		if from := c.Coercion.Source(); from.Kind() == types.Ref && from.Elem().At(label.Star) == t.Content {
			ref, join = c.Term, from.Label().Floor()|from.Elem().Label().Floor()
		}
	}
	if register, ok := b.registerOf(ref); ok {
		b.move(dst, register, join)
	} else {
		b.emit(instr{op: opDeref, a: dst, b: b.operand(ref), k: uint64(join)})
	}
	if !b.glances[t] {
		b.pin(dst, t.Content)
	}
}

// operandBefore is [builder.operand] for a value that is used as soon as some later terms have
// been evaluated. If those assign nothing, it may be a cell's own register.
func (b *builder) operandBefore(t cast.Term, later ...cast.Term) int32 {
	if d, ok := bare(t).(*cast.Deref); ok && b.strip(t) == cast.Term(d) {
		if register, ok := b.cellBefore(d, later); ok {
			return register
		}
	}
	return b.operand(t)
}

// unchanged returns a register that has the value of t for as long as another term is being evaluated.
func (b *builder) unchanged(t, during cast.Term) (register int32, ok bool) {
	if d, ok := t.(*cast.Deref); ok && d.Content.Kind() != types.Map {
		return b.cellBefore(d, []cast.Term{during})
	}
	return b.part(t)
}

// cellBefore returns the register that a cell is, if t reads just that and some later terms leave it alone.
func (b *builder) cellBefore(t *cast.Deref, later []cast.Term) (register int32, ok bool) {
	register, ok = b.registerOf(t.Ref)
	return register, ok && known(t.Content, t.Label.Floor()) == label.Low && (b.glances[t] || t.Content.Kind() != types.Map) && assignsNothing(later)
}

// assignsNothing reports whether it is plain that some terms assign to no register. No call can.
func assignsNothing(terms []cast.Term) bool {
	budget := 40 // of terms to look at, which keeps compiling linear
	var assigns func(t cast.Term) bool
	assigns = func(t cast.Term) bool {
		if budget--; budget < 0 {
			return true
		}
		switch t := t.(type) {
		case *cast.Const, *cast.Var:
			return false
		case *cast.Prim:
			return slices.ContainsFunc(t.Args, assigns)
		case *cast.App:
			return assigns(t.Fun) || assigns(t.Arg)
		case *cast.If:
			return assigns(t.Cond) || assigns(t.Then) || assigns(t.Else)
		case *cast.Let:
			return assigns(t.Bound) || assigns(t.Body)
		case *cast.Cast:
			return assigns(t.Term)
		case *cast.Field:
			return assigns(t.Record)
		case *cast.Deref:
			return assigns(t.Ref)
		}
		return true
	}
	return !slices.ContainsFunc(terms, assigns)
}
