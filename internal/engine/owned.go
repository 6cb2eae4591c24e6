package engine

import (
	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/lib"
)

// A fold that counts or sums by key makes a new version of its map at every turn,
// and lets nothing else see it. An ownership proves that, so that the fold can
// overwrite its own writes and take no memory for each.
type ownership struct {
	acc    *cast.Var
	sets   []*cast.Prim
	budget int // of terms to look at, which keeps compiling linear
}

// ownershipSize bounds the memory that proving one takes.
const ownershipSize = 4 << 10

// ownedSets returns the calls of Map.set that may overwrite in the body of a fold
// whose accumulator is acc.
func ownedSets(body cast.Term, acc *cast.Var) []*cast.Prim {
	o := ownership{acc: acc, budget: 200}
	if !o.passesOn(body) {
		return nil
	}
	return o.sets
}

func bare(t cast.Term) cast.Term {
	for c, ok := t.(*cast.Cast); ok; c, ok = t.(*cast.Cast) {
		t = c.Term
	}
	return t
}

// on reports whether t calls the named function with the accumulator last.
func (o *ownership) on(t *cast.Prim, name string) bool {
	return t.Call.Func == lib.Lookup(name) && bare(t.Args[len(t.Args)-1]) == cast.Term(o.acc)
}

// passesOn reports whether the value of t is the accumulator, or that with one key
// set, and whether t otherwise only consults it.
func (o *ownership) passesOn(t cast.Term) bool {
	switch t := bare(t).(type) {
	case *cast.Var:
		return t == o.acc
	case *cast.Let:
		return o.consults(t.Bound) && o.passesOn(t.Body)
	case *cast.If:
		return o.consults(t.Cond) && o.passesOn(t.Then) && o.passesOn(t.Else)
	case *cast.Prim:
		o.sets = append(o.sets, t)
		return o.on(t, "Map.set") && o.consults(t.Args[:2]...)
	}
	return false
}

// consults reports whether terms keep nothing that points into the accumulator.
// The option from Map.get would, unless it is opened on the spot.
func (o *ownership) consults(terms ...cast.Term) bool {
	for _, t := range terms {
		if o.budget--; o.budget < 0 || t == cast.Term(o.acc) {
			return false
		}
		parts, _ := cast.Parts(t)
		switch t := t.(type) {
		case *cast.Lam: // it could be called after the map has changed
			return false
		case *cast.Prim:
			if o.on(t, "Map.has") || o.on(t, "Map.size") {
				parts = parts[:len(parts)-1]
			} else if t.Call.Func == lib.Lookup("Option.default") {
				if get, ok := bare(t.Args[1]).(*cast.Prim); ok && o.on(get, "Map.get") {
					parts[1] = get.Args[0]
				}
			}
		}
		if !o.consults(parts...) {
			return false
		}
	}
	return true
}
