package theorems

import (
	"context"
	"errors"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
	"pgregory.net/rapid"
)

type visitor struct {
	Name string
	Age  int8
}

type visit struct {
	N, M    int
	X, Y    float64
	S, T    string
	OK      bool
	Limit   *int
	Who     *visitor
	Roles   []string
	Codes   [2]int
	Headers map[string]string
	Quotas  map[string]int
	Extra   map[string]any
	Doc     any
	Size    uint64
	*visitor
}

// A wallet is apart from a visit, so that a rule that does not name it is public.
type wallet struct {
	Count int
	Pin   int    `grail:",label=pii"`
	Card  string `grail:",label=pii"`
	Code  *int   `grail:",label=pii"`
}

var (
	ruleInts   = rapid.SampledFrom([]int{0, 1, 2, -1, 7, math.MaxInt, math.MinInt})
	ruleFloats = rapid.SampledFrom([]float64{0, 0.5, 2, -2, 1e300, math.NaN(), math.Inf(1), math.Copysign(0, -1)})
	ruleTexts  = rapid.SampledFrom([]string{"", "a", "b", "ab", "é\xff", "a", "b", strings.Repeat("ab", 600)})
)

func drawAny(t *rapid.T, depth int) any {
	switch rapid.IntRange(0, 6+4*depth).Draw(t, "kind") {
	case 0:
		return nil
	case 1, 2:
		return ruleTexts.Draw(t, "text")
	case 3:
		return ruleFloats.Draw(t, "float")
	case 4:
		return ruleInts.Draw(t, "int")
	case 5:
		return rapid.Bool().Draw(t, "bool")
	case 6:
		return rapid.SampledFrom([]any{[]any{1}, map[string]int{"a": 2}, visitor{"a", 1}, map[string]any{}, uint8(2)}).Draw(t, "other")
	}
	return map[string]any{"a": drawAny(t, depth-1), "b": drawAny(t, depth-1)}
}

func drawVisit(t *rapid.T) *visit {
	n, s := func() int { return ruleInts.Draw(t, "int") }, func() string { return ruleTexts.Draw(t, "text") }
	v := &visit{
		N: n(), M: n(), X: ruleFloats.Draw(t, "x"), Y: ruleFloats.Draw(t, "y"), S: s(), T: s(), OK: n() > 0, Size: uint64(n()),
		Roles: rapid.SliceOfN(ruleTexts, 0, 3).Draw(t, "roles"), Codes: [2]int{n(), n()}, Doc: drawAny(t, 2),
	}
	if rapid.IntRange(0, 3).Draw(t, "full") > 0 {
		v.Who, v.Headers, v.Quotas = &visitor{s(), 2}, map[string]string{"a": s(), s(): "b"}, map[string]int{"a": n()}
		v.Limit = &v.M
		v.visitor, v.Extra = v.Who, map[string]any{"a": drawAny(t, 1)}
	}
	return v
}

// ruleForms have holes for a Bool, an Int, a Float, a String, a Json, an optional Int or visitor, and a comparison.
// The first forms of each have none.
var ruleForms = map[string][][]string{
	"B": {{"v.OK", "true", "(Option.is_some v.Who)"}, {
		"(I O I)", "(I O 1)", "(F O F)", "(F O 0.5)", "(S == S)", "(S != S)", `(S == "ab")`, `(S != "a")`, "(not B)", "(B && B)", "(B || B)", "(B == B)",
		"(List.length v.Roles O 1)", "(String.starts_with S S)", "(String.ends_with S S)", "(String.contains S S)", `(String.matches "^a+b?$" S)`,
		`(List.contains S ["a", "ab"])`, "(List.contains S v.Roles)", "(List.contains I [1, 7])", "(List.contains I [" + strings.Repeat("7, ", 70) + "1])",
		"(List.contains I v.Codes)", "(List.contains S ([] : List String))",
		"(Map.has S v.Headers)", `(Map.has S {"a": 1})`, "(Map.get S v.Headers == some S)", "(Json.to J ?? false)", "(if B then B else B)", "(Option.is_some P)", "(let _ = I in B)",
	}},
	"I": {{"v.N", "v.M", "2", "v.N", "w.Pin", "w.Count"}, {
		"(I + I)", "(I - I)", "(I * I)", "(I + 1)", "(I * 2)", "(I % 3)", "(- I)", "(List.length v.Roles)", "(List.length [1, 2])", "(String.length S)",
		"(Map.get S v.Quotas ?? 5)", "(Map.get S v.Quotas ?? I)", `(Map.get S {"a": 3, "b": 4} ?? 0)`, "(Json.to J ?? 9)", "(if B then I else I)",
		"(match v.Who with some who -> who.Age | none -> I)", "(let n = I in n + n)", "(I : Int)", "(P ?? 7)", "((if B then (Json.to J : Option Int) else P) ?? 7)", "(let p = P in (p ?? 1) + (p ?? 2))", "(W?.Age ?? 3)", "(I + v.Size)", "(I + v.Age)",
		`(match Map.get S {"a": {n = 1}} with some r -> r.n | none -> 0)`, `((Map.get S {"a": some 3} ?? none) ?? 4)`,
	}},
	"F": {{"v.X", "v.Y", "2.0"}, {"(Json.to J ?? 1.5)", "(if B then F else F)"}},
	"S": {{"v.S", "v.T", `"a"`, `"b"`, "w.Card"}, {
		"(Map.get S v.Headers ?? S)", `(Map.get S {"a": "b"} ?? "")`, `(Json.to J ?? "no")`, "(if B then S else S)",
		"(match v.Who with some who -> who.Name | none -> S)",
	}},
	"J": {{"v.Doc", "v.Doc.a", "v.Doc.a.b"}, {"J.a", "J.b.a", "(Json.get S J)", "(Map.get S v.Extra ?? Json.null)"}},
	"P": {{"v.Limit", "w.Code", "(none : Option Int)"}, {"(Json.to v.Doc.a : (Option Int@low)@low)", "(Map.get S v.Quotas)", "(if B then P else P)", "(let _ = P in P)"}},
	"W": {{"v.Who"}, {"(if B then W else none)"}},
	"O": {{"==", "!=", "<", "<=", ">", ">="}},
}

