package lib

import (
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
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

// TestASearchPaysForWhatItReads holds the charge for a search of a string to what package regexp reads
// through a meter, which looks two characters ahead.
func TestASearchPaysForWhatItReads(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := pieces(5, "a", "b", "é", "a*", "[ab]+", "a+?", "(ab)+", "(a*b)*", "(a|bb)", "(a+|b)", "b?", "a{2,}", "a{1,3}", ".*", "|", "^", "(^a)+", "$", `\b`).Draw(t, "pattern")
		rt := value.NewRuntime()
		p, _ := compilePattern(rt, text, rapid.SampledFrom([]variant{uncaptured, captured, uncaptured + resumed}).Draw(t, "variant"))
		s := pieces(12, "a", "b", "é", " ", "aaaaaaaaaaaaaaa", "abababababababab").Draw(t, "text")
		characters := func(search func()) int {
			before := rt.Steps()
			search()
			return int(rt.Steps()-before) / p.size
		}
		var want, got []int
		read := characters(func() { want = p.FindReaderSubmatchIndex(&meter{rt, s, p.size}) })
		paid := characters(func() { got = p.findNext(rt, s) })
		if !slices.Equal(got, want) || paid < read-2 || paid > read+farOvershoot+6 {
			t.Fatalf("it finds %v for the price of %d characters, and a meter finds %v in %d", got, paid, want, read)
		}
	})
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

// BenchmarkShortSearch times searches of a field or a line, which is what most scripts do.
func BenchmarkShortSearch(b *testing.B) {
	const line = `203.0.113.9 - ann [10/Oct/2024:13:55:36 +0200] "GET /shop/tea?page=2 HTTP/1.1" 200 5120 "Mozilla/5.0 (X11)"`
	for _, c := range []struct{ name, function, pattern, text string }{
		{"address", "String.matches", `^[\w.+-]+@[\w-]+(\.[\w-]+)+$`, "ann.lee@mail.example.com"},
		{"start", "String.matches", `^\d+\.`, line},
		{"literal", "String.matches", `Mozilla/\d`, line},
		{"absent", "String.matches", `(?i)error|fatal`, line},
		{"find", "Regex.find", `\d{3} \d+`, line},
		{"groups", "Regex.groups", `^(\S+) - (\w+) \[(.*?)\] "(\w+) (\S+)`, line},
		{"pair", "Regex.groups", `(\w+)=(\w+)`, line},
		{"words", "Regex.find_all", `[a-z]+`, line},
		{"pairs", "Regex.find_all", `\w+/\w+`, line},
		{"split", "Regex.split", `\s+`, line},
	} {
		b.Run(c.name, func(b *testing.B) {
			rt, f, call := value.NewRuntime(), Lookup(c.function), new(Call)
			pattern, text := rt.String(c.pattern), rt.String(c.text)
			f.prepare(rt, call, c.pattern)
			before := rt.Steps()
			for b.Loop() {
				f.Run(rt, call, Args{X: &pattern, Y: &text})
			}
			b.ReportMetric(float64(rt.Steps()-before)/float64(b.N), "steps/op")
		})
	}
}
