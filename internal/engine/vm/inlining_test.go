package vm

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"
)

// Go's compiler says when a function is too large for it to inline others into.
func TestGoInlinesIntoTheInterpreter(t *testing.T) {
	if runtime.GOARCH == "wasm" || testing.Short() {
		t.Skip("it runs Go's compiler")
	}
	out, err := exec.Command("go", "build", "-gcflags=-m=2", ".").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if !strings.Contains(string(out), "inlining call to put") {
		t.Error("the compiler does not report inlining in the words that this test looks for")
	}
	if strings.Contains(string(out), "(*Machine).run considered 'big'") {
		t.Error("the interpreter is too large for Go to inline into: move a case out of it")
	}
}
