package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/scripttest"
	"github.com/grail-lang/grail/internal/source"
)

// An outcome is what run --json prints.
type outcome struct {
	Status    string                  `json:"status"`
	Type      string                  `json:"type,omitempty"`
	Value     *grail.Result           `json:"value,omitempty"`
	Label     grail.Label             `json:"label,omitempty"`
	Published []json.RawMessage       `json:"published"`
	Outputs   []output                `json:"outputs,omitzero"`
	State     map[string]grail.Result `json:"state,omitempty"`
	Error     *grail.Error            `json:"error,omitempty"`
	Warnings  []grail.Warning         `json:"warnings,omitempty"`

	held int // the bytes of the outputs
}

type output struct {
	Channel string          `json:"channel"`
	Value   json.RawMessage `json:"value"`
}

// These bound the memory that --json takes, which is not the run's own.
const (
	mostOutputs     = 2_000_000
	mostOutputBytes = 256 << 20
)

// hold keeps an output until the outcome is printed.
func (o *outcome) hold(channel string, v grail.Result) error {
	text, err := v.MarshalJSON()
	switch o.held += len(text); {
	case err != nil:
	case len(o.Published)+len(o.Outputs) == mostOutputs || o.held > mostOutputBytes:
		err = fmt.Errorf("--json holds at most %d outputs, and %d bytes of them", mostOutputs, mostOutputBytes)
	case channel == "publish":
		o.Published = append(o.Published, text)
	default:
		o.Outputs = append(o.Outputs, output{channel, text})
	}
	return err
}

// run is the commands run and trace.
func (t *tool) run(ctx context.Context, trace bool) int {
	program, failure := t.compile(ctx, t.files[0])
	if e := (*grail.Error)(nil); failure != nil && !errors.As(failure, &e) {
		return t.refuse(failure)
	}
	bindings, err := t.loadData()
	if err != nil {
		return t.refuse(err)
	}
	o := &outcome{Published: []json.RawMessage{}}
	if t.policyFile != "" {
		o.Outputs = []output{}
	}
	if failure != nil {
		return t.report(o, failure)
	}
	if o.Warnings = program.Warnings(); t.entry == "" {
		o.Type = program.Type()
	}

	bindings = append(bindings, program.ObserveOutputs(func(_ context.Context, channel string, v grail.Result) error {
		if t.json {
			return o.hold(channel, v)
		}
		_, err := fmt.Fprintf(t.out, "%s: %v\n", channel, v)
		return err
	})...)
	// The operator owns the data, so nothing is hidden.
	m := grail.Machine{UserInput: t.userInput(), Clearance: grail.High, Atomic: t.atomic}
	var result grail.Result
	if t.entry == "" && !t.json {
		t.mentionEntries(program)
	}
	if trace {
		result, err = m.Trace(ctx, program, t.printStep, bindings...)
	} else {
		result, err = m.Run(ctx, program, bindings...)
	}
	if errors.Is(err, grail.ErrSetup) {
		status := t.refuse(err)
		if errors.Is(err, source.ErrUnbound) {
			fmt.Fprintln(t.log, "hint: --data needs a member for each input, source, function and state that the script uses")
		}
		return status
	}
	if err == nil {
		o.Value, o.Type, o.State = &result, result.Type(), result.State()
		o.Label, _ = result.Label()
	}
	return t.report(o, err)
}

// mentionEntries tells an author who may have forgotten --entry.
func (t *tool) mentionEntries(program *grail.Program) {
	for _, u := range program.Uses() {
		if u.Role == grail.RoleEntry {
			fmt.Fprintf(t.log, "note: the script defines the entry %s; call it with --entry %[1]s\n", u.Name)
		}
	}
}

func (t *tool) loadData() ([]grail.Binding, error) {
	if t.dataFile == "" {
		return t.policy.BindJSON([]byte("{}"), grail.WithEntry(t.entry))
	}
	data, name, err := t.read(t.dataFile, longestData+1)
	if err != nil {
		return nil, err
	}
	if len(data) > longestData {
		return nil, fmt.Errorf("%s is past the limit of %d bytes of data", t.dataFile, longestData)
	}
	return t.policy.BindJSON(data, name, grail.WithEntry(t.entry))
}

func (t *tool) printStep(s grail.Step) {
	if s.Rule == "" {
		fmt.Fprintln(t.out, s.Term)
	} else {
		fmt.Fprintf(t.out, "⟶ [%s] %s\n", s.Rule, s.Term)
	}
}

// userInput answers from --input, or else by asking.
func (t *tool) userInput() func(context.Context) (bool, error) {
	answers, lines := t.answers, bufio.NewScanner(t.in)
	return func(context.Context) (bool, error) {
		if len(answers) > 0 {
			answer := answers[0]
			if len(answers) > 1 {
				answers = answers[1:]
			}
			return answer, nil
		}
		for {
			fmt.Fprint(t.log, "user-input (true or false)? ")
			if !lines.Scan() {
				fmt.Fprintln(t.log)
				return false, errors.New("standard input has no answer; give one with --input")
			}
			if typed, _ := scripttest.ParseAnswers(lines.Text()); len(typed) == 1 {
				return typed[0], nil
			}
		}
	}
}

func status(err error) string {
	switch {
	case err == nil:
		return "ok"
	case errors.Is(err, grail.ErrSyntax):
		return "syntax"
	case errors.Is(err, grail.ErrType):
		return "type"
	case errors.Is(err, grail.ErrBlame):
		return "blame"
	case errors.Is(err, grail.ErrLimit):
		return "limit"
	case errors.Is(err, grail.ErrInternal):
		return "internal"
	}
	return "runtime"
}

func (t *tool) report(o *outcome, failure error) int {
	var err error
	switch {
	case t.json:
		o.Status = status(failure)
		errors.As(failure, &o.Error)
		enc := json.NewEncoder(t.out)
		enc.SetEscapeHTML(false)
		err = enc.Encode(o)
		var unwritable *grail.Error
		if failure == nil && errors.As(err, &unwritable) { // JSON cannot hold what the script made, and nothing was printed.
			o.Value, o.Label, o.State = nil, "", nil
			return t.report(o, unwritable)
		}
	case failure != nil:
		fmt.Fprintln(t.log, failure)
	default:
		for _, name := range slices.Sorted(maps.Keys(o.State)) {
			fmt.Fprintf(t.out, "state %s: %v\n", name, o.State[name])
		}
		_, err = fmt.Fprintf(t.out, "%v : %s (label %s)\n", o.Value, o.Type, o.Label)
	}
	if err != nil {
		return t.refuse(err)
	}
	if failure != nil {
		return failedScript
	}
	return success
}
