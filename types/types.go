// Package types defines Grail's security types, with consistent subtyping,
// joins, meets and stamping (Figures 8 and 9 of Chen and Siek, PLDI 2024).
package types

import (
	"iter"
	"slices"
	"strings"

	"github.com/grail-lang/grail/label"
)

// A Kind is the outermost form of a type. Later releases may add kinds.
type Kind uint8

// The kinds. [Kind.IsBase] says which are the base types ι.
const (
	// Never has no values. It is the type of fail, and of the elements of [],
	// none and Map.empty until their context gives them another.
	Never Kind = iota
	Unit
	Bool
	Int
	Float
	String
	Fun
	Ref
	List
	Map
	Option
	Record
	Time
	Decimal
	Json
	Variant
)

var kindTable = [...]struct {
	name string
	base bool
}{
	Never: {"_", true}, Unit: {"Unit", true}, Bool: {"Bool", true}, Int: {"Int", true}, Float: {"Float", true}, String: {"String", true},
	Time: {"Time", true}, Decimal: {"Decimal", true}, Json: {"Json", true},
	Fun: {"function", false}, Ref: {"Ref", false}, List: {"List", false}, Map: {"Map", false}, Option: {"Option", false},
	Record: {"record", false}, Variant: {"variant", false},
}

func (k Kind) String() string { return kindTable[k].name }

// IsBase reports whether types of kind k have no parts.
func (k Kind) IsBase() bool { return kindTable[k].base }

// A kindSet says, for each kind, whether it is in the set.
type kindSet [len(kindTable)]bool

// A Type is a raw type T under a label g. It is immutable. Types that are ==
// are equal, and so are many that are not: see [Equal]. The zero Type stands
// for no type, and only [Type.IsZero] may be called on it.
type Type struct {
	raw   *raw
	label label.Gradual
}

// A raw type keeps a summary of its parts, since sharing can make walking them
// far dearer than building them was.
type raw struct {
	param  Type // Fun
	elem   Type // the result of a Fun; the content of a Ref, List, Map or Option
	pc     label.Gradual
	fields []Field // by name
	cases  []Case  // by name

	size, depth int
	floor       label.Label
	kinds       kindSet // those within
	star        bool
	kind        Kind
}

// A Field is one field of a record type.
type Field struct {
	Name string
	Type Type
}

var bases = func() (b [len(kindTable)]*raw) {
	for k := range b {
		b[k] = build(&raw{kind: Kind(k)}, 0).raw
	}
	return b
}()

// NewBase returns the base type of kind k at g.
func NewBase(k Kind, g label.Gradual) Type { return Type{bases[k], g} }

// NewFun returns (param -[pc]-> result)@g.
func NewFun(param Type, pc label.Gradual, result Type, g label.Gradual) Type {
	return build(&raw{kind: Fun, param: param, pc: pc, elem: result}, g)
}

// NewContainer returns (k elem)@g, where k is Ref, List, Map or Option.
func NewContainer(k Kind, elem Type, g label.Gradual) Type {
	return build(&raw{kind: k, elem: elem}, g)
}

// NewRecord returns the record type at g with the given fields, whose names
// must differ.
func NewRecord(fields []Field, g label.Gradual) Type {
	fields = slices.Clone(fields)
	slices.SortFunc(fields, func(a, b Field) int { return strings.Compare(a.Name, b.Name) })
	return build(&raw{kind: Record, fields: fields}, g)
}

func build(r *raw, g label.Gradual) Type {
	const saturated = 1 << 29 // keeps sums from overflowing
	r.size, r.kinds[r.kind], r.star = 1, true, r.pc == label.Star
	include := func(part Type, weight int) {
		if part.IsZero() {
			return
		}
		r.size = min(r.size+part.raw.size+weight, saturated)
		r.depth = max(r.depth, part.raw.depth+1)
		for k, has := range &part.raw.kinds {
			r.kinds[k] = r.kinds[k] || has
		}
		r.floor = r.floor.Join(part.Floor())
		r.star = r.star || part.HasStar()
	}
	include(r.param, 0)
	include(r.elem, 0)
	for _, f := range r.fields {
		include(f.Type, len(f.Name)/64)
	}
	for _, c := range r.cases {
		r.size = min(r.size+1+len(c.Name)/64, saturated)
		include(c.Payload, 0)
	}
	return Type{r, g}
}

