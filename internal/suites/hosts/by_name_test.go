package hosts

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
)

type members = map[string]any

// runByName runs a script with values that are bound by name. It returns the result as it prints, or else all of the first error.
func runByName(m grail.Machine, declarations, src string, values members) string {
	policy, err := grail.ParsePolicy("tags pii\n" + declarations)
	if err != nil {
		return err.Error()
	}
	var bindings []grail.Binding
	for name, v := range values {
		b, err := policy.Bind(name, v)
		if err != nil {
			return err.Error()
		}
		bindings = append(bindings, b)
	}
	return runUnder(m, policy, src, bindings...)
}

func runUnder(m grail.Machine, policy *grail.Policy, src string, bindings ...grail.Binding) string {
	p, err := grail.Compile(src, grail.WithPolicy(policy))
	if err != nil {
		return err.Error()
	}
	res, err := m.Run(ctx, p, bindings...)
	if err != nil {
		return err.Error()
	}
	return "= " + res.String()
}

var cleared = grail.Machine{Clearance: grail.High}

// inputAs binds v to an input x of the given type.
func inputAs(typ string, v any, src string) string {
	return runByName(cleared, "input x : "+typ, src, members{"x": v})
}

type visitor struct {
	Name  string `json:"name"`
	Age   int    `json:"age"`
	Email string `grail:"email,label=pii"`
	Token string `json:"token" grail:"-"`
}

func TestEveryFormOfDataFits(t *testing.T) {
	const typ = `{id: Int, at: Time, price: Decimal, kind: #a | #b Float, tags: List String, note: Option String, who: {name: String}, more: Json}@low`
	const text = `{"id": "9007199254740993", "at": "2024-05-15T10:00:00Z", "price": 1.5, "kind": {"b": 2}, "tags": ["t"], "who": {"name": "Ann", "age": 3}, "more": [1]}`
	var decoded members
	if err := json.Unmarshal([]byte(text), &decoded); err != nil {
		t.Fatal(err)
	}
	mixed := struct {
		ID    int64           `json:"id"`
		At    time.Time       `json:"at"`
		Price grail.Decimal   `json:"price"`
		Kind  json.RawMessage `json:"kind"`
		Tags  []any           `json:"tags"`
		Who   any             `json:"who"`
		More  []int           `json:"more"`
		Extra chan int
	}{9007199254740993, time.Date(2024, 5, 15, 10, 0, 0, 0, time.UTC), "1.5", []byte(`{"b": 2}`), []any{"t"}, &visitor{Name: "Ann"}, []int{1}, nil}
	for _, v := range []any{json.RawMessage(text), decoded, mixed, &mixed} {
		expect(t,
			inputAs(typ, v, "Json.of x"), `{"at":"2024-05-15T10:00:00Z","id":9007199254740993,"kind":{"b":2`,
			inputAs(typ, v, `x.who.name + (x.note ?? "!")`), `= "Ann!"`,
			inputAs(typ, v, `x.who.name == "Ann" && x.note == none && List.length x.tags == 1`), "= true",
			inputAs(typ, v, "x"), inputAs(typ, json.RawMessage(text), "x"),
		)
	}
}

func TestLabelsOfGoTypesBoundByName(t *testing.T) {
	ann, secret := visitor{"Ann", 30, "ann@example.com", "t0ken"}, grail.Labeled[int]{Value: 7, Label: "pii"}
	low := func(typ string, v any, src string) string {
		return runByName(grail.Machine{}, "input x : "+typ, src, members{"x": v})
	}
	expect(t,
		low("{name: String@pii, email: String@pii, age: Int}@low", ann, "x"), "= {age = 30, email = <hidden>, name = <hidden>}",
		low("{email: String}@low", ann, "x"), "input x.email has the label pii in Go",
		low("{v: {email: String}}@low", members{"v": ann}, "x.v.email"), "x.v.email has the label pii in Go",
		low("{v: Int}@low", members{"v": secret}, "x.v"), "x.v is a grail.Labeled whose label does not flow",
		low("{v: Int@*}@low", members{"v": secret}, "x"), "= {v = <hidden>}",
		low("{v: Int@*}@low", json.RawMessage(`{"v": {"value": 7, "label": "pii"}}`), "x"), "= {v = <hidden>}",
		inputAs("{v: Int@pii}@low", members{"v": secret}, "x.v"), "= 7",
		low("{token: String}@low", ann, "x"), "x.token is not a field",
		low("{name: String, ..}@low", ann, "x"), "x.email has the label pii in Go",
		low("{email: String@pii, ..}@low", ann, "Json.of {x without email}"), `{"age":30,"name":"Ann"}`,
		low("{a: Int@pii, ..}@low", members{"a": 1, "A": 2, "b": 3}, "Json.of {x without a}"), `{"b":3}`,
		low("{a: Int@pii, ..}@low", json.RawMessage(`{"a": 1, "b": 3}`), "Json.of {x without a}"), `{"b":3}`,
		low("{a: Int@pii, b: Int}@low", members{"a": "x"}, "x.a"), "concealed",
		low("{a: Int@pii, b: Int}@low", json.RawMessage(`{"b": 1, "a": tru}`), "x.b"), "concealed",
		low("{a: List Int@*, b: Int}@low", members{"a": []any{secret}, "b": 0}, "List.length x.a / x.b"), "concealed",
		runByName(cleared, "output o : {email: String}@low", "1", members{"o": func(visitor) {}}), "has the label pii in Go",
	)
}

