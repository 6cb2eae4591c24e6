package hosts

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
)

type openUser struct {
	ID     int            `json:"id"`
	Email  *string        `json:"mail" grail:"email,label=pii"`
	Token  string         `json:"token" grail:"-"`
	Others map[string]any `json:"others" grail:",rest"`
}

// A flatUser writes and reads its other members itself, and has a name of its own for its secret.
type flatUser struct {
	Salary int                        `json:"-" grail:"salary,label=pii"`
	Others map[string]json.RawMessage `json:"-" grail:",rest"`
}

func (u flatUser) MarshalJSON() ([]byte, error) {
	all := map[string]json.RawMessage{}
	maps.Copy(all, u.Others)
	all["pay"], _ = json.Marshal(u.Salary)
	return json.Marshal(all)
}

func (u *flatUser) UnmarshalJSON(text []byte) error {
	err := json.Unmarshal(text, &u.Others)
	defer delete(u.Others, "pay")
	return errors.Join(err, json.Unmarshal(u.Others["pay"], &u.Salary))
}

// A session has a hidden field, and an envelope writes whatever it holds with package json.
type (
	session struct {
		Token  string         `json:"-"`
		Others map[string]any `grail:",rest"`
	}
	envelope[T any] struct{ Content T }
)

func (e envelope[T]) MarshalJSON() ([]byte, error)     { return json.Marshal(e.Content) }
func (e *envelope[T]) UnmarshalJSON(text []byte) error { return json.Unmarshal(text, &e.Content) }

func TestMarshalersCannotGoRoundAnOpenStruct(t *testing.T) {
	s := session{Others: map[string]any{"token": "S3CR3T"}}
	expect(t,
		given(envelope[session]{s}, grail.Low, "x"), "could show a hidden field among the other members",
		given(envelope[any]{s}, grail.Low, "x"), "has a hidden field that the JSON of",
		outcome("1", []grail.Declaration{grail.NewOutput[envelope[session]]("out", grail.Low)}), "could put a hidden field among the other members",
	)
}

func TestOpenStructsGoIn(t *testing.T) {
	user := openUser{ID: 1, Others: map[string]any{
		"a": 1, "z": []any{true}, "id": "copy", "email": "S3CR3T", "MAIL": "S3CR3T", "Token": "S3CR3T", "\xff..": 1,
	}}
	const want = `"{\"a\":1,\"id\":1,\"z\":[true]}"`
	type secretRest struct {
		ID     int
		Others map[string]any `grail:",rest,label=pii"`
	}
	type outer struct {
		openUser
		Name string
	}
	expect(t,
		given(user, grail.Low, "Json.encode (Json.of x)"), want,
		given(user, grail.Low, "(Json.encode (Json.of {x without email}) : String@low)"), want,
		given[any](user, "pii", "Json.encode x"), want,
		given(outer{openUser{Others: map[string]any{"name": 1, "b": 2}}, "n"}, grail.Low, "Json.encode x"), `{\"Name\":\"n\",\"b\":2,\"id\":0}`,
		given(secretRest{}, grail.Low, "(Json.of x : Json@low)"), "type error",
		given[any](secretRest{}, grail.Low, "x"), "has a part whose label does not flow to its own",
		given(openUser{Others: map[string]any{"a": make(chan int)}}, grail.Low, "x.id"), "0",
		given(openUser{Others: map[string]any{"a": make(chan int)}}, grail.Low, "x"), "x[…] has a part that has the Go type chan int",
	)
}

func TestOpenStructsComeOut(t *testing.T) {
	in, out := grail.NewInput[json.RawMessage]("j", grail.Low), grail.NewOutput[openUser]("out", grail.Low)
	policy := policyOf(t, grail.StandardTypes(), in, out)
	p := harness.Compile(t, `out ((Json.to j : Option {id : Int, email : Option String, ..}) ?? fail "bad")`, grail.WithPolicy(policy))
	var sent openUser
	_, err := grail.Machine{}.Run(ctx, p, in.Bind(json.RawMessage(`{"id": 1, "token": "forged", "Mail": "forged", "a": [1]}`)),
		out.Bind(func(_ context.Context, u openUser) error {
			sent = u
			return nil
		}))
	if diff := cmp.Diff(openUser{ID: 1, Others: map[string]any{"a": []any{1.0}}}, sent); diff != "" || err != nil {
		t.Error(diff, err)
	}
	expect(t,
		printed[openUser](t, policy, `{id = 1, token = "forged", a = #b, c = (none : Option Int)}`), `{"id":1,"mail":null,"token":"","others":{"a":"b"}}`,
		printed[openUser](t, policy, `{id = 1, a = 2@pii}`), "result.a does not flow",
		printed[openUser](t, policy, `{id = 1, a = ref 1}`), "has a function or a reference",
		printed[flatUser](t, policyOf(t), `{salary = 1, a = 1.50d}`), `{"a":1.50,"pay":1}`,
	)
}

func TestOpenStructsInDataFiles(t *testing.T) {
	policy := policyOf(t, grail.StandardTypes(), grail.NewInput[openUser]("x", grail.Low), grail.NewInput[flatUser]("y", grail.Low))
	read := func(user string) string {
		return withData(t, policy, `{"x": `+user+`}`, "Json.encode (Json.of {x without email})", grail.Low)
	}
	expect(t,
		read(`{"id": 1, "mail": "S3CR3T", "token": "S3CR3T", "TOKEN": "S3CR3T", "a": 2}`), `"{\"a\":2,\"id\":1}"`,
		read(`{"id": 1, "others": {"a": 2, "email": "S3CR3T"}}`), `"{\"a\":2,\"id\":1}"`,
		read(`{"id": 1, "others": {"a": 2}, "a": 3}`), "has the same key twice",
		withData(t, policy, `{"y": {"pay": 735560, "a": 2}}`, "Json.encode (Json.of {y without salary})", grail.Low), `"{\"a\":2}"`,
		withData(t, policy, `{"y": {"salary": 1}}`, "y", grail.Low), "may have a secret field under any name",
	)
}

func TestBadOpenStructsAreRefused(t *testing.T) {
	type wrongType struct {
		R map[string]string `grail:",rest"`
	}
	type named struct {
		R map[string]any `grail:"r,rest"`
	}
	type twice struct {
		R, S map[string]any `grail:",rest"`
	}
	type star struct {
		R map[string]any `grail:",rest,label=*"`
	}
	type forged struct {
		R map[string]any `grail:"\xff.."`
	}
	expect(t,
		given(wrongType{}, grail.Low, "x"), "has to be a map[string]any or a map[string]json.RawMessage",
		given(named{}, grail.Low, "x"), "is for an exported field with no name",
		given(twice{}, grail.Low, "x"), "has two fields for its other members",
		given(star{}, grail.Low, "x"), "cannot be labelled *",
		given(forged{}, grail.Low, "x"), "a name that no field can have",
		given(openUser{}, grail.Low, "x", grail.Convert(func(map[string]any) (int, error) { return 0, nil }, nil)), "which a Convert makes into something other",
	)
}
