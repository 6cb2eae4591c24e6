package value

import (
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Layout is the set of field names that a program can read. Records leave out
// every other field, so a field that a script never names is neither converted
// nor stored. A nil Layout keeps all fields.
type Layout map[string]bool

// Keeps reports whether records store the named field.
func (l Layout) Keeps(name string) bool { return l == nil || l[name] }

// A Table holds the casts of a program. It is built by one goroutine, and only
// read after that.
type Table struct {
	interner
	// Projections counts the projections that were met. It rises during a call
	// of Between just if the cast can fail.
	Projections int

	spend  func(nodes int)
	layout Layout
	inner  map[innerKey]CastID
	slots  map[types.Type]map[string]int
}

type innerKey struct {
	from, to types.Type
	blame    label.Blame
}

// NewTable returns a Table with no casts of its own. It tells spend how many nodes of
// types it is about to work on.
func NewTable(layout Layout, spend func(nodes int)) *Table {
	return &Table{
		interner: interner{nodes: slices.Clone(builtinCasts)},
		spend:    spend,
		layout:   layout,
	}
}

// Seal drops what only building needs.
func (t *Table) Seal() { t.ids, t.inner, t.slots, t.spend = nil, nil, nil, nil }

// Len returns the number of coercions in t.
func (t *Table) Len() int { return len(t.nodes) }

// Node returns the coercion called id.
func (t *Table) Node(id CastID) *Node { return t.nodes[id] }

// Keeps reports whether records store the named field.
func (t *Table) Keeps(name string) bool { return t.layout.Keeps(name) }

// Slots returns where each stored field of a record type lies.
func (t *Table) Slots(record types.Type) map[string]int {
	record = record.At(0)
	slots, ok := t.slots[record]
	if !ok {
		t.spend(record.NumFields())
		slots = map[string]int{}
		for _, f := range record.Fields() {
			if t.layout.Keeps(f.Name) {
				slots[f.Name] = len(slots)
			}
		}
		source.Put(&t.slots, record, slots)
	}
	return slots
}

// Between returns the cast from ⇒p to, which is zero if it has nothing to do.
func (t *Table) Between(from, to types.Type, p label.Blame) CastID {
	n := Node{Check: CheckBetween(from.Label(), to.Label(), p)}
	if n.Check.Deny != 0 {
		t.Projections++
	}
	if from, to = from.At(0), to.At(0); from != to && !from.Kind().IsBase() {
		n.Inner = t.parts(from, to, p)
	}
	return t.intern(n)
}

// parts returns what waits on the parts of a value that is cast from ⇒p to.
func (t *Table) parts(from, to types.Type, p label.Blame) CastID {
	// Parts that need no projection are the same for every blame label, and are
	// filed under none.
	key := innerKey{from, to, -1}
	id, ok := t.inner[key]
	if ok {
		return id
	}
	if id, ok = t.inner[innerKey{from, to, p}]; ok {
		if p != label.Infallible {
			t.Projections++
		}
		return id
	}
	before := t.Projections
	t.spend(4 + to.NumFields())
	switch from.Kind() {
	case types.Fun:
		pc := CheckBetween(to.PC(), from.PC(), p)
		if pc.Deny != 0 {
			t.Projections++
		}
		id = t.intern(Node{
			form:  proxyForm,
			Check: pc,
			In:    t.Between(to.Param(), from.Param(), p),
			Out:   t.Between(from.Result(), to.Result(), p),
		})
	case types.Ref:
		id = t.intern(Node{form: proxyForm, In: t.Between(to.Elem(), from.Elem(), p), Out: t.Between(from.Elem(), to.Elem(), p)})
	case types.Record:
		id = t.record(from, to, p)
	case types.Variant:
		id = t.variant(from, to, p)
	default:
		id = t.Between(from.Elem(), to.Elem(), p)
	}
	if t.Projections != before || p == label.Infallible {
		key.blame = p
	}
	source.Put(&t.inner, key, id)
	return id
}

func (t *Table) record(from, to types.Type, p label.Blame) CastID {
	slots := t.Slots(from)
	var fields []recast
	needed := false
	for _, f := range to.Fields() {
		if index, stored := slots[f.Name]; stored {
			have, _ := from.Field(f.Name)
			cast := t.Between(have, f.Type, p)
			needed = needed || cast != 0 || index != len(fields)
			fields = append(fields, recast{index, cast})
		}
	}
	if !needed { // at most, fields at the end are hidden
		return 0
	}
	return t.intern(Node{form: recordForm, fields: fields})
}
