package value

import (
	"encoding/binary"
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// A CastID names a coercion in normal form. Zero is the cast that does nothing.
// Coercions are interned, so composing them over and over takes no more room,
// and a value holds its pending cast without a wrapper.
type CastID uint32

// A Node is an interned coercion. A cast on a whole value has a Check for the
// label and, in Inner, what is to wait on the value's parts: the cast of the
// elements of a list, map or option, or else a Node of one of the other forms.
type Node struct {
	form  form
	Check Check // also the PC's cast, in a function's Node
	Inner CastID

	In, Out CastID     // a function's argument and result, or a cell's writes and reads
	fields  []recast   // a record's fields
	cases   []caseCast // a variant's payloads that need a cast, by name
}

type form uint8

const (
	wholeForm form = iota
	proxyForm      // functions and references
	recordForm
	variantForm
)

// A recast says where a field lies in the underlying record, and how to cast it.
type recast struct {
	index int
	cast  CastID
}

// guard is the cast that does nothing to a value, but unlike zero notices a
// [poison].
const guard CastID = 1

var builtinCasts = []*Node{{}, {}}

// A poison stands in a container for an element that fails when it is read: one whose
// cast failed while the container was being copied, which is not reading, or a field
// that the host could not supply. The container always has a pending cast, and so a
// poison never gets out.
type poison struct {
	Foreign
	Mark
	failure label.Failure
	problem func() *source.Problem // in place of failure, if not nil
	size    int
}

const poisonSize = 48

// ShowParts implements [Holder].
func (p *poison) ShowParts(*Census) int { return poisonSize + p.size }

// Failing returns a field that stops the run with a problem if it is read. The
// problem holds size bytes. The record has to go through [Runtime.Guard].
func (rt *Runtime) Failing(problem func() *source.Problem, size int) Value {
	rt.Charge(int64(poisonSize + size))
	return Value{P: &poison{problem: problem, size: size}}
}

// Problem returns what was given to [Runtime.Failing] if s holds its result, and
// otherwise nil.
func (s Slot) Problem() func() *source.Problem {
	if p, ok := s.at.P.(*poison); ok {
		return p.problem
	}
	return nil
}

// An interner gives equal Nodes one CastID.
type interner struct {
	nodes []*Node
	ids   map[nodeKey]CastID
}

type nodeKey struct {
	form           form
	check          Check
	inner, in, out CastID
	fields         string
}

// weight is the memory that n takes once it is interned.
func (n *Node) weight() int {
	bytes := 320 + 24*len(n.fields)
	for _, c := range n.cases {
		bytes += 48 + len(c.name)
	}
	return bytes
}

// memoSize is the memory that one memoised composition takes.
const memoSize = 64

func (t *interner) intern(n Node) CastID {
	var fields []byte
	for _, f := range n.fields {
		fields = binary.AppendUvarint(binary.AppendUvarint(fields, uint64(f.index)), uint64(f.cast))
	}
	for _, c := range n.cases {
		fields = binary.AppendUvarint(append(binary.AppendUvarint(fields, uint64(len(c.name))), c.name...), uint64(c.cast))
	}
	key := nodeKey{n.form, n.Check, n.Inner, n.In, n.Out, string(fields)}
	if key == (nodeKey{form: n.form}) {
		return 0
	}
	id, ok := t.ids[key]
	if !ok {
		id = CastID(len(t.nodes))
		kept := n // so that n need not be on the heap when it is known already
		t.nodes = append(t.nodes, &kept)
		source.Put(&t.ids, key, id)
	}
	return id
}

// A composer adds the compositions that a run needs to its program's casts.
type composer struct {
	interner
	memo map[composition]CastID
	last composition // a loop tends to ask for the same one
	was  CastID
}

type composition struct {
	first  CastID
	second CastID
	stamp  label.Label // applied between them
}

// Node returns the coercion called id.
func (rt *Runtime) Node(id CastID) *Node { return rt.nodes[id] }

// Compose returns the cast that does first and then second.
func (rt *Runtime) Compose(first, second CastID) CastID {
	if first == 0 || second == 0 {
		return first | second
	}
	return rt.ComposeAround(first, label.Low, second)
}

// ComposeAround returns the cast that does first, stamps, and then does second.
func (rt *Runtime) ComposeAround(first CastID, stamp label.Label, second CastID) CastID {
	c, key := &rt.more().casts, composition{first, second, stamp}
	if key == c.last {
		return c.was
	}
	rt.Step(1)
	id, ok := c.memo[key]
	if !ok {
		rt.Keep(memoSize)
		id = rt.intern(rt.compose(rt.Node(first), stamp, rt.Node(second)))
		if first == guard || second == guard {
			id = max(id, guard)
		}
		if c.memo == nil {
			c.memo = map[composition]CastID{}
		}
		c.memo[key] = id
	}
	c.last, c.was = key, id
	return id
}

func (rt *Runtime) intern(n Node) CastID {
	rt.Step(4 + len(n.fields))
	known := len(rt.nodes)
	if cap(rt.nodes) == known { // the first new node copies the program's own
		rt.Scan(8 * known)
	}
	id := rt.more().casts.intern(n)
	if rt.nodes = rt.extra.casts.nodes; len(rt.nodes) > known {
		rt.Step(16)
		rt.Keep(int64(n.weight()))
	}
	return id
}

func (rt *Runtime) compose(c *Node, stamp label.Label, d *Node) Node {
	switch c.form {
	case proxyForm:
		return Node{form: proxyForm, Check: d.Check.then(c.Check), In: rt.Compose(d.In, c.In), Out: rt.Compose(c.Out, d.Out)}
	case recordForm:
		fields := slices.Clone(d.fields)
		for i, outer := range fields {
			inner := c.fields[outer.index]
			fields[i] = recast{inner.index, rt.Compose(inner.cast, outer.cast)}
		}
		return Node{form: recordForm, fields: fields}
	case variantForm:
		return Node{form: variantForm, cases: rt.composeCases(c.cases, d.cases)}
	}
	return Node{Check: c.Check.then(Check{Join: stamp}).then(d.Check), Inner: rt.Compose(c.Inner, d.Inner)}
}

// Cast applies a cast to v, or stops the run with blame.
func (rt *Runtime) Cast(id CastID, v Value) Value {
	if id == 0 {
		return v
	}
	return rt.cast(id, v)
}

func (rt *Runtime) cast(id CastID, v Value) Value {
	v, ok := rt.try(id, v)
	if ok {
		return v
	}
	p := v.P.(*poison)
	if p.problem != nil {
		panic(p.problem())
	}
	panic(source.Blamed(p.failure, false))
}

// try applies a cast other than zero to v. If that fails, it returns a poison.
func (rt *Runtime) try(id CastID, v Value) (_ Value, ok bool) {
	if _, poisoned := v.P.(*poison); poisoned {
		return v, false
	}
	n := rt.Node(id)
	if n.Check.Refuses(v.L) {
		rt.Charge(poisonSize)
		return Value{P: &poison{failure: n.Check.failure(v.L)}}, false
	}
	v.L |= n.Check.Join
	if n.Inner != 0 {
		v.N = uint64(rt.Compose(v.Pending(), n.Inner))<<32 | uint64(v.part())
	}
	return v, true
}

// move returns the element in s for another container to hold, without reading
// it. If that container will need a pending cast, move sets *pending.
func (rt *Runtime) move(s Slot, pending *CastID) Value {
	if s.cast == 0 {
		return *s.at
	}
	v, ok := rt.try(s.cast, *s.at)
	if !ok {
		*pending = guard
	}
	return v
}

// spares reports whether x can be put under a pending cast that is not meant for
// it, because the cast would leave it as it is. One that reaches into the parts of
// an element never would: it is for elements of another type.
func (rt *Runtime) spares(id CastID, x Value) bool {
	n := rt.Node(id)
	return n.Inner == 0 && !n.Check.Refuses(x.L) && n.Check.Join.FlowsTo(x.L)
}
