package limits

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestDeepNesting(t *testing.T) {
	for _, c := range [][3]string{
		{"(", "1", ")"}, {"[", "1", "]"}, {"{a = ", "1", "}"}, {"{", "{a = 1}", " with a = 2}"}, {"(", "1", " : Int)"},
		{"- ", "x", ""}, {"not ", "true", ""}, {"some (", "1", ")"}, {"ref (", "1", ")"}, {"abs (", "1", ")"},
		{"1 + (", "1", ")"}, {"fun (x : Int) -> ", "1", ""}, {"if true then ", "()", ""}, {"if ", "true", " then true else false"},
		{"let x = ", "1", " in x"}, {"match some 1 with none -> 0 | some x -> ", "x", ""},
		{"for x in xs do ", "()", " done"}, {"ref () := ", "()", ""}, {"if false then 1 else let x = 1 in ", "x", ""},
	} {
		nest := func(n int) string {
			return "let x = 1 in let xs = [1] in " + strings.Repeat(c[0], n) + c[1] + strings.Repeat(c[2], n)
		}
		mustRun(t, nest(490), grail.Limits{})
		_, err := grail.Compile(nest(50_000))
		wantLimit(t, err, grail.ErrNestingLimit)
	}
	for _, c := range [][3]string{
		{"(", "Int", ")"}, {"List ", "Int", ""}, {"{a : ", "Int", "}"}, {"Int -> ", "Int", ""}, {"(", "Int", " -> Int)"}, {"Ref (", "Int", ")"},
	} {
		nest := func(n int) string { return strings.Repeat(c[0], n) + c[1] + strings.Repeat(c[2], n) }
		mustRun(t, "let f (x : "+nest(990)+") = (x : "+nest(990)+") in 1", grail.Limits{})
		_, err := grail.Compile("(1 : " + nest(50_000) + ")")
		wantLimit(t, err, grail.ErrNestingLimit)
		_, err = grail.ParsePolicy("input x : " + nest(50_000))
		wantLimit(t, err, grail.ErrNestingLimit)
	}
	for _, src := range []string{
		strings.Repeat("!", 50_000) + "x", "x" + strings.Repeat(".a", 50_000), "fun " + strings.Repeat("x ", 50_000) + "-> 1",
		"let x = 1 in " + strings.Repeat("let x = [x] in ", 2000) + "1", "1" + strings.Repeat(" |> fun x -> x", 50_000),
	} {
		_, err := grail.Compile(src)
		wantLimit(t, err, grail.ErrNestingLimit)
	}
	_, err := harness.ParsePolicy(t, "").BindJSON([]byte(`{"x": ` + strings.Repeat("[", 50_000)))
	wantLimit(t, err, grail.ErrNestingLimit)
}

func TestLongFlatPrograms(t *testing.T) {
	n := 5000
	if testkit.Thorough() {
		n = 100_000
	}
	many := func(s string) string { return strings.Repeat(s, n) }
	var arms, distinct, sum strings.Builder
	for i := range n {
		fmt.Fprintf(&arms, "if x == %d then %[1]d else ", i+1)
		fmt.Fprintf(&distinct, "let v%d = x + 1 in ", i)
		fmt.Fprintf(&sum, "v%d + ", i)
	}
	last := fmt.Sprint(n)
	for name, c := range map[string][2]string{
		"lets":                {"let x = 0 in " + many("let x = x + 1 in ") + "x", last},
		"lets in a function":  {"let f (x : Int) = " + many("let x = x + 1 in ") + "x in f 0", last},
		"captured variables":  {"let f (x : Int) = " + distinct.String() + "fun () -> " + sum.String() + "0 in f 0 ()", last},
		"functions":           {"let f (x : Int) = x in " + many("let f (x : Int) = f (x + 1) in ") + "f 0", last},
		"statements":          {"let r = ref 0 in " + many("r := !r + 1; ") + "!r", last},
		"aliases":             {"type T = Int in " + many("type T = T in ") + "(1 : T)", "1"},
		"else ifs":            {"let x = " + last + " in " + arms.String() + "0", last},
		"else ifs at *":       {"let x : Int = " + last + "@high in " + arms.String() + "0", last},
		"else ifs in a tail":  {"let f (x : Int) : Int@low = " + arms.String() + "0 in f " + last, last},
		"operands":            {"0" + many(" + 1"), last},
		"text operands":       {`String.length (""` + many(` + "a"`) + ")", last},
		"ands":                {"(true : Bool)" + many(" && true"), "true"},
		"pipes":               {"let inc (x : Int) = x + 1 in 0" + many(" |> inc"), last},
		"ascriptions":         {"(1" + many(" : Int : Int@high") + ")", "1"},
		"list items":          {"List.sum [" + many("1, ") + "]", last},
		"records in a list":   {"List.length [" + many("{a = 1, b = (2 : Int)}, ") + "]", last},
		"comments and blanks": {many("// x\n\n") + "1", "1"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if got := mustRun(t, c[0], grail.Limits{}); got != c[1] {
				t.Errorf("got %s, want %s", got, c[1])
			}
			harness.Reparse(t, c[0])
		})
	}
}

