package lib

import (
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/internal/value"
	"pgregory.net/rapid"
)

func matchText(rt *runtime, pattern, text string) (found bool, problem *source.Problem) {
	problem = source.Catch(func() {
		p, s := rt.String(pattern), rt.String(text)
		found = matches.Run(rt, new(Call), Args{X: &p, Y: &s}).Bool()
	})
	return found, problem
}

// TestPatternsMeanWhatTheyDoInGo holds the survey's reading of a pattern, and its
// rewriting, to package regexp's.
func TestPatternsMeanWhatTheyDoInGo(t *testing.T) {
	tokens := strings.Fields(`( ( ( ) ) ) (?: (?i) (?i: (?P<n> (?<m> (?P< (? [ [ [^ ] ] [: :] [:alpha:] - \ \Q \E \( \[ \] \d \pL \p{Lu} \p{ \x28 \x{5d} \50
		| | * + ? {2} { ^ $ . a a b A : > é`)
	rapid.Check(t, func(t *rapid.T) {
		pattern := strings.Join(rapid.SliceOfN(rapid.SampledFrom(tokens), 0, 9).Draw(t, "pattern"), "")
		re, err := regexp.Compile(pattern)
		if _, problem := matchText(value.NewRuntime(), pattern, ""); (err != nil) != (problem != nil) {
			t.Fatalf("%s: Go gives %v, and Grail %v", pattern, err, problem)
		}
		if err != nil {
			return
		}
		plain := regexp.MustCompile(surveyPattern(pattern).plain.String())
		if plain.NumSubexp() != 0 {
			t.Fatalf("%s still captures, as %s", pattern, plain)
		}
		behind := regexp.MustCompile("()" + plain.String())
		for _, text := range rapid.SliceOfN(rapid.StringOfN(rapid.RuneFrom([]rune(`aabA()[]?:-1é`)), 0, 4, -1), 8, 8).Draw(t, "texts") {
			if want := re.MatchString(text); plain.MatchString(text) != want || behind.MatchString(text) != want {
				t.Fatalf("%s and %s differ on %q", pattern, plain, text)
			}
		}
	})
}

func TestOrdinaryPatternsAreCheap(t *testing.T) {
	words := make([]string, 5000)
	for i := range words {
		words[i] = fmt.Sprintf("host%d.example", i*7919)
	}
	for _, c := range []struct {
		pattern, text string
		steps         int64
	}{
		{`^(?:[A-Za-zÀ-ÿ]+-?)+$`, "Zoë", 3000},
		{`(?i)^(?:[A-Za-zÀ-ÿ]+-?)+$`, "Zoë", 20_000},
		{`^[\w.+-]+@[\w-]+(\.[\w-]+)+$`, "a@b.c", 5000},
		{`^[\pL\pM' -]+$`, "Zoë", 100_000},
		{strings.Repeat("(a?)", 1400), "aaa", 500_000},
		{"^(" + strings.Join(words, "|") + ")$", words[4000], 15_000_000},
	} {
		rt := value.NewRuntime()
		if found, problem := matchText(rt, c.pattern, c.text); !found || problem != nil || rt.Steps() > c.steps {
			t.Errorf("%.40s gives %v, %v in %d steps; want true in %d", c.pattern, found, problem, rt.Steps(), c.steps)
		}
	}
}

// hardPatterns have an opening, two parts that repeat with something between them, and a
// closing. Package regexp takes far longer on each than on a word of its length.
var hardPatterns = map[string][5]string{
	"letters":          {"", "a"},
	"captures":         {"", "(a?)"},
	"dots":             {"", "."},
	"repeats":          {"", "a{1000}"},
	"words":            {"", "ab|ba|"},
	"classes":          {"", `\pL`},
	"folded classes":   {"(?i)", `\p{Ll}`},
	"one class":        {"[", `\pL\pN\p{Lu}`, "]"},
	"merged classes":   {"", `\pL|\p{Lu}|`, "a"},
	"folded escapes":   {"(?i)", `\w`},
	"folded ranges":    {"(?i)", `[B-\x{1e942}]`},
	"folded letters":   {"(?i)[", `Ā-ӿ`, "]"},
	"unclosed names":   {"[", "[:", "a]"},
	"common prefixes":  {"", ".", "a|", ".", "b"},
	"nested sequences": {"", "(?:", "", ".)"},
	"nested classes":   {"", "(?:", `[\pL\pN]`, ")"},
	"nested choices":   {"", "(?:", "a", "|bc|cd)"},
	"optional letters": {"^", "a?b?", "$"},
}

// hardest returns about the longest member of a family that the default limits allow.
func hardest(parts [5]string) string {
	member := func(n int) string {
		return parts[0] + strings.Repeat(parts[1], n) + parts[2] + strings.Repeat(parts[3], n) + parts[4]
	}
	allowed := func(text string) bool {
		s := surveyPattern(text)
		if s.steps > mostWork {
			return false
		}
		tree, err := syntax.Parse(text, syntax.Perl)
		if err != nil {
			return false
		}
		size, _ := measure(tree)
		return s.steps+instructionCost*size <= mostWork
	}
	n := 1
	for allowed(member(n + 1 + n/3)) {
		n += 1 + n/3
	}
	return member(n)
}

func TestCompilingAPatternIsChargedFor(t *testing.T) {
	for name, parts := range hardPatterns {
		for _, n := range []int{1, 30, 300} {
			text := parts[0] + strings.Repeat(parts[1], n) + parts[2] + strings.Repeat(parts[3], n) + parts[4]
			// With half of what it takes, the run has to be stopped. Package regexp keeps
			// up to 64 KiB for all patterns.
			taken := testkit.Allocated(func() { matchText(value.NewRuntime(), text, "aaa") }) - 64<<10
			rt := new(runtime)
			rt.Start(t.Context(), &value.Limits{Steps: 1 << 60, Memory: max(taken/2, 0)}, nil, nil)
			if _, problem := matchText(rt, text, "aaa"); problem == nil {
				t.Errorf("%d of %s take %d bytes, but fit in half of that", n, name, taken)
			}
		}
	}
}

func TestAPatternThatWouldOutliveItsRunIsRefused(t *testing.T) {
	for _, text := range []string{"(?i)" + strings.Repeat(`[B-\x{1e942}]`, 100), strings.Repeat(".", 20_000) + "a|" + strings.Repeat(".", 20_000)} {
		if _, problem := matchText(value.NewRuntime(), text, ""); problem == nil || problem.Kind != source.StepLimit {
			t.Errorf("%.30s… gives %v", text, problem)
		}
	}
}

// BenchmarkLongestPattern times the longest work that a cancelled run can leave behind.
func BenchmarkLongestPattern(b *testing.B) {
	for name, parts := range hardPatterns {
		b.Run(name, func(b *testing.B) {
			text := "()" + surveyPattern(hardest(parts)).plain.String()
			for b.Loop() {
				regexp.MustCompile(text)
			}
			b.ReportMetric(float64(len(text)), "bytes")
		})
	}
}
