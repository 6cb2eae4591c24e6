package manual

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/testkit"
)

func pages(t *testing.T) map[string]string {
	paths, _ := filepath.Glob(testkit.Path("docs/*.md"))
	all := map[string]string{}
	for _, path := range append(paths, testkit.Path("README.md")) {
		all[path] = testkit.ReadFile(t, path)
	}
	return all
}

// squeeze drops what differs between a page and the example that it quotes.
func squeeze(text string) string {
	return strings.Join(strings.Fields(strings.ReplaceAll(text, "//", " ")), " ")
}

// TestDocs runs each script in the manual. Its Go code, with the output after it,
// has to be that of an example, which go test runs. The console sessions are run by
// the tests of cmd/grail.
func TestDocs(t *testing.T) {
	examples := squeeze(testkit.ReadFile(t, testkit.Path("examples_test.go")))
	fence := regexp.MustCompile("(?s)```(\\w+)\n(.*?)```(?:\n\n```text\n(.*?)```)?")
	seen := map[string]int{}
	for path, page := range pages(t) {
		for i, m := range fence.FindAllStringSubmatch(page, -1) {
			seen[m[1]]++
			t.Run(fmt.Sprint(path, "#", i), func(t *testing.T) {
				switch m[1] {
				case "grail":
					harness.Shop(t).Test(t, m[2])
				case "policy":
					harness.ParsePolicy(t, m[2])
				case "go":
					if !strings.Contains(examples, squeeze(m[2]+"Output: "+m[3])) {
						t.Errorf("examples_test.go does not have this code and output:\n%s", m[0])
					}
				}
			})
		}
	}
	if seen["grail"] == 0 || seen["go"] == 0 || seen["policy"] == 0 {
		t.Errorf("found only these blocks: %v", seen)
	}
}

func TestDocsPointAtWhatExists(t *testing.T) {
	var tests strings.Builder
	for _, pattern := range []string{"*_test.go", "*/*_test.go", "*/*/*_test.go", "*/*/*/*_test.go"} {
		paths, _ := filepath.Glob(testkit.Path(pattern))
		for _, path := range paths {
			tests.WriteString(testkit.ReadFile(t, path))
		}
	}
	link, name := regexp.MustCompile(`[^\]]\]\(([\w./]+)(#[\w-]+)?\)[^(]`), regexp.MustCompile("`((Test|Fuzz)[A-Z]\\w+)`")
	for path, page := range pages(t) {
		page = regexp.MustCompile("(?s)```.*?```|`New[^`]*`").ReplaceAllString(page, "")
		for _, m := range link.FindAllStringSubmatch(page, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), m[1])); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
		for _, m := range name.FindAllStringSubmatch(page, -1) {
			if !strings.Contains(tests.String(), "func "+m[1]+"(") {
				t.Errorf("%s names %s, which does not exist", path, m[1])
			}
		}
	}
}

func TestLibraryTable(t *testing.T) {
	path := testkit.Path("docs/language.md")
	const start, end = "<!-- library -->\n", "<!-- end -->"
	table := "| Call | Type | Result | Label | Cost |\n|---|---|---|---|---|\n"
	for f := range lib.All() {
		var labels []string
		for _, p := range f.Params {
			if p.Use.Joins() {
				labels = append(labels, map[lib.Use]string{lib.Whole: "all", lib.Structure: "shape"}[p.Use]+" of `"+p.Name+"`")
			}
		}
		if f.Loop != nil && f.Loop.Role.Stamps() {
			labels = append(labels, "answers")
		}
		if len(f.Params) > 1 && !slices.ContainsFunc(f.Params, func(p lib.Param) bool { return p.Use != lib.Whole }) {
			labels = []string{"all of each"}
		}
		if f.Written != nil {
			labels = []string{f.Written.Labels}
		}
		if labels == nil {
			labels = []string{"`low`"}
		}
		signature, where, _ := strings.Cut(f.Signature(), ", where")
		if where != "" {
			where = ", where" + where
		}
		table += fmt.Sprintf("| `%s` | `%s`%s | %s | %s | %s |\n", f.Usage(), signature, where, f.Doc, strings.Join(labels, ", "), f.Cost)
	}
	before, rest, _ := strings.Cut(testkit.ReadFile(t, path), start)
	_, after, _ := strings.Cut(rest, end)
	testkit.Golden(t, path, before+start+table+end+after)
}
