package grail_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/eval"
)

// fataler is what *testing.T and *rapid.T have in common.
type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

func compile(t fataler, src string, options ...grail.Option) *grail.Program {
	t.Helper()
	p, err := grail.Compile(src, options...)
	if err != nil {
		t.Fatalf("%v\n\nin:\n%.2000s", err, src)
	}
	return p
}

func parsePolicy(t fataler, text string) *grail.Policy {
	t.Helper()
	p, err := grail.ParsePolicy(text)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return p
}

func bindJSON(t fataler, p *grail.Policy, data string) []grail.Binding {
	t.Helper()
	bindings, err := p.BindJSON([]byte(data))
	if err != nil {
		t.Fatalf("%v\n\nin:\n%s", err, data)
	}
	return bindings
}

// details returns all there is to know of a failure.
func details(err error) *grail.Error {
	var e *grail.Error
	errors.As(grail.Reveal(err), &e)
	return e
}

// An outcome is how a run ended. Failure is more than an observer may see.
type outcome struct {
	Value, JSON string
	Label       grail.Label
	Outputs     []string // each as "channel value"
	Kind        grail.Kind
	Span        string // of blame
	Failure     string
}

func (o outcome) finished() bool { return o.Kind == "" }

// A trial is the setting of a run.
type trial struct {
	clearance grail.Label
	answer    bool // to user-input
	bindings  []grail.Binding
	limits    grail.Limits
	atomic    bool
	// stepper chooses the reference evaluator, which shows visit each step.
	stepper bool
	visit   func(*eval.Machine, []eval.Rule)
}

func (tr trial) run(p *grail.Program) outcome {
	o, _, _ := tr.runFully(p)
	return o
}

func (tr trial) runFully(p *grail.Program) (o outcome, res grail.Result, err error) {
	m := grail.Machine{
		UserInput: func(context.Context) (bool, error) { return tr.answer, nil },
		Clearance: tr.clearance, Limits: tr.limits, Atomic: tr.atomic,
	}
	bindings := append(p.ObserveOutputs(func(_ context.Context, channel string, v grail.Result) error {
		o.Outputs = append(o.Outputs, channel+" "+v.String())
		return nil
	}), tr.bindings...)
	if tr.stepper {
		res, err = m.Step(context.Background(), p, tr.visit, bindings...)
	} else {
		res, err = m.Run(context.Background(), p, bindings...)
	}
	if e := details(err); e != nil {
		o.Kind, o.Failure = e.Kind, e.Message
		if e.Kind == grail.ErrBlame {
			// The wording can draw on what only the engine knows, but not the flow.
			o.Span, o.Failure = e.Span.String(), fmt.Sprint(*e.Flow)
		}
		return o, res, err
	}
	text, _ := res.MarshalJSON()
	o.Value, o.JSON = res.String(), string(text)
	o.Label, _ = res.Label()
	return o, res, nil
}
