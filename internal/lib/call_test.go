package lib

import (
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

var (
	tags = label.Tags{"a", "b"}
	a, b = label.Tag(0).Gradual(), label.Tag(1).Gradual()
)

// TestTheLabelOfAResultFollowsFromWhatIsLookedAt types calls on a list whose structure is
// at a, and whose items are at b.
func TestTheLabelOfAResultFollowsFromWhatIsLookedAt(t *testing.T) {
	xs := listOf(tInt.At(b)).At(a)
	for _, c := range []struct {
		name string
		args []types.Type
		want string
	}{
		{"List.length", []types.Type{xs}, "Int@a"},                                // its structure
		{"List.sum", []types.Type{xs}, "Int@{a, b}"},                              // all of it
		{"List.get", []types.Type{tInt, xs}, "(Option Int@b)@a"},                  // the item is only carried
		{"List.push", []types.Type{tInt.At(a), xs}, "(List Int@{a, b})@a"},        // A is the join
		{"List.contains", []types.Type{tInt.At(label.Star), xs}, "Bool@*"},        // a * anywhere
		{"List.take", []types.Type{tInt.At(b), listOf(tInt)}, "(List Int@low)@b"}, // the count shapes it
	} {
		if call, misfit := Lookup(c.name).Instantiate(c.args); misfit != nil || call.Result.Format(tags) != c.want {
			t.Errorf("%s gives %v, %v; want %s", c.name, call.Result.Format(tags), misfit, c.want)
		}
	}
}

func TestMisfits(t *testing.T) {
	for want, args := range map[Why][]types.Type{
		WrongShape: {tInt, tInt},
		NoJoin:     {tInt, listOf(tString)},
		Forbidden:  {types.NewContainer(types.Ref, tInt, low), listOf(tA)},
		Ambiguous:  {tA, listOf(tA)},
	} {
		if _, misfit := Lookup("List.contains").Instantiate(args); misfit == nil || misfit.Why != want {
			t.Errorf("%v: got %+v, want reason %d", args, misfit, want)
		}
	}
}

func TestApplyJoinsTheLabelsOfWhatItForces(t *testing.T) {
	rt := value.NewRuntime()
	xs := rt.ListOf([]value.Value{{N: 1}, {N: 2, L: b.Floor()}})
	xs.L = a.Floor()
	for name, want := range map[string]value.Value{"List.length": {N: 2, L: a.Floor()}, "List.sum": {N: 3, L: a.Join(b).Floor()}} {
		call, _ := Lookup(name).Instantiate([]types.Type{listOf(tInt.At(label.Star)).At(label.Star)})
		if got := call.Apply(rt, []value.Value{xs}); got != want {
			t.Errorf("%s gives %+v, want %+v", name, got, want)
		}
	}
}

// TestText calls functions whose arguments are all strings, at their edges.
func TestText(t *testing.T) {
	for call, want := range map[string]string{
		"String.split||é😀":         `["é", "😀"]`,
		"String.split|,|,a,":       `["", "a", ""]`,
		"String.split|,|":          `[""]`,
		"String.replace||-|ab":     `"-a-b-"`,
		"String.replace|aa|b|aaa":  `"ba"`,
		"String.trim|\u3000a b\n":  `"a b"`,
		"String.length|é\xff":      `2`,
		"String.matches|(|":        "bad pattern: missing closing ): `(`",
		"Int.parse|+7":             `some 7`,
		"Int.parse|1_000":          `none`,
		"Float.parse|1e400":        `none`,
		"Float.parse|NaN":          `none`,
		"Json.encode|<\x00\u2028>": `"\"<\\u0000\\u2028>\""`,
	} {
		parts, rt := strings.Split(call, "|"), value.NewRuntime()
		var args []value.Value
		var given []types.Type
		for _, s := range parts[1:] {
			args, given = append(args, rt.String(s)), append(given, tString)
		}
		c, _ := Lookup(parts[0]).Instantiate(given)
		var got string
		if problem := source.Catch(func() { got = rt.Print(c.Apply(rt, args), c.Result, value.Script).Text() }); problem != nil {
			got = problem.Message
		}
		if got != want {
			t.Errorf("%q gives %s, want %s", call, got, want)
		}
	}
}

func TestEveryFunctionIsDocumented(t *testing.T) {
	for f := range All() {
		if f.Doc == "" || f.Cost == "" || (f.Run != nil) != (f.Loop != nil) == (f.Written != nil) {
			t.Errorf("%s needs a Doc, a Cost, and one of Run, Loop and Written", f.Name)
		}
		if definition := "\nlet " + strings.Replace(f.Usage(), ".", "_", 1) + " ="; strings.Contains(Source, definition) != (f.Written != nil) {
			t.Errorf("library.grail and the entry for %s disagree on whether it has%s", f.Name, definition)
		}
	}
}
