// Package engine compiles a term of the cast calculus to bytecode. It only joins up the stages, which are the packages
// inside it: lower makes the representation of package ir, passes optimises that, and codegen makes the instructions of
// package bytecode. Packages vm and rule run those.
package engine

import (
	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/engine/codegen"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/engine/lower"
	"github.com/grail-lang/grail/internal/engine/passes"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// Options are what compiling needs besides the term.
type Options struct {
	Layout value.Layout
	// Budget limits the work on casts of large types and on closures over many variables, which
	// can make the code larger than the term by any factor.
	Budget int
	Meter  *source.Meter
	Tuning
}

// Tuning changes the code but not what it computes. It is for tests.
type Tuning struct {
	// Without names the passes that are left out.
	Without []string
	// Padding is a number of registers that each function leaves unused, so that its own are far ones.
	Padding int32
}

// Compiled is what compiling gives.
type Compiled struct {
	Code *bytecode.Program
	// Checks lists the places where the types leave a label to be checked at run time.
	Checks []Check
	// Label is that of the result, or ⋆ if only a run can tell.
	Label label.Gradual
}

// A Check is a run-time check of a value's label, or of the PC.
type Check = ir.Check

// Compile translates a term of type t that cast insertion made. A problem has no span, but may say
// which construct was being compiled.
func Compile(term cast.Term, t types.Type, o Options) (c Compiled, problem *source.Problem) {
	problem = source.Catch(func() {
		p, b := optimise(term, t, o)
		c = Compiled{Checks: p.Checks, Label: p.Label, Code: codegen.Generate(p, b.spend, o.Padding)}
		p.Release()
	})
	return c, problem
}

// optimise returns the term as the passes leave it. It panics with a problem at a limit.
func optimise(term cast.Term, t types.Type, o Options) (*ir.Program, *budget) {
	b := &budget{left: o.Budget, meter: source.MeterOf(o.Meter)}
	p := &ir.Program{Meter: b.meter, Casts: value.NewTable(o.Layout, b.spend)}
	lower.Term(p, term, t)
	// A pass may make each cast anew, and has to be able to if the cast as it was written could be made.
	b.left += 2 * (o.Budget - b.left)
	passes.Run(p, o.Without)
	return p, b
}

type budget struct {
	left  int
	meter *source.Meter
}

// spend charges for work on some nodes of types, or for some captured variables.
func (b *budget) spend(nodes int) {
	const nodeSize = 128
	b.left -= nodes
	if b.left < 0 {
		panic(&source.Problem{Kind: source.TypeLimit,
			Message: "the script's casts and closures are so large that it is past the type size limit for its length"})
	}
	b.meter.Take(nodeSize * nodes)
}
