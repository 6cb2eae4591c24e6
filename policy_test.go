package grail_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
)

type (
	loop *loop
	node struct {
		Next *node
		Age  int `grail:",label=a"`
	}
	redacting struct{ Card string }
	asOneRow  struct {
		Age int `grail:",label=a"`
	}
)

func (asOneRow) MarshalText() ([]byte, error) { return nil, nil }

func (redacting) MarshalJSON() ([]byte, error) { return []byte(`"…"`), nil }

func input[T any]() grail.Declaration { return grail.NewInput[T]("x", grail.Low) }

func TestDeclarationsThatAreRefused(t *testing.T) {
	effect := func(param, result, effect grail.Label) grail.Declaration {
		return grail.NewEffect[func(int) int]("f", grail.Signature{Params: []grail.Label{param}, Result: result, Effect: effect})
	}
	for want, d := range map[string]grail.Declaration{
		"the label is missing":         grail.NewInput[int]("x", ""),
		`no tag "c"`:                   grail.NewInput[int]("x", "{a, c}"),
		"cannot be labelled *":         grail.NewOutput[int]("x", "*"),
		"only for labelled data enter": grail.NewOutput[[]grail.Labeled[int]]("x", grail.Low),
		"not a name":                   grail.NewInput[int]("if", grail.Low),
		"already declared":             grail.NewInput[int]("publish", grail.Low),
		"already a label called high":  grail.Tags("high"),
		"brings its own label":         grail.NewInput[grail.Labeled[int]]("x", "a"),
		"nil or zero":                  grail.Input[int]{},

		"which contains itself and nothing else":                  input[loop](),
		"so the label a inside it would be lost":                  input[node](),
		"x[].F has the Go type error":                             grail.NewOutput[[]struct{ F error }]("x", grail.Low),
		"keys are not strings or integers":                        input[map[float64]int](),
		"has no field to show: x.F has the Go type func()":        input[struct{ F func() }](),
		"state x is read as Json, but written as {Card : String}": grail.NewState[redacting]("x", grail.Low),
		"no script type can stand for":                            input[complex128](),
		"has no exported fields":                                  input[struct{ n int }](),
		"the labels inside it would be lost":                      input[asOneRow](),
		"but not in this direction":                               grail.NewOutput[asOneRow]("x", grail.Low),
		"two fields called A": grail.NewOutput[struct {
			A int
			B int `grail:"A"`
		}]("x", grail.Low),
		"misplaced or unknown": input[struct {
			A int `grail:"label=a"`
		}](),
		"has an option that": input[struct {
			A int `grail:"n,lable=a"`
		}](),
		"gives the label b as a name": input[struct {
			A int `grail:"b"`
		}](),
		"outside its grail key": input[struct {
			//lint:ignore SA5008 the misplaced option is the mistake under test
			A int `json:"n,label=a"`
		}](),
		"the result of a pure function has only": grail.NewPure[func(int) []receipt]("f"),
		"is malformed": input[struct {
			A int `Grail:"n,label=a"`
		}](),

		"takes data labelled a, which does not flow to its result's label low": effect("a", grail.Low, ""),
		"takes data labelled a, which does not flow to its result's label b":   effect("a", "b", ""),
		"its effect label is a, which does not flow":                           effect(grail.Low, "b", "a"),
		"its effect label is b, which does not flow":                           grail.NewSource[int]("s", "a").WithEffect("b"),
		"takes data labelled {a, b}": grail.NewEffect[func(receipt) int]("f",
			grail.Signature{Params: []grail.Label{"a"}, Result: "a"}),
		"effect f: the label is missing": effect(grail.Low, "", ""),
		"has 0 labels in Params":         grail.NewDeclassifier[func(int) int]("f", grail.Signature{Result: grail.Low}),
		"is not a function with fixed":   grail.NewPure[func(...int) int]("f"),
	} {
		if _, err := grail.NewPolicy(grail.Tags("a", "b"), grail.StandardTypes(), d); !errors.Is(err, grail.ErrSetup) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestSixtyThreeTags(t *testing.T) {
	var tags []string
	for i := range 63 {
		tags = append(tags, fmt.Sprint("t", i))
	}
	p, err := grail.NewPolicy(grail.Tags(tags...))
	check(err)
	all := "{" + strings.Join(tags, ", ") + "}"
	if o := (harness.Trial{Clearance: grail.Label(all)}).Run(harness.Compile(t, "[(1@t62 : Int), 2@high, 3@"+all+"]", grail.WithPolicy(p))); o.Value != "[1, <hidden>, 3]" {
		t.Errorf("got %+v", o)
	}
	if _, err := grail.NewPolicy(grail.Tags(tags...), grail.Tags("more")); !errors.Is(err, grail.ErrSetup) {
		t.Errorf("a 64th tag gave %v", err)
	}
}

func TestPolicyFiles(t *testing.T) {
	type event struct {
		time.Time
		Who grail.Labeled[string] `json:"the who"`
	}
	declared, err := grail.NewPolicy(
		grail.NewInput[map[string]event]("events", "a"), grail.Tags("a", "b"),
		grail.NewSource[*int]("next", "{a, b}").WithEffect("b"),
		grail.NewOutput[receipt]("receipts", grail.Low),
		grail.NewPure[func(context.Context, []int, receipt) (bool, error)]("test"),
		grail.NewEffect[func()]("ping", grail.Signature{Effect: "a"}),
		grail.NewDeclassifier[func(string) int]("hash", grail.Signature{Params: []grail.Label{grail.High}, Result: grail.Low}),
	)
	check(err)
	const want = `tags a, b
input events : (Map {Time : String@a, "the who" : String@*}@a)@a
source next[b] : (Option Int@{a, b})@{a, b}
output receipts : {Detail : String@b, Sum : Int@low}@low
pure test : List Int -> {Detail : String, Sum : Int} -> Bool
effect ping[a] : Unit@low -> Unit@low
declassifier hash : String@high -> Int@low
`
	if diff := cmp.Diff(want, declared.String()); diff != "" {
		t.Error(diff)
	}
	const script = `receipts {Sum = hash (String.of events), Detail = ""}; {n = next, p = ping}`
	p, q := harness.Compile(t, script, grail.WithPolicy(declared)), harness.Compile(t, script, grail.WithPolicy(harness.ParsePolicy(t, want)))
	if p.Type() != q.Type() || !reflect.DeepEqual(p.Uses(), q.Uses()) || !reflect.DeepEqual(p.Checks(), q.Checks()) {
		t.Errorf("under the parsed policy the script has type %s, and not %s", q.Type(), p.Type())
	}
	var uses []string
	for _, u := range p.Uses() {
		uses = append(uses, string(u.Role)+" "+u.Name)
	}
	if want := []string{"input events", "source next", "output receipts", "effect ping", "declassifier hash"}; !cmp.Equal(uses, want) {
		t.Errorf("it uses %q", uses)
	}

	for text, want := range map[string]string{
		"input x : Int":                      "policy:1:11: setup error: the outermost label",
		"input x : List Int@low":             "the outermost label",
		"output o : Int@*":                   "would accept every secret",
		"output o : {a : Int@*}@low":         "would accept every secret",
		"tags pii\ninput x : Int@pi":         "policy:2:15: setup error: the policy has no tag",
		"input x : (Ref Int)@low":            "only data passes",
		"effect f : Int@high -> Int@low":     "could leak",
		"pure f : Int@high -> Int":           "a pure function declares no labels",
		"output o[high] : Int@low":           "has an effect label",
		"input x : Int@low input x : Int@*":  "already declared",
		"inputs x : Int@low":                 "syntax error: expected tags, type, input",
		"effect f : Int@low -[high]-> Unit":  "take no labels",
		"declassifier f : Int@low":           "expected the type of a function",
		"input x : {a : Int, a : Float}@low": "given twice",
	} {
		if _, err := grail.ParsePolicy(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: want %q, got %v", text, want, err)
		}
	}
}

func TestStrict(t *testing.T) {
	harness.Compile(t, "let f[low] (b : Bool@low) = publish b in f true", grail.Strict())
	const f = "let f (b : Bool) = publish b in "
	checks := harness.Compile(t, f+"f true", grail.Strict()).Checks()
	if len(checks) != 2 || !checks[0].Proved || !checks[1].Proved {
		t.Errorf("want two proved checks, got %v", checks)
	}
	_, err := grail.Compile(f+"let secret = user-input () in if secret then f secret else ()", grail.Strict())
	if e := harness.Details(err); !errors.Is(err, grail.ErrType) || e.Span.String() != "1:20-1:29" || len(e.More) != 1 {
		t.Errorf("want the checks of the PC and the argument, got %v", err)
	}
}

type receipt struct {
	Sum    int
	Detail string `grail:",label=b"`
}
