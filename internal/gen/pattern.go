package gen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A pattern is made together with its meaning.
type pattern struct {
	text  string
	test  string // the Bool that says whether it matches, or "" if it always does
	lets  string // the definitions of its names
	names []variable
}

// add makes q a part of p.
func (p *pattern) add(q pattern) string {
	p.test, p.lets, p.names = both(p.test, q.test), p.lets+q.lets, append(p.names, q.names...)
	return q.text
}

func both(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return "(" + a + " && " + b + ")"
}

// An access is the term that reads a part of the value, with a bound on that term's type.
type access = variable

func (g *generator) content(option access) access {
	return access{fmt.Sprintf("(match %s with some %s -> %[2]s | none -> fail \"\")", option.name, g.fresh()), option.typ.Elem().Stamp(option.typ.Label())}
}

func (g *generator) namePattern(at access) pattern {
	if g.chance(30) {
		return pattern{text: "_"}
	}
	return g.binding(at)
}

func (g *generator) binding(at access) pattern {
	x := variable{g.fresh(), at.typ}
	return pattern{text: x.name, lets: fmt.Sprintf("let %s = %s in ", x.name, at.name), names: []variable{x}}
}

func literalPattern(at access, alternatives ...string) pattern {
	tests := make([]string, len(alternatives))
	for i, a := range alternatives {
		tests[i] = at.name + " == (" + a + ")"
	}
	return pattern{text: "(" + strings.Join(alternatives, " | ") + ")", test: "(" + strings.Join(tests, " || ") + ")"}
}

// optionPattern makes some p from the given maker of p, or none if that is nil.
func (g *generator) optionPattern(at access, part func(access) pattern) pattern {
	// Only a pattern can test an option and not read its content, which would run a waiting cast.
	isSome := "(match " + at.name + " with none -> false | _ -> true)"
	if part == nil {
		return pattern{text: "none", test: "(not " + isSome + ")"}
	}
	p := pattern{test: isSome}
	text := p.add(part(g.content(at)))
	p.text = "(some " + text + ")"
	return p
}

func (g *generator) listPattern(at access, items int, rest bool, part func(access) pattern) pattern {
	compare := map[bool]string{true: ">=", false: "=="}[rest]
	p := pattern{test: fmt.Sprintf("(List.length %s %s %d)", at.name, compare, items)}
	var parts []string
	for i := range items {
		item := access{fmt.Sprintf("(List.get %d %s)", i, at.name), container(types.Option, at.typ.Elem(), own(at.typ))}
		parts = append(parts, p.add(part(g.content(item))))
	}
	if rest {
		parts = append(parts, ".."+p.add(g.namePattern(access{fmt.Sprintf("(List.drop %d %s)", items, at.name), at.typ})))
	}
	p.text = "[" + strings.Join(parts, ", ") + "]"
	return p
}

func (g *generator) recordPattern(at access, part func(access) pattern) (p pattern) {
	var parts []string
	for _, f := range declared(at.typ) {
		if name := source.FieldName(f.Name); g.chance(80) || parts == nil {
			parts = append(parts, name+" = "+p.add(part(access{"(" + at.name + "." + name + ")", f.Type.Stamp(at.typ.Label())})))
		}
	}
	p.text = "{" + strings.Join(parts, ", ") + "}"
	return p
}

// anyPattern makes a pattern that has a test only if some value fails to match it.
func (g *generator) anyPattern(at access) pattern {
	if g.chance(20) {
		return g.namePattern(at)
	}
	switch at.typ.Kind() {
	case types.Bool:
		return literalPattern(at, pick(g, "true", "false"))
	case types.Int:
		return literalPattern(at, pick(g, []string{"1"}, []string{"2", "0"}, []string{"-1", "3", "5"})...)
	case types.String:
		return literalPattern(at, pick(g, []string{`"a"`}, []string{`""`, `"b"`})...)
	case types.Option:
		return g.optionPattern(at, pick(g, nil, g.anyPattern, g.anyPattern))
	case types.List:
		items := g.intn(3)
		return g.listPattern(at, items, items > 0 && g.chance(60), g.anyPattern)
	case types.Record:
		return g.recordPattern(at, g.anyPattern)
	case types.Variant:
		return g.casePattern(at, pick(g, casesOf(at.typ)...), g.anyPattern)
	case types.Json:
		return literalPattern(at, pick(g, []string{`"a"`}, []string{"2", "true", "false"})...)
	case types.Never, types.Unit, types.Float, types.Fun, types.Ref, types.Map, types.Time, types.Decimal:
		// Only a name is generated for these.
	}
	return g.namePattern(at)
}

