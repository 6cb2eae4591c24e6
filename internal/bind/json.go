package bind

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file has the rules by which JSON becomes a value of a given type, which are the same
// for data files and for scripts.

// ParseJSON returns the Json that text stands for.
func ParseJSON(rt *value.Runtime, text string) (value.Value, bool) {
	return DecodeJSON(rt, text, types.NewBase(types.Json, low))
}

// DecodeJSON returns the value of type t that text stands for. There is no ⋆ in t.
func DecodeJSON(rt *value.Runtime, text string, t types.Type) (value.Value, bool) {
	in := &scanner{rt: rt, src: text, nesting: value.MostJSONDepth}
	v, ok := read(rt, in, t)
	if !ok || !in.ended() {
		return value.Value{}, false
	}
	return v, true
}

// FromJSON returns the value of type t that a Json stands for. There is no ⋆ in t.
func FromJSON(rt *value.Runtime, j value.Value, t types.Type) (value.Value, bool) {
	if k := j.JSONKind(); t.Kind() == types.String && k == value.JSONString { // the commonest need no reader
		return value.Value{P: j.P}, true
	} else if t.Kind() == types.Bool && k == value.JSONBool {
		return value.Bool(j.JSONBool()), true
	} else if t.Kind() == types.Int && k == value.JSONNumber && len(j.Text()) < 19 {
		if n, err := strconv.Atoi(j.Text()); err == nil {
			return value.Int(int64(n)), true
		}
	}
	return read(rt, &walker{rt: rt, next: j}, t)
}

func read(rt *value.Runtime, in tokens, t types.Type) (value.Value, bool) {
	rt.Step(4)
	v, err := (&reader{in: in, rt: rt, quiet: true}).value(t, nil)
	return v, err == nil
}

const low = label.Gradual(label.Low)

// A reader converts JSON.
type reader struct {
	in    tokens
	rt    *value.Runtime
	quiet bool // whether nobody will ask what was wrong
	// quotedInts lets an Int be a string of digits, as protojson writes one.
	quotedInts bool
	// file is in, if that is a data file. Only then are there plans, and labels.
	file *scanner
	tags label.Tags
	// inJSON is set within a Go type that contains itself, where no field can wait to fail.
	inJSON bool
	// around is the join of the labels around the value at hand that its plan does not know of.
	around label.Label
	// state is set within the value of a state, which may have the forms in state_read.go.
	state bool
	zones map[string]*time.Location // Those that state has named.

	spareKeys []string // room for a keySet, which one object leaves for the next
}

// refuse returns an error whose wording, with its path, is paid for only if it is wanted.
func (r *reader) refuse(format string, args ...any) *Error {
	if r.quiet {
		return unexplained
	}
	return errorf(format, args...)
}

func (r *reader) mismatch(want string) *Error {
	have := [...]string{"null", "a boolean", "a number", "a string", "an array", "an object"}[r.in.kind()]
	return r.refuse("is %s, but %s is expected", have, want)
}

// value reads one of type t. If there is a plan for a Go type, it also reads what package json
// writes for that.
func (r *reader) value(t types.Type, p *Plan) (value.Value, *Error) {
	if r.state {
		if v, ok := r.exact(t, p); ok {
			return v, nil
		}
	}
	switch {
	case p == nil:
	case p.foreign:
		return r.foreign(t, p)
	case p.form == dynamicForm:
		return r.recursive(p)
	}
	return r.native(t, p)
}

func (p *Plan) items() *Plan {
	if p == nil {
		return nil
	}
	return p.elem
}

// native reads a value in the form that data files have for its type.
func (r *reader) native(t types.Type, p *Plan) (v value.Value, err *Error) {
	r.rt.Step(1)
	if p != nil && p.form == convertForm {
		return r.value(t, p.elem)
	}
	if t.Label() == label.Star {
		return r.labeled(t, p)
	}
	k, next := t.Kind(), r.in.kind()
	switch {
	case next == value.JSONNull && (k == types.Unit || k == types.Option || k == types.List || k == types.Map): // as Go writes nil ones
		r.in.skip()
		return v, nil
	case k == types.Option:
		v, err = r.value(t.Elem(), p.items())
		return r.rt.Some(v), err
	case k == types.Json:
		j, ok := r.in.json()
		if !ok {
			return v, r.refuse("is not a Json: it has a key twice, a number of over %d bytes or more than %d levels", value.LongestNumber, value.MostJSONDepth)
		}
		return j, nil
	case k.IsBase():
		return r.scalar(k, next)
	case k == types.List && next == value.JSONArray:
		for r.in.open(); r.in.more(); {
			x, err := r.value(t.Elem(), p.items())
			if err != nil {
				return v, err.item(v.Len())
			}
			v = r.rt.Push(v, x)
		}
		return v, nil
	case k == types.List:
		return v, r.mismatch("an array")
	case k == types.Variant:
		return r.variant(t, p)
	case next != value.JSONObject:
		return v, r.mismatch("an object")
	case k == types.Map:
		return r.table(t, p)
	}
	return r.record(t, p)
}

