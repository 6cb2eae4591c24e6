package grail_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/grailtest"
)

func TestSetupErrorsComeFirst(t *testing.T) {
	x, twin := grail.NewInput[int]("x", grail.High), grail.NewInput[int]("x", grail.Low)
	policy, err := grail.NewPolicy(x)
	check(err)
	p := compile(t, "publish true; false && user-input (); x", grail.WithPolicy(policy))
	compile(t, "1", grail.Option{})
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
	_, lowTrace := grail.Machine{}.Trace(ctx, compile(t, "1"), func(grail.Step) {})
	if !errors.Is(noProgram, grail.ErrSetup) || !errors.Is(lowTrace, grail.ErrSetup) || published.Values() != nil {
		t.Errorf("got %v and %v, and published %v", noProgram, lowTrace, published.Values())
	}
}

func TestHooksThatMisbehave(t *testing.T) {
	broken := errors.New("the disk is full")
	p := compile(t, "let f (n : Int) = publish true; n in [f 1, 1 + f 2] |> List.map (fun n -> String.of n)")
	healthy := func(t *testing.T) {
		t.Helper()
		if o := (trial{}).run(p); o.Value != `["1", "3"]` {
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
			_, err := grail.Machine{}.Run(ctx, compile(t, "1 / 0"))
			if !errors.Is(err, grail.ErrRuntime) {
				return fmt.Errorf("the inner run gave %v", err)
			}
			return nil
		}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			res, err := grail.Machine{Publish: c.hook}.Run(ctx, p)
			for _, want := range c.want {
				if wellFormed(t, err, grail.ErrHook); !errors.Is(err, want) || details(err).Span.String() != "1:19-1:31" {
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

func TestOnlyRevealReachesAHooksError(t *testing.T) {
	broken := errors.New("SECRET")
	_, err := grail.Machine{UserInput: func(context.Context) (bool, error) { return false, broken }}.Run(ctx, compile(t, "user-input ()"))
	var e *grail.Error
	var kind grail.Kind
	if !errors.As(err, &kind) || kind != grail.ErrHook || errors.Is(err, broken) || errors.As(err, &e) || !errors.Is(err, grail.ErrHook) || !errors.Is(grail.Reveal(fmt.Errorf("%w", err)), broken) {
		t.Errorf("the error is %v, and revealed %v", err, grail.Reveal(err))
	}
	if text := shownError(err) + fmt.Sprintf("%+v %#[1]v", struct{ hidden error }{err}); strings.Contains(text, "SECRET") || strings.Contains(text, "hook") {
		t.Error(text)
	}
}

func TestHostFunctions(t *testing.T) {
	pad := grail.NewPure[func(context.Context, string, int) string]("pad")
	reset := grail.NewEffect[func()]("reset", grail.Signature{})
	adult := grail.NewDeclassifier[func(int) bool]("adult", grail.Signature{Params: []grail.Label{"pii"}, Result: grail.Low})
	lookup := grail.NewEffect[func(int) grail.Labeled[int]]("lookup", grail.Signature{Params: []grail.Label{"pii"}, Result: "*"})
	policy, err := grail.NewPolicy(grail.Tags("pii", "finance"), pad, reset, adult, lookup)
	check(err)
	resets := 0
	s := setting{policy, []grail.Binding{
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
		s.test(t, src)
	}
	if resets != 3 { // once on each evaluator, and once with a census
		t.Errorf("reset ran %d times", resets)
	}
}

func TestAdapters(t *testing.T) {
	next, lines, rows := grail.NewSource[string]("next", grail.Low), grail.NewOutput[string]("line", grail.Low), grail.NewOutput[[]string]("row", grail.Low)
	policy, err := grail.NewPolicy(next, lines, rows)
	check(err)
	p := compile(t, "let s = next () in line s; row [s]; next ()", grail.WithPolicy(policy))
	var w strings.Builder
	queue := make(chan string, 1)
	bindings := []grail.Binding{next.Bind(grail.FromChan(queue)), lines.Bind(grail.ToWriter[string](&w)), rows.Bind(grail.ToWriter[[]string](&w))}

	queue <- "é\nforged\x1b\u009b"
	close(queue)
	_, err = grail.Machine{}.Run(ctx, p, bindings...)
	if want := `é\nforged\x1b\u009b` + "\n" + `["é\nforged\u001b\u009b"]` + "\n"; !errors.Is(err, io.EOF) || w.String() != want {
		t.Errorf("wrote %q, and ended with %v", w.String(), err)
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := grail.FromChan(make(chan int))(cancelled); !errors.Is(err, context.Canceled) {
		t.Errorf("a blocked receive gave %v", err)
	}
}

func TestAtomic(t *testing.T) {
	pin := grail.NewInput[int]("pin", "pii")
	log, audit := grail.NewOutput[int8]("log", grail.Low), grail.NewOutput[int]("audit", "pii")
	poke := grail.NewEffect[func()]("poke", grail.Signature{})
	policy, err := grail.NewPolicy(grail.Tags("pii"), pin, log, audit, poke)
	check(err)
	run := func(src string, atomic bool, secret int) (string, error) {
		var logged grailtest.Recorder[int8]
		audits := 0
		_, err := grail.Machine{Atomic: atomic}.Run(ctx, compile(t, src, grail.WithPolicy(policy)), pin.Bind(secret), log.Bind(logged.Send),
			audit.Bind(func(context.Context, int) error {
				if audits++; audits > 1 {
					t.Error("a channel that had failed was written to again")
				}
				return errors.New("refused")
			}))
		return fmt.Sprint(logged.Values()), err
	}

	const counting = `for i in List.range 0 8 do log i; if i == pin then fail "" done`
	atomicViews := map[string]bool{}
	for secret := range 10 {
		if seen, _ := run(counting, false, secret); secret < 8 && !strings.HasSuffix(seen, fmt.Sprint(secret, "]")) {
			t.Errorf("streamed outputs %s should end with the secret %d", seen, secret)
		}
		seen, err := run(counting, true, secret)
		atomicViews[fmt.Sprint(seen, err)] = true
	}
	if len(atomicViews) != 2 {
		t.Errorf("atomic runs should show only success or failure: %v", atomicViews)
	}

	if seen, err := run("for i in List.range 0 4 do log i; if i >= pin then audit i done", true, 1); seen != "[0 1 2 3]" || !errors.Is(err, grail.ErrHook) {
		t.Errorf("a failed delivery left %s on another channel, and gave %v", seen, err)
	}
	for _, src := range []string{"log 1; log 300", "log 1; ([(pin : Int)] : List Int@low)"} {
		if seen, err := run(src, true, 1); seen != "[]" || err == nil {
			t.Errorf("%s delivered %s, and gave %v", src, seen, err)
		}
	}
	for _, src := range []string{"log 1; if false then poke ()", "log 1; user-input"} {
		if seen, err := run(src, true, 1); seen != "[]" || !errors.Is(err, grail.ErrNotAtomic) {
			t.Errorf("%s delivered %s, and gave %v", src, seen, err)
		}
	}
}

// TestRunsAreIsolated is for the race detector too. Every third run fails deep in
// calls under a secret PC, and the results are read only after all have ended.
func TestRunsAreIsolated(t *testing.T) {
	id, out := grail.NewInput[int]("id", grail.Low), grail.NewOutput[string]("out", grail.Low)
	policy, err := grail.NewPolicy(id, out)
	check(err)
	shared := parsePolicy(t, "input base : {xs : List Int, m : Map Int}@low")
	sharedData := bindJSON(t, shared, `{"base": {"xs": [1], "m": {"b": 1, "a": 2}}}`)
	grow := compile(t, `{xs = List.push 2 base.xs, m = Map.set "c" 3 base.m}`, grail.WithPolicy(shared))
	p := compile(t, `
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
				if o := (trial{bindings: sharedData}).run(grow); o.Value != `{m = {"a": 2, "b": 1, "c": 3}, xs = [1, 2]}` {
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

func TestBacktrace(t *testing.T) {
	_, err := grail.Machine{}.Run(ctx, compile(t, "let rec f (n : Int) : Int = if n == 0 then 1 / n else 1 + f (n - 1) in\nlet g () = 1 + f 1000 in g ()"))
	calls := details(err).Backtrace
	if len(calls) != 20 || calls[0].Function != "f" || calls[0].Span.String() != "1:59-1:68" || calls[19].Function != "g" ||
		!strings.Contains(err.Error(), "982 more calls") {
		t.Errorf("%+v\n%v", calls, err)
	}
}

func TestDataStandsInForFunctions(t *testing.T) {
	s := newSetting(t, "pure rate : String -> Int\neffect ping : Unit -> Unit", `{"rate": 7, "ping": null}`)
	s.test(t, "ping (); rate \"a\" + rate \"b\"@high\n// RESULT 14\n// LABEL high")
}

func TestErrorsSurviveJSON(t *testing.T) {
	_, err := grail.Compile("if user-input () then publish true; x")
	text, _ := json.Marshal(err)
	var back grail.Error
	if bad := json.Unmarshal(text, &back); bad != nil || !cmp.Equal(*details(err), back, cmpopts.IgnoreUnexported(back)) || len(back.More) != 1 {
		t.Errorf("%s reads back as %+v: %v", text, back, bad)
	}
}

func TestAResultAtStarConcealsErrors(t *testing.T) {
	s := newSetting(t, "tags pii\neffect look : Int@pii -> Int@*", `{"look": {"value": 4242, "label": "low"}}`)
	_, _, err := trial{bindings: s.bindings}.runFully(compile(t, "fail (String.of (look 1))", grail.WithPolicy(s.policy)))
	if !errors.Is(err, grail.ErrRuntime) || strings.Contains(err.Error(), "4242") {
		t.Error(err)
	}
}
