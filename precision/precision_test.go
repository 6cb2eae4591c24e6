package precision_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/eval"
	"github.com/grail-lang/grail/precision"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

func parse(t *testing.T, src string) surface.Expr {
	t.Helper()
	e, err := surface.Config{}.Parse(src)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestTerm(t *testing.T) {
	for _, c := range []struct {
		less, more string
		want       bool
	}{
		{"(1 : Int)", "(1 : Int@high)", true},
		{"(1 : Int@high)", "(1 : Int)", false},
		{"(1 : Int@low)", "(1 : Int@high)", false},
		{"(1 : Int@{a, b})", "(1 : Int@{b, low, a})", true},
		{"fun[*] (x : Ref Bool) -> x", "fun[low] (x : (Ref Bool@low)@high) -> x", true},
		{"(#a 1 : #a Int | #b)", "(#a 1 : (#a Int@high | #b)@low)", true},
		{"(#a 1 : #a Int)", "(#a 1 : #a Int | #b)", false},
		{"({} : {..})", "({} : {..@high})", true},
		{"({} : {..@high})", "({} : {..})", false},
		{"1", "1@high", false},
		{"(1 : Int)", "(2 : Int)", false},
	} {
		if got := precision.Term(parse(t, c.less), parse(t, c.more)); got != c.want {
			t.Errorf("%s ⊑ %s is %v", c.less, c.more, got)
		}
	}
}

func TestLesser(t *testing.T) {
	var got []string
	for e := range precision.Lesser(parse(t, "fun[low] (x : Int@high) -> 1@high")) {
		got = append(got, surface.Format(e))
	}
	want := []string{
		"fun[low] (x : Int@high) -> 1@high", "fun[*] (x : Int@high) -> 1@high",
		"fun[low] (x : Int@*) -> 1@high", "fun[*] (x : Int@*) -> 1@high",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

// finish takes a program through the packages of the paper's layers.
func finish(t *testing.T, src string) (*eval.Machine, types.Type) {
	t.Helper()
	derivation, err := surface.Config{}.Check(parse(t, src))
	if err != nil {
		t.Fatal(err)
	}
	term, typ := cast.Insert(derivation)
	m := &eval.Machine{Term: term}
	for !m.Done() {
		if _, err := m.Step(); err != nil {
			t.Fatal(err)
		}
	}
	return m, typ
}

func TestValueAndHeap(t *testing.T) {
	for _, c := range []struct {
		less, more  string
		value, heap bool
	}{
		{"(true : Bool@* : Bool@*)", "(true : Bool@high : Bool@*)", true, true}, // Example 4
		{"(true : Bool@high : Bool@*)", "(true : Bool@*)", false, true},
		{"(true : Bool)", "false", false, true},
		{"(ref true : Ref Bool)", "ref true", true, true},
		{"ref false", "ref true", true, false},
		{"(ref@high true : Ref Bool)", "ref true", false, false},
		{"1", "ref true; 1", true, false},
	} {
		less, a := finish(t, c.less)
		more, b := finish(t, c.more)
		if value, heap := precision.Value(less.Term, more.Term, a, b), precision.Heap(&less.Heap, &more.Heap); value != c.value || heap != c.heap {
			t.Errorf("%s ⊑ %s is %v for values and %v for heaps", c.less, c.more, value, heap)
		}
	}
}
