package grail_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/eval"
	"github.com/grail-lang/grail/surface"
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
	// eager takes a census of memory at every allocation.
	eager bool
	visit func(*eval.Machine, []eval.Rule)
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
	switch {
	case tr.stepper:
		res, err = m.Step(context.Background(), p, tr.visit, bindings...)
	case tr.eager:
		res, err = m.RunEagerly(context.Background(), p, bindings...)
	default:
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

func parse(t fataler, src string) surface.Expr {
	t.Helper()
	tree, err := surface.Config{}.Parse(src)
	if err != nil {
		t.Fatalf("%v\n\nin:\n%s", err, src)
	}
	return tree
}

// reparse checks that src prints as text that parses to the same tree, and returns that text.
func reparse(t fataler, src string) string {
	t.Helper()
	tree := parse(t, src)
	text := surface.Format(tree)
	if again := parse(t, text); !sameTree(reflect.ValueOf(tree), reflect.ValueOf(again)) {
		t.Fatalf("the printed program parses to another tree:\n%s\n\nprinted:\n%s", src, text)
	}
	return text
}

// sameTree is equality apart from spans. It is many times faster than cmp.Equal,
// which matters over a million programs.
func sameTree(a, b reflect.Value) bool {
	switch {
	case a.IsValid() != b.IsValid() || a.IsValid() && a.Type() != b.Type():
		return false
	case !a.IsValid() || a.Type() == reflect.TypeFor[surface.Span]():
		return true
	}
	part, n := reflect.Value.Index, 0
	switch a.Kind() {
	case reflect.Pointer, reflect.Interface:
		return sameTree(a.Elem(), b.Elem())
	case reflect.Struct:
		part, n = reflect.Value.Field, a.NumField()
	case reflect.Slice:
		if n = a.Len(); n != b.Len() {
			return false
		}
	default:
		return a.Equal(b)
	}
	for i := range n {
		if !sameTree(part(a, i), part(b, i)) {
			return false
		}
	}
	return true
}
