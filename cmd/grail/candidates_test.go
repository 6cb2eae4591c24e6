package main

// This file chooses the files and the calls that a new release is frozen with. A candidate has an
// empty outcome for each call that is to be made.

import (
	"encoding/binary"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
)

func candidates(t *testing.T) []frozen {
	return slices.Concat(suiteCandidates(t), taskCandidates(t), generatedCandidates(), stateCandidates(), tillCandidates(), layoutCandidates(t))
}

const suites = "internal/suites/scripts/testdata/"

func projectFile(t *testing.T, name string) file {
	return file(testkit.ReadFile(t, testkit.Path(name)))
}

func calls(args ...string) (all []frozenCall) {
	for _, a := range args {
		all = append(all, frozenCall{Args: a})
	}
	return all
}

// candidate returns one that runs a script and checks it.
func candidate(name string, script, policy, data file, flags ...string) frozen {
	return frozen{
		Name: name, Flags: flags, Script: script, Policy: policy, Data: data,
		Want: new(promised), Check: new(checked), Calls: calls("check --strict --policy " + policyName + " " + scriptName),
	}
}

// unsettledMarks matches the marks that depend on wording, on warnings or on checks that may go.
var unsettledMarks = regexp.MustCompile(`// (ERROR|WARN|CHECKS [1-9])`)

// suiteCandidates has the examples and the scripts of the project's own tests.
func suiteCandidates(t *testing.T) (all []frozen) {
	for pattern, setting := range [][2]string{
		{"examples/*.grail", "examples/shop"},
		{suites + "scripts/*.grail", "examples/shop"},
		{suites + "errors.grail", "examples/shop"},
		{suites + "paper.grail", "examples/shop"},
		{suites + "leaks.grail", suites + "leaks"},
		{suites + "formats.grail", suites + "formats"},
	} {
		policy, data := projectFile(t, setting[1]+".policy"), projectFile(t, setting[1]+".json")
		for _, s := range testkit.Scripts(t, testkit.Path(setting[0])) {
			c := candidate(s.File+" "+s.Name, file(s.Source), policy, data, "--input=true")
			if pattern <= 1 {
				c.Calls = append(c.Calls, calls("fmt "+scriptName)...)
			}
			if pattern <= 1 && !unsettledMarks.MatchString(s.Source) {
				c.Calls = append(c.Calls, calls("test")...)
			}
			all = append(all, c)
			if pattern == 0 && !strings.Contains(s.Source, "user-input") {
				c.Flags, c.Calls = []string{"--atomic"}, nil
				all = append(all, asEditorsSave(c)...)
			}
		}
	}
	return all
}

