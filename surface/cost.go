package surface

import (
	"fmt"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// This file has what checking costs. Terms and types are charged to the compile's
// meter. Work on types also has a budget of its own, since a short line can name a
// large type.

// What checking charges, in bytes.
const (
	termSize     = 160 // a node of a derivation, and what raises the PC inside it
	callSize     = 160 // the typing of one call of a library function
	stepSize     = 112 // the variable that a dropped value is bound to
	nameSize     = 256 // a variable, and its place in a scope
	templateSize = 512 // a generic function, a module, or an option that is opened
	nodeSize     = 224 // a node of a type, and its place among a record's fields
)

// explaining is the work of wording a refused flow, in visits.
const explaining = 1000

// bounded enforces the limits on one type.
func (c *checker) bounded(t types.Type, span Span) types.Type {
	switch {
	case t.Size() > c.config.typeSize():
		panic(&source.Problem{Kind: source.TypeLimit, Span: span,
			Message: fmt.Sprintf("this type, written out, is past the type size limit of %d nodes", c.config.typeSize())})
	case t.Depth() > c.config.nesting():
		panic(&source.Problem{Kind: source.NestingLimit, Span: span,
			Message: fmt.Sprintf("this type is nested past the nesting limit of %d levels", c.config.nesting())})
	}
	return t
}

// visit pays for looking at some nodes of types.
func (c *checker) visit(nodes int, span Span) {
	if c.budget -= int64(nodes); c.budget < 0 {
		panic(&source.Problem{Kind: source.TypeLimit, Span: span,
			Message: "the script works on large types so often that it is past the type size limit for its length"})
	}
	c.meter.Work(nodes)
}

// build pays for making some nodes of types.
func (c *checker) build(nodes int, span Span) {
	const cost = 8 // in visits
	c.visit(cost*nodes, span)
	c.meter.Take(nodeSize * nodes)
}

// pattern pays for matching a pattern of the library or the host, and filling it in.
func (c *checker) pattern(shape types.Type, span Span) {
	c.visit(shape.Size(), span)
	c.meter.Take(nodeSize * (shape.Size() - 1))
}

// copying pays for a copy of a generic function that has so many terms.
func (c *checker) copying(terms int) {
	if c.budget -= 8 * int64(terms); c.budget < 0 {
		panic(&source.Problem{Kind: source.TypeLimit, Span: c.meter.At, Hint: "write the types of a function that is used at many, which then needs no copy",
			Message: "the script's generic functions need so many copies that it is past the type size limit for its length"})
	}
	c.meter.Take(2 * templateSize)
}

// overlap bounds the nodes that a walk over two types together meets.
func overlap(a, b types.Type) int {
	if a.At(low) == b.At(low) || a.Kind() == types.Never || b.Kind() == types.Never {
		return 0
	}
	return min(a.Size(), b.Size())
}

// joining pays for joining two types. The join of two functions has the meet of their
// parameters, and that has the fields of both. The join of two variants has the cases of both.
func (c *checker) joining(a, b types.Type, span Span) {
	nodes := overlap(a, b)
	if nodes > 1 && (a.Has(types.Fun) && b.Has(types.Fun) || a.Has(types.Variant) && b.Has(types.Variant)) {
		nodes = a.Size() + b.Size()
	}
	c.build(nodes, span)
}

// width is the size of a record or a variant type without the types of its parts.
func width(t types.Type) (nodes int) {
	for _, f := range t.Fields() {
		nodes += 1 + len(f.Name)/64
	}
	return nodes + t.NumCases()
}

// cost returns what checking e takes, besides its parts, its sites and the work on
// types that it is given.
func cost(e Expr) int {
	switch e.(type) {
	case *Var:
		return 0
	case *Literal, *Chain, *App, *If, *Block, *Ann, *Field:
		return termSize / 2
	default:
	}
	return termSize + nodeSize
}
