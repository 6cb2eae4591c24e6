package gen

import (
	"slices"

	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

const low = label.Gradual(label.Low)

func own(t types.Type) label.Label { return t.Label().Floor() }

func base(k types.Kind, l label.Label) types.Type { return types.NewBase(k, l.Gradual()) }

func container(k types.Kind, elem types.Type, l label.Label) types.Type {
	return types.NewContainer(k, elem, l.Gradual())
}

func fun(param types.Type, pc label.Label, result types.Type, l label.Label) types.Type {
	return types.NewFun(param, pc.Gradual(), result, l.Gradual())
}

func (g *generator) label() label.Label {
	if !g.chance(65) {
		return label.Low
	}
	if g.core {
		return label.High
	}
	return pick(g, g.lattice...)
}

// below returns a label that flows to l, and tends to be l itself.
func (g *generator) below(l label.Label) label.Label {
	switch {
	case l != label.High && g.cheat(6):
		return pick(g, g.lattice[1:]...)
	case g.chance(60):
		return l
	}
	return l & g.label()
}

// above returns a label that l flows to, and tends to be l itself.
func (g *generator) above(l label.Label) label.Label {
	if g.chance(40) {
		return l.Join(g.label())
	}
	return l
}

// typ returns a type that nests to the given depth at most.
func (g *generator) typ(depth int) types.Type {
	return g.typeOf(depth, types.Bool, types.Fun, types.Ref)
}

// dataType returns a type without functions or references.
func (g *generator) dataType(depth int) types.Type { return g.typeOf(depth, types.Bool) }

func (g *generator) typeOf(depth int, kinds ...types.Kind) types.Type {
	higherOrder := len(kinds) > 1
	if v, ok := g.find(func(t types.Type) bool {
		return t.Depth() <= depth && (higherOrder || !t.Has(types.Fun) && !t.Has(types.Ref))
	}); ok && g.chance(35) {
		return v.typ
	}
	all := append([]types.Kind{types.Bool, types.Bool}, kinds...)
	if g.core {
		all = append(all, types.Unit, types.Ref, types.Fun)
	} else {
		all = append(all, types.Int, types.Int, types.String, pick(g, types.Unit, types.Float, types.Time, types.Decimal, types.Json, types.Json),
			types.List, types.List, types.Map, types.Option, types.Record, types.Record, types.Variant, types.Variant)
	}
	if depth == 0 {
		all = slices.DeleteFunc(all, func(k types.Kind) bool { return !k.IsBase() })
	}
	part := func() types.Type { return g.typeOf(depth-1, kinds...) }
	switch k, l := pick(g, all...), g.label(); {
	case k.IsBase():
		return base(k, l)
	case k == types.Fun:
		return fun(part(), g.above(l), part(), l)
	case k == types.Record:
		fields := []types.Field{{Name: "a", Type: part()}}
		if g.chance(60) {
			fields = append(fields, types.Field{Name: pick(g, "b", "type", "first-name"), Type: part()})
		}
		if g.chance(35) {
			fields = append(fields, restField(g.label().Gradual()))
		}
		return types.NewRecord(fields, l.Gradual())
	case k == types.Variant:
		return g.variantType(l, part)
	default:
		return container(k, part(), l)
	}
}

// A variance says which way a label may move to make a subtype: down for 1, up for
// -1, and not at all for 0.
type variance int

// relabel rebuilds t with each label and PC changed.
func relabel(t types.Type, v variance, change func(label.Gradual, variance) label.Gradual) types.Type {
	g := change(t.Label(), v)
	switch k := t.Kind(); {
	case k.IsBase():
		return t.At(g)
	case k == types.Fun:
		return types.NewFun(relabel(t.Param(), -v, change), change(t.PC(), -v), relabel(t.Result(), v, change), g)
	case k == types.Record:
		var fields []types.Field
		for _, f := range declared(t) {
			fields = append(fields, types.Field{Name: f.Name, Type: relabel(f.Type, v, change)})
		}
		if rest, open := restLabel(t); open { // One label is written for the other members.
			fields = append(fields, restField(change(rest, v)))
		}
		return types.NewRecord(fields, g)
	case k == types.Variant:
		return t.MapPayloads(func(c types.Case) types.Type { return relabel(c.Payload, v, change) }).At(g)
	case k == types.Ref:
		v = 0
	}
	return types.NewContainer(t.Kind(), relabel(t.Elem(), v, change), g)
}

// subtype returns a subtype of t.
func (g *generator) subtype(t types.Type) types.Type {
	return relabel(t, 1, func(l label.Gradual, v variance) label.Gradual {
		switch v {
		case 1:
			return g.below(l.Floor()).Gradual()
		case -1:
			return g.above(l.Floor()).Gradual()
		}
		return l
	})
}

// within returns the shape of t with labels that all flow to l.
func (g *generator) within(t types.Type, l label.Label) types.Type {
	return relabel(t, 1, func(label.Gradual, variance) label.Gradual { return g.below(l).Gradual() })
}

// bounded returns t with high for each ⋆, which bounds what the host may give.
func bounded(t types.Type) types.Type {
	return relabel(t, 1, func(l label.Gradual, _ variance) label.Gradual {
		if l == label.Star {
			return label.High.Gradual()
		}
		return l
	})
}

func (g *generator) blur(l label.Gradual, _ variance) label.Gradual {
	if g.chance(g.stars) {
		return label.Star
	}
	return l
}

// show writes t as an annotation.
func (g *generator) show(t types.Type) string { return relabel(t, 1, g.blur).Format(g.set.Tags) }

// showPC writes a function's PC.
func (g *generator) showPC(l label.Label) string {
	return "[" + g.set.Tags.Format(g.blur(l.Gradual(), 0)) + "]"
}

// at writes the label of a value.
func (g *generator) at(l label.Label) string {
	if l == label.Low {
		return ""
	}
	return "@" + g.set.Tags.Format(l.Gradual())
}

// fits reports whether a value of type t may be used at want, with no field to spare.
// Two branches could have spare fields of one name whose types have no join.
func fits(t, want types.Type) bool { return types.Subtype(t, want) == nil && resembles(t, want) }

// resembles reports whether it could be, but for labels.
func resembles(t, want types.Type) bool {
	return t.Size() == want.Size() && (t.Kind().IsBase() && t.Kind() == want.Kind() || types.Equal(t.Uniform(low), want.Uniform(low)))
}
