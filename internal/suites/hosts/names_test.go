package hosts

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/testkit"
	"pgregory.net/rapid"
)

// underPolicy is outcome for a policy file and a data file.
func underPolicy(policyText, data, src string) string {
	policy, err := grail.ParsePolicy(policyText)
	if err != nil {
		return err.Error()
	}
	modules := fstest.MapFS{"m.grail": {Data: []byte("let far x = Geo.twice x + Geo.rate")}, "r.grail": {Data: []byte("let q s = Regex.quote s")}}
	p, err := grail.Compile(src, grail.WithPolicy(policy), grail.WithModules(modules))
	if err != nil {
		return err.Error()
	}
	bindings, err := policy.BindJSON([]byte(data))
	if err != nil {
		return err.Error()
	}
	res, err := grail.Machine{Clearance: grail.High}.Run(ctx, p, bindings...)
	if err != nil {
		return err.Error()
	}
	own, _ := res.Label()
	return fmt.Sprintf("gives %s at %s", res, own)
}

const groupsPolicy = `tags pii
input Geo.rate : Int@low
input Geo.age : Int@pii
pure Geo.twice : Int -> Int
query Geo.find : Int -> Int@low
effect Geo.save : {a : Int, b : Option Int}@low -> Int@low
output Geo.log : Int@low
source Geo.next : Int@low
declassifier Geo.blur : Int@pii -> Int@low
state Geo.count : Int@low
output Geo.mail : {to : String}@low by to
`

const groupsData = `{"Geo.rate": 3, "Geo.age": 40, "Geo.twice": 8, "Geo.find()": [{"args": [3], "result": 9}],
	"Geo.save": 1, "Geo.next": [5], "Geo.blur": 2, "Geo.count": 6, "String.slug": "slug", "List.fold": 0}`

// TestDottedNamesActAsPlainOnes compares all that comes out with what does if the dots are underscores.
func TestDottedNamesActAsPlainOnes(t *testing.T) {
	plain := strings.NewReplacer("Geo.", "Geo_").Replace
	for src, want := range map[string]string{
		"Geo.rate + Geo.next ()":                                "gives 8 at low",
		"{a = Geo.twice 1, b = Geo.twice Geo.age}.a":            "gives 8 at low",
		"Geo.age |> Geo.twice":                                  "gives 8 at pii",
		"List.map Geo.find [Geo.rate]":                          "gives [9]",
		"List.map Geo.blur [Geo.age]":                           "gives [2]",
		"let f = Geo.twice in f Geo.age; f 1":                   "gives 8",
		"let f x = Geo.twice x + Geo.rate in f Geo.age; f 1":    "gives 11 at low",
		"let rec f n = if n == 0 then Geo.rate else f 0 in f 1": "gives 3",
		"Geo.save {a = 1} + ({a = 2} |> Geo.save)":              "gives 2",
		"Geo.count := !(Geo.count) + 1; !(Geo.count)":           "gives 7",
		"Geo.log Geo.age":                                       "Geo.blur",
		"List.map Geo.log [Geo.age]":                            "`Geo.log`",
		"if Geo.age > 1 then Geo.log 1":                         "`Geo.log`",
		"Geo.find Geo.age":                                      "`Geo.find`",
		"let f x = Geo.find x in f Geo.age":                     "`Geo.find`",
		"if Geo.age > 1 then Geo.mail {to = 1}":                 "`Geo.mail`",
		"Geo.count := Geo.age":                                  "pii",
	} {
		got := underPolicy(groupsPolicy, groupsData, src)
		expect(t, got, want)
		if other := underPolicy(plain(groupsPolicy), plain(groupsData), plain(src)); plain(got) != other {
			t.Errorf("%s\nwith dots: %s\nwithout:   %s", src, got, other)
		}
	}
}

