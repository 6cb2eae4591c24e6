package hosts

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/grail-lang/grail"
)

// These tests take unusual Go types down the paths that could most easily depart from their plans.

type binder func(*grail.Policy) ([]grail.Binding, error)

var discardedLog = grail.NewOutput[string]("log", grail.Low)

func policyWithLog(d ...grail.Declaration) (*grail.Policy, error) {
	return grail.NewPolicy(append(d, grail.Tags("pii"), grail.StandardTypes(), discardedLog)...)
}

// seenAtLow runs a script, and returns its result as a low observer sees it. The error is that of any
// stage, but a script that does not compile and a panic both fail the test.
func seenAtLow(t *testing.T, src string, bind binder, d ...grail.Declaration) (seen string, err error) {
	t.Helper()
	defer func() {
		if r := recover(); r != nil {
			t.Errorf("panic: %v", r)
		}
	}()
	policy, err := policyWithLog(d...)
	if err != nil {
		return "", err
	}
	program, err := grail.Compile(src, grail.WithPolicy(policy))
	if err != nil {
		t.Fatal(err)
	}
	bindings, err := bind(policy)
	if err != nil {
		return "", err
	}
	discard := discardedLog.Bind(func(context.Context, string) error { return nil })
	res, err := grail.Machine{Limits: grail.Limits{Memory: 32 << 20}}.Run(ctx, program, append(bindings, discard)...)
	return res.String(), err
}

// viaBind is seenAtLow with v for the input x.
func viaBind[T any](t *testing.T, v T, l grail.Label, src string, d ...grail.Declaration) (string, error) {
	t.Helper()
	x := grail.NewInput[T]("x", l)
	return seenAtLow(t, src, func(*grail.Policy) ([]grail.Binding, error) { return []grail.Binding{x.Bind(v)}, nil }, append(d, x)...)
}

// viaFile is seenAtLow with some JSON for the input x.
func viaFile[T any](t *testing.T, text string, l grail.Label, src string, d ...grail.Declaration) (string, error) {
	t.Helper()
	bind := func(p *grail.Policy) ([]grail.Binding, error) { return p.BindJSON([]byte(`{"x":` + text + `}`)) }
	return seenAtLow(t, src, bind, append(d, grail.NewInput[T]("x", l))...)
}

// viaMarshal is viaFile with what json.Marshal writes for v.
func viaMarshal[T any](t *testing.T, v T, l grail.Label, src string, d ...grail.Declaration) (string, error) {
	t.Helper()
	text, err := json.Marshal(v)
	if err != nil {
		t.Fatal(err)
	}
	return viaFile[T](t, string(text), l, src, d...)
}

// withholds returns a check that an outcome does not show the secret. A refusal is fine.
func withholds(t *testing.T, secret string) func(string, error) {
	return func(seen string, _ error) {
		t.Helper()
		if strings.Contains(seen, secret) {
			t.Errorf("a low observer sees %q in %s", secret, seen)
		}
	}
}

// yields returns a check that a run succeeded with the given result.
func yields(t *testing.T, want string) func(string, error) {
	return func(seen string, err error) {
		t.Helper()
		if err != nil || seen != want {
			t.Errorf("got %s and the error %.200s\nwant %s", seen, fmt.Sprint(err), want)
		}
	}
}

// Leaks.

func TestLabeledKeepsTheLabelOfAnEmbeddedTime(t *testing.T) {
	type Birthday struct {
		time.Time `grail:",label=pii"`
	}
	born := grail.Labeled[Birthday]{Value: Birthday{time.Date(1980, 2, 3, 0, 0, 0, 0, time.UTC)}, Label: grail.Low}
	withholds(t, "1980")(viaBind(t, born, "*", `x`))
	withholds(t, "1980")(viaMarshal(t, born, "*", `x`))
}

func TestASliceOfSmallEnumsHeedsTheirConvert(t *testing.T) {
	type Diagnosis uint8
	mask := grail.Convert(func(Diagnosis) (string, error) { return "withheld", nil }, nil)
	label := grail.Convert(func(d Diagnosis) (grail.Labeled[int], error) {
		return grail.Labeled[int]{Value: int(d), Label: "pii"}, nil
	}, nil)
	withholds(t, "AB")(viaBind(t, []Diagnosis{65, 66}, grail.Low, `x`, mask))
	withholds(t, "AB")(viaBind(t, []Diagnosis{65, 66}, grail.Low, `x`, label))
}

// A namedRole is an enum that can be written but not read, as many are.
type namedRole int

func (r namedRole) String() string               { return [...]string{"guest", "admin"}[r] }
func (r namedRole) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

type redactedAccount struct {
	Name, Token string
	Role        namedRole
}

func (a *redactedAccount) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]any{"Name": a.Name, "Role": a.Role})
}

func TestBindJSONRefusesRawDataThatItCannotDecode(t *testing.T) {
	withholds(t, "s3cret")(viaMarshal(t, redactedAccount{"ann", "s3cret", 1}, grail.Low, `x`))
}

