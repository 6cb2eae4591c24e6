package scripttest

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/grail-lang/grail"
)

// A setting is what a run is given. The marks of a test change a copy of the one that its file shares.
type setting struct {
	data    *datum
	shape   shape // of the data
	entry   string
	answers []bool
	// unchecked has what marks have put in the data, and is not yet known to have an effect.
	unchecked []override
}

// An override is a member that a mark spells out. If the policy ignores it, it is probably misspelt.
type override struct {
	member
	root   string // the outermost member that it is in, or its own name
	shared bool   // whether it was written for all the tests of a file
}

func (o override) problem(hint string) Problem {
	return problemAt(o.value.place(0), "the member %q has no effect", o.name).with("hint: " + hint)
}

// parseData checks that some text is a JSON object, by binding it to a policy that declares nothing.
func parseData(o origin) (*datum, error) {
	policy, err := grail.NewPolicy()
	if err != nil {
		return nil, err
	}
	d := newDatum(o)
	_, err = d.bind(policy, "")
	return d, err
}

// apply carries out the marks that set a run up, which may be shared by the tests of a file.
func (s *setting) apply(marks []Mark, shared bool, files *cache) error {
	for _, m := range marks {
		switch m.Word {
		case Entry:
			s.entry = m.Text
		case Input:
			s.answers, _ = ParseAnswers(m.Text) // which was checked when the mark was read
		case Data, With:
			if err := s.applyData(m, shared, files); err != nil {
				return asProblem(Place{File: m.Place.File, Line: m.Place.Line}, err)
			}
		}
	}
	return nil
}

func (s *setting) applyData(m Mark, shared bool, files *cache) (err error) {
	var d *datum
	inline := strings.IndexAny(m.Text, `{["`) == 0
	if file := filepath.FromSlash(m.Text); inline {
		d, err = parseData(origin{m.Place, m.Text})
	} else if filepath.IsAbs(file) {
		d, err = files.readData(file)
	} else {
		d, err = files.readData(filepath.Join(filepath.Dir(m.Place.File), file))
	}
	if err != nil {
		return err
	}
	members, err := d.open()
	if err != nil {
		return err
	}
	if m.Word == Data {
		s.data = d
	}
	s.unchecked = slices.Clone(s.unchecked) // other tests start from the same list
	for _, outer := range members {
		put := []member{outer}
		if m.Word == With {
			if s.data, put, err = s.data.merge(put, s.shape); err != nil {
				return err
			}
		}
		if inline {
			for _, p := range put {
				s.unchecked = append(s.unchecked, override{p, outer.name, shared})
			}
		}
	}
	return nil
}

// bind binds the data for a run of a program, and refuses an override that the policy ignores. One
// in the argument of another entry waits for a run that calls that.
func (s *setting) bind(ctx context.Context, policy *grail.Policy, program *grail.Program) ([]grail.Binding, error) {
	bindings, err := s.data.bind(policy, s.entry)
	if err != nil {
		return nil, err
	}
	var waiting []override
	for _, o := range s.unchecked {
		switch {
		case o.root != s.entry && slices.Contains(entries(program), o.root):
			waiting = append(waiting, o)
		case ctx.Err() == nil && s.data.ignores(o.value, policy, s.entry):
			return nil, o.problem("the policy does not declare it; check its spelling")
		}
	}
	s.unchecked = waiting
	return bindings, nil
}

// unused reports, after the last run of a test, its own overrides for entries that it did not call.
func (s *setting) unused() (problems []Problem) {
	for _, o := range s.unchecked {
		if !o.shared {
			problems = append(problems, o.problem("the entry `"+o.root+"` is not called with it"))
		}
	}
	return problems
}

// entries returns the names of those that a program defines.
func entries(program *grail.Program) (names []string) {
	for _, u := range program.Uses() {
		if u.Role == grail.RoleEntry {
			names = append(names, u.Name)
		}
	}
	return names
}

// keep puts the state that a run left into the data for the next.
func (s *setting) keep(state map[string]grail.Result, at Place) (err error) {
	if len(state) == 0 {
		return nil
	}
	var members []member
	for name, value := range state {
		text, err := value.MarshalJSON()
		if err != nil {
			return err
		}
		members = append(members, member{name, newDatum(origin{at, string(text)})})
	}
	s.data, _, err = s.data.merge(members, nil)
	return err
}

// userInput returns the code for user-input in one run. The last answer repeats.
func (s *setting) userInput() func(context.Context) (bool, error) {
	asked := 0
	return func(context.Context) (bool, error) {
		asked++
		return s.answers[min(asked, len(s.answers))-1], nil
	}
}