// nonFinite has the Floats that JSON has no number for, by the strings that stand for them in a data file.
var nonFinite = map[string]float64{"NaN": math.NaN(), "Infinity": math.Inf(1), "-Infinity": math.Inf(-1)}

func (r *reader) scalar(k types.Kind, next value.JSONKind) (v value.Value, _ *Error) {
	switch {
	case k == types.Bool && next == value.JSONBool:
		return value.Bool(r.in.truth()), nil
	case k == types.String && next == value.JSONString:
		return r.in.string(), nil
	case k == types.Time && next == value.JSONString:
		if v, ok := r.rt.ParseTime(r.in.text()); ok {
			return v, nil
		}
		return v, r.refuse("is not a Time: RFC 3339 text such as 2024-05-15T10:00:00Z")
	case k == types.Decimal && (next == value.JSONNumber || next == value.JSONString):
		if v, ok := r.rt.ParseDecimal(r.in.text()); ok {
			return v, nil
		}
		return v, r.refuse("%s", notDecimal)
	case k == types.Int && next == value.JSONString && r.quotedInts:
		text := r.in.text()
		r.rt.Step(2 + len(text)/4)
		if n, err := strconv.ParseInt(text, 10, 64); err == nil && text[0] != '+' {
			return value.Int(n), nil
		}
		return v, r.refuse("is a string, but not the digits of an Int")
	case k == types.Float && next == value.JSONString && r.file != nil:
		if f, ok := nonFinite[r.in.text()]; ok {
			return value.Float(f), nil
		}
		return v, r.refuse("is a string, but Float is expected")
	case k != types.Int && k != types.Float || next != value.JSONNumber:
		return v, r.mismatch(k.String())
	}
	text := r.in.text()
	if r.file == nil && len(text) > value.LongestNumber {
		return v, r.refuse("is too long for a number")
	}
	r.rt.Step(2 + len(text)/4)
	if k == types.Int {
		if n, err := strconv.Atoi(text); err == nil {
			return value.Int(int64(n)), nil
		}
		whole, fraction, _ := strings.Cut(text, ".") // some tools write 70 as 70.0
		if n, err := strconv.ParseInt(whole, 10, 64); err == nil && strings.Trim(fraction, "0") == "" {
			return value.Int(n), nil
		}
		return v, r.refuse("is not an Int: a whole number that fits in 64 bits, with no exponent")
	}
	r.rt.Step(len(text) + source.FloatCost(text))
	if f, err := strconv.ParseFloat(text, 64); err == nil {
		return value.Float(f), nil
	}
	return v, r.refuse("is out of range for a Float")
}

// enter opens an object, and returns what marks its start as the place of an error.
func (r *reader) enter() (start int) {
	if r.file != nil {
		start = r.file.start
	}
	r.in.open()
	return start
}

// place says where an error that follows is, if this is a file.
func (r *reader) place(offset int) {
	if r.file != nil {
		r.file.start = offset
	}
}

func (r *reader) twice() *Error { return r.refuse("has the same key twice") }

func (r *reader) table(t types.Type, p *Plan) (m value.Value, _ *Error) {
	for r.in.open(); r.in.more(); {
		key, err := r.key(p)
		if err != nil {
			return m, err
		}
		if r.rt.Lookup(m, key).Found() {
			return m, r.twice()
		}
		x, err := r.value(t.Elem(), p.items())
		if err != nil {
			return m, err.entry()
		}
		m = r.rt.Set(m, key, x)
	}
	if r.file != nil {
		r.rt.Freeze(m)
	}
	return m, nil
}

// A keySet is the keys of an object that name no field.
type keySet struct {
	list []string
	set  map[string]bool // if there are many
}

// add reports false if the key is there already.
func (s *keySet) add(rt *value.Runtime, key string) bool {
	const few = 16
	rt.Step(4 + len(key)/2)
	rt.Charge(96)
	if len(s.list) == few {
		s.set = map[string]bool{}
		for _, k := range s.list {
			s.set[k] = true
		}
	}
	if s.set[key] || s.set == nil && slices.Contains(s.list, key) {
		return false
	}
	if s.list = append(s.list, key); s.set != nil {
		s.set[key] = true
	}
	return true
}

func (r *reader) newRecord(n int) (value.Value, []value.Value) {
	if r.file != nil && r.file.long {
		return r.rt.InputRecord(n)
	}
	return r.rt.NewRecord(n)
}

