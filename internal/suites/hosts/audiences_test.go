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
)

type letter struct {
	To   string   `json:"to"`
	CC   []string `json:"cc"`
	Body string   `json:"body"`
}

// A postOffice has an output and an effect with addresses, and records what they and their Audience are given.
type postOffice struct {
	policy      *grail.Policy
	bindings    []grail.Binding
	sent, asked []string
}

func newPostOffice(t *testing.T) *postOffice {
	name, key := grail.NewInput[string]("name", "pii"), grail.NewInput[string]("key", "key")
	mail := grail.NewOutput[letter]("mail", "pii").By("to", "cc")
	post := grail.NewEffect[func(int, letter) error]("post", grail.Signature{Params: []grail.Label{"pii", "pii"}}).By("to")
	policy, err := grail.NewPolicy(grail.Tags("pii", "key"), name, key, mail, post)
	if err != nil {
		t.Fatal(err)
	}
	o := &postOffice{policy: policy}
	send := func(_ context.Context, l letter) error {
		if l.Body == "Ann!" {
			return errors.New("too loud")
		}
		o.sent = append(o.sent, l.To+": "+l.Body)
		return nil
	}
	audience := func(_ context.Context, address string) (grail.Label, error) {
		o.asked = append(o.asked, address)
		if address == "down" {
			return "", errors.New("the directory is down")
		}
		return map[string]grail.Label{"nurse": "pii", "Ann": "pii", "typo": "pi", "any": "*"}[address], nil
	}
	o.bindings = []grail.Binding{name.Bind("Ann"), key.Bind("k"), mail.Bind(send).Audience(audience),
		post.Bind(func(_ int, l letter) error { return send(context.Background(), l) }).Audience(audience)}
	return o
}

func TestAddresses(t *testing.T) {
	for _, c := range []struct {
		src         string
		sent, asked []string
		failure     string
	}{
		{`mail {to = "nurse", cc = [], body = name}`, []string{"nurse: Ann"}, []string{"nurse"}, ""},
		{`mail {to = "shop", cc = [], body = "hi", unsent = key}`, []string{"shop: hi"}, []string{"shop"}, ""},
		{`mail {to = name, cc = [], body = "hi"}`, []string{"Ann: hi"}, []string{"Ann"}, ""},
		{`mail {to = "shop", cc = [], body = name}`, nil, []string{"shop"}, "blame: explicit flow from pii to low: an address of `mail` may read only low"},
		{`mail {to = "nurse", cc = ["nurse", "shop"], body = name}`, nil, []string{"nurse", "nurse", "shop"}, "blame: explicit flow from pii to low"},
		{`mail {to = name + "@evil", cc = [], body = ""}`, nil, []string{"Ann@evil"}, "blame: explicit flow from pii to low"},
		{`if name == "Ann" then mail {to = "shop", cc = [], body = ""}`, nil, []string{"shop"}, "blame: implicit flow from pii to low"},
		{`let send = mail in [{to = "shop", cc = [""], body = name}] |> List.map send`, nil, []string{"shop"}, "blame: explicit flow from pii to low"},
		{`post (String.length name) {to = "shop", cc = [], body = ""}`, nil, []string{"shop"}, "blame: explicit flow from pii to low"},
		{`post 1 {to = "shop", cc = [], body = "hi"}`, []string{"shop: hi"}, []string{"shop"}, ""},
		// The host is not asked about an address unless the declared labels allow it.
		{`mail {to = (key : String), cc = [], body = ""}`, nil, nil, "blame: explicit flow from key to pii"},
		{`mail {to = "nurse", cc = ([(key : String)] : (List String@pii)@low), body = ""}`, nil, nil, "blame: explicit flow from key to pii"},
		{`if (key : String) == "k" then mail {to = "nurse", cc = [], body = ""}`, nil, nil, "blame: implicit flow from key to pii"},
		{`mail {to = "down", cc = [], body = ""}`, nil, []string{"down"}, "the directory is down"},
		{`mail {to = "typo", cc = [], body = ""}`, nil, []string{"typo"}, `the label of an address is wrong: the policy has no tag "pi"`},
		{`mail {to = "any", cc = [], body = ""}`, nil, []string{"any"}, "it cannot be *"},
	} {
		for _, stepper := range []bool{false, true} {
			o := newPostOffice(t)
			p, m := harness.Compile(t, c.src, grail.WithPolicy(o.policy)), grail.Machine{Clearance: grail.High}
			var err error
			if stepper {
				_, err = harness.Probe.Step(t.Context(), m, p, nil, o.bindings...)
			} else {
				_, err = m.Run(t.Context(), p, o.bindings...)
			}
			if (err == nil) != (c.failure == "") || !strings.Contains(fmt.Sprint(err), c.failure) || !cmp.Equal(o.sent, c.sent) || !cmp.Equal(o.asked, c.asked) {
				t.Errorf("%s\nsent %q, asked about %q, and ended with %v", c.src, o.sent, o.asked, err)
			}
		}
	}
}

