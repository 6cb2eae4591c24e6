package coercion_test

import (
	"fmt"
	"testing"

	"github.com/grail-lang/grail/coercion"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

const (
	low  = label.Gradual(label.Low)
	high = label.Gradual(label.High)
	star = label.Star
)

func boolean(g label.Gradual) types.Type { return types.NewBase(types.Bool, g) }

func record(names string, g label.Gradual) types.Type {
	var fields []types.Field
	for _, name := range names {
		fields = append(fields, types.Field{Name: string(name), Type: boolean(g)})
	}
	return types.NewRecord(fields, low)
}

// What flows into a function or a cell is cast the other way from what flows out. A value's
// own label comes last.
func ExampleBetween() {
	for _, typeAt := range []func(label.Gradual) types.Type{
		boolean,
		func(g label.Gradual) types.Type { return types.NewFun(boolean(g), g, boolean(g), low) },
		func(g label.Gradual) types.Type { return types.NewContainer(types.Ref, boolean(g), low) },
		func(g label.Gradual) types.Type { return types.NewContainer(types.List, boolean(g), g) },
	} {
		fmt.Println(coercion.Between(typeAt(low), typeAt(star), 1))
	}
	fmt.Println(coercion.Between(record("ab", star), record("b", high), 1))
	// Output:
	// low!
	// low?p1, (low?p1) → (low!), id(low)
	// Ref (low?p1) (low!), id(low)
	// List (low!), low!
	// {b (high?p1)}, id(low)
}

// Composing only joins the sequences. It is reducing them that finds a secret on its way to
// a public place.
func ExampleCoercion_Compose() {
	for _, from := range []label.Gradual{low, high} {
		c := coercion.Between(boolean(from), boolean(star), 1).Compose(coercion.Between(boolean(star), boolean(low), 2))
		fmt.Println(c, "⟶", c.Label().Normalize())
	}
	// Output:
	// low!; id(*); low?p2 ⟶ id(low)
	// high!; id(*); low?p2 ⟶ ⊥p2
}

func TestComposingGoesPartByPart(t *testing.T) {
	fun := func(g label.Gradual) types.Type { return types.NewFun(boolean(g), low, boolean(g), low) }
	c := coercion.Between(fun(low), fun(star), 1).Compose(coercion.Between(fun(star), fun(high), 2))
	raw := c.Raw().(coercion.Fun)
	// An argument meets the outer cast first, and a result the inner one.
	if in, out := raw.Param.Label().Normalize().String(), raw.Result.Label().Normalize().String(); in != "⊥p1" || out != "low↑high" || !c.WellTyped() {
		t.Errorf("the argument gets %s, and the result %s", in, out)
	}

	c = coercion.Between(record("abc", low), record("bc", star), 1).Compose(coercion.Between(record("bc", star), record("c", low), 2))
	if got := c.String(); got != "{c (low!; id(*); low?p2)}, id(low)" || !c.WellTyped() {
		t.Error(got)
	}
}

func TestVariantsComposeCaseByCase(t *testing.T) {
	variant := func(g label.Gradual, names ...string) types.Type {
		cases := []types.Case{{Name: "none"}}
		for _, name := range names {
			cases = append(cases, types.Case{Name: name, Payload: boolean(g)})
		}
		return types.NewVariant(cases, low)
	}
	// Each type has a new case that comes before the others.
	first, second, third := variant(high, "c"), variant(star, "b", "c"), variant(low, "a", "b", "c")
	c := coercion.Between(first, second, 1).Compose(coercion.Between(second, third, 2))
	if got := c.String(); got != "(#c (high!; id(*); low?p2) | #none), id(low)" || !c.WellTyped() {
		t.Error(got)
	}
	if coercion.Between(second, variant(star, "c"), 1).WellTyped() {
		t.Error("a cast loses a case")
	}
}

func TestIrreducible(t *testing.T) {
	list := types.NewContainer(types.List, boolean(low), low)
	there, back := coercion.Between(boolean(low), boolean(star), 1), coercion.Between(boolean(star), boolean(low), 2)
	for i, c := range []struct {
		coercion.Coercion
		want bool
	}{
		{there, true},
		{coercion.ID(boolean(low)), false}, // it vanishes
		{coercion.ID(list), true},          // it waits on the items
		{there.Compose(back), false},
	} {
		if c.Irreducible() != c.want {
			t.Errorf("case %d, %v: want %v", i, c.Coercion, c.want)
		}
	}
}

func TestWellTyped(t *testing.T) {
	up := coercion.Between(boolean(low), boolean(high), 1)
	if !up.WellTyped() || coercion.Between(boolean(high), boolean(low), 1).WellTyped() || up.Compose(up).WellTyped() {
		t.Error("only the first goes up, with ends that meet")
	}
}
