package bind

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// ReadJSON reads an object whose members have the given types. It skips other
// members, and leaves out of its result those that are absent. The values can be
// read from many goroutines, and [Importer.Copy] brings them into a run.
func ReadJSON(text string, members map[string]types.Type, tags label.Tags, nesting int) (values map[string]value.Value, _ *source.Problem) {
	if p := checkSyntax(text, nesting); p != nil {
		return nil, p
	}
	r := &reader{dec: json.NewDecoder(strings.NewReader(text)), rt: value.NewRuntime(), tags: tags}
	r.dec.UseNumber()
	values = map[string]value.Value{}
	err := r.object(r.next(), func(name string) *Error {
		t, wanted := members[name]
		if !wanted {
			return r.skip()
		}
		v, err := r.value(t)
		if err == nil {
			values[name] = r.rt.Export(v, t, label.High)
		}
		return err.field(name)
	})
	if err != nil {
		p := err.Problem("data")
		p.Span.Start = len(text) - len(strings.TrimLeft(text[r.at:], " \t\n,:"))
		p.Span.End = min(p.Span.Start+1, len(text))
		return nil, p
	}
	return values, nil
}

// A reader converts JSON that is known to be well formed.
type reader struct {
	dec  *json.Decoder
	rt   *value.Runtime
	tags label.Tags
	at   int // where the token before the last one ended
}

func (r *reader) next() json.Token {
	r.at = int(r.dec.InputOffset())
	token, _ := r.dec.Token() // checkSyntax found no error
	return token
}

func (r *reader) skip() *Error {
	_ = r.dec.Decode(new(json.RawMessage)) // checkSyntax found no error
	return nil
}

func mismatch(token json.Token, want string) *Error {
	have := "null"
	switch token := token.(type) {
	case bool:
		have = "a boolean"
	case json.Number:
		have = "a number"
	case string:
		have = "a string"
	case json.Delim:
		have = map[json.Delim]string{'[': "an array", '{': "an object"}[token]
	}
	return errorf("is %s, but %s is expected", have, want)
}

// object has member read the value of each member of the object that opens with
// the given token.
func (r *reader) object(open json.Token, member func(name string) *Error) *Error {
	if open != json.Delim('{') {
		return mismatch(open, "an object")
	}
	start, seen := r.at, map[string]bool{}
	for r.dec.More() {
		name := r.next().(string)
		if seen[name] {
			return errorf("has the same key twice")
		}
		seen[name] = true
		if err := member(name); err != nil {
			return err
		}
	}
	r.next()
	r.at = start
	return nil
}

func (r *reader) value(t types.Type) (value.Value, *Error) { return r.valueFrom(r.next(), t) }

func (r *reader) valueFrom(token json.Token, t types.Type) (v value.Value, err *Error) {
	if t.Label() == label.Star {
		return r.labeled(token, t)
	}
	k := t.Kind()
	if token == nil && (k == types.Option || k == types.List || k == types.Map) { // as Go writes nil ones
		return v, nil
	}
	switch k {
	case types.Option:
		v, err = r.valueFrom(token, t.Elem())
		return r.rt.Some(v), err
	case types.List:
		if token != json.Delim('[') {
			return v, mismatch(token, "an array")
		}
		for r.dec.More() {
			x, err := r.value(t.Elem())
			if err != nil {
				return v, err.item(v.Len())
			}
			v = r.rt.Push(v, x)
		}
		r.next()
		return v, nil
	case types.Map:
		err = r.object(token, func(key string) *Error {
			x, err := r.value(t.Elem())
			v = r.rt.Set(v, r.rt.String(key), x)
			return err.entry()
		})
		return v, err
	case types.Record:
		return r.record(token, t)
	}
	return r.scalar(token, t.Kind())
}

func (r *reader) scalar(token json.Token, k types.Kind) (value.Value, *Error) {
	switch token := token.(type) {
	case nil:
		if k == types.Unit {
			return value.Value{}, nil
		}
	case bool:
		if k == types.Bool {
			return value.Bool(token), nil
		}
	case string:
		if k == types.String {
			return r.rt.String(token), nil
		}
	case json.Number:
		whole, fraction, _ := strings.Cut(string(token), ".") // some tools write 70 as 70.0
		if n, err := strconv.ParseInt(whole, 10, 64); k == types.Int && err == nil && strings.Trim(fraction, "0") == "" {
			return value.Int(n), nil
		}
		if f, err := token.Float64(); k == types.Float && err == nil {
			return value.Float(f), nil
		}
		if k == types.Int {
			return value.Value{}, errorf("is not an Int: a whole number that fits in 64 bits, with no exponent")
		}
		if k == types.Float {
			return value.Value{}, errorf("is out of range for a Float")
		}
	}
	return value.Value{}, mismatch(token, k.String())
}

func (r *reader) record(open json.Token, t types.Type) (value.Value, *Error) {
	v, fields := r.rt.NewRecord(t.NumFields())
	given := make([]bool, len(fields))
	var others []string
	if err := r.object(open, func(name string) (err *Error) {
		typ, place := t.Field(name)
		if place < 0 {
			others = append(others, name)
			return r.skip()
		}
		given[place] = true
		fields[place], err = r.value(typ)
		return err.field(name)
	}); err != nil {
		return v, err
	}
	for i, f := range t.Fields() {
		switch optional := f.Type.Kind() == types.Option && f.Type.Label() != label.Star; {
		case given[i]:
		case slices.ContainsFunc(others, func(name string) bool { return strings.EqualFold(name, f.Name) }):
			return v, errorf("is missing: a key differs from it only in case").field(f.Name)
		case !optional:
			return v, errorf("is missing").field(f.Name)
		}
	}
	return v, nil
}

// labeled reads {"value": …, "label": "…"}.
func (r *reader) labeled(open json.Token, t types.Type) (value.Value, *Error) {
	const low = label.Gradual(label.Low)
	if open != json.Delim('{') {
		return value.Value{}, mismatch(open, `an object with "value" and "label"`)
	}
	pair, err := r.record(open, types.NewRecord([]types.Field{
		{Name: "label", Type: types.NewBase(types.String, low)}, {Name: "value", Type: t.At(low)},
	}, low))
	if err != nil {
		return pair, err
	}
	g, bad := ParseLabel(pair.PlainField(0).Text(), r.tags)
	if bad != nil || g == label.Star {
		return pair, errorf("is not low, high or made of the policy's tags").field("label")
	}
	v := *pair.PlainField(1)
	v.L |= g.Floor()
	return v, nil
}
