package old

import (
	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// This file does at compile time what every run would do alike: it builds constant data, and
// compiles literal patterns. That has a budget of its own. What is past the budget, or fails, is
// simply left to the run, so no script fails to compile for it.

// A workshop is where that is done.
type workshop struct {
	meter *source.Meter
	rt    *value.Runtime // made when it is first needed
	paid  int64          // how much of its memory the meter has been charged for
	spent bool
}

// try does some work, and reports whether it got to its end.
func (w *workshop) try(work func(rt *value.Runtime)) bool {
	const mostSteps, mostMemory = 10_000_000, 64 << 20
	if w.spent {
		return false
	}
	if w.rt == nil {
		w.meter.Take(1024)
		w.rt = value.NewSharedRuntime(source.MeterOf(w.meter), &value.Limits{Steps: mostSteps, Memory: min(mostMemory, w.meter.Left()/8)})
	}
	problem := source.Catch(func() { work(w.rt) })
	if problem != nil && problem.Kind == source.Canceled {
		panic(source.Stopped(w.meter, w.meter.Err(), "compiling"))
	}
	used := min(w.rt.Charged(), w.rt.Limits.Memory)
	w.meter.Take(int(used - w.paid))
	if w.paid = used; problem != nil {
		w.meter.Take(1024) // as the memory that takes as long to fill
		w.spent = problem.Kind != source.Runtime
	}
	return problem == nil
}

// folded returns where the value of t is, if that is a constant.
func (b *builder) folded(t cast.Term) (p place, ok bool) {
	v, ok := b.evaluate(t)
	switch {
	case !ok:
		return p, false
	case v.P == nil && v.L == 0:
		return place{op: opScalar, k: v.N}, true
	}
	return b.constant(v), true
}

// evaluate returns the value of t, if that is the same in every run. Each term that is found not to
// be is remembered, unless that was quick, so that nesting does not make the search quadratic.
func (b *builder) evaluate(t cast.Term) (v value.Value, ok bool) {
	const quick = 8
	before := b.evaluated
	b.evaluated++
	b.meter.Work(1)
	switch u := b.strip(t).(type) {
	case *cast.Const:
		return b.literalValue(u), true
	case *cast.Var:
		switch bound := b.vars.of(u); bound.op {
		case opScalar:
			return value.Value{N: bound.k}, true
		case opConstant:
			return *b.literals.At(int(bound.index)), true
		}
	case *cast.Let:
		if u.Var.Name == typed.Link && !b.varying[t] {
			v, ok = b.evaluateChain(u)
		}
	case *cast.Build:
		if !b.varying[t] {
			v, ok = b.evaluateBuild(u)
		}
	case *cast.Prim:
		if u.Call.Func.Folds && !b.varying[t] {
			v, ok = b.evaluateCall(u)
		}
	}
	if !ok && b.evaluated-before > quick {
		b.meter.Take(64)
		source.Put(&b.varying, t, true)
	}
	return v, ok
}

func (b *builder) evaluateChain(t cast.Term) (value.Value, bool) {
	for {
		let, isLet := b.strip(t).(*cast.Let)
		if !isLet || let.Var.Name != typed.Link {
			return b.evaluate(t)
		}
		p, ok := b.folded(let.Bound)
		if !ok {
			return value.Value{}, false
		}
		b.set(let.Var, binding{place: p})
		t = let.Body
	}
}

func (b *builder) evaluateCall(t *cast.Prim) (v value.Value, ok bool) {
	var args [3]value.Value
	for i, arg := range t.Args {
		if args[i], ok = b.evaluate(arg); !ok {
			return v, false
		}
	}
	given := args // so that only a call that is made puts them on the heap
	ok = b.workshop.try(func(rt *value.Runtime) {
		rt.Step(1)
		v = t.Call.Apply(rt, given[:len(t.Args)])
	})
	return v, ok
}

func (b *builder) evaluateBuild(t *cast.Build) (v value.Value, ok bool) {
	var gathered source.List[value.Value]
	for _, item := range t.Items {
		if v, ok = b.evaluate(item); !ok {
			return v, false
		}
		gathered.Add(b.meter, v)
	}
	items := gathered.Slice(b.meter)
	if items == nil {
		return v, true
	}
	ok = b.workshop.try(func(rt *value.Runtime) {
		switch t.Type.Kind() {
		case types.List:
			v = rt.ListOf(items)
		case types.Option:
			v = rt.Some(items[0])
		default:
			slots := b.casts.Slots(t.Type)
			var fields []value.Value
			v, fields = rt.NewRecord(len(slots))
			for i, name := range t.Names {
				if slot, stored := slots[name]; stored {
					fields[slot] = items[i]
				}
			}
		}
	})
	return v, ok
}

// prepared returns the call of t, with what its first argument needs if that is a constant.
func (b *builder) prepared(t *cast.Prim) *lib.Call {
	call := t.Call
	if call.Prepares() {
		if first, ok := b.evaluate(t.Args[0]); ok {
			b.meter.Take(callSize)
			b.workshop.try(func(rt *value.Runtime) { call = call.Prepared(rt, first) })
		}
	}
	return call
}

// share readies the constants for many runs at once.
func (c *compiler) share() {
	if c.workshop.rt == nil {
		return
	}
	rt := value.NewSharedRuntime(source.MeterOf(c.meter), &value.Unlimited) // the work is in proportion to what was paid for
	for _, v := range c.constants {
		c.meter.Work(1)
		rt.Share(v)
	}
}
