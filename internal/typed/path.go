package typed

import (
	"slices"

	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Part is one step from a value to a part of it.
type Part struct {
	Kind PartKind
	Name string // of a field
}

// A PartKind is a kind of Part.
type PartKind uint8

// The kinds of Part. Data goes into a value at the last three, and comes out at the others.
const (
	OfField PartKind = iota
	OfItems          // of a list, a map or an option
	OfContent
	OfResult
	OfParam
	OfWritten // what is assigned to a cell
	OfPC      // which ends a path
)

// A path is a sequence of Parts, outermost first. Paths are interned, and nil is the empty one.
type path struct {
	Part
	// call and env are the application that gives a result, if that is known.
	call   *App
	env    *env
	rest   *path
	length int
}

// longestPath bounds the search in a program that nests data or calls without end.
const longestPath = 16

func (p *path) len() int {
	if p == nil {
		return 0
	}
	return p.length
}

func (p *path) starts(k PartKind) bool { return p != nil && p.Kind == k }

func (p *path) parts() (all []Part) {
	for ; p != nil; p = p.rest {
		all = append(all, p.Part)
	}
	return all
}

func (t *Tracer) intern(p path) *path {
	p.length = p.rest.len() + 1
	if t.paths[p] == nil {
		interned := p // so that only a new one is allocated
		t.paths[p] = &interned
	}
	return t.paths[p]
}

func (t *Tracer) push(k PartKind, rest *path) *path {
	return t.intern(path{Part: Part{Kind: k}, rest: rest})
}

func (t *Tracer) pathOf(parts []Part, rest *path) *path {
	for _, part := range slices.Backward(parts) {
		rest = t.intern(path{Part: part, rest: rest})
	}
	return rest
}

// labelAt returns the label that a type has at a path. It reports false if it has no such part.
func labelAt(t types.Type, p *path) (label.Gradual, bool) {
	for ; p != nil; p = p.rest {
		switch k := t.Kind(); {
		case p.Kind == OfField && k == types.Record:
			if t, _ = t.Field(p.Name); t.IsZero() {
				return 0, false
			}
		case p.Kind == OfPC && k == types.Fun:
			return t.PC(), true
		case p.Kind == OfParam && k == types.Fun:
			t = t.Param()
		case p.Kind == OfResult && k == types.Fun, (p.Kind == OfContent || p.Kind == OfWritten) && k == types.Ref, p.Kind == OfItems && holdsItems(k):
			t = t.Elem()
		default:
			return 0, false
		}
	}
	return t.Label(), true
}

func holdsItems(k types.Kind) bool { return k == types.List || k == types.Map || k == types.Option }

// mostPlaces bounds how many parts of one value are looked into.
const mostPlaces = 64

// places visits each path at which two types both have a label, in the order of [types.Subtype].
// The labels are given in the direction of the flow, which at some paths is from want to have.
func (t *Tracer) places(have, want types.Type, visit func(at []Part, from, to label.Gradual)) {
	var walk func(from, to types.Type, at []Part)
	walk = func(from, to types.Type, at []Part) {
		if from.Kind() != to.Kind() || len(at) >= longestPath || !t.spend() {
			return
		}
		into := func(k PartKind) []Part { return append(slices.Clip(at), Part{Kind: k}) }
		switch k := from.Kind(); {
		case k == types.Fun:
			walk(to.Param(), from.Param(), into(OfParam))
			walk(from.Result(), to.Result(), into(OfResult))
			visit(into(OfPC), to.PC(), from.PC())
		case k == types.Ref:
			walk(from.Elem(), to.Elem(), into(OfContent))
			walk(to.Elem(), from.Elem(), into(OfWritten))
		case k == types.Record:
			for _, f := range to.Fields() {
				if part, _ := from.Field(f.Name); !part.IsZero() && t.left > 0 {
					walk(part, f.Type, append(slices.Clip(at), Part{OfField, f.Name}))
				}
			}
		case holdsItems(k):
			walk(from.Elem(), to.Elem(), into(OfItems))
		}
		visit(at, from.Label(), to.Label())
	}
	walk(have, want, nil)
}

// inward returns the index of the first part at which data goes into a value, or -1.
func inward(parts []Part) int {
	return slices.IndexFunc(parts, func(p Part) bool { return p.Kind >= OfParam })
}

// variableIn returns the path to the type variable in a pattern of the library.
func variableIn(pattern types.Type) (parts []Part, ok bool) {
	switch {
	case !pattern.Has(types.Never):
		return nil, false
	case pattern.Kind() == types.Never:
		return nil, true
	}
	for _, f := range pattern.Fields() {
		if rest, ok := variableIn(f.Type); ok {
			return append([]Part{{OfField, f.Name}}, rest...), true
		}
	}
	rest, ok := variableIn(pattern.Elem())
	return append([]Part{{Kind: OfItems}}, rest...), ok
}