func TestCodeBoundByName(t *testing.T) {
	var sent []any
	find := func(_ context.Context, id int) (members, error) {
		switch id {
		case 1:
			return members{"name": "Ann"}, nil
		case 2:
			return nil, fmt.Errorf("wrapped: %w", grail.Failure("absent"))
		}
		return nil, errors.New("broken")
	}
	const finds = "effect find : Int@low -> (#ok {name: String} | #error String)@low"
	call := func(declarations, src string, f any) string {
		return runByName(cleared, declarations, src, members{"find": f})
	}
	expect(t,
		call(finds, "[find 1, find 2]", find), `= [#ok {name = "Ann"}, #error "absent"]`,
		call(finds, "find 3", find), "broken",
		call(finds, "find 1", func(any) any { return members{"error": "no"} }), `= #error "no"`,
		call("pure find : Int -> Float -> String", "find 1 2.5", func(a int8, b any) string { return fmt.Sprint(a, b) }), `= "1 2.5"`,
		call("query find[high] : String -> (Option Int)@low", `[find "a", find ""]`, func(s string) (int, bool) { return 1, s != "" }), "= [some 1, none]",
		call("source find : Int@low", "find () + 1", func() json.RawMessage { return []byte(`"41"`) }), "= 42",
		call("effect find : Unit -> Unit", "find ()", func() {}), "= ()",
		call("declassifier find : Int@pii -> Bool@low", "find 2@pii", func(n int8) bool { return n > 1 }), "= true",
		call("entry find : {n: Int}@low -> Int", "let find e = e.n + 1 in 0", members{"n": 1.0}), "= 2",
	)
	for _, send := range []any{
		func(v any) { sent = append(sent, v) },
		func(_ context.Context, v members) error { sent = append(sent, v); return nil },
		func(v json.RawMessage) { sent = append(sent, string(v)) },
		func(v *visitor) { sent = append(sent, *v) },
	} {
		expect(t, runByName(grail.Machine{Atomic: true}, "output o : {name: String, age: Int}@low", `o {name = "Ann", age = 3}`, members{"o": send}), "= ()")
	}
	expect(t, fmt.Sprint(sent), `[map[age:3 name:Ann] map[age:3 name:Ann] {"age":3,"name":"Ann"} {Ann 3  }]`)
}

func TestStateBoundByName(t *testing.T) {
	ann, table, text := visitor{Name: "Ann", Age: 1}, members{"age": 1}, json.RawMessage(`{"age": 1}`)
	for _, place := range []any{&ann, &table, &text} {
		expect(t, runByName(cleared, "state s : {age: Int}@low", "s := {age = (!s).age + 1}", members{"s": place}), "= ()")
	}
	expect(t, fmt.Sprint(ann, table, string(text)), `{Ann 2  } map[age:2]{"age":2}`,
		runByName(cleared, "state s : {age: Int, ..}@pii", "1", members{"s": &ann}), "is an open record that is saved")
}

func TestBadBindingsByName(t *testing.T) {
	bound := func(declarations string, v any) string {
		return runByName(cleared, declarations, "1", members{"event": v})
	}
	var loop any
	loop = &loop
	expect(t,
		bound("input events : Int@low", 1), `nothing called "event"`,
		bound("input events : Int@low", 1), "`events`",
		bound("input event : Int@low", nil), "cannot be bound to nil",
		bound("input event : Int@low", (*int)(nil)), "cannot be bound to nil",
		bound("output event : Int@low", (func(int))(nil)), "cannot be bound to nil",
		bound("input event : {age: List Int}@low", visitor{}), "event.age has the Go type int, which does not fit List Int",
		bound("state event : Int@low", 1), "needs a pointer",
		bound("output event : Int@low", 1), "needs a function",
		bound("output event : Int@low", func(int, int) {}), "declared with 1 parameter",
		bound("output event : Int@low", func(bool) {}), "does not fit Int",
		bound("output event : Int@low", func(int) int { return 0 }), "has no result",
		bound("source event : Int@low", func() error { return nil }), "has none",
		inputAs("{a: List Int}@low", members{"a": []any{1, 1.5}}, "x.a"), "x.a[1] is not an Int",
		inputAs("{a: List Int}@low", json.RawMessage(`{"a": [1, "one"]}`), "x.a"), "x.a[1] is a string, but not the digits",
		inputAs("{a: Int, b: Int}@low", members{"b": 1}, "x.a"), "x.a is missing",
		inputAs("{a: Int, b: Int}@low", members{"b": 1}, "x.b"), "= 1",
		inputAs("Int@low", json.RawMessage(`1 2`), "x"), "x is not JSON",
		inputAs("Int@low", loop, "x"), "x contains itself",
		runByName(grail.Machine{Limits: grail.Limits{Memory: 1 << 16}}, "input x : Int@low", "x", members{"x": make(json.RawMessage, 1<<20)}), "memory",
	)
}

