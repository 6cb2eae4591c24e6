package scripttest

import (
	"context"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 0) }

// files has the text of each file in a folder, by its path.
type files map[string]string

func (f files) with(name, text string) files {
	all := files{name: text}
	for other, text := range f {
		if other != name {
			all[other] = text
		}
	}
	return all
}

// verdicts tests the files, and returns "ok" and the title for each test that passes, and the place
// and the message of each problem.
func verdicts(t *testing.T, f files) []string {
	t.Chdir(testkit.Folder(t, f))
	return verdictsOn(t, ".")
}

// verdictsOn is verdicts for files that exist already. The warnings of the search come first.
func verdictsOn(t *testing.T, paths ...string) (lines []string) {
	var r Runner
	targets, warnings, err := r.Find(paths)
	testkit.Check(err)
	for _, w := range warnings {
		lines = append(lines, filepath.ToSlash(w.Error()))
	}
	return append(lines, verdictsOf(t, &r, targets)...)
}

func verdictsOf(t *testing.T, r *Runner, targets []Target) (lines []string) {
	for _, target := range targets {
		for v := range r.Test(t.Context(), target) {
			if len(v.Problems) == 0 {
				lines = append(lines, filepath.ToSlash("ok "+v.Title))
			}
			for _, p := range v.Problems {
				lines = append(lines, fmt.Sprint(p.Place, ": ", p.Message))
			}
		}
	}
	return lines
}

func expect(t *testing.T, f files, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, verdicts(t, f)); diff != "" {
		t.Errorf("verdicts (-want +got):\n%s", diff)
	}
}

func TestMarksInScripts(t *testing.T) {
	const ok, dropped = "ok a.grail", "{a = 1, b = 2} == {a = 1}"
	for _, c := range [][]string{ // a name, a script, and its verdicts
		{"all hold", "publish true; 1@high\n// OUT publish true\n//RESULT 1\n// LABEL high\n// TYPE Int@high\n// CHECKS 0", ok},
		{"none holds", "1\n// RESULT 2\n// LABEL high\n// TYPE Bool@low\n// CHECKS 1", "a.grail:2: the result differs", "a.grail:3: the label differs",
			"a.grail:4: the type differs", "a.grail:5: the number of run-time checks differs"},
		{"layout", `{a = [1, 2], m = {"k": 1}} // RESULT { a=[1,2,], m={"k":1} }`, ok},
		{"spaces in a string", `"a  b" // RESULT "a b"`, "a.grail:1: the result differs"},
		{"no marks", "// TODO: more\n// INPUTS\n// Result (in cents)\n// PUT /orders\n// WARNING: slow\n// Result of the sum\n// // RESULT 2\n1"},
		{"unexpected output", "publish true // RESULT ()", "a.grail:1: the outputs differ (-want +got)"},
		{"wrong output", "publish true; publish true\n// OUT publish true\n// OUT publish false\n// OUT publish true", "a.grail:3: the outputs differ (-want +got)"},
		{"endless outputs", "let rec f x = publish true; f x in f () // RESULT ()", "a.grail:1: the outputs differ (-want +got)"},
		{"endless recursion", "let rec f x = 1 + f x in f 1 // ERROR depth limit", ok},
		{"unexpected failure", "1 / 0 // RESULT 1", "a.grail:1: the script failed, and no ERROR expects that"},
		{"unexpected success", "1 // ERROR runtime", "a.grail:1: the script succeeded, but should fail"},
		{"error on its line", "1;\n1 / 0 // ERROR division", ok},
		{"error on another line", "1; // ERROR division\n1 / 0", "a.grail:1: the error differs"},
		{"error on any line", "1 / 0\n// ERROR division", ok},
		{"error and result", "1 / 0 // ERROR division\n// RESULT 1", "a.grail:2: RESULT cannot hold, because the run fails"},
		{"unclosed string", `"abc // ERROR syntax error`, ok},
		{"warning", dropped + " // WARN `b`", ok},
		{"warning that is not marked", dropped + "; // WARN `b`\n" + dropped, "a.grail:2:1: no WARN expects this warning"},
		{"no warning", "1 // WARN dropped", "a.grail:1: there is no such warning"},
		{"answers", "[user-input (), user-input (), user-input ()]\n// INPUT true, false\n// RESULT [true, false, false]", ok},
		{"default answer", "user-input () // RESULT true", ok},
		{"bad answers", "1 // INPUT yes", "a.grail:1: INPUT needs true or false, separated by commas"},
		{"only settings", "1 // INPUT true", "a.grail:1: the test expects nothing"},
		{"empty mark", "1 / 0 // ERROR", "a.grail:1: ERROR needs a part of the message"},
		{"misspelt", "1 // RESLUT 1", "a.grail:1:6: `RESLUT` is not a mark; did you mean `RESULT`?"},
		{"other name", "1 // OUTPUT log 1", "a.grail:1:6: `OUTPUT` is not a mark; did you mean `OUT`?"},
		{"lower case", "1 // result 1", "a.grail:1:6: `result` is not a mark; did you mean `RESULT`?"},
		{"colon", "1 // RESULT: 1", "a.grail:1:6: RESULT needs a space after it"},
		{"second comment", "1 // one // RESULT 1", "a.grail:1:6: RESULT has to come first in its comment"},
		{"in a string", "`a\n// RESULT 1\n`", "a.grail:2:1: this RESULT is inside a string, so it is not a mark"},
		{"slashes in a template", `$"{{{String.upper "a//\""}//" // RESULT "{A//\"//"`, ok},
		{"sections", "// About these.\n// --- one\n1 // RESULT 1\n// --- two\n1 / 0 // ERROR division\n// --- three\n3",
			ok + ": one", ok + ": two", "a.grail:6: the test expects nothing"},
		{"code before sections", "1\n// --- one\n1 // RESULT 1", "a.grail:2: this line starts a script of its own, so the code before it would never run"},
		{"decoration", "let a = 1 in\n// --- the sum ---\na + a // RESULT 2", ok},
	} {
		t.Run(c[0], func(t *testing.T) { expect(t, files{"a.grail": c[1]}, append([]string(nil), c[2:]...)...) })
	}
}

