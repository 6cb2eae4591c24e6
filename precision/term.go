package precision

import (
	"iter"
	"math"
	"slices"

	"github.com/grail-lang/grail/internal/syntax"
	"github.com/grail-lang/grail/surface"
)

// Term decides ⊢ m ⊑ n (Figure 19): m is n with ⋆ for some of the labels in its
// annotations. Labels on values are not annotations, and have to be the same.
func Term(m, n surface.Expr) bool {
	m, n = clone(m), clone(n)
	ms, ns := annotations(m), annotations(n)
	if !slices.EqualFunc(ms, ns, func(g, h **surface.Label) bool {
		return isStar(*g) || !isStar(*h) && slices.Equal(tagSet(*g), tagSet(*h))
	}) {
		return false
	}
	for _, l := range append(ms, ns...) {
		*l = &surface.Label{Star: true}
	}
	return surface.Format(m) == surface.Format(n)
}

func isStar(l *surface.Label) bool { return l == nil || l.Star }

func tagSet(l *surface.Label) []string {
	if slices.Contains(l.Tags, "high") {
		return []string{"high"}
	}
	tags := slices.DeleteFunc(slices.Clone(l.Tags), func(tag string) bool { return tag == "low" })
	slices.Sort(tags)
	return slices.Compact(tags)
}

// Lessen returns a less precise copy of e. It calls forget once for each specific
// label in the annotations of e, and replaces those that it is true for with ⋆.
func Lessen(e surface.Expr, forget func() bool) surface.Expr {
	e = clone(e)
	for _, l := range annotations(e) {
		if !isStar(*l) && forget() {
			*l = &surface.Label{Span: (*l).Span, Star: true}
		}
	}
	return e
}

// Lesser yields every term that is at most as precise as e, starting with a copy
// of e. There are 2ⁿ of them for n specific labels in its annotations.
func Lesser(e surface.Expr) iter.Seq[surface.Expr] {
	return func(yield func(surface.Expr) bool) {
		for subset, more := uint64(0), true; more; subset++ {
			n := 0
			less := Lessen(e, func() bool {
				n++
				return subset>>(n-1)&1 == 1
			})
			more = yield(less) && subset+1 != 1<<n
		}
	}
}

func clone(e surface.Expr) surface.Expr {
	// The printer adds parentheses, and so can nest more deeply than the source did.
	c, err := surface.Config{Nesting: math.MaxInt}.Parse(surface.Format(e))
	if err != nil {
		panic("precision: the term is not one that the parser makes: " + err.Error())
	}
	return c
}

// annotations returns where e has the labels of its types and its PCs.
func annotations(e surface.Expr) (places []**surface.Label) {
	var visit func(syntax.Node) bool
	visit = func(n syntax.Node) bool {
		switch n := n.(type) {
		case *surface.Type:
			if n.Alias == "" || n.Label != nil {
				places = append(places, &n.Label)
			}
			if n.Open {
				places = append(places, &n.Rest)
			}
			if n.Param != nil {
				places = append(places, &n.PC)
			}
		case *surface.Fun:
			if n.PC != nil { // one that is left out may come from the context, and not be ⋆
				places = append(places, &n.PC)
			}
		case *surface.Let:
			for i := range n.Bindings {
				b := &n.Bindings[i]
				// A generic function that leaves its PC out takes its caller's, which is not ⋆.
				generic := !n.Rec && slices.ContainsFunc(b.Params, func(p surface.Param) bool { return p.Type == nil })
				if b.PC != nil || b.Params != nil && !generic {
					places = append(places, &b.PC)
				}
				syntax.Walk(b, visit)
			}
			return false
		}
		return true
	}
	syntax.Walk(e, visit)
	return places
}
