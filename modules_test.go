package grail_test

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
)

// moduleFiles makes a file system of modules, given their paths without the suffix.
func moduleFiles(texts map[string]string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for path, text := range texts {
		fsys[path+".grail"] = &fstest.MapFile{Data: []byte(text)}
	}
	return fsys
}

var shopModules = moduleFiles(map[string]string{
	"lib/text": `type Name = String
let dash = "-"
let slug s = String.lower s + dash
let say s = log s
let tell (s : String) = log s; 1
let {low, top} = {low = 1, top = 9}
let rec repeat n s = if n == 0 then s else s + repeat (n - 1) s
let ratio a b = a / b`,
	"lib/page": `let Text = import "lib/text"  let title s = Text.slug s + "page"`,
	"site":     `let Page = import "lib/page"`,

	"counter": `let _ = log "counter"  let count = ref 0  let next () = count := !count + 1; !count`,
	"left":    `let C = import "counter"  let _ = log "left"  let n = C.next ()`,
	"right":   `let C = import "counter"  let _ = log "right"  let n = C.next ()`,

	"empty":   "// nothing yet\n",
	"twice":   "let n = 1 in let n = n + 1 in",
	"windows": "\ufefflet n = 1\r\nlet s = `a\r\nb`\r\n",
	"age":     "let years = customer.age",
	"nosy":    "let n = private",
	"self":    `let S = import "self"`,
	"ping":    `let P = import "pong"`,
	"pong":    `let f x = let P = import "ping" in x`,
	"syntax":  "let a = 1\nlet b = )",
	"types":   "let a = 1\nlet b = a + true",
	"step":    "let a = 1 in\nlog \"a\"",
	"latin":   "let s = \"\xe9\"",
	"leak":    "let _ = log customer.name",
	"zero":    "let n = 1 / 0",
	"careful": "let a = 1\nlet b = {a, c = 2} == {a}",

	"dir.grail/x":  "",
	"odd\x1b[2J\n": "let tell (s : String) = log s; 1  let b = {a = 1, c = 2} == {a = 1}",
})

// runWithModules compiles a script in the shop, and runs it on both evaluators.
func runWithModules(t *testing.T, src string) (*grail.Program, harness.Outcome, *grail.Error) {
	t.Helper()
	shop := harness.Shop(t)
	p, err := grail.Compile(src, grail.WithName("main"), grail.WithPolicy(shop.Policy), grail.WithModules(shopModules))
	if err != nil {
		return nil, harness.Outcome{}, harness.Details(err)
	}
	trial := harness.Trial{Clearance: grail.High, Bindings: shop.Bindings}
	got, _, err := trial.RunFully(p)
	trial.Stepper = true
	if diff := cmp.Diff(trial.Run(p), got); diff != "" {
		t.Errorf("the evaluators disagree (-stepper +engine):\n%s", diff)
	}
	return p, got, harness.Details(err)
}

const importText = `let T = import "lib/text" in `

func TestModules(t *testing.T) {
	for name, c := range map[string]struct {
		src, value string
		outputs    []string
	}{
		"members":           {importText + `$"{T.low}{T.dash}{T.top} {T.repeat 1 "ab"} {T.repeat 2 1}"`, `"1-9 abab 3"`, nil},
		"types":             {importText + `let f (n : T.Name) = n in let g x = (x : T.Name@pii) in g (f "a")`, `"a"`, nil},
		"generic members":   {importText + `audit (T.slug customer.name); T.say (T.slug "A")`, "()", []string{`audit "test customer-"`, `log "a-"`}},
		"as callbacks":      {importText + `["A"] |> List.map T.slug |> List.map (T.repeat 1)`, `["a-a-"]`, nil},
		"its own names":     {`let dash = 1 in let String = 2 in ` + importText + `T.slug "A"`, `"a-"`, nil},
		"the host's names":  {`let customer = 1 in let A = import "age" in A.years`, "70", nil},
		"from the root":     {`let P = import "lib/page" in P.title "A"`, `"a-page"`, nil},
		"passed on":         {`let S = import "site" in let f s = S.Page.Text.slug s in f S.Page.Text.dash`, `"--"`, nil},
		"in a function":     {`let f s = ` + importText + `T.slug s in f "A"`, `"a-"`, nil},
		"hidden by a name":  {importText + `let f T = T.other in f {other = 1}`, "1", nil},
		"the last of two":   {`let M = import "twice" in M.n`, "2", nil},
		"no definitions":    {`let M = import "empty" in 1`, "1", nil},
		"Windows text":      {`let M = import "windows" in M.s`, `"a\nb"`, nil},
		"a script's import": {`let import s = s + "!" in let M = import "counter" in M`, `"counter!"`, nil},
		"before the script": {`log "script"; if customer.age < 0 then (let C = import "counter" in ())`, "()", []string{`log "counter"`, `log "script"`}},
		"once in a loop":    {`List.map (fun _ -> let C = import "counter" in C.next ()) [0, 0]`, "[1, 2]", []string{`log "counter"`}},
		"once in a diamond": {`let L = import "left" let R = import "right" let C = import "counter" in [L.n, R.n, C.next ()]`,
			"[1, 2, 3]", []string{`log "counter"`, `log "left"`, `log "right"`}},
	} {
		t.Run(name, func(t *testing.T) {
			_, got, failure := runWithModules(t, c.src)
			if failure != nil || got.Value != c.value {
				t.Errorf("got %s and %v, want %s", got.Value, failure, c.value)
			}
			if diff := cmp.Diff(c.outputs, got.Outputs); diff != "" {
				t.Errorf("outputs (-want +got):\n%s", diff)
			}
		})
	}
}

