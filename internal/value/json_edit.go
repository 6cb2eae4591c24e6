package value

import (
	"fmt"

	"github.com/grail-lang/grail/internal/source"
)

// An editedJSON is an object that a script has set or removed keys of: a search tree of changes over another
// object. The changes are merged into that when all of the keys are read, or when they outnumber its own.
//
// The value of a change is ordinary, or is an editedJSON that is sound. The depth that a sound one has in its Value
// is an upper bound.
type editedJSON struct {
	Foreign
	Mark
	// sound is set if no part of it can fail when it is read.
	sound   bool
	base    Value // an ordinary object or a [partialJSON], or null for an empty object
	changes tree
}

const (
	editedSize = 64
	// fewMembers is the size of an object up to which copying it beats a tree of changes.
	fewMembers = 16
)

// ShowParts implements [Holder].
func (e *editedJSON) ShowParts(c *Census) int {
	c.Value(e.base)
	e.changes.show(c)
	return editedSize
}

// lookup returns the value of a key, unread.
func (e *editedJSON) lookup(rt *Runtime, key Value) (_ Value, found bool) {
	t := e.changes
	for t.branch != nil && t.height > 0 {
		if rt.CompareText(key.Text(), t.right.key.s) < 0 {
			t = t.left
		} else {
			t = t.right
		}
	}
	switch {
	case t.branch == nil || !rt.SameText(key.Text(), t.key.s):
		return rt.jsonMember(e.base, key)
	case t.home == nil:
		return Value{}, false
	}
	return t.items[0], true
}

// merged applies the changes to the base, and returns that. It does not read the values.
func (e *editedJSON) merged(rt *Runtime) Value {
	if e.changes.branch == nil {
		return e.base
	}
	rest := rt.OpenJSON(e.base)
	parts := rt.Scratch(len(rest) + 2*e.changes.size)
	rt.leaves(e.changes, func(change tree) bool {
		at, found := rt.member(rest, change.key.s)
		rt.Step(2 + at/8)
		parts, rest = append(parts, rest[:at]...), rest[at:]
		if found {
			rest = rest[2:]
		}
		if change.home != nil {
			parts = append(parts, Value{P: change.key}, change.items[0])
		}
		return true
	})
	e.base, e.changes = rt.objectLike(e.base, parts, rest), tree{}
	return e.base
}

// objectLike returns the object with a copy of some runs of parts, which are those of old after some changes.
func (rt *Runtime) objectLike(old Value, runs ...[]Value) Value {
	b, depth, ordinary := rt.joinParts(runs)
	p, partial := old.P.(*partialJSON)
	switch {
	case b == nil:
		return Value{N: uint64(JSONObject) | 1<<8}
	case ordinary && depth < MostJSONDepth:
		return Value{N: uint64(JSONObject) | (depth+1)<<8, P: b}
	}
	var tooDeep Value
	if partial {
		tooDeep = p.tooDeep
	} else {
		tooDeep = rt.Failing(nestedTooDeeply, 0)
	}
	j := rt.UnfilledJSON(JSONObject, tooDeep)
	j.P.(*partialJSON).parts = b
	return j
}

func nestedTooDeeply() *source.Problem {
	return &source.Problem{Kind: source.NestingLimit, Message: fmt.Sprintf("the Json is nested past the nesting limit of %d levels", MostJSONDepth)}
}

// JSONSet returns an object, or null, with the Json x for the value of a key. It reads all of x, but not
// the values of the other keys.
func (rt *Runtime) JSONSet(j, key, x Value) Value {
	x.L = 0
	if e, ok := x.P.(*editedJSON); !ok || !e.sound || x.jsonDepth() >= MostJSONDepth {
		x = rt.Built(x)
	}
	if x.jsonDepth() >= MostJSONDepth {
		panic(nestedTooDeeply())
	}
	return rt.editJSON(j, key, &x)
}

// JSONRemove returns j without a key. It does not read the values.
func (rt *Runtime) JSONRemove(j, key Value) Value {
	if !rt.JSONHas(j, key) {
		return Value{N: j.N, P: j.P}
	}
	return rt.editJSON(j, key, nil)
}

// editJSON sets the value of a key to x, or removes the key if x is nil.
func (rt *Runtime) editJSON(j, key Value, x *Value) Value {
	if l, ok := j.P.(*Lazy); ok {
		j = l.whole(rt)
	}
	if p, ok := j.P.(*partialJSON); ok && p.built.P != nil {
		j = p.built
	}
	_, partial := j.P.(*partialJSON)
	next := editedJSON{sound: !partial, base: Value{N: j.N, P: j.P}}
	old, edited := j.P.(*editedJSON)
	if edited {
		if old.changes.len() > max(fewMembers, len(rt.OpenJSON(old.base))/2) {
			old.merged(rt)
		}
		next.sound, next.base, next.changes = old.sound, old.base, old.changes
	}
	depth, nested := max(j.jsonDepth(), 1), false
	if x != nil {
		depth = max(depth, x.jsonDepth()+1)
		_, nested = x.P.(*editedJSON)
	}
	if !edited && !nested && len(rt.OpenJSON(j)) <= 2*fewMembers {
		return rt.editCopy(j, key, x)
	}
	var home *block
	if x != nil {
		home = rt.newBlock(1)
		home.values = append(home.values, *x)
	}
	next.changes = rt.insert(next.changes, rt.leaf(key.P.(*Text), home, 0, 1))
	rt.Charge(editedSize)
	kept := next // This way next is not on the heap when the object is copied instead.
	return Value{N: uint64(JSONObject) | depth<<8, P: &kept}
}

// editCopy is editJSON by copying all of the members.
func (rt *Runtime) editCopy(j, key Value, x *Value) Value {
	parts := rt.OpenJSON(j)
	at, found := rt.member(parts, key.Text())
	rest := parts[at:]
	if found {
		rest = rest[2:]
	}
	if x == nil {
		return rt.objectLike(j, parts[:at], rest)
	}
	return rt.objectLike(j, parts[:at], []Value{{P: key.P}, *x}, rest)
}
