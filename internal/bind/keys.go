package bind

import (
	"encoding"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/value"
)

// A keyForm says how the keys of a Go map become strings, or are made from them. The rules are
// those of package json.
type keyForm uint8

const (
	stringKeys keyForm = iota
	textKeys
	integerKeys
)

func (p Planner) keys(table reflect.Type, name string) (keyForm, error) {
	key := table.Key()
	switch zero := reflect.Zero(key); {
	case p.Direction == FromScript && reflect.PointerTo(key).Implements(textInterfaces[FromScript]):
		return textKeys, nil
	case key.Kind() == reflect.String:
		return stringKeys, nil
	case p.Direction == ToScript && key.Kind() != reflect.Interface && key.Implements(textInterfaces[ToScript]):
		if hasLabels(key, map[reflect.Type]bool{}) || showsInterface(key, map[reflect.Type]bool{}) {
			return 0, refusal(table, name, "whose keys convert as text, so any labels inside them would be lost")
		}
		return textKeys, nil
	case zero.CanInt() || zero.CanUint():
		return integerKeys, nil
	}
	return 0, unsupportedType(table, name, "whose keys are not strings or integers, and do not convert as text")
}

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
	var failed error
	for key, x := range v.Seq2() {
		rt.Step(8)
		text, err := keyString(p.keys, key)
		if all = append(all, pair{text, x}); err != nil {
			failed = err
		}
	}
	if failed != nil {
		return nil, &Error{problem: "has a key that could not be written as text", cause: failed}
	}
	// The number of comparisons depends on Go's order, so they are charged in advance.
	rt.Sorting(2 * len(all))
	compared := 0
	slices.SortFunc(all, func(a, b pair) int {
		if compared++; compared%4096 == 0 {
			rt.Poll()
		}
		return strings.Compare(a.key, b.key)
	})
	for i := 0; p.keys != stringKeys && i < len(all); i++ {
		if rt.Charge(int64(len(all[i].key))); i > 0 && all[i-1].key == all[i].key {
			return nil, errorf("has two keys with the same text")
		}
	}
	return all, nil
}

// key returns the text of a key as a Value.
func (im *Importer) key(p *Plan, text string) value.Value {
	if p.keys == stringKeys {
		return im.string(text)
	}
	return im.Runtime.String(text)
}

func keyString(f keyForm, key reflect.Value) (text string, _ error) {
	switch {
	case f == stringKeys:
		return key.String(), nil
	case f == integerKeys && key.CanInt():
		return strconv.FormatInt(key.Int(), 10), nil
	case f == integerKeys:
		return strconv.FormatUint(key.Uint(), 10), nil
	case key.Kind() == reflect.Pointer && key.IsNil():
		return "", nil
	}
	err := Protect(func() error {
		written, err := key.Interface().(encoding.TextMarshaler).MarshalText()
		text = string(written)
		return err
	})
	return text, err
}

// exportKey sets the key of a Go map from a String.
func (p *Plan) exportKey(rt *value.Runtime, key value.Value, out reflect.Value) *Error {
	var err error
	switch text := key.Text(); {
	case p.keys == stringKeys:
		out.SetString(rt.Detached(key))
	case p.keys == textKeys:
		return unmarshalText(rt, text, out, "has a key that is not")
	case len(text) > value.LongestNumber:
		err = strconv.ErrRange
	case out.CanInt():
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