// IsZero reports whether t is the zero Type.
func (t Type) IsZero() bool { return t.raw == nil }

// Kind returns the outermost form of t.
func (t Type) Kind() Kind { return t.raw.kind }

// Label returns t's own label.
func (t Type) Label() label.Gradual { return t.label }

// At returns t with g for its own label.
func (t Type) At(g label.Gradual) Type { return Type{t.raw, g} }

// Stamp is stamp t g (Figure 8).
func (t Type) Stamp(g label.Gradual) Type { return t.At(t.label.Join(g)) }

// Param returns the parameter type of a function type.
func (t Type) Param() Type { return t.raw.param }

// PC returns the PC label of a function type.
func (t Type) PC() label.Gradual { return t.raw.pc }

// Result returns the result type of a function type.
func (t Type) Result() Type { return t.raw.elem }

// Elem returns the type held by a Ref, List, Map or Option.
func (t Type) Elem() Type { return t.raw.elem }

// NumFields returns the number of fields of a record type.
func (t Type) NumFields() int { return len(t.raw.fields) }

// Fields yields the fields of a record type in the order of their names.
func (t Type) Fields() iter.Seq2[int, Field] { return slices.All(t.raw.fields) }

// Field returns the type of the named field and its place among [Type.Fields],
// or the zero Type if t has no such field.
func (t Type) Field(name string) (Type, int) {
	const few = 8
	if fields := t.raw.fields; len(fields) <= few {
		for i := range fields {
			if fields[i].Name == name {
				return fields[i].Type, i
			}
		}
		return Type{}, -1
	}
	i, ok := slices.BinarySearchFunc(t.raw.fields, name, func(f Field, name string) int {
		return strings.Compare(f.Name, name)
	})
	if !ok {
		return Type{}, -1
	}
	return t.raw.fields[i].Type, i
}

// counterpart returns the type of the named field, which is likely to be at place i.
func (t Type) counterpart(i int, name string) Type {
	if i < len(t.raw.fields) && t.raw.fields[i].Name == name {
		return t.raw.fields[i].Type
	}
	found, _ := t.Field(name)
	return found
}

// Size returns the number of nodes in t written out. Each case of a variant is one, and
// each 64 bytes of the name of a field or a case count as one more.
func (t Type) Size() int { return t.raw.size }

// Depth returns how deeply t nests. A base type has depth 0.
func (t Type) Depth() int { return t.raw.depth }

// Has reports whether t or any part of it is of kind k.
func (t Type) Has(k Kind) bool { return int(k) < len(kindTable) && t.raw.kinds[k] }

// HasStar reports whether ⋆ occurs anywhere in t.
func (t Type) HasStar() bool { return t.label == label.Star || t.raw.star }

// Floor returns the join of the specific labels on t and on its parts.
func (t Type) Floor() label.Label { return t.label.Floor().Join(t.raw.floor) }

// Uniform returns the type with the shape of t and g for every label and PC.
func (t Type) Uniform(g label.Gradual) Type {
	switch k := t.Kind(); {
	case k.IsBase():
		return t.At(g)
	case k == Fun:
		return NewFun(t.Param().Uniform(g), g, t.Result().Uniform(g), g)
	case k == Record:
		fields := slices.Clone(t.raw.fields)
		for i := range fields {
			fields[i].Type = fields[i].Type.Uniform(g)
		}
		return build(&raw{kind: Record, fields: fields}, g)
	case k == Variant:
		return t.MapPayloads(func(c Case) Type { return c.Payload.Uniform(g) }).At(g)
	default:
		return NewContainer(k, t.Elem().Uniform(g), g)
	}
}

// Equal reports whether a and b are the same type.
func Equal(a, b Type) bool {
	if a == b {
		return true
	}
	if a.IsZero() || b.IsZero() {
		return false
	}
	r, s := a.raw, b.raw
	return a.label == b.label && r.kind == s.kind && r.size == s.size && r.pc == s.pc &&
		Equal(r.param, s.param) && Equal(r.elem, s.elem) &&
		slices.EqualFunc(r.fields, s.fields, func(f, g Field) bool {
			return f.Name == g.Name && Equal(f.Type, g.Type)
		}) &&
		slices.EqualFunc(r.cases, s.cases, func(c, d Case) bool {
			return c.Name == d.Name && Equal(c.Payload, d.Payload)
		})
}