var shop = files{
	"a.policy": "input c : {name : String, age : Int, extra : Json}@low state n : Int@low output log : String@low\n" +
		"entry add : {k : Int}@low -> Int entry reset : {to : Int}@low -> Unit",
	"a.json":     "{\n\"c\": {\"name\": \"é\", \"age\": 9223372036854775807},\n\"n\": 0, \"add\": {\"k\": 1}, \"reset\": {\"to\": 0}}",
	"a.grail":    "let add x = n := !n + x.k; 10 / x.k\nlet reset x = n := x.to in\nlog c.name; c.age",
	"empty.json": "",
	"old.json":   `{"c": {"age": 99}}`,
	"bad.json":   "{\"c\":\n  {\"age\": true}}",
}

func TestThenKeepsStateExactly(t *testing.T) {
	expect(t, files{
		"a.policy": "state text : String@low state at : (Option Time)@low state ratio : Float@low",
		"a.json":   `{"text": "", "ratio": 0}`,
		"a.grail": `let old = $"{Hex.encode !text} {Option.map (fun t -> Time.format "15" (Time.add Duration.day t)) !at ?? ""} {!ratio}" in
			text := Hex.decode "ff" ?? ""; at := Time.in_zone "Europe/Paris" (Time.of_unix 1711800000); ratio := 1.0 / 0.0; old`,
		"a.cases": "--- x\nTHEN\nRESULT \"ff 14 Infinity\"",
	}, "ok a.cases: x")
}