func TestGroups(t *testing.T) {
	run := func(src string) string {
		return underPolicy(groupsPolicy+"pure String.slug : String -> String\npure List.fold : Int -> Int", groupsData, src)
	}
	twice := grail.NewPure[func(int) int]("Geo.twice")
	expect(t,
		outcome("Geo.twice 21", []grail.Declaration{twice}, twice.Bind(func(n int) int { return 2 * n })), "42",
		run(`let M = import "m" in let Geo = 1 in M.far Geo`), "gives 11",
		run("let Geo = {rate = 100} in Geo.rate"), "gives 100",
		run("let Geo = {a = 1} in Geo.rate"), "has no field `rate`",
		run("let f Geo = Geo.twice in f {twice = 4}"), "gives 4",
		run("let f x = Geo.rate in let Geo = {rate = 100} in f 1"), "gives 3",
		run(`String.upper (String.slug "a")`), "SLUG",
		run("{a = List.fold 1, b = List.flatten [[1], [2]]}"), "{a = 0, b = [1, 2]}",
		run("Geo.twise 1"), "the host does not declare `Geo.twise`",
		run("Geo.twise 1"), "did you mean `Geo.twice`?",
		run("let f x = Geo.twise x in 1"), "did you mean `Geo.twice`?",
		run(`String.slugg "a"`), "did you mean `String.slug`?",
		run("Goe.rate"), "did you mean `Geo`?",
		run("!Geo.count"), "`!(Group.name)`",
	)
}

func TestNamesThatAreRefused(t *testing.T) {
	parse := func(text string) string { return underPolicy(text, "{}", "1") }
	expect(t,
		parse("input Geo : Int@low\ninput Geo.x : Int@low"), "policy:2:7",
		parse("input Geo.x : Int@low\ninput Geo : Int@low"), "already a group",
		parse("input Geo.x : Int@low\ninput Geo.x : Int@low"), "already declared",
		parse("input publish.x : Int@low"), "not a group",
		parse("entry Geo.x : Int@low -> Int"), "cannot have a dot",
		parse("input A.b.c : Int@low"), "one dot at most",
		parse("tags a.b"), "not a name",
	)
	for _, name := range []string{"Geo.", ".x", "A.b.c", "Geo. x", "Geo._", "if.x", `Geo."x"`} {
		expect(t, outcome("1", []grail.Declaration{grail.NewInput[int](name, grail.Low)}), "not a name")
	}
}

func TestWithhold(t *testing.T) {
	run := func(src string) string {
		return underPolicy("withhold Regex, String.of, List.length, abs, publish, user-input\npure Regex.find : Int -> Int", `{"Regex.find": 7}`, src)
	}
	for src, name := range map[string]string{
		`Regex.quote "a"`: "Regex.quote", "1 |> String.of": "String.of", `String."of" 1`: "String.of", "abs 1": "abs",
		"publish true": "publish", "user-input ()": "user-input", "let f x = abs x in 1": "abs", "let f x = publish x in 1": "publish",
		"List.flat_map (fun x -> [abs x]) [1]": "abs", "List.flat_map (fun (x : Int) -> [abs x]) [1]": "abs",
		"List.group_by String.of [1]": "String.of", `let R = import "r" in 1`: "Regex.quote",
	} {
		expect(t, run(src), "the host withholds `"+name+"`")
	}
	for _, src := range []string{"List.lenght []", "len []", "[1].length", "publsh true", "abss 1", "List.size []", "String.upper 1"} {
		if _, hint, _ := strings.Cut(run(src), "hint: "); regexp.MustCompile("List.length|String.of|publish|abs").MatchString(hint) {
			t.Errorf("%s has the hint %s", src, hint)
		}
	}
	expect(t,
		run(`$"{1}"`), `gives "1"`,
		run("let abs x = x in let publish = 2 in abs publish"), "gives 2",
		run("Regex.find 1"), "gives 7",
		outcome("Regex.quote", []grail.Declaration{grail.Withhold("Regex")}), "withholds",
		outcome("1", []grail.Declaration{grail.Withhold("Regexp")}), "did you mean `Regex`?",
		outcome("1", []grail.Declaration{grail.Withhold("")}), "cannot withhold",
		underPolicy("withhold abs,\n  String.matchs", "{}", "1"), "policy:2:3",
		underPolicy("withhold publish\noutput publish : Int@low", "{}", "1"), "already declared",
		underPolicy("type T = #a | #b\nwithhold abs", "{}", "abs 1"), "withholds",
		underPolicy("type withhold = Int\ntype T = #a withhold\ninput withhold : T@low", `{"withhold": {"a": 1}}`, "withhold"), "gives #a 1",
	)
}

