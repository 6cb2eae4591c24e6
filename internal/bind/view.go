package bind

import (
	"math"
	"reflect"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// A View is a value as a rule sees it: where it lies in the host's input, with nothing converted and
// no label. Each method that reports false has met something that only a run can deal with.
// The receiver may be the very View that it reads.
type View struct {
	// Word is a Bool, an Int or a Float. It is the length of a list or a map, whether an option is
	// some, and the kind of a Json.
	Word uint64
	Text string
	// Constant is set for one of the program's that has parts.
	Constant *value.Value

	host reflect.Value
	plan *Plan
}

// Viewable reports whether every part of what p converts can be a View.
func (p *Plan) Viewable() bool {
	switch p.form {
	case boolForm, intForm, floatForm, stringForm:
		return true
	case dynamicForm:
		return p.plainJSON
	case adaptedForm:
		return p.viewable()
	case pointerForm:
		return !p.elem.fallible() && p.elem.Viewable()
	case listForm:
		return p.elem.Viewable()
	case mapForm:
		return p.hasPlainKeys() && p.elem.Viewable()
	case structForm:
		for _, f := range p.fields {
			if len(f.index) > 1 || !f.plan.Viewable() {
				return false
			}
		}
		return true
	}
	return false
}

// Set makes v a constant, which has no cast waiting on it.
func (v *View) Set(x *value.Value) {
	switch x.P.(type) {
	case nil:
		*v = View{Word: x.N}
	case *value.Text:
		*v = View{Text: x.Text()}
	default:
		*v = View{Word: 1, Constant: x}
	}
}

// Load makes v the view of a Go value, whose plan is viewable.
func (v *View) Load(p *Plan, host reflect.Value) bool {
	switch p.form {
	case stringForm:
		v.Text = host.String()
		return true
	case intForm:
		v.Word = uint64(host.Int())
		return true
	case boolForm:
		v.Word = value.Bool(host.Bool()).N
		return true
	case floatForm:
		v.Word = math.Float64bits(host.Float())
		return true
	case dynamicForm:
		return v.loadJSON(host.Interface())
	case adaptedForm:
		return v.loadAdapted(p, host)
	case pointerForm:
		v.Word = value.Bool(!host.IsNil()).N
	case listForm, mapForm:
		v.Word = uint64(host.Len())
	}
	v.Constant, v.host, v.plan = nil, host, p
	return true
}

// loadJSON takes what json.Unmarshal leaves in an interface, and an int.
func (v *View) loadJSON(x any) bool {
	kind := value.JSONNull
	switch x := x.(type) {
	case nil:
	case string:
		kind, v.Text = value.JSONString, x
	case map[string]any:
		kind = value.JSONObject
	case []any:
		kind = value.JSONArray
	case bool:
		kind = value.JSONBool
	case int:
		kind = value.JSONNumber
	case float64:
		if kind = value.JSONNumber; math.IsNaN(x) || math.IsInf(x, 0) {
			return false
		}
	default:
		return false
	}
	v.Word, v.Constant, v.host = uint64(kind), nil, reflect.ValueOf(x)
	return true
}

// Field makes v field i of a record, among those that are stored.
func (v *View) Field(record *View, i int32) bool {
	if record.Constant != nil {
		return false
	}
	f := &record.plan.fields[i]
	if f.index == nil {
		return v.Load(f.plan, record.host)
	}
	return v.Load(f.plan, record.host.Field(f.index[0]))
}

// Unwrap makes v the content of an option that is some.
func (v *View) Unwrap(option *View) bool {
	if option.Constant == nil && option.plan.form == adaptedForm {
		return v.Load(option.plan.elem, option.host)
	}
	return option.Constant == nil && v.Load(option.plan.elem, option.host.Elem())
}

// Len returns the length of a list.
func (v *View) Len() uint64 {
	if v.Constant != nil {
		return uint64(v.Constant.Len())
	}
	return v.Word
}

// Item makes v an item that a list has.
func (v *View) Item(list *View, i uint64) bool {
	if list.Constant == nil {
		return v.Load(list.plan.elem, list.host.Index(int(i)))
	}
	x := list.Constant.PlainItem(i)
	if x != nil {
		v.Set(x)
	}
	return x != nil
}

// Entry makes v the value of a key in a map, if there is one.
func (v *View) Entry(table *View, key string) (found, ok bool) {
	switch {
	case table.Word == 0:
		return false, true
	case table.Constant != nil:
		x, ok := table.Constant.SharedEntry(key)
		if x != nil {
			v.Set(x)
		}
		return x != nil, ok
	case table.plan.elem.form == stringForm:
		if m, ok := reflect.TypeAssert[map[string]string](table.host); ok { // package reflect would allocate
			s, found := m[key]
			if found {
				v.Text = s
			}
			return found, true
		}
	case table.plan.elem.form == dynamicForm:
		if m, ok := reflect.TypeAssert[map[string]any](table.host); ok {
			x, found := m[key]
			return found, !found || v.loadJSON(x)
		}
	}
	x, found := lookUp(table.host, key)
	return found, !found || v.Load(table.plan.elem, x)
}

// Member makes v what lies some keys deep in a Json.
func (v *View) Member(j *View, key string, more []value.Value) bool {
	if value.JSONKind(j.Word) != value.JSONObject {
		return v.loadJSON(nil)
	}
	object, _ := reflect.TypeAssert[map[string]any](j.host)
	x := object[key]
	for i := range more {
		inner, ok := x.(map[string]any)
		if !ok {
			return v.loadJSON(x) && v.loadJSON(nil)
		}
		x = inner[more[i].Text()]
	}
	return v.loadJSON(x)
}

// Convert makes v what Json.to gives for a Bool, an Int, a Float or a String, if that is some.
func (v *View) Convert(j *View, to types.Kind) (found, ok bool) {
	switch kind := value.JSONKind(j.Word); {
	case kind == value.JSONString && to == types.String:
		v.Text = j.Text
	case kind == value.JSONBool && to == types.Bool:
		v.Word = value.Bool(j.host.Bool()).N
	case kind == value.JSONNumber && j.host.CanInt() && to == types.Int:
		v.Word = uint64(j.host.Int())
	case kind == value.JSONNumber && j.host.CanInt() && to == types.Float:
		v.Word = math.Float64bits(float64(j.host.Int()))
	case kind == value.JSONNumber && to == types.Float:
		v.Word = math.Float64bits(j.host.Float())
	case kind == value.JSONNumber && to == types.Int:
		f := j.host.Float()
		if f != math.Trunc(f) || math.Abs(f) > 1<<53 {
			return false, false
		}
		v.Word = uint64(int64(f))
	default: // a run converts the parts first, which can fail
		return false, kind < value.JSONArray
	}
	return true, true
}