// A starredKey is masked as text, and whole as JSON.
type starredKey struct{ text string }

func (k starredKey) MarshalText() ([]byte, error) {
	return []byte(strings.Repeat("*", len(k.text))), nil
}
func (k starredKey) MarshalJSON() ([]byte, error) { return json.Marshal(k.text) }

func TestBindJSONDoesNotJudgeMethodsByTheZeroValue(t *testing.T) {
	withholds(t, "s3cret")(viaMarshal(t, starredKey{"s3cret"}, grail.Low, `x`))
}

type paymentCard string

type optional[T any] struct{ value T }

func (o optional[T]) MarshalJSON() ([]byte, error) { return json.Marshal(o.value) }

var lastDigits = grail.Convert(
	func(c paymentCard) (string, error) { return "****" + string(c[len(c)-4:]), nil },
	func(string) (paymentCard, error) { return "", errors.New("scripts may not make cards") },
)

func TestAWrapperDoesNotSkipAConvert(t *testing.T) {
	withholds(t, "41112222")(viaBind(t, optional[paymentCard]{"4111222233334444"}, grail.Low, `x`, lastDigits))
}

func TestAURLHeedsTheConvertOfItsUser(t *testing.T) {
	name := grail.Convert(func(u *url.Userinfo) (string, error) { return u.Username(), nil }, nil)
	dsn := url.URL{Scheme: "postgres", User: url.UserPassword("app", "s3cret"), Host: "db"}
	withholds(t, "s3cret")(viaBind(t, dsn, grail.Low, `x`, name))
}

type address struct{ user, host string }

func (e address) MarshalText() ([]byte, error) { return []byte(e.user + "@" + e.host), nil }

func TestBindJSONHeedsTheConvertOfASet(t *testing.T) {
	type Recipients map[address]struct{}
	hosts := grail.Convert(func(r Recipients) (map[string]struct{}, error) {
		all := map[string]struct{}{}
		for e := range r {
			all[e.host] = struct{}{}
		}
		return all, nil
	}, nil)
	withholds(t, "alice")(viaMarshal(t, Recipients{{"alice", "x.org"}: {}}, grail.Low, `x`, hosts))
}

func TestBindJSONReadsALabeledInALabeled(t *testing.T) {
	inner := grail.Labeled[any]{Value: "s3cret", Label: "pii"}
	withholds(t, "s3cret")(viaMarshal(t, grail.Labeled[grail.Labeled[any]]{Value: inner, Label: grail.Low}, "*", `x`))

	type Row struct{ N int }
	row := grail.Labeled[Row]{Value: Row{1}, Label: grail.Low}
	yields(t, "1")(viaMarshal(t, grail.Labeled[grail.Labeled[Row]]{Value: row, Label: grail.Low}, "*", `x.N`))
}

// Values that come out.

type privilegedUser struct {
	Name  string      `json:"name"`
	Admin bool        `json:"admin" grail:"-"`
	Card  paymentCard `json:"card"`
}

func (u privilegedUser) MarshalJSON() ([]byte, error) {
	type plain privilegedUser
	return json.Marshal(plain(u))
}

func (u *privilegedUser) UnmarshalJSON(text []byte) error {
	type plain privilegedUser
	return json.Unmarshal(text, (*plain)(u))
}

func TestAnUnmarshalerDoesNotSetWhatIsHiddenOrConverted(t *testing.T) {
	var got privilegedUser
	save := grail.NewOutput[privilegedUser]("save", grail.Low)
	_, _ = seenAtLow(t, `save (Json.of {name = "eve", admin = true, card = "forged"})`, func(*grail.Policy) ([]grail.Binding, error) {
		return []grail.Binding{save.Bind(func(_ context.Context, u privilegedUser) error { got = u; return nil })}, nil
	}, save, lastDigits)
	if got.Admin {
		t.Error(`the script set a field that is tagged grail:"-"`)
	}
	if got.Card != "" {
		t.Error("the script made a card, though its Convert refuses every one")
	}
}

// Panics.

func TestTruncatedStateIsAnError(t *testing.T) {
	policy, err := policyWithLog(grail.NewState[*any]("s", grail.Low))
	if err != nil {
		t.Fatal(err)
	}
	defer func() {
		if r := recover(); r != nil {
			t.Errorf("panic: %v", r)
		}
	}()
	if _, err := policy.BindJSON([]byte(`{"s":{"$grail"`)); err == nil {
		t.Error("a truncated file was read")
	}
}

// Only what a script reads can fail it.

func TestAnOutputDoesNotFailOnSharedPointers(t *testing.T) {
	type Package struct {
		Name    string     `json:"name"`
		Imports []*Package `json:"imports"`
	}
	var all []*Package
	for i := range 30 {
		all = append(all, &Package{fmt.Sprint("p", i), all[:i:i]})
	}
	for _, src := range []string{`x.name`, `log "start"; x.name`} {
		yields(t, `"p29"`)(viaBind[any](t, all[29], grail.Low, src))
	}
}

