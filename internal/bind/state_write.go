package bind

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"math"
	"time"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// WriteState returns JSON that [ReadJSON] reads back as v, for a state with the type t and the plan p, which may
// be nil. v was exported from a run. It uses the forms in state_read.go only where plain JSON would lose something.
// It reads what it has written, and fails unless that gives v.
func WriteState(v value.Value, t types.Type, p *Plan, tags label.Tags) ([]byte, *Error) {
	rt := value.NewRuntime()
	if rt.HasHidden(v, t) {
		return nil, &Error{problem: "has a part that does not flow to the machine's Clearance, so saving it would lose that part", Hidden: true}
	}
	// The first try takes no account of the Go type. The second marks each part that could be taken for its Go form.
	for _, plan := range []*Plan{nil, p} {
		w, exact := stateWriter{rt: rt}, false
		unwritable := source.Catch(func() {
			w.value(v, t, plan)
			read, problem := ReadJSON(`{"state":`+w.String()+`}`, map[string]Member{"state": {Type: t, Plan: p, State: true}}, tags, defaultNesting)
			exact = problem == nil && identical(rt, v, read["state"].Value, t)
		})
		if unwritable == nil && exact {
			return w.Bytes(), nil
		}
	}
	return nil, errorf("cannot be written as JSON that reads back exactly. It may nest too deeply, or have a Json with text that is not UTF-8")
}

// defaultNesting is the limit that a data file has, unless the host sets another.
const defaultNesting = 1000

type stateWriter struct {
	bytes.Buffer
	rt *value.Runtime
}

func (w *stateWriter) value(v value.Value, t types.Type, p *Plan) {
	switch k := t.Kind(); {
	case k == types.Option && (p == nil || p.form == pointerForm):
		w.option(v, t, p)
	case p != nil && takesWrapper(t, p):
		w.wrapped(v, t)
	case k == types.Option:
		w.option(v, t, nil)
	case k == types.String:
		w.text(v)
	case k == types.Time:
		w.time(v, t)
	case k == types.List:
		w.WriteByte('[')
		for i, x := range w.rt.Items(v) {
			w.comma(i)
			w.value(x, t.Elem(), nil)
		}
		w.WriteByte(']')
	case k == types.Map:
		w.table(v, t, p)
	case k == types.Record:
		w.record(v, t)
	case k == types.Variant && !w.rt.PayloadType(v, t).IsZero():
		w.WriteByte('{')
		w.member(v.Tag(), w.rt.Payload(v), w.rt.PayloadType(v, t))
		w.WriteByte('}')
	default:
		w.plain(v, t)
	}
}

func (w *stateWriter) record(v value.Value, t types.Type) {
	w.WriteByte('{')
	for i, f := range t.Fields() {
		if f.Name != source.RestField {
			w.member(w.rt.String(f.Name), w.rt.Field(v, i), f.Type)
			continue
		}
		for key, s := range w.rt.Entries(w.rt.Field(v, i)) {
			w.member(key, w.rt.Read(s), f.Type.Elem())
		}
	}
	w.WriteByte('}')
}

// member writes the next one of an object.
func (w *stateWriter) member(key, v value.Value, t types.Type) {
	if !bytes.HasSuffix(w.Bytes(), []byte("{")) {
		w.WriteByte(',')
	}
	w.plain(key, stringType)
	w.WriteByte(':')
	w.value(v, t, nil)
}

var stringType = types.NewBase(types.String, low)

func (w *stateWriter) plain(v value.Value, t types.Type) {
	w.WriteString(w.rt.Print(v, t, value.LooseJSON).Text())
}

func (w *stateWriter) comma(i int) {
	if i > 0 {
		w.WriteByte(',')
	}
}

func (w *stateWriter) wrapped(v value.Value, t types.Type) {
	w.WriteString(`{"` + wrapperKey + `":`)
	w.value(v, t, nil)
	w.WriteByte('}')
}

func (w *stateWriter) option(v value.Value, t types.Type, p *Plan) {
	switch {
	case !v.IsSome():
		w.WriteString("null")
	case w.needsWrapper(w.rt.Unwrap(v), t.Elem()), p != nil && takesWrapper(t, p):
		w.wrapped(w.rt.Unwrap(v), t.Elem())
	default:
		w.value(w.rt.Unwrap(v), t.Elem(), p.items())
	}
}

