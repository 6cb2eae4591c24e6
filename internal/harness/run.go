// Package harness compiles and runs scripts for the tests that span Grail's layers.
package harness

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/grail-lang/grail/types"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/eval"
	"github.com/grail-lang/grail/internal/probe"
	"github.com/grail-lang/grail/internal/testkit"
)

// Compile compiles a script that has to compile.
func Compile(t testkit.Fataler, src string, options ...grail.Option) *grail.Program {
	t.Helper()
	p, err := grail.Compile(src, options...)
	if err != nil {
		t.Fatalf("%v\n\nin:\n%.2000s", err, src)
	}
	return p
}

// ParsePolicy reads a policy that has to be right.
func ParsePolicy(t testkit.Fataler, text string) *grail.Policy {
	t.Helper()
	p, err := grail.ParsePolicy(text)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return p
}

// BindJSON binds data that has to be right.
func BindJSON(t testkit.Fataler, p *grail.Policy, data string) []grail.Binding {
	t.Helper()
	bindings, err := p.BindJSON([]byte(data))
	if err != nil {
		t.Fatalf("%v\n\nin:\n%s", err, data)
	}
	return bindings
}

// An Outcome is how a run ended. Failure is more than an observer may see.
type Outcome struct {
	Value, JSON string
	Label       grail.Label
	Outputs     []string // each as "channel value"
	Kind        grail.Kind
	Span        string // of blame
	Failure     string
}

// Finished reports whether the run succeeded.
func (o Outcome) Finished() bool { return o.Kind == "" }

// A Trial is the setting of a run.
type Trial struct {
	Clearance grail.Label
	Answer    bool // to user-input
	Bindings  []grail.Binding
	Limits    grail.Limits
	Atomic    bool
	// Queries counts the call of a query as an output, if the clearance may notice it.
	Queries bool
	// Readers take the place of the clearance for the outputs that they name.
	Readers map[string]Reader
	// Stepper chooses the reference evaluator, which shows Visit each step.
	Stepper bool
	// Eager takes a census of memory at every allocation.
	Eager bool
	Visit func(*eval.Machine, []eval.Rule)
}

// A Reader sees the whole of each message that it gets.
type Reader struct {
	// Within, unless it is empty, narrows the output.
	Within grail.Label
	// Gets, unless it is nil, chooses the messages.
	Gets func(grail.Result) bool
}

// observe binds the outputs of p to record.
func (tr Trial) observe(p *grail.Program, record func(string)) []grail.Binding {
	bindings := p.ObserveOutputs(func(_ context.Context, channel string, v grail.Result) error {
		if gets := tr.Readers[channel].Gets; gets == nil || gets(v) {
			record(channel + " " + v.String())
		}
		return nil
	})
	if tr.Readers == nil {
		return bindings
	}
	outputs := slices.DeleteFunc(p.Uses(), func(u grail.Use) bool { return u.Role != grail.RoleOutput })
	for i, u := range outputs {
		reader, ok := tr.Readers[u.Name]
		if ok {
			bindings[i] = Probe.Unveiled(bindings[i])
		}
		if reader.Within != "" {
			bindings[i] = bindings[i].Within(reader.Within)
		}
	}
	return bindings
}

// Run runs p, and records its outputs.
func (tr Trial) Run(p *grail.Program) Outcome {
	o, _, _ := tr.RunFully(p)
	return o
}

// RunFully is Run, and also returns what the host would get.
func (tr Trial) RunFully(p *grail.Program) (o Outcome, res grail.Result, err error) {
	m := grail.Machine{
		UserInput: func(context.Context) (bool, error) { return tr.Answer, nil },
		Clearance: tr.Clearance, Limits: tr.Limits, Atomic: tr.Atomic,
	}
	record := func(output string) { o.Outputs = append(o.Outputs, output) }
	given := tr.Bindings
	if tr.Queries {
		given = Probe.WatchQueries(given, record)
	}
	bindings := append(tr.observe(p, record), given...)
	switch {
	case tr.Stepper:
		res, err = Probe.Step(context.Background(), m, p, tr.Visit, bindings...)
	case tr.Eager:
		res, err = Probe.RunEagerly(context.Background(), m, p, bindings...)
	default:
		res, err = m.Run(context.Background(), p, bindings...)
	}
	if e := Details(err); e != nil {
		o.Kind, o.Failure = e.Kind, e.Message
		if e.Kind == grail.ErrBlame {
			o.Span, o.Failure = e.Span.String(), fmt.Sprint(*e.Flow)
		}
		return o, res, err
	}
	text, _ := res.MarshalJSON()
	o.Value, o.JSON = res.String(), string(text)
	o.Label, _ = res.Label()
	return o, res, nil
}

// Limited reports whether a limit stopped the run.
func (o Outcome) Limited() bool {
	return o.Kind == grail.ErrStepLimit || o.Kind == grail.ErrMemoryLimit || o.Kind == grail.ErrDepthLimit
}

// Discard is the code of an output that drops everything.
func Discard[T any](context.Context, T) error { return nil }

// Probe looks inside programs and runs.
var Probe = probe.Methods.(interface {
	// Term returns a program in the cast calculus, and its type.
	Term(*grail.Program) (cast.Term, types.Type)
	// Step is Run on the reference evaluator, at any clearance. It shows visit, if that is
	// not nil, every configuration.
	Step(_ context.Context, _ grail.Machine, _ *grail.Program, visit func(*eval.Machine, []eval.Rule), _ ...grail.Binding) (grail.Result, error)
	// Steps is Run, but returns the steps that evaluating the script took.
	Steps(context.Context, grail.Machine, *grail.Program, ...grail.Binding) (int64, error)
	// RunEagerly is Run with a census at every allocation.
	RunEagerly(context.Context, grail.Machine, *grail.Program, ...grail.Binding) (grail.Result, error)
	// Decides reports whether Run would answer a rule without starting a run.
	Decides(context.Context, grail.Machine, *grail.Program, ...grail.Binding) bool
	// Spent returns the state of a run that has ended, as it goes back to the pool.
	Spent(context.Context, grail.Machine, *grail.Program, ...grail.Binding) reflect.Value
	// Without has Compile leave out the named passes of the compiler.
	Without(passes ...string) grail.Option
	// Padded has Compile leave some registers of each function unused.
	Padded(registers int32) grail.Option
	// WatchQueries makes the queries among the bindings of a data file show their calls to whoever may notice them.
	WatchQueries(bindings []grail.Binding, see func(call string)) []grail.Binding
	// Unveiled makes a binding from ObserveOutputs show all of every message, whatever the clearance.
	Unveiled(grail.Binding) grail.Binding
	// Retype returns a new declaration like one that was made for the Go type any, but for the given type.
	Retype(grail.Declaration, reflect.Type) grail.Declaration
	// BindValue binds such a declaration to a value: the input, the place of the state, or what the source or
	// the function returns.
	BindValue(grail.Declaration, reflect.Value) grail.Binding
})
