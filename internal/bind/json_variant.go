package bind

import (
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

const oneMember = "should have one member, which is named for its case"

// variant reads "allow", or {"deny": x} for a case that has a payload.
func (r *reader) variant(t types.Type, p *Plan) (v value.Value, _ *Error) {
	next := r.in.kind()
	if next != value.JSONString && next != value.JSONObject {
		return v, r.mismatch("a string or an object that names a case")
	}
	if next == value.JSONObject {
		r.in.open()
		if !r.in.more() {
			return v, r.refuse(oneMember)
		}
		r.in.kind()
	}
	tag := r.in.string()
	r.rt.Step(2 + len(tag.Text())/16)
	payloadType, place := t.Case(tag.Text())
	switch {
	case place < 0 && r.quiet:
		return v, unexplained
	case place < 0:
		return v, errorf("is none of the cases %s", caseNames(t))
	case next == value.JSONString && payloadType.IsZero():
		return r.rt.Variant(tag, nil), nil
	case next == value.JSONString:
		return v, r.refuse("is a string, but its case has a payload, and so is written as an object")
	case payloadType.IsZero():
		return v, r.refuse("is an object, but its case has no payload, and so is written as a string")
	}
	var plan *Plan
	if p != nil {
		plan = p.cases[place].payload
	}
	payload, err := r.value(payloadType, plan)
	if err != nil {
		return v, err.field(tag.Text())
	}
	if r.in.more() {
		return v, r.refuse(oneMember)
	}
	return r.rt.Variant(tag, &payload), nil
}

// caseNames lists the first few cases of t, for an error.
func caseNames(t types.Type) string {
	const most = 8
	var names []string
	for i, c := range t.Cases() {
		if i == most {
			names = append(names, "…")
			break
		}
		names = append(names, source.Shorten(source.CaseName(c.Name), 40))
	}
	return strings.Join(names, ", ")
}

func hasCase(t types.Type, name string) bool {
	_, place := t.Case(name)
	return place >= 0
}
