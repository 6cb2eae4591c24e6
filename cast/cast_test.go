package cast_test

import (
	"strings"
	"testing"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/coercion"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

func insert(t *testing.T, src string) (cast.Term, types.Type) {
	t.Helper()
	tree, err := surface.Config{}.Parse(src)
	if err != nil {
		t.Fatal(err)
	}
	checked, err := surface.Config{}.Check(tree)
	if err != nil {
		t.Fatal(err)
	}
	return cast.Insert(checked)
}

// TestInsert also checks Theorem 15 on each term: it has the type of its script.
func TestInsert(t *testing.T) {
	testkit.Printouts(t, "testdata/insert.grail", func(t *testing.T, src string) string {
		term, typ := insert(t, src)
		if err := cast.Check(term, typ, nil, label.Low.Expr()); err != nil {
			t.Errorf("%s: %v", src, err)
		}
		return cast.Format(term, nil, 1000) + "\n: " + typ.String()
	})
}

var (
	low, high = label.Low.Gradual(), label.High.Gradual()
	yes       = &cast.Const{Value: types.Constant{Kind: types.Bool, Bool: true}}
)

func boolean(g label.Gradual) types.Type { return types.NewBase(types.Bool, g) }

func TestCheckRefuses(t *testing.T) {
	x := &cast.Var{Name: "x", Type: boolean(low)}
	cell := types.NewContainer(types.Ref, boolean(low), low)
	for rule, c := range map[string]struct {
		term cast.Term
		typ  types.Type
		pc   label.Label
	}{
		"⊢var":   {x, boolean(low), label.Low},                                                                                   // it is not bound
		"⊢const": {yes, boolean(label.Star), label.Low},                                                                          // a value at * needs an injection
		"⊢cast":  {&cast.Cast{Term: yes, Coercion: coercion.Between(boolean(high), boolean(low), 1)}, boolean(low), label.Low},   // nothing casts down
		"⊢if":    {&cast.If{Cond: yes, Then: yes, Else: yes, Type: boolean(low), Label: high}, boolean(low), label.Low},          // the result is stamped
		"⊢ref":   {&cast.Ref{Init: yes, Content: boolean(low)}, cell, label.High},                                                // a low cell under a high PC
		"⊢prot":  {&cast.Prot{PC: label.Low.Expr(), Label: label.High, Body: yes, Type: boolean(low)}, boolean(high), label.Low}, // its PC is not raised
		"⊢addr":  {&cast.Addr{}, cell, label.Low},                                                                                // the heap is empty
	} {
		if err := cast.Check(c.term, c.typ, nil, c.pc.Expr()); err == nil || !strings.Contains(err.Error(), rule+" ") {
			t.Errorf("want a premise of %s to fail, got %v", rule, err)
		}
	}
}

func TestValues(t *testing.T) {
	injected := &cast.Cast{Term: yes, Coercion: coercion.Between(boolean(high), boolean(label.Star), 1)}
	if !cast.IsValue(injected) || cast.Level(injected, boolean(label.Star)) != label.High {
		t.Error("true⟨high!⟩ is a value at level high")
	}
	for _, term := range []cast.Term{
		&cast.Cast{Term: yes, Coercion: coercion.ID(boolean(low))},
		&cast.Cast{Term: injected, Coercion: coercion.Between(boolean(label.Star), boolean(high), 1)},
	} {
		if cast.IsValue(term) {
			t.Errorf("%s can still be reduced", cast.Format(term, nil, 100))
		}
	}
}

func TestSubstStopsAtABinderOfTheSameVariable(t *testing.T) {
	x := &cast.Var{Name: "x", Type: boolean(low)}
	term := &cast.Let{Var: x, Bound: x, Body: x}
	if got := cast.Format(cast.Subst(term, x, yes), nil, 100); got != "let x = true in x" {
		t.Error(got)
	}
	if term.Bound != cast.Term(x) {
		t.Error("the term itself was changed")
	}
}
