package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestStrictAcceptsProvedChecks(t *testing.T) {
	const script = "publish (true : Bool)"
	expectReply(t, "check --strict -", script, reply{Out: `<stdin>: Unit@low
<stdin>:1:1-1:22: run-time check: the label of the argument of ` + "`publish`" + ` (proved to pass)
`})
	for script, want := range map[string]bool{script: true, "publish (user-input () : Bool)": false} {
		status, out, _ := call(t, "check --strict --json -", script)
		if (status == success) != want || !strings.Contains(out, fmt.Sprintf(`"proved":%t`, want)) {
			t.Errorf("%s: want proved to be %t, got status %d and %s", script, want, status, out)
		}
	}
}

func TestCheckJSON(t *testing.T) {
	inFolderWith(t, map[string]string{
		"plain\u202e": "1", "checked": "publish (user-input () : Bool)", "warned": "{a = 1, b = 2} == {a = 1}", "broken": "1 +",
	})
	expectReply(t, "check --json plain\u202e -", "publish true", reply{Out: `{"file":"plain\u202e","status":"ok","type":"Int@low","checks":[],"uses":[]}
{"file":"<stdin>","status":"ok","type":"Unit@low","checks":[],"uses":[{"role":"output","name":"publish","type":"Bool@low"}]}
`})
	for args, want := range map[string][]string{ // for each file: its name, status and kind of error, and how many checks it has
		"checked warned":          {"checked ok  1", "warned ok  0"},
		"--strict checked warned": {"checked type type error 1", "warned ok  0"},
		"broken checked":          {"broken syntax syntax error 0", "checked ok  1"},
		"nowhere broken":          {"nowhere setup setup error 0", "broken syntax syntax error 0"},
	} {
		status, out, log := call(t, "check --json "+args, "")
		var got []string
		for line := range strings.Lines(out) {
			var f finding
			if err := json.Unmarshal([]byte(line), &f); err != nil {
				t.Fatalf("%v in %s", err, line)
			}
			kind := ""
			if f.Error != nil {
				kind = string(f.Error.Kind)
			}
			if f.File == "warned" && len(f.Warnings) != 1 {
				t.Errorf("want one warning in %s", line)
			}
			got = append(got, fmt.Sprint(f.File, " ", f.Status, " ", kind, " ", len(f.Checks)))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("grail check --json %s (-want +got):\n%s", args, diff)
		}
		if plain, _, _ := call(t, "check "+args, ""); status != plain || (log != "") != (status == wrongCall) {
			t.Errorf("grail check --json %s: status %d, but %d without --json\n%s", args, status, plain, log)
		}
	}
}
