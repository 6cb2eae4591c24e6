package bind

import (
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
)

// keys plans how the keys of a Go map become strings, or are made from them.
func (p Planner) keys(table reflect.Type, name string) (*Plan, error) {
	const mostConverts = 16 // Any more are taken to be a cycle.
	first := p.start(table.Key(), noForm, name)
	key := first
	for range mostConverts {
		c := p.describe(key.goType).hostConverter()
		// Keys that only come out can lose nothing, so they may do without a conversion.
		if c == nil || c.Funcs[p.Direction] == nil && p.Direction == FromScript && !p.RoundTrip {
			key.form = p.Mapping.keyForm(key.goType, p.Direction)
			break
		}
		if c.Funcs[p.Direction] == nil {
			return nil, refusal(c.Type, name+"'s key", noConversion)
		}
		key.form, key.convert, key.elem = convertForm, c, p.start(c.Via, noForm, name)
		key = key.elem
		if c.Via == c.Type {
			key.form = p.Mapping.keyForm(key.goType, p.Direction)
			break
		}
	}
	key.union = p.Mapping.Unions[key.goType]
	if key != first && key.form == noForm && reflect.Zero(key.goType).CanFloat() {
		key.form = floatForm
	}
	if key.form == noForm || first.goType.Kind() == reflect.Interface {
		return nil, unsupportedType(table, name, "whose keys are not strings or integers, and do not convert as text")
	}
	for key := first; key != nil && p.Direction == ToScript; key = key.elem {
		if key.form != textForm && key.form != convertForm {
			continue
		}
		switch inside := p.Mapping.contentsOf(key.goType, p.Tags); {
		case inside.labelled || inside.interfaces:
			return nil, refusal(table, name, "whose keys convert as text, so any labels inside them would be lost")
		case key.form == textForm && inside.converted != nil:
			return nil, unsupportedType(table, name, fmt.Sprintf("whose keys convert as text, and so would skip the Convert of %v", inside.converted))
		default:
			key.reads = inside.readBy(key.form)
		}
	}
	return first, nil
}

// hasPlainKeys reports whether p is for a map whose keys are strings that are all taken as they are. Only
// such a map can be searched where it lies.
func (p *Plan) hasPlainKeys() bool { return p.key.form == stringForm && p.reserved == nil }

// A pair is an entry of a Go map.
type pair struct {
	key   string
	value reflect.Value
}

// pairs returns the entries of a map in the order of their keys, so that a run repeats exactly.
func (im *Importer) pairs(p *Plan, v reflect.Value) ([]pair, *Error) {
	rt := im.Runtime
	rt.Charge((64 + int64(p.goType.Elem().Size())) * int64(v.Len()))
	all := make([]pair, 0, v.Len())
	var failed *Error
	for key, x := range v.Seq2() { // Every key is converted, so that the cost does not depend on Go's order.
		rt.Step(8)
		text, err := im.keyText(p.key, key)
		if !p.reserves(rt, text) {
			all = append(all, pair{text, x})
		}
		if err != nil && failed != nil { // Which of their causes came first would depend on Go's order.
			err.cause = nil
		}
		if err != nil {
			failed = err
		}
	}
	if failed != nil {
		return nil, failed
	}
	// The number of comparisons depends on Go's order, so they are charged in advance.
	rt.Sorting(2 * len(all))
	compared := 0
	slices.SortFunc(all, func(a, b pair) int {
		compared++
		if compared%4096 == 0 {
			rt.Poll()
		}
		return strings.Compare(a.key, b.key)
	})
	for i := 0; !p.hasPlainKeys() && i < len(all); i++ {
		rt.Charge(int64(len(all[i].key)))
		if i > 0 && all[i-1].key == all[i].key {
			return nil, errorf("has two keys with the same text")
		}
	}
	return all, nil
}

// key returns the text of a key of the map that p is for, as a Value.
func (im *Importer) key(p *Plan, text string) value.Value {
	switch p.key.form {
	case stringForm:
		return im.string(text)
	case convertForm: // The text may be a part of something larger.
		return im.Runtime.Copy(text)
	}
	return im.Runtime.String(text)
}

// keyText converts a key by its plan.
func (im *Importer) keyText(p *Plan, key reflect.Value) (text string, _ *Error) {
	const unwritable = "has a key that could not be written as text"
	im.Seen |= p.reads
	switch {
	case p.form == stringForm:
		return key.String(), nil
	case p.form == intForm:
		return strconv.FormatInt(key.Int(), 10), nil
	case p.form == uintForm:
		return strconv.FormatUint(key.Uint(), 10), nil
	case p.form == floatForm:
		return strconv.FormatFloat(key.Float(), 'g', -1, key.Type().Bits()), nil
	case p.form == enumForm:
		place, err := p.union.placeOf(key)
		if err != nil {
			return "", p.union.badKey()
		}
		return p.union.cases[place].Name, nil
	case p.form == convertForm:
		im.Runtime.Step(16)
		converted, err := p.convert.apply(ToScript, key)
		if err != nil {
			return "", &Error{problem: unwritable, cause: err.cause}
		}
		return im.keyText(p.elem, converted)
	case key.Kind() == reflect.Pointer && key.IsNil():
		return "", nil
	}
	err := Protect(func() error {
		written, err := key.Interface().(encoding.TextMarshaler).MarshalText()
		text = string(written)
		return err
	})
	if err != nil {
		return "", &Error{problem: unwritable, cause: err}
	}
	return text, nil
}

// exportKey sets out, which is a key with the plan p, from a String.
func (p *Plan) exportKey(rt *value.Runtime, key value.Value, out reflect.Value) *Error {
	if p.form == enumForm {
		rt.Scan(len(key.Text()))
		place := p.union.placeNamed(key.Text())
		if place < 0 {
			return p.union.badKey()
		}
		out.Set(p.union.cases[place].Value)
		return nil
	}
	if p.form != convertForm {
		return setKey(rt, p.form, key, out)
	}
	rt.Step(16)
	via := reflect.New(p.elem.goType).Elem()
	if err := p.elem.exportKey(rt, key, via); err != nil {
		return err
	}
	converted, err := p.convert.apply(FromScript, via)
	if err == nil && !converted.Comparable() {
		err = errorf("cannot be compared")
	}
	if err != nil {
		err.problem = "has a key that " + err.problem
		return err
	}
	out.Set(converted)
	return nil
}

// setKey sets out, which is a key of the form f, from a String.
func setKey(rt *value.Runtime, f form, key value.Value, out reflect.Value) *Error {
	var err error
	switch text := key.Text(); {
	case f == stringForm:
		out.SetString(rt.Detached(key))
	case f == textForm:
		return unmarshalText(rt, text, out, "has a key that is not")
	case len(text) > value.LongestNumber:
		err = strconv.ErrRange
	case f == floatForm:
		var n float64
		rt.Step(len(text) + source.FloatCost(text))
		n, err = strconv.ParseFloat(text, out.Type().Bits())
		out.SetFloat(n)
	case f == intForm:
		var n int64
		n, err = strconv.ParseInt(text, 10, out.Type().Bits())
		out.SetInt(n)
	default:
		var n uint64
		n, err = strconv.ParseUint(text, 10, out.Type().Bits())
		out.SetUint(n)
	}
	if err != nil {
		return errorf("has a key that is not a number of the Go type %v", out.Type())
	}
	return nil
}
