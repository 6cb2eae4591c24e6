package value

import (
	"slices"
	"strings"

	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A variant lies in a block as a record does. It has the name of its case as a String, so a cast that adds
// cases changes nothing in it. Its payload follows, if it has one.
const (
	TagSlot = iota
	PayloadSlot
)

// Variant returns the variant whose case has the name in the String tag. The payload is nil if the case has none.
func (rt *Runtime) Variant(tag Value, payload *Value) Value {
	if payload == nil {
		v, parts := rt.NewRecord(1)
		parts[TagSlot] = Value{P: tag.P}
		return v
	}
	v, parts := rt.NewRecord(2)
	parts[TagSlot], parts[PayloadSlot] = Value{P: tag.P}, *payload
	return v
}

// Tag returns the name of the case of a variant, as a String.
func (v Value) Tag() Value { return *v.PlainField(TagSlot) }

// Payload reads that of a variant whose case has one.
func (rt *Runtime) Payload(v Value) Value { return rt.Field(v, PayloadSlot) }

// PayloadType returns the type of the payload of v, which has type t. That is the zero Type if it has none.
func (rt *Runtime) PayloadType(v Value, t types.Type) types.Type {
	name := v.Tag().Text()
	rt.Scan(len(name))
	payload, _ := t.Case(name)
	return payload
}

// A caseCast is the cast of the payload of one case.
type caseCast struct {
	name string
	cast CastID
}

// findCase returns where a case is among some that are in the order of their names, or would be.
func (rt *Runtime) findCase(cases []caseCast, name string) (at int, found bool) {
	rt.Scan(len(name))
	return slices.BinarySearchFunc(cases, name, func(c caseCast, name string) int { return strings.Compare(c.name, name) })
}

// variantSlot returns a part of a variant on which the cast n waits.
func (rt *Runtime) variantSlot(v Value, n *Node, i int) Slot {
	s := Slot{at: v.PlainField(i)}
	if i == TagSlot {
		return s
	}
	if at, found := rt.findCase(n.cases, v.Tag().Text()); found {
		s.cast = n.cases[at].cast
	}
	return s
}

// composeCases returns the casts that do first and then second to each payload.
func (rt *Runtime) composeCases(first, second []caseCast) []caseCast {
	rt.Step(len(first) + len(second))
	var cases []caseCast
	for _, c := range first {
		at, found := rt.findCase(second, c.name)
		cases, second = append(cases, second[:at]...), second[at:]
		if found {
			c.cast, second = rt.Compose(c.cast, second[0].cast), second[1:]
		}
		if c.cast != 0 {
			cases = append(cases, c)
		}
	}
	return append(cases, second...)
}

// variant returns what waits on the payload of a variant that is cast from ⇒p to.
func (t *Table) variant(from, to types.Type, p label.Blame) CastID {
	t.spend(from.NumCases())
	var cases []caseCast
	for _, c := range from.Cases() {
		if c.Payload.IsZero() {
			continue
		}
		want, _ := to.Case(c.Name)
		if cast := t.Between(c.Payload, want, p); cast != 0 {
			t.spend(len(c.Name) / 64)
			cases = append(cases, caseCast{c.Name, cast})
		}
	}
	return t.intern(Node{form: variantForm, cases: cases})
}
