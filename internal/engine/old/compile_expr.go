package old

import (
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// globals compiles the lets that a script starts with, and returns the rest.
// They run once and stay in scope, so functions reach them without capturing.
func (b *builder) globals(t cast.Term) cast.Term {
	for {
		switch let := b.strip(t).(type) {
		case *cast.Let:
			b.let(let, true)
			t = let.Body
		case *cast.LetRec:
			b.letRec(let, true)
			t = let.Body
		default:
			return let
		}
	}
}

func (b *builder) let(t *cast.Let, global bool) {
	bound, register := b.strip(t.Bound), b.temp()
	if cell, ok := bound.(*cast.Ref); ok && b.inRegister(t.Var, cell) {
		b.expr(cell.Init, register)
		b.pin(register, cell.Content)
		b.set(t.Var, binding{place: place{op: opMove, index: register}, owner: b, form: unboxedCell})
		return
	}
	if part, ok := b.unchanged(bound, t.Body); ok {
		b.set(t.Var, binding{place: place{op: opMove, index: part}, owner: b, global: global})
		b.release(register)
		return
	}
	switch bound := bound.(type) {
	case *cast.Const:
		b.set(t.Var, binding{place: b.literal(bound)})
	case *cast.Var:
		b.set(t.Var, b.vars.of(bound))
	case *cast.Lam:
		if t.Var.Name == typed.Callback {
			b.set(t.Var, binding{callback: bound})
		} else if b.bindFunction(t.Var, bound, register) {
			return
		}
	default:
		if p, constant := b.folded(bound); constant {
			b.set(t.Var, binding{place: p})
			break
		}
		b.release(register)
		if get := b.lookup(bound); get != nil && onlyOpened(t) {
			b.set(t.Var, binding{place: place{op: opMove, index: b.find(get)}, owner: b, form: openedOption})
			return
		}
		if bounds := b.callOf(bound, listRange, types.Never); bounds != nil && b.onlyLoopedOver(t) {
			from, until := b.operand(bounds.Args[0]), b.operand(bounds.Args[1])
			b.set(t.Var, binding{place: place{op: opMove, index: from, k: uint64(until)}, owner: b, form: rangeBounds})
			return
		}
		if record, ok := bound.(*cast.Build); ok && b.scatter(t.Var, record) {
			return
		}
		b.temp()
		switch t.Var.Name {
		case "_":
			b.expr(bound, b.discard())
		case typed.Link:
			b.chain(t.Var, bound, register)
			return
		default:
			b.expr(bound, register)
			b.set(t.Var, binding{place: place{op: opMove, index: register}, owner: b, global: global})
			return
		}
	}
	b.release(register)
}

// chain binds the value so far of a long chain. If that is made from the one in the
// register below, it takes its place, so that the chain's length takes no registers.
func (b *builder) chain(v *cast.Var, t cast.Term, register int32) {
	before := b.lastLink
	bound, unread := b.vars.lookup(before)
	b.expr(t, register)
	if _, stillUnread := b.vars.lookup(before); unread && !stillUnread && bound.index == register-1 {
		b.move(bound.index, register, label.Low)
		b.release(register)
		register--
	}
	b.set(v, binding{place: place{op: opMove, index: register}, owner: b, link: true})
	b.lastLink = v
}

// discard is the destination of a value that is not used. It may be left unwritten.
func (b *builder) discard() int32 { return b.scratch }

func (b *builder) literal(t *cast.Const) place {
	v := b.literalValue(t)
	if v.P != nil {
		return b.constant(v)
	}
	return place{op: opScalar, k: v.N}
}

func (b *builder) literalValue(t *cast.Const) value.Value {
	switch t.Value.Kind {
	case types.Decimal:
		b.meter.Take(256 + 16*len(t.Value.Text)) // and as the memory that takes as long to fill
	case types.String:
		b.meter.Take(value.Size)
	}
	return value.Constant(t.Value)
}

// operand returns a register that holds the value of t, and is not to be written.
func (b *builder) operand(t cast.Term) int32 {
	t = b.strip(t)
	register, ok := b.holding(t)
	if !ok {
		register = b.temp()
		b.expr(t, register)
	}
	return register
}

// operandIn is operand with a spare register to use if it needs one.
func (b *builder) operandIn(t cast.Term, spare int32) int32 {
	t = b.strip(t)
	if register, ok := b.holding(t); ok {
		return register
	}
	b.expr(t, spare)
	return spare
}

// holding returns the register that has the value of t already, if one does.
func (b *builder) holding(t cast.Term) (register int32, ok bool) {
	if v, ok := t.(*cast.Var); ok {
		if register, ok := b.partOf(v); ok {
			return register, true
		}
		p := b.locate(v)
		return p.index, p.op == opMove
	}
	return b.part(t)
}

// scalar returns the bits of t if it is a constant that fits in an instruction.
func (b *builder) scalar(t cast.Term) (k uint64, ok bool) {
	switch t := b.strip(t).(type) {
	case *cast.Const:
		if k := t.Value.Kind; k != types.String && k != types.Decimal {
			return value.Constant(t.Value).N, true
		}
	case *cast.Var:
		bound := b.vars.of(t)
		return bound.k, bound.op == opScalar
	case *cast.Prim:
		if k := t.Call.Result.Kind(); k == types.Int || k == types.Float {
			v, ok := b.evaluate(t)
			return v.N, ok && v.L == 0
		}
	}
	return 0, false
}

// expr compiles t to leave its value in dst, or to return it. It writes dst only
// after its last read of any variable, so dst may hold one.
//
// The last part of a let, an if or a cast can go on for as long as the source
// does, so it is reached by looping. What has to follow it waits in after.
func (b *builder) expr(t cast.Term, dst int32) {
	top, pc := b.top, b.pc
	var after source.List[func()]
	for t != nil {
		switch u := b.strip(t).(type) {
		case *cast.Let:
			if inner, ok := u.Bound.(*cast.Let); ok && u.Var.Name == typed.Opened { // as List.last gives
				b.meter.Take(endingSize)
				t = &cast.Let{Var: inner.Var, Bound: inner.Bound, Body: &cast.Let{Var: u.Var, Bound: inner.Body, Body: u.Body}}
			} else if b.callAtOnce(u, dst) {
				t = nil
			} else if rest, end, ok := b.defaulted(u, dst); !ok {
				b.let(u, false)
				t = u.Body
			} else if t = rest; end != nil {
				after.Add(b.meter, end)
			}
		case *cast.LetRec:
			b.letRec(u, false)
			t = u.Body
		case *cast.If:
			after.Add(b.meter, b.conditional(u, dst))
			t = u.Else
		case *cast.App:
			b.call(u, dst)
			t = nil
		case *cast.Cast:
			if t = u.Term; mayCall(t) {
				if dst == b.discard() { // the cast will look at the value
					dst = b.temp()
				}
				after.Add(b.meter, b.castResult(u, dst))
			} else {
				b.leaf(u, dst)
				t = nil
			}
		default:
			b.leaf(u, dst)
			t = nil
		}
	}
	for _, finish := range slices.Backward(after.Slice(b.meter)) {
		finish()
	}
	b.top, b.pc = top, pc
}

// mayCall reports whether t might end in a call, which must stay a tail call.
func mayCall(t cast.Term) bool {
	for {
		switch u := t.(type) {
		case *cast.Cast:
			t = u.Term
		case *cast.Let, *cast.LetRec, *cast.If, *cast.App:
			return true
		default:
			return false
		}
	}
}

// castResult compiles a cast of whatever is compiled next, and returns its end.
func (b *builder) castResult(t *cast.Cast, dst int32) func() {
	if dst != tail {
		b.meter.Take(endingSize)
		return func() { b.cast(t, dst, dst) }
	}
	id := b.noteCast(t)
	if n := b.casts.Node(id); n.Inner == 0 && n.Check.OnlyJoins() {
		b.emit(instr{op: opStamp, k: uint64(n.Check.Join)})
	} else {
		b.emit(instr{op: opPend, c: int32(id)})
	}
	return func() {}
}

func (b *builder) noteCast(t *cast.Cast) value.CastID {
	id, fallible := b.castOf(t)
	if fallible {
		b.noteCheck(Check{Site: t.Coercion.Blame()})
	}
	return id
}

func (b *builder) cast(t *cast.Cast, dst, src int32) {
	id := b.noteCast(t)
	switch n := b.casts.Node(id); {
	case n.Inner == 0 && n.Check.OnlyJoins():
		b.move(dst, src, n.Check.Join)
	case n.Inner == 0 && n.Check.OnlyProjects():
		b.emit(instr{op: opCheck, a: dst, b: src, c: int32(id), k: uint64(n.Check.Deny)})
	default:
		b.emit(instr{op: opCast, a: dst, b: src, c: int32(id)})
	}
}

// known returns what a value of type t has to have joined to its label for a
// stamp by l. A specific label already says it all.
func known(t types.Type, l label.Label) label.Label {
	if t.Label() == label.Star {
		return l
	}
	return label.Low
}

// stampNext stamps whatever is compiled next, and returns the end of that.
func (b *builder) stampNext(dst int32, l label.Label) func() {
	switch {
	case l == label.Low:
	case dst != tail:
		b.meter.Take(endingSize)
		return func() { b.move(dst, dst, l) }
	default:
		b.emit(instr{op: opStamp, k: uint64(l)})
	}
	return func() {}
}

// conditional compiles an if up to its else branch, and returns its end.
func (b *builder) conditional(t *cast.If, dst int32) func() {
	b.site = t.Site
	b.meter.Take(2 * endingSize)
	starred, static := t.Label == label.Star && !b.unlabelled, b.pc.Floor()
	var otherwise []jump
	var finish func()
	if starred && dst != tail {
		saved := b.temp()
		cond := b.operand(t.Cond)
		b.site = t.Site
		otherwise = []jump{b.jump(instr{op: opEnter, a: saved, b: cond, k: uint64(static)})}
		b.release(saved + 1)
		finish = func() { b.emit(instr{op: opLeave, a: dst, b: saved}) }
	} else {
		finish = b.stampNext(dst, known(t.Type, t.Label.Floor()))
		if starred && static != label.Low {
			b.emit(instr{op: opRaise, k: uint64(static)})
		}
		if starred {
			b.dynamic = true
			test := b.unless(t.Cond)
			test.flag, b.site = true, t.Site
			otherwise = []jump{b.jump(test)}
		} else {
			otherwise = b.branch(t.Cond, false, t.Site, mostNestedConditions)
		}
	}
	b.pc = b.pc.Join(t.Label)
	if dst == tail {
		b.expr(t.Then, dst)
		b.landAll(otherwise)
		return finish
	}
	written := b.written[dst]
	b.expr(t.Then, dst)
	end := b.jump(instr{op: opJump})
	b.landAll(otherwise)
	b.written[dst] = written
	return func() {
		b.land(end)
		finish()
	}
}

// leaf compiles a term that does not end in another.
func (b *builder) leaf(t cast.Term, dst int32) {
	if dst == tail {
		b.emit(instr{op: opReturn, a: b.operandBefore(t)})
		return
	}
	switch t := t.(type) {
	case *cast.Var:
		b.load(dst, b.locate(t))
	case *cast.Const:
		b.load(dst, b.literal(t))
	case *cast.Lam:
		register := b.temp()
		b.load(dst, b.closure(t, b.declare(t.Name, len(b.lambdas(t))), register))
	case *cast.Cast:
		b.cast(t, dst, b.operand(t.Term))
	case *cast.Ref:
		b.ref(t, dst)
	case *cast.Deref:
		b.deref(t, dst)
	case *cast.Assign:
		b.assign(t, dst)
	case *cast.Prim:
		if p, constant := b.folded(t); constant {
			b.load(dst, p)
		} else {
			b.prim(t, dst)
		}
	case *cast.Build:
		if p, constant := b.folded(t); constant {
			b.load(dst, p)
		} else {
			b.build(t, dst)
		}
	case *cast.Field:
		if register, ok := b.part(t); ok {
			b.move(dst, register, label.Low)
			break
		}
		field, _ := t.Type.Field(t.Name)
		join := known(field.Stamp(t.Type.Label()), field.Label().Floor()|t.Type.Label().Floor())
		record := b.operandBefore(t.Record)
		b.site = t.Site
		b.emit(instr{op: opField, a: dst, b: record, c: int32(b.casts.Slots(t.Type)[t.Name]), k: uint64(join)})
	case *cast.With:
		b.with(t, dst)
	case *cast.Loop:
		b.loop(t, dst)
	default:
		panic("engine: the term is not one that cast insertion makes")
	}
}
