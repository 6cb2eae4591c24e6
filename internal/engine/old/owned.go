package old

import (
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// A script that counts or sums by key makes a new version of its map at every turn, and lets
// nothing else see it. This file proves that, so that it can overwrite its own writes and take
// no memory for each. It does so for the accumulator of a fold, which pins the map that it starts
// with, and for the content of a cell, which is pinned whenever it goes in or out in another way. A fold may
// give its map up to an inner one, which may be all that a function does. That need not pin it.

// An ownership is the proof for one variable.
type ownership struct {
	*builder
	acc *cast.Var
	// shared is set if a cell holds the same map, which other code could overwrite.
	shared bool
	// hidden is set where the accumulator may not even be consulted.
	hidden   bool
	sets     []*cast.Prim
	folds    []cast.Term // the loops and calls that it is given up to
	callback *cast.Let   // the latest
	left     int         // terms to look at, which keeps compiling linear
}

// These bound the memory that proving one takes, and the terms that it looks at.
const ownershipSize, mostOwned = 4 << 10, 200

// own lets the calls of Map.set and Map.remove in a term overwrite, if that gives up the map in acc. It reports
// whether it does.
func (b *builder) own(body cast.Term, acc *cast.Var) bool {
	return b.prove(&ownership{acc: acc}, body)
}

func (b *builder) prove(o *ownership, body cast.Term) bool {
	b.meter.Take(ownershipSize)
	if o.builder, o.left = b, mostOwned; !o.passesOn(body) {
		return false
	}
	for _, set := range o.sets {
		source.Put(&b.owned, set, true)
	}
	for _, fold := range o.folds {
		source.Put(&b.gifts, fold, o.acc)
	}
	return true
}

// ownsCell reports whether an assignment puts back the map that it takes from its cell, with one
// key changed. It lets that overwrite.
func (b *builder) ownsCell(t *cast.Assign) bool {
	takes := func(term cast.Term) bool {
		d, ok := bare(term).(*cast.Deref)
		cell, named := bare(t.Ref).(*cast.Var)
		return ok && named && bare(d.Ref) == cast.Term(cell)
	}
	const mostLets = 8
	term := bare(t.Value)
	for range mostLets {
		switch u := term.(type) {
		case *cast.Let:
			if takes(u.Bound) && b.prove(&ownership{acc: u.Var, shared: true}, u.Body) {
				b.unpinned(u.Bound)
				return true
			}
			term = bare(u.Body)
		case *cast.Prim:
			if !changesMap(u.Call.Func) || !takes(u.Args[len(u.Args)-1]) {
				return false
			}
			source.Put(&b.owned, u, true)
			b.unpinned(u.Args[len(u.Args)-1])
			return true
		}
	}
	return false
}

// unpinned notes that if a term reads a map from a cell, nothing will keep that.
func (b *builder) unpinned(t cast.Term) {
	if d, ok := bare(t).(*cast.Deref); ok {
		b.meter.Take(variableSize)
		source.Put(&b.glances, d, true)
	}
}

// pin is for a value of type t that is going into a cell, or has come out of one.
func (b *builder) pin(register int32, t types.Type) {
	if t.Kind() == types.Map {
		b.emit(instr{op: opPin, a: register})
	}
}

func bare(t cast.Term) cast.Term {
	for c, ok := t.(*cast.Cast); ok; c, ok = t.(*cast.Cast) {
		t = c.Term
	}
	return t
}

// consultsMap reports whether f keeps nothing of the map that is its last argument. The option from
// Map.get points into it, but marks what it points to.
func consultsMap(f *lib.Func) bool { return f == mapGet || f == mapHas || f == mapSize }

// changesMap reports whether f gives the map that is its last argument, with one key set or removed.
func changesMap(f *lib.Func) bool { return f == mapSet || f == mapRemove }

// on reports whether the last argument of t is the accumulator.
func (o *ownership) on(t *cast.Prim) bool { return bare(t.Args[len(t.Args)-1]) == cast.Term(o.acc) }

// passesOn reports whether the value of t is the accumulator, or that with one key
// changed, and whether t otherwise only consults it.
func (o *ownership) passesOn(t cast.Term) bool {
	switch t := bare(t).(type) {
	case *cast.Var:
		return t == o.acc
	case *cast.Let:
		if lam, ok := o.strip(t.Bound).(*cast.Lam); ok && t.Var.Name == typed.Callback {
			o.callback = t
			return o.ignores(lam) && o.passesOn(t.Body)
		}
		return o.consults(t.Bound) && o.passesOn(t.Body)
	case *cast.Loop:
		o.folds = append(o.folds, t)
		return !o.shared && o.foldsOn(t)
	case *cast.App:
		o.folds = append(o.folds, t)
		return !o.shared && o.callsFold(t)
	case *cast.If:
		return o.consults(t.Cond) && o.passesOn(t.Then) && o.passesOn(t.Else)
	case *cast.Prim:
		o.sets = append(o.sets, t)
		return changesMap(t.Call.Func) && o.on(t) && o.consults(t.Args[:len(t.Args)-1]...)
	}
	return false
}

// foldsOn reports whether t is a fold that starts with the accumulator, and passes on its own.
func (o *ownership) foldsOn(t *cast.Loop) bool {
	if t.Init == nil || bare(t.Init) != cast.Term(o.acc) || o.callback == nil || head(t.Body) != o.callback.Var || !o.consults(t.List) {
		return false
	}
	lambdas, _ := o.plainCall(t, bare(o.callback.Bound).(*cast.Lam))
	if lambdas == nil {
		return false
	}
	inner := &ownership{builder: o.builder, acc: lambdas[0].Param, left: o.left}
	defer func() { o.left = inner.left }()
	return inner.passesOn(lambdas[1].Body)
}

// ignores reports whether a loop's callback has nothing to do with the accumulator, which may change
// between its calls.
func (o *ownership) ignores(callback *cast.Lam) bool {
	lambdas := o.lambdas(callback)
	defer func() { o.hidden = false }()
	o.hidden = true
	return o.consults(lambdas[len(lambdas)-1].Body)
}

// callsFold reports whether t gives the accumulator to a function that does nothing but fold on it.
func (o *ownership) callsFold(t *cast.App) bool {
	fun, stages := o.stages(t)
	v, _ := fun.(*cast.Var)
	fn := o.vars.of(v).known
	if fn == nil || fn.folds == 0 || len(stages) != int(fn.arity) || !addNothing(stages) {
		return false
	}
	for i, s := range stages {
		if given := i+1 == fn.folds; given && bare(s.Arg) != cast.Term(o.acc) || !given && !o.consults(s.Arg) {
			return false
		}
	}
	return true
}

// foldsAtOnce returns the number of the parameter that a function does nothing but fold on, or 0.
func (b *builder) foldsAtOnce(lambdas []*cast.Lam) int {
	const mostLets = 8
	body := lambdas[len(lambdas)-1].Body
	last := bare(body)
	for range mostLets {
		if let, ok := last.(*cast.Let); ok {
			last = bare(let.Body)
		}
	}
	loop, ok := last.(*cast.Loop)
	if !ok || !b.takes[loop] {
		return 0
	}
	b.meter.Take(ownershipSize)
	return 1 + slices.IndexFunc(lambdas, func(l *cast.Lam) bool {
		return bare(loop.Init) == cast.Term(l.Param) && (&ownership{builder: b, acc: l.Param, left: mostOwned}).passesOn(body)
	})
}

// give is for a loop or a call. It says so if that is given a map.
func (b *builder) give(t cast.Term) {
	if acc := b.gifts[t]; acc != nil {
		defer b.release(b.top)
		b.emit(instr{op: opGive, a: b.operand(acc)})
	}
}

// consults reports whether terms keep nothing of the accumulator, and leave it as it is.
func (o *ownership) consults(terms ...cast.Term) bool {
	for _, t := range terms {
		if o.left--; o.left < 0 || t == cast.Term(o.acc) {
			return false
		}
		parts, _ := cast.Parts(t)
		switch t := t.(type) {
		case *cast.Lam: // it could be called after the map has changed
			return false
		case *cast.App, *cast.Assign:
			if o.shared {
				return false
			}
		case *cast.Prim:
			if consultsMap(t.Call.Func) && o.on(t) && !o.hidden {
				parts = parts[:len(parts)-1]
			}
		}
		if !o.consults(parts...) {
			return false
		}
	}
	return true
}
