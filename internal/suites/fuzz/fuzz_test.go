package fuzz

import (
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/surface"
)

func seedScripts(f *testing.F) {
	for _, pattern := range []string{testkit.Path("examples/*.grail"), "../scripts/testdata/*.grail", "../scripts/testdata/scripts/*.grail"} {
		for _, script := range testkit.Scripts(f, pattern) {
			f.Add(harness.MarkPattern.ReplaceAllString(script.Source, ""))
		}
	}
}

// FuzzSource reads any bytes as a script. What parses must print and parse back.
func FuzzSource(f *testing.F) {
	seedScripts(f)
	f.Add("\xff\xfe1\x00")
	policy := harness.Shop(f).Policy
	f.Fuzz(func(t *testing.T, src string) {
		if _, err := grail.Compile(src, grail.WithPolicy(policy)); err != nil {
			harness.WellFormed(t, err, grail.ErrSyntax, grail.ErrType)
		}
		if _, err := (surface.Config{Nesting: 100}).Parse(src); err == nil {
			harness.Reparse(t, src)
		}
	})
}

// FuzzRun runs what compiles under small limits, on both evaluators.
func FuzzRun(f *testing.F) {
	seedScripts(f)
	s := harness.Shop(f)
	f.Fuzz(func(t *testing.T, src string) {
		p, err := grail.Compile(src, grail.WithPolicy(s.Policy), grail.WithCompileLimits(grail.CompileLimits{Source: 4096, Nesting: 30, TypeSize: 200}))
		if errors.Is(err, grail.ErrInternal) {
			t.Fatal(err)
		}
		if err != nil {
			return
		}
		tr := harness.Trial{Clearance: "pii", Bindings: s.Bindings, Limits: grail.Limits{Steps: 3000, Memory: 1 << 20, Depth: 20}}
		got, _, err := tr.RunFully(p)
		if err != nil {
			harness.WellFormed(t, err, grail.ErrBlame, grail.ErrRuntime)
		}
		if errors.Is(err, grail.ErrBlame) && len(p.Checks()) == 0 {
			t.Fatalf("blame without a check: %v", harness.Details(err))
		}
		tr.Stepper = true
		if want := tr.Run(p); !want.Limited() && !got.Limited() && !cmp.Equal(want, got) {
			t.Fatalf("(-stepper +engine):\n%s", cmp.Diff(want, got))
		}
	})
}

const everyDeclaration = `tags a, b
input x : {"a b" : (Map Int@a)@low, c : Option (List Float)@*, u : Unit}@b
source s[a] : String@{a, b}
output o : (List Bool)@high
pure p : {n : Int} -> List String -> Int
effect e[b] : Int@a -> Unit
declassifier d : String@a -> Bool@low
type T = {at : Option Time, d : List Decimal, j : Json}
state t : T@a
entry n : T@low -> Bool
result {}`

// FuzzPolicy reads any bytes as a policy. What parses must print and parse back.
func FuzzPolicy(f *testing.F) {
	f.Add(everyDeclaration)
	f.Add(testkit.ReadFile(f, testkit.Path("examples/shop.policy")))
	f.Fuzz(func(t *testing.T, text string) {
		p, err := grail.ParsePolicy(text, grail.WithCompileLimits(grail.CompileLimits{Nesting: 100}))
		if err != nil {
			harness.WellFormed(t, err, grail.ErrSyntax, grail.ErrSetup)
		} else if again := harness.ParsePolicy(t, p.String()); again.String() != p.String() {
			t.Fatalf("%v\nparses back as\n%v", p, again)
		}
	})
}

// FuzzData reads any bytes as data. What is accepted must be usable.
func FuzzData(f *testing.F) {
	f.Add([]byte(`{"x": {"a b": {"k": 9223372036854775807}, "c": {"label": "a", "value": [1.5e3]}, "u": null, "z": [{}]}, "s": ["\u00e9"]}`))
	f.Add([]byte(`{"t": {"at": "2024-05-15T10:00:00Z", "d": [1.5, "2"], "j": {"a": [null]}}, "e()": [{"args": [1], "error": ""}]}`))
	f.Add([]byte("\xfe\xff\x00{\x00}"))
	policy := harness.ParsePolicy(f, everyDeclaration)
	p := harness.Compile(f, "e 1; t := !t; {x = x, s = s ()}", grail.WithPolicy(policy))
	f.Fuzz(func(t *testing.T, data []byte) {
		bindings, err := policy.BindJSON(data)
		if err != nil {
			harness.WellFormed(t, err, grail.ErrData)
		} else if _, _, err := (harness.Trial{Clearance: grail.High, Bindings: bindings}).RunFully(p); err != nil {
			harness.WellFormed(t, err, grail.ErrSetup, grail.ErrHook)
		}
	})
}
