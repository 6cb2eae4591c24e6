package grail

import (
	"context"
	"reflect"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/eval"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// Step is Run on the reference evaluator, at any clearance. It shows visit every
// configuration.
func (m Machine) Step(ctx context.Context, p *Program, visit func(*eval.Machine, []eval.Rule), bindings ...Binding) (Result, error) {
	if visit == nil {
		visit = func(*eval.Machine, []eval.Rule) {}
	}
	return m.run(ctx, p, bindings, stepper(visit))
}

// Term returns the program in the cast calculus, and its type.
func (p *Program) Term() (cast.Term, types.Type) { return p.term, p.typ }

// Steps is Run, but returns the steps that evaluating the script took.
func (m Machine) Steps(ctx context.Context, p *Program, bindings ...Binding) (steps int64, _ error) {
	_, err := m.run(ctx, p, bindings, func(r *run) value.Value {
		defer func() { steps = r.Steps() }()
		return r.Machine.Run(p.code)
	})
	return steps, err
}

// RunEagerly is Run with a census at every allocation.
func (m Machine) RunEagerly(ctx context.Context, p *Program, bindings ...Binding) (Result, error) {
	return m.run(ctx, p, bindings, func(r *run) value.Value {
		r.CountEagerly()
		return r.Machine.Run(p.code)
	})
}

// Spent returns the state of a run after it has ended, as it goes back to the pool.
func (m Machine) Spent(ctx context.Context, p *Program, bindings ...Binding) reflect.Value {
	r := new(run)
	_, _ = r.execute(ctx, &m, p, bindings, nil)
	return reflect.ValueOf(r)
}
