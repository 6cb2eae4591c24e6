package bind

import (
	"cmp"
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/value"
)

// This file makes a Json of a Go value. The same code serves for a Json that is read in place and for
// one that is copied, so both fail for the same parts. Errors have no path inside a Json, since its
// shape is its content.

func tooDeep() *Error {
	return errorf("contains itself, or is nested past the limit of %d levels for a Json", value.MostJSONDepth)
}

// anything converts v, whose plan is that of a Json in a declaration.
func (im *Importer) anything(p *Plan, v reflect.Value) (value.Value, *Error) {
	outer := im.around
	im.around |= p.allowed
	j, err := im.json(p, v, 0)
	im.finishCopy()
	im.around = outer
	if lazy, ok := j.P.(*value.Lazy); ok {
		lazy.Root = p
	}
	return j, err
}

// json converts v to a Json by the plan p. It is so many levels inside the Json that is being converted.
// Every label in v has to flow to im.around.
func (im *Importer) json(p *Plan, v reflect.Value, level int) (j value.Value, err *Error) {
	made := im.made
	defer func() { im.made = made }()
	var source goAddress // The first that is met, which a Convert may then leave behind.
	// Each turn removes an interface, a pointer, a Labeled or a Convert, none of which a Json shows.
	for range 2 * value.MostJSONDepth {
		if !p.Type.Label().Floor().FlowsTo(im.around) {
			return j, tooSecret(p.goType)
		}
		if p.plainJSON && v.Kind() == reflect.Interface {
			if j, ok := im.plainJSON(p, v.Interface()); ok {
				return j, nil
			}
		}
		im.Runtime.Step(4)
		if at := im.addressOf(p, v); at.plan != nil {
			if known, ok := im.knownCopy(at); ok {
				return known, nil
			}
			source = cmp.Or(source, at)
		}
		switch p.form {
		case dynamicForm:
			if v.Kind() == reflect.Interface && isAny(p.goType) {
				v = v.Elem()
			}
			if v.IsValid() {
				p, err = p.mapping.inner(v.Type(), ToScript, im.Tags)
			}
		case pointerForm:
			p, v = p.elem, v.Elem()
		case labeledForm:
			err = im.checkLabeled(p, v)
			p, v = p.elem, v.Field(0)
		case convertForm:
			v, err = im.convert(p, v)
			p, im.made = p.elem, true
		case oneofForm:
			if v.IsNil() {
				return j, nil
			}
			p = p.elem
		case unionForm:
			return im.jsonVariant(p, v, source, level)
		case listForm, mapForm, structForm:
			return im.jsonContainer(p, v, source, level)
		default:
			return im.jsonScalar(p, v)
		}
		if err != nil || !v.IsValid() {
			return j, err
		}
	}
	return j, tooDeep()
}

// jsonVariant converts a union to the name of its case, or to an object with one member.
func (im *Importer) jsonVariant(p *Plan, v reflect.Value, source goAddress, level int) (value.Value, *Error) {
	c, err := p.caseOf(v)
	switch {
	case err != nil:
		return value.Value{}, err
	case c.payload == nil:
		return value.JSONOfText(value.JSONString, c.tag), nil
	}
	return im.jsonContainer(p, v, source, level)
}

// checkLabeled returns an error unless the label of a grail.Labeled flows to that of the Json around it.
func (im *Importer) checkLabeled(p *Plan, v reflect.Value) *Error {
	l, err := im.labelOf(v)
	if err != nil {
		return errorf("has a grail.Labeled that %s", err.problem)
	}
	if !l.FlowsTo(im.around) {
		return tooSecret(p.goType)
	}
	return nil
}

