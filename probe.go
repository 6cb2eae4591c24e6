package grail

import (
	"context"
	"reflect"
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/eval"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/probe"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A prober lets the project's tests look inside. Package harness says what each method
// is for.
type prober struct{}

func init() { probe.Methods = prober{} }

func (prober) Term(p *Program) (cast.Term, types.Type) { return p.term(p.main), p.main.typ }

func (prober) Step(ctx context.Context, m Machine, p *Program, visit func(*eval.Machine, []eval.Rule), bindings ...Binding) (Result, error) {
	if visit == nil {
		visit = func(*eval.Machine, []eval.Rule) {}
	}
	return m.run(ctx, p, bindings, stepper(visit))
}

func (prober) Steps(ctx context.Context, m Machine, p *Program, bindings ...Binding) (steps int64, _ error) {
	_, err := m.run(ctx, p, bindings, func(r *run) value.Value {
		defer func() { steps = r.Steps() }()
		return r.Machine.Run(r.routine.code)
	})
	return steps, err
}

func (prober) RunEagerly(ctx context.Context, m Machine, p *Program, bindings ...Binding) (Result, error) {
	return m.run(ctx, p, bindings, func(r *run) value.Value {
		r.CountEagerly()
		return r.Machine.Run(r.routine.code)
	})
}

func (prober) Decides(ctx context.Context, m Machine, p *Program, bindings ...Binding) bool {
	_, ok := m.decide(ctx, p, bindings)
	return ok
}

func (prober) Spent(ctx context.Context, m Machine, p *Program, bindings ...Binding) reflect.Value {
	r := new(run)
	_ = r.execute(ctx, &m, p, bindings, nil, new(Result)) // what is left matters, and not how it ended
	return reflect.ValueOf(r)
}

func (prober) Retype(d Declaration, t reflect.Type) Declaration {
	h := *d.declaration()
	h.parts = append([]part{}, h.parts...)
	for i := range h.parts {
		if h.parts[i].goType == reflect.TypeFor[any]() {
			h.parts[i].goType = t
		}
	}
	return &h
}

func (prober) BindValue(d Declaration, v reflect.Value) Binding {
	switch h := d.declaration(); h.role {
	case policy.Input, policy.EntryPoint:
		return Binding{h, probedInput{v}}
	case policy.State:
		return Binding{h, probedState{v}}
	default:
		code := reflect.MakeFunc(reflect.FuncOf(nil, []reflect.Type{v.Type()}, false), func([]reflect.Value) []reflect.Value { return []reflect.Value{v} })
		return Binding{h, &function{code, shapeOf(code.Type())}}
	}
}

// A probedInput is a pointer, and a probedState is a stateAt, for a Go type that was made at run time.
type (
	probedInput struct{ v reflect.Value }
	probedState struct{ place reflect.Value }
)

func (p probedInput) input() reflect.Value { return p.v }

func (p probedInput) invoke(c hostCall, _ []value.Value) value.Value { return c.input(p.v) }

func (s probedState) invoke(c hostCall, args []value.Value) value.Value {
	return c.state(s.place, args)
}

func (prober) WatchQueries(bindings []Binding, see func(call string)) []Binding {
	watched := slices.Clone(bindings)
	for i, b := range watched {
		if d, ok := b.impl.(*document); ok && d.Role == policy.Query {
			watched[i].impl = watchedQuery{d, see}
		}
	}
	return watched
}

// A watchedQuery shows each call, with all of its arguments, if the run's clearance may notice it.
type watchedQuery struct {
	*document
	see func(call string)
}

func (w watchedQuery) invoke(c hostCall, args []value.Value) value.Value {
	call := w.Name
	for i, t := range w.Params {
		call += " " + newResult(c.Export(args[i], t, label.High), c.program.policy.uncachedTyping(t)).String()
	}
	if w.Effect.FlowsTo(c.clearance) {
		w.see(call)
	}
	return w.document.invoke(c, args)
}

func (prober) Unveiled(b Binding) Binding { return Binding{b.to, unveiled(b.impl.(observer))} }

// An unveiled is an observer that is shown all of every message.
type unveiled observer

func (o unveiled) invoke(c hostCall, args []value.Value) value.Value {
	u := c.use()
	result := newResult(c.Export(args[0], u.Params[0], label.High), c.program.policy.uncachedTyping(u.Params[0]))
	return c.send(func(ctx context.Context) error { return o(ctx, u.Name, result) })
}

func (prober) Without(passes ...string) Option {
	return Option{func(s *settings) { s.tuning.Without = passes }}
}

func (prober) Padded(registers int32) Option {
	return Option{func(s *settings) { s.tuning.Padding = registers }}
}
