package bind

import (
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

// fallible reports whether a part of an input can fail to convert as a whole. A record, a list or a map
// does not fail for its own parts, since each of those fails only when it is read.
func (p *Plan) fallible() bool {
	switch p.form {
	case unitForm, boolForm, intForm, floatForm, stringForm, structForm, listForm:
		return false
	case pointerForm:
		return p.elem.fallible()
	case mapForm:
		return !p.hasPlainKeys()
	}
	return true
}

// inPlace reports whether the value at hand may be left where it lies.
func (im *Importer) inPlace() bool { return im.InPlace && im.borrows() }

// waits reports whether a list or a map of n parts is worth a Lazy.
func (im *Importer) waits(p *Plan, n int) bool {
	const few = 4
	return im.inPlace() && n > 0 && (n > few || p.form == mapForm || !p.elem.Type.Kind().IsBase() || p.elem.fallible())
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
			case l.IsJSON(): // The shape of a Json is its content, so only the path to its root is given.
				if root, ok := l.Root.(*Plan); ok {
					steps = append(steps, root.step)
				}
			case p.form == listForm:
				steps = append(steps, p.step+"["+strconv.Itoa(i)+"]")
			default:
				steps = append(steps, p.step+"[…]")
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
func (im *Importer) Entry(l *value.Lazy, key string) (x value.Value, found, costly bool) {
	p, before := im.resume(l, -1), im.hostCalls
	if l.IsJSON() {
		x, found = im.member(p, l.Host, key)
	} else {
		x, found = im.entry(p.elem, l.Host, key)
	}
	return x, found, im.hostCalls != before
}

// entry converts the value of a key in a Go map, whose values have the plan p.
func (im *Importer) entry(p *Plan, table reflect.Value, key string) (value.Value, bool) {
	// Package reflect would allocate for the key and for the value, so the commonest maps do without it.
	switch p.form {
	case dynamicForm:
		if m, ok := reflect.TypeAssert[map[string]any](table); ok {
			x, found := m[key]
			im.around |= p.allowed
			if j, ok := im.plainJSON(p, x); ok {
				return j, found
			}
		}
	case stringForm:
		if m, ok := reflect.TypeAssert[map[string]string](table); ok {
			s, found := m[key]
			return im.string(s), found
		}
	case intForm:
		if m, ok := reflect.TypeAssert[map[string]int](table); ok {
			n, found := m[key]
			return value.Int(int64(n)), found
		}
	case boolForm:
		if m, ok := reflect.TypeAssert[map[string]bool](table); ok {
			b, found := m[key]
			return value.Bool(b), found
		}
	}
	v, found := lookUp(table, key)
	if !found {
		return value.Value{}, false
	}
	return im.part(im.value(p, v)), true
}

// Leaf implements [value.Reader], for what json.Unmarshal leaves in an interface.
func (im *Importer) Leaf(l *value.Lazy, keys []value.Value) (value.Value, bool) {
	p := im.resume(l, -1)
	object, ok := reflect.TypeAssert[map[string]any](l.Host)
	if !p.plainJSON {
		return value.Value{}, false
	}
	var x any
	for _, key := range keys {
		if !ok {
			return value.Value{}, false
		}
		im.Runtime.Step(2 + len(key.Text())>>4)
		x = object[key.Text()]
		if x == nil {
			break
		}
		object, ok = x.(map[string]any)
	}
	if _, isObject := x.(map[string]any); isObject {
		return value.Value{}, false
	}
	return im.plainJSON(p, x)
}

// lookUp returns the value of a key in a map whose keys are strings.
func lookUp(table reflect.Value, key string) (v reflect.Value, found bool) {
	v = table.MapIndex(reflect.ValueOf(key).Convert(table.Type().Key()))
	return v, v.IsValid()
}

// Whole implements [value.Reader].
func (im *Importer) Whole(l *value.Lazy) (m value.Value) {
	p := im.resume(l, -1)
	if l.IsJSON() {
		return im.wholeJSON(p, l)
	}
	pairs, _ := im.pairs(p, l.Host) // keys that are strings do not fail
	for _, entry := range pairs {
		im.resume(l, -1)
		x, converted := l.Converted(entry.key)
		if !converted {
			x = im.part(im.value(p.elem, entry.value))
		}
		m = im.Runtime.Set(m, im.string(entry.key), x)
	}
	return m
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
	case oneofForm:
		return im.Labels(p.elem, v)
	case unionForm:
		if c, err := p.caseOf(v); err == nil && c.payload != nil {
			return im.Labels(c.payload, c.payloadIn(v))
		}
	case listForm, mapForm:
		for _, x := range v.Seq2() {
			all |= im.Labels(p.elem, x)
		}
	case adaptedForm:
		if p.adaptation.how != requiredValue { // The data is not searched or read again.
			return label.High
		}
		if !v.IsNil() {
			return im.Labels(p.elem, v.Elem())
		}
	case convertForm: // The host's code is not called again.
		return label.High
	}
	return all
}
