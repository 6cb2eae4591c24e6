package cast_test

import (
	"context"
	"errors"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/coercion"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

const star = label.Star

var unit = types.NewBase(types.Unit, low)

// host has one declaration of each kind that the re-check tells apart.
var host = surface.Config{Externals: []surface.External{
	{Name: "secret", Result: boolean(high)},
	{Name: "send", Params: []types.Type{boolean(low)}, Result: unit},
	{Name: "flip", Params: []types.Type{boolean(low)}, Result: boolean(low), Pure: true},
	{Name: "flag", Result: boolean(low), State: true},
	{Name: "ask", Params: []types.Type{boolean(high)}, Result: boolean(star), Effect: label.High},
}}

func insertForHost(t *testing.T, src string) (cast.Term, types.Type) {
	t.Helper()
	tree, err := host.Parse(src)
	if err != nil {
		t.Fatal(err)
	}
	checked, err := host.Check(tree)
	if err != nil {
		t.Fatal(err)
	}
	return cast.Insert(checked)
}

// all returns the subterms of type T, each before its parts.
func all[T cast.Term](term cast.Term) (found []T) {
	if match, ok := term.(T); ok {
		found = append(found, match)
	}
	parts, _ := cast.Parts(term)
	for _, part := range parts {
		found = append(found, all[T](part)...)
	}
	return found
}

// callOf returns the last call of the function with a name.
func callOf(term cast.Term, name string) (call *lib.Call) {
	for _, p := range all[*cast.Prim](term) {
		if p.Call.Func.Name == name {
			call = p.Call
		}
	}
	return call
}

// markInfallible takes the blame label off every cast.
func markInfallible(term cast.Term) {
	for _, c := range all[*cast.Cast](term) {
		c.Coercion = coercion.Between(c.Coercion.Source(), c.Coercion.Target(), label.Infallible)
	}
}

func wantInternal(t *testing.T, err error, rule string) {
	t.Helper()
	var p *source.Problem
	if !errors.As(err, &p) || p.Kind != source.Internal || !strings.Contains(p.Message, "⊢"+rule+" ") {
		t.Errorf("want an internal error from ⊢%s, got %v", rule, err)
	}
}

// TestRecheckAsksMoreThanFigure12 damages compiled terms in ways that Check does not notice.
func TestRecheckAsksMoreThanFigure12(t *testing.T) {
	const unknownPC = "if (true : Bool@*) then "
	for name, c := range map[string]struct {
		src, rule string
		damage    func(cast.Term)
	}{
		"a projection":         {"((secret : Bool@*) : Bool@low)", "infallible", markInfallible},
		"one inside a list":    {"([(secret : Bool@*)] : (List Bool@low)@low)", "infallible", markInfallible},
		"one of a PC":          {"(send : (Bool@low -[*]-> Unit@low)@low)", "infallible", markInfallible},
		"one on writes":        {"(ref true : (Ref Bool@*)@low)", "infallible", markInfallible},
		"one of an if":         {unknownPC + "((if secret then (true : Bool@*) else false) : Bool@low) else true", "infallible", markInfallible},
		"one of a call":        {"let f = fun (b : Bool@*) -> b in (f secret : Bool@low)", "infallible", markInfallible},
		"a new cell's check":   {unknownPC + "(ref true; ())", "ref", func(m cast.Term) { all[*cast.Ref](m)[0].Blame = label.Infallible }},
		"an assignment's":      {unknownPC + "flag := true", "assign", func(m cast.Term) { all[*cast.Assign](m)[0].Blame = label.Infallible }},
		"a host's floor":       {"ask true", "host", func(m cast.Term) { callOf(m, "ask").Floor = label.Low }},
		"an unforced argument": {"send true", "host", func(m cast.Term) { callOf(m, "send").Func.Params[0].Use = lib.Carried }},
		"a pure function":      {"flip secret", "host", func(m cast.Term) { callOf(m, "flip").Func.Params[0].Use = lib.Sent }},
		"a library's floor":    {"not secret", "prim", func(m cast.Term) { callOf(m, "not").Floor = label.Low }},
		"a type variable":      {"List.reverse [secret]", "prim", func(m cast.Term) { callOf(m, "List.reverse").Var = boolean(low) }},
	} {
		t.Run(name, func(t *testing.T) {
			term, typ := insertForHost(t, c.src)
			err := cast.Recheck(term, typ, host)
			if err != nil {
				t.Fatalf("before the damage: %v", err)
			}
			c.damage(term)
			err = cast.Check(term, typ, nil, label.Low.Expr())
			if err != nil {
				t.Errorf("Check notices: %v", err)
			}
			wantInternal(t, cast.Recheck(term, typ, host), c.rule)
		})
	}
}

func TestRecheckHoldsCallsToTheDeclarations(t *testing.T) {
	for name, c := range map[string]struct {
		src    string
		change func(declared []surface.External)
	}{
		"effect":    {"ask true", func(d []surface.External) { d[4].Effect = label.Low }},
		"parameter": {"send true", func(d []surface.External) { d[1].Params = []types.Type{boolean(high)} }},
		"result":    {"flag := true", func(d []surface.External) { d[3].Result = boolean(high) }},
		"purity":    {"flip secret", func(d []surface.External) { d[2].Pure = false }},
		"name":      {"secret", func(d []surface.External) { d[0].Name = "other" }},
	} {
		t.Run(name, func(t *testing.T) {
			term, typ := insertForHost(t, c.src)
			other := surface.Config{Externals: append([]surface.External{}, host.Externals...)}
			c.change(other.Externals)
			wantInternal(t, cast.Recheck(term, typ, other), "host")
			wantInternal(t, cast.Recheck(term, typ, surface.Config{}), "host")
		})
	}
}

func TestRecheckRefusesMalformedTerms(t *testing.T) {
	record := types.NewRecord([]types.Field{{Name: "a", Type: boolean(low)}, {Name: "b", Type: boolean(low)}}, low)
	pair := &cast.Build{Type: record, Items: []cast.Term{yes, yes}, Names: []string{"a", "b"}}
	cell := func(g label.Gradual) types.Type { return types.NewContainer(types.Ref, boolean(g), low) }
	ref := &cast.Ref{Init: yes, Content: boolean(low)}
	for _, c := range []struct {
		rule string
		term cast.Term
		typ  types.Type
	}{
		{"term", nil, unit},
		{"term", yes, types.Type{}},
		{"term", &cast.Blame{}, unit},
		{"field", &cast.Field{Record: pair, Type: record, Name: "c"}, boolean(low)},
		{"build", &cast.Build{Type: record, Items: pair.Items, Names: []string{"a", "a"}}, record},
		{"build", &cast.Build{Type: record, Items: pair.Items[:1], Names: pair.Names}, record},
		{"with", &cast.With{Record: pair, Type: record.At(high), Result: record}, record},
		{"cast", &cast.Cast{Term: ref, Coercion: coercion.Between(cell(low), cell(high), 1)}, cell(high)},
	} {
		wantInternal(t, cast.Recheck(c.term, c.typ, host), c.rule)
	}
}

// letChain returns n lets, each with an if and a cast around the next, and the variable of the last.
func letChain(n int) (cast.Term, *cast.Var) {
	last := &cast.Var{Type: boolean(low)}
	var term cast.Term = &cast.Let{Var: last, Bound: yes, Body: last}
	for range n - 1 {
		v := &cast.Var{Type: boolean(low)}
		branch := &cast.If{Cond: v, Then: v, Else: &cast.Cast{Term: term, Coercion: coercion.ID(v.Type)}, Type: v.Type}
		term = &cast.Let{Var: v, Bound: yes, Body: branch}
	}
	return term, last
}

func TestRecheckClosesScopes(t *testing.T) {
	for n := 1; n < 20; n++ {
		chain, last := letChain(n)
		escaped := &cast.Let{Var: &cast.Var{Type: last.Type}, Bound: chain, Body: last}
		wantInternal(t, cast.Recheck(escaped, last.Type, host), "var")
	}
}

func TestRecheckKeepsToTheLimits(t *testing.T) {
	chain, _ := letChain(50_000)
	recheck := func(ctx context.Context, memory int64) error {
		return cast.Recheck(chain, boolean(low), surface.Config{Context: source.NewMeter(ctx, memory)})
	}
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20)) // An overflow ends the process.
	err := recheck(t.Context(), source.DefaultMemory)
	if err != nil {
		t.Fatal(err)
	}

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for kind, err := range map[source.Kind]error{source.Canceled: recheck(ended, source.DefaultMemory), source.MemoryLimit: recheck(t.Context(), 1<<20)} {
		var p *source.Problem
		if !errors.As(err, &p) || p.Kind != kind {
			t.Errorf("want a problem of kind %d, got %v", kind, err)
		}
	}
}

func TestRecheckingARuleAllocatesNothing(t *testing.T) {
	term, typ := insertForHost(t, `(secret || flip true) && (some 1 ?? 2) + 3 < 4 && ask false`)
	config := host
	config.Context = source.NewMeter(t.Context(), source.DefaultMemory)
	allocations := testing.AllocsPerRun(10, func() { testkit.Check(cast.Recheck(term, typ, config)) })
	if allocations > 0 {
		t.Errorf("it allocates %v times", allocations)
	}
}
