package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
)

// soleCatchers has the one property that has to catch the faults whose names start with a prefix.
var soleCatchers = map[string]string{
	"go types":  "TestPropertyGoTypesKeepSecrets",
	"rule leak": "TestPropertyNoninterferenceOfRules",
}

// tryProperties prints which property catches each fault, and returns the number that none does.
func tryProperties(faults []fault) (int, error) {
	by, err := runProperties("^TestProperty")
	if err != nil || by != "" {
		return 0, fmt.Errorf("the properties must pass with no fault: %s %v", by, err)
	}
	missed := 0
	for _, f := range faults {
		properties := "^TestProperty"
		prefix, _, _ := strings.Cut(f.name, ":")
		if name, ok := soleCatchers[prefix]; ok {
			properties = "^" + name + "$"
		}
		by, err := runProperties(properties, f)
		if err != nil {
			return 0, fmt.Errorf("%s: %w", f.name, err)
		}
		if by == "" {
			by, missed = "MISSED", missed+1
		}
		fmt.Printf("%-62s %s\n", f.name, by)
	}
	fmt.Printf("%d caught, %d missed\n", len(faults)-missed, missed)
	return missed, nil
}

// runProperties returns the first property that matches a pattern and fails with the faults planted.
func runProperties(properties string, planted ...fault) (string, error) {
	dir, err := os.MkdirTemp("", "grail-fault")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	binary, err := build(dir, []string{"test", "-c", "-vet=off"}, "./internal/suites/theorems", planted...)
	if err != nil {
		return "", err
	}
	return firstFailure(binary, properties)
}

var failure = regexp.MustCompile(`--- FAIL: TestProperty(\w+)`)

// firstFailure runs the properties that match a pattern side by side, and stops when one fails.
func firstFailure(binary, properties string) (string, error) {
	test := exec.Command(binary, "-test.run="+properties, "-test.v", "-test.parallel=16", "-test.timeout=10m", "-rapid.shrinktime=0")
	out, err := test.StdoutPipe()
	err = errors.Join(err, test.Start())
	if err != nil {
		return "", err
	}
	lines := bufio.NewScanner(out)
	lines.Buffer(nil, 64<<20)
	for lines.Scan() {
		if m := failure.FindStringSubmatch(lines.Text()); m != nil {
			_, _ = test.Process.Kill(), test.Wait() // it has told what it had to
			return m[1], nil
		}
	}
	return "", test.Wait()
}