func TestCases(t *testing.T) {
	const ok = "ok a.cases: x"
	for _, c := range [][]string{ // a name, a file of cases, and its verdicts
		{"base", "--- x\nOUT log \"é\"\nRESULT 9223372036854775807 // all 64 bits", ok},
		{"override", "--- x\n  WITH {\n    // a comment\n    \"c\": {\"name\": \"}//\", \"extra\": [1]}\n  }\n  OUT log \"}//\"", ok},
		{"override from a file", "--- x\nWITH old.json\nOUT log \"é\"\nRESULT 99", ok},
		{"own data", "--- x\nDATA\n{\"c\": {\"name\": \"b\", \"age\": 1}, \"n\": 5}\nOUT log \"b\"\nSTATE n 5", ok},
		{"cases are apart", "ENTRY add\nWITH {\"reset\": {\"to\": 1}}\n--- x\nWITH {\"n\": 5}\nSTATE n 6\n--- y\nSTATE n 1\nTYPE Int@low", ok, "ok a.cases: y"},
		{"state is passed on", "--- x\nENTRY add\nTHEN\nWITH {\"add\": {\"k\": 0}}\nERROR division\nTHEN\nWITH {\"add\": {\"k\": 5}}\nSTATE n 6", ok},
		{"argument for a later run", "--- x\nENTRY add\nWITH {\"reset\": {\"to\": 7}}\nTHEN\nENTRY reset\nSTATE n 7", ok},
		{"argument for no run", "--- x\nENTRY add\nWITH {\"reset\": {\"to\": 7}}\nSTATE n 1", `a.cases:3:23: the member "to" has no effect`},
		{"wrong state", "--- x\nENTRY add\nSTATE n 2\nSTATE m 1", "a.cases:3: the state `n` differs", "a.cases:4: there is no state `m`; the run has [n]"},
		{"misspelt field", "--- x\nWITH {\"c\": {\"aeg\": 1}}\nRESULT 1", `a.cases:2:20: the member "aeg" has no effect`},
		{"misspelt shared member", "WITH {\"d\": 1}\n--- x\nRESULT 1", `a.cases:1:12: the member "d" has no effect`},
		{"key twice", "--- x\nWITH {\"c\": {\"age\": 1, \"age\": 2}}\nRESULT 1", `a.cases:2:30: the key "age" is given twice`},
		{"missing data is no refusal", "--- x\nDATA {}\nERROR error", "a.cases:1: the test cannot run"},
		{"no such entry", "--- x\nENTRY other\nERROR error", "a.cases:1: the test cannot run"},
		{"nothing expected", "--- x\nWITH old.json", "a.cases:1: the test expects nothing"},
		{"nothing expected at last", "--- x\nRESULT 1\nTHEN", "a.cases:3: the test expects nothing"},
		{"no case", "// Later.", "a.cases: the file has no case; each starts with a line `--- name`"},
		{"no name", "---\nRESULT 1", "a.cases:1: a case needs a name after its dashes"},
		{"same name", "ENTRY add\n--- x\nRESULT 10\n--- x\nRESULT 10", ok, "a.cases:4: the test on line 2 has the same name"},
		{"mark before the cases", "RESULT 1\n--- x\nRESULT 1", "a.cases:1: this RESULT is in no test; move it below a line with `--- name`"},
		{"misspelt", "--- x\nresult 1", "a.cases:2:1: `result` is not a mark; did you mean `RESULT`?"},
		{"slashes", "--- x\n// RESULT 1", "a.cases:2: a mark in a file of cases has no slashes; remove them, or write `// // RESULT` to leave it out"},
		{"open bracket", "--- x\nWITH {\"c\": {}\nRESULT 1", "a.cases:2: this WITH has a bracket that is not closed"},
		{"two entries", "--- x\nENTRY add\nENTRY reset\nRESULT 1", "a.cases:3: there is already a mark ENTRY, on line 2"},
		{"data after an override", "--- x\nWITH {}\nDATA {}\nRESULT 1", "a.cases:3: DATA replaces all the data, so it has to come before the WITH on line 2"},
	} {
		t.Run(c[0], func(t *testing.T) { expect(t, shop.with("a.cases", c[1]), c[2:]...) })
	}
}

func TestBadDataHasItsOwnPosition(t *testing.T) {
	for marks, want := range map[string]string{
		"WITH {\"n\": 1,\n  \"c\": {\"age\": \"old\"}}": "a.cases:3:16",
		"DATA {\"c\": ?}":                "a.cases:2:12",
		"WITH [1]":                       "a.cases:2:6",
		"WITH bad.json\nWITH {\"n\": 1}": "bad.json:2:11",
		"DATA empty.json":                "empty.json",
		"DATA nowhere.json":              "a.cases:2",
	} {
		t.Run(want, func(t *testing.T) {
			var places []string
			for _, line := range verdicts(t, shop.with("a.cases", "--- x\n"+marks+"\nRESULT 1")) {
				place, _, _ := strings.Cut(line, ": ")
				places = append(places, place)
			}
			if diff := cmp.Diff([]string{want}, places); diff != "" {
				t.Errorf("places (-want +got):\n%s", diff)
			}
		})
	}
}

