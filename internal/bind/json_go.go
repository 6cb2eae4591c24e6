package bind

import (
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// A data file can have a value of a declared Go type in two forms. The Go form is what package json
// writes for the Go value. The script form is what a data file has for the script's type. This file reads
// the types for which the two differ.
//
// The Go form can have what the plan keeps from scripts: a hidden field, or the value that a Convert would
// mask. So JSON that could be in either form is taken to be in the Go form, and goes through the plan. If
// that fails, it is refused.

// foreign reads a value whose two forms differ.
func (r *reader) foreign(t types.Type, p *Plan) (value.Value, *Error) {
	if !p.inside.FlowsTo(p.allowed | r.around) {
		return value.Value{}, tooSecret(p.goType)
	}
	if r.in.kind() == value.JSONObject && r.firstKey() == wrapperKey { // The data says which form it has.
		start := r.file.position
		if v, ok := r.wrapped(t, p); ok {
			return v, nil
		}
		r.file.position = start
	}
	switch {
	case p.form == convertForm:
		return r.converted(t, p)
	case p.form == textForm || p.form == marshalForm:
		return r.selfWritten(t, p)
	case p.form == enumForm:
		return r.enum(t, p)
	case p.form == unionForm:
		return r.union(t, p)
	case p.restField() != nil && marshalsItself(p.goType):
		return r.selfWrittenOpen(t, p)
	case p.form == structForm && p.json.displaced && !r.keyForms(t, p.json.description).script:
		if v, ok := r.goForm(p); ok {
			return v, nil
		}
		return r.native(t, p)
	}
	return r.eitherForm(t, p)
}

// eitherForm reads a value in the script form, or else in the Go form. It is for plans that hide nothing
// themselves, and leave that to the plans of their parts.
func (r *reader) eitherForm(t types.Type, p *Plan) (value.Value, *Error) {
	start := r.file.position
	v, err := r.native(t, p)
	if err == nil || r.file.bad {
		return v, err
	}
	failedAt := r.file.position
	r.file.position = start
	if v, ok := r.goForm(p); ok {
		return v, nil
	}
	r.file.position = failedAt
	return v, err
}

// goForm reads the next value in the Go form. If it reports false, it has read nothing.
func (r *reader) goForm(p *Plan) (value.Value, bool) {
	host, ok := p.unmarshal(r.peekText())
	if !ok {
		return value.Value{}, false
	}
	v, err := r.imported(p, host)
	if err == nil {
		r.in.skip()
	}
	return v, err == nil
}

// peekText returns the text of the next value, and leaves it to be read.
func (r *reader) peekText() string {
	start := r.file.position
	r.in.skip()
	text := r.file.src[start.at:r.file.at]
	r.file.position = start
	return text
}

// takeAs passes over the next value, and converts the Go value that it stands for.
func (r *reader) takeAs(p *Plan, host reflect.Value) (value.Value, *Error) {
	v, err := r.imported(p, host)
	if err == nil {
		r.in.skip()
	}
	return v, err
}

// converted reads a value of a type that has a Converter.
func (r *reader) converted(t types.Type, p *Plan) (value.Value, *Error) {
	text := r.peekText()
	if host, ok := p.unmarshal(text); ok {
		return r.takeAs(p, host)
	}
	if p.convert.standard && isBytes(p.goType) { // To take it as it is would be a guess.
		return value.Value{}, errorf("is not Base64, as encoding/json writes the Go type %v", p.goType)
	}
	var tree any
	if p.convert.standard || !decodeStrictly(text, &tree) || !p.mapping.resembles(tree, p.goType, t) {
		return r.native(t, p)
	}
	if known, ok := p.mapping.knownMembers(tree, p.goType); ok {
		if host, ok := p.unmarshal(known); ok {
			return r.takeAs(p, host)
		}
	}
	return value.Value{}, errorf("cannot be read as the Go type %v, which its Convert has to be given", p.goType)
}

// selfWritten reads a value that scripts see by way of its own MarshalText or MarshalJSON. That method may
// mask it, so what package json could have written without the method has to go through it now. Package
// json prefers a MarshalJSON to a MarshalText, and misses a method on a pointer if the value has no address.
func (r *reader) selfWritten(t types.Type, p *Plan) (value.Value, *Error) {
	text := r.peekText()
	mayBeRaw := p.mayBeRaw(text)
	hasTwoMethods := p.form == textForm && p.goType != timeType && implements(p.goType, jsonInterfaces[ToScript])
	if !mayBeRaw && !(hasTwoMethods && strings.HasPrefix(text, `"`)) {
		return r.eitherForm(t, p)
	}
	host, decoded := p.unmarshal(text)
	if !decoded && p.form == textForm {
		host, decoded = unmarshalQuoted(text, p.goType)
	}
	switch {
	case !decoded && p.form == textForm && hasText(reflect.New(p.goType).Elem(), text): // The zero value has no secret.
		return r.native(t, p)
	case decoded && !mayBeRaw && methodsAgree(host):
		return r.native(t, p)
	case decoded && !mayBeRaw && isWrittenAs(host, text):
		return r.takeAs(p, host)
	case decoded: // Nothing says which form it is in, so it is taken only if the method would hide none of it.
		start := r.file.position
		rewritten, err := r.imported(p, host)
		asItIs, bad := r.native(t, p)
		if err == nil && bad == nil && r.rt.Equal(rewritten, asItIs, t) {
			return asItIs, nil
		}
		if err == nil && bad == nil && t.Kind() == types.String && strings.Contains(rewritten.Text(), asItIs.Text()) {
			return asItIs, nil
		}
		r.file.position = start
	}
	return value.Value{}, errorf("may have been written without the method by which scripts see the Go type %v", p.goType)
}

// unmarshal has package json make a value of p's Go type. It reports false unless all of the text is used.
func (p *Plan) unmarshal(text string) (reflect.Value, bool) {
	into, inner := reflect.New(p.goType), pointee(p.goType)
	if text == "null" { // Package json takes that for anything.
		zero, ok := tryMarshal(into.Elem())
		if !ok || string(zero) != text {
			return into, false
		}
	} else if inner.Kind() == reflect.Struct && inner.NumField() > 0 && !unmarshalsItself(inner) && p.mapping.describe(inner, ToScript).written == nil {
		return into, false // Its JSON says nothing of its value.
	}
	if decodeStrictly(text, into.Interface()) {
		return into.Elem(), true
	}
	return p.mapping.enumValue(p.goType, text)
}

func decodeStrictly(text string, into any) bool {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	decoder.UseNumber()
	return Protect(func() error { return decoder.Decode(into) }) == nil
}

// unmarshalQuoted makes a value of type t from a JSON string, by its UnmarshalText.
func unmarshalQuoted(text string, t reflect.Type) (reflect.Value, bool) {
	var content string
	into := reflect.New(t)
	reads, ok := reflect.TypeAssert[encoding.TextUnmarshaler](into)
	ok = ok && decodeStrictly(text, &content) && Protect(func() error { return reads.UnmarshalText([]byte(content)) }) == nil
	return into.Elem(), ok
}

// imported converts a Go value, of which every field has to convert.
func (r *reader) imported(p *Plan, v reflect.Value) (value.Value, *Error) {
	im := Importer{Runtime: r.rt, Tags: r.tags, around: r.around}
	x, err := im.value(p, v)
	if err == nil && im.waiting != nil {
		err = im.waiting[0]
	}
	if err != nil {
		err.cause = nil // The host's own error may quote the data.
		return x, err
	}
	r.rt.FreezeAll(x, p.Type)
	return x, nil
}

func (r *reader) zero(p *Plan) (value.Value, *Error) {
	return r.imported(p, reflect.New(p.goType).Elem())
}

// keyForms returns what the keys of the next value say of its form, for a struct that scripts see as t.
func (r *reader) keyForms(t types.Type, desc *description) (forms evidence) {
	if r.in.kind() != value.JSONObject {
		return forms
	}
	start := r.file.position
	for r.in.open(); r.in.more(); r.in.skip() {
		key := r.in.key()
		forms.add(hasField(t, key), desc.writes(key))
	}
	r.file.position = start
	return forms
}

// usesJSONNames reports whether a key of the next object that names one field to scripts, and another to
// package json, is to be taken for the second.
func (r *reader) usesJSONNames(t types.Type, p *Plan) bool {
	if p == nil || p.json == nil || !p.json.contested {
		return false
	}
	return marshalsItself(p.goType) || !r.keyForms(t, p.json.description).onlyScript()
}

// noteRenamed notes where the value of a key is, if that is the JSON name of a field.
func (r *reader) noteRenamed(p *Plan, key string, renamed map[int]position) map[int]position {
	if p == nil || key == "" {
		return renamed
	}
	if i := slices.IndexFunc(p.fields, func(f field) bool { return f.json.name == key && f.name != source.RestField }); i >= 0 {
		if renamed == nil {
			renamed = map[int]position{}
		}
		renamed[i] = r.file.position
	}
	return renamed
}

// field reads field i of a record, which has type t.
func (r *reader) field(t types.Type, record *Plan, i int) (value.Value, *Error) {
	if record == nil {
		return r.value(t, nil)
	}
	f := &record.fields[i]
	if f.json.quoted && r.in.kind() == value.JSONString {
		start, inner := r.file.position, *r
		inner.file = &scanner{rt: r.rt, src: r.in.text()}
		inner.in = inner.file
		v, err := inner.value(t, f.plan)
		if err == nil && inner.file.ended() {
			return v, nil
		}
		r.file.position = start
		if err != nil && f.plan.usesHostCode() && json.Valid([]byte(inner.file.src)) {
			return v, err
		}
	}
	return r.value(t, f.plan)
}

// usesHostCode reports whether p, or what it points to, converts by a Convert or by a method.
func (p *Plan) usesHostCode() bool {
	if p.form == pointerForm {
		return p.elem.usesHostCode()
	}
	return p.form == convertForm && !p.convert.standard || p.form == textForm || p.form == marshalForm
}

// key reads the key of a map that has the plan p, which may be nil.
func (r *reader) key(p *Plan) (value.Value, *Error) {
	r.in.kind()
	written := r.in.string()
	if p != nil && p.key != nil && p.key.form == enumForm {
		return p.key.union.enumKey(written.Text())
	}
	if p == nil || p.key == nil || p.key.form != convertForm {
		return written, nil
	}
	text, host := written.Text(), reflect.New(p.key.goType).Elem()
	goForm := keyFormOf(host.Type(), ToScript)
	if host.Kind() != reflect.String && implements(host.Type(), textInterfaces[ToScript]) {
		goForm = textForm
	}
	_, notNumber := strconv.ParseFloat(text, 64)
	if goForm == noForm || (goForm == intForm || goForm == uintForm) && notNumber != nil { // Package json did not write it.
		return written, nil
	}
	readable := goForm != textForm || reflect.PointerTo(host.Type()).Implements(textInterfaces[FromScript])
	if readable {
		readable = setKey(r.rt, goForm, written, host) == nil
	} else {
		quoted, _ := json.Marshal(text) // A string always encodes.
		host, readable = p.mapping.enumValue(host.Type(), string(quoted))
	}
	if !readable {
		return written, errorf("has a key that cannot be read as the Go type %v, which its Convert has to be given", host.Type())
	}
	text, err := (&Importer{Runtime: r.rt, Tags: r.tags}).keyText(p.key, host)
	if err != nil {
		return written, errorf("%s", err.problem)
	}
	return r.rt.Copy(text), nil
}

// recursive reads a Json. If the Go type says what is in it, it is read as that type, so that
// hidden fields stay hidden and labels are heeded.
func (r *reader) recursive(p *Plan) (value.Value, *Error) {
	inner := *r
	inner.inJSON = true
	if !r.inJSON {
		inner.around |= p.allowed
	}
	if isAny(p.goType) {
		return inner.untyped(p)
	}
	plan, err := p.mapping.inner(p.goType, ToScript, r.tags)
	if err != nil {
		return value.Value{}, err
	}
	v, err := inner.value(plan.Type, plan)
	if err != nil {
		return v, err
	}
	if !(r.rt.Force(v, plan.Type) | plan.Type.Floor()).FlowsTo(inner.around) {
		return v, tooSecret(p.goType)
	}
	return r.rt.JSONOf(v, plan.Type), nil
}

// untyped reads the Json of an interface, as if json.Unmarshal had filled that.
func (r *reader) untyped(p *Plan) (value.Value, *Error) {
	r.in.kind()
	start := r.file.position
	j, err := r.native(p.Type, nil)
	if err != nil || p.plainJSON {
		return j, err
	}
	host := untyped(r.rt, j) // Some of its parts have a Convert.
	j, err = r.imported(p, reflect.ValueOf(&host).Elem())
	if err != nil {
		r.file.position = start
	}
	return j, err
}
