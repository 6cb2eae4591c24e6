package bind

import (
	"bytes"
	"encoding"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
)

// Marshal writes what v points to as json.Marshal does, but cannot fail, since a
// secret could choose whether it did. A part that package json refuses is written as a
// string: NaN, Infinity, -Infinity, or else <unwritable>. It also finds the methods on
// the pointers of a map's values, which package json passes over.
func Marshal[T any](v *T) []byte {
	var m marshaler
	m.value(reflect.ValueOf(v).Elem(), 0)
	return m.Bytes()
}

type marshaler struct{ bytes.Buffer }

// value writes v, which has an address.
func (m *marshaler) value(v reflect.Value, depth int) {
	const deepest = 1000 // only a cycle goes further
	t := v.Type()
	if !hidesMethods(t, false, map[reflect.Type]bool{}) {
		if text, ok := tryMarshal(v); ok {
			m.Write(text)
			return
		}
	}
	switch k := t.Kind(); {
	case marshalsItself(t) || depth > deepest:
		m.quote("<unwritable>")
	case v.CanFloat():
		m.quote(source.FormatFloat(v.Float()))
	case (k == reflect.Pointer || k == reflect.Interface || k == reflect.Slice || k == reflect.Map) && v.IsNil():
		m.WriteString("null")
	case k == reflect.Pointer, k == reflect.Interface:
		m.value(addressable(v.Elem()), depth+1)
	case k == reflect.Slice, k == reflect.Array:
		m.WriteByte('[')
		for i := range v.Len() {
			m.separate()
			m.value(v.Index(i), depth+1)
		}
		m.WriteByte(']')
	case k == reflect.Map:
		m.table(v, depth+1)
	case k == reflect.Struct:
		m.record(v, depth+1)
	default:
		m.quote("<unwritable>")
	}
}

func tryMarshal(v reflect.Value) (text []byte, ok bool) {
	ok = Protect(func() (err error) {
		text, err = json.Marshal(v.Addr().Interface())
		return err
	}) == nil
	return text, ok
}

func marshalsItself(t reflect.Type) bool {
	p := reflect.PointerTo(t)
	return p.Implements(jsonInterfaces[ToScript]) || p.Implements(textInterfaces[ToScript])
}

// hidesMethods reports whether t has a part that marshals itself inside a map.
func hidesMethods(t reflect.Type, inMap bool, open map[reflect.Type]bool) bool {
	if marshalsItself(t) || open[t] {
		return inMap
	}
	open[t] = true
	defer delete(open, t)
	switch t.Kind() {
	case reflect.Map, reflect.Pointer, reflect.Slice, reflect.Array:
		return hidesMethods(t.Elem(), t.Kind() == reflect.Map || inMap && t.Kind() == reflect.Array, open)
	case reflect.Struct:
		for i := range t.NumField() {
			if f := t.Field(i); (f.IsExported() || f.Anonymous) && f.Tag.Get("json") != "-" && hidesMethods(f.Type, inMap, open) {
				return true
			}
		}
	}
	return false
}

func (m *marshaler) quote(s string) {
	text, _ := json.Marshal(s) // a string always encodes
	m.Write(text)
}

// separate writes a comma, unless an array or an object has just been opened.
func (m *marshaler) separate() {
	if last := m.Bytes()[m.Len()-1]; last != '[' && last != '{' {
		m.WriteByte(',')
	}
}

func (m *marshaler) member(name string, v reflect.Value, depth int) {
	m.separate()
	m.quote(name)
	m.WriteByte(':')
	m.value(v, depth)
}

func (m *marshaler) table(v reflect.Value, depth int) {
	members := map[string]reflect.Value{}
	for key, x := range v.Seq2() {
		members[keyText(key)] = addressable(x)
	}
	m.WriteByte('{')
	for _, name := range slices.Sorted(maps.Keys(members)) {
		m.member(name, members[name], depth)
	}
	m.WriteByte('}')
}

func keyText(key reflect.Value) (text string) {
	t, marshals := reflect.TypeAssert[encoding.TextMarshaler](key)
	switch {
	case key.Kind() == reflect.String:
		return key.String()
	case !marshals && key.CanInt():
		return fmt.Sprint(key.Int())
	case !marshals && key.CanUint():
		return fmt.Sprint(key.Uint())
	case !marshals || Protect(func() error {
		written, err := t.MarshalText()
		text = string(written)
		return err
	}) != nil:
		return "<unwritable>"
	}
	return text
}

func (m *marshaler) record(v reflect.Value, depth int) {
	members, _ := writtenMembers(v.Type())
	slices.SortFunc(members, func(a, b member) int { return slices.Compare(a.index, b.index) })
	m.WriteByte('{')
	for _, f := range members {
		part, err := v.FieldByIndexErr(f.index)
		if err != nil || !part.CanInterface() {
			continue
		}
		// In a struct of its own, the field gets all that its tag asks for.
		_, options, _ := strings.Cut(v.Type().FieldByIndex(f.index).Tag.Get("json"), ",")
		alone := reflect.New(reflect.StructOf([]reflect.StructField{{
			Name: "F", Type: f.goType, Tag: reflect.StructTag(fmt.Sprintf("json:%q", strings.TrimSuffix("F,"+options, ","))),
		}})).Elem()
		alone.Field(0).Set(part)
		text, ok := tryMarshal(alone)
		switch written, present := bytes.CutPrefix(text, []byte(`{"F"`)); {
		case ok && !present:
		case !ok || hidesMethods(f.goType, false, map[reflect.Type]bool{}):
			m.member(f.name, part, depth)
		default:
			m.separate()
			m.quote(f.name)
			m.Write(written[:len(written)-1])
		}
	}
	m.WriteByte('}')
}
