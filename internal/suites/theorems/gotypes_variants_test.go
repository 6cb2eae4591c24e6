package theorems

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"

	"github.com/grail-lang/grail"
)

// This file adds unions, enumerations and open structs to the generator in gotypes_test.go.

type (
	verdict interface{ isVerdict() }
	allowed struct{}
	// The JSON of a denied looks like the case #note.
	denied struct {
		Why string `json:"note" grail:"why,label=pii"`
	}
	note     string
	deferred struct {
		Until grail.Labeled[string] `json:"until"`
		Token string                `json:"token" grail:"-"`
	}
	checked struct{ Row checkedRow }
	stray   struct{ Text string } // It is no declared case.

	// An expression contains itself.
	expression interface{ isExpression() }
	literal    struct {
		Name  string
		Token string `grail:"-"`
	}
	sum []expression

	// These are written as protobuf writes a oneof.
	isPayment interface{ isPayment() }
	byCard    struct{ Card *Row }
	byVoucher struct {
		Voucher string `json:"gift" grail:",label=pii"`
	}
	byGift struct{ Gift string }

	grade int

	holds[T any] struct {
		A T `json:"a"`
	}
	// The host's own code reads all of these two.
	boxedVerdict   struct{ v verdict }
	writtenVerdict struct{ V verdict }

	secretMembers struct {
		Name   string
		Others map[string]any `grail:",rest,label=pii"`
	}
	// The methods of a document give its secret field a name of their own.
	document struct {
		Name   string
		Salary int            `json:"-" grail:"salary,label=pii"`
		Others map[string]any `json:"-" grail:",rest"`
	}
)

func (allowed) isVerdict()     {}
func (*denied) isVerdict()     {}
func (note) isVerdict()        {}
func (deferred) isVerdict()    {}
func (checked) isVerdict()     {}
func (stray) isVerdict()       {}
func (*literal) isExpression() {}
func (sum) isExpression()      {}
func (*byCard) isPayment()     {}
func (*byVoucher) isPayment()  {}
func (*byGift) isPayment()     {}

func (w writtenVerdict) MarshalJSON() ([]byte, error) { return json.Marshal(w.V) }

func (d document) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]any{"Name": d.Name, "salary": 0, "pay": d.Salary, "z": d.Others["z"]})
}

type (
	// A ruling is a union that can come out of a script too.
	ruling  interface{ isRuling() }
	granted struct{}
)

func (granted) isRuling() {}
func (*denied) isRuling() {}
func (note) isRuling()    {}

var unions = []grail.Declaration{
	grail.Union[verdict](grail.Case[allowed]("allow"), grail.Case[*denied]("deny"), grail.Case[note]("note"), grail.Case[deferred]("defer"), grail.Case[checked]("check")),
	grail.Union[ruling](grail.Case[granted]("grant"), grail.Case[*denied]("deny"), grail.Case[note]("note")),
	grail.Union[expression](grail.Case[*literal]("a"), grail.Case[sum]("b")),
	grail.Oneof(func(h holds[isPayment]) isPayment { return h.A }, grail.Case[*byCard]("card"), grail.Case[*byVoucher]("voucher"), grail.Case[*byGift]("gift")),
	grail.Enum(map[string]grade{"pub0": 0, "pub1": 1, "best": 7}),
	grail.Convert(func(b boxedVerdict) (string, error) {
		text, _ := json.Marshal(b.v) // Every verdict has JSON.
		return string(text), nil
	}, nil),
	grail.Convert(func(h holds[holds[ruling]]) (holds[string], error) {
		if d, ok := h.A.A.(*denied); ok && len(d.Why)%2 == 0 {
			return holds[string]{}, errors.New(d.Why)
		}
		return holds[string]{fmt.Sprint(h.A.A)}, nil
	}, nil),
}

