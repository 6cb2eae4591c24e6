package service

import (
	"context"

	"github.com/grail-lang/grail"
)

// These bound the steps that are kept, and the bytes of their terms.
const (
	mostSteps     = 2000
	mostStepBytes = 8 << 20
)

// A Step is a term, and the rule that led to it. The first Step has no rule.
type Step struct {
	Rule string `json:"rule"`
	Term string `json:"term"`
}

// Trace is [Run] on the reference evaluator, and keeps each step. That evaluator is slow, so the
// run is ended when no more steps can be kept.
func Trace(w Workspace, emit func(Output)) Outcome {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var steps []Step
	bytes := 0
	keep := func(s grail.Step) {
		if len(steps) > mostSteps || bytes >= mostStepBytes {
			cancel()
			return
		}
		steps = append(steps, Step{s.Rule, s.Term})
		bytes += len(s.Term)
	}
	o := execute(ctx, w, emit, func(m grail.Machine, ctx context.Context, p *grail.Program, bindings ...grail.Binding) (grail.Result, error) {
		return m.Trace(ctx, p, keep, bindings...)
	})
	if o.Steps, o.Cut = steps, ctx.Err() != nil; o.Cut {
		o.Result, o.Errors = nil, nil
	}
	return o
}
