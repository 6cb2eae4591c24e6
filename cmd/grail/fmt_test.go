package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/testkit"
)

const untidy, tidy, unparsable = "let x=1 in x", "let x = 1 in\nx\n", "1 +"

// inFolderWith changes to a new folder that has the given files.
func inFolderWith(t *testing.T, files map[string]string) { t.Chdir(testkit.Folder(t, files)) }

// checkFolderHas compares all the files under the current folder with what they should hold.
func checkFolderHas(t *testing.T, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	testkit.Check(fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			got[name] = testkit.ReadFile(t, name)
		}
		return err
	}))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("the files differ (-want +got):\n%s", diff)
	}
}

func TestFmt(t *testing.T) {
	for _, c := range []struct {
		args, stdin string
		status      int
		out         string
		log         string   // a part of it
		rewritten   []string // the files that become tidy
	}{
		{"a.grail", "", 0, tidy, "", nil},
		{"a.grail - tidy.grail", "1+1", 0, tidy + "1 + 1\n" + tidy, "", nil},
		{"-", "\"\x1b\"", 0, "\"\x1b\"\n", "", nil},
		{"-l a.grail tidy.grail -", untidy, 0, "a.grail\n<stdin>\n", "", nil},
		{"-l lib", "", 0, "lib/b.grail\nlib/deep/c.grail\n", "", nil},
		{"a.grail -w", "", 0, "", "", []string{"a.grail"}},
		{"-w lib/notes.txt", "", 0, "", "", []string{"lib/notes.txt"}},
		{"-l -w lib/", "", 0, "lib/b.grail\nlib/deep/c.grail\n", "", []string{"lib/b.grail", "lib/deep/c.grail"}},
		{"-h", "", 0, fmtUsage, "", nil},

		{"-w .", "", 1, "", "bad.grail:1:4: syntax error: expected an expression", []string{"a.grail", "lib/b.grail", "lib/deep/c.grail"}},
		{"bad.grail a.grail", "", 1, tidy, "1 | 1 +", nil},
		{"-", "\xff", 1, "", "<stdin>:1:1: syntax error: the file is not valid UTF-8", nil},
		{"-", strings.Repeat("1", longestSource+9), 1, "", "past the source size limit", nil},
		{"-", strings.Repeat("[\n", 900) + strings.Repeat("1,\n", 3000) + strings.Repeat("]", 900), 1, "", "<stdin>: once formatted", nil},

		{"-w nowhere.grail bad.grail a.grail", "", 2, "", "nowhere.grail", []string{"a.grail"}},
		{"", "", 2, "", "needs a file", nil},
		{"-w a.grail -", "", 2, "", "cannot rewrite standard input", nil},
		{"- -", "", 2, "", "only one file", nil},
		{"-x a.grail", "", 2, "", "not defined: -x", nil},
		{"-- -w", "", 2, "", "open -w", nil},
	} {
		t.Run(c.args, func(t *testing.T) {
			files := map[string]string{
				"a.grail": untidy, "tidy.grail": tidy, "bad.grail": unparsable, "lib/b.grail": untidy,
				"lib/deep/c.grail": untidy, "lib/notes.txt": untidy, "lib/.hidden/d.grail": untidy,
			}
			inFolderWith(t, files)
			status, out, log := call(t, "fmt "+c.args, c.stdin)
			if status != c.status || !strings.Contains(log, c.log) || c.log == "" && log != "" {
				t.Errorf("the status is %d and the log %q, want %d and %q", status, log, c.status, c.log)
			}
			if diff := cmp.Diff(c.out, filepath.ToSlash(out)); diff != "" {
				t.Errorf("the output differs (-want +got):\n%s", diff)
			}
			for _, name := range c.rewritten {
				files[name] = tidy
			}
			checkFolderHas(t, files)
		})
	}
}

func statOf(name string) fs.FileInfo {
	info, err := os.Lstat(name)
	testkit.Check(err)
	return info
}

func TestFmtLeavesAFormattedFileAlone(t *testing.T) {
	inFolderWith(t, map[string]string{"a.grail": tidy})
	testkit.Check(os.Chtimes("a.grail", time.Time{}, time.Unix(1e9, 0)))
	before := statOf("a.grail")
	status, _, _ := call(t, "fmt -w a.grail", "")
	if after := statOf("a.grail"); status != success || !os.SameFile(before, after) || !after.ModTime().Equal(before.ModTime()) {
		t.Errorf("the status is %d, and the file was last written at %v", status, after.ModTime())
	}
}

func TestFmtKeepsLinksAndPermissions(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("this needs symbolic links and permission bits")
	}
	inFolderWith(t, map[string]string{"real/a.grail": untidy, "links/b.grail": tidy})
	testkit.Check(os.Chmod("real/a.grail", 0o751))
	testkit.Check(os.Symlink("../real/a.grail", "links/a.grail"))
	for _, c := range []struct{ name, want string }{{"links", untidy}, {"links/a.grail", tidy}} {
		if status, _, log := call(t, "fmt -w "+c.name, ""); status != success {
			t.Errorf("%s: %s", c.name, log)
		}
		checkFolderHas(t, map[string]string{"real/a.grail": c.want, "links/b.grail": tidy})
	}
	if link, target := statOf("links/a.grail").Mode(), statOf("real/a.grail").Mode(); link.Type() != fs.ModeSymlink || target != 0o751 {
		t.Errorf("the link's mode is %v, and its target's %v", link, target)
	}
}

func TestFmtRefusesWhatItMayNotWrite(t *testing.T) {
	if os.Getuid() <= 0 {
		t.Skip("this needs permission bits, and a user who is bound by them")
	}
	for _, locked := range []string{"lib", "lib/a.grail"} {
		files := map[string]string{"lib/a.grail": untidy}
		inFolderWith(t, files)
		testkit.Check(os.Chmod(locked, 0o555))
		status, out, log := call(t, "fmt -l -w lib", "")
		testkit.Check(os.Chmod(locked, 0o755))
		if status != wrongCall || out != "" || !strings.Contains(log, "cannot rewrite lib/a.grail") {
			t.Errorf("with %s read-only, the status is %d, the output %q and the log %q", locked, status, out, log)
		}
		checkFolderHas(t, files)
	}
}

func TestFmtEscapesForATerminal(t *testing.T) {
	got := forTerminal("\"\x1b[2J\té\" // \u202e\n1\n")
	if diff := cmp.Diff("\"\\x1b[2J\té\" // \\u202e\n1\n", got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
