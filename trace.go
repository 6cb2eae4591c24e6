package grail

import (
	"context"
	"strings"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/eval"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
)

// A Step is one line of a trace.
type Step struct {
	// Rule is the paper's name for the reduction rule. It is empty for the first
	// Step, whose Term is the program as it was compiled.
	Rule string
	// Term is the whole cast-calculus term after the step, cut at about 20 kB.
	Term string
}

// Trace is [Machine.Run] on the slow reference evaluator, and calls visit for each
// reduction step. It is for learning and debugging. A trace shows everything, so
// the Clearance must be High. A term that outgrows 2,500 levels or 100,000 nodes
// ends the trace with [ErrDepthLimit].
func (m Machine) Trace(ctx context.Context, p *Program, visit func(Step), bindings ...Binding) (Result, error) {
	if m.Clearance != High || visit == nil {
		return Result{}, setupError("a trace shows every secret, so it needs the Clearance High, and a function to call")
	}
	return m.run(ctx, p, bindings, stepper(func(e *eval.Machine, rules []eval.Rule) {
		const longest = 20_000
		step := Step{Term: cast.Format(e.Term, p.policy.set.Tags, longest)}
		if len(rules) > 0 {
			step.Rule = string(rules[0])
		}
		visit(step)
	}))
}

// stepper returns the reference evaluator. It shows visit the first term, with no
// rules, and then each that follows.
func stepper(visit func(*eval.Machine, []eval.Rule)) evaluator {
	return func(r *run) value.Value {
		r.layout, r.importer.InPlace = nil, false // terms have all their parts
		m := &eval.Machine{Term: r.program.term(r.routine), Runtime: &r.Runtime}
		var rules []eval.Rule
		var err error
		for err == nil {
			if nodes := 100_000; rules == nil || mayGrow(rules[0]) {
				fits(m.Term, 2500, &nodes)
			}
			r.Step(1)
			r.Poll()
			if visit(m, rules); m.Done() {
				var result value.Value
				if result, err = m.Result(r.routine.typ); err == nil {
					return result
				}
				break
			}
			rules, err = m.Step()
		}
		panic(err)
	}
}

// mayGrow reports whether a rule can make a term deeper or much larger.
func mayGrow(r eval.Rule) bool {
	return !strings.HasPrefix(string(r), "cast") && !strings.HasPrefix(string(r), "prot") && !strings.HasPrefix(string(r), "if")
}

// fits stops the run if t is too large for the reference evaluator's recursion.
func fits(t cast.Term, levels int, nodes *int) {
	if *nodes--; *nodes < 0 || levels < 0 {
		value.Stop(source.DepthLimit, "the term is past the depth limit of a trace, which is 2,500 levels or 100,000 nodes")
	}
	var room [4]cast.Term
	parts, _ := cast.AppendParts(room[:0], t)
	for _, part := range parts {
		fits(part, levels-1, nodes)
	}
}
