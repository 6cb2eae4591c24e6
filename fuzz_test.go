package grail_test

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/surface"
)

func seedScripts(f *testing.F) {
	for _, pattern := range []string{"examples/*.grail", "testdata/*.grail", "testdata/scripts/*.grail"} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			for script := range strings.SplitSeq(readFile(f, path), "\n// --- ") {
				_, src, _ := strings.Cut(markPattern.ReplaceAllString(script, ""), "\n")
				f.Add(src)
			}
		}
	}
}

// FuzzSource reads any bytes as a script. What parses must print and parse back.
func FuzzSource(f *testing.F) {
	seedScripts(f)
	f.Add("\xff\xfe1\x00")
	policy := shop(f).policy
	f.Fuzz(func(t *testing.T, src string) {
		if _, err := grail.Compile(src, grail.WithPolicy(policy)); err != nil {
			wellFormed(t, err, grail.ErrSyntax, grail.ErrType)
		}
		if _, err := (surface.Config{Nesting: 100}).Parse(src); err == nil {
			reparse(t, src)
		}
	})
}

// FuzzRun runs what compiles under small limits, on both evaluators.
func FuzzRun(f *testing.F) {
	seedScripts(f)
	s := shop(f)
	f.Fuzz(func(t *testing.T, src string) {
		p, err := grail.Compile(src, grail.WithPolicy(s.policy), grail.WithCompileLimits(grail.CompileLimits{Source: 4096, Nesting: 30, TypeSize: 200}))
		if err != nil {
			return
		}
		tr := trial{clearance: "pii", bindings: s.bindings, limits: grail.Limits{Steps: 3000, Memory: 1 << 20, Depth: 20}}
		got, _, err := tr.runFully(p)
		if err != nil {
			wellFormed(t, err, grail.ErrBlame, grail.ErrRuntime)
		}
		if errors.Is(err, grail.ErrBlame) && len(p.Checks()) == 0 {
			t.Fatalf("blame without a check: %v", details(err))
		}
		tr.stepper = true
		if want := tr.run(p); !want.limited() && !got.limited() && !cmp.Equal(want, got) {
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
declassifier d : String@a -> Bool@low`

// FuzzPolicy reads any bytes as a policy. What parses must print and parse back.
func FuzzPolicy(f *testing.F) {
	f.Add(everyDeclaration)
	f.Add(readFile(f, "examples/shop.policy"))
	f.Fuzz(func(t *testing.T, text string) {
		p, err := grail.ParsePolicy(text, grail.WithCompileLimits(grail.CompileLimits{Nesting: 100}))
		if err != nil {
			wellFormed(t, err, grail.ErrSyntax, grail.ErrSetup)
		} else if again := parsePolicy(t, p.String()); again.String() != p.String() {
			t.Fatalf("%v\nparses back as\n%v", p, again)
		}
	})
}

// FuzzData reads any bytes as data. What is accepted must be usable.
func FuzzData(f *testing.F) {
	f.Add([]byte(`{"x": {"a b": {"k": 9223372036854775807}, "c": {"label": "a", "value": [1.5e3]}, "u": null, "z": [{}]}, "s": ["\u00e9"]}`))
	f.Add([]byte("\xfe\xff\x00{\x00}"))
	policy := parsePolicy(f, everyDeclaration)
	p := compile(f, "{x = x, s = s ()}", grail.WithPolicy(policy))
	f.Fuzz(func(t *testing.T, data []byte) {
		bindings, err := policy.BindJSON(data)
		if err != nil {
			wellFormed(t, err, grail.ErrData)
		} else if _, _, err := (trial{clearance: grail.High, bindings: bindings}).runFully(p); err != nil {
			wellFormed(t, err, grail.ErrSetup, grail.ErrHook)
		}
	})
}
