package bind

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// This file reads an input where it lies. A record is converted at once, as far as the script
// names its fields. A list, a map or a Json becomes a [value.Lazy], whose parts the Importer
// converts when they are reached.

// fallible reports whether a value can fail to convert as a whole. A record never does, since
// each of its fields waits until it is read.
func (p *Plan) fallible() bool {
	switch p.form {
	case unitForm, boolForm, intForm, floatForm, stringForm, structForm:
		return false
	case pointerForm, listForm:
		return p.elem.fallible()
	case mapForm:
		return p.keys != stringKeys || p.elem.fallible()
	}
	return true
}

// waits reports whether a list or a map of n parts is worth a Lazy.
func (im *Importer) waits(p *Plan, n int) bool {
	const few = 4
	return im.Input && im.InPlace && n > 0 && (n > few || p.form == mapForm || !p.elem.Type.Kind().IsBase() || p.elem.fallible())
}

// leave returns a new Lazy, having told it that it stands for v.
func (im *Importer) leave(lazy value.Value, p *Plan, v reflect.Value) value.Value {
	o := lazy.Origin()
	o.Reader, o.Plan, o.Host, o.Around, o.Parent, o.Index = im, p, v, im.around, im.parent, im.index
	return lazy
}

// resume readies the Importer for part i of a Lazy.
func (im *Importer) resume(l *value.Lazy, i int) *Plan {
	im.Input, im.waiting, im.around, im.parent, im.index = true, nil, l.Around, l, i
	return l.Plan.(*Plan)
}

// nameOf returns what gives the path to the value at hand.
func (im *Importer) nameOf() func() string {
	name, parent, index := im.name, im.parent, im.index
	return func() string {
		if parent == nil {
			return name
		}
		var steps []string
		for l, i := parent, index; l != nil; l, i = l.Parent, l.Index {
			switch p := l.Plan.(*Plan); {
			case p.form == dynamicForm && l.Parent != nil && l.Parent.Plan == l.Plan: // the shape of a Json is its content
			case p.form == listForm:
				steps = append(steps, p.step+"["+strconv.Itoa(i)+"]")
			case p.form == mapForm:
				steps = append(steps, p.step+"[…]")
			default:
				steps = append(steps, p.step)
			}
		}
		slices.Reverse(steps)
		return strings.Join(steps, "")
	}
}

// part returns what was converted, or what fails when it is read.
func (im *Importer) part(x value.Value, err *Error) value.Value {
	if err != nil {
		return im.failing(err)
	}
	return x
}

// Items implements [value.Reader].
func (im *Importer) Items(l *value.Lazy, from int, into []value.Value) {
	p := im.resume(l, from).elem
	if n := len(p.fields); p.flat && n > 0 { // the commonest, whose records can lie side by side
		im.Runtime.Step(n * len(into))
		for len(into) > 0 {
			made, fields := im.Runtime.InputRecords(into, n)
			for i := range made {
				im.flat(p, l.Host.Index(from+i), fields[i*n:][:n])
			}
			from, into = from+made, into[made:]
		}
		return
	}
	for i := range into {
		im.resume(l, from+i)
		into[i] = im.part(im.value(p, l.Host.Index(from+i)))
	}
}

// Entry implements [value.Reader].
func (im *Importer) Entry(l *value.Lazy, key string) (value.Value, bool) {
	p := im.resume(l, -1)
	content := p
	if p.elem != nil {
		content = p.elem
	}
	// Package reflect would allocate for the key and for the value.
	switch {
	case content.form == dynamicForm:
		if m, ok := reflect.TypeAssert[map[string]any](l.Host); ok {
			x, found := m[key]
			im.around |= content.allowed
			if j, ok := im.usual(content, x); ok {
				return j, found
			} else if x != nil {
				return im.part(im.jsonInPlace(content, reflect.ValueOf(x))), true
			}
		}
		if p.form == dynamicForm {
			return im.member(p, l.Host, key)
		}
	case p.elem.form == stringForm:
		if m, ok := reflect.TypeAssert[map[string]string](l.Host); ok {
			s, found := m[key]
			return im.string(s), found
		}
	case p.elem.form == intForm:
		if m, ok := reflect.TypeAssert[map[string]int](l.Host); ok {
			n, found := m[key]
			return value.Int(int64(n)), found
		}
	case p.elem.form == boolForm:
		if m, ok := reflect.TypeAssert[map[string]bool](l.Host); ok {
			b, found := m[key]
			return value.Bool(b), found
		}
	}
	v, found := lookUp(l.Host, key)
	if !found {
		return value.Value{}, false
	}
	return im.part(im.value(p.elem, v)), true
}

// Leaf implements [value.Reader], for what json.Unmarshal leaves in an interface.
func (im *Importer) Leaf(l *value.Lazy, keys []value.Value) (value.Value, bool) {
	object, ok := reflect.TypeAssert[map[string]any](l.Host)
	var x any
	for _, key := range keys {
		if !ok {
			return value.Value{}, false
		}
		im.Runtime.Step(2 + len(key.Text())>>4)
		if x = object[key.Text()]; x == nil {
			break
		}
		object, ok = x.(map[string]any)
	}
	if _, isObject := x.(map[string]any); isObject {
		return value.Value{}, false
	}
	return im.usual(im.resume(l, -1), x)
}