func TestModulesKeepNothingBetweenRuns(t *testing.T) {
	p := harness.Compile(t, `let C = import "counter" in C.next ()`, grail.WithPolicy(harness.Shop(t).Policy), grail.WithModules(shopModules))
	for range 2 {
		if got := (harness.Trial{Clearance: grail.High}).Run(p); got.Value != "1" {
			t.Errorf("the run ends with %+v, want 1", got)
		}
	}
}

// placesOf returns the file and line of an error, then of its notes, then of its calls.
func placesOf(e *grail.Error) string {
	places := fmt.Sprintf("%s:%d", e.File, e.Span.Start.Line)
	for _, n := range e.Notes {
		places += fmt.Sprintf(" note %s:%d", n.File, n.Span.Start.Line)
	}
	for _, c := range e.Backtrace {
		places += fmt.Sprintf(" %s %s:%d", c.Function, c.File, c.Span.Start.Line)
	}
	return places
}

func TestModuleErrors(t *testing.T) {
	only := func(path string) string { return fmt.Sprintf("let M = import %q in 1", path) }
	type failure struct{ src, places, text string }
	cases := []failure{
		{importText + "T", "main:1", "a module is not a value"},
		{importText + "let U = T in U.dash", "main:1", "a module is not a value"},
		{importText + "let f m = m.dash in f T", "main:1", "a module is not a value"},
		{importText + "T.slgu", "main:1", "did you mean `slug`?"},
		{importText + "T.Name", "main:1", "it has a type of that name"},
		{importText + "T.log", "main:1", "has no member `log`"},
		{importText + "(1 : T.Nmae)", "main:1", "has no type `Nmae`"},
		{importText + "slug", "main:1", "`slug` is not defined"},
		{importText + "let unused x = T.nope in 1", "main:1", "has no member `nope`"},
		{"let unused x = " + importText + "T.nope in 1", "main:1", "has no member `nope`"},
		{`let P = import "lib/page" in let unused x = P.Text.nope in 1`, "main:1", "has no member `nope`"},
		{"let r = {a = 1} in (1 : r.T)", "main:1", "`r` is not a module"},
		{`let M = import ("lib/" + "text") in 1`, "main:1", "let Name = import \"path\" in"},

		{only("nowhere"), "main:1", `there is no module "nowhere"`},
		{only("lib"), "main:1", `there is no module "lib"`},
		{only("empty.grail"), "main:1", "leave out `.grail`"},
		{only("dir"), "main:1", "cannot be read"},
		{only("self"), "self.grail:1", "cycle: self imports self"},
		{only("ping"), "pong.grail:1", "cycle: ping imports pong imports ping"},
		{only("syntax"), "syntax.grail:2 note main:1", "let b = )"},
		{only("latin"), "latin.grail:1 note main:1", "not valid UTF-8"},
		{only("types"), "types.grail:2", "let b = a + true"},
		{only("step"), "step.grail:2", "a module has only definitions"},
		{only("leak"), "leak.grail:1 note leak.grail:1", "explicit flow from pii to low"},
		{only("zero"), "zero.grail:1", "division by zero"},
		{"let private = 1 in " + only("nosy"), "nosy.grail:1", "`private` is not defined"},

		{importText + "\nT.slug 1", "lib/text.grail:3 note main:2", "`slug` gets its types from this use"},
		{importText + "\nT.say customer.name", "main:2 note :2 note lib/text.grail:4", "type error: explicit flow from pii to low"},
		{importText + "\n1 + T.tell customer.name", "lib/text.grail:5 note main:2 note main:2", "blame: explicit flow from pii to low"},
		{importText + "\n1 + T.ratio 1 0", "lib/text.grail:8 ratio main:2", "division by zero"},
	}
	for _, path := range []string{"", ".", "..", "../empty", "./empty", "/empty", "lib/../empty", "lib//text", "lib/", `lib\text`, "c:empty", "a\x00", "\xff", strings.Repeat("a", 1001)} {
		cases = append(cases, failure{only(path), "main:1", "is not the path of a module"})
	}
	for _, c := range cases {
		_, _, e := runWithModules(t, c.src)
		if e == nil {
			t.Errorf("%.200s: want an error", c.src)
		} else if places := placesOf(e); places != c.places || !strings.Contains(e.Error(), c.text) || e.More != nil {
			t.Errorf("%.200s: want only %q at %s, got at %s:\n%v", c.src, c.text, c.places, places, e)
		}
	}
}