func TestWithholdingLeavesTheSmallerPolicyAlone(t *testing.T) {
	base, err := grail.NewPolicy(grail.Withhold("min", "max", "publish"), grail.NewInput[int]("n", grail.Low))
	testkit.Check(err)
	larger, err := base.Extend(grail.Declare("withhold abs, min"), grail.Doc("n", "A number."))
	testkit.Check(err)
	expect(t,
		base.String(), "withhold max, min, publish\ninput n",
		larger.String(), "withhold abs, max, min, publish\n/// A number.\ninput n",
	)
}

// TestScriptsNeedOnlyWhatTheyName withholds from each script every function that its text lacks.
func TestScriptsNeedOnlyWhatTheyName(t *testing.T) {
	tried := 0
	for _, script := range testkit.Scripts(t, testkit.Path("internal/suites/scripts/testdata/scripts/*.grail")) {
		if _, err := grail.Compile(script.Source); err != nil {
			continue
		}
		var unnamed []string
		for f := range lib.All() {
			if !strings.Contains(script.Source, f.Name) {
				unnamed = append(unnamed, f.Name)
			}
		}
		policy, err := grail.NewPolicy(grail.Withhold(unnamed...))
		testkit.Check(err)
		tried++
		if _, err := grail.Compile(script.Source, grail.WithPolicy(policy)); err != nil {
			t.Errorf("%s: %v", script.Name, err)
		}
	}
	if tried < 100 {
		t.Errorf("only %d scripts were tried", tried)
	}
}

func TestDocumentationInAFile(t *testing.T) {
	policy, err := grail.ParsePolicy("/// Tags have none.\ntags a\n/// Too far.\n\n//// A rule.\n  ///One\r\n///\n///   two\n" +
		"  input x : Int@low input y : Int@low /// Beside.\ninput z : Int@low\n/// Results have none.\nresult Int")
	testkit.Check(err)
	const want = "tags a\n/// One\n///\n///   two\ninput x : Int@low\ninput y : Int@low\ninput z : Int@low\nresult Int\n"
	if got := policy.String(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	expect(t,
		given(1, grail.Low, "x", grail.Doc("count", "a"), grail.NewInput[int]("counts", grail.Low)), "did you mean `counts`?",
		given(1, grail.Low, "x", grail.Doc("x", "a"), grail.Doc("x", "b")), "already has documentation",
		given(1, grail.Low, "x", grail.Doc("", "a"), grail.Returns[int]()), "does not declare",
	)
}

func TestPropertyDocumentationStaysText(t *testing.T) {
	pieces := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{
		"\n", "\r", "\r\n", " ", "\t", "/", "///", "\x1b[2J", "\u2028", "\u202e", "\ufeff", "\u00a0", "\xff", "\x00", "input y : Int@low",
	}))
	rapid.Check(t, func(t *rapid.T) {
		doc := strings.Join(rapid.SliceOf(pieces).Draw(t, "doc"), "")
		policy, err := grail.NewPolicy(grail.Doc("x", doc), grail.NewInput[int]("x", grail.Low))
		testkit.Check(err)
		text := policy.String()
		for line := range strings.Lines(strings.TrimSuffix(text, "input x : Int@low\n")) {
			line = strings.TrimSuffix(line, "\n")
			if !strings.HasPrefix(line, "///") || source.EscapeLine(line) != line {
				t.Fatalf("the line %q is not a safe comment", line)
			}
		}
		again, err := grail.ParsePolicy(text)
		if err != nil || again.String() != text {
			t.Fatalf("%q reads back as %q, with the error %v", text, again, err)
		}
	})
}
