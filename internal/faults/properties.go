package main

import (
	"bufio"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"time"
)

// soleCatchers has the one property that has to catch the faults whose names start with a prefix.
var soleCatchers = map[string]string{
	"go types":  "GoTypesKeepSecrets",
	"rule leak": "NoninterferenceOfRules",
}

// likelyCatchers has the properties that are tried first on the faults whose names start with a prefix. That only saves time.
var likelyCatchers = map[string]string{
	"stepper":   "EngineAgrees|TypeSafety",
	"engine":    "EngineAgrees|Shortcuts|CastChains|LargeFrames",
	"analysis":  "EngineAgrees|Shortcuts",
	"passes":    "Shortcuts",
	"codegen":   "EngineAgrees|Shortcuts",
	"rules":     "RulesNeedNoRun",
	"library":   "Noninterference|Encodings",
	"generics":  "WrittenOut|NoFalseAlarms",
	"patterns":  "WrittenOut|NoFalseAlarms",
	"shorthand": "WrittenOut|NoFalseAlarms",
	"modules":   "WrittenOut",
	"boundary":  "NoninterferenceOfFunctions|NoninterferenceOfOpenRecords",
	"addresses": "NoninterferenceOfAudiences",
	"consent":   "NoninterferenceOfAudiences",
	"host":      "NoninterferenceF.*|NoninterferenceOf.*|InputsAreSnapshots",
}

// tryProperties prints which property catches each fault, and returns the number that none does.
func tryProperties(dir string, faults []fault) (int, error) {
	binary, err := build(dir, []string{"test", "-c", "-vet=off"}, "./internal/suites/theorems")
	if err != nil {
		return 0, err
	}
	// The tests show that the properties pass. This shows that planting has not broken them.
	by, err := firstFailure(binary.command(fault{}, "-test.short"), ".*")
	if err != nil || by != "" {
		return 0, fmt.Errorf("the properties must pass with no fault: %s %v", by, err)
	}
	missed := 0
	for _, f := range faults {
		start := time.Now()
		by, err := catcher(binary, f)
		if err != nil {
			return 0, fmt.Errorf("%s: %w", f.name, err)
		}
		if by == "" {
			by, missed = "MISSED", missed+1
		}
		fmt.Printf("%-70s %3.0f s  %s\n", f.name, time.Since(start).Seconds(), by)
	}
	fmt.Printf("%d caught, %d missed\n", len(faults)-missed, missed)
	return missed, nil
}

// catcher returns a property that fails with a fault, or "" if none does.
func catcher(binary plantedBinary, f fault) (string, error) {
	prefix, _, _ := strings.Cut(f.name, ":")
	if sole, ok := soleCatchers[prefix]; ok {
		return firstFailure(binary.command(f), sole)
	}
	likely, ok := likelyCatchers[prefix]
	if !ok {
		return firstFailure(binary.command(f), ".*")
	}
	by, err := firstFailure(binary.command(f), likely)
	if by != "" || err != nil {
		return by, err
	}
	return firstFailure(binary.command(f, "-test.skip=^TestProperty("+likely+")$"), ".*")
}

var failure = regexp.MustCompile(`--- FAIL: TestProperty(\w+)`)

// firstFailure runs the properties that match a pattern side by side, and stops when one fails.
func firstFailure(test *exec.Cmd, properties string) (string, error) {
	test.Args = append(test.Args, "-test.run=^TestProperty("+properties+")$", "-thorough", "-test.v", "-test.parallel=64", "-test.timeout=10m", "-rapid.shrinktime=0")
	out, err := test.StdoutPipe()
	err = errors.Join(err, test.Start())
	if err != nil {
		return "", err
	}
	lines := bufio.NewScanner(out)
	lines.Buffer(nil, 64<<20)
	for lines.Scan() {
		if m := failure.FindStringSubmatch(lines.Text()); m != nil {
			_, _ = test.Process.Kill(), test.Wait() // It has told what it had to.
			return m[1], nil
		}
	}
	return "", test.Wait()
}