// The checker has a variable for the call without its check, which no way of naming the channel may reach.
func TestEveryUseOfAChannelChecksItsAddress(t *testing.T) {
	for _, name := range []string{"mail", "Post.mail"} {
		policy := harness.ParsePolicy(t, "tags pii\ninput name : String@pii\noutput "+name+" : {to : String}@pii by to")
		s := harness.Setting{Policy: policy, Bindings: harness.BindJSON(t, policy, `{"name": "Ann"}`)}
		for _, use := range []string{
			"m |> F", "let f = F in f m", "(F : T) m", "let r : {f : T} = {f = F} in r.f m", "!(ref (F : T)) m", "(if true then F else F) m",
			"let app f = f m in app F", "for f in ([F] : List T) do f m done", "Option.map F (some m)", "let pick _ = F in pick 1 m",
		} {
			src := "type T = {to : String} -> Unit let m = {to = name} in " + strings.ReplaceAll(use, "F", name)
			_, got, failure := s.Run(t, src)
			if failure == nil || failure.Kind != grail.ErrBlame || !strings.Contains(failure.Message, "an address of") || got.Outputs != nil {
				t.Errorf("%s sends %q, and ends with %v", src, got.Outputs, failure)
			}
		}
	}
}

func TestAnAddressIsACheck(t *testing.T) {
	o := newPostOffice(t)
	for body, proved := range map[string]bool{`"hi"`: true, "name": false} {
		src := `mail {to = "nurse", cc = [], body = ` + body + `}`
		checks := harness.Compile(t, src, grail.WithPolicy(o.policy)).Checks()
		if len(checks) != 1 || checks[0].Message != "the audience of `mail`" || checks[0].Proved != proved {
			t.Errorf("%s has the checks %v", src, checks)
		}
		if _, err := grail.Compile(src, grail.WithPolicy(o.policy), grail.Strict()); (err == nil) != proved {
			t.Errorf("%s under Strict gives %v", src, err)
		}
	}
}

// A secret can decide that one delivery fails, and someone at another address must not notice.
func TestAFailedDeliveryStopsNoOtherAddress(t *testing.T) {
	o := newPostOffice(t)
	p := harness.Compile(t, `mail {to = "nurse", cc = [], body = name + "!"}; mail {to = "shop", cc = [], body = "hi"}`, grail.WithPolicy(o.policy))
	_, err := grail.Machine{Atomic: true}.Run(t.Context(), p, o.bindings...)
	if !errors.Is(err, grail.ErrDelivery) || !cmp.Equal(o.sent, []string{"shop: hi"}) {
		t.Errorf("sent %q, and ended with %v", o.sent, err)
	}
}

