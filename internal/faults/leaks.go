package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// recheckSwitch is planted beside each flow fault. It turns the re-check off under
// uncheckedPolicy, so that one build can also show that the fault's script would leak.
var recheckSwitch = fault{"a switch for the re-check", "cast/recheck.go", "if p == nil {", `if _, off := config.Tags.Lookup("unchecked"); off || p == nil {`}

const uncheckedPolicy = "tags unchecked"

// tryLeaks prints what becomes of the script of each flow fault, and returns the number
// that do not end in an internal error.
func tryLeaks(dir string, faults []flowFault) (int, error) {
	unchecked := filepath.Join(dir, "unchecked.policy")
	err := os.WriteFile(unchecked, []byte(uncheckedPolicy), 0o600)
	if err != nil {
		return 0, err
	}

	tool, err := buildTool(dir)
	if err != nil {
		return 0, err
	}
	for _, f := range faults {
		o, err := runScript(tool.command(fault{}), f.leak, true)
		if err != nil || o.Status != "type" && o.Status != "blame" || o.Error.Flow == nil {
			return 0, fmt.Errorf("%s: with no fault its script must be refused for a flow, but gives %q %q %v", f.name, o.Status, o.Error.Message, err)
		}
	}

	failures := 0
	for _, f := range faults {
		refusal, err := stopsLeak(tool, f, unchecked)
		if err != nil {
			refusal, failures = "FAILED: "+err.Error(), failures+1
		}
		fmt.Printf("%-62s %s\n", f.name, refusal)
	}
	fmt.Printf("%d end in an internal error, %d failed\n", len(faults)-failures, failures)
	return failures, nil
}

// buildTool builds cmd/grail with all the faults and recheckSwitch. Grail's own packages
// are not optimised, which makes the build quicker.
func buildTool(dir string) (plantedBinary, error) {
	return build(dir, []string{"build", "-buildvcs=false", "-gcflags=./...=-N -l", "-ldflags=-s -w"}, "./cmd/grail", recheckSwitch)
}

// stopsLeak checks that the script of a fault ends in an internal error, and that it leaks under the policy
// file unchecked, which turns the re-check off. It returns the message of that error.
func stopsLeak(tool plantedBinary, f flowFault, unchecked string) (refusal string, _ error) {
	published := map[string]bool{}
	for _, secret := range []bool{false, true} {
		o, err := runScript(tool.command(f.fault), f.leak, secret)
		if err != nil || o.Status != "internal" || string(o.Published) != "[]" {
			return "", fmt.Errorf("the status is %q after publishing %s: %q %v", o.Status, o.Published, o.Error.Message, err)
		}
		refusal = o.Error.Message

		o, err = runScript(tool.command(f.fault), f.leak, secret, "--policy", unchecked)
		if err != nil || o.Status != "ok" {
			return "", fmt.Errorf("without the re-check the status is %q: %q %v", o.Status, o.Error.Message, err)
		}
		published[string(o.Published)] = true
	}
	if len(published) == 1 {
		return "", errors.New("the script does not leak, even without the re-check")
	}
	return refusal, nil
}

// An outcome is the part of what grail run --json prints that matters here.
type outcome struct {
	Status    string
	Published json.RawMessage
	Error     struct {
		Message string
		Flow    *struct{}
	}
}

// runScript runs a script in which the name secret is a Bool@high with the given value.
func runScript(run *exec.Cmd, script string, secret bool, flags ...string) (outcome, error) {
	run.Args = slices.Concat(run.Args, []string{"run", "--json", "--input", fmt.Sprint(secret)}, flags, []string{"-"})
	run.Stdin = strings.NewReader("let secret = user-input () in\n" + script)
	out, exit := run.Output() // A script that fails is an exit status too, so the output decides.
	var o outcome
	err := json.Unmarshal(out, &o)
	if err != nil {
		return o, fmt.Errorf("%w (%v)", err, exit)
	}
	return o, nil
}
