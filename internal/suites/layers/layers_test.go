// Package layers tests the structure of Grail's code: which packages import which, that switches
// have all their cases, and that nothing depends on how a message is worded.
package layers

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

const module = "github.com/grail-lang/grail"

// imports returns what each package of the module imports on any platform, tests aside.
// The module's own packages are named by their folders, and the root is grail.
func imports(t *testing.T) map[string][]string {
	all, root := map[string][]string{}, os.DirFS(testkit.Path("."))
	testkit.Check(fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		if _, err := fs.Stat(root, name+"/go.mod"); entry.IsDir() && (err == nil || entry.Name() == "testdata" || entry.Name()[0] == '.') {
			return fs.SkipDir
		}
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, testkit.ReadFile(t, testkit.Path(name)), parser.ImportsOnly)
		if err != nil {
			return err
		}
		importer := local(path.Join(module, path.Dir(name)))
		all[importer] = slices.Grow(all[importer], len(file.Imports)) // it is listed even if it imports nothing
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			all[importer] = append(all[importer], local(imported))
		}
		return nil
	}))
	return all
}

func local(importPath string) string {
	if importPath == module {
		return "grail"
	}
	return strings.TrimPrefix(importPath, module+"/")
}

// below returns all that a package reaches in a graph.
func below(graph map[string][]string, from string) []string {
	found := slices.Clone(graph[from])
	for i := 0; i < len(found); i++ {
		for _, next := range graph[found[i]] {
			if !slices.Contains(found, next) {
				found = append(found, next)
			}
		}
	}
	return found
}

// TestImportsFollowThePicture reads the arrows in docs/internals.md.
func TestImportsFollowThePicture(t *testing.T) {
	_, picture, _ := strings.Cut(testkit.ReadFile(t, testkit.Path("docs/internals.md")), "```mermaid")
	picture, _, _ = strings.Cut(picture, "```")
	actual, arrows, drawn := imports(t), map[string][]string{}, map[string]bool{}
	for _, m := range regexp.MustCompile(`(?m)^\s*(.+) --> (.+)$`).FindAllStringSubmatch(picture, -1) {
		for from := range strings.SplitSeq(m[1], " & ") {
			for to := range strings.SplitSeq(m[2], " & ") {
				arrows[from], drawn[from], drawn[to] = append(arrows[from], to), true, true
			}
		}
	}
	for name := range drawn {
		if _, exists := actual[name]; !exists || slices.Contains(below(arrows, name), name) {
			t.Errorf("%s is in the picture, but does not exist or is on a cycle", name)
		}
	}
	for name, imported := range actual {
		allowed := below(arrows, name)
		for _, other := range imported {
			if _, ours := actual[other]; ours && !slices.Contains(allowed, other) {
				t.Errorf("%s imports %s, but the picture has no path there", name, other)
			}
		}
	}
}

// TestTheLibraryNeedsOnlyTheStandardLibrary covers every package that a host can import, but for
// package schema. That is outside the core, and no other may import it.
func TestTheLibraryNeedsOnlyTheStandardLibrary(t *testing.T) {
	actual, public := imports(t), 0
	for name := range actual {
		if first, _, _ := strings.Cut(name, "/"); first == "internal" || first == "cmd" || first == "examples" || first == "schema" {
			continue
		}
		public++
		for _, imported := range below(actual, name) {
			if host, _, _ := strings.Cut(imported, "/"); strings.Contains(host, ".") || imported == "testing" || imported == "C" {
				t.Errorf("%s depends on %s", name, imported)
			}
		}
	}
	if public < 10 {
		t.Errorf("only %d public packages were found", public)
	}
}
