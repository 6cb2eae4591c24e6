package old

import (
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// maxArity keeps the parameters and the scratch registers near.
const maxArity = 64

// lambdas returns t and the λs that are directly inside it. Nothing happens
// between taking one's argument and the next one's, so they are one function.
func (b *builder) lambdas(t *cast.Lam) (all []*cast.Lam) {
	for ok := true; ok && len(all) < maxArity; t, ok = b.strip(t.Body).(*cast.Lam) {
		all = source.Append(b.meter, all, t)
	}
	return all
}

func (b *builder) define(t *cast.Lam, fn *function) {
	lambdas := b.lambdas(t)
	last := lambdas[len(lambdas)-1]
	inner := b.builder(fn, b, last.PC)
	for i, l := range lambdas {
		inner.bind(l.Param, int32(i+1))
	}
	inner.expr(last.Body, tail)
	inner.finish()
	fn.closed, fn.folds = len(fn.captures) == 0, inner.foldsAtOnce(lambdas)
}

func (b *builder) closedClosure(fn *function) place {
	return b.constant(value.Value{P: &closure{Mark: value.Shared, fn: fn, takes: uint8(fn.arity)}})
}

// closure compiles a function and returns where its closure is: in the given
// register, or among the constants if it captures nothing.
func (b *builder) closure(t *cast.Lam, fn *function, register int32) place {
	if b.define(t, fn); fn.closed {
		return b.closedClosure(fn)
	}
	b.emit(instr{op: opClosure, a: register, b: fn.index, flag: true})
	return place{op: opMove, index: register}
}

// bindFunction binds v to a closure, and reports whether that is in the register.
func (b *builder) bindFunction(v *cast.Var, t *cast.Lam, register int32) bool {
	bound := binding{known: b.declare(t.Name, len(b.lambdas(t)))}
	if bound.place = b.closure(t, bound.known, register); bound.op == opMove {
		bound.owner = b
	} else {
		bound.known.small = b.smallOf(t)
	}
	b.set(v, bound)
	return bound.owner != nil
}

// letRec makes all the closures of a group before it fills any, so that they can
// capture each other.
func (b *builder) letRec(t *cast.LetRec, global bool) {
	first := b.temps(int32(len(t.Funs)))
	b.meter.Take(24 * len(t.Funs))
	lams, fns := make([]*cast.Lam, len(t.Funs)), make([]*function, len(t.Funs))
	casts := make([]*cast.Cast, len(t.Funs))
	for i, f := range t.Funs {
		f = b.strip(f)
		if c, annotated := f.(*cast.Cast); annotated {
			casts[i], f = c, c.Term
		}
		lams[i] = f.(*cast.Lam)
		fns[i] = b.declare(lams[i].Name, len(b.lambdas(lams[i])))
		fns[i].closed = global
		bound := binding{place: place{op: opMove, index: first + int32(i)}, owner: b, global: global}
		if casts[i] == nil {
			bound.known = fns[i]
		}
		b.set(t.Vars[i], bound)
	}
	alone := len(fns) == 1 && casts[0] == nil // and so is filled at once
	for i, fn := range fns {
		register := first + int32(i)
		if b.define(lams[i], fn); global && !fn.closed {
			panic("engine: an outermost function captures a variable")
		}
		if fn.closed {
			b.load(register, b.closedClosure(fn))
		} else {
			b.emit(instr{op: opClosure, a: register, b: fn.index, flag: alone})
		}
		if casts[i] != nil {
			b.cast(casts[i], register, register)
		}
	}
	for i, fn := range fns {
		if !fn.closed && !alone {
			b.emit(instr{op: opFill, a: first + int32(i), b: fn.index})
		}
	}
}

// A stage is the application of one argument. The casts that insertion puts
// around its function are taken apart here, so that they need no proxy.
type stage struct {
	*cast.App
	label  label.Label  // joins the function's label
	pc     label.Label  // raises the PC
	check  *value.Check // then checks it, if not nil
	blame  label.Blame
	result label.Label // joins the result's label
}

// stages splits f a b … into its function and its applications.
func (b *builder) stages(t *cast.App) (fun cast.Term, stages []stage) {
	for ok := true; ok; t, ok = fun.(*cast.App) {
		s := stage{App: t, label: known(t.Result, t.Label.Floor())}
		if t.Label == label.Star {
			s.pc = b.pc.Floor()
		}
		fun = b.strip(t.Fun)
		for c, ok := fun.(*cast.Cast); ok && b.absorb(&s, c); c, ok = fun.(*cast.Cast) {
			fun = b.strip(c.Term)
		}
		stages = source.Append(b.meter, stages, s)
	}
	slices.Reverse(stages)
	return fun, stages
}

// absorb makes a cast of the function part of s, if it is simple enough.
func (b *builder) absorb(s *stage, c *cast.Cast) bool {
	id, _ := b.castOf(c)
	whole := b.casts.Node(id)
	if !whole.Check.OnlyJoins() {
		return false
	}
	if whole.Inner != 0 {
		proxy := b.casts.Node(whole.Inner)
		out := b.casts.Node(proxy.Out)
		if s.check != nil || proxy.In != 0 || out.Inner != 0 || !out.Check.OnlyJoins() {
			return false
		}
		if proxy.Check.OnlyJoins() {
			s.pc |= proxy.Check.Join
		} else {
			s.check, s.blame = &proxy.Check, c.Coercion.Blame()
		}
		s.result |= out.Check.Join
	}
	s.label |= whole.Check.Join
	return true
}

// checkPC makes a stage's check. The function is in the given register, unless
// that is negative, and has at least the label l.
func (b *builder) checkPC(s stage, register int32, l label.Label) {
	b.site = s.Site
	if s.check != nil {
		b.noteCheck(Check{Site: s.blame, PC: true})
		b.pcChecks = source.Append(b.meter, b.pcChecks, *s.check)
		b.emit(instr{op: opCheckPC, a: register, c: int32(len(b.pcChecks) - 1), k: uint64(s.pc | l)})
	}
}

func (b *builder) call(t *cast.App, dst int32) {
	b.give(t)
	fun, stages := b.stages(t)
	v, _ := fun.(*cast.Var)
	bound := b.vars.of(v)
	if bound.callback != nil {
		b.inline(bound.callback, stages, dst)
		return
	}
	fn := bound.known
	if b.inlinable > 0 && b.inlines(fn, stages) {
		b.inlineCall(fn, stages, dst)
		return
	}
	if fn != nil && len(stages) < int(fn.arity) && addNothing(stages) {
		b.partial(fun, stages, dst)
		return
	}
	if dst >= b.scratch+scratchRegisters+unpacked && dst == b.top-1 && !b.written[dst] {
		b.release(dst) // it holds nothing yet, so the window can start there
	}
	switch {
	case (fn == nil || fn.arity > 1) && len(stages) == 1 && stages[0].check == nil && stages[0].label == label.Low && b.top+2 < near:
		b.callOne(fun, stages[0], dst)
	case fn == nil || int(fn.arity) > len(stages):
		b.callUnknown(stages, dst, func(window int32) { b.expr(fun, window) })
	case int(fn.arity) == len(stages):
		b.callKnown(fun, fn, stages, dst)
	default:
		b.callUnknown(stages[fn.arity:], dst, func(window int32) {
			b.release(window)
			b.callKnown(fun, fn, stages[:fn.arity], window)
			b.release(window + 1)
		})
	}
}

// addNothing reports whether some stages make no check, and add no label.
func addNothing(stages []stage) bool {
	return !slices.ContainsFunc(stages, func(s stage) bool { return s.check != nil || s.pc|s.label|s.result != label.Low })
}

// partial gives a known function some of its arguments, all at once.
func (b *builder) partial(fun cast.Term, stages []stage, dst int32) {
	in := instr{op: opPartial, a: dst, b: b.top, c: int32(1 + len(stages))}
	b.expr(fun, b.temp())
	for _, s := range stages {
		b.expr(s.Arg, b.temp())
	}
	if b.site = stages[len(stages)-1].Site; dst == tail {
		in.a = in.b
	}
	if b.emit(in); dst == tail {
		b.emit(instr{op: opReturn, a: in.a})
	}
}

// callKnown calls a function with all its arguments. Its closure has no cast and
// no label, so all the labels that the stages add are constants.
func (b *builder) callKnown(fun cast.Term, fn *function, stages []stage, dst int32) {
	window := b.temp()
	if fn == b.fn && dst != tail {
		if !fn.closed {
			b.move(window, 0, label.Low)
		}
	} else if fn != b.fn && !fn.closed {
		b.expr(fun, window)
	}

	// A tail call puts its arguments in place of the parameters. Each has to wait in
	// a register of its own, unless it is there already or no later one reads
	// that parameter.
	last := len(stages) - 1
	for dst == tail && last >= 0 && b.isParam(stages[last].Arg, last) {
		last--
	}
	var waiting []int32
	moved := int32(-1) // where the last is, if the jump can move it
	var function, pc, result label.Label
	for i, s := range stages {
		param, register := int32(i+1), b.temp()
		switch {
		case dst == tail && b.isParam(s.Arg, i):
		case dst == tail && fn == b.fn && i == last && len(waiting) == 0 && isVar(b.strip(s.Arg)):
			moved = b.operandIn(s.Arg, register)
		case dst == tail && param <= b.fn.arity && (i == last || !b.readsParam(stages[i+1:], param)):
			b.expr(s.Arg, param)
		default:
			b.expr(s.Arg, register)
			waiting = append(waiting, param)
		}
		function |= result | s.label
		b.checkPC(s, -1, function)
		pc, result = s.pc|function, s.result
	}

	finish := b.stampNext(dst, function|result)
	if dst != tail {
		b.emit(instr{op: opCallKnown, a: window, c: fn.index, k: uint64(pc)})
		b.move(dst, window, label.Low)
		finish()
		return
	}
	if fn != b.fn && !fn.closed {
		b.move(0, window, label.Low)
	}
	again := instr{op: opAgain}
	if moved >= 0 && pc == label.Low {
		again.a, again.b = int32(last+1), moved
	} else if moved >= 0 {
		b.move(int32(last+1), moved, label.Low)
	} else if n := len(waiting) - 1; fn == b.fn && pc == label.Low && n >= 0 {
		again.a, again.b, waiting = waiting[n], window+waiting[n], waiting[:n]
	}
	for _, param := range waiting {
		b.emit(instr{op: opMove, a: param, b: window + param}) // which may be the scratch register that move discards
	}
	if fn == b.fn && pc == label.Low {
		b.jumpBack(again, 0)
	} else {
		b.emit(instr{op: opTailKnown, c: fn.index, k: uint64(pc)})
	}
}

// readsParam reports whether the arguments of some stages may read a parameter of the current function.
func (b *builder) readsParam(stages []stage, param int32) bool {
	budget := 40 // of terms to look at, which keeps compiling linear
	var reads func(t cast.Term) bool
	reads = func(t cast.Term) bool {
		budget--
		switch t := t.(type) {
		case *cast.Const:
			return false
		case *cast.Var:
			bound, known := b.vars.lookup(t)
			return !known || bound.parts != nil || bound.owner == b && bound.op == opMove && bound.index == param
		case *cast.Prim:
			return budget < 0 || slices.ContainsFunc(t.Args, reads)
		case *cast.Cast:
			return budget < 0 || reads(t.Term)
		case *cast.Field:
			return budget < 0 || reads(t.Record)
		}
		return true
	}
	return len(stages) > maxArity/4 || slices.ContainsFunc(stages, func(s stage) bool { return reads(s.Arg) })
}

// isParam reports whether t is parameter i of the current function.
func (b *builder) isParam(t cast.Term, i int) bool {
	v, _ := b.strip(t).(*cast.Var)
	bound := b.vars.of(v)
	return int32(i) < b.fn.arity && bound.owner == b && bound.index == int32(i+1)
}

// callUnknown applies a closure to each argument in turn. If it turns out to take
// just that many, the applications before the last have nothing to do.
func (b *builder) callUnknown(stages []stage, dst int32, function func(window int32)) {
	n := int32(len(stages))
	if n > 1 {
		b.temp() // records whether the closure takes them all
	}
	window := b.temp()
	function(window)
	var result label.Label
	finish := func() {}
	for i, s := range stages {
		b.move(window, window, result|s.label)
		b.expr(s.Arg, b.temp())
		b.checkPC(s, window, label.Low)
		in := instr{op: opStage, a: window, b: int32(i + 1), c: n, k: uint64(s.pc)}
		if result = s.result; in.b == n {
			in.op, in.flag, finish = opCall, dst == tail, b.stampNext(dst, result)
		}
		b.emit(in)
	}
	if dst == tail { // reached if the call only adds to a partial application
		b.emit(instr{op: opReturn, a: window})
		return
	}
	b.move(dst, window, label.Low)
	finish()
}

// callOne applies a closure to one argument, from wherever the two lie.
func (b *builder) callOne(fun cast.Term, s stage, dst int32) {
	window := b.temp()
	in := instr{op: opCallOne, a: window, b: b.operandIn(fun, window), flag: dst == tail, k: uint64(s.pc)}
	in.c = b.operandIn(s.Arg, b.temp())
	finish := b.stampNext(dst, s.result)
	b.site = s.Site
	if b.emit(in); dst == tail { // reached if the call only adds to a partial application
		b.emit(instr{op: opReturn, a: window})
		return
	}
	b.move(dst, window, label.Low)
	finish()
}

func isVar(t cast.Term) bool {
	_, ok := t.(*cast.Var)
	return ok
}
