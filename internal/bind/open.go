package bind

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// An open struct has a field that is tagged grail:",rest", for the members that it does not declare. That is planned as
// the field [source.RestField] of an open record. A host that fills the map from a document may well leave copies of the
// declared and hidden fields in it. So a key that could be the name of one is left out, in both directions.

// isOpen reports whether t is a record that keeps the members that it does not declare.
func isOpen(t types.Type) bool { return hasField(t, source.RestField) }

// rest plans the member m of the open struct whole.
func (p Planner) rest(whole reflect.Type, m member, name string) (*Plan, error) {
	path := name + "." + whole.FieldByIndex(m.index).Name
	if m.goType != reflect.TypeFor[map[string]any]() && m.goType != reflect.TypeFor[map[string]json.RawMessage]() {
		return nil, fmt.Errorf("%s keeps its other members in a %v, but that has to be a map[string]any or a map[string]json.RawMessage", name, m.goType)
	}
	reserved := p.Mapping.fieldNames([]reflect.Type{whole}, m.index)
	if m.goType.Elem().Kind() != reflect.Interface {
		p.Mapping = p.Mapping.standard()
	}
	plan, err := p.plan(m.goType, path, m.label)
	if err != nil {
		return nil, fmt.Errorf("%v", err) // The field is not one to leave out.
	}
	if plan.form != mapForm || !plan.hasPlainKeys() || plan.elem.Type.Kind() != types.Json || plan.elem.Type.Label() != m.label {
		return nil, refusal(m.goType, path, "which a Convert makes into something other than the members of an object")
	}
	plan.reserved = append(reserved, source.RestField)
	return plan, nil
}

// restField returns the field of p for the other members, or nil if p is not for an open struct.
func (p *Plan) restField() *field {
	if p == nil || p.form != structForm || !isOpen(p.Type) {
		return nil
	}
	i := slices.IndexFunc(p.fields, func(f field) bool { return f.name == source.RestField })
	if i < 0 { // The plan was narrowed.
		return nil
	}
	return &p.fields[i]
}

// reserves reports whether p is for the other members of a struct, and leaves out the key. It ignores case, as package json does.
func (p *Plan) reserves(rt *value.Runtime, key string) bool {
	return p != nil && p.reserved != nil && matchesName(rt, key, p.reserved)
}

func (p *Plan) isReserved(key string) bool { return containsFold(p.reserved, key) }

// matchesName reports whether a key is one of the names, ignoring case. It charges the run for the search.
func matchesName(rt *value.Runtime, key string, names []string) bool {
	rt.Step(len(names) * (1 + min(len(key), 256)/16))
	return containsFold(names, key)
}

func containsFold(names []string, key string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, key) })
}

// openJSON readies c, which is an open struct inside a Json, to be copied.
func (im *Importer) openJSON(c *container, rest *field) (err *Error) {
	if !rest.plan.Type.Label().Floor().FlowsTo(im.around) { // Even which keys the object has is secret.
		return tooSecret(c.plan.goType)
	}
	if members := promoted(c.host, rest.index); members.IsValid() {
		c.pairs, err = im.pairs(rest.plan, members)
	}
	return err
}

// isNone reports whether the field f of the struct v, which has become the Json j, is an option that is none.
func (f *field) isNone(v reflect.Value, j value.Value) bool {
	if f.plan.Type.Kind() != types.Option || j.JSONKind() != value.JSONNull {
		return false
	}
	return f.plan.form != pointerForm || promoted(v, f.index).IsNil()
}

// otherFields returns the places of the fields of the record type t that the open struct of p does not declare.
func (p *Plan) otherFields(t types.Type) (others []otherField) {
	for i, f := range t.Fields() {
		if !hasField(p.Type, f.Name) {
			others = append(others, otherField{f, i})
		}
	}
	return others
}

// An otherField is a field of a result that becomes one of the other members of an open struct.
type otherField struct {
	types.Field
	place int
}

// exportOthers adds those fields of the record v to out, which is the map that p is for.
func (p *Plan) exportOthers(rt *value.Runtime, v value.Value, others []otherField, out reflect.Value) *Error {
	for _, f := range others {
		if p.reserves(rt, f.Name) {
			continue
		}
		x := rt.Field(v, f.place)
		if rt.HasHidden(x, f.Type) {
			return hidden().field(f.Name)
		}
		if out.IsNil() {
			out.Set(reflect.MakeMap(p.goType))
		}
		var member reflect.Value // If it stays zero, the key is deleted.
		if f.Type.Kind() != types.Option || x.IsSome() {
			member = reflect.New(p.elem.goType).Elem()
			err := p.elem.export(rt, rt.JSONOf(x, f.Type), nil, member)
			if err != nil {
				return err.field(f.Name)
			}
		}
		out.SetMapIndex(reflect.ValueOf(f.Name), member)
	}
	return nil
}
