package grail

import (
	"context"
	"reflect"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/eval"
	"github.com/grail-lang/grail/internal/probe"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// A prober lets the project's tests look inside. Package harness says what each method
// is for.
type prober struct{}

func init() { probe.Methods = prober{} }

func (prober) Term(p *Program) (cast.Term, types.Type) { return p.main.term, p.main.typ }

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