func TestFindingFiles(t *testing.T) {
	const script, policy = "x // RESULT 1", "input x : Int@low"
	for name, c := range map[string]struct {
		files files
		want  []string
	}{
		"own policy":  {files{"a.grail": script, "a.policy": policy, "a.json": `{"x": 1}`, "b.policy": "?"}, []string{"ok a.grail"}},
		"only policy": {files{"d/a.grail": script, "d/p.policy": policy, "d/p.json": `{"x": 1}`, "d/._p.policy": "?"}, []string{"ok d/a.grail"}},
		"own data":    {files{"a.grail": script, "p.policy": policy, "p.json": `{"x": 2}`, "a.json": `{"x": 1}`}, []string{"ok a.grail"}},
		"two policies": {files{"a.grail": "x // ERROR type error", "b.grail": "1 // RESULT 1", "p.policy": policy, "q.policy": policy},
			[]string{"a.grail:1: the script does not compile without a policy, and its folder has several", "ok b.grail"}},
		"bad policy": {files{"a.grail": "1 // ERROR syntax", "a.policy": "?"}, []string{"a.grail: the test cannot run"}},
		"hidden":     {files{".git/a.grail": script, "._a.grail": "\x00"}, nil},
		"no script":  {files{"a.cases": "--- x\nRESULT 1"}, []string{"a.cases: there is no script a.grail for these cases"}},
		"error in a module": {files{"a.grail": "let M = import \"lib/m\" in\n1 + M.f 0 // ERROR division", "lib/m.grail": "let f x = 1 / x"},
			[]string{"ok a.grail"}},
	} {
		t.Run(name, func(t *testing.T) { expect(t, c.files, c.want...) })
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	plain := shop.with("a.cases", "--- é\nWITH old.json\nWITH {\n\"n\": 2\n}\nOUT log \"é\"\nSTATE n 2\n--- y\nOUT log \"é\"\nRESULT 1\n").
		with("a.grail", shop["a.grail"]+"\n// OUT log \"é\" \n")
	for name, save := range map[string]func(string) string{
		"BOM":      func(text string) string { return "\ufeff" + text },
		"CRLF":     strings.NewReplacer("\n", "\r\n").Replace,
		"CR":       strings.NewReplacer("\n", "\r").Replace,
		"UTF-16LE": func(text string) string { return testkit.UTF16(text, binary.LittleEndian) },
		"UTF-16BE": func(text string) string { return testkit.UTF16(text, binary.BigEndian) },
	} {
		t.Run(name, func(t *testing.T) {
			saved := files{}
			for file, text := range plain {
				saved[file] = save(text)
			}
			expect(t, saved, "ok a.grail", "ok a.cases: é", "a.cases:10: the result differs")
		})
	}
	expect(t, shop.with("a.cases", "\n--- \xe9"), "a.cases:2:5: the file is not valid UTF-8: its encoding may be a code page such as Windows-1252 or Latin-1")
}

const endless = "let rec f x = f x in f ()\n// ERROR step limit"

func TestALoopEndsAtTheStepLimit(t *testing.T) {
	if testkit.Quick() {
		t.Skip("the default limit takes seconds to reach")
	}
	expect(t, files{"a.grail": endless}, "ok a.grail")
}

func TestAnInterruptedTestHasNoVerdict(t *testing.T) {
	t.Chdir(testkit.Folder(t, files{"a.grail": "// --- quick\n1 // RESULT 1\n// --- endless\n" + endless}))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var got []Verdict
	for v := range new(Runner).Test(ctx, Target{Script: "a.grail"}) {
		got = append(got, v)
		cancel()
	}
	if diff := cmp.Diff([]Verdict{{Title: "a.grail: quick"}}, got); diff != "" {
		t.Errorf("verdicts (-want +got):\n%s", diff)
	}
}

func TestALabelIsASet(t *testing.T) {
	const script = "1@a + 1@b // LABEL "
	expect(t, files{"a.policy": "tags a, b, c", "a.grail": script + "{b, a}"}, "ok a.grail")
	expect(t, files{"a.policy": "tags a, b, c", "a.grail": script + "{c, a}"}, "a.grail:1: the label differs")
}

func TestStandInsInCases(t *testing.T) {
	expect(t, files{
		"a.policy": "tags pii\ninput email : String@pii\ndeclassifier pseudonym : String@pii -> String@low\nquery find : String -> (#ok Int | #error String)@low",
		"a.json":   `{"email": "a@example.org", "pseudonym": "p", "find": {"ok": 1}}`,
		"a.grail":  "let name = pseudonym email in {name, found = find name}",
		"a.cases": `--- fixed
RESULT {found = #ok 1, name = "p"}
--- argument
WITH {"pseudonym()": "argument", "find()": [{"args": ["a@example.org"], "error": "late"}]}
RESULT {found = #error "late", name = "a@example.org"}
--- another case
WITH {"find": {"error": "lost"}}
RESULT {found = #error "lost", name = "p"}
--- misfit
WITH {"find()": "argument"}
RESULT 1`,
	}, "ok a.cases: fixed", "ok a.cases: argument", "ok a.cases: another case", `a.cases:10:17: data error: data."find()" cannot return its last argument, since String does not fit #error String | #ok Int`)
}
