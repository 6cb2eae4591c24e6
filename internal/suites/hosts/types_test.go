package hosts

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"net/netip"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/grailtest"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
	"pgregory.net/rapid"
)

type (
	tree struct {
		Name     string  `json:"name"`
		Token    string  `json:"token" grail:"-"`
		Children []*tree `json:"children,omitempty"`
	}
	person struct {
		Name string `grail:"name,label=pii"`
	}
	family struct {
		person
		Parent *family
	}
	card    struct{ Number string }
	bag     map[string]any
	cents   int64
	stamped struct{ time.Time }
	day     struct{ time.Time }
	hourly  struct{ time.Time }
	login   struct {
		Password string `grail:"-"`
	}

	everything struct {
		At     time.Time
		Own    stamped
		Raw    json.RawMessage
		Number json.Number
		Big    *big.Int
		Price  grail.Decimal
		Bytes  []byte
		Small  float32
		Null   sql.NullTime
		Count  sql.Null[int]
		Link   url.URL
		ByID   map[int16]any
		ByAddr map[netip.Addr]bool
		Tree   tree
	}
)

func (c card) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]string{"last": c.Number[2:]})
}
func (b bag) MarshalJSON() ([]byte, error) { return json.Marshal(map[string]any(b)) }

func (d day) MarshalJSON() ([]byte, error)    { return json.Marshal(d.Format(time.DateOnly)) }
func (h hourly) MarshalJSON() ([]byte, error) { return h.Truncate(time.Hour).MarshalJSON() }
func (l login) MarshalJSON() ([]byte, error)  { return json.Marshal(l.Password) }

func sample() everything {
	at := time.Date(2024, 5, 15, 10, 0, 0, 0, time.UTC)
	return everything{
		at, stamped{at}, json.RawMessage(`{"a":1.50}`), "9.99", new(big.Int).Lsh(big.NewInt(1), 70), "0.10", []byte("hi"), 0.1,
		sql.NullTime{}, sql.Null[int]{V: 3, Valid: true}, url.URL{Scheme: "https", Host: "a.example"},
		map[int16]any{-1: []any{1.5, "a", nil, json.Number("1e400")}}, map[netip.Addr]bool{netip.MustParseAddr("::1"): true},
		tree{Name: "root", Children: []*tree{{Name: "leaf", Children: []*tree{}}}},
	}
}

const sampleText = `{At = 2024-05-15T10:00:00Z, Big = some 1180591620717411303424d, ByAddr = {"::1": true}, ByID = {"-1": [1.5,"a",null,1e400]}, ` +
	`Bytes = "hi", Count = some 3, Link = "https://a.example", Null = none, Number = 9.99d, Own = 2024-05-15T10:00:00Z, Price = 0.10d, ` +
	`Raw = {"a":1.50}, Small = 0.1, Tree = {children = [{"children":[],"name":"leaf"}], name = "root"}}`

func TestEveryTypeGoesInAndComesOut(t *testing.T) {
	x, out := grail.NewInput[everything]("x", grail.Low), grail.NewOutput[everything]("out", grail.Low)
	policy, err := grail.NewPolicy(grail.StandardTypes(), x, out)
	testkit.Check(err)
	p, in := harness.Compile(t, "out x; x", grail.WithPolicy(policy)), sample()
	in.Tree.Token, in.Tree.Children[0].Token = "hidden", "hidden"
	written, err := json.Marshal(map[string]any{"x": &in})
	testkit.Check(err)
	for _, bound := range []grail.Binding{x.Bind(in), harness.BindJSON(t, policy, string(written))[0]} {
		var sent grailtest.Recorder[everything]
		res, err := grail.Machine{}.Run(ctx, p, bound, out.Bind(sent.Send))
		if err != nil || res.String() != sampleText {
			t.Fatalf("got %v, %v\nwant %s", res, err, sampleText)
		}
		decoded, err := grail.Decode[everything](res)
		options := cmp.Options{cmp.Comparer(func(a, b *big.Int) bool { return a.Cmp(b) == 0 }), cmp.Comparer(func(a, b stamped) bool { return a.Equal(b.Time) })}
		if diff := cmp.Diff([]everything{sample(), sample()}, append(sent.Values(), decoded), options); diff != "" || err != nil {
			t.Errorf("%v (-in +out):\n%s", err, diff)
		}
	}
	if again := harness.ParsePolicy(t, policy.String()); again.String() != policy.String() {
		t.Errorf("%v\nparses back as\n%v", policy, again)
	}
}

