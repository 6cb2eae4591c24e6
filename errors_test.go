package grail_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
)

func TestOnlyRevealReachesAHooksError(t *testing.T) {
	broken := errors.New("SECRET")
	_, err := grail.Machine{UserInput: func(context.Context) (bool, error) { return false, broken }}.Run(ctx, harness.Compile(t, "user-input ()"))
	var e *grail.Error
	var kind grail.Kind
	if !errors.As(err, &kind) || kind != grail.ErrHook || errors.Is(err, broken) || errors.As(err, &e) || !errors.Is(err, grail.ErrHook) || !errors.Is(grail.Reveal(fmt.Errorf("%w", err)), broken) {
		t.Errorf("the error is %v, and revealed %v", err, grail.Reveal(err))
	}
	if text := harness.ShownError(err) + fmt.Sprintf("%+v %#[1]v", struct{ hidden error }{err}); strings.Contains(text, "SECRET") || strings.Contains(text, "hook") {
		t.Error(text)
	}
}

func TestRevealOpensOneRunsError(t *testing.T) {
	inner := harness.Compile(t, `if user-input () then fail "inner"`)
	yes := grail.Machine{UserInput: func(context.Context) (bool, error) { return true, nil }}
	_, err := grail.Machine{Publish: func(ctx context.Context, _ bool) error {
		_, err := yes.Run(ctx, inner)
		return err
	}}.Run(ctx, harness.Compile(t, "publish true"))
	if got := grail.Reveal(fmt.Errorf("%w", err)); !errors.Is(got, grail.ErrHook) || strings.Contains(got.Error(), "inner") {
		t.Errorf("the outer error became: %v", got)
	}
	if got := grail.Reveal(errors.Unwrap(err)); !strings.Contains(got.Error(), "inner") {
		t.Errorf("the inner error became: %v", got)
	}
}

func TestAResultAtStarConcealsErrors(t *testing.T) {
	s := harness.NewSetting(t, "tags pii\neffect look : Int@pii -> Int@*", `{"look": {"value": 4242, "label": "low"}}`)
	_, _, err := harness.Trial{Bindings: s.Bindings}.RunFully(harness.Compile(t, "fail (String.of (look 1))", grail.WithPolicy(s.Policy)))
	if !errors.Is(err, grail.ErrRuntime) || strings.Contains(err.Error(), "4242") {
		t.Error(err)
	}
}

func TestErrLimitMatchesTheKindsOfLimit(t *testing.T) {
	if !errors.Is(grail.ErrStepLimit, grail.ErrLimit) || errors.Is(grail.ErrBlame, grail.ErrLimit) || errors.Is(grail.ErrLimit, grail.ErrStepLimit) {
		t.Error("it does not, or it matches more")
	}
}

func TestTheCauseOfAContext(t *testing.T) {
	reason := errors.New("out of budget")
	for _, secret := range []string{"", "user-input (); "} {
		for _, hook := range []bool{true, false} {
			run, cancel := context.WithCancelCause(ctx)
			m := grail.Machine{UserInput: func(context.Context) (bool, error) { return true, nil }}
			m.Publish = func(ctx context.Context, _ bool) error {
				if cancel(reason); hook { // as package http does
					return fmt.Errorf("get: %w", context.Cause(ctx))
				}
				return nil
			}
			_, err := m.Run(run, harness.Compile(t, secret+"publish true"))
			if !errors.Is(err, grail.ErrCanceled) || !errors.Is(err, context.Canceled) || errors.Is(err, reason) != (secret == "") || !errors.Is(grail.Reveal(err), reason) {
				t.Errorf("%q, %v: %v", secret, hook, grail.Reveal(err))
			}
		}
	}
}

// TestADeadlineEndsABusyRun matters under WebAssembly, where no timer fires unless the
// run gives way. The step limit is minutes away.
func TestADeadlineEndsABusyRun(t *testing.T) {
	short, cancel := context.WithTimeout(ctx, time.Millisecond)
	defer cancel()
	m := grail.Machine{Limits: grail.Limits{Steps: 20_000_000_000}}
	if _, err := m.Run(short, harness.Compile(t, "let rec f (n : Int) : Int = f n in f 1")); !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
}

