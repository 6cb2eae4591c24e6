package service

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const (
	policy = "tags pii\ninput age : Int@pii\noutput log : String@low\nentry double : Int@low -> Int\nstate total : Int@low"
	data   = `{"age": 70, "double": 21, "total": 1}`
)

func shop(script string) Workspace { return Workspace{Script: script, Policy: policy, Data: data} }

func TestCheckGivesLabels(t *testing.T) {
	w := shop(`let face = "😀" in let n : Int = age in face`)
	got := map[string]string{}
	for _, l := range Check(w).Labels {
		got[cut(w.Script, l.Range)] = string(l.Label)
	}
	if diff := cmp.Diff(map[string]string{"face": "low", `"😀"`: "low", "n": "*", "age": "pii"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestCheckGivesDocumentation(t *testing.T) {
	w := Workspace{
		Policy: "/// <b>Far</b>\npure Geo.far : Int -> Int\n/// Old.\ninput age : Int@low",
		Script: `"😀"; Geo.far age; let age = {far = 1} in age.far`,
	}
	var got []string
	for _, d := range Check(w).Docs {
		got = append(got, cut(w.Script, d.Range)+": "+d.Text)
	}
	if diff := cmp.Diff([]string{"far: <b>Far</b>", "age: Old."}, got); diff != "" {
		t.Error(diff)
	}
}

func TestCheckGivesThePathOfARefusedFlow(t *testing.T) {
	w := shop(`if age > 64 then log "senior"`)
	r := Check(w)
	if r.Program != nil || len(r.Problems) != 1 {
		t.Fatalf("got %+v", r)
	}
	p := r.Problems[0]
	if p.Flow == nil || p.Flow.From != "pii" || cut(w.Script, p.Place.Range) != `log "senior"` || len(p.Notes) == 0 {
		t.Fatalf("got %+v", p)
	}
	if origin := cut(w.Script, p.Notes[0].Place.Range); !strings.Contains(origin, "age") {
		t.Errorf("the path starts at %q", origin)
	}
}

func TestCheckGivesFixes(t *testing.T) {
	w := shop(`let count = 1 in ("😀"; coumt)`)
	for _, p := range Check(w).Problems {
		if len(p.Fix) == 1 && cut(w.Script, p.Fix[0].Range) == "coumt" && p.Fix[0].Insert == "count" {
			return
		}
	}
	t.Errorf("no fix in %+v", Check(w).Problems)
}

func TestProblemsNameTheirPane(t *testing.T) {
	for pane, w := range map[string]Workspace{
		"script": {Script: "1 +"},
		"policy": {Script: "1", Policy: "input x : Nothing@low"},
		"data":   {Script: "1", Policy: policy, Data: `{"age": "old"}`},
	} {
		for _, found := range [][]Problem{Check(w).Problems, Run(w, nil).Errors} {
			if len(found) != 1 || found[0].Pane != pane || found[0].Place == nil {
				t.Errorf("%s: got %+v", pane, found)
			}
		}
	}
}

func TestCheckDescribesTheProgram(t *testing.T) {
	w := shop("let double n = 2 * n in publish (user-input () : Bool)")
	w.Entry = "gone"
	r := Check(w)
	if diff := cmp.Diff(&Program{Type: "Unit@low", Checks: 1, Entries: []string{"double"}, Asks: true}, r.Program); diff != "" {
		t.Error(diff)
	}
	if slices.Contains(severities(r), "error") {
		t.Errorf("an entry that is gone gave %+v", r.Problems)
	}
}

func severities(r Report) (all []string) {
	for _, p := range r.Problems {
		all = append(all, p.Severity)
	}
	return all
}

func TestCheckGivesWarningsAndThenChecks(t *testing.T) {
	r := Check(Workspace{Script: "publish (user-input () : Bool)"})
	if diff := cmp.Diff([]string{"warning", "check"}, severities(r)); diff != "" {
		t.Error(diff)
	}
}

func TestProblemsAreBounded(t *testing.T) {
	r := Check(Workspace{Script: "fun[low] (b : Bool) -> " + strings.Repeat("publish b;", mostProblems+5)})
	if len(r.Problems) != mostProblems || r.Omitted != 5 {
		t.Errorf("got %d problems, and %d omitted", len(r.Problems), r.Omitted)
	}
}
