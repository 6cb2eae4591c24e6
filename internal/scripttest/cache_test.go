package scripttest

import (
	"fmt"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/testkit"
)

// The shared files are spoilt after the first script, so reading one again would fail the second.
func TestSharedFilesAreReadOnce(t *testing.T) {
	const script, cases = "x + y // RESULT 3", "--- x\nWITH more.json\nRESULT 6"
	for name, r := range map[string]*Runner{"found": {}, "named": {Policy: "p.policy", Data: "p.json"}} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(testkit.Folder(t, files{
				"p.policy": policyX + " input y : Int@low", "p.json": `{"x": 1, "y": 2}`, "more.json": `{"y": 5}`,
				"a.grail": script, "a.cases": cases, "b.grail": script, "b.cases": cases,
			}))
			targets, _, err := r.Find([]string{"."})
			testkit.Check(err)
			got := verdictsOf(t, r, targets[:1])
			for _, file := range []string{"p.policy", "p.json", "more.json", "second.policy"} {
				testkit.Check(os.WriteFile(file, []byte("?"), 0o666))
			}
			got = append(got, verdictsOf(t, r, targets[1:])...)
			if diff := cmp.Diff([]string{"ok a.grail", "ok a.cases: x", "ok b.grail", "ok b.cases: x"}, got); diff != "" {
				t.Errorf("verdicts (-want +got):\n%s", diff)
			}
		})
	}
}

func TestAFolderCostsInProportionToItsScripts(t *testing.T) {
	cost := func(scripts int) int64 {
		f := files{"p.policy": policyX, "p.json": dataX}
		for i := range scripts {
			f[fmt.Sprint("s", i, ".grail")] = needsX
		}
		dir := testkit.Folder(t, f)
		return testkit.Allocated(func() {
			if got := verdictsOn(t, dir); len(got) != scripts {
				t.Errorf("%d scripts have %d verdicts", scripts, len(got))
			}
		})
	}
	if few, many := cost(50), cost(500); many > 12*few {
		t.Errorf("50 scripts allocate %d bytes, and 500 allocate %d", few, many)
	}
}

func TestTheCacheIsBounded(t *testing.T) {
	t.Chdir(testkit.Folder(t, files{"a": "aaaa", "b": "bbbb", "c": "cccc"}))
	var held parsedFiles[string]
	var parsed []string
	for _, file := range []string{"a", "b", "./a", "b", "c", "c", "a"} {
		_, err := held.read(file, 4, func(text string) (string, error) {
			parsed = append(parsed, text)
			return text, nil
		})
		testkit.Check(err)
	}
	if diff := cmp.Diff([]string{"aaaa", "bbbb", "cccc", "aaaa"}, parsed); diff != "" {
		t.Errorf("texts parsed (-want +got):\n%s", diff)
	}
}
