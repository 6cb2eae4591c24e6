package ir

import (
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
)

// A ConstantEvaluator runs the library at compile time, to build constant data and to compile literal patterns. It has a
// budget of its own. What is past the budget, or fails, is left to the run, so no script fails to compile because of it.
type ConstantEvaluator struct {
	rt        *value.Runtime // It is made when it is first needed.
	paid      int64          // How much of its memory the compiler's meter has been charged for.
	exhausted bool
}

// Evaluate does some work at compile time, and reports whether that got to its end.
func (p *Program) Evaluate(work func(rt *value.Runtime)) bool {
	const mostSteps, mostMemory = 10_000_000, 64 << 20
	e := &p.Evaluator
	if e.exhausted {
		return false
	}
	if e.rt == nil {
		p.Meter.Take(1024)
		e.rt = value.NewSharedRuntime(p.Meter, &value.Limits{Steps: mostSteps, Memory: min(mostMemory, p.Meter.Left()/8)})
	}
	problem := source.Catch(func() { work(e.rt) })
	if problem != nil && problem.Kind == source.Canceled {
		panic(source.Stopped(p.Meter, p.Meter.Err(), "compiling"))
	}
	used := min(e.rt.Charged(), e.rt.Limits.Memory)
	p.Meter.Take(int(used - e.paid))
	e.paid = used
	if problem != nil {
		p.Meter.Take(1024) // A panic takes as long as filling this much memory.
		e.exhausted = problem.Kind != source.Runtime
	}
	return problem == nil
}

// Used reports whether any value was made at compile time.
func (e *ConstantEvaluator) Used() bool { return e.rt != nil }
