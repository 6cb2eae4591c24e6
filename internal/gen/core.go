package gen

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// core returns the productions of the paper's language. Every term that a
// production makes can stand as an argument.
func core() []production {
	return []production{
		{10, (*generator).leaf},
		{6, (*generator).literal},
		{12, (*generator).conditional},
		{10, (*generator).call},
		{6, (*generator).deref},
		{4, (*generator).let},
		{8, (*generator).casts},
		{6, (*generator).launder},
		{5, func(g *generator, want types.Type) string { return fmt.Sprintf("(%s; %s)", g.effect(), g.expr(want)) }},
		{30, func(g *generator, want types.Type) string {
			if want.Kind() != types.Unit {
				return ""
			}
			return g.action(own(want))
		}},
	}
}

func (g *generator) leaf(want types.Type) string {
	if !g.chance(85) {
		return g.literal(want)
	}
	suits := fits
	if g.cheat(5) {
		suits = resembles
	}
	// A variable as secret as is allowed is the likeliest to carry a secret.
	v, ok := g.find(func(t types.Type) bool { return t.Kind() == want.Kind() && own(t) == own(want) && suits(t, want) })
	if !ok || g.chance(30) {
		v, ok = g.find(func(t types.Type) bool { return t.Kind() == want.Kind() && suits(t, want) })
	}
	if !ok {
		return g.literal(want)
	}
	return v.name
}

func (g *generator) literal(want types.Type) string {
	at := ""
	if g.chance(30) {
		at = g.at(own(want))
	}
	switch want.Kind() {
	case types.Unit:
		return "()" + at
	case types.Bool:
		return strconv.FormatBool(g.chance(50)) + at
	case types.Int:
		return "(" + pick(g, "1", "0", "2", "3", "2", "5", "-1", "7") + at + ")"
	case types.Float:
		return "(" + pick(g, "0.5", "2.0", "-1.5", "1e3") + at + ")"
	case types.String:
		return strconv.Quote(pick(g, words...)) + at
	case types.Decimal:
		return "(" + pick(g, "1.5d", "0d", "1.50d", "-2d", "19.99d") + at + ")"
	case types.Time:
		return "(Time.of_unix " + pick(g, "0", "86399", "1715767200") + at + ")"
	case types.Json:
		return "(Json.of " + pick(g, "{a = 1, b = [true]}", "{a = {a = \"12\"}}", "2", "()", "[1.5]", `"a"`) + at + ")"
	case types.Fun:
		return g.lambda(want, at)
	case types.Ref:
		return g.ref(want.Elem())
	case types.Record:
		if _, open := restLabel(want); open {
			return g.requiredLiteral(want)
		}
		return g.record(want) + at
	case types.Variant:
		return g.variant(want, at)
	case types.Option:
		if g.chance(70) {
			return fmt.Sprintf("(some%s %s)", at, g.exactly(want.Elem()))
		}
		return g.ascribed("none"+at, want)
	case types.Map:
		m := g.ascribed("Map.empty", want)
		for range g.intn(3) {
			m = fmt.Sprintf("(Map.set %q %s %s)", pick(g, words...), g.expr(want.Elem()), m)
		}
		return m
	case types.Never, types.List:
		// They are written as a list, below.
	}
	items := make([]string, g.intn(4))
	if len(items) == 0 {
		return g.ascribed("[]"+at, want)
	}
	for i := range items {
		items[i] = g.expr(want.Elem())
	}
	return "[" + strings.Join(items, ", ") + "]" + at
}

var words = []string{"a", "b", "", "ab", " A,b", "12", "é"}

func (g *generator) record(want types.Type) string {
	var fields []string
	for _, f := range want.Fields() {
		fields = append(fields, source.FieldName(f.Name)+" = "+g.expr(f.Type))
	}
	if g.chance(50) { // a field to hide, before or after the others
		fields = append(fields, pick(g, "Hidden", "zz")+" = "+g.expr(base(types.Int, g.label())))
	}
	return "{" + strings.Join(fields, ", ") + "}"
}

func (g *generator) lambda(want types.Type, at string) string {
	x, pc := variable{g.fresh(), want.Param()}, want.PC().Floor()
	body := g.with(x, func() string { return g.under(pc, func() string { return g.expr(want.Result()) }) })
	if g.chance(10) { // the context gives the parameter's type and the PC
		return g.ascribed(fmt.Sprintf("(fun%s %s -> %s)", at, x.name, body), want)
	}
	return fmt.Sprintf("(fun%s%s (%s : %s) -> %s)", at, g.showPC(pc), x.name, g.show(x.typ), body)
}

// ref makes a cell. One that the PC does not allow is made in the prelude instead.
func (g *generator) ref(content types.Type) string {
	if g.pc.FlowsTo(own(content)) || g.cheat(40) {
		return fmt.Sprintf("(ref%s %s)", g.at(own(content)), g.exactly(content))
	}
	vars, depth := g.vars, g.depth
	defer func() { g.vars, g.depth = vars, depth }()
	g.vars, g.depth = nil, 0
	return g.define(g.under(label.Low, func() string { return g.ref(content) }), container(types.Ref, content, label.Low))
}

func (g *generator) conditional(want types.Type) string {
	l := g.below(own(want))
	return fmt.Sprintf("(if %s then %s else %s)", g.expr(base(types.Bool, l)), g.raised(l, want), g.raised(l, want))
}