// exhaustive makes patterns that cover every value, none of which is covered by those before it.
func (g *generator) exhaustive(at access) (all []pattern) {
	switch k := at.typ.Kind(); {
	case !g.chance(50):
	case k == types.Bool:
		all = []pattern{literalPattern(at, "true"), literalPattern(at, "false")}
	case k == types.Option:
		all = []pattern{g.optionPattern(at, nil), g.optionPattern(at, g.binding)}
	case k == types.Variant:
		for _, c := range at.typ.Cases() {
			all = append(all, g.casePattern(at, c, g.namePattern))
		}
	case k == types.List:
		all = []pattern{g.listPattern(at, 0, false, nil), g.listPattern(at, 1, false, g.namePattern), g.listPattern(at, 2, true, g.namePattern)}
	}
	if all != nil {
		if g.chance(50) {
			slices.Reverse(all)
		}
		return all
	}
	if p := g.anyPattern(at); p.test != "" {
		all = append(all, p)
	}
	return append(all, g.namePattern(at))
}

// naming makes a term in which the names of p are in scope.
func (g *generator) naming(p pattern, make func() string) string {
	defer func(n int) { g.vars = g.vars[:n] }(len(g.vars))
	g.vars = append(g.vars, p.names...)
	return make()
}

// cases makes a match, and its chain of ifs.
func (g *generator) cases(want types.Type) string {
	tested := g.below(own(want)) // all that the patterns look at flows to this
	if g.chance(40) {
		tested = label.Low
	}
	at := access{g.fresh(), g.within(g.dataType(2), tested)}
	value := g.exactly(at.typ)

	type arm struct {
		pattern
		guarded bool
	}
	var arms []arm
	for _, p := range g.exhaustive(at) {
		arms = append(arms, arm{pattern: p})
	}
	if g.chance(40) {
		arms = slices.Insert(arms, g.intn(len(arms)), arm{g.namePattern(at), true})
	}
	if g.chance(50) || len(arms) == 1 {
		arms = slices.Insert(arms, 0, arm{g.anyPattern(at), true})
	}

	match, ifs, l := "match "+value+" with", "let "+at.name+" = "+value+" in ", tested
	for i, a := range arms {
		match += " | " + a.text
		if a.guarded {
			guard := base(types.Bool, g.below(own(want)))
			term := g.naming(a.pattern, func() string { return g.branch(l, func() string { return g.effectful(guard) }) })
			match, a.test, l = match+" if "+term, both(a.test, "("+a.lets+term+")"), l.Join(own(guard))
		}
		body := g.naming(a.pattern, func() string { return g.branch(l, func() string { return g.effectful(want) }) })
		if match += " -> " + body; i < len(arms)-1 {
			ifs += "if " + a.test + " then (" + a.lets + body + ") else "
		} else {
			ifs += "(" + a.lets + body + ")"
		}
	}
	return "(" + twin(match, ifs) + ")"
}

func (g *generator) letPattern(want types.Type) string {
	fields := []types.Field{{Name: "a", Type: g.typ(1)}, {Name: "type", Type: g.typ(1)}}
	at := access{g.fresh(), types.NewRecord(fields, g.label().Gradual())}
	var part func(access) pattern
	part = func(at access) pattern {
		if at.typ.Kind() == types.Record {
			return g.recordPattern(at, part)
		}
		return g.namePattern(at)
	}
	value, p := g.exactly(at.typ), part(at)
	body := g.naming(p, func() string { return g.expr(want) })
	return fmt.Sprintf("(let %s = %s in %s%s)", twin(p.text, at.name), value, twin("", p.lets), body)
}
