package gen

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// encodings returns the productions for what the checker encodes away. Each also writes
// the encoding.
func encodings() []production {
	return []production{
		{8, (*generator).generic},
		{3, (*generator).genericCallback},
		{3, (*generator).genericRecursion},
		{3, (*generator).genericResult},
		{3, (*generator).genericChoice},
		{2, (*generator).declaredFold},
		{2, (*generator).moduleGeneric},
		{9, (*generator).cases},
		{2, (*generator).letPattern},
		{5, (*generator).defaulted},
		{20, (*generator).optionalField},
		{20, (*generator).interpolation},
		{4, (*generator).rawString},
		{20, (*generator).mapLiteral},
		{8, (*generator).pun},
		{12, (*generator).requiredLiteral},
		{12, (*generator).removal},
		{6, (*generator).jsonComparison},
		{1, (*generator).lets},
	}
}

// effectful makes a term of type want that may first do something under the PC.
func (g *generator) effectful(want types.Type) string {
	if g.chance(35) {
		return fmt.Sprintf("(%s; %s)", g.action(own(want)), g.expr(want))
	}
	return g.expr(want)
}

func (g *generator) defaulted(want types.Type) string {
	l, x := g.below(own(want)), g.fresh()
	option := g.expr(container(types.Option, want, l))
	otherwise := g.branch(l, func() string { return g.effectful(want) })
	if g.chance(25) {
		second := g.raised(l, container(types.Option, want, l))
		otherwise = twin(second+" ?? "+otherwise, fmt.Sprintf("(match %s with some %s -> %[2]s | none -> %s)", second, x, otherwise))
	}
	return "(" + twin(option+" ?? "+otherwise, fmt.Sprintf("match %s with some %s -> %[2]s | none -> %s", option, x, otherwise)) + ")"
}

func (g *generator) optionalField(want types.Type) string {
	if want.Kind() != types.Option {
		return ""
	}
	name, x := pick(g, "a", "type", "first-name"), g.fresh()
	field, l := want, own(want)
	read := x + "." + source.FieldName(name)
	if want.Elem().Kind() != types.Option && g.chance(70) {
		field, l, read = want.Elem(), l&own(want.Elem()), "some "+read
	}
	record := types.NewRecord([]types.Field{{Name: name, Type: field}}, g.below(l).Gradual())
	option := g.exactly(container(types.Option, record, g.below(l)))
	return "(" + twin(option+"?."+source.FieldName(name), fmt.Sprintf("match %s with some %s -> %s | none -> none", option, x, read)) + ")"
}

func (g *generator) interpolation(want types.Type) string {
	if want.Kind() != types.String {
		return ""
	}
	escape := strings.NewReplacer("{", "{{", "}", "}}", `"`, `\"`)
	text, sum := "", `""`
	for range g.intn(4) {
		if g.chance(50) {
			word := pick(g, "a", " ", "{", "}", `"`, "é")
			text, sum = text+escape.Replace(word), sum+" + "+strconv.Quote(word)
		}
		hole := g.exactly(g.within(g.variable(lib.Lookup("String.of")), own(want)))
		text, sum = text+"{("+hole+")}", sum+" + String.of "+hole
	}
	return "(" + twin(`$"`+text+`"`, sum) + ")"
}

func (g *generator) rawString(want types.Type) string {
	if want.Kind() != types.String {
		return ""
	}
	word := pick(g, "a", `\d+`, `"{b}"`, "")
	return twin("`"+word+"`", strconv.Quote(word))
}

func (g *generator) mapLiteral(want types.Type) string {
	if want.Kind() != types.Map {
		return ""
	}
	var entries []string
	m, sets := "Map.empty", ""
	for range 1 + g.intn(3) {
		key, value := g.effectful(base(types.String, g.below(own(want)))), g.ascribed(g.effectful(want.Elem()), want.Elem())
		next := g.fresh()
		entries, sets, m = append(entries, key+": "+value), sets+fmt.Sprintf("let %s = Map.set %s %s %s in ", next, key, value, m), next
	}
	return twin("{"+strings.Join(entries, ", ")+"}", "("+sets+m+")")
}

func (g *generator) pun(want types.Type) string {
	a, _ := want.Field("a")
	if _, open := restLabel(want); a.IsZero() || open {
		return ""
	}
	value, fields := g.expr(a), twin("a", "a = a")
	for _, f := range want.Fields() {
		if f.Name != "a" {
			fields += ", " + source.FieldName(f.Name) + " = " + g.expr(f.Type)
		}
	}
	return fmt.Sprintf("(let a = %s in {%s})", value, fields)
}

// lets leaves out the in between two definitions.
func (g *generator) lets(want types.Type) string {
	x, y := variable{g.fresh(), g.typ(1)}, variable{g.fresh(), g.typ(1)}
	return fmt.Sprintf("(let %s = %s %slet %s = %s)", x.name, g.expr(x.typ), twin("", "in "), y.name, g.with(x, func() string {
		return g.expr(y.typ) + " in " + g.with(y, func() string { return g.expr(want) })
	}))
}

// jsonComparison compares a Json with a scalar.
func (g *generator) jsonComparison(want types.Type) string {
	if want.Kind() != types.Bool {
		return ""
	}
	left := g.expr(base(types.Json, g.below(own(want))))
	right := twin("", "Json.of ") + g.expr(base(pick(g, types.String, types.Int, types.Bool, types.Decimal), g.below(own(want))))
	if g.chance(30) {
		left, right = right, left
	}
	return fmt.Sprintf("(%s %s %s)", left, pick(g, "==", "!="), right)
}