// asEditorsSave returns copies of c whose files have other encodings and line endings.
func asEditorsSave(c frozen) []frozen {
	saved := func(how string, save func(string) string) frozen {
		convert := func(f file) file {
			if f == nil {
				return nil
			}
			return file(save(string(f)))
		}
		other := c
		other.Name += " " + how
		other.Script, other.Policy, other.Data, other.Files = convert(c.Script), convert(c.Policy), convert(c.Data), maps.Clone(c.Files)
		for path, text := range c.Files {
			other.Files[path] = convert(text)
		}
		return other
	}
	return []frozen{
		saved("with a mark and CRLF", func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") }),
		saved("as UTF-16", func(text string) string { return testkit.UTF16(text, binary.LittleEndian) }),
	}
}

var entryDeclaration = regexp.MustCompile(`(?m)^entry (\w+)`)

// taskCandidates has the cookbook and the other scripts that have a policy of their own.
func taskCandidates(t *testing.T) (all []frozen) {
	for _, dir := range []string{"examples/cookbook/", suites + "tasks/"} {
		for _, s := range testkit.Scripts(t, testkit.Path(dir+"*.policy")) {
			task := dir + strings.TrimSuffix(s.File, ".policy")
			c := candidate(filepath.Base(task), projectFile(t, task+".grail"), projectFile(t, task+".policy"), projectFile(t, task+".json"))
			for _, entry := range entryDeclaration.FindAllStringSubmatch(string(c.Policy), -1) {
				called := c
				called.Name, called.Flags, called.Then = c.Name+" "+entry[1], []string{"--entry", entry[1]}, make([]promised, 2)
				all = append(all, called)
			}
			c.Calls = append(c.Calls, calls("fmt "+scriptName, "fmt -l .")...)
			if !unsettledMarks.Match(c.Script) {
				c.Calls = append(c.Calls, calls("test")...)
			}
			if found, _ := filepath.Glob(testkit.Path(task + ".cases")); found != nil {
				cases := projectFile(t, task+".cases")
				c.Files = map[string]file{"script.cases": cases}
				all = append(all, frozen{
					Name: c.Name + " with a wrong case", Script: c.Script, Policy: c.Policy, Data: c.Data, Calls: calls("test", "test --run wrong"),
					Files: map[string]file{"script.cases": slices.Concat(cases, file("\n--- wrong\nRESULT \"never\"\n"))},
				})
			}
			all = append(all, c)
		}
	}
	return all
}

// generatedCandidates has generated programs. Some import a module, and some keep state.
func generatedCandidates() (all []frozen) {
	for seed := range 300 {
		text, withState := gen.Policy().Example(seed), seed%2 == 1
		if withState {
			text += gen.State().Example(seed)
		}
		set, err := policy.Parse(surface.Config{}, text)
		testkit.Check(err)
		p := gen.Files(set).Example(seed)
		if seed >= 70 && p.Module == "" {
			continue // Few programs have a module, so the later seeds are only for those.
		}
		data := gen.World{Public: uint64(seed), Observer: label.High}.JSON(set)
		c := candidate(fmt.Sprint("generated ", seed), file(p.Source), file(text), file(data), "--input=false,true")
		if p.Module != "" {
			c.Files = map[string]file{}
			for path, module := range p.Modules() {
				c.Files[path] = module.Data
			}
		}
		if withState {
			c.Then = make([]promised, 2)
		}
		if withState && seed%4 == 3 && p.Module == "" {
			// The same program becomes the body of an entry.
			c.Script = file("let step _ = let _ = (" + gen.Full(set).Example(seed).Source + ") in ()")
			c.Policy, c.Flags = file(text+"\nentry step : Unit -> Unit"), append(c.Flags, "--entry", "step")
		}
		if seed%10 == 0 {
			c.Calls = append(c.Calls, calls("fmt "+scriptName)...)
		}
		all = append(all, c)
	}
	return all
}

// stateCandidates has a script for each type of state, which changes that in every run.
func stateCandidates() (all []frozen) {
	for _, s := range []struct{ typ, first, next string }{
		{"Int@low", "9007199254740993", "!s + 2"},
		{"Float@low", "0.1", "!s * 3.0"},
		{"Bool@pii", "true", "not !s"},
		{"String@pii", `"é"`, `!s + "\n\"😀"`},
		{"Decimal@low", `"1.50"`, "!s + 0.25d"},
		{"Time@low", `"2024-05-15T10:00:00.5Z"`, "Time.add Duration.day !s"},
		{"Json@low", `{"a": [1, null]}`, "Json.of [!s]"},
		{"(Option Int)@low", "null", "match !s with none -> some 0 | some 1 -> none | some n -> some (n + 1)"},
		{"(List Int@pii)@low", "null", "!s |> List.push (List.length !s)"},
		{"(Map (List Int))@low", "{}", `Map.set (Json.encode !s) [1] !s`},
		{"{n : Int, name : String@pii}@low", `{"n": 1, "name": "a"}`, `let {n, name} = !s in {n = n * 2, name = name + "b"}`},
	} {
		c := candidate("state of "+s.typ, file("s := ("+s.next+"); !s"), file("tags pii\nstate s : "+s.typ), file(`{"s": `+s.first+"}"))
		c.Then = make([]promised, 3)
		all = append(all, c)
	}
	return all
}

// The till is a small project with modules, entries, state, mocks and every mark that sets a run up.
const (
	tillPolicy = `tags pii
type Sale = {sku : String, count : Int, buyer : String@pii}
entry sell : Sale@low -> Decimal
entry close : Unit -> Int
state totals : (Map Decimal)@low
state buyers : (List String@pii)@low
state sales : Int@low
state last : (Option String)@low
effect price : String@low -> Decimal@low
output log : String@low
`
	tillScript = `let Totals = import "lib/totals"
let Text = import "lib/text"
let sell sale =
  let {sku, count, buyer} = sale
  let cost = price sku * Decimal.of_int count in
  Totals.add sku cost; sales := !sales + 1; last := some sku; buyers := !buyers |> List.push buyer;
  log (Text.line sku count);
  Totals.get sku
let close _ = let n = !sales in sales := 0; totals := Map.empty; 100 / n
`
	tillData = `{"sell": {"sku": "tea", "count": 2, "buyer": "Ann"}, "sales": 0,
"price()": [{"args": ["tea"], "result": "4.50"}, {"args": ["urn"], "error": "timed out"}], "price": 1}`
	tillCases = `ENTRY sell

--- one sale
OUT log "2 x TEA"
RESULT 9.00d
LABEL low
STATE sales 1
STATE last some "tea"

--- sales add up
OUT log "2 x TEA"
THEN
WITH {"sell": {"count": 1}} // The other fields stay.
OUT log "1 x TEA"
STATE totals {"tea": 13.50d}
STATE buyers ["Ann", "Ann"]
THEN
ENTRY close
RESULT 50
STATE totals {}

--- a failed run leaves the state as it was
WITH {"sales": 4, "sell": {"sku": "urn"}}
ERROR timed out
THEN
ENTRY close
RESULT 25

--- any other price
WITH pot.json
OUT log "2 x POT"
RESULT 2d

--- data of its own
DATA {
  "sell": {"sku": "cup", "count": 3, "buyer": "Bo"}, "sales": 7,
  "price()": [{"args": ["cup"], "result": 2}]
}
OUT log "3 x CUP"
STATE sales 8
`
)

func tillCandidates() (all []frozen) {
	till := func(name string, changed map[string]file, flags ...string) frozen {
		c := candidate("till "+name, file(tillScript), file(tillPolicy), file(tillData), flags...)
		c.Files = map[string]file{
			"lib/totals.grail": file("let get key = Map.get key !totals ?? 0d\nlet add key amount = totals := Map.set key (get key + amount) !totals\n"),
			"lib/text.grail":   file("let Case = import \"lib/case\"\nlet line sku n = $\"{n} x {Case.loud sku}\"\n"),
			"lib/case.grail":   file("let loud s=String.upper s"),
			"script.cases":     file(tillCases),
			"pot.json":         file(`{"sell": {"sku": "pot"}}`),
		}
		maps.Copy(c.Files, changed)
		return c
	}
	sell := till("sells", nil, "--entry", "sell")
	sell.Calls = calls("test", "test script.cases -v", "test script.grail --run sale", "test --run nothing", "test lib",
		"test --policy script.policy --data script.json --modules .", "fmt -l .", "fmt lib")
	all = asEditorsSave(sell)
	sell.Then = make([]promised, 3)
	sell.Calls = append(sell.Calls, calls("fmt -w -l lib script.grail", "fmt -l .", "fmt "+scriptName, "test")...)
	all = append(all, sell,
		till("closes with no sales", nil, "--entry", "close"),
		till("fails in a module", map[string]file{"lib/case.grail": file("let loud s = s + String.of (1 / 0)")}, "--entry", "sell"),
		till("leaks in a module", map[string]file{"lib/case.grail": file("let loud s = log (String.of !buyers); s")}, "--entry", "sell"),
	)
	for _, wrong := range []string{
		"RESULT 9.00d", // The output is not marked.
		"OUT log \"2 x TEA\"\nRESULT 1d",
		"OUT log \"2 x TEA\"\nLABEL pii",
		"OUT log \"2 x TEA\"\nSTATE sales 2",
		"OUT log \"2 x TEA\"\nTHEN\nOUT log \"2 x TEA\"\nSTATE sales 1",
		"OUT log \"2 x TEA\"\nERROR timed out",
		"WITH {\"sell\": {\"cuont\": 1}}\nOUT log \"2 x TEA\"",
	} {
		c := till(fmt.Sprintf("with the wrong case %q", wrong), map[string]file{"script.cases": file(tillCases + "\n--- wrong\n" + wrong)})
		c.Want, c.Check, c.Calls = nil, nil, calls("test")
		all = append(all, c)
	}
	return append(all, frozen{
		Name: "a folder with one policy",
		Files: map[string]file{
			"rules/shop.policy": file("input x : Int@low"), "rules/shop.json": file(`{"x": 1}`),
			"rules/a.grail": file("x + 1 // RESULT 2"), "rules/b.grail": file("x // RESULT 5"), "rules/b.json": file(`{"x": 5}`),
			"rules/ask.grail": file("[user-input (), user-input ()]"), "rules/ask.cases": file("--- both\nINPUT false,true\nRESULT [false, true]"),
			"rules/many.grail": file("// --- one\nx // RESULT 1\n// --- two\nx*2 // RESULT 2\n"), "rules/.hidden.grail": file("1+1 // RESULT 3"),
			"broken/orphan.cases": file("--- alone\nRESULT 1"), "broken/open.grail": file("(1"),
		},
		Calls: calls("test rules", "test", "test rules/a.grail", "test nowhere", "fmt -l rules", "fmt -l broken", "fmt -l nowhere"),
	})
}

// layoutCandidates has the scripts that the formatter's own tests lay out.
func layoutCandidates(t *testing.T) (all []frozen) {
	for _, s := range testkit.Scripts(t, testkit.Path("internal/format/testdata/layout.grail")) {
		all = append(all, frozen{Name: s.File + " " + s.Name, Script: file(s.Source), Calls: calls("fmt "+scriptName, "fmt -l "+scriptName)})
	}
	return all
}
