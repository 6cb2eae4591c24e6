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
			if t.Kind() == reflect.Map && m.resembles(x, t.Elem(), part) {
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
	// A Json would take any object, so nothing shows that one is meant for it.
	takesAnything := !seen.IsZero() && seen.Kind() == types.Json && desc.written != nil
	return takesAnything || known && !forms.onlyScript()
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
	var want, have string
	return ok && decodeStrictly(text, &want) && decodeStrictly(string(written), &have) && have == want
}

// methodsAgree reports whether the JSON of v is its text. v has an address.
func methodsAgree(v reflect.Value) bool {
	var text []byte
	err := Protect(func() (err error) {
		text, err = v.Addr().Interface().(encoding.TextMarshaler).MarshalText()
		return err
	})
	quoted, _ := json.Marshal(string(text)) // A string always encodes.
	return err == nil && isWrittenAs(v, string(quoted))
}