func TestRunErrorsHavePositions(t *testing.T) {
	for want, got := range map[string]string{
		"script:2:21: runtime error": either(public(0, "1;\n List.map (fun n -> 1 / n) [x]")),
		"script:2:6: data error":     either(public(uint64(math.MaxUint64), "1;\n 1 + x")),
	} {
		if !strings.HasPrefix(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	// Wherever a limit strikes, there is a place to show.
	p := harness.Compile(t, "let c = ref 0 in let f (n : Int) = fun () -> n in "+strings.Repeat("c := !c + 1; ", 40)+`f !c (); {a = [some 1]}`)
	for n := range int64(700) {
		for _, limits := range []grail.Limits{{Steps: n + 1}, {Memory: n + 1}} {
			if _, err := (grail.Machine{Limits: limits}).Run(ctx, p); err != nil && harness.Details(err).Span.Start.Line == 0 {
				t.Fatalf("under %+v: %v", limits, err)
			}
		}
	}
}

func TestBacktrace(t *testing.T) {
	_, err := grail.Machine{}.Run(ctx, harness.Compile(t, "let rec f (n : Int) : Int = if n == 0 then 1 / n else 1 + f (n - 1) in\nlet g () = 1 + f 1000 in g ()"))
	calls := harness.Details(err).Backtrace
	if len(calls) != 20 || calls[0].Function != "f" || calls[0].Span.String() != "1:59-1:68" || calls[19].Function != "g" ||
		!strings.Contains(err.Error(), "982 more calls") {
		t.Errorf("%+v\n%v", calls, err)
	}
}

func TestErrorsSurviveJSON(t *testing.T) {
	_, err := grail.Compile("if user-input () then publish true; x")
	text, _ := json.Marshal(err)
	var back grail.Error
	if bad := json.Unmarshal(text, &back); bad != nil || !cmp.Equal(*harness.Details(err), back, cmpopts.IgnoreUnexported(back)) || len(back.More) != 1 {
		t.Errorf("%s reads back as %+v: %v", text, back, bad)
	}
}

func TestAnErrorFromJSONPrintsAllButItsSource(t *testing.T) {
	modules := grail.WithModules(moduleFiles(map[string]string{"m": "let ratio (n : Int) = 1 + 1 / n  let tell b = publish b"}))
	quoted := regexp.MustCompile(`\n +\d* \| .*`)
	for _, src := range []string{
		"publish (user-input ()); x", "1 +", `let M = import "m" in M.tell (user-input ())`, `let M = import "m" in 1 + M.ratio 0`, strings.Repeat("x; ", 30) + "1",
	} {
		p, err := grail.Compile(src, modules)
		if err == nil {
			_, err = grail.Machine{}.Run(ctx, p)
		}
		text, _ := json.Marshal(err)
		var back grail.Error
		if bad := json.Unmarshal(text, &back); bad != nil || back.Error() != quoted.ReplaceAllString(err.Error(), "") {
			t.Errorf("%v\nreads back as\n%v\n%v", err, &back, bad)
		}
	}
	forged := &grail.Error{File: "\x1b", Message: "\x1b", Hint: "\x1b", Notes: []grail.Note{{Message: "\x1b"}}, More: []*grail.Error{nil}}
	if strings.Contains(forged.Error(), "\x1b") {
		t.Errorf("%q is not safe for a terminal", forged.Error())
	}
}

func TestAListOfErrorsSaysIfItIsCut(t *testing.T) {
	for _, line := range []string{"publish (user-input ());\n", "x;\n", "publish (user-input () : Bool);\n"} { // The last fails only in strict mode.
		for _, n := range []int{9, 10, 11, 200} {
			_, err := grail.Compile(strings.Repeat(line, n)+"1", grail.Strict())
			more := harness.Details(err).More
			last := more[len(more)-1]
			if 1+len(more) != min(n, 11) || last.Span.Start.Line != min(n, 11) || strings.HasPrefix(last.Message, "too many errors") != (n > 10) {
				t.Errorf("%d of %q give %d errors, which end with: %v", n, line, 1+len(more), last)
			}
		}
	}
}

func TestStrictSaysWhichLabelMayReachACheck(t *testing.T) {
	policy, err := grail.ParsePolicy("tags pii\ninput name : String@pii\noutput log : String@low\noutput care : String@pii")
	if err != nil {
		t.Fatal(err)
	}
	for src, wants := range map[string][]string{
		`let note (t : String) = log t in note name`:                                {"it may be pii, but at most low is allowed", "the host labels `name` pii"},
		`let quoted (t : String) = t + "!" in log (quoted "a"); care (quoted name)`: {"it may be pii", "make it generic"},
	} {
		_, err := grail.Compile(src, grail.WithPolicy(policy), grail.Strict())
		for _, want := range wants {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s gives %v, which lacks %q", src, err, want)
			}
		}
	}
}
