package bind

import (
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// This file is for a data file that says that a function returns its last argument.

// echoWord is how it says so.
const echoWord = "argument"

// fitsShape reports whether a value of type from can be used as one of type to, but for their labels.
func fitsShape(from, to types.Type) bool {
	return types.Subtype(from.Uniform(low), to.Uniform(low)) == nil
}

// echoesAsOK reports whether the result is an outcome whose #ok can hold the argument.
func echoesAsOK(argument, result types.Type) bool {
	ok, _ := result.Case(okCase)
	return isOutcome(result) && !ok.IsZero() && fitsShape(argument, ok)
}

// echo reads the word for a function that returns its argument.
func (r *reader) echo(m Member) *Error {
	argument := m.Params[len(m.Params)-1]
	switch {
	case r.in.text() != echoWord:
		return errorf("is a string other than %q, where that or an array of calls is expected", echoWord)
	case !fitsShape(argument, m.Type) && !echoesAsOK(argument, m.Type):
		return errorf("cannot return its last argument, since %s does not fit %s", argument.Shape("_"), m.Type.Shape("_"))
	}
	return nil
}

// Echo returns the result of such a function, given its last argument. The result has no labels but those of its type.
func Echo(rt *value.Runtime, v value.Value, argument, result types.Type) value.Value {
	if fitsShape(argument, result) {
		return reshape(rt, v, argument, result)
	}
	ok, _ := result.Case(okCase)
	return Succeeded(rt, reshape(rt, v, argument, ok))
}

// reshape copies a forced value to a type that its shape fits, and leaves its labels behind.
func reshape(rt *value.Runtime, v value.Value, from, to types.Type) (out value.Value) {
	rt.Step(2)
	switch to.Kind() {
	case types.List:
		for _, x := range rt.Items(v) {
			out = rt.Push(out, reshape(rt, x, from.Elem(), to.Elem()))
		}
	case types.Map:
		for key, s := range rt.Entries(v) {
			out = rt.Set(out, key, reshape(rt, rt.Read(s), from.Elem(), to.Elem()))
		}
	case types.Option:
		if v.IsSome() {
			out = rt.Some(reshape(rt, rt.Unwrap(v), from.Elem(), to.Elem()))
		}
	case types.Record:
		var fields []value.Value
		out, fields = rt.NewRecord(to.NumFields())
		for i, f := range to.Fields() {
			part, place := from.Field(f.Name)
			fields[i] = reshape(rt, rt.Field(v, place), part, f.Type)
		}
	case types.Variant:
		want := rt.PayloadType(v, to)
		if want.IsZero() {
			return rt.Variant(v.Tag(), nil)
		}
		payload := reshape(rt, rt.Payload(v), rt.PayloadType(v, from), want)
		return rt.Variant(v.Tag(), &payload)
	case types.Json:
		return rt.JSONOf(v, from)
	default:
		return value.Value{N: v.N, P: v.P}
	}
	return out
}