// plainJSON converts what json.Unmarshal leaves in an interface, and an int, without package reflect. It
// reports false for anything else, and if the plan does not allow it.
func (im *Importer) plainJSON(p *Plan, x any) (j value.Value, ok bool) {
	if !p.plainJSON {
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
		return im.jsonNumber(strconv.Itoa(x)), true
	case float64:
		if n := int64(x); float64(n) == x && n != 0 && max(n, -n) < 1<<53 && n != math.MinInt64 {
			return im.jsonNumber(strconv.FormatInt(n, 10)), true
		}
	case map[string]any:
		if len(x) > 0 && im.inPlace() {
			return im.leave(im.Runtime.LazyJSON(value.JSONObject, len(x)), p, reflect.ValueOf(x)), true
		}
	}
	return j, false
}

func (im *Importer) jsonNumber(text string) value.Value {
	return value.JSONOfText(value.JSONNumber, im.Runtime.String(text))
}

func (im *Importer) jsonScalar(p *Plan, v reflect.Value) (value.Value, *Error) {
	switch p.form {
	case uintForm:
		return im.jsonNumber(strconv.FormatUint(v.Uint(), 10)), nil
	case floatForm:
		if f := v.Float(); math.IsNaN(f) || math.IsInf(f, 0) {
			return value.Value{}, errorf("has NaN or an infinity, which a Json cannot hold")
		}
	case decimalForm:
		if j, ok := ParseJSON(im.Runtime, v.String()); ok && j.JSONKind() == value.JSONNumber { // Its digits are kept as they are.
			return j, nil
		}
	}
	x, err := im.value(p, v)
	if err != nil {
		return x, err
	}
	return im.Runtime.JSONOf(x, p.Type), nil
}

// marshalled converts v by its MarshalJSON.
func (im *Importer) marshalled(v reflect.Value) (value.Value, *Error) {
	var text []byte
	if err := Protect(func() (err error) {
		text, err = addressable(v).Addr().Interface().(json.Marshaler).MarshalJSON()
		return err
	}); err != nil {
		return value.Value{}, &Error{problem: "could not be written as JSON", cause: err}
	}
	im.Runtime.Step(16)
	im.Runtime.Charge(int64(len(text)))
	j, ok := ParseJSON(im.Runtime, string(text))
	if !ok && len(text) > 0 { // An empty RawMessage is as good as a nil one.
		return j, errorf("is not JSON, or has a key twice, or is nested past the limit of %d levels", value.MostJSONDepth)
	}
	return j, nil
}

// A container is a Go list, map, struct or union that becomes an array or an object.
type container struct {
	plan  *Plan
	host  reflect.Value
	pairs []pair // The entries of a map, or the other members of an open struct.
	// lazy, if it is not nil, stands for the container, and may have converted some of its parts.
	lazy *value.Lazy
}

func (c *container) kind() value.JSONKind {
	if c.plan.form == listForm {
		return value.JSONArray
	}
	return value.JSONObject
}

func (c *container) length() int {
	switch c.plan.form {
	case structForm:
		return len(c.plan.fields)
	case unionForm:
		return 1
	default:
		return c.host.Len()
	}
}

// canWait reports whether the container can be read where it lies.
func (c *container) canWait() bool {
	switch c.plan.form {
	case mapForm:
		return c.plan.hasPlainKeys()
	case structForm:
		return !isOpen(c.plan.Type)
	default:
		return c.plan.form == listForm
	}
}

func (im *Importer) copyContainer(c *container, level int) (value.Value, *Error) {
	parts, err := im.jsonParts(c, level)
	if err != nil {
		return value.Value{}, err
	}
	if j, ok := im.Runtime.JSONOfParts(c.kind(), parts); ok {
		return j, nil
	}
	if !im.Input {
		return value.Value{}, tooDeep()
	}
	j := im.Runtime.UnfilledJSON(c.kind(), im.deepFailure())
	im.Runtime.FillJSON(j, parts)
	return j, nil
}

