package grail_test

import (
	"fmt"
	"math"
	"math/big"
	"net/netip"
	"strings"
	"sync"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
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
	s := harness.Setting{Policy: policy, Bindings: []grail.Binding{x.Bind(map[string][]order{"k": {{Audit: &Audit{7}}, {Hash: math.MaxUint64}}})}}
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
		s.Test(t, orders+src)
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