// needsWrapper reports whether plain JSON has null for v, and so for some v too.
func (w *stateWriter) needsWrapper(v value.Value, t types.Type) bool {
	switch t.Kind() {
	case types.Json:
		return v.JSONKind() == value.JSONNull
	case types.Option:
		return !v.IsSome() || w.needsWrapper(w.rt.Unwrap(v), t.Elem())
	default:
		return t.Kind() == types.Unit
	}
}

func (w *stateWriter) text(v value.Value) {
	if utf8.ValidString(v.Text()) {
		w.plain(v, stringType)
		return
	}
	encoded := base64.StdEncoding.EncodeToString([]byte(v.Text()))
	text, _ := json.Marshal(encodedBytes{&encoded}) // A string always encodes.
	w.Write(text)
}

func (w *stateWriter) time(v value.Value, t types.Type) {
	at := v.Time()
	if read, ok := w.rt.ParseTime(w.rt.FormatTime(at)); ok && identicalTimes(at, read.Time()) {
		w.plain(v, t)
		return
	}
	name, offset := at.Zone()
	encoded := encodedTime{Time: at.UTC(), Zone: &name, Offset: &offset}
	if !hasFixedZone(at) {
		name, encoded.Offset = at.Location().String(), nil
	}
	text, _ := json.Marshal(encoded) // Every Time has a year that package time can write.
	w.Write(text)
}

func (w *stateWriter) table(m value.Value, t types.Type, p *Plan) {
	asPairs := p != nil && takesPairs(t, p) && m.Size() > 0
	for key := range w.rt.Entries(m) {
		asPairs = asPairs || !utf8.ValidString(key.Text())
	}
	open, before, between, after, shut := "{", "", ":", "", "}"
	if asPairs {
		open, before, between, after, shut = "[", "[", ",", "]", "]"
	}
	w.WriteString(open)
	i := 0
	for key, s := range w.rt.Entries(m) {
		w.comma(i)
		w.WriteString(before)
		w.text(key)
		w.WriteString(between)
		w.value(w.rt.Read(s), t.Elem(), nil)
		w.WriteString(after)
		i++
	}
	w.WriteString(shut)
}

// hasFixedZone reports whether t's zone has the same offset at all times.
func hasFixedZone(t time.Time) bool {
	start, end := t.ZoneBounds()
	return start.IsZero() && end.IsZero()
}

func identicalTimes(a, b time.Time) bool {
	nameA, offsetA := a.Zone()
	nameB, offsetB := b.Zone()
	sameRules := hasFixedZone(a) && hasFixedZone(b) || a.Location().String() == b.Location().String() && !hasFixedZone(a) && !hasFixedZone(b)
	return a.Equal(b) && nameA == nameB && offsetA == offsetB && sameRules
}

// identical reports whether no script could tell two values of type t apart. That is more than ==, for
// which 1.5d is 1.50d, and a time is the same in every zone.
func identical(rt *value.Runtime, a, b value.Value, t types.Type) bool {
	switch t.Kind() {
	case types.Float:
		return a.N == b.N || math.IsNaN(a.Float()) && math.IsNaN(b.Float())
	case types.Time:
		return identicalTimes(a.Time(), b.Time())
	case types.Decimal, types.Json:
		return rt.Equal(a, b, t) && rt.Print(a, t, value.Script).Text() == rt.Print(b, t, value.Script).Text()
	case types.Option:
		return a.IsSome() == b.IsSome() && (!a.IsSome() || identical(rt, rt.Unwrap(a), rt.Unwrap(b), t.Elem()))
	case types.Variant:
		payload := rt.PayloadType(a, t)
		return a.Tag().Text() == b.Tag().Text() && (payload.IsZero() || identical(rt, rt.Payload(a), rt.Payload(b), payload))
	case types.List:
		same := a.Len() == b.Len()
		for i := 0; same && i < a.Len(); i++ {
			same = identical(rt, rt.ReadItem(a, i), rt.ReadItem(b, i), t.Elem())
		}
		return same
	case types.Map:
		same := a.Size() == b.Size()
		for key, s := range rt.Entries(a) {
			other := rt.Lookup(b, key)
			same = same && other.Found() && identical(rt, rt.Read(s), rt.Read(other), t.Elem())
		}
		return same
	case types.Record:
		same := true
		for i, f := range t.Fields() {
			missing := rt.FieldSlot(b, i).Problem() != nil // The data had nothing for it.
			same = same && !missing && identical(rt, rt.Field(a, i), rt.Field(b, i), f.Type)
		}
		return same
	}
	return rt.Equal(a, b, t)
}
