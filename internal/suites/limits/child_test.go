package limits

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// children are the jobs that a test can have done by a process of its own, so as to ask
// the system how much memory they took.
var children = map[string]func() error{}

const childVariable = "GRAIL_TEST_CHILD"

// peakMemory returns the most memory that the process has had.
func peakMemory() int64 {
	status, _ := os.ReadFile("/proc/self/status")
	if m := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status); m != nil {
		peak, _ := strconv.ParseInt(string(m[1]), 10, 64)
		return peak << 10
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.Sys) // all that was ever mapped, where the system does not tell
}

// runChild does a job, and prints the kind of its error and how much the process grew.
func runChild(name string) {
	before := peakMemory()
	err := children[name]()
	kind := grail.Kind(fmt.Sprint(err))
	if errors.As(err, &kind) && !errors.Is(err, grail.ErrLimit) {
		kind = grail.Kind(harness.Details(err).Error())
	}
	fmt.Printf("%q %d", string(kind), peakMemory()-before)
}

// inChild has a child do a job, in parallel with other tests.
func inChild(t *testing.T, name string) (kind grail.Kind, peak int64) {
	testkit.SkipUnlessThorough(t)
	t.Parallel()
	child := exec.Command(os.Args[0])
	// With two threads, a busy machine can pause the collector's and let the script's run on, so the
	// result would depend on what else is running. With one, both are paused together.
	child.Env = append(os.Environ(), childVariable+"="+name, "GOMAXPROCS=1")
	out, err := child.CombinedOutput()
	if _, bad := fmt.Sscanf(string(out), "%q %d", (*string)(&kind), &peak); err != nil || bad != nil {
		t.Fatalf("%v: %s", err, out)
	}
	t.Logf("the process grew by %d KiB", peak>>10)
	return kind, peak
}
