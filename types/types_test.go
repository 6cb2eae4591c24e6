package types_test

import (
	"testing"

	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

var tags = label.Tags{"a", "b"}

func parse(t *testing.T, written string) types.Type {
	t.Helper()
	config := surface.Config{Tags: tags}
	e, err := config.Parse("fun (x : " + written + ") -> ()")
	if err != nil {
		t.Fatal(err)
	}
	d, err := config.Check(e)
	if err != nil {
		t.Fatal(err)
	}
	return d.Term.Type().Param()
}

// TestFigures8And9 has "" where an operator is undefined.
func TestFigures8And9(t *testing.T) {
	for _, c := range []struct {
		a, b, join, meet, refine string
		subtype                  bool
	}{
		{"Int@a", "Int@b", "Int@{a, b}", "Int@low", "", false},
		{"Int@a", "Int@high", "Int@high", "Int@a", "", true},
		{"Int", "Int@a", "Int", "Int", "Int@a", true},
		{"Int", "Bool", "", "", "", false},
		{"Ref Int", "Ref Int@a", "Ref Int@a", "Ref Int@a", "Ref Int@a", true},
		{"Ref Int@low", "Ref Int@a", "", "", "", false},
		{"List Int@low", "List Int@a", "List Int@a", "List Int@low", "", true},
		{"Int@a -[a]-> Int@low", "Int@low -[low]-> Int@a", "Int@low -[low]-> Int@a", "Int@a -[a]-> Int@low", "", true},
		{"Int -[low]-> Int", "Int -[a]-> Int", "Int -[low]-> Int", "Int -[a]-> Int", "", false},
		{"{x : Int, y : Int}", "{x : Int@a}", "{x : Int}", "{x : Int, y : Int}", "", true},
		{"{x : Int}", "{y : Int}", "{}", "{x : Int, y : Int}", "", false},
		{"{x : Int}", "{x : Bool}", "", "", "", false},
		{"#x Int@a", "#x Int@b | #y", "#x Int@{a, b} | #y", "#x Int@low", "", false},
		{"(#x)@a", "(#x | #y Int)@high", "(#x | #y Int)@high", "(#x)@a", "", true},
		{"#x | #y Int", "#x | #y Int@a", "#x | #y Int", "#x | #y Int", "#x | #y Int@a", true},
		{"#x", "#y", "#x | #y", "", "", false},
		{"#x", "#x Unit", "", "", "", false},
	} {
		a, b := parse(t, c.a), parse(t, c.b)
		if got := types.Subtype(a, b) == nil; got != c.subtype {
			t.Errorf("%s ≲ %s is %v", c.a, c.b, got)
		}
		for _, op := range []struct {
			name, want string
			apply      func(a, b types.Type) (types.Type, bool)
		}{{"join", c.join, types.Join}, {"meet", c.meet, types.Meet}, {"⊔", c.refine, types.Refine}} {
			for _, pair := range [][2]types.Type{{a, b}, {b, a}} {
				if got, ok := op.apply(pair[0], pair[1]); ok != (op.want != "") || ok && !types.Equal(got, parse(t, op.want)) {
					t.Errorf("the %s of %v and %v is not %q", op.name, pair[0], pair[1], op.want)
				}
			}
		}
	}
}
