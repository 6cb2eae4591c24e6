package bind

import (
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/grail-lang/grail/types"
)

// This file tells which of the two forms in json_go.go some JSON could be in.

// evidence is what the keys of an object say of its form.
type evidence struct {
	script bool // It has a key that only the script form has.
	goForm bool // It has a key that only the Go form has.
}

func (e *evidence) add(inScriptForm, inGoForm bool) {
	e.script = e.script || inScriptForm && !inGoForm
	e.goForm = e.goForm || inGoForm && !inScriptForm
}

func (e evidence) onlyScript() bool { return e.script && !e.goForm }

func hasField(t types.Type, name string) bool {
	if t.IsZero() || t.Kind() != types.Record {
		return false
	}
	_, place := t.Field(name)
	return place >= 0
}

func unmarshalsItself(t reflect.Type) bool {
	return implements(t, jsonInterfaces[FromScript]) || implements(t, textInterfaces[FromScript])
}

// resembles reports whether any of tree, which is decoded JSON, could be the Go form of t. Scripts see
// t as seen, which is the zero Type if that is not known.
func (m *Mapping) resembles(tree any, t reflect.Type, seen types.Type) bool {
	for range 16 { // A pointer can point to itself.
		t = pointee(t)
	}
	for !seen.IsZero() && seen.Kind() == types.Option {
		seen = seen.Elem()
	}
	_, isString := tree.(string)
	switch {
	case tree == nil:
		return false
	case t == timeType:
		return isString
	case t.Kind() == reflect.Interface, implements(t, jsonInterfaces[ToScript]), implements(t, jsonInterfaces[FromScript]):
		return true
	case isString:
		return t.Kind() == reflect.String || isBytes(t) || marshalsItself(t) || unmarshalsItself(t)
	case t.Implements(textInterfaces[ToScript]):
		return false
	}
	var part types.Type
	if !seen.IsZero() && (seen.Kind() == types.List || seen.Kind() == types.Map) {
		part = seen.Elem()
	}
	switch tree := tree.(type) {
	case bool:
		return t.Kind() == reflect.Bool
	case json.Number:
		zero := reflect.Zero(t)
		whole := !strings.Contains(string(tree), ".") || !seen.IsZero() && seen.Kind() == types.Int
		return zero.CanFloat() || t == numberType || (zero.CanInt() || zero.CanUint()) && whole
	case []any:
		isList := t.Kind() == reflect.Slice || t.Kind() == reflect.Array
		return isList && slices.ContainsFunc(tree, func(item any) bool { return m.resembles(item, t.Elem(), part) })
	case map[string]any:
		if t.Kind() == reflect.Struct {
			return m.resemblesStruct(tree, t, seen)
		}
		for _, x := range tree {
			if t.Kind() == reflect.Map && (t.Key().PkgPath() != "" || m.resembles(x, t.Elem(), part)) { // A named key may be what is masked.
				return true
			}
		}
	}
	return false
}

func (m *Mapping) resemblesStruct(object map[string]any, t reflect.Type, seen types.Type) bool {
	desc := m.describe(t, ToScript)
	var forms evidence
	known := false
	for key := range object {
		forms.add(hasField(seen, key), desc.reads(key))
		known = known || desc.reads(key)
	}
	for _, member := range desc.written { // A key of both forms can have a value that only the script form has.
		if x := object[member.name]; isScalarJSON(x) && hasField(seen, member.name) && !asJSON(t, member).quoted {
			part, _ := seen.Field(member.name)
			forms.script = forms.script || !m.resembles(x, member.goType, part) && fitsScalar(x, part.Kind())
		}
	}
	// A Json would take any object, so nothing shows that one is meant for it.
	takesAnything := !seen.IsZero() && seen.Kind() == types.Json && desc.written != nil
	return takesAnything || known && !forms.onlyScript()
}

func isScalarJSON(tree any) bool {
	switch tree.(type) {
	case string, bool, json.Number:
		return true
	}
	return false
}

// fitsScalar reports whether a JSON scalar is of the sort that a data file has for the kind k.
func fitsScalar(tree any, k types.Kind) bool {
	switch tree.(type) {
	case string:
		return k == types.String || k == types.Time || k == types.Decimal
	case bool:
		return k == types.Bool
	}
	return k == types.Int || k == types.Float || k == types.Decimal
}