func TestAddressesInFiles(t *testing.T) {
	policy := harness.ParsePolicy(t, newPostOffice(t).policy.String())
	if text := policy.String(); !strings.Contains(text, "}@pii by cc, to\n") || !strings.Contains(text, "-> Unit@low by to\n") {
		t.Errorf("the policy is\n%s", text)
	}
	s := harness.Setting{Policy: policy, Bindings: harness.BindJSON(t, policy, `{"name": "Ann", "mail@": {"nurse": "pii"}}`)}
	s.Test(t, `mail {to = "nurse", cc = [], body = name};
		mail {to = "Nurse", cc = [], body = name} // ERROR blame: explicit flow from pii to low
		// OUT mail {body = "Ann", cc = [], to = "nurse"}`)

	for data, want := range map[string]string{
		`{"mail@": {"nurse": "pi"}}`: "data:1:21: data error: data.\"mail@\" has a label that is not low, high or made of the policy's tags",
		`{"mail@": {"nurse": 1}}`:    "has a member that is not a label",
		`{"mail@": ["nurse"]}`:       "an object",
	} {
		if _, err := policy.BindJSON([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", data, err)
		}
	}
	for text, want := range map[string]string{
		"output o : {to : String}@low by ot":                              "1:33: setup error: output o is addressed by ot, but takes no record that has that field",
		"output o : String@low by to":                                     "takes no record that has that field",
		"output o : {to : Int}@low by to":                                 "has to be a String, or a list or an option of those",
		"output o : {to : String}@low by to, to":                          "given twice",
		"output o : {to : String}@low by":                                 "syntax error",
		"input o : {to : String}@low by to":                               "only an output or an effect can",
		"query o : {to : String} -> Int@low by to":                        "only an output or an effect can",
		"effect o : {to : String}@low -> {to : String}@low -> Unit by to": "more than one of its parameters",
	} {
		if _, err := grail.ParsePolicy(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", text, err)
		}
	}
	for _, d := range []grail.Declaration{
		grail.NewOutput[letter]("o", grail.Low).By(), grail.NewOutput[letter]("o", grail.Low).By("To"),
		grail.NewPure[func(letter) int]("o").By("to"), grail.Output[letter]{}.By("to"),
	} {
		if _, err := grail.NewPolicy(d); !errors.Is(err, grail.ErrSetup) {
			t.Errorf("want ErrSetup, got %v", err)
		}
	}
}

func TestNarrowingWhatIsBoundByName(t *testing.T) {
	policy := harness.ParsePolicy(t, "tags pii\noutput mail : {to : String, note : (Option String)@pii}@low by to")
	p := harness.Compile(t, `mail {to = "nurse", note = some "a"@pii}; mail {to = "shop", note = some "b"@pii}`, grail.WithPolicy(policy))
	var sent strings.Builder
	mail, err := policy.Bind("mail", jsonLines[map[string]any](&sent))
	if err != nil {
		t.Fatal(err)
	}
	audience := func(_ context.Context, to string) (grail.Label, error) {
		return map[string]grail.Label{"nurse": "pii"}[to], nil
	}
	_, err = grail.Machine{}.Run(t.Context(), p, mail.Within(grail.Low).Audience(audience))
	if !errors.Is(err, grail.ErrBlame) || sent.String() != `{"note":null,"to":"nurse"}`+"\n" {
		t.Errorf("it sends %s, and ends with %v", &sent, err)
	}
}

type visit struct {
	Page  string  `json:"page"`
	Email *string `json:"email" grail:",label=email"`
	Stops []struct {
		Place *struct {
			City   string  `json:"city"`
			Street *string `json:"street" grail:",label=place"`
		} `json:"place"`
	} `json:"stops"`
}

func TestWithin(t *testing.T) {
	track, profile := grail.NewOutput[visit]("track", grail.Low), grail.NewOutput[string]("profile", "email")
	policy, err := grail.NewPolicy(grail.Tags("email", "place"), track, profile)
	if err != nil {
		t.Fatal(err)
	}
	// Every value is public at run time, so it is the declared labels that decide.
	const src = `profile "p"; track {page = "/", email = some "a@b.c", stops = [{place = some {city = "Oslo", street = some "Main"}}]}`
	p := harness.Compile(t, src, grail.WithPolicy(policy), grail.Strict())
	for _, c := range []struct {
		within []grail.Label
		want   string
	}{
		{[]grail.Label{grail.High}, `"p" {"page":"/","email":"a@b.c","stops":[{"place":{"city":"Oslo","street":"Main"}}]}`},
		{[]grail.Label{"email"}, `"p" {"page":"/","email":"a@b.c","stops":[{"place":{"city":"Oslo","street":null}}]}`},
		{[]grail.Label{"place"}, `{"page":"/","email":null,"stops":[{"place":{"city":"Oslo","street":"Main"}}]}`},
		{[]grail.Label{"place", "email"}, `{"page":"/","email":null,"stops":[{"place":{"city":"Oslo","street":null}}]}`},
	} {
		for _, atomic := range []bool{false, true} {
			var sent strings.Builder
			bindings := []grail.Binding{track.Bind(jsonLines[visit](&sent)), profile.Bind(jsonLines[string](&sent))}
			for _, l := range c.within {
				bindings[0], bindings[1] = bindings[0].Within(l), bindings[1].Within(l)
			}
			_, err := grail.Machine{Atomic: atomic}.Run(t.Context(), p, bindings...)
			if got := strings.Join(strings.Fields(sent.String()), " "); err != nil || got != c.want {
				t.Errorf("within %v it sends %s, and ends with %v", c.within, got, err)
			}
		}
	}
}

func jsonLines[T any](to *strings.Builder) func(context.Context, T) error {
	return func(_ context.Context, v T) error { return json.NewEncoder(to).Encode(v) }
}

func TestWrongNarrowing(t *testing.T) {
	type row struct {
		Items []struct {
			Name string `json:"name" grail:",label=pii"`
		} `json:"items"`
	}
	n, rows := grail.NewInput[int]("n", grail.Low), grail.NewOutput[row]("rows", grail.Low)
	mail := grail.NewOutput[letter]("mail", grail.Low).By("to")
	policy, err := grail.NewPolicy(grail.Tags("pii"), n, rows, mail)
	if err != nil {
		t.Fatal(err)
	}
	p := harness.Compile(t, `if n > 0 then (rows {items = []}; mail {to = "", cc = [], body = ""})`, grail.WithPolicy(policy))
	low := func(context.Context, string) (grail.Label, error) { return grail.Low, nil }
	in, out, post := n.Bind(0), rows.Bind(harness.Discard[row]), mail.Bind(harness.Discard[letter])
	for want, bindings := range map[string][]grail.Binding{
		"rows.items[].name has a label that does not flow there": {in, out.Within(grail.Low), post.Audience(low)},
		`the policy has no tag "pi"`:                             {in, out.Within("pi"), post.Audience(low)},
		"Within narrows an output, but n is declared as input":   {in.Within(grail.Low), out, post.Audience(low)},
		"is not declared with addresses":                         {in, out.Audience(low), post.Audience(low)},
		"is given an Audience twice":                             {in, out, post.Audience(low).Audience(low)},
		"so its binding needs an Audience":                       {in, out, post},
		"needs an Audience":                                      {in, out, post.Audience(nil)},
		"nothing is bound to it":                                 {in, rows.Bind(nil).Within("pii"), post.Audience(low), grail.Binding{}.Audience(low)},
	} {
		if _, err := (grail.Machine{}).Run(t.Context(), p, bindings...); !errors.Is(err, grail.ErrSetup) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
