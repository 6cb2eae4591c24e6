package old

import (
	"math"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

func (b *builder) loop(t *cast.Loop, dst int32) {
	if b.needless(t) { // the list stands for its items with their indexes
		list := b.operand(t.List)
		b.site = t.Site
		b.emit(instr{op: opReadAll, a: list})
		b.move(dst, list, label.Low)
		return
	}
	list, elem := t.ListType.Label().Floor(), t.ListType.Elem()
	l := loop{Loop: t.Func.Loop, name: t.Func.Name, answer: t.Answer.Kind()}
	if l.Role.Stamps() {
		l.verdict = t.Answer.Label().Floor()
	}
	if t.PC == label.Star {
		l.pc = b.pc.Floor() | list
	}
	l.result = known(t.Result, list|l.verdict|l.Raw(elem, t.Answer).Label().Floor())
	l.packs = l.Role == lib.Kept && t.Answer.Kind() <= types.Float && (b.public || t.Answer.Label() == label.Low.Gradual())
	index := int32(len(b.loops))
	b.loops = source.Append(b.meter, b.loops, l)

	body, owns := t.Body, false
	if lambdas := b.prepareCallback(t); lambdas != nil {
		body = lambdas[len(lambdas)-1].Body
		owns = t.Init != nil && t.Answer.Kind() == types.Map && b.own(body, lambdas[0].Param)
	}
	if owns {
		source.Put(&b.takes, t, true)
		b.give(t)
	}
	defer b.hoist(body)()
	first := b.temps(loopSize)
	step := func(op opcode) instr {
		b.site = t.Site
		return instr{op: op, a: first, b: index}
	}
	if t.Init != nil {
		b.expr(t.Init, first+loopState)
	}
	from, until := b.extent(t.List, first)
	start := step(opLoopStart)
	if start.c, start.d = from, until; t.Init != nil {
		start.op, start.flag = opFoldStart, owns
		b.bind(t.Acc, first+loopState)
	}
	b.bind(t.Item, first+loopItem)
	b.emit(start)
	branches := b.public && (l.Role == lib.Deciding || t.Func == listFilter)
	next := step(opLoopNext)
	next.flag, next.k = keepsItems(t) && !branches, uint64(known(t.Item.Type, list|elem.Label().Floor()))
	done := b.jump(next)
	if b.counts(t) {
		counter := b.temp()
		b.emit(instr{op: opAddK, a: counter, b: first + loopCount, k: math.MaxUint64, call: addInts})
		b.set(t.Item, binding{place: place{op: opMove, index: counter, k: uint64(first + loopItem)}, owner: b, form: indexedItem})
	}
	pc := b.pc
	b.pc = t.PC
	switch {
	case branches:
		b.branchingTurn(t, first, done.from)
	case l.Role == lib.Dropped:
		b.expr(t.Body, b.discard())
		b.jumpBack(instr{op: opJump}, done.from)
	case l.Role == lib.Folded:
		b.expr(t.Body, first+loopState)
		b.jumpBack(instr{op: opJump}, done.from)
	default:
		b.expr(t.Body, first+loopAnswer)
		again := step(opLoopStep)
		switch {
		case l.Role == lib.Kept:
			again.op = opLoopKeep
		case l.Role == lib.Deciding:
			again.op, again.k = opLoopDecide, bit(!l.StopsAt)
		case t.Func == listFilter:
			again.op = opLoopSift
		}
		b.jumpBack(again, done.from)
	}
	b.pc = pc
	b.land(done)
	if !b.public || l.Finish != nil { // otherwise there is no PC to restore, and no label to join
		b.emit(step(opLoopEnd))
	}
	b.move(dst, first+loopState, label.Low)
}

// extent evaluates what a loop goes through. That is the bounds of a range, which is then never made, or
// else -1 and a list.
func (b *builder) extent(list cast.Term, first int32) (from, until int32) {
	if bounds := b.callOf(list, listRange, types.Never); bounds != nil {
		return b.operandIn(bounds.Args[0], first+loopCursor), b.operandIn(bounds.Args[1], first+loopList)
	}
	v, _ := b.strip(list).(*cast.Var)
	if bound := b.vars.of(v); bound.form == rangeBounds {
		return bound.index, int32(bound.k)
	}
	return -1, b.operandIn(list, first+loopList)
}

// onlyLoopedOver reports whether t binds the list of a loop that soon follows, and nothing else reads that.
func (b *builder) onlyLoopedOver(t *cast.Let) bool {
	budget := 12 // of terms to look at, which keeps compiling linear
	var loops func(term cast.Term) bool
	loops = func(term cast.Term) bool {
		budget--
		switch u := bare(term).(type) {
		case *cast.Let:
			return budget > 0 && (loops(u.Bound) || loops(u.Body))
		case *cast.Loop:
			mayIndex := u.Init != nil && u.Answer.Kind() == types.List // and then its list may stand for its result
			return b.strip(u.List) == cast.Term(t.Var) && !mayIndex
		}
		return false
	}
	return t.Var.Name == typed.Piped && loops(t.Body)
}

// branchingTurn compiles the body of a filter or a search in a public program, where a verdict has no label
// to gather and so can be jumps.
func (b *builder) branchingTurn(t *cast.Loop, first int32, next int) {
	state, item, filters := first+loopState, first+loopItem, t.Func == listFilter
	passedOver := b.branch(t.Body, !filters && !t.Func.Loop.StopsAt, t.Site, mostNestedConditions)
	switch b.site = t.Site; {
	case filters:
		b.emit(instr{op: opAppend, a: state, b: item, c: state, call: pushPublic})
	case t.Result.Kind() == types.Option:
		b.emit(instr{op: opSome, a: state, b: item})
	default:
		b.emit(instr{op: opScalar, a: state, k: bit(t.Func.Loop.StopsAt)})
	}
	var ends []jump
	if !filters {
		ends = append(ends, b.jump(instr{op: opJump}))
	}
	b.landAll(passedOver)
	b.jumpBack(instr{op: opJump}, next)
	b.landAll(ends)
}

// keepsItems reports whether a loop may put its items in its result.
func keepsItems(t *cast.Loop) bool { return t.Func.Loop.Step != nil && t.Func.Loop.Role != lib.Kept }

// prepareCallback looks at how the body of a loop calls a fun that is written in
// place. If the call is plain, the loop is left to have the function's body as its own, and
// prepareCallback returns the λs. Otherwise the function gets a closure, before the loop starts.
func (b *builder) prepareCallback(t *cast.Loop) []*cast.Lam {
	callback := head(t.Body)
	lam := b.vars.of(callback).callback
	if lam == nil {
		return nil
	}
	lambdas, _ := b.plainCall(t, lam)
	if lambdas == nil {
		b.bindFunction(callback, lam, b.temp())
	}
	return lambdas
}

// plainCall returns the λs of a loop's callback and the stages of its call, if that does no more
// than run the function's body.
func (b *builder) plainCall(t *cast.Loop, callback *cast.Lam) ([]*cast.Lam, []stage) {
	call, ok := bare(t.Body).(*cast.App)
	if !ok {
		return nil, nil
	}
	pc := b.pc
	b.pc = t.PC
	fun, stages := b.stages(call)
	b.pc = pc
	lambdas := b.lambdas(callback)
	plain := fun == cast.Term(head(call)) && len(lambdas) == len(stages)
	for i, s := range stages {
		plain = plain && s.check == nil && s.pc|s.label == label.Low && (s.result == label.Low || i == len(stages)-1)
	}
	if !plain {
		return nil, nil
	}
	return lambdas, stages
}

// inline compiles a call that prepareCallback found to be plain.
func (b *builder) inline(t *cast.Lam, stages []stage, dst int32) {
	b.expr(b.enter(t, stages), dst)
	b.move(dst, dst, stages[len(stages)-1].result)
}

// enter binds the parameters for such a call, and returns the body.
func (b *builder) enter(t *cast.Lam, stages []stage) cast.Term {
	lambdas := b.lambdas(t)
	for i, l := range lambdas {
		v, _ := bare(stages[i].Arg).(*cast.Var)
		if bound := b.vars.of(v); bound.form == indexedItem {
			b.set(l.Param, bound)
		} else {
			b.bind(l.Param, b.operand(stages[i].Arg))
		}
	}
	last := lambdas[len(lambdas)-1]
	b.pc = last.PC
	return last.Body
}

// head returns the variable that t applies, or nil.
func head(t cast.Term) *cast.Var {
	if call, ok := bare(t).(*cast.App); ok {
		return head(call.Fun)
	}
	v, _ := bare(t).(*cast.Var)
	return v
}
