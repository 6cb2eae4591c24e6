package grail_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/grailtest"
	"github.com/grail-lang/grail/internal/harness"
)

func TestSetupErrorsComeFirst(t *testing.T) {
	x, twin := grail.NewInput[int]("x", grail.High), grail.NewInput[int]("x", grail.Low)
	policy, err := grail.NewPolicy(x)
	check(err)
	p := harness.Compile(t, "publish true; false && user-input (); x", grail.WithPolicy(policy))
	harness.Compile(t, "1", grail.Option{})
	var published grailtest.Recorder[bool]
	ask := func(context.Context) (bool, error) { return true, nil }
	for want, c := range map[string]struct {
		m        grail.Machine
		bindings []grail.Binding
	}{
		"no UserInput hook":   {grail.Machine{}, []grail.Binding{x.Bind(1)}},
		"nothing is bound":    {grail.Machine{UserInput: ask}, []grail.Binding{x.BindPointer(nil), {}}},
		"another declaration": {grail.Machine{UserInput: ask}, []grail.Binding{twin.Bind(1)}},
		"bound twice":         {grail.Machine{UserInput: ask}, []grail.Binding{x.Bind(1), x.Bind(2)}},
		"Clearance is wrong":  {grail.Machine{UserInput: ask, Clearance: "hihg"}, []grail.Binding{x.Bind(1)}},
		"it cannot be *":      {grail.Machine{UserInput: ask, Clearance: "*"}, []grail.Binding{x.Bind(1)}},
	} {
		c.m.Publish = published.Send
		if _, err := c.m.Run(ctx, p, c.bindings...); !errors.Is(err, grail.ErrSetup) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	_, noProgram := grail.Machine{}.Run(ctx, nil)
	_, lowTrace := grail.Machine{}.Trace(ctx, harness.Compile(t, "1"), func(grail.Step) {})
	if !errors.Is(noProgram, grail.ErrSetup) || !errors.Is(lowTrace, grail.ErrSetup) || published.Values() != nil {
		t.Errorf("got %v and %v, and published %v", noProgram, lowTrace, published.Values())
	}
}

func TestHooksThatMisbehave(t *testing.T) {
	broken := errors.New("the disk is full")
	p := harness.Compile(t, "let f (n : Int) = publish true; n in [f 1, 1 + f 2] |> List.map (fun n -> String.of n)")
	healthy := func(t *testing.T) {
		t.Helper()
		if o := (harness.Trial{}).Run(p); o.Value != `["1", "3"]` {
			t.Errorf("a later run gave %+v", o)
		}
	}
	cancelled, cancel := context.WithCancel(ctx)
	defer cancel()
	for name, c := range map[string]struct {
		hook func(context.Context, bool) error
		want []error
	}{
		"fails":                {func(context.Context, bool) error { return broken }, []error{grail.ErrHook, broken}},
		"panics with an error": {func(context.Context, bool) error { panic(broken) }, []error{grail.ErrHook, broken}},
		"panics":               {func(context.Context, bool) error { panic("\x1b[2J") }, []error{grail.ErrHook}},
		"runs a script": {func(ctx context.Context, _ bool) error {
			healthy(t)
			_, err := grail.Machine{}.Run(ctx, harness.Compile(t, "1 / 0"))
			if !errors.Is(err, grail.ErrRuntime) {
				return fmt.Errorf("the inner run gave %v", err)
			}
			return nil
		}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			res, err := grail.Machine{Publish: c.hook}.Run(ctx, p)
			for _, want := range c.want {
				if harness.WellFormed(t, err, grail.ErrHook); !errors.Is(err, want) || harness.Details(err).Span.String() != "1:19-1:31" {
					t.Errorf("want %v at the call, got %v", want, err)
				}
			}
			if c.want == nil && res.String() != `["1", "3"]` {
				t.Error(res, err)
			}
			healthy(t)
		})
	}

	t.Run("blocks until cancelled", func(t *testing.T) {
		outputs := make(chan bool)
		go func() {
			<-outputs // and not the second
			cancel()
		}()
		_, err := grail.Machine{Publish: grail.ToChan(outputs)}.Run(cancelled, p)
		if !errors.Is(err, context.Canceled) || !errors.Is(err, grail.ErrCanceled) {
			t.Error(err)
		}
		healthy(t)
	})
	t.Run("ends its goroutine", func(t *testing.T) {
		var wg sync.WaitGroup
		wg.Go(func() {
			_, err := grail.Machine{Publish: func(context.Context, bool) error { runtime.Goexit(); return nil }}.Run(ctx, p)
			t.Errorf("Run returned %v", err)
		})
		wg.Wait()
		healthy(t)
	})
}