func TestExtend(t *testing.T) {
	type card string
	extend := func(p *grail.Policy, declarations ...grail.Declaration) *grail.Policy {
		larger, err := p.Extend(declarations...)
		if err != nil {
			t.Fatal(err)
		}
		return larger
	}
	n, at := grail.NewInput[int]("n", "pii"), grail.NewInput[time.Time]("at", grail.Low)
	small := extend(harness.ParsePolicy(t, "tags pii\ninput c : String@low\ninput d : Int@low"), n, at)
	before := small.String()
	large := extend(small, grail.Declare("input e : Int@{pii, late}"), grail.Tags("late"),
		grail.Convert(func(c card) (string, error) { return string(c[:1]), nil }, nil))
	c, errC := small.Bind("c", card("1234"))
	e, errE := large.Bind("e", 4)
	if err := errors.Join(errC, errE); err != nil {
		t.Fatal(err)
	}
	bindings := append(harness.BindJSON(t, small, `{"d": 2}`), n.Bind(1), c, e)
	refusal := func(declarations ...grail.Declaration) string {
		_, err := small.Extend(declarations...)
		return fmt.Sprint(err)
	}
	expect(t,
		runUnder(cleared, large, "{c = c, sum = n + d + e}", bindings...), `= {c = "1", sum = 7}`,
		runUnder(cleared, small, "c", bindings...), `= "1234"`,
		refusal(grail.Declare("\ninput e : Int@late")), `policy:2:`,
		refusal(grail.Declare("input d : Int@low")), "d is already declared",
		refusal(grail.StandardTypes()), "would change the type of the input at",
		refusal(nil), "nil or zero",
	)
	if small.String() != before {
		t.Errorf("the smaller policy has become\n%s", small)
	}
}

func TestDataIsNotReadWithTheTagsOfAnotherExtension(t *testing.T) {
	base := harness.ParsePolicy(t, "input x : Int@*")
	first, errFirst := base.Extend(grail.Tags("health"))
	second, errSecond := base.Extend(grail.Tags("marketing"))
	if err := errors.Join(errFirst, errSecond); err != nil {
		t.Fatal(err)
	}
	data := harness.BindJSON(t, first, `{"x": {"value": 7, "label": "health"}}`)
	expect(t,
		runUnder(grail.Machine{Clearance: "health"}, first, "x", data...), "= 7",
		runUnder(grail.Machine{Clearance: "marketing"}, second, "x", data...), "tags that the program's lacks",
		runUnder(grail.Machine{}, second, "x", harness.BindJSON(t, base, `{"x": {"value": 7, "label": "low"}}`)...), "= 7",
	)
}

// A name that is nearly that of a labelled field must not take its data among the other members, which are public.
func TestLookalikesOfDeclaredFields(t *testing.T) {
	const open, rest = "{ip_addr: (Option String)@pii, ..}@low", "Json.encode {x without ip_addr}"
	type untagged struct{ IPAddr string }
	type renamed struct {
		Peer string `json:"ip_addr" grail:"peer"`
	}
	type hidden struct {
		IPAddr string `grail:"-"`
		N      int
	}
	expect(t,
		inputAs(open, untagged{"secret"}, rest), `but IPAddr looks like it; tag that with grail:"ip_addr"`,
		inputAs(open, renamed{"secret"}, rest), "but Peer looks like it",
		inputAs(open, hidden{"secret", 1}, rest), `= "{\"N\":1}"`,
		inputAs(open, json.RawMessage(`{"ip_addr": null, "IP_addr": "secret", "n": 1}`), rest), `= "{\"n\":1}"`,
		inputAs(open, members{"ip_addr": nil, "IP_addr": "secret"}, rest), `= "{}"`,
		inputAs("{id: Int, ..}@low", json.RawMessage(`{"id": 1, "ID": 2}`), "Json.encode x"), `= "{\"ID\":2,\"id\":1}"`,
		inputAs("{blocked: Option Bool}@low", struct{ Blocked bool }{true}, "x.blocked"), "but Blocked looks like it",
	)
}

func TestBindingByNameLosesNothing(t *testing.T) {
	var place any
	expect(t,
		runByName(cleared, "state s : (Option (Option Int))@low", "s := some none", members{"s": &place}), "null would stand for both",
		runByName(cleared, "output o : Int@low", "o 16777217", members{"o": func(float32) {}}), "does not fit Int",
		runByName(cleared, "effect f : Int@low -> (#ok Int | #error String)@low", "f 1", members{"f": func(int) int { return 0 }}), "and an error",
		inputAs("{id: Int}@low", json.RawMessage(`{"id": abc}`), "x.id"), "x is not JSON",
		inputAs("{id: Int}@low", []byte(`{"id": 1}`), "x.id"), "as a json.RawMessage",
	)
}
