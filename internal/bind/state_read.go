package bind

import (
	"encoding/base64"
	"reflect"
	"time"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// State has to come back from a data file exactly, and plain JSON cannot hold every value. So state may
// also have these forms:
//
//	{"base64": "/w=="}                                    a String that is not UTF-8
//	{"time": "2024-03-30T12:00:00Z", "zone": "Europe/Paris"}   a Time in a zone of the database
//	{"time": "2024-03-30T12:00:00Z", "zone": "CET", "offset": 3600}   a Time in a fixed zone
//	[[key, value], …]                                     a Map
//	{"$grail": x}                                         x in the script form; for an Option, some x
//
// A script chooses the keys of its maps and open records, and a host may store those with package json. If a map could
// look like one of these forms, a secret part could be read into a public place. So each form is only
// taken where no value of the type, or of the Go type, is written like it.

// wrapperKey is the one key of the last of those forms.
const wrapperKey = "$grail"

// takesWrapper reports whether {"$grail": x} can mean nothing else where a value of type t is expected.
// The plan may be nil.
func takesWrapper(t types.Type, p *Plan) bool {
	for t.Kind() == types.Option && (p == nil || p.form == pointerForm && !p.foreign) {
		t, p = t.Elem(), p.items()
	}
	if isOpen(t) || hasCase(t, wrapperKey) {
		return false
	}
	if p == nil {
		return t.Kind() != types.Map && t.Kind() != types.Json && !hasField(t, wrapperKey)
	}
	goType := pointee(p.goType)
	switch k := goType.Kind(); {
	case k == reflect.Map, k == reflect.Pointer, t.Kind() == types.Json && p.form == marshalForm:
		return false
	case k == reflect.Interface, implements(goType, jsonInterfaces[ToScript]):
		return t.Kind().IsBase() && t.Kind() != types.Json // It has no public place for a secret to move to.
	}
	return !hasField(t, wrapperKey) && !p.mapping.describe(goType, ToScript).writes(wrapperKey)
}

// takesPairs is the same for an array of pairs.
func takesPairs(t types.Type, p *Plan) bool {
	return t.Kind() == types.Map && (p == nil || p.form == mapForm && !p.foreign)
}

// exact reads a part of a state if it has one of those forms. If it reports false, it has read nothing.
func (r *reader) exact(t types.Type, p *Plan) (v value.Value, ok bool) {
	next := r.in.kind()
	start := r.file.position
	plain := p == nil || p.form != convertForm || p.convert.standard
	switch k := t.Kind(); {
	case next == value.JSONArray && takesPairs(t, p):
		v, ok = r.pairs(t)
	case next != value.JSONObject:
	case r.firstKey() == wrapperKey:
		v, ok = r.wrapped(t, p)
	case k == types.String && plain:
		v, ok = r.bytes()
	case k == types.Time && plain:
		v, ok = r.zonedTime()
	}
	if !ok && !r.file.bad {
		r.file.position = start
	}
	return v, ok
}

// firstKey returns that of the next object, and leaves the object to be read.
func (r *reader) firstKey() (key string) {
	start := r.file.position
	r.in.open()
	if r.in.more() {
		key = r.in.key()
	}
	r.file.position = start
	return key
}

func (r *reader) wrapped(t types.Type, p *Plan) (value.Value, bool) {
	isSome := t.Kind() == types.Option && (p == nil || p.form == pointerForm)
	r.in.open()
	if !r.in.more() {
		return value.Value{}, false
	}
	r.in.key()
	// A Json can be any object, so this is only taken for some Json.null, which has nothing to move.
	someNull := isSome && t.Elem().Kind() == types.Json && r.in.kind() == value.JSONNull
	if !someNull && !takesWrapper(t, p) {
		return value.Value{}, false
	}
	if isSome {
		t = t.Elem()
	}
	v, err := r.value(t, nil)
	if isSome {
		v = r.rt.Some(v)
	}
	return v, err == nil && !r.in.more()
}

func (r *reader) pairs(t types.Type) (m value.Value, ok bool) {
	err := r.array(func(int) *Error {
		var pair []value.Value
		err := r.array(func(i int) *Error {
			want := t.Elem()
			if i == 0 {
				want = types.NewBase(types.String, low)
			}
			x, err := r.value(want, nil)
			pair = append(pair, x)
			return err
		})
		if err != nil || len(pair) != 2 || r.rt.Lookup(m, pair[0]).Found() {
			return unexplained
		}
		m = r.rt.Set(m, pair[0], pair[1])
		return nil
	})
	r.rt.Freeze(m)
	return m, err == nil && m.Size() > 0
}

type encodedBytes struct {
	Base64 *string `json:"base64"`
}

func (r *reader) bytes() (value.Value, bool) {
	var encoded encodedBytes
	if !decodeStrictly(r.peekText(), &encoded) || encoded.Base64 == nil {
		return value.Value{}, false
	}
	r.in.skip()
	decoded, err := base64.StdEncoding.DecodeString(*encoded.Base64)
	return r.rt.String(string(decoded)), err == nil
}

type encodedTime struct {
	Time   time.Time `json:"time"`
	Zone   *string   `json:"zone"`
	Offset *int      `json:"offset,omitempty"` // In seconds. Only a fixed zone has one.
}

func (r *reader) zonedTime() (value.Value, bool) {
	var encoded encodedTime
	if !decodeStrictly(r.peekText(), &encoded) || encoded.Zone == nil {
		return value.Value{}, false
	}
	r.in.skip()
	name := *encoded.Zone
	if encoded.Offset != nil {
		const week = 7 * 24 * 3600
		v, ok := r.rt.Time(encoded.Time.In(time.FixedZone(name, *encoded.Offset)), nil)
		return v, ok && -week < *encoded.Offset && *encoded.Offset < week
	}
	if r.zones[name] == nil {
		zone, err := time.LoadLocation(name)
		if err != nil {
			return value.Value{}, false
		}
		r.zones[name] = zone
	}
	return r.rt.Time(encoded.Time.In(r.zones[name]), nil)
}
