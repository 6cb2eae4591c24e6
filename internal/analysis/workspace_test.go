package analysis

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestWorkspace(t *testing.T) {
	const hasN, hasM = "input n : Int@low", "input m : Int@low"
	type files = map[string]string
	for name, c := range map[string]struct {
		saved, open     files
		policy, modules string
		script          string
		want            string // a part of the only diagnostic, if there is one
	}{
		"no policy":           {script: "publish true"},
		"the script's own":    {saved: files{"a.policy": hasN, "b.policy": hasM}, script: "n"},
		"the only one":        {saved: files{"b.policy": hasN, ".#b.policy": "", "sub/c.policy": ""}, script: "n"},
		"several":             {saved: files{"b.policy": hasN, "c.policy": hasN}, script: "n", want: "several policies: b.policy, c.policy"},
		"the setting":         {saved: files{"a.policy": hasM, "sub/c.policy": hasN}, policy: "sub/c.policy", script: "n"},
		"a setting's absence": {policy: "gone.policy", script: "n", want: "gone.policy cannot be read"},
		"a folder as policy":  {saved: files{"sub/c.policy": ""}, policy: "sub", script: "n", want: "cannot be read"},
		"a bad policy":        {saved: files{"a.policy": "\ninput n : Int"}, script: "n", want: "a.policy has an error on line 2"},
		"an edited policy":    {saved: files{"a.policy": hasM}, open: files{"a.policy": hasN}, script: "n"},
		"an unsaved policy":   {open: files{"b.policy": hasN}, script: "n"},
		"a module":            {saved: files{"lib/m.grail": "let x = 1"}, script: `let M = import "lib/m" in M.x`},
		"an edited module":    {saved: files{"m.grail": "let y = 1"}, open: files{"m.grail": "let x = 1"}, script: `let M = import "m" in M.x`},
		"modules elsewhere":   {saved: files{"lib/m.grail": "let x = 1"}, modules: "lib", script: `let M = import "m" in M.x`},
		"a missing module":    {script: `let M = import "m"`, want: `no module "m"`},
	} {
		t.Run(name, func(t *testing.T) {
			dir := testkit.Folder(t, c.saved)
			w := Workspace{Buffers: files{}}
			for name, text := range c.open {
				w.Buffers[filepath.Join(dir, name)] = text
			}
			if c.policy != "" {
				w.Policy = filepath.Join(dir, c.policy)
			}
			if c.modules != "" {
				w.Modules = filepath.Join(dir, c.modules)
			}
			r, err := w.Check(t.Context(), Document{Path: filepath.Join(dir, "a.grail"), Text: c.script})
			if err != nil {
				t.Fatal(err)
			}
			if got := r.Diagnostics; len(got) != min(len(c.want), 1) || c.want != "" && !strings.Contains(got[0].Message, c.want) {
				t.Errorf("want %q, but got %+v", c.want, got)
			}
		})
	}
}

func TestWhatAScriptDependsOn(t *testing.T) {
	dir := testkit.Folder(t, map[string]string{"m.grail": "\ufefflet x = 1"})
	r, err := Workspace{}.Check(t.Context(), Document{Path: filepath.Join(dir, "a.grail"), Text: "let M = import \"m\"\nlet G = import \"gone\" in\nM.x"})
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]bool{"m.grail": true, "gone.grail": true, "new.policy": true, "other.grail": false} {
		if r.DependsOn(filepath.Join(dir, name)) != want {
			t.Errorf("whether it depends on %s should be %v", name, want)
		}
	}
	// An editor drops the mark of a file that it opens, so that takes no column.
	at, _ := r.Analysis.Definition(t.Context(), Point{2, 2})
	at.File = r.Path(at.File)
	if diff := cmp.Diff(Location{filepath.Join(dir, "m.grail"), Range{Point{0, 4}, Point{0, 5}}}, at); diff != "" {
		t.Error(diff)
	}
}

func TestALinkCannotLeaveTheModules(t *testing.T) {
	dir := testkit.Folder(t, map[string]string{"outside.grail": "let x = 1", "in/other.grail": ""})
	if err := os.Symlink(filepath.Join("..", "outside.grail"), filepath.Join(dir, "in", "m.grail")); err != nil {
		t.Skip(err)
	}
	r, err := Workspace{}.Check(t.Context(), Document{Path: filepath.Join(dir, "in", "a.grail"), Text: `let M = import "m" in M.x`})
	if err != nil || len(r.Diagnostics) != 1 || !strings.Contains(r.Diagnostics[0].Message, "cannot be read") {
		t.Errorf("%v: %+v", err, r)
	}
}
