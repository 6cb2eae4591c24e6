package grail_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/grail-lang/grail"
)

// public runs a script at clearance low, with v for the public input x.
func public[T any](v T, src string) (grail.Result, error) {
	x := grail.NewInput[T]("x", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("pii"), x)
	if err != nil {
		return grail.Result{}, err
	}
	p, err := grail.Compile(src, grail.WithPolicy(policy))
	if err != nil {
		return grail.Result{}, err
	}
	return grail.Machine{}.Run(ctx, p, x.Bind(v))
}

// either returns a result as it prints, or else all of an error.
func either(res grail.Result, err error) string {
	if err != nil {
		return grail.Reveal(err).Error()
	}
	return res.String()
}

type (
	Defined        grail.Labeled[string]
	twiceDefined   Defined
	generic[T any] grail.Labeled[T]
	definedText    grail.Labeled[string]

	masked struct {
		netip.Addr
		Token string
	}
	maskedByPointer struct {
		*big.Int
		Token string
	}
	promoted struct {
		netip.Addr
		Port int
	}
)

func (d definedText) MarshalText() ([]byte, error)    { return []byte(d.Value), nil }
func (masked) MarshalText() ([]byte, error)           { return []byte("****"), nil }
func (*maskedByPointer) MarshalText() ([]byte, error) { return []byte("****"), nil }

func TestLabelsAndMasksSurviveGoTypes(t *testing.T) {
	secret, address := grail.Labeled[string]{Value: "apricot", Label: "pii"}, netip.MustParseAddr("192.0.2.1")
	_, pure := grail.NewPolicy(grail.NewPure[func() Defined]("f"))
	for i, c := range [][2]string{
		{either(public(Defined(secret), "x")), "<hidden>"},
		{either(public(twiceDefined(secret), "x")), "<hidden>"},
		{either(public(generic[string](secret), "x")), "<hidden>"},
		{either(public(struct{ Note Defined }{Defined(secret)}, "x")), "{Note = <hidden>}"},
		{either(public(struct{ Defined }{Defined(secret)}, "x")), "{Defined = <hidden>}"},
		{either(public(struct{ *Defined }{(*Defined)(&secret)}, "x")), "{Defined = some <hidden>}"},
		{either(public(struct{ grail.Labeled[string] }{secret}, "x")), "{Labeled = <hidden>}"},
		{either(public(map[string][]*Defined{"k": {(*Defined)(&secret)}}, "Json.encode x")), "<hidden>"},
		{either(public(definedText(secret), "x")), "the labels inside it would be lost"},
		{fmt.Sprint(pure), "which has labels"},

		{either(public(masked{address, "apricot"}, "x")), `"****"`},
		{either(public(map[string]maskedByPointer{"k": {nil, "apricot"}}, "x")), `{"k": "****"}`},
		{either(public(struct{ *masked }{&masked{address, "apricot"}}, "x")), `"****"`},
		{either(public(promoted{address, 80}, "x")), `{Addr = "192.0.2.1", Port = 80}`},
	} {
		if !strings.Contains(c[0], c[1]) || strings.Contains(c[0], "apricot") {
			t.Errorf("case %d gives %s, want %s", i, c[0], c[1])
		}
	}
}

// A gauge says which value its method was called on.
type gauge struct {
	mu   sync.Mutex
	host *gauge
}

func (g *gauge) MarshalText() ([]byte, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return fmt.Append(nil, g == g.host), nil
}

func TestAPointerMethodGetsTheHostsOwnValue(t *testing.T) {
	all := &struct {
		One  gauge
		Many []gauge
	}{Many: make([]gauge, 1)}
	all.One.host, all.Many[0].host = &all.One, &all.Many[0]
	if got := either(public(all, "x")); got != `some {Many = ["true"], One = "true"}` {
		t.Error(got)
	}
}

func TestAFieldThatDoesNotConvertFailsOnlyIfItIsRead(t *testing.T) {
	type Audit struct{ ID int }
	type order struct {
		*Audit
		Hash  uint64
		Buyer struct{ ID, Hash int }
	}
	x := grail.NewInput[map[string][]order]("x", grail.Low)
	policy, err := grail.NewPolicy(x)
	check(err)
	s := setting{policy, []grail.Binding{x.Bind(map[string][]order{"k": {{Audit: &Audit{7}}, {Hash: math.MaxUint64}}})}}
	const orders = `let orders = Option.default [] (Map.get "k" x) in `
	for _, src := range []string{
		"List.map (fun o -> o.Buyer.ID + o.Buyer.Hash) orders // RESULT [0, 0]",
		"List.map (fun o -> o.ID) (List.take 1 orders) // RESULT [7]",
		"List.map (fun (o : {ID : Int, Hash : Int}) -> {o with ID = 1}.ID) orders // RESULT [1, 1]",
		"List.length orders // RESULT 2",
		"List.map (fun o ->\n o.ID) orders // ERROR data error: x[…][1].ID is missing: it is in an embedded struct that is nil",
		"List.map (fun (o : {Hash : Int}) ->\n o.Hash) orders // ERROR data error: x[…][1].Hash is too large",
		"\norders // ERROR data error: x[…][1].Hash is too large",
	} {
		s.test(t, orders+src)
	}
}

func TestAHiddenFieldMayHaveAnyType(t *testing.T) {
	type Base struct{ Meta any }
	type outer struct {
		Base
		Meta string
	}
	if got := either(public(outer{Meta: "m"}, "x")); got != `{Meta = "m"}` {
		t.Error(got)
	}
}

type unwritable struct{}

func (unwritable) MarshalJSON() ([]byte, error) { panic("no") }

