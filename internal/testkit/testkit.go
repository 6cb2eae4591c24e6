// Package testkit is what the tests of every package share. It imports no layer of
// Grail, so each layer's own tests can use it.
package testkit

import (
	"flag"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/probe"
)

// A Fataler is what *testing.T and *rapid.T have in common.
type Fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

var (
	update   = flag.Bool("update", false, "rewrite the golden files")
	thorough = flag.Bool("thorough", false, "also do the long runs of properties, and the slow measurements of memory")
)

// Main runs the tests of a package, with the verifier on. Its properties are seeded, and
// are each tried so many times, or a tenth of that in a [Quick] run. Flags on the command
// line still win.
func Main(m *testing.M, checks int) {
	flag.Parse()
	defaults := map[string]string{"rapid.seed": "2024", "rapid.checks": strconv.Itoa(Scale(checks, checks/10)), "rapid.nofailfile": "true"}
	flag.Visit(func(f *flag.Flag) { delete(defaults, f.Name) })
	for name, value := range defaults {
		if flag.Lookup(name) != nil { // the package has properties
			Check(flag.Set(name, value))
		}
	}
	probe.Verifying.Store(true)
	m.Run()
}

// Quick reports whether tests are to do less: with -short, and under the race detector,
// which makes everything about ten times slower and larger.
func Quick() bool { return testing.Short() || Racing }

// Thorough reports whether tests are to do what takes minutes too. That needs the flag -thorough, which CI passes.
func Thorough() bool { return *thorough && !Quick() }

// SkipUnlessThorough skips a slow test, but for a [Thorough] run.
func SkipUnlessThorough(t *testing.T) {
	t.Helper()
	if !Thorough() {
		t.Skip("it is slow, so it needs -thorough, without -short and without the race detector")
	}
}

// Scale returns the size for a test, which is smaller in a [Quick] run.
func Scale(full, quick int) int {
	if Quick() {
		return quick
	}
	return full
}

// Check panics on an error in setting a test up.
func Check(err error) {
	if err != nil {
		panic(err)
	}
}

// Path returns where a file is, given its place in the module.
func Path(name string) string {
	for dir := "."; len(dir) < 100; dir = filepath.Join(dir, "..") {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return filepath.Join(dir, name)
		}
	}
	panic("testkit: the test is not run from its module")
}

// ReadFile returns the text of a file.
func ReadFile(t Fataler, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return string(text)
}

// Golden compares a file with what it should hold, or with -update rewrites it.
func Golden(t *testing.T, path, want string) {
	t.Helper()
	if *update {
		Check(os.WriteFile(path, []byte(want), 0o666))
	}
	if diff := cmp.Diff(ReadFile(t, path), want); diff != "" {
		t.Errorf("%s is out of date; if the change is right, run this test with -update (-file +now):\n%s", path, diff)
	}
}

// Allocated returns the bytes that work allocates. The verifier is off meanwhile, since
// it is no part of the product's work. No other test may be running.
func Allocated(work func()) int64 {
	defer probe.Verifying.Store(probe.Verifying.Swap(false))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return int64(after.TotalAlloc - before.TotalAlloc)
}

// LiveHeap returns the bytes that Go's collector finds in use. It collects twice, because a
// sync.Pool keeps its contents through one collection.
func LiveHeap() int64 {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
