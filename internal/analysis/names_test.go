package analysis

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const groupsPolicy = `withhold Regex, Hex.decode, publish, abs
/// How far it is.
pure Geo.distance : Int -> Int
input Geo.home : {city : String}@low
pure Hex.pretty : String -> String
`

func analyzeWithGroups(t *testing.T, marked string) (*Analysis, Point) {
	t.Helper()
	p, err := ParsePolicy("groups.policy", groupsPolicy)
	if err != nil {
		t.Fatal(err)
	}
	before, after, _ := strings.Cut(marked, cursorMark)
	a, err := Analyze(t.Context(), Script{Name: "script", Text: before + after, Policy: p})
	if err != nil {
		t.Fatal(err)
	}
	return a, a.file.point(len(before))
}

func TestCompleteGroups(t *testing.T) {
	complete := func(script string) []string {
		a, p := analyzeWithGroups(t, script)
		return completionTexts(a.Complete(t.Context(), p))
	}
	for script, want := range map[string]string{
		"Geo.‸": "distance home", "Geo.home.‸": "city", "Hex.‸": "pretty encode", "Regex.‸": "", "let Geo = {a = 1} in Geo.‸": "a",
	} {
		if got := strings.Join(complete(script), " "); got != want {
			t.Errorf("%s offers %q, want %q", script, got, want)
		}
	}
	all := complete("1 + ‸")
	for name, want := range map[string]bool{
		"Geo": true, "Hex": true, "min": true, "user-input": true, "Geo.distance": false, "Regex": false, "publish": false, "abs": false,
	} {
		if got := slices.Contains(all, name); got != want {
			t.Errorf("offering %s is %v, want %v", name, got, want)
		}
	}
}

func TestHoverAndDefinitionInAGroup(t *testing.T) {
	a, p := analyzeWithGroups(t, "List.map Geo.dis‸tance [1]")
	h, _ := a.Hover(t.Context(), p)
	at, _ := a.Definition(t.Context(), p)
	want := []string{"pure Geo.distance : Int -> Int", "How far it is.", "groups.policy 2:5-2:17"}
	if diff := cmp.Diff(want, []string{h.Code, h.HostDoc, showLocation(at)}); diff != "" {
		t.Error(diff)
	}
}
