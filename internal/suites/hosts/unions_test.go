package hosts

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

type (
	verdict interface{ isVerdict() }
	permit  struct{}
	refusal string
	detour  struct {
		URL string `json:"url"`
		Why string `json:"refuse,omitempty" grail:"why,label=pii"`
	}
	unlisted struct{ Text string }
	several  []verdict

	colour int
	suit   string
)

func (permit) isVerdict()   {}
func (refusal) isVerdict()  {}
func (*detour) isVerdict()  {}
func (unlisted) isVerdict() {}
func (several) isVerdict()  {}

var (
	verdicts = grail.Union[verdict](grail.Case[permit]("permit"), grail.Case[refusal]("refuse"), grail.Case[*detour]("detour"))
	colours  = grail.Enum(map[string]colour{"red": 1, "dark-green": 2})
)

func policyOf(t *testing.T, declarations ...grail.Declaration) *grail.Policy {
	t.Helper()
	policy, err := grail.NewPolicy(append(declarations, grail.Tags("pii"))...)
	if err != nil {
		t.Fatal(err)
	}
	if reread := harness.ParsePolicy(t, policy.String()); reread.String() != policy.String() {
		t.Errorf("the policy\n%s\nreads back as\n%s", policy, reread)
	}
	return policy
}

// decodeResult runs a script, and decodes its result.
func decodeResult[T any](t *testing.T, policy *grail.Policy, src string) (T, error) {
	t.Helper()
	result, err := grail.Machine{}.Run(ctx, harness.Compile(t, src, grail.WithPolicy(policy)))
	testkit.Check(err)
	return grail.Decode[T](result)
}

// printed is decodeResult, with the value as JSON.
func printed[T any](t *testing.T, policy *grail.Policy, src string) string {
	t.Helper()
	v, err := decodeResult[T](t, policy, src)
	if err != nil {
		return err.Error()
	}
	text, err := json.Marshal(v)
	testkit.Check(err)
	return string(text)
}

func TestUnionsGoIn(t *testing.T) {
	all := []verdict{permit{}, refusal("no"), &detour{"u", "S3CR3T"}}
	type holder struct{ V verdict }
	expect(t,
		given(all, grail.Low, "x", verdicts), `[#permit, #refuse "no", #detour {url = "u", why = "S3CR3T"}]`,
		given(all, grail.Low, `List.map (fun v -> match v with #detour d -> d.url | _ -> "") x`, verdicts), `["", "", "u"]`,
		given(all, grail.Low, `for v in x do match v with #detour d -> publish (d.why == "") | _ -> () done`, verdicts), "type error",
		given([]*verdict{nil, &all[0]}, grail.Low, "x", verdicts), "[none, some #permit]",
		given[any](all, "pii", "Json.encode x", verdicts), `[\"permit\",{\"refuse\":\"no\"},{\"detour\":{\"url\":\"u\",\"why\":\"S3CR3T\"}}]`,
		given[any](all, grail.Low, "x", verdicts), "has a part whose label does not flow to its own",
		given(holder{}, grail.Low, "x.V", verdicts), "x.V is nil, which is no declared case of the Go type hosts.verdict",
		given(holder{(*detour)(nil)}, grail.Low, "x.V", verdicts), "x.V is nil",
		given(holder{&permit{}}, grail.Low, "x.V", verdicts), "x.V is no declared case",
		given(map[colour][]colour{1: {2}}, grail.Low, "x", colours), `{"red": [#"dark-green"]}`,
		given([]colour{1, 3}, grail.Low, "List.get 0 x", colours), "some #red",
		given(map[colour]int{3: 1}, grail.Low, "x", colours), "x has a key that is no declared case",
		given(map[verdict]int{}, grail.Low, "x", verdicts), "whose keys are not strings",
	)
	for _, got := range []string{
		given([]verdict{unlisted{"S3CR3T"}}, grail.Low, "x", verdicts),
		given([]suit{"S3CR3T"}, grail.Low, "x", grail.Enum(map[string]suit{"hearts": "H"})),
	} {
		if !strings.Contains(got, "x[0] is no declared case") || strings.Contains(got, "S3CR3T") || strings.Contains(got, "unlisted") {
			t.Errorf("got %s", got)
		}
	}
}

