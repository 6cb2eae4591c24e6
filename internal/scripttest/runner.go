package scripttest

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/project"
	"github.com/grail-lang/grail/internal/source"
)

// A Runner runs the tests of scripts. Its zero value finds all that they need beside them.
type Runner struct {
	// Policy, Data and Modules name two files and a folder that are used for every script.
	Policy, Data, Modules string
	// Filter, if not nil, chooses the tests whose titles it matches.
	Filter *regexp.Regexp
}

// A Verdict is how one test went. A file that cannot be tested counts as one test.
type Verdict struct {
	// Title is the file of the test and then its name, if it has one. It is safe for a terminal.
	Title    string
	Problems []Problem // none if the test passed
	// Warnings has those of the script, unless the test marks them.
	Warnings []Problem
}

func title(file, name string) string {
	if name != "" {
		file += ": " + name
	}
	return source.Escape(file)
}

// Validate returns an error if the files and the folder that the runner names cannot be used.
func (r Runner) Validate() error {
	if _, err := readPolicy(r.Policy); err != nil {
		return err
	}
	if r.Data != "" {
		if _, err := readData(r.Data); err != nil {
			return err
		}
	}
	if r.Modules == "" {
		return nil
	}
	root, err := os.OpenRoot(r.Modules)
	if err != nil {
		return err
	}
	return root.Close()
}

// readPolicy reads a policy file. If none is named, the policy declares nothing.
func readPolicy(file string) (*grail.Policy, error) {
	if file == "" {
		return grail.ParsePolicy("")
	}
	text, err := readText(file, longestSource)
	if err != nil {
		return nil, err
	}
	return grail.ParsePolicy(text, grail.WithName(file))
}

// Test runs the tests in a script and in its file of cases, and yields a verdict on each. It
// yields none for a script that has no tests, unless that was named. It stops when ctx ends, with
// no verdict on the test that was under way.
func (r Runner) Test(ctx context.Context, target Target) iter.Seq[Verdict] {
	return func(yield func(Verdict) bool) {
		s, tests, problems := r.prepare(target)
		if len(problems) > 0 {
			yield(Verdict{Title: title(target.Script, ""), Problems: problems})
			return
		}
		if len(tests) == 0 {
			return
		}
		// A Root keeps symbolic links inside the folder. A script whose own folder cannot be
		// opened may still have no need of it.
		if root, err := os.OpenRoot(cmp.Or(r.Modules, filepath.Dir(target.Script))); err == nil {
			defer root.Close()
			s.options = append(s.options, grail.WithModules(root.FS()))
		}
		for _, t := range tests {
			if v := s.test(ctx, t.test, t.setting); ctx.Err() != nil || !yield(v) {
				return
			}
		}
	}
}

// A readyTest is a test with the setting that it starts from.
type readyTest struct {
	test
	setting setting
}

// prepare reads all that the chosen tests of a script share.
func (r Runner) prepare(target Target) (s *subject, ready []readyTest, problems []Problem) {
	at := Place{File: target.Script}
	own, cases, err := readSuites(target)
	if err != nil {
		return nil, nil, []Problem{asProblem(at, err)}
	}
	if problems = slices.Concat(own.problems, cases.problems); len(problems) > 0 {
		return nil, nil, problems
	}
	for _, suite := range []*suite{&own, &cases} {
		suite.tests = slices.DeleteFunc(suite.tests, func(t test) bool {
			return r.Filter != nil && !r.Filter.MatchString(title(t.place.File, t.name))
		})
	}
	if len(own.tests)+len(cases.tests) == 0 {
		return nil, nil, nil
	}

	s = &subject{file: target.Script, policyFiles: []string{r.Policy}}
	if r.Policy == "" {
		s.policyFiles = project.Policies(target.Script)
	}
	policyFile := ""
	if len(s.policyFiles) == 1 {
		policyFile = s.policyFiles[0]
	}
	if s.policy, err = readPolicy(policyFile); err != nil {
		return nil, nil, []Problem{asProblem(at, err)}
	}
	s.options = []grail.Option{grail.WithName(s.file), grail.WithPolicy(s.policy)}

	forCases := setting{data: newDatum(origin{at, "{}"}), answers: []bool{true}}
	if file := cmp.Or(r.Data, dataFile(target.Script, policyFile)); file != "" {
		forCases.data, err = readData(file)
	}
	if err == nil {
		err = forCases.apply(cases.shared, true)
	}
	forOwn := forCases
	if err == nil {
		err = forOwn.apply(own.shared, true)
	}
	if err != nil {
		return nil, nil, []Problem{asProblem(at, err)}
	}
	for _, t := range own.tests {
		ready = append(ready, readyTest{t, forOwn})
	}
	for _, t := range cases.tests {
		ready = append(ready, readyTest{t, forCases})
	}
	return s, ready, nil
}

// readSuites reads the tests in a script, and those in its file of cases if it has one.
func readSuites(target Target) (own, cases suite, _ error) {
	casesFile := project.Beside(target.Script, casesExtension)
	src, err := readText(target.Script, longestSource)
	switch {
	case errors.Is(err, os.ErrNotExist) && project.Exists(casesFile):
		return own, cases, problemAt(Place{File: casesFile}, "there is no script %s for these cases", filepath.Base(target.Script))
	case err != nil:
		return own, cases, err
	}
	own = readScript(target.Script, src)
	if !project.Exists(casesFile) {
		if target.Named && len(own.tests)+len(own.problems) == 0 {
			return own, cases, problemAt(Place{File: target.Script}, "the script has no marks, and there is no %s", filepath.Base(casesFile))
		}
		return own, cases, nil
	}
	text, err := readText(casesFile, longestData)
	if err != nil {
		return own, cases, err
	}
	return own, readCases(casesFile, text, src), nil
}
