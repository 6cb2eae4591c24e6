package limits

import (
	"fmt"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// stepsOn returns the steps that a script takes with text for its input x.
func stepsOn(t *testing.T, src, text string) int64 {
	t.Helper()
	x := grail.NewInput[string]("x", grail.Low)
	policy, err := grail.NewPolicy(x)
	testkit.Check(err)
	steps, err := harness.Probe.Steps(ctx, grail.Machine{Clearance: grail.High}, harness.Compile(t, src, grail.WithPolicy(policy)), x.Bind(text))
	if err != nil {
		t.Fatalf("%s: %v", src, err)
	}
	return steps
}

func TestMatchingLinesCostsAboutWhatMatchingTheWholeDoes(t *testing.T) {
	for _, words := range []int{10, 60, 250} {
		text := strings.Repeat(strings.Repeat("abc ", words)+"\n", 5000/words)
		for _, call := range []string{
			`String.matches "[a-z]+@"`, `Regex.find "\\d+"`, `Regex.groups "(\\w+)=(\\w+)"`, `Regex.find_all "[a-z]+"`, `Regex.find_all "\\b\\w+ "`,
			`Regex.replace "(\\w)(\\w*)" "$2$1"`, `Regex.replace "\\w+c" ""`, `Regex.split " +"`, `Regex.split " *b *"`,
		} {
			whole, lines := stepsOn(t, fmt.Sprintf("[%s x] == []", call), text), stepsOn(t, fmt.Sprintf("List.map (%s) (String.lines x) == []", call), text)
			if lines > 2*whole {
				t.Errorf("%s takes %d steps on lines of %d words, and %d on the whole", call, lines, words, whole)
			}
		}
	}
}

func TestASearchThatEndsEarlyIsCheapAtAnyLength(t *testing.T) {
	for _, function := range []string{"String.matches", "Regex.find", "Regex.groups"} {
		for _, pattern := range []string{"^ab", "^x", `^\w+ `, "bc", "[a-z]+", `\w+ \w`} {
			src := fmt.Sprintf("List.count (fun _ -> [%s %q x] == []) (List.range 0 10)", function, pattern)
			long := stepsOn(t, src, strings.Repeat("abc ", 20_000))
			for _, words := range []int{70, 250, 1000} {
				if short := stepsOn(t, src, strings.Repeat("abc ", words)); short > 2*long {
					t.Errorf("%s takes %d steps on %d words, and %d on far more", src, short, words, long)
				}
			}
		}
	}
}

// TestReadingPastAMatchIsCharged uses patterns that read to the end of the text for each letter that they match.
func TestReadingPastAMatchIsCharged(t *testing.T) {
	for _, pattern := range []string{"a*b|a", "a(a*b)?", "a(a*b)*", "a+$b|a"} {
		for _, n := range []int{200, 1000} {
			if steps := stepsOn(t, fmt.Sprintf("Regex.find_all %q x == []", pattern), strings.Repeat("a", n)); steps < int64(2*n*n) {
				t.Errorf("%s takes only %d steps on %d letters", pattern, steps, n)
			}
		}
	}
}

func TestAppendingIsLinearBesideOtherLongStrings(t *testing.T) {
	const helpers = `let wrap (t : String) (s : String) = $"<{t}>{s}</{t}>" let turns = List.range 0 %d in `
	for name, src := range map[string]string{
		"nested helpers": `List.fold (fun s _ -> s + wrap "a" (wrap "b" (wrap "c" (wrap "d" (wrap "e" x))))) "" turns`,
		"a template":     `List.fold (fun s i -> $"{s}{i}: {wrap "a" (wrap "b" (wrap "c" (wrap "d" x)))}\n") "" turns`,
		"empty parts":    `List.fold (fun s _ -> let gap = "" in $"{gap}{s}{gap}" + x) "" turns`,
		"a map":          `List.fold (fun m i -> Map.update (String.of (i % 50)) (fun s -> (s ?? "") + x) m) {"": ""} turns`,
		"a record":       `List.fold (fun r _ -> {a = r.a + x, b = r.b + x, c = r.c + x, d = r.d + x, e = r.e + x}) {a = "", b = "", c = "", d = "", e = ""} turns`,
		"secret cells":   `let cells = List.map (fun _ -> ref@high "") (List.range 0 6) in for _ in turns do for c in cells do c := !c + x done done`,
	} {
		steps := func(turns int) int64 {
			return stepsOn(t, fmt.Sprintf(helpers, turns)+"let _ = "+src+" in ()", strings.Repeat("x", 300))
		}
		if few, many := steps(1000), steps(4000); many > 6*few {
			t.Errorf("%s: %d steps, and for four times the turns %d", name, few, many)
		}
	}
}