// knownMembers returns the text of an object, without the members that the struct t does not have. It
// reports false unless some are left.
func (m *Mapping) knownMembers(tree any, t reflect.Type) (string, bool) {
	object, _ := tree.(map[string]any)
	desc, known := m.describe(pointee(t), ToScript), map[string]any{}
	for key, x := range object {
		if desc.reads(key) {
			known[key] = x
		}
	}
	text, err := json.Marshal(known)
	return string(text), err == nil && len(known) > 0 && !unmarshalsItself(pointee(t))
}

// mayBeRaw reports whether text is valid in the script form of p, which converts by a method on its pointer,
// and is also what package json would write without that method.
func (p *Plan) mayBeRaw(text string) bool {
	t := p.goType
	hasMethod := t.Implements(jsonInterfaces[ToScript]) || p.form == textForm && t.Implements(textInterfaces[ToScript])
	var tree any
	if hasMethod || p.form == textForm && !strings.HasPrefix(text, `"`) || !decodeStrictly(text, &tree) {
		return false
	}
	switch tree := tree.(type) {
	case string:
		return t.Kind() == reflect.String || isBytes(t) || t.Implements(textInterfaces[ToScript])
	case bool:
		return t.Kind() == reflect.Bool
	case json.Number:
		return reflect.Int <= t.Kind() && t.Kind() <= reflect.Float64
	case []any:
		return t.Kind() == reflect.Slice || t.Kind() == reflect.Array
	case map[string]any:
		return t.Kind() == reflect.Map || len(tree) > 0 && p.mapping.hasJustTheKeys(tree, t)
	}
	return false
}

// hasJustTheKeys reports whether an object has the keys that package json writes for the fields of t, and no others.
func (m *Mapping) hasJustTheKeys(object map[string]any, t reflect.Type) bool {
	present := 0
	for _, member := range m.describe(t, ToScript).written {
		if _, ok := object[member.name]; ok {
			present++
		} else if options := asJSON(t, member); !options.omitsZero && !options.unwritten {
			return false
		}
	}
	return present == len(object)
}

// isWrittenAs reports whether package json writes v as the JSON string in text.
func isWrittenAs(v reflect.Value, text string) bool {
	written, ok := tryMarshal(v)
	return ok && sameString(string(written), text)
}

// sameString reports whether two pieces of JSON are the same string.
func sameString(a, b string) bool {
	var x, y string
	return decodeStrictly(a, &x) && decodeStrictly(b, &y) && x == y
}

// textOf returns the text of v, as a JSON string. v has an address.
func textOf(v reflect.Value) (string, bool) {
	var text []byte
	err := Protect(func() (err error) {
		text, err = v.Addr().Interface().(encoding.TextMarshaler).MarshalText()
		return err
	})
	quoted, _ := json.Marshal(string(text)) // A string always encodes.
	return string(quoted), err == nil
}

// methodsAgree reports whether the JSON of v is its text.
func methodsAgree(v reflect.Value) bool {
	text, ok := textOf(v)
	return ok && isWrittenAs(v, text)
}

// hasText reports whether the text of v is the given JSON string.
func hasText(v reflect.Value, text string) bool {
	own, ok := textOf(v)
	return ok && sameString(own, text)
}

// enumValue finds the small number of type t that package json writes as the given string. Many
// enumerations have a method for writing their names, and none for reading them.
func (m *Mapping) enumValue(t reflect.Type, text string) (reflect.Value, bool) {
	const tried = 256
	var name string
	zero := reflect.Zero(t)
	if !zero.CanInt() && !zero.CanUint() || !marshalsItself(t) || unmarshalsItself(t) || !decodeStrictly(text, &name) {
		return zero, false
	}
	cached, ok := m.enums.Load(t)
	if !ok {
		byName := map[string]reflect.Value{}
		for n := tried - 1; n >= 0; n-- {
			var written string
			v := reflect.ValueOf(n).Convert(t)
			if text, ok := tryMarshal(addressable(v)); ok && decodeStrictly(string(text), &written) {
				byName[written] = v
			}
		}
		cached, _ = m.enums.LoadOrStore(t, byName)
	}
	v, found := cached.(map[string]reflect.Value)[name]
	if !found {
		return zero, false
	}
	return addressable(v), true
}
