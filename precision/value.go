package precision

import (
	"reflect"
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/heap"
	"github.com/grail-lang/grail/types"
)

// Value decides v ⊑ w ⇐ a ⊑ b for values of the cast calculus (Figure 21). It
// relates the coercions on the values' own labels by Figure 20, and those on their
// parts by their types. Inside a function or a container it asks only that the
// terms be the same apart from casts.
func Value(v, w cast.Term, a, b types.Type) bool {
	if !Type(a, b) {
		return false
	}
	c, left := v.(*cast.Cast)
	d, right := w.(*cast.Cast)
	if !left && !right {
		return a.Label() == b.Label() && alike(v, w) &&
			(a.Kind() != types.Ref || a.Elem().Label() == b.Elem().Label()) // ⊑-addr
	}
	return left && right && Seq(c.Coercion.Label(), d.Coercion.Label()) &&
		Value(c.Term, d.Term, c.Coercion.Source(), d.Coercion.Source()) || // ⊑-cast
		left && SeqLeft(c.Coercion.Label(), b.Label()) && Value(c.Term, w, c.Coercion.Source(), b) || // ⊑-castl
		right && SeqRight(a.Label(), d.Coercion.Label()) && Value(v, d.Term, a, d.Coercion.Source()) // ⊑-castr
}

func alike(m, n cast.Term) bool {
	m, n = bare(m), bare(n)
	if reflect.TypeOf(m) != reflect.TypeOf(n) {
		return false
	}
	switch m := m.(type) {
	case *cast.Const: // as text, so that NaN is like itself
		return m.Value.String() == n.(*cast.Const).Value.String()
	case *cast.Addr:
		return m.N == n.(*cast.Addr).N
	case *cast.Var:
		return m.Name == n.(*cast.Var).Name
	case *cast.App, *cast.Assign, *cast.Blame, *cast.Build, *cast.Cast, *cast.Data, *cast.Deref, *cast.Field, *cast.If,
		*cast.Lam, *cast.Let, *cast.LetRec, *cast.Loop, *cast.Payload, *cast.Prim, *cast.Prot, *cast.Tag, *cast.Ref, *cast.With:
		// They are compared part by part, below.
	}
	ms, _ := cast.Parts(m)
	ns, _ := cast.Parts(n)
	return slices.EqualFunc(ms, ns, alike)
}

func bare(t cast.Term) cast.Term {
	for c, ok := t.(*cast.Cast); ok; c, ok = t.(*cast.Cast) {
		t = c.Term
	}
	return t
}

// Heap decides μ ⊑ μ′: both have the same cells, and their values are related.
func Heap(less, more *heap.Heap) bool {
	cells := 0
	for n, c := range less.All() {
		l := c.Type.Label().Floor()
		if t := more.Type(l, n); t.IsZero() || !Value(c.Value, more.Load(l, n), c.Type, t) {
			return false
		}
		cells++
	}
	for range more.All() {
		cells--
	}
	return cells == 0
}
