package value

import (
	"math"
	"sort"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/decimal"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// A Json keeps its [JSONKind] in the low byte of N, and above that its depth or its truth. A
// string or a number has a Text. An array has a block of items, and an object one in which
// keys and values alternate, in the order of the keys. No part has a label or a cast. An array
// or an object from an input may be a [Lazy] or a [partialJSON] instead, until [Runtime.Built] gives its
// ordinary form. So may an object be an [editedJSON]. All the parts of an ordinary Json are ordinary.

// A JSONKind is which sort of JSON value a Json is.
type JSONKind uint8

// The kinds of Json.
const (
	JSONNull JSONKind = iota
	JSONBool
	JSONNumber
	JSONString
	JSONArray
	JSONObject
)

func (k JSONKind) String() string {
	return [...]string{"null", "bool", "number", "string", "array", "object"}[k]
}

// MostJSONDepth bounds how deeply a Json nests, and so the Go stack that it takes to walk one.
const MostJSONDepth = 1000

// JSONKind returns that of a Json.
func (v Value) JSONKind() JSONKind { return JSONKind(v.N) }

// JSONBool returns the content of a Json that is true or false.
func (v Value) JSONBool() bool { return v.N>>8 != 0 }

// JSONParts returns the items of an array, or the keys and values of an object. They are not
// to be changed.
func (v Value) JSONParts() []Value {
	if b, ok := v.P.(*block); ok {
		return b.values
	}
	return nil
}

func (v Value) jsonDepth() uint64 {
	if v.JSONKind() < JSONArray {
		return 0
	}
	return v.N >> 8
}

// JSONOfBool returns b as a Json.
func JSONOfBool(b bool) Value { return Value{N: uint64(JSONBool) | Bool(b).N<<8} }

// JSONOfText returns the Json string or number that has the text of a String.
func JSONOfText(k JSONKind, text Value) Value { return Value{N: uint64(k), P: text.P} }

// JSONOfParts returns the array or object with a copy of the given runs of parts. It reports
// false if that would nest too deeply, or if a part is not ordinary.
func (rt *Runtime) JSONOfParts(k JSONKind, runs ...[]Value) (Value, bool) {
	b, depth, ordinary := rt.joinParts(runs)
	j := Value{N: uint64(k) | (depth+1)<<8}
	if b != nil {
		j.P = b
	}
	return j, ordinary && depth < MostJSONDepth
}

// joinParts copies runs of parts into one block, which is nil if there are none. It also returns the
// depth of the deepest, and whether all are ordinary.
func (rt *Runtime) joinParts(runs [][]Value) (b *block, depth uint64, ordinary bool) {
	n := 0
	for _, parts := range runs {
		n += len(parts)
	}
	if n == 0 {
		return nil, 0, true
	}
	b, ordinary = rt.newBlock(n), true
	b.Mark = rt.mark
	for _, parts := range runs {
		for i, x := range parts {
			if i%8 == 0 {
				rt.Step(1)
			}
			if l, ok := x.P.(*Lazy); ok && l.done {
				x = l.built
			}
			switch x.P.(type) {
			case *Lazy, *partialJSON, *editedJSON, *poison:
				ordinary = false
			}
			depth, b.values = max(depth, x.jsonDepth()), append(b.values, Value{N: x.N, P: x.P})
		}
	}
	return b, depth, ordinary
}

// nest is [Runtime.JSONOfParts] for a script, which is stopped at the limit.
func (rt *Runtime) nest(k JSONKind, runs ...[]Value) Value {
	j, ok := rt.JSONOfParts(k, runs...)
	if !ok {
		panic(nestedTooDeeply())
	}
	return j
}

// SortMembers puts keys and values that alternate in the order of the keys. It reports false
// if a key is there twice.
func (rt *Runtime) SortMembers(parts []Value) bool {
	m := members{rt, parts}
	rising := func() bool {
		for i := 1; i < m.Len(); i++ {
			if !m.Less(i-1, i) {
				return false
			}
		}
		return true
	}
	if rising() {
		return true
	}
	sort.Sort(m)
	return rising()
}

type members struct {
	rt    *Runtime
	parts []Value
}

func (m members) Len() int { return len(m.parts) / 2 }
func (m members) Less(i, j int) bool {
	return m.rt.CompareText(m.parts[2*i].Text(), m.parts[2*j].Text()) < 0
}
func (m members) Swap(i, j int) {
	a, b := (*[2]Value)(m.parts[2*i:]), (*[2]Value)(m.parts[2*j:])
	*a, *b = *b, *a
}

// member returns where a key is among the parts of an object, or would be.
func (rt *Runtime) member(parts []Value, key string) (at int, found bool) {
	i, found := sort.Find(len(parts)/2, func(i int) int { return rt.CompareText(key, parts[2*i].Text()) })
	return 2 * i, found
}

// JSONGet returns the value of a key in j, or null if j is no object or lacks the key.
func (rt *Runtime) JSONGet(j, key Value) Value {
	x, _ := rt.jsonMember(j, key)
	return ReadJSONPart(x)
}

// JSONHas reports whether j is an object that has a key. It does not read the key's value.
func (rt *Runtime) JSONHas(j, key Value) bool {
	_, found := rt.jsonMember(j, key)
	return found
}

// jsonMember returns the value of a key in j, unread. That is null if it is not found.
func (rt *Runtime) jsonMember(j, key Value) (_ Value, found bool) {
	if j.JSONKind() != JSONObject {
		return Value{}, false
	}
	switch o := j.P.(type) {
	case *editedJSON:
		return o.lookup(rt, key)
	case *Lazy:
		if s, ok := o.entry(rt, key.P.(*Text)); ok && s.Found() {
			return *s.at, true
		} else if ok {
			return Value{}, false
		}
	}
	parts := rt.OpenJSON(j)
	if at, found := rt.member(parts, key.Text()); found {
		return parts[at+1], true
	}
	return Value{}, false
}

// IsWholeNumber reports whether a Json is a number with no fraction, however it is written.
func (rt *Runtime) IsWholeNumber(j Value) bool {
	if j.JSONKind() != JSONNumber {
		return false
	}
	// The canonical digits end in no zero, so a negative exponent leaves a fraction.
	number := rt.canonical(j.Text())
	exponent := strings.LastIndexByte(number, 'e') + 1
	return number[exponent] != '-'
}

// JSONPath is [Runtime.JSONGet] for each key in turn. The first few times, it passes through an input's
// objects without making a Lazy of each.
func (rt *Runtime) JSONPath(j Value, keys []Value) Value {
	const few = 8
	if l, ok := j.P.(*Lazy); ok && !l.done && l.leaves < few {
		l.leaves++
		if leaf, ok := l.Reader.Leaf(l, keys); ok {
			return leaf
		}
	}
	for _, key := range keys {
		rt.Step(1)
		j = rt.JSONGet(j, key)
	}
	return j
}

// JSONOf returns the Json that Json.encode would write for v, which is forced and has type t.
func (rt *Runtime) JSONOf(v Value, t types.Type) Value {
	rt.Step(visitCost)
	switch t.Kind() {
	case types.Json:
		return rt.Built(Value{N: v.N, P: v.P})
	case types.Bool:
		return JSONOfBool(v.Bool())
	case types.String:
		return JSONOfText(JSONString, v)
	case types.Time:
		return JSONOfText(JSONString, rt.String(rt.FormatTime(v.Time())))
	case types.Int, types.Float, types.Decimal:
		return JSONOfText(JSONNumber, rt.Print(v, t, JSON))
	case types.Option:
		if v.IsSome() {
			return rt.JSONOf(rt.Unwrap(v), t.Elem())
		}
	case types.List:
		parts := rt.Scratch(v.Len())
		for _, x := range rt.Items(v) {
			parts = append(parts, rt.JSONOf(x, t.Elem()))
		}
		return rt.nest(JSONArray, parts)
	case types.Map:
		parts := rt.Scratch(2 * v.Size())
		for key, s := range rt.Entries(v) {
			parts = append(parts, key, rt.JSONOf(rt.Read(s), t.Elem()))
		}
		return rt.nest(JSONObject, parts)
	case types.Record:
		n := t.NumFields()
		if _, restAt := t.Field(source.RestField); restAt >= 0 {
			n += rt.Field(v, restAt).Size()
		}
		parts := rt.Scratch(2 * n)
		for m := range rt.jsonMembers(v, t) {
			parts = append(parts, m.key(rt), rt.JSONOf(m.value, m.typ))
		}
		return rt.nest(JSONObject, parts)
	case types.Variant:
		payload := rt.PayloadType(v, t)
		if payload.IsZero() {
			return JSONOfText(JSONString, v.Tag())
		}
		return rt.nest(JSONObject, []Value{v.Tag(), rt.JSONOf(rt.Payload(v), payload)})
	}
	return Value{}
}

// Scratch returns room for n values, for the operation at hand.
func (rt *Runtime) Scratch(n int) []Value {
	rt.Charge(int64(n) * Size)
	return make([]Value, 0, n)
}

// sameJSON compares numbers by their values, as == does everywhere else.
func (rt *Runtime) sameJSON(a, b Value) bool {
	rt.Step(1)
	switch x, y := a.JSONParts(), b.JSONParts(); {
	case a.N != b.N || len(x) != len(y):
		return false
	case a.JSONKind() == JSONString:
		return rt.SameText(a.Text(), b.Text())
	case a.JSONKind() == JSONNumber:
		return rt.SameText(a.Text(), b.Text()) || rt.canonical(a.Text()) == rt.canonical(b.Text())
	default:
		for i := range x {
			if isKey := a.JSONKind() == JSONObject && i%2 == 0; isKey && !rt.SameText(x[i].Text(), y[i].Text()) || !isKey && !rt.sameJSON(x[i], y[i]) {
				return false
			}
		}
		return true
	}
}

// LongestNumber bounds the text of a number, and so the time that it takes to read one.
const LongestNumber = 4096

func (rt *Runtime) canonical(number string) string {
	rt.Step(8 + len(number)/8)
	return decimal.Canonical(number)
}

// FloatText returns f as encoding/json writes a float of the given size. It has to be finite.
func FloatText(f float64, bits int) string {
	if abs := math.Abs(f); abs == 0 || bits == 64 && 1e-6 <= abs && abs < 1e21 || bits == 32 && 1e-6 <= float32(abs) && float32(abs) < 1e21 {
		return strconv.FormatFloat(f, 'f', -1, bits)
	}
	text := strconv.FormatFloat(f, 'e', -1, bits)
	if n := len(text); text[n-3] == '-' && text[n-2] == '0' { // 1e-07 is written 1e-7
		return text[:n-2] + text[n-1:]
	}
	return text
}
