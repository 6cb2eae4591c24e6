package hosts

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// These tests pin what each path does with a Go type that keeps something from scripts.
// TestPropertyGoTypesKeepSecrets tries such types in combination.

func TestBindJSONGivesAKeyToTheGoFieldThatHasIt(t *testing.T) {
	type (
		contact struct {
			Phone  string `json:"phone" grail:"-"`
			Masked string `json:"masked" grail:"phone"`
			Kind   string `json:"kind" grail:"sort"`
		}
		swapped struct {
			First  string `json:"a" grail:"b"`
			Second string `json:"b" grail:"a,label=pii"`
		}
		Private struct {
			Note string `json:"note"`
		}
		embedding struct {
			Private `grail:"-"`
			Summary string `json:"summary,omitempty" grail:"note"`
		}
		numbered struct {
			//lint:ignore SA5008 Package json ignores the option here, and so must BindJSON.
			ID any `json:"id,string"`
		}
	)
	expect(t,
		bound[contact](`{"phone": "555-0100", "masked": "555-****", "kind": "home"}`), `{phone = "555-****", sort = "home"}`,
		bound[contact](`{"phone": "555-0100", "kind": "home"}`), `data.x.phone is missing: write it as "masked"`,
		bound[contact](`{"phone": "555-****", "sort": "home"}`), `{phone = "555-****", sort = "home"}`, // Only the script form has "sort".
		bound[swapped](`{"a": "1", "b": "2"}`, grail.Tags("pii")), `{a = <hidden>, b = "1"}`,
		bound[embedding](`{"note": "private"}`), `{note = ""}`,
		bound[numbered](`{"id": "12"}`), `{id = "12"}`,
	)
}

type (
	cardNumber string
	pin        int
	customer   struct{ Name, SSN string }
	profile    struct {
		Name string `grail:"name"`
		SSN  string `grail:"ssn,label=pii"`
	}
	customerPage struct{ Customer customer }
	initial      string
)

func (p customerPage) MarshalJSON() ([]byte, error) { return json.Marshal(p.Customer) }
func (i *initial) MarshalText() ([]byte, error)     { return []byte((*i)[:1]), nil }

var (
	maskCards = grail.Convert(func(c cardNumber) (string, error) {
		if len(c) != 8 {
			return "", fmt.Errorf("%s is no card", c)
		}
		return "****" + string(c[4:]), nil
	}, func(s string) (cardNumber, error) { return cardNumber(s), nil })
	maskPINs = grail.Convert(func(p pin) (string, error) {
		if p > 9999 {
			return "", errors.New("too long")
		}
		return strings.Repeat("*", len(strconv.Itoa(int(p)))), nil
	}, nil)
	asProfile = grail.Convert(func(c customer) (profile, error) { return profile(c), nil }, nil)
)

func TestBindJSONDoesNotGoRoundAConvert(t *testing.T) {
	type quoted struct {
		PIN pin `json:"pin,string"`
	}
	const failed = "could not be converted from the Go type"
	pii := grail.Tags("pii")
	expect(t,
		bound[cardNumber](`"41112222"`, maskCards), `"****2222"`,
		bound[cardNumber](`"4111 2222"`, maskCards), failed,
		bound[sql.Null[cardNumber]](`{"V": "4111 2222", "Valid": true}`, maskCards), failed,
		bound[quoted](`{"pin": "1234"}`, maskPINs), `{pin = "****"}`,
		bound[quoted](`{"pin": "12345"}`, maskPINs), failed,
		bound[pin](`"***"`, maskPINs), `"***"`, // Package json never writes a string for it.
		bound[customer](`{"Name": "a", "SSN": "1", "Extra": 2}`, pii, asProfile), `{name = "a", ssn = <hidden>}`,
		bound[customer](`{"name": "a", "ssn": 1}`, pii, asProfile), "cannot be read as the Go type hosts.customer",
		bound[map[cardNumber]int](`{"41112222": 1}`, maskCards), `{"****2222": 1}`,
		bound[map[cardNumber]int](`{"4111 2222": 1}`, maskCards), "has a key that could not be written",
		bound[initial](`"A"`), `"A"`,
		bound[initial](`"Alice"`), "may have been written without the method",
	)
}

func TestAConvertAppliesToKeys(t *testing.T) {
	out := grail.NewOutput[map[cardNumber]int]("out", grail.Low)
	shouting := grail.Convert(nil, func(s string) (cardNumber, error) { return cardNumber(strings.ToUpper(s)), nil })
	sent := ""
	send := out.Bind(func(_ context.Context, m map[cardNumber]int) error { sent = fmt.Sprint(m); return nil })
	expect(t,
		given(map[cardNumber]int{"41112222": 1}, "low", "x", maskCards), `{"****2222": 1}`,
		given[any](map[cardNumber]int{"41112222": 1}, "low", "x", maskCards), `{"****2222":1}`,
		given(map[cardNumber]int{"41112222": 1, "55552222": 2}, "low", "x", maskCards), "has two keys with the same text",
		given(map[customer]int{}, "low", "x", asProfile), "whose keys are not strings",
		outcome(`out {"a": 1}`, []grail.Declaration{out, shouting}, send)+sent, "()map[A:1]",
	)
}

func TestLabelsThatAConvertGivesAreKept(t *testing.T) {
	find := grail.NewPure[func(string) customer]("find")
	expect(t,
		outcome(`find "a"`, []grail.Declaration{find, asProfile}), "which has labels, but the result of a pure function",
		given(customerPage{}, "low", "x", asProfile), "so the label pii inside it would be lost",
		given(customerPage{}, "pii", "x", asProfile), "would skip the Convert of the hosts.customer inside it",
		given[any](customer{"a", "1"}, "low", "x.ssn", asProfile), "has a part whose label does not flow",
		given(bag{"a": customer{}}, "low", "x", asProfile), "has a part whose label does not flow",
	)
}

func TestTheTagOnAnEmbeddedTimeIsKept(t *testing.T) {
	type birthday struct {
		time.Time `grail:",label=pii"`
	}
	out := grail.NewOutput[birthday]("out", grail.Low)
	expect(t,
		given(birthday{}, "low", "publish (Time.unix x > 0)"), "explicit flow from pii to low",
		given[any](birthday{}, "low", "x"), "has a part whose label does not flow",
		outcome("if true@pii then out (Time.of_unix 0)", []grail.Declaration{out}), "implicit flow from pii to low",
	)
}

func TestWhatAConvertReadsConcealsErrors(t *testing.T) {
	type record struct {
		Name string
		SSN  string `grail:",label=pii"`
	}
	x := grail.NewInput[[]record]("x", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("pii"), x, grail.Convert(func(r record) (profile, error) {
		if r.SSN == "bad" {
			return profile{}, errors.New("bad SSN")
		}
		return profile(r), nil
	}, nil))
	testkit.Check(err)
	p := harness.Compile(t, "List.map (fun r -> r.name) x", grail.WithPolicy(policy))
	_, err = grail.Machine{Atomic: true}.Run(ctx, p, x.Bind([]record{{"a", "good"}, {"b", "bad"}}))
	expect(t, fmt.Sprint(err), "the details are concealed", fmt.Sprint(grail.Reveal(err)), "x[1] could not be converted")
}
