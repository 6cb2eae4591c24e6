package analysis

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestDiagnosticsAreInTheScript(t *testing.T) {
	for _, c := range []struct {
		script   string
		severity Severity
		at, note string
	}{
		{"\"😀\" + nothing", Error, "0:7-0:14", ""},
		{"1 +", Error, "0:3-0:3", ""},
		{"1\x00", Error, "0:1-0:2", ""},
		{`String.matches "(" "a"`, Warning, "0:15-0:18", ""},
		{"let say (s : String) = log s in ()", RunTimeCheck, "0:23-0:28", ""},
		{`let B = import "lib/broken"`, Error, "0:15-0:27", "lib/broken.grail 0:19-0:26"},
		{"let T = import \"lib/text\"\nlet V = import \"lib/via\"", Error, "1:15-1:24", "lib/broken.grail 0:19-0:26"},
		{`let H = import "lib/half"`, Error, "0:15-0:25", "lib/half.grail 1:16-1:16"},
		{"let T = import \"lib/text\" in\nT.slug 1", Error, "1:0-1:8", "lib/text.grail 3:26-3:27"},
		{`let L = import "lib/loose"`, RunTimeCheck, "0:15-0:26", "lib/loose.grail 0:23-0:28"},
	} {
		a, _ := analyze(t, c.script)
		all := a.Diagnostics(t.Context())
		if !slices.ContainsFunc(all, func(d Diagnostic) bool {
			return d.Severity == c.severity && showRange(d.Range) == c.at && (c.note == "" || showLocation(d.Notes[0].Location) == c.note)
		}) {
			t.Errorf("%s\nnothing is at %s with the note %q: %+v", c.script, c.at, c.note, all)
		}
	}
}

func TestAMisspeltNameHasAFix(t *testing.T) {
	a, _ := analyze(t, "\"😀\"; customer.plam")
	d := a.Diagnostics(t.Context())[0]
	want := &Fix{"Change `plam` to `plan`", []Edit{{Location{"script", Range{Point{0, 15}, Point{0, 19}}}, "plan"}}}
	if diff := cmp.Diff(want, d.Fix); diff != "" || !strings.Contains(d.Message, "\nhint: ") {
		t.Error(d.Message, diff)
	}
}
