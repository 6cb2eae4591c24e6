package passes

import (
	"slices"

	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file follows labels through casts, and then works out what is left for each cast to do.

// An end is one side of a cast, or of its action on a part of the value.
type end struct {
	shape
	typ types.Type
}

// verify gives the analysis up unless there is a node just where the type has a ⋆.
func (e end) verify() {
	if (e.label != 0) != (e.typ.Label() == label.Star) {
		panic(overBudget{}) // As in merge.
	}
}

// parts calls visit for each pair of parts that a cast converts, in the direction that values go. For a
// record or a variant, name is that of the field or the case.
func (a *labelAnalysis) parts(from, to end, visit func(part int, name string, from, to end)) {
	f, t := from.typ, to.typ
	switch k := t.Kind(); {
	case k.IsBase() || k != f.Kind(): // One side is the type that has no values.
	case k == types.Fun:
		visit(paramPart, "", end{to.part(paramPart), t.Param()}, end{from.part(paramPart), f.Param()})
		visit(resultPart, "", end{from.part(resultPart), f.Result()}, end{to.part(resultPart), t.Result()})
		visit(pcPart, "", end{to.part(pcPart), pcType(t.PC())}, end{from.part(pcPart), pcType(f.PC())})
	case k == types.Ref:
		visit(readPart, "", end{from.part(readPart), f.Elem()}, end{to.part(readPart), t.Elem()})
		visit(writtenPart, "", end{to.part(writtenPart), t.Elem()}, end{from.part(writtenPart), f.Elem()})
	case k == types.Record:
		a.spend(t.NumFields())
		fromSlots, toSlots := a.program.Casts.Slots(f), a.program.Casts.Slots(t)
		for i, field := range t.Fields() {
			if slot, stored := toSlots[field.Name]; stored {
				have, _ := f.Field(field.Name)
				visit(i, field.Name, end{from.part(fromSlots[field.Name]), have}, end{to.part(slot), field.Type})
			}
		}
	case k == types.Variant:
		a.spend(f.NumCases())
		for i, c := range f.Cases() {
			if want, place := t.Case(c.Name); !want.IsZero() {
				visit(i, c.Name, end{from.part(i), c.Payload}, end{to.part(place), want})
			}
		}
	default:
		visit(0, "", end{from.part(0), f.Elem()}, end{to.part(0), t.Elem()})
	}
}

// cast returns the shape of the result of a Cast.
func (a *labelAnalysis) cast(in *ir.Instr, x shape) shape {
	c := in.Coercion()
	end{x, c.From}.verify()
	result := shape{label: a.result(in, x.label)}
	if c.From.Kind() != types.Never {
		a.project(end{x, c.From}, c.To, c.Blame)
	}
	if c.From.At(low) == c.To.At(low) {
		result.parts = x.parts
		return result
	}
	result.parts = a.freshParts(c.To)
	a.connectParts(end{x, c.From}, end{result, c.To}, c.Blame)
	return result
}

// project notes the check that a cast makes of one label, if it makes any.
func (a *labelAnalysis) project(from end, to types.Type, blame label.Blame) {
	if from.typ.Label() == label.Star && to.Label() != label.Star && blame != label.Infallible {
		a.require(check{ir.Check{Site: blame}, from.label, to.Label().Floor(), 0})
	}
}

func (a *labelAnalysis) connectParts(from, to end, blame label.Blame) {
	if from.typ.At(low) == to.typ.At(low) {
		a.mergeParts(from.parts, to.parts)
		return
	}
	if from.parts == nil && to.parts == nil {
		return
	}
	a.parts(from, to, func(_ int, _ string, from, to end) { a.connect(from, to, blame) })
	if from.typ.Kind() != types.Ref || to.typ.Kind() != types.Ref {
		return
	}
	// A reference whose type gives its cell a label may have been cast from one whose cell has a lower label.
	had, has := from.part(cellPart).label, to.part(cellPart).label
	switch {
	case had != 0 && has != 0:
		a.merge(had, has)
	case has != 0:
		a.flow(a.constant(from.typ.Elem().Label().Floor()), has)
		a.flow(a.recastCells(), has)
	case had != 0 && to.typ.Elem().Label() != low:
		a.flow(had, a.recastCells())
	}
}

// connect says that values go from one part to another, by way of a cast.
func (a *labelAnalysis) connect(from, to end, blame label.Blame) {
	a.spend(1)
	from.verify()
	to.verify()
	switch {
	case from.typ.Kind() == types.Never: // There are none.
		return
	case from.label != 0 && to.label != 0:
		a.merge(from.label, to.label)
	case to.label != 0:
		a.flow(a.constant(from.typ.Label().Floor()), to.label)
	default:
		a.project(from, to.typ, blame)
	}
	a.connectParts(from, to, blame)
}

// recastCells returns the node for the labels of all the cells whose references are cast from ⋆ to a specific label.
func (a *labelAnalysis) recastCells() nodeID {
	if a.recast == 0 {
		a.recast = a.choice()
	}
	return a.recast
}

// simplifyCast leaves a Cast with only the checks that can fail, and the injections whose labels are tracked.
func (a *labelAnalysis) simplifyCast(in *ir.Instr) {
	c := in.Coercion()
	from, to := end{a.shapeOf(in.Args[0]), c.From}, end{a.shapeOf(in), c.To}
	c.From, c.To = a.simplifyParts(from, to)
	if !a.canRefuse(from, to.typ) { // Any injection is in the Join.
		c.From, c.To = c.From.At(low), c.To.At(low)
	}
}

func (a *labelAnalysis) canRefuse(from end, to types.Type) bool {
	projects := from.label != 0 && to.Label() != label.Star && from.typ.Kind() != types.Never
	return projects && !a.at(from.label).most.FlowsTo(to.Label().Floor())
}

// simplify returns two types for which a cast does only what is needed of one between the given parts.
func (a *labelAnalysis) simplify(from, to end) (types.Type, types.Type) {
	f, t := a.simplifyParts(from, to)
	injects := from.label == 0 && a.isTracked(to.label)
	if injects || a.canRefuse(from, to.typ) {
		return f, t
	}
	return f.At(low), t.At(low)
}

func (a *labelAnalysis) simplifyParts(from, to end) (f, t types.Type) {
	f, t = from.typ, to.typ
	k := t.Kind()
	if k != f.Kind() || f.At(low) == t.At(low) || from.parts == nil && to.parts == nil {
		return f, t
	}
	a.meter.Take(4 * typeSize)
	if k == types.Record {
		return a.simplifyRecord(from, to)
	}
	if k == types.Variant {
		return a.simplifyVariant(from, to)
	}
	var sources, targets [3]types.Type
	a.parts(from, to, func(part int, _ string, from, to end) { sources[part], targets[part] = a.simplify(from, to) })
	switch {
	case k == types.Fun:
		return types.NewFun(targets[paramPart], targets[pcPart].Label(), sources[resultPart], f.Label()),
			types.NewFun(sources[paramPart], sources[pcPart].Label(), targets[resultPart], t.Label())
	case k != types.Ref:
		return types.NewContainer(k, sources[0], f.Label()), types.NewContainer(k, targets[0], t.Label())
	case a.isIdle(sources[readPart], targets[readPart]) && a.isIdle(sources[writtenPart], targets[writtenPart]):
		return f, f.At(t.Label())
	}
	return f, t // One pair of types says what happens both ways, so neither way can be simplified alone.
}

func (a *labelAnalysis) simplifyRecord(from, to end) (f, t types.Type) {
	a.meter.Take(2 * fieldSize * (from.typ.NumFields() + to.typ.NumFields()))
	sources, targets := fieldsOf(from.typ), fieldsOf(to.typ)
	a.parts(from, to, func(i int, name string, source, target end) {
		_, place := from.typ.Field(name)
		sources[place].Type, targets[i].Type = a.simplify(source, target)
	})
	return types.NewRecord(sources, from.typ.Label()), types.NewRecord(targets, to.typ.Label())
}

func (a *labelAnalysis) simplifyVariant(from, to end) (f, t types.Type) {
	a.meter.Take(6 * fieldSize * from.typ.NumCases())
	var sources, targets []types.Case // A value has none of the target's other cases, so those need no cast.
	a.parts(from, to, func(_ int, name string, source, target end) {
		have, want := a.simplify(source, target)
		sources, targets = append(sources, types.Case{Name: name, Payload: have}), append(targets, types.Case{Name: name, Payload: want})
	})
	return types.NewVariant(sources, from.typ.Label()), types.NewVariant(targets, to.typ.Label())
}

func fieldsOf(record types.Type) (fields []types.Field) {
	fields = slices.Grow(fields, record.NumFields())
	for _, f := range record.Fields() {
		fields = append(fields, f)
	}
	return fields
}

// The bytes that making a type takes.
const typeSize, fieldSize = 128, 32

// isIdle reports whether a cast has nothing to do at run time.
func (a *labelAnalysis) isIdle(from, to types.Type) bool {
	const anyBlame = 1 // Any but Infallible keeps the checks.
	return a.program.CastBetween(&ir.Coercion{From: from, To: to, Blame: anyBlame}) == 0
}