func TestChecksAndWarningsNameTheirModules(t *testing.T) {
	p, _, failure := runWithModules(t, importText+"let C = import \"careful\" in\nlog (\"a\" : String); {a = 1, b = 2} == {a = 1}")
	if failure != nil {
		t.Fatal(failure)
	}
	var got []string
	for _, c := range p.Checks() {
		got = append(got, fmt.Sprintf("check %s:%d", c.File, c.Span.Start.Line))
	}
	for _, w := range p.Warnings() {
		got = append(got, fmt.Sprintf("warning %s:%d", w.File, w.Span.Start.Line))
	}
	want := []string{"check :2", "check lib/text.grail:5", "check lib/text.grail:5", "warning :2", "warning careful.grail:2"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}

	_, err := grail.Compile(importText+"T.tell customer.name", grail.WithPolicy(harness.Shop(t).Policy), grail.WithModules(shopModules), grail.Strict())
	if e := harness.Details(err); e == nil || e.File != "lib/text.grail" {
		t.Errorf("want Strict to refuse the check in lib/text.grail, got %v", err)
	}
}

func TestModulePathsAreEscaped(t *testing.T) {
	p, _, blame := runWithModules(t, `let M = import "odd\x1b[2J\n" in 1 + M.tell customer.name`)
	harness.WellFormed(t, blame, grail.ErrBlame)
	const want = `odd\x1b[2J\n.grail`
	if diff := cmp.Diff([]string{want, want, want}, []string{blame.File, p.Checks()[0].File, p.Warnings()[0].File}); diff != "" {
		t.Errorf("the files of the error, a check and a warning (-want +got):\n%s", diff)
	}
	for _, src := range []string{`let M = import "odd\x1b[2J\n" in M.nope`, `let M = import "\x1b[2J\u202e" in 1`, `let M = import "../\x1b[2J" in 1`} {
		_, _, failure := runWithModules(t, src)
		harness.WellFormed(t, failure, grail.ErrType)
	}
}

func TestModulesShareTheSourceLimit(t *testing.T) {
	const src = `let A = import "a" let B = import "b" let Again = import "a"`
	text := "let n = 1 //" + strings.Repeat(".", 100)
	modules, total := grail.WithModules(moduleFiles(map[string]string{"a": text, "b": text})), len(src)+2*len(text)

	harness.Compile(t, src, modules, grail.WithCompileLimits(grail.CompileLimits{Source: total}))
	_, err := grail.Compile(src, modules, grail.WithCompileLimits(grail.CompileLimits{Source: total - 1}))
	if !errors.Is(err, grail.ErrSourceLimit) || harness.Details(err).Span.Start.Column != strings.Index(src, `"b"`)+1 {
		t.Errorf("want the source limit at the second import, got %v", err)
	}
}

func TestImportWithoutModules(t *testing.T) {
	const src = `let M = import "empty" in M`
	if _, err := grail.Compile(src); !errors.Is(err, grail.ErrType) || !strings.Contains(err.Error(), "grail.WithModules") {
		t.Errorf("want an error that names the option, got %v", err)
	}

	policy := harness.ParsePolicy(t, "output import : String@low")
	p := harness.Compile(t, src, grail.WithPolicy(policy), grail.WithModules(shopModules))
	if diff := cmp.Diff([]string{`import "empty"`}, harness.Trial{}.Run(p).Outputs); diff != "" {
		t.Errorf("a host's own import sends (-want +got):\n%s", diff)
	}
}

// A lockedFS opens nothing, and its errors tell where its files are.
type lockedFS struct{}

func (lockedFS) Open(name string) (fs.File, error) {
	return nil, &fs.PathError{Op: "open", Path: "private/" + name, Err: fs.ErrPermission}
}

func TestUnreadableModuleTellsNothingOfTheHost(t *testing.T) {
	_, err := grail.Compile(`let M = import "a"`, grail.WithModules(lockedFS{}))
	if text := harness.ShownError(err); !strings.Contains(text, "cannot be read") || strings.Contains(text, "private") {
		t.Errorf("want an error without the host's path, got %s", text)
	}
}
