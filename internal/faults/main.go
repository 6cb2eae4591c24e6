// Command faults plants one fault at a time, and checks that the property tests
// alone catch each. It changes no file: the compiler is given an overlay. Run it
// from the root of the module:
//
//	go run ./internal/faults [pattern]
package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

func main() {
	log.SetFlags(0)
	only, err := regexp.Compile(strings.Join(os.Args[1:], " "))
	if err != nil {
		log.Fatal(err)
	}
	if by, err := (fault{}).try(); err != nil || by != "" {
		log.Fatalf("the properties must pass with no fault: %s %v", by, err)
	}
	caught, missed := 0, 0
	for _, f := range faults {
		if !only.MatchString(f.name) {
			continue
		}
		by, err := f.try()
		if err != nil {
			log.Fatalf("%s: %v", f.name, err)
		}
		if by == "" {
			by, missed = "MISSED", missed+1
		} else {
			caught++
		}
		fmt.Printf("%-62s %s\n", f.name, by)
	}
	fmt.Printf("%d caught, %d missed\n", caught, missed)
	if missed > 0 {
		os.Exit(1)
	}
}

// planted returns the file of f with the fault in it.
func (f fault) planted(root string) (string, error) {
	text, err := os.ReadFile(filepath.Join(root, f.file))
	if n := strings.Count(string(text), f.right); err == nil && n != 1 {
		err = fmt.Errorf("%s has the code to replace %d times, not once", f.file, n)
	}
	return strings.Replace(string(text), f.right, f.wrong, 1), err
}

var failure = regexp.MustCompile(`--- FAIL: TestProperty(\w+)`)

// try returns the first property that fails with f planted. The zero fault is none.
func (f fault) try() (string, error) {
	dir, err := os.MkdirTemp("", "grail-fault")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	replace := map[string]string{}
	if f.file != "" {
		text, err := f.planted(".")
		replace[f.file] = filepath.Join(dir, "planted.go")
		if err = errors.Join(err, os.WriteFile(replace[f.file], []byte(text), 0o600)); err != nil {
			return "", err
		}
	}
	overlay := filepath.Join(dir, "overlay.json")
	description, _ := json.Marshal(map[string]map[string]string{"Replace": replace}) // strings always encode
	if err := os.WriteFile(overlay, description, 0o600); err != nil {
		return "", err
	}
	binary := filepath.Join(dir, "grail.test")
	if out, err := exec.Command("go", "test", "-c", "-o", binary, "-overlay", overlay, "-vet=off", "./internal/suites/theorems").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	properties := "^TestProperty"
	if strings.HasPrefix(f.name, "go types:") {
		properties = "^TestPropertyGoTypesKeepSecrets$"
	}
	return firstFailure(binary, properties)
}

// firstFailure runs the properties that match a pattern side by side, and stops when one fails.
func firstFailure(binary, properties string) (string, error) {
	test := exec.Command(binary, "-test.run="+properties, "-test.v", "-test.parallel=16", "-test.timeout=10m", "-rapid.shrinktime=0")
	out, err := test.StdoutPipe()
	if err = errors.Join(err, test.Start()); err != nil {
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
