package bind

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Union declares a Go type that scripts see as a variant. Either that is an interface, and each case is a
// type, or it is an enumeration, and each case is a value. It is immutable.
type Union struct {
	Type reflect.Type

	form  form   // It is unionForm, oneofForm or enumForm.
	cases []Case // by name
	// places has the place of each case, by its identity.
	places map[any]int
	// written has the place of each case of an enumeration, by what package json writes for it.
	written func() map[any]int
}

// A Case is one of a Union. It has a Type or a Value.
type Case struct {
	Name  string
	Type  reflect.Type
	Value reflect.Value
}

// NewUnion declares the cases of the interface t.
func NewUnion(t reflect.Type, cases []Case, oneof bool) (*Union, error) {
	u := &Union{Type: t, form: unionForm}
	if oneof {
		u.form = oneofForm
	}
	if t.Kind() != reflect.Interface || isAny(t) {
		return u, fmt.Errorf("the Go type %v cannot have cases, since it is not an interface with a method", t)
	}
	for _, c := range cases {
		switch {
		case c.Type == nil:
			return u, fmt.Errorf("a case of the Go type %v is zero: make it with Case", t)
		case c.Type.Kind() == reflect.Interface || !c.Type.Implements(t):
			return u, fmt.Errorf("%v cannot be a case of the Go type %v, since it is not a concrete type that implements it", c.Type, t)
		}
	}
	return u, u.setCases(cases)
}

// NewEnum declares the cases of t, which is a string or an integer.
func NewEnum(t reflect.Type, cases []Case) (*Union, error) {
	u := &Union{Type: t, form: enumForm}
	u.written = sync.OnceValue(u.placesInJSON)
	if t.PkgPath() == "" {
		return u, fmt.Errorf("the Go type %v cannot be an enumeration: define a type of your own", t)
	}
	return u, u.setCases(cases)
}

func (u *Union) setCases(cases []Case) error {
	if len(cases) == 0 {
		return fmt.Errorf("the Go type %v is declared with no cases", u.Type)
	}
	u.cases = slices.SortedFunc(slices.Values(cases), func(a, b Case) int { return strings.Compare(a.Name, b.Name) })
	u.places = map[any]int{}
	for i, c := range u.cases {
		var identity any = c.Type
		if u.form == enumForm {
			identity = c.Value.Interface()
		}
		other, taken := u.places[identity]
		switch {
		case c.Name == "" || !utf8.ValidString(c.Name):
			return fmt.Errorf("the Go type %v has a case whose name is empty or is not UTF-8", u.Type)
		case i > 0 && u.cases[i-1].Name == c.Name:
			return fmt.Errorf("the Go type %v has two cases called %s", u.Type, source.CaseName(c.Name))
		case taken:
			return fmt.Errorf("the cases %s and %s of the Go type %v are the same in Go", source.CaseName(u.cases[other].Name), source.CaseName(c.Name), u.Type)
		}
		u.places[identity] = i
	}
	return nil
}

// placeOf returns the place of the case that v is. The error says nothing of v, not even its type.
func (u *Union) placeOf(v reflect.Value) (int, *Error) {
	var identity any
	switch {
	case u.form == enumForm:
		identity = v.Interface()
	case v.IsNil(), v.Elem().Kind() == reflect.Pointer && v.Elem().IsNil():
		return 0, errorf("is nil, which is no declared case of the Go type %v", u.Type)
	default:
		identity = v.Elem().Type()
	}
	place, found := u.places[identity]
	if !found {
		return 0, errorf("is no declared case of the Go type %v", u.Type)
	}
	return place, nil
}

// placeNamed returns the place of the case with the given name, or -1.
func (u *Union) placeNamed(name string) int {
	place, found := slices.BinarySearchFunc(u.cases, name, func(c Case, name string) int { return strings.Compare(c.Name, name) })
	if !found {
		return -1
	}
	return place
}

func (u *Union) badKey() *Error {
	return errorf("has a key that is no declared case of the Go type %v", u.Type)
}

// A casePlan says how one case converts.
type casePlan struct {
	name    string
	tag     value.Value // the name, as a String
	payload *Plan       // It is nil if the case has none.

	// The rest is for the case of an interface. From the value in that, which has the goType, the way to the payload
	// is through a pointer if indirect is set, then to the one field if wrapped is, and then through a pointer if message is.
	goType                     reflect.Type
	indirect, wrapped, message bool
	// secretive is set if a value of the goType has a part that scripts do not see as it is, at the variant's label.
	secretive bool
}

// variant completes the plan for a Union.
func (p Planner) variant(plan *Plan, name string, own label.Gradual) (*Plan, error) {
	plan.union = p.Mapping.Unions[plan.goType]
	var cases []types.Case
	for _, c := range plan.union.cases {
		planned := casePlan{name: c.Name, tag: constantText(c.Name), goType: c.Type}
		var err error
		switch path := name + "." + source.FieldName(c.Name); plan.form {
		case unionForm:
			err = p.payload(&planned, path, own)
		case oneofForm:
			err = p.wrappedPayload(&planned, path, own)
		default:
		}
		if u, isUnsupported := err.(unsupported); isUnsupported {
			err = fmt.Errorf("%v; that is a declared case of %v", u, plan.goType) // The host meant it to be there.
		}
		if err != nil {
			return nil, err
		}
		var payload types.Type
		if planned.payload != nil {
			payload = planned.payload.Type
			planned.secretive = p.Direction == ToScript && planned.payload.keepsSecrets(p.around, p.Tags)
		}
		plan.cases, cases = append(plan.cases, planned), append(cases, types.Case{Name: c.Name, Payload: payload})
	}
	plan.Type = types.NewVariant(cases, own)
	if plan.form != oneofForm {
		return plan, nil
	}
	option := *plan
	plan.form = unionForm
	option.Type, option.elem = types.NewContainer(types.Option, plan.Type, own), plan
	option.union, option.cases, option.foreign = nil, nil, false
	return &option, nil
}

