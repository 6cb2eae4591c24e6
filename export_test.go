package grail

import (
	"context"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/eval"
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