func TestAUnionThatContainsItself(t *testing.T) {
	trees := grail.Union[verdict](grail.Case[permit]("permit"), grail.Case[several]("all"))
	cycle := several{nil}
	cycle[0] = cycle
	expect(t,
		given[verdict](several{permit{}, several{permit{}}}, grail.Low, "Json.encode x", trees), `{\"all\":[\"permit\",{\"all\":[\"permit\"]}]}`,
		given[verdict](cycle, grail.Low, "x", trees), "contains itself",
		given[verdict](permit{}, grail.Low, "x", grail.Union[verdict](grail.Case[*detour]("detour"), grail.Case[several]("all"))), "the label pii inside it would be lost",
	)
	got, err := decodeResult[verdict](t, policyOf(t, trees), `#all [Json.of #permit, Json.of (#all [#permit])]`)
	if diff := cmp.Diff(verdict(several{permit{}, several{permit{}}}), got); diff != "" || err != nil {
		t.Error(diff, err)
	}
}

func TestUnionsComeOut(t *testing.T) {
	out, state := grail.NewOutput[[]verdict]("out", grail.Low), grail.NewState[map[colour]colour]("s", grail.Low)
	policy := policyOf(t, verdicts, colours, out, state)
	var sent []verdict
	saved := map[colour]colour{1: 1}
	p := harness.Compile(t, `out [#permit, #refuse "no", #detour {url = "u", why = "w"}]; s := Map.set "dark-green" #red !s`, grail.WithPolicy(policy))
	_, err := grail.Machine{}.Run(ctx, p, state.Bind(&saved), out.Bind(func(_ context.Context, v []verdict) error {
		sent = v
		return nil
	}))
	if diff := cmp.Diff([]verdict{permit{}, refusal("no"), &detour{"u", "w"}}, sent) + cmp.Diff(map[colour]colour{1: 1, 2: 1}, saved); diff != "" || err != nil {
		t.Error(diff, err)
	}
	expect(t,
		printed[verdict](t, policy, `#detour {extra = 1, url = "u", why = "w"}`), `{"url":"u","refuse":"w"}`,
		printed[verdict](t, policy, `Json.of (#refuse "no")`), `"no"`,
		printed[verdict](t, policy, `if true then #permit else #other`), "result can be #other, which is no declared case",
		printed[verdict](t, policy, `#permit 1`), "has a payload in just one",
		printed[verdict](t, policy, `#refuse 1`), "result.refuse has type Int",
		printed[verdict](t, policy, `#refuse "no"@pii`), "does not flow to the machine's Clearance",
		printed[[]colour](t, policy, `[#red, #"dark-green"]`), "[1,2]",
		printed[map[colour]int](t, policy, `{"blue": 1}`), "has a key that is no declared case",
		printed[string](t, policy, `if true then #a else #b 1`), `"a"`,
		printed[string](t, policy, `#b 1`), "result is an object, but String is expected",
		printed[any](t, policy, `[#a, #b 1]`), `["a",{"b":1}]`,
		printed[json.RawMessage](t, policy, `#b {c = 1}`), `{"b":{"c":1}}`,
	)
}

func TestUnionsInDataFiles(t *testing.T) {
	suits := grail.Enum(map[string]suit{"hearts": "H", "H": "other"})
	policy := policyOf(t, verdicts, colours, suits, grail.NewInput[[]verdict]("v", grail.Low),
		grail.NewInput[map[colour]colour]("c", grail.Low), grail.NewInput[[]suit]("s", grail.Low))
	read := func(name, data string) string {
		return withData(t, policy, fmt.Sprintf("{%q: %s}", name, data), name, grail.Low)
	}
	expect(t,
		read("v", `["permit", {"detour": {"url": "u", "refuse": "w"}}]`), `[#permit, #detour {url = "u", why = <hidden>}]`,
		read("v", `[{"refuse": "S3CR3T"}]`), "could be what encoding/json writes for the Go type *hosts.detour",
		read("c", `{"1": 2, "dark-green": "red"}`), `{"dark-green": #red, "red": #"dark-green"}`,
		read("c", `{"1": 3}`), "data.c[…] is no declared case",
		read("c", `{"3": 1}`), "data.c has a key that is no declared case",
		read("s", `["hearts", "H", "other"]`), "[#hearts, #hearts, #H]",
	)
	saved, checked := saveAndLoad(t, policyOf(t, suits, grail.NewState[suit]("s", grail.Low)), `"H"`, "#H", "!s == want")
	expect(t, saved, `{"$grail":"H"}`, checked, "true <nil>")
}