func TestWithoutStandardTypesNothingChanges(t *testing.T) {
	policy, err := grail.NewPolicy(grail.NewInput[struct {
		A time.Time
		B json.Number
		C []byte
		D sql.NullBool
		E card
	}]("x", grail.Low))
	expect(t, fmt.Sprint(policy, err), "{A : String@low, B : String@low, C : (List Int@low)@low, D : {Bool : Bool@low, Valid : Bool@low}@low, E : {Number : String@low}@low}")
}

func TestGoValuesAsJson(t *testing.T) {
	ring, self := &tree{}, new(any)
	ring.Children, *self = []*tree{ring}, self
	var deep, wide any
	for range 1001 {
		deep = []any{deep}
	}
	for range 60 {
		wide = []any{wide, wide}
	}
	expect(t,
		given(card{"4111"}, "low", "x"), `{"last":"11"}`,
		given[any](card{"4111"}, "low", "x"), `{"last":"11"}`,
		given(day{time.Unix(5400, 0).UTC()}, "low", "x"), `"1970-01-01"`,
		given(hourly{time.Unix(5400, 0).UTC()}, "low", "Time.unix x"), "3600",
		given(login{}, "low", "x"), "could show the hidden field Password",
		given(bag{"a": tree{}}, "low", "x"), "data error: x has a hidden field",
		given[any](uint64(math.MaxUint64), "low", "x"), "18446744073709551615",
		given(map[string]any{"n": 42.0}, "low", `Json.to (Map.get "n" x ?? Json.null) ?? 0`), "42",
		given(ring, "low", "x"), "data error: x.children contains itself",
		given[any](self, "low", "x"), "data error: x contains itself",
		given(deep, "low", "x"), "data error: x contains itself, or is nested past the limit of 1000",
		given(wide, "low", "x"), "limit",
		given[any](math.NaN(), "low", "x"), "data error: x has NaN",
		given[any](func() {}, "low", "x"), "data error: x has a part that has the Go type func()",
		given(json.RawMessage(`{"a":1,"a":2}`), "low", "x"), "data error: x is not JSON",
		given(time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC), "low", "x"), "data error: x is not a Time",
		given[grail.Decimal]("ten", "low", "x"), "data error: x is not a Decimal",

		given(family{}, "low", "1"), "so the label pii inside it would be lost",
		given(family{person{"a"}, &family{person: person{"b"}}}, "pii", "x.Parent.name"), `"b"`,
		given(grail.Labeled[any]{Value: person{"a"}, Label: "pii"}, "*", "x"), `{"name":"a"}`,
		given(grail.Labeled[family]{Value: family{Parent: &family{}}, Label: "low"}, "*", "x.Parent"), "data error: x.Parent has a part whose label does not flow",
	)
}

// TestPropertySecretsInsideAny buries a secret in random containers. The value then binds if, and
// only if, its own label allows for the secret.
func TestPropertySecretsInsideAny(t *testing.T) {
	type (
		holder struct{ V any }
		linked struct {
			Next *linked
			V    any
		}
		boxed    struct{ V any }
		embedder struct{ holder }
		defined  grail.Labeled[string]
	)
	convert := grail.Convert(func(b boxed) (string, error) {
		text, err := json.Marshal(b.V)
		return string(text), err
	}, nil)
	wraps := []func(any) any{
		func(v any) any { return []any{1, v} }, func(v any) any { return map[string]any{"k": v} }, func(v any) any { return &v },
		func(v any) any { return holder{v} }, func(v any) any { return linked{Next: &linked{V: v}} }, func(v any) any { return bag{"k": v} },
		func(v any) any { return boxed{v} }, func(v any) any { return [1]any{v} }, func(v any) any { return map[int]*holder{1: {v}} },
		func(v any) any { return sql.Null[any]{V: v, Valid: true} }, func(v any) any { return embedder{holder{v}} },
		func(v any) any { return grail.Labeled[any]{Value: v, Label: "low"} },
	}
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.SampledFrom([]any{
			person{"secret"}, grail.Labeled[string]{Value: "secret", Label: "pii"}, defined{Value: "secret", Label: "pii"}, &family{person: person{"secret"}},
		}).Draw(t, "secret")
		converted, atPII := false, "secret"
		for _, i := range rapid.SliceOfN(rapid.IntRange(0, len(wraps)-1), 0, 5).Draw(t, "wraps") {
			v = wraps[i](v)
			switch v.(type) {
			case boxed: // Its Convert is then the outermost code of the host's.
				converted, atPII = true, "secret"
			case bag:
				if converted {
					atPII = "data error: x has a part with a Convert, which the methods of a hosts.bag would skip"
				}
			}
		}
		if got := given(v, "low", "x", convert); !strings.Contains(got, "data error: x has a part whose label does not flow") {
			t.Fatalf("at low, got %s", got)
		}
		if got := given(v, "pii", "x", convert); !strings.Contains(got, atPII) {
			t.Fatalf("at pii, got %s", got)
		}
		pure := grail.NewPure[func() any]("f")
		if got := outcome("f ()", []grail.Declaration{pure, convert}, pure.Bind(func() any { return v })); !strings.Contains(got, "data error") {
			t.Fatalf("from a pure function, got %s", got)
		}
	})
}

