package scripttest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/testkit"
)

const (
	needsX  = "x // RESULT 1"
	policyX = "input x : Int@low"
	dataX   = `{"x": 1}`
	caseX   = "--- x\nRESULT 1"
)

func expectOn(t *testing.T, paths []string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, verdictsOn(t, paths...)); diff != "" {
		t.Errorf("verdicts on %v (-want +got):\n%s", paths, diff)
	}
}

func TestCapitalsInNames(t *testing.T) {
	for name, c := range map[string]struct {
		files files
		want  []string
	}{
		"script":           {files{"b.GRAIL": "1 // RESULT 1"}, []string{"ok b.GRAIL"}},
		"cases":            {files{"a.grail": "1", "a.CASES": caseX}, []string{"ok a.CASES: x"}},
		"no script":        {files{"a.CASES": caseX}, []string{"a.CASES: there is no script a.grail for these cases"}},
		"all four":         {files{"a.Grail": "x", "a.Cases": caseX, "a.POLICY": policyX, "a.JSON": dataX, "b.policy": "?"}, []string{"ok a.Cases: x"}},
		"only policy":      {files{"a.grail": needsX, "p.POLICY": policyX, "p.Json": dataX}, []string{"ok a.grail"}},
		"lower-case first": {files{"a.grail": needsX, "p.policy": policyX, "p.json": dataX, "old.POLICY": "?"}, []string{"ok a.grail"}},
		"name of cases":    {files{"tax.grail": "1", "Tax.cases": caseX}, []string{"ok Tax.cases: x"}},
	} {
		t.Run(name, func(t *testing.T) { expect(t, c.files, c.want...) })
	}
}

func TestNamingOneFileFindsTheOther(t *testing.T) {
	t.Chdir(testkit.Folder(t, files{"tax.GRAIL": "1 // RESULT 1", "Tax.Cases": caseX}))
	for _, paths := range [][]string{{"tax.GRAIL"}, {"Tax.Cases"}, {"./Tax.Cases", "tax.GRAIL", "."}} {
		expectOn(t, paths, "ok tax.GRAIL", "ok Tax.Cases: x")
	}
}

func TestNamesThatDifferOnlyInCase(t *testing.T) {
	if _, err := os.Stat(filepath.Join(testkit.Folder(t, files{"a": ""}), "A")); err == nil {
		t.Skip("this file system ignores case")
	}
	for name, c := range map[string]struct {
		files files
		want  []string
	}{
		"lower case wins": {files{"a.grail": needsX, "a.policy": policyX, "a.POLICY": "?", "a.json": dataX, "a.JSON": "?"}, []string{"ok a.grail"}},
		"two policies": {files{"a.grail": needsX, "a.Policy": policyX, "a.POLICY": policyX},
			[]string{"a.grail:1: the script does not compile without a policy, and its folder has several"}},
		"two data files": {files{"a.grail": needsX, "a.policy": policyX, "a.Json": dataX, "a.JSON": dataX},
			[]string{"a.grail: the data could be in a.JSON or a.Json; keep one, or choose one with --data"}},
		"files of cases keep their own setup": {files{
			"a.grail": needsX, "a.policy": policyX, "a.cases": "DATA " + dataX + "\n" + caseX,
			"a.CASES": "DATA {\"x\": 2}\n--- y\nRESULT 2", "A.cases": "--- z\nRESULT 1",
		}, []string{"ok a.grail", "ok a.cases: x", "ok a.CASES: y", "A.cases:1: the test cannot run"}},
		"two scripts":           {files{"a.grail": "1", "a.GRAIL": "2", "a.cases": caseX}, []string{"a.cases:2: the result differs", "ok a.cases: x"}},
		"each has its own name": {files{"a.grail": "2", "A.grail": "1", "A.cases": caseX}, []string{"ok A.cases: x"}},
	} {
		t.Run(name, func(t *testing.T) { expect(t, c.files, c.want...) })
	}
}

func TestANearlyRightExtensionIsReported(t *testing.T) {
	const skipped = ": warning: this file is skipped, because its name does not end in .grail or .cases"
	expect(t, files{"a.grail": "1", "a.case": caseX, "a.cases.txt": caseX, "b.grail.TXT": "1 // RESULT 1", "notes.txt": ""},
		"a.case"+skipped, "a.cases.txt"+skipped, "b.grail.TXT"+skipped)
	expectOn(t, []string{"b.grail.TXT", "."}, "a.case"+skipped, "a.cases.txt"+skipped, "ok b.grail.TXT")
}

func TestSymbolicLinks(t *testing.T) {
	t.Chdir(testkit.Folder(t, files{"in/a.grail": "1", "out/deep/b.grail": "1 // RESULT 1", "out/x.cases": caseX, "out/x.grail": "1"}))
	for link, target := range map[string]string{
		"in/a.cases": "../out/x.cases", "in/c.grail": "../out/deep/b.grail", "in/far": "../out/deep", "in/loop": ".",
	} {
		if err := os.Symlink(target, link); err != nil {
			t.Skipf("there are no symbolic links here: %v", err)
		}
	}
	expectOn(t, []string{"in"},
		"in/far: warning: this link to a folder is not followed; to run its tests, name it in the call", "ok in/a.cases: x", "ok in/c.grail")
	expectOn(t, []string{"in", "in/far"}, "ok in/a.cases: x", "ok in/c.grail", "ok in/far/b.grail")
	expectOn(t, []string{"in/far/.."}, "ok out/deep/b.grail", "ok out/x.cases: x")
}