// callable reports whether a function of type t may be called here for a result at l.
func (g *generator) callable(t types.Type, l label.Label) bool {
	return t.Kind() == types.Fun && own(t).FlowsTo(l) && g.pc.Join(own(t)).FlowsTo(t.PC().Floor())
}

func (g *generator) call(want types.Type) string {
	v, ok := g.find(func(t types.Type) bool { return g.callable(t, own(want)) && fits(t.Result(), want) })
	if ok && g.chance(60) {
		return fmt.Sprintf("(%s %s)", v.name, g.expr(v.typ.Param()))
	}
	l := g.below(own(want))
	pc := g.above(g.pc.Join(l))
	if g.cheat(15) {
		pc = label.Low
	}
	first := g.typ(1)
	if !g.chance(25) {
		return fmt.Sprintf("(%s %s)", g.expr(fun(first, pc, want, l)), g.expr(first))
	}
	second := g.typ(0)
	curried := fun(first, pc, fun(second, pc, want, g.below(l)), l)
	return fmt.Sprintf("(%s %s %s)", g.expr(curried), g.expr(first), g.expr(second))
}

func (g *generator) deref(want types.Type) string {
	v, ok := g.find(func(t types.Type) bool { return t.Kind() == types.Ref && fits(t.Elem().Stamp(t.Label()), want) })
	if ok && g.chance(50) {
		return "(!" + v.name + ")"
	}
	return "(!" + g.expr(container(types.Ref, g.subtype(want), g.below(own(want)))) + ")"
}

func (g *generator) let(want types.Type) string {
	x := variable{g.fresh(), g.typ(1)}
	return fmt.Sprintf("(let %s = %s in %s)", x.name, g.expr(x.typ), g.with(x, func() string { return g.expr(want) }))
}

// casts makes a chain of casts that only go up.
func (g *generator) casts(want types.Type) string {
	chain := ")"
	for range pick(g, 1, 1, 2, 3, 5, 9) {
		chain, want = " : "+g.show(want)+chain, g.subtype(want)
	}
	return "(" + g.expr(want) + chain
}

// launder casts through ⋆ from types with other labels, which is to cheat.
func (g *generator) launder(want types.Type) string {
	if !g.cheat(100) {
		return ""
	}
	tags, casts := g.set.Tags, " : "+g.show(want)+")"
	from, times := want, pick(g, 1, 1, 2, 3)
	for range times {
		from = relabel(want, 1, func(l label.Gradual, _ variance) label.Gradual {
			if g.chance(35 + 20*times) {
				return pick(g, g.lattice...).Gradual()
			}
			return l
		})
		if !want.Kind().IsBase() && g.chance(90) { // so that the cast succeeds, and fails later
			from = from.At(want.Label())
		}
		casts = fmt.Sprintf(" : %s) : %s%s", from.Format(tags), want.Uniform(label.Star).Format(tags), casts)
	}
	return strings.Repeat("(", times+1) + g.expr(from) + casts
}

// effect makes a term that is there for what it does, most often under a branch.
func (g *generator) effect() string {
	secret, ok := g.find(func(t types.Type) bool { return t.Kind() == types.Bool && own(t) != label.Low })
	if ok && g.chance(25) {
		arm := func() string {
			return g.under(g.pc.Join(own(secret.typ)), func() string { return g.action(label.High) })
		}
		return fmt.Sprintf("(if %s then %s else %s)", secret.name, arm(), arm())
	}
	l := g.label()
	if g.chance(50) {
		return g.expr(base(types.Unit, l))
	}
	cond, unit := g.expr(base(types.Bool, l)), base(types.Unit, label.High)
	if g.core || g.chance(50) {
		return fmt.Sprintf("(if %s then %s else %s)", cond, g.raised(l, unit), g.raised(l, unit))
	}
	return fmt.Sprintf("(if %s then %s)", cond, g.raised(l, unit))
}

// action makes an assignment or an output, of type Unit at l.
func (g *generator) action(l label.Label) string {
	if !g.core && g.chance(20) {
		if call := g.delivery(); call != "" {
			return call
		}
	}
	pc := g.pc
	if pc != label.Low && g.cheat(25) {
		pc = label.Low
	}
	sink, ok := g.find(func(t types.Type) bool {
		return t.Kind() == types.Fun && t.Result().Kind() == types.Unit && own(t).Join(own(t.Result())).FlowsTo(l) &&
			pc.Join(own(t)).FlowsTo(t.PC().Floor())
	})
	if ok && g.chance(45) {
		return fmt.Sprintf("(%s %s)", sink.name, g.expr(sink.typ.Param()))
	}
	content := g.typ(1).Stamp(pc.Gradual())
	if v, ok := g.find(func(t types.Type) bool { return t.Kind() == types.Ref && pc.FlowsTo(own(t.Elem())) }); ok && g.chance(70) {
		content = v.typ.Elem()
	} else if g.chance(60) { // a cell that the result shows
		g.under(label.High, func() string { return g.ref(content) })
	}
	cell := container(types.Ref, content, g.below(own(content)))
	if own(content) != label.High && g.cheat(15) { // a secret, written through a view of the cell at ⋆
		return fmt.Sprintf("((%s : %s) := %s)", g.expr(cell), cell.Uniform(label.Star).Format(g.set.Tags),
			g.exactly(content.At(label.High.Gradual())))
	}
	return fmt.Sprintf("(%s := %s)", g.expr(cell), g.expr(content))
}
