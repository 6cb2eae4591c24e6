package grail_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/grailtest"
	"github.com/grail-lang/grail/internal/harness"
)

func TestAtomic(t *testing.T) {
	pin := grail.NewInput[int]("pin", "pii")
	log, audit := grail.NewOutput[int8]("log", grail.Low), grail.NewOutput[int]("audit", "pii")
	poke := grail.NewEffect[func()]("poke", grail.Signature{})
	policy, err := grail.NewPolicy(grail.Tags("pii"), pin, log, audit, poke)
	check(err)
	run := func(src string, atomic bool, secret int) (string, error) {
		var logged grailtest.Recorder[int8]
		audits := 0
		_, err := grail.Machine{Atomic: atomic}.Run(ctx, harness.Compile(t, src, grail.WithPolicy(policy)), pin.Bind(secret), log.Bind(logged.Send),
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

func TestAFailedDelivery(t *testing.T) {
	type row struct {
		N     int
		Score float64 `grail:",label=pii"`
	}
	pin, out := grail.NewInput[int]("pin", "pii"), grail.NewOutput[row]("out", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("pii"), pin, out)
	check(err)
	p := harness.Compile(t, "for i in List.range 0 100 do\n  out {N = i, Score = 1.0 / Int.to_float (i - pin)} done; 7", grail.WithPolicy(policy))
	for _, atomic := range []bool{true, false} {
		last := 0
		res, err := grail.Machine{Atomic: atomic}.Run(ctx, p, pin.Bind(17), out.Bind(func(_ context.Context, r row) error {
			if last = r.N; math.IsInf(r.Score, 0) {
				return io.ErrShortWrite
			}
			return nil
		}))
		want := map[bool]string{true: "99 7 true", false: "17 <hidden> false"}[atomic]
		if got := fmt.Sprint(last, res, errors.Is(err, grail.ErrDelivery)); got != want || !errors.Is(err, grail.ErrHook) || errors.Is(err, io.ErrShortWrite) {
			t.Errorf("got %s and %v, want %s", got, err, want)
		}
		if e := harness.Details(err); e.Span.Start.String() != "2:3" || errors.Is(e, grail.ErrDelivery) != atomic || !errors.Is(e, io.ErrShortWrite) {
			t.Errorf("revealed, the error is %v", e)
		}
	}
}

func TestAnotherRunsDeliveryErrorIsNoSuccess(t *testing.T) {
	inner := grail.Machine{Atomic: true, Publish: func(context.Context, bool) error { return io.ErrShortWrite }}
	p := harness.Compile(t, "publish true")
	_, err := grail.Machine{Publish: func(ctx context.Context, _ bool) error {
		_, err := inner.Run(ctx, p)
		return err
	}}.Run(ctx, p)
	if errors.Is(err, grail.ErrDelivery) || !errors.Is(err, grail.ErrHook) || !errors.Is(err, io.ErrShortWrite) {
		t.Error(err)
	}
}
