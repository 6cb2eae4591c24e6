package main

import (
	"context"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/testkit"
)

// A reply is all that a call of the tool gives.
type reply struct {
	Status   int
	Out, Log string
}

func expectReply(t *testing.T, args, stdin string, want reply) {
	t.Helper()
	var got reply
	got.Status, got.Out, got.Log = call(t, args, stdin)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("grail %s (-want +got):\n%s", args, diff)
	}
}

func TestTheExamplesPassTheirTests(t *testing.T) {
	t.Chdir("../..")
	status, out, log := call(t, "test -v examples internal/suites/scripts/testdata/tasks", "")
	if cases := strings.Count(out, ".cases: "); status != success || cases < 15 {
		t.Errorf("status %d, after %d cases:\n%s%s", status, cases, out, log)
	}
}

// TestThePageOnScriptTests makes the files that the page shows, and runs its session.
func TestThePageOnScriptTests(t *testing.T) {
	page := testkit.ReadFile(t, testkit.Path("docs/script-tests.md"))
	files := map[string]string{}
	for _, m := range regexp.MustCompile("(?s)`(\\w+\\.\\w+)`:\n\n```\\w*\n(.*?)```").FindAllStringSubmatch(page, -1) {
		files[m[1]] = m[2]
	}
	session := regexp.MustCompile("(?s)```console\n\\$ grail ([^\n]*)\n(.*?)```").FindStringSubmatch(page)
	inFolderWith(t, files)
	expectReply(t, session[1], "", reply{Status: failedScript, Out: session[2]})
}

func TestTestCommand(t *testing.T) {
	inFolderWith(t, map[string]string{
		"a.grail": "x + 1", "a.cases": "--- one\nRESULT 2\n--- \x1b[2J\nRESULT \"\u202e\"", "a.policy": "input x : Int@low", "a.json": `{"x": 1}`,
		"b.grail": `let M = import "m" in M.y + x // RESULT 12`, "lib/m.grail": "let y = 10",
		"other/p": "input x : Int@low", "other/d": `{"x": 2}`,
	})
	for args, want := range map[string]reply{
		"test --run one":                   {success, "1 passed, 0 failed\n", ""},
		"test a.cases a.grail -v -run one": {success, "ok   a.cases: one\n1 passed, 0 failed\n", ""},
		"test a.grail": {failedScript, `FAIL a.cases: \x1b[2J
  a.cases:4: the result differs
    want: "\u202e"
    got:  2
1 passed, 1 failed
`, ""},
		"test b.grail lib --modules lib --policy other/p --data other/d": {success, "1 passed, 0 failed; 1 script has no tests\n", ""},
		"test --run none": {wrongCall, "", "grail: no test matches --run none\n"},
		"test lib":        {wrongCall, "", "grail: found no test in lib; see grail test --help\n"},
		"test a.json":     {wrongCall, "", "grail: a.json is neither a script nor a file of cases\n"},
		"test --help":     {success, testUsage, ""},
	} {
		expectReply(t, args, "", want)
	}
	for args, want := range map[string]int{
		"test lib/m.grail": failedScript, "test nowhere": wrongCall, "test --run (": wrongCall, "test --json": wrongCall,
		"test --policy a.json": wrongCall, "test --data a.policy": wrongCall, "test --modules nowhere": wrongCall,
	} {
		if status, out, log := call(t, args, ""); status != want || out+log == "" {
			t.Errorf("grail %s: status %d, want %d\n%s%s", args, status, want, out, log)
		}
	}
}

func TestAnInterruptIsNoSuccess(t *testing.T) {
	inFolderWith(t, map[string]string{"a.grail": "1 // RESULT 1"})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var out, log strings.Builder
	status := tool{out: &out, log: &log}.main(ctx, []string{"test"})
	if diff := cmp.Diff(reply{failedScript, "interrupted in a.grail: 0 passed, 0 failed\n", ""}, reply{status, out.String(), log.String()}); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