// lookUp returns the value of a key in a map whose keys are strings.
func lookUp(table reflect.Value, key string) (v reflect.Value, found bool) {
	v = table.MapIndex(reflect.ValueOf(key).Convert(table.Type().Key()))
	return v, v.IsValid()
}

// Whole implements [value.Reader].
func (im *Importer) Whole(l *value.Lazy) (m value.Value) {
	p := im.resume(l, -1)
	if p.form == dynamicForm {
		return im.part(im.dynamic(p, l.Host, 0))
	}
	pairs, _ := im.pairs(p, l.Host) // keys that are strings do not fail
	for _, entry := range pairs {
		im.resume(l, -1)
		m = im.Runtime.Set(m, im.string(entry.key), im.part(im.value(p.elem, entry.value)))
	}
	return m
}

// jsonInPlace is [Importer.dynamic], but leaves an array or an object where it lies.
func (im *Importer) jsonInPlace(p *Plan, v reflect.Value) (value.Value, *Error) {
	const mostPointers = 8
	if v.Kind() == reflect.Interface {
		if j, ok := im.usual(p, v.Interface()); ok {
			return j, nil
		}
		v = v.Elem()
	}
	if !v.IsValid() {
		return value.Value{}, nil
	}
	kind, n := value.JSONNull, 0
	if t := v.Type(); p.mapping.Converters[t] == nil {
		inner, err := p.mapping.inner(t, ToScript, im.Tags)
		if err != nil {
			return value.Value{}, err
		}
		at := v
		for i := 0; i < mostPointers && inner.form == pointerForm && !at.IsNil(); i++ {
			inner, at = inner.elem, at.Elem()
		}
		switch {
		case inner.form == listForm:
			kind, n, v = value.JSONArray, at.Len(), at
		case inner.form == mapForm && inner.keys == stringKeys:
			kind, n, v = value.JSONObject, at.Len(), at
		case inner.form == structForm:
			kind, n, v = value.JSONObject, len(inner.fields), at
		}
	}
	if n == 0 {
		return im.dynamic(p, v, 0)
	}
	return im.leave(im.Runtime.LazyJSON(kind, n), p, v), nil
}

// usual is jsonInPlace for what json.Unmarshal leaves in an interface, without package reflect.
func (im *Importer) usual(p *Plan, x any) (j value.Value, ok bool) {
	if p.mapping.Converters != nil {
		return j, false
	}
	switch x := x.(type) {
	case nil:
		return j, true
	case string:
		return value.JSONOfText(value.JSONString, im.string(x)), true
	case bool:
		return value.JSONOfBool(x), true
	case int:
		return value.JSONOfText(value.JSONNumber, im.Runtime.String(strconv.Itoa(x))), true
	case float64:
		if n := int64(x); float64(n) == x && n != 0 && max(n, -n) < 1<<53 && n != math.MinInt64 {
			return value.JSONOfText(value.JSONNumber, im.Runtime.String(strconv.FormatInt(n, 10))), true
		}
	case map[string]any:
		if len(x) > 0 {
			return im.leave(im.Runtime.LazyJSON(value.JSONObject, len(x)), p, reflect.ValueOf(x)), true
		}
	}
	return j, false
}

// member converts the value of a key in a Go map or struct that is a Json.
func (im *Importer) member(p *Plan, object reflect.Value, key string) (value.Value, bool) {
	var v reflect.Value
	found := false
	if object.Kind() == reflect.Map {
		v, found = lookUp(object, key)
	} else {
		inner, _ := p.mapping.inner(object.Type(), ToScript, im.Tags) // jsonInPlace has planned it
		i, known := slices.BinarySearchFunc(inner.fields, key, func(f field, key string) int { return strings.Compare(f.name, key) })
		if !known {
			return value.Value{}, false
		}
		if !inner.fields[i].plan.Type.Label().Floor().FlowsTo(im.around) {
			return im.failing(tooSecret(object.Type())), true
		}
		v = promoted(object, inner.fields[i].index)
		found = v.IsValid()
	}
	if !found {
		return value.Value{}, false
	}
	return im.part(im.jsonInPlace(p, v)), true
}

// Labels returns the join of those that the values of type Labeled in v bring, whether or not a
// run has reached them.
func (im *Importer) Labels(p *Plan, v reflect.Value) (all label.Label) {
	if !p.Type.HasStar() {
		return label.Low
	}
	switch p.form {
	case labeledForm:
		g, err := ParseLabel(v.Field(1).String(), im.Tags)
		if err == nil {
			all = g.Floor()
		}
		return all | im.Labels(p.elem, v.Field(0))
	case structForm:
		for _, f := range p.fields {
			if part := promoted(v, f.index); part.IsValid() {
				all |= im.Labels(f.plan, part)
			}
		}
	case pointerForm:
		if !v.IsNil() {
			return im.Labels(p.elem, v.Elem())
		}
	case listForm, mapForm:
		for _, x := range v.Seq2() {
			all |= im.Labels(p.elem, x)
		}
	case convertForm: // the host's code is not called again
		return label.High
	}
	return all
}
