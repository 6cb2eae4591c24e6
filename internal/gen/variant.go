package gen

import (
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file makes variants, and the patterns that take them apart.

// variantType returns one with at least two cases, so that a pattern for one of them can fail.
func (g *generator) variantType(l label.Label, part func() types.Type) types.Type {
	cases := []types.Case{{Name: "ok", Payload: part()}, {Name: pick(g, "no", "none", "read-only")}}
	if g.chance(50) {
		cases = append(cases, types.Case{Name: pick(g, "error", "stop"), Payload: part()})
	}
	return types.NewVariant(cases, l.Gradual())
}

func casesOf(t types.Type) (cases []types.Case) {
	for _, c := range t.Cases() {
		cases = append(cases, c)
	}
	return cases
}

// variant makes one of the cases of want. Its own type has no other.
func (g *generator) variant(want types.Type, at string) string {
	c := pick(g, casesOf(want)...)
	if c.Payload.IsZero() {
		return "(" + source.CaseName(c.Name) + at + ")"
	}
	return fmt.Sprintf("(%s%s %s)", source.CaseName(c.Name), at, g.exactly(c.Payload))
}

// casePattern makes the pattern for a case, from the given maker of the pattern for its payload.
func (g *generator) casePattern(at access, c types.Case, part func(access) pattern) pattern {
	name := source.CaseName(c.Name)
	if c.Payload.IsZero() {
		return pattern{text: "(" + name + ")", test: fmt.Sprintf("(match %s with %s -> true | _ -> false)", at.name, name)}
	}
	p := pattern{test: fmt.Sprintf("(match %s with %s _ -> true | _ -> false)", at.name, name)}
	read := fmt.Sprintf("(match %s with %s %s -> %[3]s | _ -> fail \"\")", at.name, name, g.fresh())
	text := p.add(part(access{read, c.Payload.Stamp(at.typ.Label())}))
	p.text = "(" + name + " " + text + ")"
	return p
}

// variantMatch makes a match with an arm for each case. The payloads may be more secret than the variant, and the
// value may have fewer cases than there are arms.
func (g *generator) variantMatch(want types.Type) string {
	l := g.below(own(want))
	t := g.variantType(l, func() types.Type { return pick(g, want, g.typ(1)) })
	value := g.exactly(t)
	if v, ok := g.find(func(t types.Type) bool { return t.Kind() == types.Variant && own(t).FlowsTo(own(want)) }); ok && g.chance(60) {
		t, l, value = v.typ, own(v.typ), g.ascribed(v.name, v.typ)
	}
	cases := casesOf(t)
	if g.chance(20) {
		cases = slices.Insert(cases, g.intn(len(cases)+1), types.Case{Name: "absent"})
	}
	match := "(match " + value + " with"
	for _, c := range cases {
		var p pattern
		if !c.Payload.IsZero() {
			p = g.binding(access{typ: c.Payload.Stamp(l.Gradual())})
		}
		body := g.naming(p, func() string { return g.branch(l, func() string { return g.effectful(want) }) })
		match += fmt.Sprintf(" | %s %s -> %s", source.CaseName(c.Name), p.text, body)
	}
	return match + ")"
}