func TestBrokenSource(t *testing.T) {
	s := harness.Shop(t)
	sources := strings.Fields(`+ - * / % == != < <= > >= && || |> := ; : . , ! @ ( ) [ ] { } -> " "\ ' \ let fun if match for type rec not ref 1. .5 1e 0x1 010 1__0 1a`)
	sources = append(sources, "", " \n", "// only a comment", "\ufeff", "let x = x in x", "let rec x = x in x", "type T = T in 1", "_", "List", "\xff")
	for _, src := range sources {
		_, err := grail.Compile(src)
		if harness.WellFormed(t, err, grail.ErrSyntax, grail.ErrType); harness.Details(err).Span.Start.Line == 0 {
			t.Errorf("the error for %q has no position: %v", src, err)
		}
	}
	whole := testkit.ReadFile(t, testkit.Path("examples/payroll.grail")) + testkit.ReadFile(t, testkit.Path("examples/fraud.grail")) + `λ[{pii}] (名 : (Int -[⋆]-> Ref Int)@low) → "é\u00e9"`
	for _, text := range []string{whole, testkit.UTF16(whole, binary.LittleEndian)} {
		for i := range len(text) {
			if _, err := grail.Compile(text[:i], grail.WithPolicy(s.Policy)); err != nil {
				harness.WellFormed(t, err, grail.ErrSyntax, grail.ErrType)
			}
		}
	}
	policy, data := testkit.ReadFile(t, testkit.Path("examples/shop.policy")), strings.TrimSpace(testkit.ReadFile(t, testkit.Path("examples/shop.json")))
	for i := range len(policy) {
		if _, err := grail.ParsePolicy(policy[:i]); err != nil {
			harness.WellFormed(t, err, grail.ErrSyntax, grail.ErrSetup)
		}
	}
	for i := range len(data) {
		_, err := s.Policy.BindJSON([]byte(data[:i]))
		harness.WellFormed(t, err, grail.ErrData)
	}
}

