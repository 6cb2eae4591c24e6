package bind

import (
	"reflect"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// A fit says where a plan finds its parts in values whose type is not the plan's own, such as a result
// that has more fields than the Go struct. It is worked out once for a plan and a type, so converting a
// value looks nothing up by name. A nil *fit stands for the plan's own type.
type fit struct {
	// viaJSON is the type of the value if it converts by way of a Json, and is otherwise zero.
	viaJSON types.Type
	elem    *fit
	fields  []fieldFit // one for each field of the plan
	cases   []*fit     // one for each case of the plan
	others  []otherField
}

type fieldFit struct {
	place int // among the record's fields, or -1 if it has no such field
	fit   *fit
}

// fitTo returns the fit for the type t, which p accepts.
func (p *Plan) fitTo(t types.Type) *fit {
	switch {
	case t == p.Type:
		return nil
	case p.byJSON(t):
		return &fit{viaJSON: t}
	case p.form == convertForm:
		return &fit{elem: p.elem.fitTo(t)}
	case p.elem != nil:
		return &fit{elem: p.elem.fitTo(t.Elem())}
	case p.cases != nil:
		cases := make([]*fit, len(p.cases))
		for i, c := range p.cases {
			if payload, _ := t.Case(c.name); !payload.IsZero() {
				cases[i] = c.payload.fitTo(payload)
			}
		}
		return &fit{cases: cases}
	case len(p.fields) == 0:
		return nil
	}
	fields := make([]fieldFit, len(p.fields))
	for i, f := range p.fields {
		part, place := t.Field(f.name)
		fields[i].place = place
		if place >= 0 {
			fields[i].fit = f.plan.fitTo(part)
		}
	}
	if p.restField() != nil {
		return &fit{fields: fields, others: p.otherFields(t)}
	}
	return &fit{fields: fields}
}

// ofCase returns the fit for the payload of case i of the plan.
func (f *fit) ofCase(i int) *fit {
	if f == nil {
		return nil
	}
	return f.cases[i]
}

// ofElem returns the fit for the content of a container, or for what a Convert is given.
func (f *fit) ofElem() *fit {
	if f == nil {
		return nil
	}
	return f.elem
}

// ofField returns the place in the record of field i of the plan, and the fit for that field.
func (f *fit) ofField(i int) (place int, _ *fit) {
	if f == nil {
		return i, nil
	}
	return f.fields[i].place, f.fields[i].fit
}

// An Exporter converts values of one script type to one Go type. It is immutable.
type Exporter struct {
	plan *Plan
	fit  *fit
}

// Exporter returns the Exporter for values of type t, or says why they do not have the shape that p needs.
func (p *Plan) Exporter(t types.Type) (Exporter, *Error) {
	err := p.accepts(t)
	if err != nil {
		return Exporter{}, err
	}
	return Exporter{p, p.fitTo(t)}, nil
}

// Export converts the forced value v into out, which is a zero value of the Go type that can be set.
// It charges rt as [Plan.Export] does, except for out itself.
func (e Exporter) Export(rt *value.Runtime, v value.Value, out reflect.Value) *Error {
	return e.plan.export(rt, v, e.fit, out)
}

// CallsHost reports whether converting can give the host's own code a pointer into the Go value.
func (p *Plan) CallsHost() bool {
	switch p.form {
	case unitForm, boolForm, intForm, uintForm, floatForm, stringForm, timeForm, decimalForm, enumForm:
		return false
	case pointerForm, mapForm, convertForm, unionForm, oneofForm: // What these hold is made in memory of its own.
		return false
	case listForm:
		return p.goType.Kind() == reflect.Array && p.elem.CallsHost()
	case structForm:
		for _, f := range p.fields {
			if f.plan.CallsHost() {
				return true
			}
		}
		return false
	}
	return true
}