func TestFieldsThatAreLeftOut(t *testing.T) {
	type (
		left    struct{ ID int }
		right   struct{ ID int }
		request struct {
			left
			right
			Ctx  context.Context
			Lock *sync.Mutex
			Done []chan int
			Path string
		}
	)
	r := request{Path: "/"}
	policy, _ := grail.NewPolicy(grail.NewInput[request]("x", grail.Low))
	expect(t,
		given(r, "low", "x"), `{Path = "/"}`,
		given(r, "low", "x.Ctx"), "the field `Ctx` is left out of what scripts see, since it has the Go type context.Context",
		given([]request{r}, "low", "List.map (fun r -> r.ID) x"), "since it is the name of two fields",
		given(r, "low", "x; {a = 1}.Ctx"), "has no field `Ctx`",
		policy.String(), "// x.Done is left out, since it has the Go type chan int",
	)
}

func TestConvert(t *testing.T) {
	in := func(c cents) (grail.Decimal, error) { return grail.Decimal(fmt.Sprintf("%de-2", c)), nil }
	out := func(d grail.Decimal) (cents, error) {
		if d == "0.50" {
			return 50, nil
		}
		panic("not that")
	}
	pay := grail.NewOutput[[]cents]("pay", grail.Low)
	var paid grailtest.Recorder[[]cents]
	paying := func(src string, c grail.Declaration) string {
		return outcome(src, []grail.Declaration{pay, c}, pay.Bind(paid.Send))
	}
	expect(t,
		given(map[string]cents{"a": 1999}, "low", "x", grail.Convert(in, nil)), `{"a": 19.99d}`,
		given[any](cents(5), "low", "x", grail.Convert(in, nil)), "5e-2",
		given(" a ", "low", "x", grail.Convert(func(s string) (string, error) { return strings.TrimSpace(s), nil }, nil)), `"a"`,
		given(cents(1), "low", "x", grail.Convert(func(cents) (int, error) { return 0, errors.New("no") }, nil)), "data error: x could not be converted",
		paying("pay [0.50d]", grail.Convert(in, out))+fmt.Sprint(paid.Values()), "()[[50]]",
		paying("pay [1d]", grail.Convert(in, out)), "data error: pay(…)[0] could not be converted to the Go type hosts.cents",
		paying("1", grail.Convert(in, nil)), "has no function for this direction",
		given(cents(1), "low", "x", grail.Convert(in, nil), grail.Convert(in, out)), "has two Converts",
		given(person{"a"}, "low", "x", grail.Convert(func(p person) (string, error) { return p.Name, nil }, nil)), "so the label pii inside it would be lost",
		given(struct{ A, B cents }{}, "low", "x", grail.Convert(func(cents) (chan int, error) { return nil, nil }, nil)), "no script type can stand for",
	)
}

func TestFunctionsThatMayFindNothing(t *testing.T) {
	find := grail.NewEffect[func(string) (int, bool, error)]("find", grail.Signature{Params: []grail.Label{"pii"}, Result: "pii"})
	bound := find.Bind(func(key string) (int, bool, error) {
		if key == "" {
			return 0, false, errors.New("no key")
		}
		return 0, key == "a", nil
	})
	expect(t,
		outcome(`[find "a", find "b"]`, []grail.Declaration{find}, bound), "[some 0, none]",
		outcome(`find ""`, []grail.Declaration{find}, bound), "hook error",
		outcome(`publish (find "a" == none)`, []grail.Declaration{find}, bound), "explicit flow from pii to low",
	)
}

