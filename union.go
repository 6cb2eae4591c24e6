package grail

import (
	"reflect"

	"github.com/grail-lang/grail/internal/bind"
)

// A UnionCase is one case of a [Union] or a [Oneof]. Make one with [Case].
type UnionCase struct{ c bind.Case }

// Case says that scripts see the Go type T as the case #name.
func Case[T any](name string) UnionCase {
	return UnionCase{bind.Case{Name: name, Type: reflect.TypeFor[T]()}}
}

// Union declares that scripts see the interface I as a variant, wherever I is in the policy's declarations, and
// for [Decode]. The payload of a case is its Go value, or what that points to. An empty struct has no payload.
//
// The label of an I says which case it is. Payloads inherit that, unless their struct tags give another.
// An I that is nil, or that holds any other type, is an [ErrData]. Use *I for an option.
func Union[I any](cases ...UnionCase) Declaration {
	return unionOf(reflect.TypeFor[I](), cases, false)
}

// Oneof is [Union] for a oneof of a protobuf message. The interface is not exported, so its getter stands for it,
// and is never called:
//
//	grail.Oneof((*pb.Order).GetPayment, grail.Case[*pb.Order_Card]("card"), grail.Case[*pb.Order_Voucher]("voucher"))
//
// Scripts see an option of the variant, which is none if the oneof is not set. Each case is a struct of one field,
// or a pointer to one, and the payload is that field. If it is a message it is not an option, and nil is the empty
// message. A message with no fields is no payload.
func Oneof[M, I any](getter func(M) I, cases ...UnionCase) Declaration {
	return unionOf(reflect.TypeOf(getter).Out(0), cases, true)
}

func unionOf(t reflect.Type, cases []UnionCase, oneof bool) Declaration {
	var all []bind.Case
	for _, c := range cases {
		all = append(all, c.c)
	}
	union, err := bind.NewUnion(t, all, oneof)
	return &handle{union: union, err: err}
}

// Enum declares that scripts see the Go type T as a variant whose cases have no payloads, wherever T is in
// the policy's declarations, and for [Decode]. The map gives the value of each case, by its name. As the key of a
// Go map, a T is the name of its case. Any other value of T is an [ErrData].
func Enum[T ~string | ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64](values map[string]T) Declaration {
	var cases []bind.Case
	for name, v := range values {
		cases = append(cases, bind.Case{Name: name, Value: reflect.ValueOf(v)})
	}
	union, err := bind.NewEnum(reflect.TypeFor[T](), cases)
	return &handle{union: union, err: err}
}
