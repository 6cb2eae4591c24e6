package scripttest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/project"
	"github.com/grail-lang/grail/internal/source"
)

// A Runner runs the tests of scripts. Its zero value finds all that they need beside them.
// It remembers what it has listed and read, so use a new one after files have changed.
type Runner struct {
	// Policy, Data and Modules name two files and a folder that are used for every script.
	Policy, Data, Modules string
	// Filter, if not nil, chooses the tests whose titles it matches.
	Filter *regexp.Regexp

	folders project.Folders
	files   cache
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
func (r *Runner) Validate() error {
	if _, err := r.files.readPolicy(r.Policy); err != nil {
		return err
	}
	if r.Data != "" {
		if _, err := r.files.readData(r.Data); err != nil {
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

// Test runs the tests in a script and in its files of cases, and yields a verdict on each. It
// yields none for a script that has no tests, unless that was named. It stops when ctx ends, with
// no verdict on the test that was under way.
func (r *Runner) Test(ctx context.Context, target Target) iter.Seq[Verdict] {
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
func (r *Runner) prepare(target Target) (s *subject, ready []readyTest, problems []Problem) {
	at := Place{File: target.Script}
	own, cases, err := r.readSuites(target)
	if err != nil {
		return nil, nil, []Problem{asProblem(at, err)}
	}
	problems = own.problems
	own.tests = r.chosen(own.tests)
	count := len(own.tests)
	for i := range cases {
		problems = append(problems, cases[i].problems...)
		cases[i].tests = r.chosen(cases[i].tests)
		count += len(cases[i].tests)
	}
	if len(problems) > 0 || count == 0 {
		return nil, nil, problems
	}

	s = &subject{file: target.Script, files: &r.files, policyFiles: []string{r.Policy}}
	if r.Policy == "" {
		s.policyFiles = r.folders.Policies(target.Script)
	}
	policyFile := ""
	if len(s.policyFiles) == 1 {
		policyFile = s.policyFiles[0]
	}
	if s.policy, err = r.files.readPolicy(policyFile); err != nil {
		return nil, nil, []Problem{asProblem(at, err)}
	}
	s.options = []grail.Option{grail.WithName(s.file), grail.WithPolicy(s.policy)}

	base := setting{answers: []bool{true}}
	base.shape = shapeOfData(s.policy)
	base.data, err = r.startingData(target.Script, policyFile)
	if err == nil {
		ready, err = r.setUp(base, own, cases)
	}
	if err != nil {
		return nil, nil, []Problem{asProblem(at, err)}
	}
	return s, ready, nil
}

// chosen drops the tests that the filter does not match.
func (r *Runner) chosen(tests []test) []test {
	return slices.DeleteFunc(tests, func(t test) bool {
		return r.Filter != nil && !r.Filter.MatchString(title(t.place.File, t.name))
	})
}

// startingData reads the data file that the runner names, or else the one that is named for the
// script, or else for its policy. If there is none, the data is empty.
func (r *Runner) startingData(script, policy string) (*datum, error) {
	if r.Data != "" {
		return r.files.readData(r.Data)
	}
	files := r.folders.Own(script, project.DataExtension)
	if len(files) == 0 && policy != "" {
		files = r.folders.Own(policy, project.DataExtension)
	}
	switch len(files) {
	case 0:
		return newDatum(origin{Place{File: script}, "{}"}), nil
	case 1:
		return r.files.readData(files[0])
	}
	return nil, fmt.Errorf("the data could be in %s; keep one, or choose one with --data", strings.Join(files, " or "))
}

// setUp gives each test the setting that its file shares. The tests in the script come first, and
// also share the setup of the first file of cases.
func (r *Runner) setUp(base setting, own suite, cases []suite) ([]readyTest, error) {
	var inScript, inCases []readyTest
	forOwn := base
	for i, c := range cases {
		shared := base
		if err := shared.apply(c.shared, true, &r.files); err != nil {
			return nil, err
		}
		if i == 0 {
			forOwn = shared
		}
		for _, t := range c.tests {
			inCases = append(inCases, readyTest{t, shared})
		}
	}
	if err := forOwn.apply(own.shared, true, &r.files); err != nil {
		return nil, err
	}
	for _, t := range own.tests {
		inScript = append(inScript, readyTest{t, forOwn})
	}
	return append(inScript, inCases...), nil
}

// readSuites reads the tests in a script, and those in each of its files of cases.
func (r *Runner) readSuites(target Target) (own suite, cases []suite, _ error) {
	files := r.folders.Cases(target.Script)
	src, err := readText(target.Script, longestSource)
	switch {
	case errors.Is(err, os.ErrNotExist) && len(files) > 0:
		return own, nil, problemAt(Place{File: files[0]}, "there is no script %s for these cases", filepath.Base(target.Script))
	case err != nil:
		return own, nil, err
	}
	own = readScript(target.Script, src)
	if target.Named && len(files)+len(own.tests)+len(own.problems) == 0 {
		missing := filepath.Base(project.Beside(target.Script, project.CasesExtension))
		return own, nil, problemAt(Place{File: target.Script}, "the script has no marks, and there is no %s", missing)
	}
	for _, file := range files {
		text, err := readText(file, longestData)
		if err != nil {
			return own, nil, err
		}
		cases = append(cases, readCases(file, text, src))
	}
	return own, cases, nil
}