func TestTypesThatDouble(t *testing.T) {
	for _, c := range [][2]string{
		{"let x = 1 in ", "let x = {a = x, b = x} in "},
		{"type T = Int in ", "type T = T -> T in "},
		{"type T = Int in ", "type T = Ref {a : T, b : T} in "},
		{`type T = {` + strings.Repeat("a", 100_000) + ` : Int} in `, "type T = {a : T, b : T} in "},
	} {
		_, err := grail.Compile(c[0] + strings.Repeat(c[1], 100) + "1")
		wantLimit(t, err, grail.ErrTypeLimit)
	}

	large := "type A = Int in type B = Int@low in " + strings.Repeat("type A = {a : A, b : A} in type B = {a : B, b : B} in ", 11)
	mustRun(t, large+"let f (x : A) : B = x in 1", grail.Limits{})
	_, err := grail.Compile(large + "let f (x : A) : Int = x in 1")
	if harness.WellFormed(t, err, grail.ErrType); len(err.Error()) > 1000 {
		t.Errorf("the message has %d bytes", len(err.Error()))
	}
	for _, use := range []string{"(x : B); ", "(if true then x else y); ", "x == y; "} {
		_, err = grail.Compile(large + "let f (x : A) (y : B) = " + strings.Repeat(use, 50_000) + "1 in 1")
		wantLimit(t, err, grail.ErrTypeLimit)
	}

	// Cells are invariant, which must not mean checking each level twice.
	cells := func(l string) string { return strings.Repeat("Ref ", 200) + "Int" + l }
	mustRun(t, fmt.Sprintf("let f (x : %s) : %s = x in 1", cells(""), cells("@low")), grail.Limits{})
	_, err = grail.Compile(fmt.Sprintf("let f (x : %s) : %s = x in 1", cells("@low"), cells("@high")))
	harness.WellFormed(t, err, grail.ErrType)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const policy = "// für alle\ntags privé\ninput größe : {名前 : String@privé}@low\noutput log : String@low\n"
	const data = "{\n  \"größe\": {\"名前\": \"é😀\"}\n}\n"
	const script = "// é😀\nlog \"é😀\";\nlet 😀 = 1\n"
	const leak = "// é😀\nlog \"é😀\";\nlet ü = \"😀\" in log (größe.名前 : String)\n"
	crlf := func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") }
	for name, save := range map[string]func(string) string{
		"plain":            func(s string) string { return s },
		"mark":             func(s string) string { return "\ufeff" + s },
		"CRLF":             crlf,
		"CR":               func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
		"tabs":             func(s string) string { return strings.ReplaceAll(s, " ", "\t") },
		"no final newline": strings.TrimSpace,
		"UTF-16LE":         func(s string) string { return testkit.UTF16(crlf(s), binary.LittleEndian) },
		"UTF-16BE":         func(s string) string { return testkit.UTF16(s, binary.BigEndian) },
	} {
		t.Run(name, func(t *testing.T) {
			s := harness.NewSetting(t, save(policy), save(data))
			p := harness.Compile(t, save(leak), grail.WithPolicy(s.Policy))
			want := harness.Outcome{Outputs: []string{`log "é😀"`}, Kind: grail.ErrBlame, Span: "3:16-3:39", Failure: "{false privé low}"}
			if diff := cmp.Diff(want, harness.Trial{Bindings: s.Bindings}.Run(p)); diff != "" {
				t.Error(diff)
			}
			if got := (harness.Trial{Clearance: "privé", Bindings: s.Bindings}).Run(harness.Compile(t, "größe.名前", grail.WithPolicy(s.Policy))); got.Value != `"é😀"` {
				t.Errorf("the data reads as %s", got.Value)
			}
			if _, err := grail.Compile(save(script)); harness.Details(err).Span.String() != "3:5-3:6" {
				t.Errorf("the position is off: %v", err)
			}
		})
	}

	p := harness.ParsePolicy(t, policy)
	for cause, save := range map[string]func(string) string{
		"Windows-1252":       func(s string) string { return strings.NewReplacer("é", "\xe9", "ü", "\xfc").Replace(s) },
		"no byte-order mark": func(s string) string { return testkit.UTF16(s, binary.LittleEndian)[2:] },
		"UTF-32":             func(string) string { return "\xff\xfe\x00\x001\x00\x00\x00" },
		"not valid UTF-16":   func(s string) string { return testkit.UTF16(s, binary.BigEndian) + "\xd8" },
		"non-breaking space": func(s string) string { return strings.ReplaceAll(s, " ", "\u00a0") },
		"curly quote":        func(s string) string { return strings.NewReplacer(`"`, "“", "名前", "“名前”").Replace(s) },
	} {
		_, inScript := grail.Compile(save(leak))
		_, inPolicy := grail.ParsePolicy(save(policy))
		_, inData := p.BindJSON([]byte(save(data)))
		for _, err := range []error{inScript, inPolicy, inData} {
			if err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("want an error that says %q, got %v", cause, err)
			}
		}
	}
}
