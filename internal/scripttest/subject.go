package scripttest

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/project"
	"github.com/grail-lang/grail/internal/source"
)

// A subject is a script file that is being tested.
type subject struct {
	file        string
	policy      *grail.Policy
	policyFiles []string // the policy is empty unless there is just one
	options     []grail.Option
	files       *cache

	// last is what came of compiling last, which the cases of a script all share.
	last compiled
}

type compiled struct {
	script  section
	program *grail.Program
	failure *grail.Error
}

func (s *subject) compile(ctx context.Context, script section) compiled {
	if s.last.script != script {
		program, err := grail.CompileContext(ctx, script.padded(), s.options...)
		s.last = compiled{script: script, program: program}
		errors.As(err, &s.last.failure)
	}
	return s.last
}

// test compiles the script of a test, and makes its runs.
func (s *subject) test(ctx context.Context, t test, given setting) Verdict {
	v := Verdict{Title: title(t.place.File, t.name), Problems: t.problems}
	if len(v.Problems) > 0 {
		return v
	}
	c := s.compile(ctx, t.script)
	if c.failure != nil && len(s.policyFiles) > 1 {
		// The error may be only for want of a policy, so no ERROR can be trusted to mean it.
		v.Problems = []Problem{problemAt(t.place, "the script does not compile without a policy, and its folder has several").
			with("hint: choose one with --policy, or name one " + project.Beside(s.file, project.PolicyExtension)).with(report(c.failure)...)}
		return v
	}
	if c.program != nil && len(only(t.marks, Warn)) == 0 {
		for _, w := range c.program.Warnings() {
			v.Warnings = append(v.Warnings, problemAt(warningPlace(w, s.file), "warning: %s", w.Message))
		}
	}
	v.Problems = s.runSteps(ctx, c, t.steps(), given)
	return v
}

// runSteps gives each run the state that the one before it left, and stops at the first that goes wrong.
func (s *subject) runSteps(ctx context.Context, c compiled, steps []step, given setting) []Problem {
	var state map[string]grail.Result
	for _, step := range steps {
		if err := given.keep(state, step.place); err != nil {
			return []Problem{asProblem(step.place, err)}
		}
		o, err := s.run(ctx, c, step, &given)
		if err != nil {
			return []Problem{asProblem(step.place, err)}
		}
		if problems := Judge(step.marks, o, step.place); len(problems) > 0 {
			last := len(problems) - 1
			problems[last] = problems[last].with(s.hints(o)...)
			return problems
		}
		state = o.Result.State()
	}
	if c.program == nil {
		return nil
	}
	return given.unused()
}

// hints names what the author of a test that failed may have forgotten.
func (s *subject) hints(o Outcome) []string {
	switch {
	case o.Program == nil && len(s.policyFiles) == 0 && o.Failure.Kind == grail.ErrType:
		return []string{"note: the script has no policy; give one with --policy, or as " + project.Beside(s.file, project.PolicyExtension)}
	case o.Program != nil && !o.CalledEntry && len(entries(o.Program)) > 0 && strings.HasPrefix(o.Program.Type(), "Unit@"):
		return []string{"note: no entry was called; to call one, add a mark such as `ENTRY " + entries(o.Program)[0] + "`"}
	}
	return nil
}

// A run is stopped when it has sent this much more than its marks expect, since its test has
// failed by then, and the outputs of an endless loop would fill the memory.
const (
	spareOutputs = 1000
	spareBytes   = 16 << 20
)

var errTooManyOutputs = errors.New("too many outputs")

// run makes one run. It returns an error if the test is at fault, or the run could not be judged.
func (s *subject) run(ctx context.Context, c compiled, step step, given *setting) (Outcome, error) {
	if err := given.apply(step.marks, false, s.files); err != nil {
		return Outcome{}, err
	}
	o := Outcome{Program: c.program, Failure: c.failure, File: source.Escape(s.file), CalledEntry: given.entry != ""}
	if c.program == nil {
		return o, nil
	}
	bindings, err := given.bind(ctx, s.policy, c.program)
	if err != nil {
		return o, err
	}
	expected, room := only(step.marks, Out), spareBytes
	for _, m := range expected {
		room += len(m.Text)
	}
	observers := c.program.ObserveOutputs(func(_ context.Context, channel string, v grail.Result) error {
		line := channel + " " + v.String()
		o.Outputs = append(o.Outputs, line)
		if room -= len(line); room < 0 || len(o.Outputs) > len(expected)+spareOutputs {
			return errTooManyOutputs
		}
		return nil
	})
	m := grail.Machine{UserInput: given.userInput(), Clearance: grail.High}
	o.Result, err = m.Run(ctx, c.program, slices.Concat(bindings, observers)...)
	switch {
	case errors.Is(err, errTooManyOutputs):
		return o, judgeOutputs(expected, o.Outputs, step.place)[0].with("note: the run was stopped, because it sent far more than was expected")
	case errors.Is(err, source.ErrUnbound):
		return o, asProblem(step.place, err).with("hint: the data needs a member for each input, source, function and state that the script uses;",
			"      give it with a mark DATA or WITH, or in "+project.Beside(s.file, project.DataExtension))
	case errors.Is(err, grail.ErrSetup):
		return o, err
	}
	errors.As(grail.Reveal(err), &o.Failure)
	return o, nil
}
