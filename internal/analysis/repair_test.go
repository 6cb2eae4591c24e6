package analysis

import (
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
	"pgregory.net/rapid"
)

// everything has each construct of the language.
const everything = `let T = import "lib/text"
type Pair = {left : List Int@pii, right : Int -[low]-> T.Named}
type Verdict =
  | #pass
  | #"not yet" (#soon | #late Int)@pii
  | #other {why : String, ..@{pii}}
let verdict : Verdict = #"not yet"@low (#late 1)
let bare = match verdict with #other o -> {o without why} | #"not yet" (#soon | #late _) | #pass -> {event without ip, "kind"}
// A comment, with a "quote.
let rec count[low] (n : Int) : Int = if n < 1 then 0 else 1 + count (n - 1)
and other m = count m
let {name, home = place} = customer
let cell = ref@{pii, finance} 0.5 in
for p in staff |> List.filter (fun q -> q.team != "é😀\n") do
  cell := !cell * -2.0;
  log $"{{{p.team}}} {T.slug "x"}"
done;
match {customer with plan = ` + "`a\nb`" + `} with
| {plan = "gold" | "", home = some h} if not false -> [(h.city : String@*)]
| _ -> match place?.city with some c -> [c] | none -> Map.keys {"k": λ (x : Int) → x}
`

// ask makes every request at a point, and returns the ranges of the answers that are in the script.
func ask(t testing.TB, a *Analysis, p Point) (ranges []Range) {
	if h, ok := a.Hover(t.Context(), p); ok {
		ranges = append(ranges, h.Range)
	}
	if l, ok := a.Definition(t.Context(), p); ok && l.File == a.Name {
		ranges = append(ranges, l.Range)
	}
	return append(ranges, a.Complete(t.Context(), p).Range)
}

func isInside(f *File, r Range) bool {
	return f.point(f.offset(r.Start)) == r.Start && f.point(f.offset(r.End)) == r.End && !r.End.Before(r.Start)
}

// TestEveryPrefixIsRepaired types a script from start to end.
func TestEveryPrefixIsRepaired(t *testing.T) {
	if _, problem := parse(t.Context(), everything); problem != nil {
		t.Fatal(problem)
	}
	for end := 0; end < len(everything); end += testkit.Scale(1, 5) {
		d := draft{text: strings.ToValidUTF8(everything[:end+1], "")}
		if d.repair(t.Context()) == nil {
			t.Errorf("this is past repair:\n%s", d.text)
		}
	}
}

func TestEveryRequestWhileTyping(t *testing.T) {
	for end := range everything {
		if testkit.Quick() && end%10 != 0 {
			continue
		}
		a, at := analyze(t, everything[:end]+cursorMark)
		for _, r := range ask(t, a, at) {
			if !isInside(a.file, r) {
				t.Errorf("%v is not in:\n%s", r, a.Text)
			}
		}
	}
}

func TestPropertyDamagedScripts(t *testing.T) {
	runes := []rune(everything)
	junk := rapid.SliceOfN(rapid.SampledFrom(append(strings.Fields("( ) [ ] { } \" $\" ` \\ . ?. @ : = | -> // # #a .. without 😀 1e _ let in fun match"), "\n", "\r", " ", "\x00")), 0, 6)
	rapid.Check(t, func(rt *rapid.T) {
		start := rapid.IntRange(0, len(runes)).Draw(rt, "start")
		end := rapid.IntRange(start, len(runes)).Draw(rt, "end")
		a, cursor := analyze(t, string(runes[:start])+strings.Join(junk.Draw(rt, "junk"), "")+cursorMark+string(runes[end:]))
		ranges := ask(t, a, cursor)
		for range 3 {
			ranges = append(ranges, ask(t, a, Point{rapid.IntRange(-1, 22).Draw(rt, "line"), rapid.IntRange(-1, 90).Draw(rt, "column")})...)
		}
		for _, d := range a.Diagnostics(t.Context()) {
			ranges = append(ranges, d.Range)
		}
		for _, r := range ranges {
			if !isInside(a.file, r) {
				rt.Fatalf("%v is not in:\n%s", r, a.Text)
			}
		}
	})
}