func written[T any](v T) string {
	var b strings.Builder
	if err := grail.ToWriter[T](&b)(ctx, v); err != nil {
		return err.Error()
	}
	return strings.TrimSuffix(b.String(), "\n")
}

func TestToWriter(t *testing.T) {
	type row struct {
		Total  big.Int
		ByName map[string]big.Int `json:"by_name,omitempty"`
		Ratio  float32            `json:"ratio,omitempty"`
	}
	type cycle struct{ Next *cycle }
	loop := new(cycle)
	loop.Next = loop
	for i, c := range [][2]string{
		{written("山田\u3000太郎, 10\u00a0€, 👩\u200d💻"), "山田\u3000太郎, 10\u00a0€, 👩\u200d💻"},
		{written([]string{"10\u00a0€"}), "[\"10\u00a0€\"]"},
		{written("a\u2028\u0085\u202e\u200b\U000e0041\xff"), `a\u2028\u0085\u202e\u200b\U000e0041\xff`},
		{written(row{Total: *big.NewInt(5)}), `{"Total":5}`},
		{written(row{ByName: map[string]big.Int{"a": *big.NewInt(5)}}), `{"Total":0,"by_name":{"a":5}}`},
		{written(math.NaN()), `"NaN"`},
		{written([]row{{Ratio: float32(math.Inf(-1))}}), `[{"Total":0,"ratio":"-Infinity"}]`},
		{written(map[int]any{1: unwritable{}, 2: func() {}, 3: time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC), 4: 4}), `{"1":"\u003cunwritable\u003e","2":"\u003cunwritable\u003e","3":"\u003cunwritable\u003e","4":4}`},
		{written(loop)[:16], `{"Next":{"Next":`},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d wrote %s, want %s", i, c[0], c[1])
		}
	}

	// A run does not wait past its context for another's write.
	r, w := io.Pipe()
	write := grail.ToWriter[string](w)
	var wg sync.WaitGroup
	wg.Go(func() { _ = write(ctx, "first") })
	_, err := r.Read(make([]byte, 1))
	check(err)
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if err := write(cancelled, "second"); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	r.Close()
	wg.Wait()
}

func TestAFailedDelivery(t *testing.T) {
	type row struct {
		N     int
		Score float64 `grail:",label=pii"`
	}
	pin, out := grail.NewInput[int]("pin", "pii"), grail.NewOutput[row]("out", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("pii"), pin, out)
	check(err)
	p := compile(t, "for i in List.range 0 100 do\n  out {N = i, Score = 1.0 / Int.to_float (i - pin)} done; 7", grail.WithPolicy(policy))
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
		if e := details(err); e.Span.Start.String() != "2:3" || errors.Is(e, grail.ErrDelivery) != atomic || !errors.Is(e, io.ErrShortWrite) {
			t.Errorf("revealed, the error is %v", e)
		}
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
			_, err := m.Run(run, compile(t, secret+"publish true"))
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
	if _, err := m.Run(short, compile(t, "let rec f (n : Int) : Int = f n in f 1")); !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
}

func TestRevealOpensOneRunsError(t *testing.T) {
	inner := compile(t, `if user-input () then fail "inner"`)
	yes := grail.Machine{UserInput: func(context.Context) (bool, error) { return true, nil }}
	_, err := grail.Machine{Publish: func(ctx context.Context, _ bool) error {
		_, err := yes.Run(ctx, inner)
		return err
	}}.Run(ctx, compile(t, "publish true"))
	if got := grail.Reveal(fmt.Errorf("%w", err)); !errors.Is(got, grail.ErrHook) || strings.Contains(got.Error(), "inner") {
		t.Errorf("the outer error became: %v", got)
	}
	if got := grail.Reveal(errors.Unwrap(err)); !strings.Contains(got.Error(), "inner") {
		t.Errorf("the inner error became: %v", got)
	}
}

func TestErrLimitMatchesTheKindsOfLimit(t *testing.T) {
	if !errors.Is(grail.ErrStepLimit, grail.ErrLimit) || errors.Is(grail.ErrBlame, grail.ErrLimit) || errors.Is(grail.ErrLimit, grail.ErrStepLimit) {
		t.Error("it does not, or it matches more")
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
	p := compile(t, "let c = ref 0 in let f (n : Int) = fun () -> n in "+strings.Repeat("c := !c + 1; ", 40)+`f !c (); {a = [some 1]}`)
	for n := range int64(700) {
		for _, limits := range []grail.Limits{{Steps: n + 1}, {Memory: n + 1}} {
			if _, err := (grail.Machine{Limits: limits}).Run(ctx, p); err != nil && details(err).Span.Start.Line == 0 {
				t.Fatalf("under %+v: %v", limits, err)
			}
		}
	}
}

func TestLongTextIsCutBetweenCharacters(t *testing.T) {
	for before := range 8 {
		for _, odd := range []string{"😀\x80", "😀\x80\x80\x80\x80", "é\xf0\x9f€"} {
			s := strings.Repeat("a", 32<<10-before) + odd
			if got, want := either(public(s, "String.length x")), fmt.Sprint(utf8.RuneCountInString(s)); got != want {
				t.Errorf("%q, %d before the cut: got %s, want %s", odd, before, got, want)
			}
		}
	}
}

func TestBadDataIsPointedAt(t *testing.T) {
	for data, want := range map[string]string{"// c\n{}": "1:1", "é": "1:1", `{"x": 1,}`: "1:9", `{"x": 01}`: "1:8", `{} x`: "1:4", `{"x": tru}`: "1:10"} {
		if _, err := parsePolicy(t, "input x : Int@low").BindJSON([]byte(data)); !errors.Is(err, grail.ErrData) || details(err).Span.Start.String() != want {
			t.Errorf("%s: want an error at %s, got %v", data, want, err)
		}
	}
}
