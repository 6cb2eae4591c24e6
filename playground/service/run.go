package service

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/grail-lang/grail"

	"github.com/grail-lang/grail/internal/source"
)

// An Outcome is how a run ended.
type Outcome struct {
	// Started is false if the script, the policy or the data was refused before the run.
	Started bool `json:"started"`
	// Result is nil if there are Errors, or if the trace was cut.
	Result *Result   `json:"result,omitempty"`
	Errors []Problem `json:"errors,omitempty"`
	// Uncalled has the entries that the script defines, if it finished without a call of any.
	Uncalled []string `json:"uncalled,omitempty"`
	// Dropped counts the outputs that were past the bound, and were not passed on.
	Dropped int `json:"dropped"`
	// Steps is the trace, if one was asked for. Cut is set if the run was ended at its bound.
	Steps []Step `json:"steps,omitempty"`
	Cut   bool   `json:"cut"`
}

// A Result is the value of a run, and the last value of each state.
type Result struct {
	Value string      `json:"value"`
	Type  string      `json:"type"`
	Label grail.Label `json:"label"`
	State []Output    `json:"state,omitempty"`
}

// Run runs the script, and passes on its outputs as they are made, up to a bound.
func Run(w Workspace, emit func(Output)) Outcome {
	return execute(context.Background(), w, emit, grail.Machine.Run)
}

// An evaluator is [grail.Machine.Run], or something in its place.
type evaluator func(grail.Machine, context.Context, *grail.Program, ...grail.Binding) (grail.Result, error)

func execute(ctx context.Context, w Workspace, emit func(Output), evaluate evaluator) Outcome {
	a, found := analyze(w)
	if found != nil {
		return Outcome{Errors: found}
	}
	bindings, found := bind(a.Policy, w)
	if found != nil {
		return Outcome{Errors: found}
	}
	out := &outputs{emit: emit}
	bindings = append(bindings, a.Program.ObserveOutputs(out.observe)...)

	// The user owns the data, so nothing is hidden.
	m := grail.Machine{UserInput: userInput(w.Answers), Clearance: grail.High}
	result, err := evaluate(m, ctx, a.Program, bindings...)
	o := Outcome{Started: !errors.Is(err, grail.ErrSetup), Dropped: out.dropped}
	if err == nil {
		if o.Result = show(result); w.Entry == "" {
			o.Uncalled = entries(a.Program)
		}
		return o
	}
	o.Errors = problems(err, scriptPane, w.Script)
	if !o.Started && errors.Is(err, source.ErrUnbound) {
		o.Errors[0].Hint = "the data needs a member for each input, source, function and state that the script uses"
	}
	return o
}

func show(r grail.Result) *Result {
	shown := &Result{Value: shorten(r.String()), Type: shorten(r.Type())}
	shown.Label, _ = r.Label() // Nothing is hidden from the clearance High.
	state := r.State()
	for _, name := range slices.Sorted(maps.Keys(state)) {
		shown.State = append(shown.State, Output{name, shorten(state[name].String())})
	}
	return shown
}
