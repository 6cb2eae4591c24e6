// Package syntax gives Grail's own packages the walk over the syntax tree. The walk is written in
// package surface, beside the nodes, but every name that surface exports is a promise to hosts.
package syntax

// A Node is a surface.Expr, a surface.Pattern, a surface.Item, or a pointer to a surface.Binding,
// a surface.Type or a surface.Label.
type Node = any

// EachChild calls visit for each node that is directly inside n, and never with nil. The order is
// that of the source, except that the some arm of a Match always comes before the none arm.
//
// Package surface sets it, so it is ready in any package that can name a node.
var EachChild func(n Node, visit func(Node))

// Walk calls visit for n and, if that returns true, walks each of its children in turn.
//
// The links of a chain, the arms of an if and the steps of a block are all children of one node. So
// the walk recurses only where the source nests, and the nesting limit bounds the Go stack. It
// charges no meter: a caller that needs to do so charges in visit.
func Walk(n Node, visit func(Node) bool) {
	if visit(n) {
		EachChild(n, func(child Node) { Walk(child, visit) })
	}
}
