package interop

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
)

// must returns a function that fails the test on an error, and otherwise gives the value.
func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

// run returns the printed result of a script.
func run(t *testing.T, policy *grail.Policy, src string, bindings ...grail.Binding) string {
	t.Helper()
	prog := must(grail.Compile(src, grail.WithPolicy(policy)))(t)
	return must(grail.Machine{}.Run(t.Context(), prog, bindings...))(t).String()
}

// checkPolicyFile checks that a policy's file parses back, and gives a script the same type.
func checkPolicyFile(t *testing.T, policy *grail.Policy, src string) {
	t.Helper()
	parsed := must(grail.ParsePolicy(policy.String()))(t)
	want := must(grail.Compile(src, grail.WithPolicy(policy)))(t).Type()
	if got := must(grail.Compile(src, grail.WithPolicy(parsed)))(t).Type(); got != want {
		t.Errorf("under the policy file %s has the type\n%s\nwant\n%s", src, got, want)
	}
}

func TestManualHasTheseDeclarations(t *testing.T) {
	manual := string(must(os.ReadFile("../docs/go-types.md"))(t))
	fences := regexp.MustCompile("(?s)```golang\n(.*?)```").FindAllStringSubmatch(manual, -1)
	files := []string{"pod_test.go", "message_test.go", "oneof_test.go"}
	if len(fences) != len(files) {
		t.Fatalf("the manual has %d golang fences, want one for each of %v", len(fences), files)
	}
	marked := regexp.MustCompile(`(?s)\t// The manual begins\.\n(.*?)\t// The manual ends\.`)
	for i, file := range files {
		found := marked.FindSubmatch(must(os.ReadFile(file))(t))
		if found == nil {
			t.Fatalf("%s marks no code for the manual", file)
		}
		code := regexp.MustCompile(`(?m)^\t`).ReplaceAllString(string(found[1]), "")
		if fences[i][1] != code {
			t.Errorf("the manual has\n%s\nbut %s has\n%s", fences[i][1], file, code)
		}
		if n := strings.Count(code, "\n"); n > 10 {
			t.Errorf("%s takes %d lines of declarations, want at most 10", file, n)
		}
	}
}