func TestBadUnionsAreRefused(t *testing.T) {
	type withChannel struct {
		permit
		C chan int
	}
	refused := func(declarations ...grail.Declaration) string {
		_, err := grail.NewPolicy(append(declarations, grail.NewInput[struct{ V verdict }]("x", grail.Low))...)
		if !errors.Is(err, grail.ErrSetup) {
			t.Errorf("got %v, want ErrSetup", err)
		}
		return fmt.Sprint(err)
	}
	one := grail.Case[permit]("a")
	same := grail.Convert(func(c colour) (int, error) { return int(c), nil }, nil)
	expect(t,
		refused(grail.Union[verdict]()), "no cases",
		refused(grail.Union[any](one)), "not an interface with a method",
		refused(grail.Union[permit](one)), "not an interface with a method",
		refused(grail.Union[verdict](grail.UnionCase{})), "is zero",
		refused(grail.Union[verdict](grail.Case[detour]("a"))), "not a concrete type that implements it",
		refused(grail.Union[verdict](grail.Case[verdict]("a"))), "not a concrete type that implements it",
		refused(grail.Union[verdict](one, grail.Case[refusal]("a"))), "two cases called #a",
		refused(grail.Union[verdict](one, grail.Case[permit]("b"))), "are the same in Go",
		refused(grail.Union[verdict](grail.Case[permit]("\xff"))), "not UTF-8",
		refused(grail.Union[verdict](grail.Case[withChannel]("a"))), "that is a declared case of hosts.verdict",
		refused(grail.Oneof(func(int) verdict { return nil }, grail.Case[*detour]("a"))), "a struct of one field",
		refused(verdicts, verdicts), "declared twice",
		refused(colours, same), "both cases and a Convert",
		refused(same, colours), "both cases and a Convert",
		refused(grail.Enum(map[string]int{"a": 1})), "define a type of your own",
		refused(grail.Enum(map[string]colour{"a": 1, "b": 1})), "are the same in Go",
	)
}

type (
	tagged struct{ N grail.Labeled[int] }
	sealed struct {
		Key string `grail:"-"`
	}
)

func (tagged) isVerdict() {}
func (sealed) isVerdict() {}

// The script reads no payload, but what a case could bring still conceals its errors.
func TestCasesConcealErrors(t *testing.T) {
	unseal := grail.Convert(func(sealed) (int, error) { return 0, nil }, nil)
	for _, c := range []struct {
		of        grail.UnionCase
		value     verdict
		concealed bool
	}{
		{grail.Case[refusal]("a"), refusal("no"), false},
		{grail.Case[*detour]("a"), &detour{}, true},
		{grail.Case[tagged]("a"), tagged{grail.Labeled[int]{Label: grail.Low}}, false},
		{grail.Case[tagged]("a"), tagged{grail.Labeled[int]{Label: "pii"}}, true},
		{grail.Case[sealed]("a"), sealed{}, true},
	} {
		x := grail.NewInput[[]verdict]("x", grail.Low)
		policy := policyOf(t, grail.Union[verdict](c.of), unseal, x)
		p := harness.Compile(t, `if List.length x > 0 then fail "stop"; String.of x`, grail.WithPolicy(policy))
		_, err := grail.Machine{}.Run(ctx, p, x.Bind([]verdict{c.value}))
		if shown := strings.Contains(fmt.Sprint(err), "stop"); !errors.Is(err, grail.ErrRuntime) || shown == c.concealed {
			t.Errorf("%#v gives %v", c.value, err)
		}
	}
}
