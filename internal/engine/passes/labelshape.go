package passes

import (
	"cmp"
	"iter"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A shape has a node for each ⋆ in the type of a value. It is zero if the type has none.
//
// Values that meet, such as the two branches of an if, share the shapes of their parts from then on. That is
// less precise than following each part, but it takes time in proportion to the program.
type shape struct {
	label nodeID
	parts *parts
}

// parts has the shapes of the parts of a value. Their labels are all choices.
type parts struct {
	merged *parts
	shapes []shape
}

// The parts of a function. Those of a record are its stored fields, those of a variant are its cases, and other containers have just one.
const (
	paramPart = iota
	resultPart
	pcPart
)

// The parts of a reference: what is read, what is written, and the label that the cell was made with.
const (
	readPart = iota
	writtenPart
	cellPart
)

func (p *parts) find() *parts {
	for p.merged != nil {
		if p.merged.merged != nil {
			p.merged = p.merged.merged
		}
		p = p.merged
	}
	return p
}

func (s shape) part(i int) shape {
	if s.parts == nil {
		return shape{}
	}
	return s.parts.find().shapes[i]
}

// newParts returns nil if none of the shapes has a ⋆.
func (a *labelAnalysis) newParts(shapes ...shape) *parts {
	a.spend(1 + len(shapes))
	for _, s := range shapes {
		if s != (shape{}) {
			a.meter.Take(32)
			p := &parts{shapes: source.Make[shape](a.meter, len(shapes))}
			copy(p.shapes, shapes)
			return p
		}
	}
	return nil
}

// pcType stands for a PC or a cell's label where a type is needed.
func pcType(g label.Gradual) types.Type { return types.NewBase(types.Unit, g) }

// partTypes yields the type of each part of t.
func (a *labelAnalysis) partTypes(t types.Type) iter.Seq2[int, types.Type] {
	return func(yield func(int, types.Type) bool) {
		switch k := t.Kind(); {
		case k.IsBase():
		case k == types.Fun:
			_ = yield(paramPart, t.Param()) && yield(resultPart, t.Result()) && yield(pcPart, pcType(t.PC()))
		case k == types.Ref:
			_ = yield(readPart, t.Elem()) && yield(writtenPart, t.Elem()) && yield(cellPart, pcType(t.Elem().Label()))
		case k == types.Record:
			a.spend(t.NumFields())
			slot := 0
			for _, f := range t.Fields() {
				if !a.program.Casts.Keeps(f.Name) {
					continue
				}
				if !yield(slot, f.Type) {
					return
				}
				slot++
			}
		case k == types.Variant:
			a.spend(t.NumCases())
			for i, c := range t.Cases() {
				if !yield(i, cmp.Or(c.Payload, pcType(low))) { // A case with no payload has no label inside.
					return
				}
			}
		default:
			yield(0, t.Elem())
		}
	}
}

// fresh returns a shape for t whose labels are new choices among the given sources.
func (a *labelAnalysis) fresh(t types.Type, sources ...nodeID) (s shape) {
	if t.Label() == label.Star {
		s.label = a.choice(sources...)
	}
	s.parts = a.freshParts(t, sources...)
	return s
}

func (a *labelAnalysis) freshParts(t types.Type, sources ...nodeID) *parts {
	if !t.At(low).HasStar() {
		return nil
	}
	var shapes []shape
	for _, part := range a.partTypes(t) {
		shapes = source.Append(a.meter, shapes, a.fresh(part, sources...))
	}
	return a.newParts(shapes...)
}

// place returns a new part of a container or a function, which holds x.
func (a *labelAnalysis) place(x shape) shape {
	if x.label != 0 {
		x.label = a.choice(x.label)
	}
	return x
}

// put says that a value may end up in a part of another, or in a parameter.
func (a *labelAnalysis) put(x, place shape) {
	if (x.label == 0) != (place.label == 0) {
		panic(overBudget{}) // As in merge.
	}
	if x.label != 0 {
		a.flow(x.label, place.label)
	}
	a.mergeParts(x.parts, place.parts)
}

// unify makes two parts of the same type one.
func (a *labelAnalysis) unify(x, y shape) {
	a.merge(x.label, y.label)
	a.mergeParts(x.parts, y.parts)
}

func (a *labelAnalysis) mergeParts(x, y *parts) {
	if x == nil && y == nil {
		return
	}
	if x == nil || y == nil || len(x.shapes) != len(y.shapes) {
		panic(overBudget{}) // As in merge.
	}
	x, y = x.find(), y.find()
	if x == y {
		return
	}
	y.merged = x
	a.spend(len(x.shapes))
	for i := range x.shapes {
		a.unify(x.shapes[i], y.shapes[i])
	}
}

// labelsInside calls visit for each label in the parts of some data. It does not look inside functions and references.
func (a *labelAnalysis) labelsInside(s shape, t types.Type, visit func(nodeID)) {
	if s.parts == nil || t.Kind() == types.Fun || t.Kind() == types.Ref {
		return
	}
	for i, partType := range a.partTypes(t) {
		a.spend(1)
		part := s.part(i)
		if part.label != 0 {
			visit(part.label)
		}
		a.labelsInside(part, partType, visit)
	}
}
