package format

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/surface"
	"pgregory.net/rapid"
)

// checkKept checks that two texts have the same tree, and the same tokens but for the bars
// and commas that are optional.
func checkKept(t testkit.Fataler, before, after string) {
	t.Helper()
	read := func(text string) (tree string, words []string) {
		s, problem := parse(text)
		if problem != nil {
			t.Fatalf("%v:\n%s", problem, text)
		}
		for i := range s.tokens {
			if word := s.spelling(i); word != "|" && word != "," {
				words = append(words, word)
			}
		}
		if s.tree != nil {
			tree = surface.Format(s.tree)
		}
		return tree, words
	}
	wantTree, wantWords := read(before)
	gotTree, gotWords := read(after)
	if diff := cmp.Diff(wantTree, gotTree) + cmp.Diff(strings.Join(wantWords, "\n"), strings.Join(gotWords, "\n")); diff != "" {
		t.Fatalf("formatting changes (-before +after):\n%s\nof:\n%s", diff, before)
	}
}

// scrambled lays the tokens of a script out at random, and returns the comments that it put
// between them. Each has a § in it, which no script has.
func scrambled(t *rapid.T, text string) (out string, comments []string) {
	s, problem := parse(text)
	if problem != nil {
		t.Fatalf("%v:\n%s", problem, text)
	}
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "layout"), 0))
	rarity := rapid.SampledFrom([]int{1, 2, 5, 20, 100}).Draw(t, "rarity of breaks")
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var b strings.Builder
	for i := range s.tokens {
		b.WriteString(pick(" ", " ", "   ", "\t"))
		for n := 0; n < 3 && random.IntN(rarity+n) == 0; n++ {
			if random.IntN(3) == 0 {
				comments = append(comments, fmt.Sprintf("//§%d%s", len(comments), pick("", ` "`, " `", " // in )")))
				b.WriteString(comments[len(comments)-1] + pick("", " \t"))
			}
			b.WriteString(pick("\n", "\n", "\r\n", "\n\n\n") + pick("", " ", "\t", "       "))
		}
		b.WriteString(s.spelling(i))
	}
	return b.String(), comments
}

// checkScrambled formats a random layout of a script, checks the result, and returns it.
func checkScrambled(t *rapid.T, text string) string {
	messy, want := scrambled(t, text)
	tidy := formatted(t, messy)
	checkKept(t, text, tidy)
	var got []string
	for line := range strings.SplitSeq(tidy, "\n") {
		if i := strings.Index(line, "//§"); i >= 0 {
			got = append(got, line[i:])
		}
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("the comments differ (-want +got):\n%s", diff)
	}
	if !strings.Contains(text, "`") { // A string in backquotes may hold any of these.
		for _, flaw := range []string{" \n", "\n\n\n", "\r", "\n\t"} {
			if strings.Contains(tidy, flaw) {
				t.Fatalf("the result has %q:\n%s", flaw, tidy)
			}
		}
	}
	return tidy
}

func TestPropertyGeneratedPrograms(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		declarations := gen.Policy().Draw(t, "policy")
		set, err := policy.Parse(surface.Config{}, declarations)
		if err != nil {
			t.Fatalf("%v", err)
		}
		p := rapid.OneOf(gen.Core(), gen.Files(set), gen.Work()).Draw(t, "program")
		checkKept(t, p.Source, formatted(t, p.Source))
		checkScrambled(t, p.Source)
		checkScrambled(t, p.Module)
	})
}

// TestPropertyWrittenScripts covers the spellings that the generator never uses.
func TestPropertyWrittenScripts(t *testing.T) {
	all := repositoryScripts(t)
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			checkScrambled(t, all[rapid.IntRange(0, len(all)-1).Draw(t, "script")])
		}
	})
}

// TestPropertyEveryConstruct puts breaks and comments everywhere in the scripts that show the style.
func TestPropertyEveryConstruct(t *testing.T) {
	all := testkit.Scripts(t, "testdata/layout.grail")
	rapid.Check(t, func(t *rapid.T) {
		for range 3 {
			checkScrambled(t, all[rapid.IntRange(0, len(all)-1).Draw(t, "script")].Source)
		}
	})
}

// TestPropertyLayoutMisleadsNobody checks that no step that starts a line of a formatted
// script looks to the parser as if it were outside its block.
func TestPropertyLayoutMisleadsNobody(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		declarations := gen.Policy().Draw(t, "policy")
		set, err := policy.Parse(surface.Config{}, declarations)
		host, hostErr := grail.ParsePolicy(declarations)
		if err != nil || hostErr != nil {
			t.Fatalf("%v, %v", err, hostErr)
		}
		p := gen.Files(set).Filter(func(p gen.Program) bool { return p.Honest }).Draw(t, "program")
		messy, _ := scrambled(t, p.Source)
		tidy := formatted(t, messy)
		program, err := grail.Compile(tidy, grail.WithPolicy(host), grail.WithModules(p.Modules()))
		if err != nil {
			t.Fatalf("%v", err)
		}
		lines := strings.Split(tidy, "\n")
		for _, w := range program.Warnings() {
			if w.File != "" || !strings.Contains(w.Message, "looks as if it came after") {
				continue
			}
			if at := w.Span.Start; strings.TrimSpace(lines[at.Line-1][:at.Column-1]) == "" {
				t.Fatalf("%v: %s\n%s", at, w.Message, tidy)
			}
		}
	})
}

func FuzzSource(f *testing.F) {
	for _, s := range testkit.Scripts(f, "testdata/layout.grail") {
		f.Add(s.Source)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, err := Source("script", text)
		if _, unparsed := err.(*ParseError); !unparsed {
			formatted(t, text)
		}
	})
}
