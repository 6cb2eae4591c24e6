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
	"github.com/grail-lang/grail/grailtest"
)

// Each test here shows a fault that a review of the boundary found, and fails until that is fixed.

type binder func(*grail.Policy) ([]grail.Binding, error)

var reviewLog = grail.NewOutput[string]("log", grail.Low)

func reviewPolicy(d ...grail.Declaration) (*grail.Policy, error) {
	return grail.NewPolicy(append(d, grail.Tags("pii"), grail.StandardTypes(), reviewLog)...)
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
	policy, err := reviewPolicy(d...)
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
	discard := reviewLog.Bind(func(context.Context, string) error { return nil })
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

func TestReviewLabeledKeepsTheLabelOfAnEmbeddedTime(t *testing.T) {
	type Birthday struct {
		time.Time `grail:",label=pii"`
	}
	born := grail.Labeled[Birthday]{Value: Birthday{time.Date(1980, 2, 3, 0, 0, 0, 0, time.UTC)}, Label: grail.Low}
	withholds(t, "1980")(viaBind(t, born, "*", `x`))
	withholds(t, "1980")(viaMarshal(t, born, "*", `x`))
}

func TestReviewASliceOfSmallEnumsHeedsTheirConvert(t *testing.T) {
	type Diagnosis uint8
	mask := grail.Convert(func(Diagnosis) (string, error) { return "withheld", nil }, nil)
	label := grail.Convert(func(d Diagnosis) (grail.Labeled[int], error) {
		return grail.Labeled[int]{Value: int(d), Label: "pii"}, nil
	}, nil)
	withholds(t, "AB")(viaBind(t, []Diagnosis{65, 66}, grail.Low, `x`, mask))
	withholds(t, "AB")(viaBind(t, []Diagnosis{65, 66}, grail.Low, `x`, label))
}

// A reviewRole is an enum that can be written but not read, as many are.
type reviewRole int

func (r reviewRole) String() string               { return [...]string{"guest", "admin"}[r] }
func (r reviewRole) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

type reviewAccount struct {
	Name, Token string
	Role        reviewRole
}

func (a *reviewAccount) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]any{"Name": a.Name, "Role": a.Role})
}

func TestReviewBindJSONRefusesRawDataThatItCannotDecode(t *testing.T) {
	withholds(t, "s3cret")(viaMarshal(t, reviewAccount{"ann", "s3cret", 1}, grail.Low, `x`))
}

// A reviewKey is masked as text, and whole as JSON.
type reviewKey struct{ text string }

func (k reviewKey) MarshalText() ([]byte, error) {
	return []byte(strings.Repeat("*", len(k.text))), nil
}
func (k reviewKey) MarshalJSON() ([]byte, error) { return json.Marshal(k.text) }

func TestReviewBindJSONDoesNotJudgeMethodsByTheZeroValue(t *testing.T) {
	withholds(t, "s3cret")(viaMarshal(t, reviewKey{"s3cret"}, grail.Low, `x`))
}

type reviewCard string

type reviewOptional[T any] struct{ value T }

func (o reviewOptional[T]) MarshalJSON() ([]byte, error) { return json.Marshal(o.value) }

var reviewMask = grail.Convert(
	func(c reviewCard) (string, error) { return "****" + string(c[len(c)-4:]), nil },
	func(string) (reviewCard, error) { return "", errors.New("scripts may not make cards") },
)

func TestReviewAWrapperDoesNotSkipAConvert(t *testing.T) {
	withholds(t, "41112222")(viaBind(t, reviewOptional[reviewCard]{"4111222233334444"}, grail.Low, `x`, reviewMask))
}

func TestReviewAURLHeedsTheConvertOfItsUser(t *testing.T) {
	name := grail.Convert(func(u *url.Userinfo) (string, error) { return u.Username(), nil }, nil)
	dsn := url.URL{Scheme: "postgres", User: url.UserPassword("app", "s3cret"), Host: "db"}
	withholds(t, "s3cret")(viaBind(t, dsn, grail.Low, `x`, name))
}

type reviewEmail struct{ user, host string }

func (e reviewEmail) MarshalText() ([]byte, error) { return []byte(e.user + "@" + e.host), nil }

func TestReviewBindJSONHeedsTheConvertOfASet(t *testing.T) {
	type Recipients map[reviewEmail]struct{}
	hosts := grail.Convert(func(r Recipients) (map[string]struct{}, error) {
		all := map[string]struct{}{}
		for e := range r {
			all[e.host] = struct{}{}
		}
		return all, nil
	}, nil)
	withholds(t, "alice")(viaMarshal(t, Recipients{{"alice", "x.org"}: {}}, grail.Low, `x`, hosts))
}

func TestReviewBindJSONReadsALabeledInALabeled(t *testing.T) {
	inner := grail.Labeled[any]{Value: "s3cret", Label: "pii"}
	withholds(t, "s3cret")(viaMarshal(t, grail.Labeled[grail.Labeled[any]]{Value: inner, Label: grail.Low}, "*", `x`))

	type Row struct{ N int }
	row := grail.Labeled[Row]{Value: Row{1}, Label: grail.Low}
	yields(t, "1")(viaMarshal(t, grail.Labeled[grail.Labeled[Row]]{Value: row, Label: grail.Low}, "*", `x.N`))
}