func TestHostFunctions(t *testing.T) {
	pad := grail.NewPure[func(context.Context, string, int) string]("pad")
	reset := grail.NewEffect[func()]("reset", grail.Signature{})
	adult := grail.NewDeclassifier[func(int) bool]("adult", grail.Signature{Params: []grail.Label{"pii"}, Result: grail.Low})
	lookup := grail.NewEffect[func(int) grail.Labeled[int]]("lookup", grail.Signature{Params: []grail.Label{"pii"}, Result: "*"})
	policy, err := grail.NewPolicy(grail.Tags("pii", "finance"), pad, reset, adult, lookup)
	check(err)
	resets := 0
	s := harness.Setting{Policy: policy, Bindings: []grail.Binding{
		pad.Bind(func(_ context.Context, s string, n int) string { return fmt.Sprintf("%*s", n, s) }),
		reset.Bind(func() { resets++ }),
		adult.Bind(func(age int) bool { return age >= 18 }),
		lookup.Bind(func(n int) grail.Labeled[int] { return grail.Labeled[int]{Value: n, Label: "finance"} }),
	}}
	for _, src := range []string{
		"if true@finance then pad \"a\" 3@pii else \"\"\n// RESULT \"  a\"\n// LABEL {pii, finance}",
		"List.map (pad \"a\") [1, 2]\n// TYPE (List String@low)@low",
		"publish (adult 30@pii)\n// OUT publish true",
		"adult (30@finance : Int) // ERROR blame: explicit flow from finance to pii",
		"if (true@pii : Bool) then adult 1 else true // ERROR blame: implicit flow",
		"if (true@pii : Bool) then reset () // ERROR blame: implicit flow",
		"lookup 1\n// TYPE Int@*\n// LABEL {pii, finance}",
		"reset ()\n// RESULT ()",
	} {
		s.Test(t, src)
	}
	if resets != 3 { // once on each evaluator, and once with a census
		t.Errorf("reset ran %d times", resets)
	}
}

// TestRunsAreIsolated is for the race detector too. Every third run fails deep in
// calls under a secret PC, and the results are read only after all have ended.
func TestRunsAreIsolated(t *testing.T) {
	id, out := grail.NewInput[int]("id", grail.Low), grail.NewOutput[string]("out", grail.Low)
	policy, err := grail.NewPolicy(id, out)
	check(err)
	shared := harness.ParsePolicy(t, "input base : {xs : List Int, m : Map Int}@low")
	sharedData := harness.BindJSON(t, shared, `{"base": {"xs": [1], "m": {"b": 1, "a": 2}}}`)
	grow := harness.Compile(t, `{xs = List.push 2 base.xs, m = Map.set "c" 3 base.m}`, grail.WithPolicy(shared))
	p := harness.Compile(t, `
		let seen = ref ([] : List Int) in
		let rec down (n : Int) : Int = if n > 0 then 1 + down (n - 1) else if (id % 3 == 0@high : Bool) then 1 / 0 else 0 in
		for i in List.range 0 3 do seen := List.push (id + i) !seen done;
		down 50;
		out (String.of id);
		{seen = (!seen : List Int@low), names = Map.set ("n" + String.of id) (String.matches "^1" (String.of id)) Map.empty}`, grail.WithPolicy(policy))

	const goroutines, each = 100, 6
	results := make([]grail.Result, goroutines*each)
	var wg sync.WaitGroup
	for g := range goroutines {
		wg.Go(func() {
			for n := g * each; n < (g+1)*each; n++ {
				var sent grailtest.Recorder[string]
				var err error
				results[n], err = grail.Machine{Atomic: n%2 == 0}.Run(ctx, p, id.Bind(n), out.Bind(sent.Send))
				if failed := errors.Is(err, grail.ErrRuntime); failed != (n%3 == 0) || !failed && !cmp.Equal(sent.Values(), []string{fmt.Sprint(n)}) {
					t.Errorf("run %d sent %v, and gave %v", n, sent.Values(), err)
				}
				if o := (harness.Trial{Bindings: sharedData}).Run(grow); o.Value != `{m = {"a": 2, "b": 1, "c": 3}, xs = [1, 2]}` {
					t.Errorf("shared data became %+v", o)
				}
			}
		})
	}
	wg.Wait()
	for range 4 {
		wg.Go(func() {
			for n, res := range results {
				want := fmt.Sprintf(`{names = {"n%d": %v}, seen = [%[1]d, %[3]d, %d]}`, n, fmt.Sprint(n)[0] == '1', n+1, n+2)
				if n%3 != 0 && res.String() != want {
					t.Errorf("run %d gave %v", n, res)
				}
			}
		})
	}
	wg.Wait()
}

func TestDataStandsInForFunctions(t *testing.T) {
	s := harness.NewSetting(t, "pure rate : String -> Int\neffect ping : Unit -> Unit", `{"rate": 7, "ping": null}`)
	s.Test(t, "ping (); rate \"a\" + rate \"b\"@high\n// RESULT 14\n// LABEL high")
}