func decoded[T any](t *testing.T, src string) string {
	res, err := grail.Machine{}.Run(ctx, harness.Compile(t, src))
	testkit.Check(err)
	v, err := grail.Decode[T](res)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%#v", v)
}

func TestDecimalIsANumberInJSON(t *testing.T) {
	var read []grail.Decimal
	testkit.Check(json.Unmarshal([]byte(`[4.50, "1e2", "", null]`), &read))
	written, err := json.Marshal(read)
	_, unwritable := json.Marshal(grail.Decimal("ten"))
	expect(t, fmt.Sprint(string(written), err), "[4.50,100,0,0]<nil>", fmt.Sprint(unwritable), "is a number", fmt.Sprint(json.Unmarshal([]byte("[[]]"), &read)), "is a number")
}

func TestDecode(t *testing.T) {
	type reply struct {
		Allow  bool
		Reason *string
	}
	expect(t,
		decoded[reply](t, "{Allow = true}"), "{Allow:true, Reason:(*string)(nil)}",
		decoded[reply](t, `Json.of {Allow = true}`), "{Allow:true, Reason:(*string)(nil)}",
		decoded[reply](t, `Json.of {Allow = 1}`), "data error: result.Allow is a number",
		decoded[map[string]any](t, "{a = [1], b = 9007199254740993}"), `{"a":[]interface {}{1}, "b":"9007199254740993"}`,
		decoded[any](t, "{a = [1@high]}"), "clearance error",
		decoded[any](t, "0.0 / 0.0"), "data error",
		decoded[time.Time](t, "Time.of_unix 0"), "time.Date(1970",
		decoded[time.Time](t, `"1970-01-01T00:00:00Z"`), "time.Date(1970",
		decoded[json.Number](t, "1.50d"), `"1.50"`,
		decoded[map[uint8]int](t, `{"256": 1}`), "has a key that is not a number of the Go type uint8",
		decoded[map[int]int](t, `{"1": 1, "01": 2}`), "has two keys that are the same",
		decoded[tree](t, `{name = "a", children = [{name = "b"}]}`), `Name:"a", Token:"", Children:[]*hosts.tree{(*hosts.tree)(0x`,
	)
}

func bound[T any](data string, more ...grail.Declaration) string {
	policy, err := grail.NewPolicy(append(more, grail.StandardTypes(), grail.NewInput[T]("x", grail.Low))...)
	testkit.Check(err)
	p, err := grail.Compile("x", grail.WithPolicy(policy))
	testkit.Check(err)
	bindings, err := policy.BindJSON([]byte(`{"x": ` + data + "}"))
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(grail.Machine{}.Run(ctx, p, bindings...))
}

func TestBindJSON(t *testing.T) {
	type (
		opaque struct{ n int }
		tagged struct {
			A int `json:"a,string"`
			B int `json:"b,omitempty"`
			C int `json:"see" grail:"c"`
		}
		partial struct {
			A int `json:"-" grail:"a"`
		}
	)
	asInt := grail.Convert(func(o opaque) (int, error) { return o.n, nil }, nil)
	expect(t,
		bound[map[string]struct{}](`{"a": {}, "b": null}`), `{"a": (), "b": ()} <nil>`,
		bound[[]grail.Decimal](`["", "1.50", 2]`), "[0d, 1.50d, 2d] <nil>",
		bound[[]byte](`"aGk="`), `"hi" <nil>`,
		bound[[]byte](`"hello"`), "is not Base64",
		bound[opaque]("3", asInt), "3 <nil>",
		bound[opaque]("{}", asInt), "is an object, but Int is expected",
		bound[tagged](`{"a": "1", "see": 3}`), "{a = 1, b = 0, c = 3} <nil>",
		bound[tagged](`{"a": 1, "see": 3, "c": 4}`), "{a = 1, b = 0, c = 4} <nil>",
		bound[tagged](`{"c": 3}`), "data.x.a is missing",
		bound[partial](`{}`), "the field a is missing from the data",
	)
}