// payload plans a case whose Go value is its payload.
func (p Planner) payload(c *casePlan, path string, own label.Gradual) (err error) {
	t := c.goType
	c.indirect = t.Kind() == reflect.Pointer && p.describe(t).convert == nil
	if c.indirect {
		t = t.Elem()
	}
	if desc := p.describe(t); t.Kind() == reflect.Struct && t.NumField() == 0 && desc.hostConverter() == nil {
		return nil
	}
	c.payload, err = p.plan(t, path, own)
	return err
}

// wrappedPayload plans a case of a oneof, whose payload is the one field of a struct.
func (p Planner) wrappedPayload(c *casePlan, path string, own label.Gradual) error {
	wrapper := pointee(c.goType)
	desc := p.describe(wrapper)
	if !desc.byFields() || len(desc.fields) != 1 || desc.fields[0].Anonymous || desc.fields[0].rest || marshalsItself(wrapper) || p.describe(c.goType).convert != nil {
		return refusal(c.goType, path, "but a case of a oneof is a struct of one field, with no Convert and no marshalling method")
	}
	members, err := p.members([]reflect.Type{wrapper}, path, own, label.Low, nil)
	if err != nil {
		return err
	}
	if len(members) == 0 {
		return refusal(c.goType, path, "whose one field is hidden")
	}
	t := members[0].goType
	c.indirect, c.wrapped = wrapper != c.goType, true
	c.message = t.Kind() == reflect.Pointer && t.Elem().Kind() == reflect.Struct && p.describe(t).convert == nil
	if c.message {
		t = t.Elem()
	}
	shown := func(f structField) bool { return f.reachable() }
	if inner := p.describe(t); inner.byFields() && !slices.ContainsFunc(inner.fields, shown) {
		return nil
	}
	c.payload, err = p.part(wrapper, t, path, members[0].label)
	return err
}

// payloadIn returns the Go value of the payload, given the interface that holds the case.
func (c *casePlan) payloadIn(v reflect.Value) reflect.Value {
	v = v.Elem()
	if c.indirect {
		v = v.Elem()
	}
	if c.wrapped {
		v = v.Field(0)
	}
	switch {
	case !c.message:
		return v
	case v.IsNil():
		return reflect.Zero(v.Type().Elem())
	}
	return v.Elem()
}

// make returns a new Go value of the case, and the place of the payload in it.
func (c *casePlan) make(rt *value.Runtime) (whole, payload reflect.Value) {
	allocate := func(pointer reflect.Value) reflect.Value {
		rt.Charge(int64(pointer.Type().Elem().Size()))
		pointer.Set(reflect.New(pointer.Type().Elem()))
		return pointer.Elem()
	}
	rt.Charge(2 * int64(c.goType.Size())) // The interface gets a copy.
	whole = reflect.New(c.goType).Elem()
	payload = whole
	if c.indirect {
		payload = allocate(payload)
	}
	if c.wrapped {
		payload = payload.Field(0)
	}
	if c.message {
		payload = allocate(payload)
	}
	return whole, payload
}

// caseOf returns the plan for the case that the Go value v is.
func (p *Plan) caseOf(v reflect.Value) (*casePlan, *Error) {
	place, err := p.union.placeOf(v)
	if err != nil {
		return nil, err
	}
	return &p.cases[place], nil
}

// payloads yields the plan of each case that has a payload.
func (p *Plan) payloads(yield func(*Plan) bool) {
	for i := range p.cases {
		if payload := p.cases[i].payload; payload != nil && !yield(payload) {
			return
		}
	}
}

// variant converts a union or an enumeration.
func (im *Importer) variant(p *Plan, v reflect.Value) (value.Value, *Error) {
	im.Runtime.Step(4)
	if v.Kind() == reflect.String {
		im.Runtime.Scan(v.Len())
	}
	c, err := p.caseOf(v)
	if err != nil {
		return value.Value{}, err
	}
	if c.payload == nil {
		return im.Runtime.Variant(c.tag, nil), nil
	}
	n := len(im.waiting)
	payload, err := im.value(c.payload, c.payloadIn(v))
	for _, err := range im.since(n) {
		err.field(c.name)
	}
	return im.Runtime.Variant(c.tag, &payload), err.field(c.name)
}

// acceptsCases checks that p has each case of the variant type t.
func (p *Plan) acceptsCases(t types.Type) *Error {
	for _, c := range t.Cases() {
		want, place := p.Type.Case(c.Name)
		switch {
		case place < 0:
			return errorf("can be %s, which is no declared case of the Go type %v", source.CaseName(c.Name), p.goType)
		case want.IsZero() != c.Payload.IsZero():
			return errorf("can be %s, which has a payload in just one of the script and the Go type %v", source.CaseName(c.Name), p.goType)
		case want.IsZero():
			continue
		}
		err := p.cases[place].payload.accepts(c.Payload)
		if err != nil {
			return err.field(c.Name)
		}
	}
	return nil
}

func (p *Plan) exportVariant(rt *value.Runtime, v value.Value, f *fit, out reflect.Value) *Error {
	rt.Scan(len(v.Tag().Text()))
	_, place := p.Type.Case(v.Tag().Text())
	if p.form == enumForm {
		out.Set(p.union.cases[place].Value)
		return nil
	}
	c := &p.cases[place]
	whole, payload := c.make(rt)
	if c.payload != nil {
		err := c.payload.export(rt, rt.Payload(v), f.ofCase(place), payload)
		if err != nil {
			return err.field(c.name)
		}
	}
	out.Set(whole)
	return nil
}