func (f filler) verdict(s bool) verdict {
	return []verdict{
		allowed{}, &denied{f.text(true)}, &denied{f.text(true)}, note(f.text(s)), stray{f.text(true)}, nil,
		deferred{labeled(f, s, filler.text), f.text(true)}, checked{checkedRow{f.text(s), f.text(true) + []string{"", "!"}[f.intn(2, true)]}},
	}[f.intn(8, s)]
}

func (f filler) ruling(s bool) ruling {
	return []ruling{granted{}, &denied{f.text(true)}, &denied{f.text(true)}, note(f.text(s))}[f.intn(4, s)]
}

func (f filler) grade(s bool) grade { return orBad(f, s, grade(f.intn(2, s)), grade(f.number(true))) }

// variantLeaves has each interface inside another type, since an any cannot hold one.
var variantLeaves = []goShape{
	leaf(func(f filler, s bool) holds[verdict] { return holds[verdict]{f.verdict(s)} }),
	leaf(func(f filler, s bool) holds[ruling] { return holds[ruling]{f.ruling(s)} }),
	leaf(func(f filler, s bool) []ruling { return []ruling{f.ruling(s), f.ruling(s)} }),
	leaf(func(f filler, s bool) holds[isPayment] {
		row := f.row(s)
		return holds[isPayment]{[]isPayment{nil, &byCard{&row}, &byCard{}, &byVoucher{f.text(true)}, &byVoucher{f.text(true)}, &byGift{f.text(s)}}[f.intn(6, s)]}
	}),
	leaf(func(f filler, s bool) holds[expression] {
		return holds[expression]{sum{&literal{f.text(s), f.text(true)}, sum{&literal{f.text(s), f.text(true)}}}}
	}),
	leaf(func(f filler, s bool) []isPayment {
		return []isPayment{&byVoucher{f.text(true)}, &byGift{f.text(s)}, nil}
	}),
	leaf(func(f filler, s bool) secretMembers {
		return secretMembers{f.text(s), map[string]any{[]string{"a", "b"}[f.intn(2, true)]: 1}}
	}),
	leaf(filler.grade),
	leaf(func(f filler, s bool) boxedVerdict { return boxedVerdict{&denied{f.text(true)}} }),
	leaf(func(f filler, s bool) writtenVerdict { return writtenVerdict{&denied{f.text(true)}} }),
	leaf(func(f filler, s bool) holds[holds[ruling]] {
		return holds[holds[ruling]]{holds[ruling]{&denied{f.text(true)}}}
	}),
	leaf(func(f filler, s bool) document {
		return document{f.text(s), f.number(true), map[string]any{"z": f.text(s), "SALARY": f.number(true)}}
	}),
}

var gradeKeys = keyShape{reflect.TypeFor[grade](), func(f filler, i int, s bool) any { return orBad(f, s, grade(i), grade(f.number(true))) }}

// otherMembers returns a field for those of an open struct, and whether they are secret. The map also has a secret under
// each of the names that secret fields have, as it would if a whole document had been unmarshalled into it.
func (g goTypeMaker) otherMembers(secretNames []string) (_ reflect.StructField, _ goShape, secret bool) {
	secret = g.intn(3) == 0
	members := func(f filler, s bool) map[string]any {
		m := map[string]any{"z": f.text(s), "y" + orEmpty(s, f.text(s)): f.text(s)}
		for _, name := range secretNames {
			m[name] = f.text(true)
		}
		return m
	}
	shape := leaf(members)
	if g.intn(2) == 0 {
		shape = leaf(func(f filler, s bool) map[string]json.RawMessage {
			raw := map[string]json.RawMessage{}
			for name, text := range members(f, s) {
				raw[name] = json.RawMessage(strconv.Quote(text.(string)))
			}
			return raw
		})
	}
	tag := fmt.Sprintf(`json:%q grail:",rest%s"`, []string{"", "", "-", "a"}[g.intn(4)], orEmpty(secret, ",label=pii"))
	return reflect.StructField{Name: "Others", Type: shape.goType, Tag: reflect.StructTag(tag)}, shape, secret
}
