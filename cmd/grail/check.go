package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/source"
)

// A finding is what check --json prints for one file.
type finding struct {
	File     string          `json:"file"`
	Status   string          `json:"status"`
	Type     string          `json:"type,omitempty"`
	Checks   []grail.Check   `json:"checks,omitzero"`
	Uses     []grail.Use     `json:"uses,omitzero"`
	Error    *grail.Error    `json:"error,omitempty"`
	Warnings []grail.Warning `json:"warnings,omitempty"`
}

// check is the command check. Its exit status is the worst of those of its files.
func (t *tool) check(ctx context.Context) (worst int) {
	for _, file := range t.files {
		program, err := t.compile(ctx, file)
		if t.json {
			worst = max(worst, t.printFinding(file, program, err))
		} else {
			worst = max(worst, t.printChecks(file, program, err))
		}
	}
	return worst
}

// unproved returns the checks that can fail.
func unproved(checks []grail.Check) []grail.Check {
	return slices.DeleteFunc(slices.Clone(checks), func(c grail.Check) bool { return c.Proved })
}

func strictMessage(checks []grail.Check) string {
	return fmt.Sprintf("--strict allows no unproved run-time check, and this has %d", len(checks))
}

// printChecks prints what came of compiling a file as text, and returns the exit status for it.
func (t *tool) printChecks(file string, program *grail.Program, err error) int {
	if e := (*grail.Error)(nil); errors.As(err, &e) {
		fmt.Fprintln(t.log, err)
		return failedScript
	} else if err != nil {
		return t.refuse(err)
	}
	shown, checks := printable(displayName(file)), program.Checks()
	fmt.Fprintf(t.out, "%s: %s\n", shown, program.Type())
	for _, u := range program.Uses() {
		if u.Role == grail.RoleEntry {
			fmt.Fprintf(t.out, "%s: entry %s : %s\n", shown, u.Name, u.Type)
		}
	}
	for _, c := range checks {
		proved := ""
		if c.Proved {
			proved = " (proved to pass)"
		}
		fmt.Fprintf(t.out, "%s:%v: run-time check: %s%s\n", cmp.Or(c.File, shown), c.Span, c.Message, proved)
	}
	if t.notStrict != nil {
		fmt.Fprintf(t.log, "%v\n%s: %s\n", t.notStrict, shown, strictMessage(unproved(checks)))
		return failedScript
	}
	return success
}

// printFinding is printChecks for --json.
func (t *tool) printFinding(file string, program *grail.Program, err error) int {
	f, exit := finding{File: displayName(file), Status: status(err)}, success
	switch {
	case errors.As(err, &f.Error):
		exit = failedScript
	case err != nil:
		f.Status, f.Error = "setup", &grail.Error{Kind: grail.ErrSetup, Message: source.Escape(err.Error())}
		exit = t.refuse(err)
	default:
		f.Type, f.Warnings = program.Type(), program.Warnings()
		f.Checks, f.Uses = append([]grail.Check{}, program.Checks()...), append([]grail.Use{}, program.Uses()...)
		if t.notStrict != nil {
			f.Error, f.Status, exit = t.notStrict, status(t.notStrict), failedScript
		}
	}
	var line strings.Builder
	enc := json.NewEncoder(&line)
	enc.SetEscapeHTML(false)
	if err = enc.Encode(f); err == nil {
		_, err = fmt.Fprintln(t.out, source.EscapeJSON(strings.TrimSuffix(line.String(), "\n")))
	}
	if err != nil {
		return t.refuse(err)
	}
	return exit
}
