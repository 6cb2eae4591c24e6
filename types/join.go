package types

import "github.com/grail-lang/grail/label"

// Join is the consistent join of Figure 8. Two records join to their shared
// fields. It reports false if a and b have none.
func Join(a, b Type) (Type, bool) { return join.types(a, b) }

// Meet is the consistent meet of Figure 8. Two records meet in the fields of
// either. It reports false if a and b have none.
func Meet(a, b Type) (Type, bool) { return meet.types(a, b) }

// Refine is the join with respect to precision (⊔, Figure 8). It reports false
// if a and b have none.
func Refine(a, b Type) (Type, bool) { return refine.types(a, b) }

// An operator is one of the three ways of combining types.
type operator int

const (
	join   operator = 1
	meet   operator = -1
	refine operator = 0
)

// dual returns the operator for contravariant positions.
func (op operator) dual() operator { return -op }

func (op operator) labels(g, h label.Gradual) (label.Gradual, bool) {
	switch op {
	case join:
		return g.Join(h), true
	case meet:
		return g.Meet(h), true
	}
	return g.Refine(h)
}

func (op operator) types(a, b Type) (Type, bool) {
	g, ok := op.labels(a.label, b.label)
	if !ok {
		return Type{}, false
	}
	if b.Kind() == Never {
		a, b = b, a
	}
	switch k := a.Kind(); {
	case a.raw == b.raw, k == Never && op == meet:
		return a.At(g), true
	case k == Never && op == join:
		return b.At(g), true
	case k != b.Kind():
		return Type{}, false
	case k == Record:
		return op.records(a, b, g)
	case k == Fun:
		param, okParam := op.dual().types(a.Param(), b.Param())
		pc, okPC := op.dual().labels(a.PC(), b.PC())
		result, okResult := op.types(a.Result(), b.Result())
		return NewFun(param, pc, result, g), okParam && okPC && okResult
	case k == Ref:
		op = refine
	}
	elem, ok := op.types(a.Elem(), b.Elem())
	if elem == a.Elem() {
		return a.At(g), ok
	}
	return NewContainer(a.Kind(), elem, g), ok
}

func (op operator) records(a, b Type, g label.Gradual) (Type, bool) {
	var fields, unshared []Field
	for _, f := range a.Fields() {
		other, _ := b.Field(f.Name)
		if other.IsZero() {
			unshared = append(unshared, f)
			continue
		}
		t, ok := op.types(f.Type, other)
		if !ok {
			return Type{}, false
		}
		fields = append(fields, Field{f.Name, t})
	}
	for _, f := range b.Fields() {
		if other, _ := a.Field(f.Name); other.IsZero() {
			unshared = append(unshared, f)
		}
	}
	if op == meet {
		fields = append(fields, unshared...)
	}
	return NewRecord(fields, g), op != refine || len(unshared) == 0
}