func TestACycleThroughAConvertFailsOnlyIfRead(t *testing.T) {
	type Person struct {
		Name   string
		Spouse *Person
	}
	type View struct {
		Name   string  `json:"name"`
		Spouse *Person `json:"spouse"`
	}
	view := grail.Convert(func(p Person) (View, error) { return View(p), nil }, nil)
	ann := &Person{Name: "ann"}
	ann.Spouse = &Person{"bob", ann}
	for _, src := range []string{`x.id`, `log "start"; x.id`} {
		yields(t, `1`)(viaBind(t, any(map[string]any{"id": 1, "owner": ann}), grail.Low, src, view))
	}
}

func TestAPartOfACycleIsConvertedOnce(t *testing.T) {
	type Node struct {
		Card paymentCard
		Next *Node
	}
	calls := 0
	count := grail.Convert(func(paymentCard) (string, error) { calls++; return "", nil }, nil)
	ring := &Node{}
	ring.Next = ring
	yields(t, `1`)(viaBind(t, any(map[string]any{"id": 1, "ring": ring}), grail.Low, `log "start"; x.id`, count))
	if calls > 1 {
		t.Errorf("one value was converted %d times", calls)
	}
}

func TestTheErrorForBadKeysRepeats(t *testing.T) {
	type Code int
	refuse := grail.Convert(func(c Code) (string, error) { return "", fmt.Errorf("unknown code %d", c) }, nil)
	causes := map[string]bool{}
	for range 50 {
		_, err := viaBind(t, map[Code]int{1: 1, 2: 2, 3: 3, 4: 4}, grail.Low, `x`, refuse)
		causes[fmt.Sprint(errors.Unwrap(err))] = true
	}
	if len(causes) > 1 {
		t.Errorf("the same run has the causes %v", causes)
	}
}

// State.

func TestDeepStateReadsBackOrIsRefused(t *testing.T) {
	policy, err := policyWithLog(grail.NewState[any]("s", grail.Low))
	if err != nil {
		t.Fatal(err)
	}
	const src = `s := List.fold (fun (j : Json@low) _ -> Json.of [j]) Json.null (List.range 0 1000)`
	program, err := grail.Compile(src, grail.WithPolicy(policy))
	if err != nil {
		t.Fatal(err)
	}
	bindings, _ := policy.BindJSON([]byte(`{}`))
	res, err := grail.Machine{}.Run(ctx, program, bindings...)
	if err != nil {
		t.Fatal(err)
	}
	if saved, err := json.Marshal(res.State()); err == nil {
		if _, err := policy.BindJSON(saved); err != nil {
			t.Errorf("the state was saved, but does not read back: %.150s", err)
		}
	}
}

// JSON that could be taken for either form.

func TestBindJSONReadsAnEnumThatHasOnlyNames(t *testing.T) {
	names := grail.Convert(func(r namedRole) (string, error) { return r.String(), nil }, nil)
	yields(t, `"admin"`)(viaMarshal(t, namedRole(1), grail.Low, `x`, names))
	yields(t, `{"admin": 2}`)(viaMarshal(t, map[namedRole]int{1: 2}, grail.Low, `x`, names))
}

func TestDataCanSayThatItHasTheScriptForm(t *testing.T) {
	text := grail.Convert(func(err error) (string, error) { return fmt.Sprint(err), nil }, nil)
	withholds(t, "timed out")(viaFile[error](t, `"timed out"`, grail.Low, `x`, text)) // An error that is a string is written so.
	yields(t, `"timed out"`)(viaFile[error](t, `{"$grail": "timed out"}`, grail.Low, `x`, text))
}

func TestBindJSONReadsAScriptFormWithTheSameKeys(t *testing.T) {
	type Money struct {
		Amount   int64  `json:"amount"`
		Currency string `json:"currency"`
	}
	type View struct {
		Amount   grail.Decimal `json:"amount"`
		Currency string        `json:"currency"`
	}
	view := grail.Convert(func(m Money) (View, error) {
		return View{grail.Decimal(fmt.Sprintf("%d.%02d", m.Amount/100, m.Amount%100)), m.Currency}, nil
	}, nil)
	yields(t, `19.99d`)(viaFile[Money](t, `{"amount": 19.99, "currency": "EUR"}`, grail.Low, `x.amount`, view))
}

func TestAConvertMayGiveAFloatForAKey(t *testing.T) {
	seconds := grail.Convert(func(d time.Duration) (float64, error) { return d.Seconds(), nil }, nil)
	yields(t, `1`)(viaBind(t, map[time.Duration]int{time.Second: 7}, grail.Low, `Map.size x`, seconds))
}

type prefixedID string

func (id *prefixedID) MarshalText() ([]byte, error) { return []byte("usr_" + *id), nil }

func TestBindJSONReadsTextFromAPointerMethod(t *testing.T) {
	type User struct{ ID prefixedID }
	yields(t, `some {ID = "usr_1"}`)(viaMarshal(t, &User{"1"}, grail.Low, `x`))
}
