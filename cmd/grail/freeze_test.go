package main

// This file records a new release. It runs only with the flag -freeze.

import (
	"errors"
	"flag"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

var (
	freezeAs   = flag.String("freeze", "", "the `number` of a release whose files to freeze")
	freezeWith = flag.String("tool", "", "the absolute `path` of that release's grail command")
)

// freeze records what a release's own tool makes of the candidates.
func freeze(t *testing.T) {
	out, err := os.OpenFile(releaseFile(*freezeAs), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		t.Fatal(err)
	}
	all := candidates(t)
	t.Run("freeze", func(t *testing.T) {
		t.Chdir(t.TempDir())
		for _, c := range all {
			c = c.replay(t, released(t))
			if !isPromised(c) {
				continue
			}
			// A later release may accept more scripts under --strict.
			c.Calls = slices.DeleteFunc(c.Calls, func(call frozenCall) bool {
				return strings.Contains(call.Args, "--strict") && call.Exit != success
			})
			_, err := out.Write(marshal(c))
			testkit.Check(err)
		}
	})
	testkit.Check(out.Close())
}

// released returns the tool that is being frozen.
func released(t *testing.T) command {
	return func(args ...string) reply {
		var out, log strings.Builder
		cmd := exec.Command(*freezeWith, args...)
		cmd.Stdout, cmd.Stderr = &out, &log
		err := cmd.Run()
		if exit := (*exec.ExitError)(nil); err != nil && !errors.As(err, &exit) {
			t.Fatal(err)
		}
		return reply{cmd.ProcessState.ExitCode(), out.String(), log.String()}
	}
}

var (
	// unsettledCalls matches the uses of the library whose results may still be corrected.
	unsettledCalls = regexp.MustCompile(`(?s)Url\.parse.*[;%]|Base64\.(decode|encode_url)|UTC[+-]\d|::ffff:|Hex\.decode.*Json\.encode|Json\.encode.*Hex\.decode`)
	// unsettledState matches state that JSON does not give back as it was: a number that is not
	// finite, a time in a zone, and bytes that are not UTF-8. No candidate's state has nested options.
	unsettledState = regexp.MustCompile(`Infinity|NaN|[+-]\d\d:\d\d"|\\ufffd|\x{fffd}`)
)

// isPromised reports whether later releases have to give the outcomes of c. They may set other
// limits, and may give a meaning to a script that is refused for anything but a flow.
func isPromised(c frozen) bool {
	if unsettledCalls.Match(c.Script) {
		return false
	}
	for _, text := range c.Files {
		if unsettledCalls.Match(text) {
			return false
		}
	}
	if c.Want == nil {
		return true
	}
	for _, run := range append([]promised{*c.Want}, c.Then...) {
		refused := run.Status == "syntax" || run.Status == "type"
		if run.Status == "limit" || refused && run.Error.Flow == nil || unsettledState.Match(marshal(run.State)) {
			return false
		}
	}
	return true
}
