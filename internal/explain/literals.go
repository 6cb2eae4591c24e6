package explain

import (
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
)

// NewLookout returns a Tracer for warnings. It charges no meter, since looking for a warning must not make a
// script fail. Its budget is in proportion to the sites, which were paid for.
func NewLookout(sites *typed.Sites) *Tracer {
	t := NewTracer(sites, nil, nil)
	t.left = min(tracerBudget, 1000+16*sites.Len())
	return t
}

// Literals finds each record literal that may have written a field of the value of a term. The last of
// the parts names the field. The way is the terms that the record goes through, and ends with the given one.
func (t *Tracer) Literals(term typed.Term, at []typed.Part, found func(literal *typed.Build, way []typed.Term)) {
	s := t.search(false, func(n *node) bool {
		literal, ok := n.term.(*typed.Build)
		if !ok || n.path.len() != 1 || !slices.Contains(literal.Names, n.path.Name) {
			return n.path != nil
		}
		var way []typed.Term
		for n = n.from; n != nil && t.spend(); n = n.from {
			way = append(way, n.term)
		}
		if n == nil {
			found(literal, way)
		}
		return false
	})
	s.add(nil, place{term: term, path: t.pathOf(at, nil)}, step{}, source.Span{})
	s.run()
}
