package precision

import (
	"iter"
	"math"
	"slices"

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
func annotations(e surface.Expr) []**surface.Label {
	var w walker
	w.exprs(e)
	return w
}

type walker []**surface.Label

func (w *walker) typ(t *surface.Type) {
	if t == nil {
		return
	}
	if t.Alias == "" || t.Label != nil {
		*w = append(*w, &t.Label)
	}
	if t.Param != nil {
		*w = append(*w, &t.PC)
	}
	w.typ(t.Param)
	w.typ(t.Elem)
	for _, f := range t.Fields {
		w.typ(f.Type)
	}
}

func (w *walker) params(params []surface.Param) {
	for _, p := range params {
		w.typ(p.Type)
	}
}

func (w *walker) links(first surface.Expr, links []surface.Link) {
	w.exprs(first)
	for _, l := range links {
		w.exprs(l.Operand)
	}
}

func (w *walker) exprs(all ...surface.Expr) {
	for _, e := range all {
		switch e := e.(type) {
		case *surface.Fun:
			if e.PC != nil { // one that is left out may come from the context, and not be ⋆
				*w = append(*w, &e.PC)
			}
			w.params(e.Params)
			w.exprs(e.Body)
		case *surface.App:
			w.links(e.Fun, e.Args)
		case *surface.Chain:
			w.links(e.First, e.Rest)
		case *surface.Prefix:
			w.exprs(e.Operand)
		case *surface.Assign:
			w.exprs(e.Ref, e.Value)
		case *surface.If:
			for _, arm := range e.Arms {
				w.exprs(arm.Cond, arm.Then)
			}
			w.exprs(e.Else)
		case *surface.Block:
			w.block(e)
		case *surface.Ann:
			w.exprs(e.Expr)
			for _, t := range e.Types {
				w.typ(t)
			}
		case *surface.List:
			w.exprs(e.Items...)
		case *surface.Record:
			w.exprs(e.Base)
			for _, f := range e.Fields {
				w.exprs(f.Value)
			}
		case *surface.Field:
			w.exprs(e.Record)
		case *surface.Match:
			w.exprs(e.Option, e.Some, e.None)
		case *surface.Cases:
			w.exprs(e.Value)
			for _, arm := range e.Arms {
				w.exprs(arm.Guard, arm.Body)
			}
		case *surface.OptionalField:
			w.exprs(e.Option)
		case *surface.Map:
			for _, entry := range e.Entries {
				w.exprs(entry.Key, entry.Value)
			}
		case *surface.Interpolation:
			w.exprs(e.Holes...)
		case *surface.For:
			w.exprs(e.List, e.Body)
		}
	}
}

func (w *walker) block(e *surface.Block) {
	for _, item := range e.Items {
		switch item := item.(type) {
		case *surface.Do:
			w.exprs(item.Expr)
		case *surface.Alias:
			w.typ(item.Type)
		case *surface.Let:
			for i := range item.Bindings {
				b := &item.Bindings[i]
				// A generic function that leaves its PC out takes its caller's, which is not ⋆.
				generic := !item.Rec && slices.ContainsFunc(b.Params, func(p surface.Param) bool { return p.Type == nil })
				if b.PC != nil || b.Params != nil && !generic {
					*w = append(*w, &b.PC)
				}
				w.params(b.Params)
				w.typ(b.Type)
				w.exprs(b.Value)
			}
		}
	}
	w.exprs(e.Body)
}
