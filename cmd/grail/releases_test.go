package main

// What users stored with a release has to work in every later one. So each release has a
// frozen set of scripts, modules, policies, data and cases, with what its own tool made of them.

import (
	"bytes"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestReleases(t *testing.T) {
	if *freezeAs != "" {
		freeze(t)
	}
	paths, _ := filepath.Glob(releaseFile("*"))
	if paths == nil {
		t.Fatal("there is no release")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { testRelease(t, readRelease(t, path)) })
	}
}

func testRelease(t *testing.T, cases []frozen) {
	if len(cases) < 400 {
		t.Errorf("there are only %d cases", len(cases))
	}
	t.Chdir(t.TempDir())
	checksThen, checksNow := 0, 0
	for _, released := range cases {
		now := released.replay(t, func(args ...string) reply {
			var out, log strings.Builder
			status := tool{in: new(bytes.Buffer), out: &out, log: &log}.main(t.Context(), args)
			return reply{status, out.String(), log.String()}
		})
		if released.Check != nil {
			// A later release may prove a run-time check needless. It may not add one, or move one.
			checksThen, checksNow = checksThen+len(released.Check.Checks), checksNow+len(now.Check.Checks)
			released.Check.Checks = slices.DeleteFunc(released.Check.Checks, func(l location) bool {
				return !slices.Contains(now.Check.Checks, l)
			})
			released.Check.Checks, now.Check.Checks = slices.Compact(released.Check.Checks), slices.Compact(now.Check.Checks)
		}
		if diff := cmp.Diff(outcomes(released), outcomes(now)); diff != "" {
			t.Errorf("%s (-released +now):\n%s", released.Name, diff)
		}
	}
	if checksNow < checksThen/2 {
		t.Errorf("check --json lists %d run-time checks, where the release listed %d", checksNow, checksThen)
	}
}

// outcomes returns those of a case as JSON, without its files.
func outcomes(c frozen) string {
	return string(marshal(frozen{Want: c.Want, Then: c.Then, Check: c.Check, Calls: c.Calls}))
}

func TestReleaseTwoCoversWhatItAdded(t *testing.T) {
	ran := func(c frozen) bool { return c.Want != nil && c.Want.Status == "ok" }
	ranWith := func(pattern string) func(frozen) bool {
		re := regexp.MustCompile(pattern)
		return func(c frozen) bool { return ran(c) && re.Match(c.Script) }
	}
	called := func(prefix string, holds func(frozenCall) bool) func(frozen) bool {
		return func(c frozen) bool {
			return slices.ContainsFunc(c.Calls, func(call frozenCall) bool { return strings.HasPrefix(call.Args, prefix) && holds(call) })
		}
	}
	passed := called("test", func(call frozenCall) bool { return call.Exit == success && call.Passed > 0 })
	passedWith := func(pattern string) func(frozen) bool {
		re := regexp.MustCompile(pattern)
		return func(c frozen) bool {
			for path, text := range c.Files {
				if filepath.Ext(path) == ".cases" && re.Match(text) {
					return passed(c)
				}
			}
			return false
		}
	}
	inModule := func(l location) bool { return l.File != "" }

	cases := readRelease(t, releaseFile("2"))
	for _, feature := range []struct {
		name  string
		least int
		has   func(frozen) bool
	}{
		{"generic functions", 20, func(c frozen) bool { return ran(c) && strings.HasPrefix(c.Name, "generics.grail") }},
		{"patterns of lists", 3, ranWith(`\| \[.*\.\..*\] ->`)},
		{"patterns of records", 3, ranWith(`(with|\|) \{[^}]*\} ->`)},
		{"patterns with guards", 3, ranWith(`\| [^|]* if [^|]* ->`)},
		{"modules", 20, ranWith(`= import "`)},
		{"several modules", 1, func(c frozen) bool { return ranWith(`= import "`)(c) && len(c.Files) > 1 }},
		{"an error in a module", 1, func(c frozen) bool { return c.Want != nil && c.Want.Error != nil && inModule(c.Want.Error.location) }},
		{"--entry", 10, func(c frozen) bool { return ran(c) && slices.Contains(c.Flags, "--entry") }},
		{"state", 20, func(c frozen) bool { return ran(c) && len(c.Want.State) > 0 }},
		{"state that changes from run to run", 3, func(c frozen) bool {
			return len(c.Then) > 0 && len(c.Then[0].State) > 0 && !cmp.Equal(c.Want.State, c.Then[0].State)
		}},
		{"marks in scripts", 50, func(c frozen) bool { return passed(c) && c.Script != nil }},
		{"THEN", 3, passedWith(`(?m)^THEN`)},
		{"WITH", 3, passedWith(`(?m)^WITH `)},
		{"DATA", 3, passedWith(`(?m)^DATA `)},
		{"ENTRY", 3, passedWith(`(?m)^ENTRY `)},
		{"STATE", 3, passedWith(`(?m)^STATE `)},
		{"mocks", 2, passedWith(`\(\)": \[`)},
		{"tests that fail", 5, called("test", func(call frozenCall) bool { return call.Exit == failedScript && call.Failed > 0 })},
		{"the text of fmt", 50, called("fmt "+scriptName, func(call frozenCall) bool { return call.Out != "" })},
		{"fmt -l with files to list", 1, called("fmt -l", func(call frozenCall) bool { return call.Out != "" })},
		{"fmt -l with none", 1, called("fmt -l", func(call frozenCall) bool { return call.Out == "" && call.Exit == success })},
		{"checks", 50, func(c frozen) bool { return c.Check != nil && len(c.Check.Checks) > 0 }},
		{"checks in modules", 3, func(c frozen) bool { return c.Check != nil && slices.ContainsFunc(c.Check.Checks, inModule) }},
		{"uses", 50, func(c frozen) bool { return c.Check != nil && len(c.Check.Uses) > 0 }},
		{"flows that check refuses", 20, func(c frozen) bool { return c.Check != nil && c.Check.Status == "type" }},
		{"scripts that --strict accepts", 50, called("check --strict", func(call frozenCall) bool { return call.Exit == success })},
	} {
		n := 0
		for _, c := range cases {
			if feature.has(c) {
				n++
			}
		}
		if n < feature.least {
			t.Errorf("%d cases have %s, want at least %d", n, feature.name, feature.least)
		}
	}
}
