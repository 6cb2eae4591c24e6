package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
)

const careless = "{a = 1, b = 2} == {a = 1}"

// inProject changes to a new folder with some scripts and modules.
func inProject(t *testing.T) {
	files := fstest.MapFS{}
	for name, text := range map[string]string{
		"name.grail":        `let name = "top"`,
		"app/main.grail":    `let M = import "name" in M.name`,
		"app/name.grail":    `let name = "app"`,
		"app/up.grail":      `let M = import "../name" in M.name`,
		"app/linked.grail":  `let M = import "link" in M.name`,
		"app/warned.grail":  "let M = import \"lib/odd\" in\n" + careless,
		"app/lib/odd.grail": "let same = " + careless + "\nlet say (b : Bool@*) = (b : Bool@low)",
		"other/main.grail":  `let M = import "name" in M.name`,
		"other/name.grail":  "let name = 2",
	} {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", files); err != nil {
		t.Fatal(err)
	}
}

func TestModules(t *testing.T) {
	inProject(t)
	for _, c := range []struct {
		args     string
		status   int
		out, log string // a part of each
	}{
		{"run app/main.grail", 0, `"app"`, ""},
		{"run -", 0, `"top"`, ""},
		{"run --modules . app/main.grail", 0, `"top"`, ""},
		{"run - --modules app", 0, `"app"`, ""},
		{"trace app/main.grail", 0, `"app" : String@low`, ""},
		{"check app/main.grail other/main.grail", 0, "app/main.grail: String@low\nother/main.grail: Int@low\n", ""},
		{"check app/warned.grail", 0, "\nlib/odd.grail:2:24-2:38: run-time check", "warning"},
		{"run app/up.grail", 1, "", "is not the path of a module"},
		{"run --modules app/lib app/main.grail", 1, "", `app/main.grail:1:16: type error: there is no module "name"`},
		{"run --modules nowhere app/main.grail", 2, "", "nowhere"},
		{"run --modules name.grail app/main.grail", 2, "", "name.grail"},
	} {
		status, out, log := call(t, c.args, `let M = import "name" in M.name`)
		if status != c.status || !strings.Contains(out, c.out) || !strings.Contains(log, c.log) || (c.out == "") != (out == "") || (c.log == "") != (log == "") {
			t.Errorf("grail %s: status %d\nstdout: %s\nstderr: %s", c.args, status, out, log)
		}
	}
}

func TestLinksStayAmongTheModules(t *testing.T) {
	inProject(t)
	if err := os.Symlink("../name.grail", "app/link.grail"); err != nil {
		t.Skipf("there are no symbolic links here: %v", err)
	}
	if status, out, log := call(t, "run app/linked.grail", ""); status != failedScript || !strings.Contains(log, "cannot be read") {
		t.Errorf("status %d\nstdout: %s\nstderr: %s", status, out, log)
	}
}

func TestWarnings(t *testing.T) {
	inProject(t)
	const message = "the field `b` of this record is dropped, since only the fields that both sides have are compared"

	status, out, log := call(t, "run app/warned.grail", "")
	want := []any{success, "true : Bool@low (label low)\n", "app/warned.grail:2:1: warning: " + message + "\nlib/odd.grail:1:12: warning: " + message + "\n"}
	if diff := cmp.Diff(want, []any{status, out, log}); diff != "" {
		t.Errorf("run (-want +got):\n%s", diff)
	}

	status, out, log = call(t, "check --strict -", careless)
	want = []any{success, "<stdin>: Bool@low\n", "<stdin>:1:1: warning: " + message + "\n"}
	if diff := cmp.Diff(want, []any{status, out, log}); diff != "" {
		t.Errorf("check --strict (-want +got):\n%s", diff)
	}

	status, out, log = call(t, "run --json app/warned.grail", "")
	var printed struct{ Warnings []map[string]string }
	if err := json.Unmarshal([]byte(out), &printed); err != nil {
		t.Fatalf("%v in %s", err, out)
	}
	want = []any{success, []map[string]string{
		{"span": "2:1-2:15", "message": message},
		{"span": "1:12-1:26", "message": message, "file": "lib/odd.grail"},
	}, ""}
	if diff := cmp.Diff(want, []any{status, printed.Warnings, log}); diff != "" {
		t.Errorf("run --json (-want +got):\n%s", diff)
	}
}