// jsonParts copies the items of an array, or the keys and values of an object.
func (im *Importer) jsonParts(c *container, level int) (parts []value.Value, failed *Error) {
	defer im.copying()()
	p, rt := c.plan, im.Runtime
	add := func(x value.Value, err *Error) {
		if err != nil && im.Input {
			x, err = im.failing(err), nil
		}
		parts, failed = append(parts, x), err
	}
	switch p.form {
	case listForm:
		parts = rt.Scratch(c.length())
		for i := 0; i < c.length() && failed == nil; i++ {
			rt.Step(1)
			add(im.json(p.elem, c.host.Index(i), level+1))
		}
	case mapForm:
		parts = rt.Scratch(2 * len(c.pairs))
		for i := 0; i < len(c.pairs) && failed == nil; i++ {
			parts = append(parts, im.key(p, c.pairs[i].key))
			if x, converted := c.lazy.Converted(c.pairs[i].key); converted {
				add(x, nil)
			} else {
				add(im.json(p.elem, c.pairs[i].value, level+1))
			}
		}
	case unionForm:
		held, _ := p.caseOf(c.host) // It was found before the container was made.
		parts = append(rt.Scratch(2), held.tag)
		add(im.json(held.payload, held.payloadIn(c.host), level+1))
	default:
		rest := p.restField()
		parts = rt.Scratch(2 * (len(p.fields) + len(c.pairs)))
		for i := 0; i < len(p.fields) && failed == nil; i++ {
			f := &p.fields[i]
			if f == rest {
				continue
			}
			x, found := c.lazy.Converted(f.name)
			var err *Error
			if !found {
				x, found, err = im.jsonField(p, f, c.host, level+1)
			}
			if found && (err != nil || rest == nil || !f.isNone(c.host, x)) {
				parts = append(parts, f.key)
				add(x, err)
			}
		}
		for i := 0; i < len(c.pairs) && failed == nil; i++ {
			parts = append(parts, im.string(c.pairs[i].key))
			add(im.json(rest.plan.elem, c.pairs[i].value, level+1))
		}
		if c.pairs != nil && failed == nil {
			rt.SortMembers(parts) // No key is there twice, since the map leaves out the names of the fields.
		}
	}
	return parts, failed
}

// jsonField converts a field of a struct that has the plan p. A field is not found if it is behind a
// nil pointer.
func (im *Importer) jsonField(p *Plan, f *field, v reflect.Value, level int) (j value.Value, found bool, _ *Error) {
	if !f.plan.Type.Label().Floor().FlowsTo(im.around) { // Even that it is missing is secret.
		return j, true, tooSecret(p.goType)
	}
	part := promoted(v, f.index)
	if !part.IsValid() {
		return j, false, nil
	}
	j, err := im.json(f.plan, part, level)
	return j, true, err
}

// member converts the value of a key in a Go map or struct that is read in place as a Json.
func (im *Importer) member(p *Plan, object reflect.Value, key string) (j value.Value, found bool) {
	var err *Error
	switch p.form {
	case dynamicForm: // Only plainJSON leaves an object with this plan.
		m, _ := reflect.TypeAssert[map[string]any](object)
		x, present := m[key]
		if j, ok := im.plainJSON(p, x); ok {
			return j, present
		}
		j, err = im.json(p, reflect.ValueOf(x), 0)
		found = true
	case mapForm:
		var v reflect.Value
		v, found = lookUp(object, key)
		if found {
			j, err = im.json(p.elem, v, 0)
		}
	default:
		i, known := slices.BinarySearchFunc(p.fields, key, func(f field, key string) int { return strings.Compare(f.name, key) })
		if known {
			j, found, err = im.jsonField(p, &p.fields[i], object, 0)
		}
	}
	im.finishCopy()
	return im.part(j, err), found
}

// wholeJSON copies a Json that was read in place so far.
func (im *Importer) wholeJSON(p *Plan, l *value.Lazy) value.Value {
	c := container{plan: p, host: l.Host, lazy: l}
	if p.form == dynamicForm {
		c.plan, _ = p.mapping.inner(l.Host.Type(), ToScript, im.Tags) // It is a map[string]any, which has a plan.
	}
	if c.plan.form == mapForm {
		c.pairs, _ = im.pairs(c.plan, l.Host) // Keys that are strings do not fail.
	}
	j, _ := im.copyContainer(&c, 0) // The parts of an input do not fail until they are read.
	im.finishCopy()
	return j
}
