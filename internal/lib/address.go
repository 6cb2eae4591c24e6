package lib

import (
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// Address returns the first parameter of e that has the named field, and that field's type. The index is -1 if none has.
func (e *External) Address(name string) (param int, field types.Type) {
	for i, t := range e.Params {
		if field, place := t.Field(name); place >= 0 {
			return i, field
		}
	}
	return -1, types.Type{}
}

// Audience returns the function that encodes the check of an addressed channel, which is the declaration with the given
// index. It takes a () and some addresses, and gives a cell whose label is what every one of the addresses may read.
func Audience(index int, addresses types.Type) *Func {
	return &Func{
		Name:   "audience",
		Params: []Param{whole("sent", tUnit), whole("addresses", addresses)},
		Result: types.NewContainer(types.Ref, tUnit.At(label.Star), low),
		Run: func(rt *runtime, _ *Call, a Args) val {
			return rt.Host.Cell(audienceOf(rt, index, *a.Y, addresses))
		},
	}
}

// audienceOf returns the meet of the labels of the addresses in v, which is a String, or options or lists of them.
func audienceOf(rt *runtime, index int, v value.Value, t types.Type) label.Label {
	rt.Step(1)
	all := label.High
	switch {
	case t.Kind() == types.String:
		all = rt.Host.Audience(index, v.Text())
	case t.Kind() == types.List:
		for _, item := range rt.Items(v) {
			all &= audienceOf(rt, index, item, t.Elem())
		}
	case v.IsSome():
		all = audienceOf(rt, index, rt.Unwrap(v), t.Elem())
	}
	return all
}