// Values that come out.

type reviewUser struct {
	Name  string     `json:"name"`
	Admin bool       `json:"admin" grail:"-"`
	Card  reviewCard `json:"card"`
}

func (u reviewUser) MarshalJSON() ([]byte, error) {
	type plain reviewUser
	return json.Marshal(plain(u))
}

func (u *reviewUser) UnmarshalJSON(text []byte) error {
	type plain reviewUser
	return json.Unmarshal(text, (*plain)(u))
}

func TestReviewAnUnmarshalerDoesNotSetWhatIsHiddenOrConverted(t *testing.T) {
	var got reviewUser
	save := grail.NewOutput[reviewUser]("save", grail.Low)
	_, _ = seenAtLow(t, `save (Json.of {name = "eve", admin = true, card = "forged"})`, func(*grail.Policy) ([]grail.Binding, error) {
		return []grail.Binding{save.Bind(func(_ context.Context, u reviewUser) error { got = u; return nil })}, nil
	}, save, reviewMask)
	if got.Admin {
		t.Error(`the script set a field that is tagged grail:"-"`)
	}
	if got.Card != "" {
		t.Error("the script made a card, though its Convert refuses every one")
	}
}

// Panics.

func TestReviewTruncatedStateIsAnError(t *testing.T) {
	policy, err := reviewPolicy(grail.NewState[*any]("s", grail.Low))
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

func TestReviewAnOutputDoesNotFailOnSharedPointers(t *testing.T) {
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

func TestReviewACycleThroughAConvertFailsOnlyIfRead(t *testing.T) {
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

func TestReviewAPartOfACycleIsConvertedOnce(t *testing.T) {
	type Node struct {
		Card reviewCard
		Next *Node
	}
	calls := 0
	count := grail.Convert(func(reviewCard) (string, error) { calls++; return "", nil }, nil)
	ring := &Node{}
	ring.Next = ring
	yields(t, `1`)(viaBind(t, any(map[string]any{"id": 1, "ring": ring}), grail.Low, `log "start"; x.id`, count))
	if calls > 1 {
		t.Errorf("one value was converted %d times", calls)
	}
}

// Concealment.

func TestReviewAConvertThatFailsOnAnUnexportedFieldIsConcealed(t *testing.T) {
	type Patient struct{ name, ssn string }
	check := grail.Convert(func(p Patient) (string, error) {
		if len(p.ssn) != 11 {
			return "", fmt.Errorf("bad SSN %q", p.ssn)
		}
		return p.name, nil
	}, nil)
	x := grail.NewInput[[]Patient]("x", grail.Low)
	policy, err := reviewPolicy(x, check)
	if err != nil {
		t.Fatal(err)
	}
	program, err := grail.Compile(`List.map String.length x`, grail.WithPolicy(policy))
	if err != nil {
		t.Fatal(err)
	}
	good, bad := Patient{"a", "123-45-6789"}, Patient{"a", "987-65"}
	differences, err := grailtest.Differences(ctx, grail.Machine{Atomic: true}, program,
		[]grail.Binding{x.Bind([]Patient{bad, good})}, []grail.Binding{x.Bind([]Patient{good, bad})})
	if err != nil || len(differences) > 0 {
		t.Errorf("two failed atomic runs differ: %.300s %v", fmt.Sprint(differences), err)
	}
}

func TestReviewTheErrorForBadKeysRepeats(t *testing.T) {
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

func TestReviewDeepStateReadsBackOrIsRefused(t *testing.T) {
	policy, err := reviewPolicy(grail.NewState[any]("s", grail.Low))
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

// What worked with the last release.

func TestReviewCompatibleEnumWithAConvert(t *testing.T) {
	names := grail.Convert(func(r reviewRole) (string, error) { return r.String(), nil }, nil)
	yields(t, `"admin"`)(viaMarshal(t, reviewRole(1), grail.Low, `x`, names))
	yields(t, `{"admin": 2}`)(viaMarshal(t, map[reviewRole]int{1: 2}, grail.Low, `x`, names))
}

func TestReviewCompatibleInterfaceWithAConvert(t *testing.T) {
	text := grail.Convert(func(err error) (string, error) { return fmt.Sprint(err), nil }, nil)
	yields(t, `"timed out"`)(viaFile[error](t, `"timed out"`, grail.Low, `x`, text))
}

func TestReviewCompatibleScriptFormWithTheSameKeys(t *testing.T) {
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

func TestReviewCompatibleKeysWithAConvertToAFloat(t *testing.T) {
	seconds := grail.Convert(func(d time.Duration) (float64, error) { return d.Seconds(), nil }, nil)
	yields(t, `1`)(viaBind(t, map[time.Duration]int{time.Second: 7}, grail.Low, `Map.size x`, seconds))
}

type reviewID string

func (id *reviewID) MarshalText() ([]byte, error) { return []byte("usr_" + *id), nil }

func TestReviewCompatibleTextFromAPointerMethod(t *testing.T) {
	type User struct{ ID reviewID }
	yields(t, `some {ID = "usr_1"}`)(viaMarshal(t, &User{"1"}, grail.Low, `x`))
}
