package testkit

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// A Script is one of those in a file, where each follows a line "// --- name". A file
// with no such line is one script.
type Script struct{ File, Name, Source string }

// Scripts returns those in the files that match a pattern. There has to be one.
func Scripts(t Fataler, pattern string) (all []Script) {
	t.Helper()
	paths, _ := filepath.Glob(pattern)
	for _, path := range paths {
		scripts := strings.Split("\n"+ReadFile(t, path), "\n// --- ")
		if len(scripts) > 1 {
			scripts = scripts[1:]
		}
		for _, script := range scripts {
			name, src, _ := strings.Cut(script, "\n")
			all = append(all, Script{filepath.Base(path), name, src})
		}
	}
	if all == nil {
		t.Fatalf("no script matches %s", pattern)
	}
	return all
}

// EachScript runs a subtest for each script in the files, and returns their number.
func EachScript(t *testing.T, pattern string, test func(t *testing.T, src string)) int {
	all := Scripts(t, pattern)
	for _, s := range all {
		t.Run(s.File+"/"+s.Name, func(t *testing.T) { test(t, s.Source) })
	}
	return len(all)
}

// Printouts compares what show gives for each script in a .grail file with the .golden
// file beside it.
func Printouts(t *testing.T, path string, show func(t *testing.T, src string) string) {
	var all strings.Builder
	for _, s := range Scripts(t, path) {
		src := strings.TrimSpace(s.Source)
		fmt.Fprintf(&all, "--- %s\n%s\n\n%s\n\n", s.Name, src, strings.TrimSpace(show(t, src)))
	}
	Golden(t, strings.TrimSuffix(path, ".grail")+".golden", all.String())
}
