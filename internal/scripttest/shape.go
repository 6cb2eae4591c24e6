package scripttest

import (
	"sync"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// A shape gives the type of a place in the data, or the zero Type if that has none. It is a function because
// few tests need the answer.
type shape func() types.Type

// shapeOfData returns that of a whole data file, as a record.
func shapeOfData(p *grail.Policy) shape {
	return sync.OnceValue(func() types.Type {
		set, err := policy.Parse(surface.Config{}, p.String())
		if err != nil { // With its aliases written out, the policy is past a limit.
			return types.Type{}
		}
		var members []types.Field
		for _, e := range set.Entries {
			members = append(members, types.Field{Name: e.Name, Type: e.Result})
		}
		return types.NewRecord(members, label.Low.Gradual())
	})
}

// member returns the shape of a member of the object that has the shape s.
func (s shape) member(name string) shape {
	return func() (part types.Type) {
		switch t := s.written(); {
		case t.IsZero():
		case t.Label() == label.Star && name == "value":
			part = t.At(label.Low.Gradual())
		case t.Kind() == types.Map:
			part = t.Elem()
		case t.Kind() == types.Variant:
			part, _ = t.Case(name)
		default:
			part, _ = t.Field(name)
		}
		return part
	}
}

// written returns the type without the options around it, which JSON does not show.
func (s shape) written() types.Type {
	t := s()
	for !t.IsZero() && t.Kind() == types.Option && t.Label() != label.Star {
		t = t.Elem()
	}
	return t
}

// changesCase reports whether two objects with the shape s are different cases of a variant.
func (s shape) changesCase(before, after []member) bool {
	if len(before) != 1 || len(after) != 1 || before[0].name == after[0].name {
		return false
	}
	t := s.written()
	return !t.IsZero() && t.Kind() == types.Variant && t.Label() != label.Star
}
