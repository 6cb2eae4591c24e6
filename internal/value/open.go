package value

import (
	"iter"
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// An open record has one more field, [source.RestField], which holds the members that it does not declare.

var jsonType = types.NewBase(types.Json, label.Low.Gradual())

// A member is a field of a record as JSON has it, or one of the other members of an open record.
type member struct {
	name  string
	value Value
	typ   types.Type
	text  Object // The name as a String, if it has been one.
}

// key returns the name of m as a String.
func (m member) key(rt *Runtime) Value {
	if m.text == nil {
		return rt.String(m.name)
	}
	return Value{P: m.text}
}

// hiddenRest is the name that is shown for the other members of a record, if those were withheld.
const hiddenRest = ".."

// jsonMembers yields those of a forced record, in the order of their names. An open record leaves
// out each field that is none, and adds its other members. A field hides one that has its name.
func (rt *Runtime) jsonMembers(record Value, t types.Type) iter.Seq[member] {
	return func(yield func(member) bool) {
		_, restAt := t.Field(source.RestField)
		var others []member
		if restAt >= 0 {
			others = rt.otherMembers(record, t)
		}
		for i, f := range t.Fields() {
			if i == restAt {
				continue
			}
			for ; len(others) > 0 && rt.CompareText(others[0].name, f.Name) < 0; others = others[1:] {
				if !yield(others[0]) {
					return
				}
			}
			x := rt.Field(record, i)
			absent := restAt >= 0 && f.Type.Kind() == types.Option && !x.IsSome()
			if !absent && !yield(member{f.Name, x, f.Type, nil}) {
				return
			}
		}
		slices.Values(others)(yield)
	}
}

// otherMembers returns those of a forced record that it does not declare. It has none unless it is open.
func (rt *Runtime) otherMembers(record Value, t types.Type) []member {
	const memberSize = 80
	_, restAt := t.Field(source.RestField)
	if restAt < 0 {
		return nil
	}
	rest := rt.Field(record, restAt)
	if rest.IsHidden() {
		return []member{{hiddenRest, rest, jsonType, nil}}
	}
	rt.Charge(memberSize * int64(rest.Size()))
	others := make([]member, 0, rest.Size())
	for key, s := range rt.Entries(rest) {
		rt.Scan(len(key.Text()))
		if _, declared := t.Field(key.Text()); declared < 0 {
			others = append(others, member{key.Text(), rt.Read(s), jsonType, key.P})
		}
	}
	return others
}
