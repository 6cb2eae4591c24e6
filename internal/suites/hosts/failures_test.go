package hosts

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
)

func stockOf(sku string) (int, error) {
	switch sku {
	case "unknown":
		return 9, fmt.Errorf("GET /stock?key=S3CR3T: %w", grail.Failure("no such item"))
	case "down":
		return 9, errors.New("connection refused")
	case "panic":
		panic(grail.Failure("in a panic"))
	}
	return 5, nil
}

func TestScriptsHandleFailures(t *testing.T) {
	public := grail.Signature{Params: []grail.Label{grail.Low}, Result: grail.Low}
	direct := grail.NewEffect[func(string) (int, error)]("f", public).Recoverable()
	withContext := grail.NewQuery[func(context.Context, string) (int, error)]("f", grail.Signature{Result: grail.Low}).Recoverable()
	reflected := grail.NewPure[func(suit) (int, error)]("f").Recoverable()
	for _, c := range []struct {
		declared grail.Declaration
		code     grail.Binding
	}{
		{direct, direct.Bind(stockOf)},
		{withContext, withContext.Bind(func(_ context.Context, sku string) (int, error) { return stockOf(sku) })},
		{reflected, reflected.Bind(func(sku suit) (int, error) { return stockOf(string(sku)) })},
	} {
		for _, declarations := range [][]grail.Declaration{{c.declared}, {c.declared, maskCards}} {
			expect(t,
				outcome(`[f "tea", f "unknown"]`, declarations, c.code), `[#ok 5, #error "no such item"]`,
				outcome(`f "down"`, declarations, c.code), "failed: connection refused",
				outcome(`f "panic"`, declarations, c.code), "failed: panic: in a panic",
			)
		}
	}
	plain := grail.NewEffect[func(string) (int, error)]("f", public)
	optional := grail.NewPure[func(bool) (int, bool, error)]("f").Recoverable()
	expect(t,
		outcome(`f "unknown"`, []grail.Declaration{plain}, plain.Bind(stockOf)), "the host's code for `f` failed",
		outcome(`f "tea"`, []grail.Declaration{plain.Recoverable()}, plain.Bind(stockOf)), "made from another declaration",
		outcome(`[f true, f false]`, []grail.Declaration{optional}, optional.Bind(func(b bool) (int, bool, error) { return 1, b, nil })), "[#ok (some 1), #ok none]",
		outcome("1", []grail.Declaration{grail.NewPure[func() int]("f").Recoverable()}), "its Go type returns no error",
		outcome("1", []grail.Declaration{grail.NewPure[int]("f").Recoverable()}), "is not a function",
		outcome("1", []grail.Declaration{grail.Func[func() error]{}.Recoverable()}), "nil or zero",
	)
}

func TestCancellationIsNoFailure(t *testing.T) {
	f := grail.NewEffect[func() error]("f", grail.Signature{}).Recoverable()
	ending, cancel := context.WithCancel(ctx)
	defer cancel()
	_, err := grail.Machine{}.Run(ending, harness.Compile(t, "f ()", grail.WithPolicy(policyOf(t, f))), f.Bind(func() error {
		cancel()
		return errors.Join(grail.Failure("gave up"), ending.Err())
	}))
	if !errors.Is(err, grail.ErrCanceled) {
		t.Errorf("got %v, want ErrCanceled", err)
	}
}

func TestLabelsOfFailures(t *testing.T) {
	type letter struct {
		Body string `grail:",label=a"`
	}
	of := func(d grail.Declaration, call string) string {
		return harness.Compile(t, call, grail.WithPolicy(policyOf(t, grail.Tags("a", "b"), d))).Type()
	}
	low := []grail.Label{grail.Low}
	expect(t,
		of(grail.NewEffect[func(letter) error]("f", grail.Signature{Params: low, Effect: "b"}).Recoverable(), `f {Body = ""}`),
		"(#error String@{a, b} | #ok Unit@low)@{a, b}",
		of(grail.NewEffect[func() error]("f", grail.Signature{Result: "a"}).Recoverable(), "f ()"), "(#error String@a | #ok Unit@a)@a",
		of(grail.NewDeclassifier[func(int) (bool, error)]("f", grail.Signature{Params: []grail.Label{"a"}, Result: grail.Low}).Recoverable(), "f 1"),
		"(#error String@a | #ok Bool@low)@a",
		of(grail.NewQuery[func(int) (bool, error)]("f", grail.Signature{Effect: grail.High, Result: "a"}).Recoverable(), "f 1@b"),
		"(#error String@a | #ok Bool@a)@{a, b}",
		of(grail.NewPure[func(int) (bool, error)]("f").Recoverable(), "f 1@b"), "(#error String@low | #ok Bool@low)@b",
	)
}

func TestFailuresInDataFiles(t *testing.T) {
	declared := policyOf(t, colours, grail.NewPure[func(int) (colour, error)]("f").Recoverable())
	const data = `{"f()": [{"args": [1], "error": "late"}, {"args": [2], "result": {"error": "lost"}}], "f": {"ok": "red"}}`
	for _, policy := range []*grail.Policy{declared, harness.ParsePolicy(t, declared.String())} {
		expect(t, withData(t, policy, data, "[f 1, f 2, f 3]", grail.Low), `[#error "late", #error "lost", #ok #red]`)
	}
	expect(t,
		withData(t, declared, `{"f": {"ok": 1}}`, "f 1", grail.Low), "#ok #red",
		withData(t, harness.ParsePolicy(t, "pure f : Int -> (#ok (#red) | #error String | #busy)"), data, "f 1", grail.Low), "failed: late",
	)
}

func TestAFunctionThatReturnsItsArgument(t *testing.T) {
	policy := harness.ParsePolicy(t, `tags pii
declassifier mask : Int@low -> {a : List (Option String), b : Int, c : Map (#x Json | #y), d : {..}}@pii -> {a : List (Option String), c : Map (#x Json | #y | #z), d : {..}}@low
declassifier raise : String@low -> String@pii
pure same : String -> String
pure try_same : String -> (#ok String | #error String)
pure length : String -> Int`)
	echo := func(name, src string) string {
		return withData(t, policy, `{"`+name+`()": "argument"}`, src, grail.Low)
	}
	expect(t,
		echo("mask", `let s : String = "s"@pii in let d = (Json.decode "{\"k\": 1}" : Option {..}) ?? fail "" in
			Json.encode (mask 1 {a = [some s, none], b = 2, c = {"k": #x (Json.of s), "l": #y}, d})`),
		`{\"a\":[\"s\",null],\"c\":{\"k\":{\"x\":\"s\"},\"l\":\"y\"},\"d\":{\"k\":1}}`,
		echo("raise", `raise "a"`), "<hidden>",
		echo("same", `[same "a", same ("b"@pii : String)]`), `["a", <hidden>]`,
		echo("try_same", `try_same "a"`), `#ok "a"`,
		echo("length", "1"), "cannot return its last argument, since String does not fit Int",
		withData(t, policy, `{"same()": "arguments"}`, "1", grail.Low), `is a string other than "argument"`,
	)
}
