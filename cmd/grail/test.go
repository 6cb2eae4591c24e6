package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"strings"

	"github.com/grail-lang/grail/internal/scripttest"
)

const testUsage = `usage: grail test [flags] [FILE or FOLDER...]

test runs each script that has marks in its comments, or a file NAME.cases beside
NAME.grail. By default it looks in the current folder and those under it.

  --policy FILE  the policy; by default NAME.policy, or the only one in the script's folder
  --data FILE    the data that tests start from; by default NAME.json, or the one named like the policy
  --modules DIR  where the scripts' imports are; by default, each script's own folder
  --run REGEXP   run only the tests whose titles, "file: name", match
  -v             also list the tests that pass, and the scripts that have none

A file of cases looks like this. In a script, each mark is a comment, as in // RESULT 20.

  --- a senior gets a discount
  WITH {"customer": {"age": 70}}
  OUT log "discount"
  RESULT 20

These marks say what must happen:  RESULT, LABEL, TYPE, OUT, STATE, ERROR, WARN, CHECKS
These set a run up:                DATA, WITH, ENTRY, INPUT, THEN

The exit status is 0 if all pass, 1 if any fails, and 2 for a wrong call or if there is no test.
`

// test is the command test.
func (t *tool) test(ctx context.Context, args []string) int {
	var runner scripttest.Runner
	r := testReport{out: t.out, log: t.log, warned: map[string]bool{}}
	flags := flag.NewFlagSet("test", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&runner.Policy, "policy", "", "")
	flags.StringVar(&runner.Data, "data", "", "")
	flags.StringVar(&runner.Modules, "modules", "", "")
	flags.BoolVar(&r.verbose, "v", false, "")
	flags.Func("run", "", func(pattern string) (err error) {
		runner.Filter, err = regexp.Compile(pattern)
		return err
	})
	switch err := t.parseFiles(flags, args); {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(t.out, testUsage)
		return success
	case err != nil:
		return t.refuse(fmt.Errorf("%w; see grail test --help", err))
	case len(t.files) == 0:
		t.files = []string{"."}
	}
	targets, skipped, err := runner.Find(t.files)
	if err == nil {
		err = runner.Validate()
	}
	if p := (scripttest.Problem{}); errors.As(err, &p) {
		fmt.Fprintln(t.log, p)
		return wrongCall
	} else if err != nil {
		return t.refuse(err)
	}
	for _, warning := range skipped {
		fmt.Fprintln(t.log, warning)
	}

	// The first interrupt ends the run under way. A second one ends the process as usual.
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	context.AfterFunc(ctx, stop)
	for _, target := range targets {
		before := r.passed + r.failed
		for verdict := range runner.Test(ctx, target) {
			r.add(verdict)
		}
		if ctx.Err() != nil {
			fmt.Fprintf(t.out, "interrupted in %s: %s\n", printable(target.Script), r.summary())
			return failedScript
		}
		if r.passed+r.failed == before && runner.Filter == nil {
			r.addUntested(target.Script)
		}
	}
	switch {
	case r.passed+r.failed > 0:
	case runner.Filter != nil:
		return t.refuse(fmt.Errorf("no test matches --run %s", runner.Filter))
	default:
		return t.refuse(fmt.Errorf("found no test in %s; see grail test --help", strings.Join(t.files, ", ")))
	}
	fmt.Fprintln(t.out, r.summary())
	if r.failed > 0 {
		return failedScript
	}
	return success
}

// A testReport prints verdicts as they come, and counts them.
type testReport struct {
	out, log                 io.Writer
	verbose                  bool
	passed, failed, untested int
	warned                   map[string]bool // the warnings that have been printed
}

func (r *testReport) add(v scripttest.Verdict) {
	for _, w := range v.Warnings {
		if text := w.Error(); !r.warned[text] {
			r.warned[text] = true
			fmt.Fprintln(r.log, text)
		}
	}
	if len(v.Problems) == 0 {
		if r.passed++; r.verbose {
			fmt.Fprintln(r.out, "ok  ", v.Title)
		}
		return
	}
	r.failed++
	fmt.Fprintln(r.out, "FAIL", v.Title)
	for _, p := range v.Problems {
		fmt.Fprintln(r.out, "  "+strings.ReplaceAll(p.Error(), "\n", "\n  "))
	}
}

func (r *testReport) addUntested(script string) {
	if r.untested++; r.verbose {
		fmt.Fprintln(r.out, "none", printable(script))
	}
}

func (r *testReport) summary() string {
	text := fmt.Sprintf("%d passed, %d failed", r.passed, r.failed)
	switch {
	case r.untested == 1:
		text += "; 1 script has no tests"
	case r.untested > 1:
		text += fmt.Sprintf("; %d scripts have no tests", r.untested)
	}
	return text
}