var ruleHole = regexp.MustCompile(`\b[BIFSJPWO]\b`)

func drawRule(t *rapid.T, sort string, depth int) string {
	forms := ruleForms[sort]
	if depth == 0 || len(forms) == 1 || rapid.IntRange(0, 3).Draw(t, "leaf") == 3 {
		return rapid.SampledFrom(forms[0]).Draw(t, "form")
	}
	return ruleHole.ReplaceAllStringFunc(rapid.SampledFrom(forms[1]).Draw(t, "form"), func(sort string) string { return drawRule(t, sort, depth-1) })
}

// TestPropertyRulesNeedNoRun holds the answers that are given without a run to those of the engine.
func TestPropertyRulesNeedNoRun(t *testing.T) {
	t.Parallel()
	input, entry := grail.NewInput[visit]("v", grail.Low), grail.NewEntry[visit, bool]("allow", grail.Low)
	secrets := grail.NewInput[wallet]("w", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("pii"), grail.StandardTypes(), input, secrets, entry)
	testkit.Check(err)
	show := func(res grail.Result, err error) []any {
		label, _ := res.Label()
		if err != nil {
			return []any{err.Error()}
		}
		return []any{res.String(), res.Type(), label}
	}
	runs, decided := 0, 0
	try := func(t *rapid.T) {
		sort := rapid.SampledFrom([]string{"B", "B", "B", "I", "F"}).Draw(t, "sort")
		src, asEntry := drawRule(t, sort, rapid.IntRange(1, 3).Draw(t, "depth")), sort == "B" && rapid.IntRange(0, 4).Draw(t, "entry") == 4
		if asEntry {
			src = "let allow v = " + src
		}
		p := harness.Compile(t, src, grail.WithPolicy(policy))
		for range 6 {
			m, v := grail.Machine{Clearance: rapid.SampledFrom([]grail.Label{"pii", "", grail.High, grail.Low}).Draw(t, "clearance")}, drawVisit(t)
			w := wallet{v.M, ruleInts.Draw(t, "pin"), ruleTexts.Draw(t, "card"), &v.N}
			bindings := []grail.Binding{input.BindPointer(v), secrets.Bind(w)}
			if asEntry {
				bindings[0] = entry.Call(*v)
			}
			if runs++; harness.Probe.Decides(ctx, m, p, bindings...) {
				decided++
			}
			if diff := cmp.Diff(show(harness.Probe.RunEagerly(ctx, m, p, bindings...)), show(m.Run(ctx, p, bindings...))); diff != "" {
				t.Fatalf("(-engine +rule):\n%s\n%s\n%+.40v", diff, src, *v)
			}
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		for range 4 { // a rule is far smaller than a program
			try(t)
		}
	})
	if decided < runs/2 {
		t.Errorf("only %d of %d were answered without a run", decided, runs)
	}
}

// TestARuleIsRefusedAsARunIs gives a rule each setting that it has to leave to a run.
func TestARuleIsRefusedAsARunIs(t *testing.T) {
	input, entry := grail.NewInput[visit]("v", grail.Low), grail.NewEntry[visit, bool]("allow", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("pii"), input, entry)
	testkit.Check(err)
	p, bound := harness.Compile(t, `String.contains "b" v.S && v.N == 0`, grail.WithPolicy(policy)), input.Bind(visit{S: strings.Repeat("a", 999)})
	if !harness.Probe.Decides(ctx, grail.Machine{}, p, bound) {
		t.Fatal("it is no rule")
	}
	ended, cancel := context.WithCancel(ctx)
	cancel()
	for name, c := range map[string]struct {
		ctx      context.Context
		m        grail.Machine
		bindings []grail.Binding
		want     grail.Kind
	}{
		"an ended context":  {ended, grail.Machine{}, []grail.Binding{bound}, grail.ErrCanceled},
		"no context":        {nil, grail.Machine{}, []grail.Binding{bound}, grail.ErrSetup},
		"few steps":         {ctx, grail.Machine{Limits: grail.Limits{Steps: 9}}, []grail.Binding{bound}, grail.ErrStepLimit},
		"little memory":     {ctx, grail.Machine{Limits: grail.Limits{Memory: 9}}, []grail.Binding{bound}, grail.ErrMemoryLimit},
		"a negative limit":  {ctx, grail.Machine{Limits: grail.Limits{Depth: -1}}, []grail.Binding{bound}, grail.ErrSetup},
		"a wrong clearance": {ctx, grail.Machine{Clearance: "pi"}, []grail.Binding{bound}, grail.ErrSetup},
		"no binding":        {ctx, grail.Machine{}, nil, grail.ErrSetup},
		"a nil pointer":     {ctx, grail.Machine{}, []grail.Binding{input.BindPointer(nil)}, grail.ErrSetup},
		"two bindings":      {ctx, grail.Machine{}, []grail.Binding{bound, bound}, grail.ErrSetup},
		"a missing entry":   {ctx, grail.Machine{}, []grail.Binding{bound, entry.Call(visit{})}, grail.ErrSetup},
	} {
		if _, err := c.m.Run(c.ctx, p, c.bindings...); !errors.Is(err, c.want) {
			t.Errorf("%s gives %v, want %v", name, err, c.want)
		}
	}
}