func (r *reader) record(t types.Type, p *Plan) (value.Value, *Error) {
	v, fields := r.newRecord(t.NumFields())
	given := append(make([]bool, 0, 32), make([]bool, len(fields))...)
	others, missing := keySet{list: r.spareKeys}, len(fields)
	r.spareKeys = nil
	var renamed map[int]position // where the fields are that have their JSON names
	jsonNames := r.usesJSONNames(t, p)
	restType, restAt := t.Field(source.RestField)
	var secrets []string
	if restAt >= 0 {
		given[restAt] = true
		missing--
	}
	if restAt >= 0 && p.restField() == nil { // The plan of a Go struct reserves names of its own.
		secrets = r.secretFields(t, restType)
	}
	start := r.enter()
	for r.in.more() {
		key := r.in.key()
		r.rt.Step(2 + len(key)/16)
		typ, place := t.Field(key)
		if place == restAt || place >= 0 && jsonNames && p.fields[place].json.nameTaken {
			place = -1
		}
		if place >= 0 && given[place] || place < 0 && !others.add(r.rt, key) {
			return v, r.twice()
		}
		if place < 0 {
			renamed = r.noteRenamed(p, key, renamed)
			if restAt < 0 || matchesName(r.rt, key, secrets) {
				r.in.skip()
				continue
			}
			err := r.otherMember(&fields[restAt], key, restType, p.restField())
			if err != nil {
				return v, err
			}
			continue
		}
		var err *Error
		if fields[place], err = r.field(typ, p, place); err != nil {
			return v, err.field(key)
		}
		given[place] = true
		missing--
	}
	if restAt >= 0 && r.file != nil {
		r.rt.Freeze(fields[restAt])
	}
	if missing > 0 {
		if err := r.fillIn(fields, given, t, p, object{start, others.list, renamed}); err != nil {
			return v, err
		}
	}
	if others.list != nil {
		r.spareKeys = others.list[:0]
	}
	return v, nil
}

// An object is what is known of one that has been read for a record.
type object struct {
	start   int
	others  []string // its keys that name no field
	renamed map[int]position
}

// fillIn gives values to the fields that an object did not name.
func (r *reader) fillIn(fields []value.Value, given []bool, t types.Type, p *Plan, o object) *Error {
	for i, f := range t.Fields() {
		if r.rt.Step(1); given[i] {
			continue
		}
		var err *Error
		if at, ok := o.renamed[i]; ok {
			end := r.file.position
			r.file.position = at
			if fields[i], err = r.field(f.Type, p, i); err == nil {
				r.file.position = end
			}
		} else {
			r.place(o.start)
			fields[i], err = r.absent(f, p, i, o.others)
		}
		if err != nil {
			return err.field(f.Name)
		}
	}
	return nil
}

// absent returns the value of field i of a record, which an object with some other keys lacks.
func (r *reader) absent(f types.Field, p *Plan, i int, others []string) (value.Value, *Error) {
	r.rt.Step(len(others) * (1 + len(f.Name)/8))
	misspelt := func(key string) bool {
		return strings.EqualFold(key, f.Name) && (p == nil || p.json == nil || !p.json.writes(key))
	}
	if slices.ContainsFunc(others, misspelt) {
		return value.Value{}, r.refuse("is missing: a key differs from it only in case")
	}
	k := f.Type.Kind()
	switch empty := f.Type.Label() != label.Star && (k == types.Option || k == types.List || k == types.Map || k == types.Json); {
	case p != nil && (p.fields[i].json.omitsZero && k != types.Option || p.fields[i].plan.form == dynamicForm):
		return r.zero(p.fields[i].plan)
	case empty:
		return value.Value{}, nil
	case p != nil && p.fields[i].json.unwritten && !r.inJSON:
		return r.rt.Failing(func() *source.Problem {
			return errorf("is missing from the data").Problem("the field " + source.FieldName(f.Name))
		}, 0), nil
	case p != nil && p.fields[i].json.nameTaken:
		return value.Value{}, r.refuse("is missing: write it as %q, since %q is the JSON name of another Go field", p.fields[i].json.name, f.Name)
	}
	return value.Value{}, r.refuse("is missing")
}

// labeled reads {"value": …, "label": "…"}.
func (r *reader) labeled(t types.Type, p *Plan) (value.Value, *Error) {
	if r.in.kind() != value.JSONObject {
		return value.Value{}, r.mismatch(`an object with "value" and "label"`)
	}
	start, outer := 0, r.around
	if r.file != nil {
		start = r.file.start
	}
	defer func() { r.around = outer }()
	var plan *Plan
	valueType := t.At(low)
	if p != nil {
		content := p
		if p.form == labeledForm {
			content, valueType = p.elem, t.At(p.elem.Type.Label()) // It may be a Labeled too.
		}
		r.around |= r.peekLabel()
		plan = &Plan{fields: []field{{plan: &Plan{}}, {plan: content}}}
	}
	pair, err := r.record(types.NewRecord([]types.Field{
		{Name: "label", Type: types.NewBase(types.String, low)}, {Name: "value", Type: valueType},
	}, low), plan)
	if err != nil {
		return pair, err
	}
	g, bad := ParseLabel(pair.PlainField(0).Text(), r.tags)
	if bad != nil || g == label.Star {
		r.place(start)
		return pair, errorf("is not low, high or made of the policy's tags").field("label")
	}
	v := *pair.PlainField(1)
	v.L |= g.Floor()
	return v, nil
}

// peekLabel returns the label in the next object, or low if it has no good one, and leaves the object to be read.
func (r *reader) peekLabel() (l label.Label) {
	start := r.file.position
	for r.in.open(); r.in.more(); {
		if r.in.key() != "label" || r.in.kind() != value.JSONString {
			r.in.skip()
		} else if g, err := ParseLabel(r.in.text(), r.tags); err == nil {
			l = g.Floor()
		}
	}
	r.file.position = start
	return l
}
