package types

import (
	"slices"

	"github.com/grail-lang/grail/label"
)

// Join is the consistent join of Figure 8. Two records join to their shared
// fields, and two variants to the cases of either. It reports false if a and b have none.
func Join(a, b Type) (Type, bool) { return join.types(a, b) }

// Meet is the consistent meet of Figure 8. Two records meet in the fields of
// either, and two variants in their shared cases. It reports false if a and b have none.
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
	case k == Variant:
		return op.variants(a, b, g)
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

// records takes time in the fields of the narrower record, unless it is a meet.
func (op operator) records(a, b Type, g label.Gradual) (Type, bool) {
	if a.NumFields() > b.NumFields() {
		a, b = b, a
	}
	fields := make([]Field, 0, a.NumFields())
	shared := 0
	for i, f := range a.Fields() {
		other := b.counterpart(i, f.Name)
		if !other.IsZero() {
			var ok bool
			if f.Type, ok = op.types(f.Type, other); !ok {
				return Type{}, false
			}
			shared++
		} else if op != meet {
			continue
		}
		fields = append(fields, f)
	}
	if op != meet || shared == b.NumFields() {
		return build(&raw{kind: Record, fields: fields}, g), op != refine || shared == b.NumFields()
	}
	for _, f := range b.Fields() {
		if other, _ := a.Field(f.Name); other.IsZero() {
			fields = append(fields, f)
		}
	}
	return NewRecord(fields, g), true
}

// consistent reports whether a ⊔ b is defined, without building it.
func consistent(a, b Type) bool {
	if _, ok := a.label.Refine(b.label); !ok || a.Kind() != b.Kind() || a.NumFields() != b.NumFields() {
		return false
	}
	switch {
	case a.raw == b.raw:
		return true
	case a.Kind() == Record:
		return slices.EqualFunc(a.raw.fields, b.raw.fields, func(f, g Field) bool {
			return f.Name == g.Name && consistent(f.Type, g.Type)
		})
	case a.Kind() == Variant:
		return slices.EqualFunc(a.raw.cases, b.raw.cases, func(c, d Case) bool {
			return c.Name == d.Name && c.Payload.IsZero() == d.Payload.IsZero() && (c.Payload.IsZero() || consistent(c.Payload, d.Payload))
		})
	case a.Kind() == Fun:
		if _, ok := a.PC().Refine(b.PC()); !ok || !consistent(a.Param(), b.Param()) {
			return false
		}
	}
	return consistent(a.Elem(), b.Elem())
}
