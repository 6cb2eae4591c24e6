package explain

import (
	"slices"

	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A path is a sequence of Parts, outermost first. Paths are interned, and nil is the empty one.
type path struct {
	typed.Part
	// call and env are the application that gives a result, if that is known.
	call   *typed.App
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

func (p *path) starts(k typed.PartKind) bool { return p != nil && p.Kind == k }

func (p *path) parts() (all []typed.Part) {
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

func (t *Tracer) push(k typed.PartKind, rest *path) *path {
	return t.intern(path{Part: typed.Part{Kind: k}, rest: rest})
}

func (t *Tracer) pathOf(parts []typed.Part, rest *path) *path {
	for _, part := range slices.Backward(parts) {
		rest = t.intern(path{Part: part, rest: rest})
	}
	return rest
}

// labelAt returns the label that a type has at a path. It reports false if it has no such part.
func labelAt(t types.Type, p *path) (label.Gradual, bool) {
	for ; p != nil; p = p.rest {
		if p.Kind == typed.OfPC && t.Kind() == types.Fun {
			return t.PC(), true
		}
		t = partOf(t, p.Part)
		if t.IsZero() {
			return 0, false
		}
	}
	return t.Label(), true
}

// partOf returns the type of a part of t, or the zero Type if it has no such part.
func partOf(t types.Type, p typed.Part) (part types.Type) {
	switch k := t.Kind(); {
	case p.Kind == typed.OfField && k == types.Record:
		part, _ = t.Field(p.Name)
	case p.Kind == typed.OfPayload && k == types.Variant:
		part, _ = t.Case(p.Name)
	case p.Kind == typed.OfParam && k == types.Fun:
		part = t.Param()
	case p.Kind == typed.OfResult && k == types.Fun, (p.Kind == typed.OfContent || p.Kind == typed.OfWritten) && k == types.Ref, p.Kind == typed.OfItems && holdsItems(k):
		part = t.Elem()
	}
	return part
}

func holdsItems(k types.Kind) bool { return k == types.List || k == types.Map || k == types.Option }

// mostPlaces bounds how many parts of one value are looked into.
const mostPlaces = 64

// places visits each path at which two types both have a label, in the order of [types.Subtype].
// The labels are given in the direction of the flow, which at some paths is from want to have.
func (t *Tracer) places(have, want types.Type, visit func(at []typed.Part, from, to label.Gradual)) {
	var walk func(from, to types.Type, at []typed.Part)
	walk = func(from, to types.Type, at []typed.Part) {
		if from.Kind() != to.Kind() || len(at) >= longestPath || !t.spend() {
			return
		}
		into := func(k typed.PartKind) []typed.Part { return append(slices.Clip(at), typed.Part{Kind: k}) }
		switch k := from.Kind(); {
		case k == types.Fun:
			walk(to.Param(), from.Param(), into(typed.OfParam))
			walk(from.Result(), to.Result(), into(typed.OfResult))
			visit(into(typed.OfPC), to.PC(), from.PC())
		case k == types.Ref:
			walk(from.Elem(), to.Elem(), into(typed.OfContent))
			walk(to.Elem(), from.Elem(), into(typed.OfWritten))
		case k == types.Record:
			for _, f := range to.Fields() {
				if part, _ := from.Field(f.Name); !part.IsZero() && t.left > 0 {
					walk(part, f.Type, append(slices.Clip(at), typed.Part{Kind: typed.OfField, Name: f.Name}))
				}
			}
		case k == types.Variant:
			for _, c := range from.Cases() {
				if part, _ := to.Case(c.Name); !part.IsZero() && !c.Payload.IsZero() && t.left > 0 {
					walk(c.Payload, part, append(slices.Clip(at), typed.Part{Kind: typed.OfPayload, Name: c.Name}))
				}
			}
		case holdsItems(k):
			walk(from.Elem(), to.Elem(), into(typed.OfItems))
		}
		visit(at, from.Label(), to.Label())
	}
	walk(have, want, nil)
}

// inward returns the index of the first part at which data goes into a value, or -1.
func inward(parts []typed.Part) int {
	return slices.IndexFunc(parts, func(p typed.Part) bool { return p.Kind >= typed.OfParam })
}

// variableIn returns the path to the type variable in a pattern of the library.
func variableIn(pattern types.Type) (parts []typed.Part, ok bool) {
	switch {
	case !pattern.Has(types.Never):
		return nil, false
	case pattern.Kind() == types.Never:
		return nil, true
	}
	for _, f := range pattern.Fields() {
		if rest, ok := variableIn(f.Type); ok {
			return append([]typed.Part{{Kind: typed.OfField, Name: f.Name}}, rest...), true
		}
	}
	rest, ok := variableIn(pattern.Elem())
	return append([]typed.Part{{Kind: typed.OfItems}}, rest...), ok
}
