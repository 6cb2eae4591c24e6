package gen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// data returns the productions for what Grail adds to the paper.
func data() []production {
	return []production{
		{14, (*generator).operator},
		{14, func(g *generator, want types.Type) string {
			for range 6 {
				if term := g.libraryCall(pick(g, g.library()...), want); term != "" {
					return term
				}
			}
			return ""
		}},
		{8, (*generator).logical},
		{6, (*generator).match},
		{8, (*generator).field},
		{8, (*generator).update},
		{12, (*generator).forLoop},
		{3, (*generator).recursion},
		{5, (*generator).named},
		{12, (*generator).grow},
		{2, (*generator).untyped},
		{12, (*generator).oldMap},
		{8, (*generator).fromJSON},
		{8, (*generator).variantMatch},
		{20, (*generator).query},
	}
}

var operators = []*lib.Func{
	lib.Operator("+"), lib.Operator("-"), lib.Operator("*"), lib.Operator("/"), lib.Operator("%"),
	lib.Operator("=="), lib.Operator("!="), lib.Operator("<"), lib.Operator("<="), lib.Operator(">"), lib.Operator(">="),
	lib.Not, lib.Negate,
}

// builtin has the functions of the library that are not written in Grail.
var builtin = slices.DeleteFunc(slices.Collect(lib.All()), func(f *lib.Func) bool { return f.Written != nil })

// library returns the generic functions: the library's, and the host's pure ones.
func (g *generator) library() []*lib.Func {
	all := slices.Clip(builtin)
	for i, e := range g.set.Entries {
		if e.Pure && !e.Query {
			all = append(all, e.Func(i), e.Func(i), e.Func(i))
		}
	}
	return all
}

func (g *generator) operator(want types.Type) string {
	f := pick(g, operators...)
	args := g.arguments(f, want)
	switch {
	case args == nil:
		return ""
	case len(args) == 1:
		return fmt.Sprintf("(%s (%s))", f.Name, args[0])
	case (f.Name == "/" || f.Name == "%") && want.Kind() == types.Int && g.chance(90):
		args[1] = pick(g, "2", "3", "(-2)", "(abs "+args[1]+" + 1)")
	}
	return fmt.Sprintf("(%s %s %s)", args[0], f.Name, args[1])
}

// anyLibraryCall picks a function first and a type to suit, to reach them all.
func (g *generator) anyLibraryCall() (types.Type, string) {
	if g.chance(15) {
		if t, call := g.anyQuery(); call != "" {
			return t, call
		}
	}
	if g.chance(25) {
		return g.writtenCall()
	}
	for {
		f := pick(g, g.library()...)
		if g.chance(35) { // these have the subtlest rules
			f = lib.Lookup(pick(g, "List.filter", "List.any", "List.all", "List.find", "List.sort_by", "List.fold", "List.map", "Map.set"))
		}
		want := g.typ(1)
		if f.Loop != nil {
			want = f.Loop.Raw(want, g.typ(1))
		} else {
			want = substitute(f.Result, g.variable(f))
		}
		want = want.At(g.label().Gradual())
		if term := g.libraryCall(f, want); term != "" {
			return want, term
		}
	}
}

// variable returns a type for the type variable of f.
func (g *generator) variable(f *lib.Func) types.Type {
	for range 8 {
		if t := g.typ(1); f.Where.Allows(t) {
			return t
		}
	}
	return base(types.Int, g.label())
}

func substitute(pattern, variable types.Type) types.Type {
	switch k := pattern.Kind(); {
	case k == types.Never:
		return variable
	case k.IsBase():
		return pattern
	case k == types.Record:
		var fields []types.Field
		for _, f := range pattern.Fields() {
			fields = append(fields, types.Field{Name: f.Name, Type: substitute(f.Type, variable)})
		}
		return types.NewRecord(fields, low)
	case k == types.Variant: // Only a host has these, and a host is not generic.
		return pattern
	}
	return types.NewContainer(pattern.Kind(), substitute(pattern.Elem(), variable), low)
}

// solve returns the part of t where pattern has its variable, or the zero Type.
func solve(pattern, t types.Type) types.Type {
	switch {
	case pattern.Kind() == types.Never:
		return t
	case pattern.Kind() != t.Kind() || !pattern.Has(types.Never):
		return types.Type{}
	case pattern.Kind() != types.Record:
		return solve(pattern.Elem(), t.Elem())
	}
	for _, f := range pattern.Fields() {
		if part, _ := t.Field(f.Name); !part.IsZero() && f.Type.Has(types.Never) {
			return solve(f.Type, part)
		}
	}
	return types.Type{}
}

// arguments makes those of a first-order function from its signature, or returns
// nil if its result cannot be of type want.
func (g *generator) arguments(f *lib.Func, want types.Type) []string {
	variable := solve(f.Result, want)
	if variable.IsZero() && !f.Result.Has(types.Never) {
		variable = g.variable(f)
	}
	if variable.IsZero() || !f.Where.Allows(variable) || !fits(substitute(f.Result, variable), want) {
		return nil
	}
	args := make([]string, len(f.Params))
	for i, p := range f.Params {
		switch t := substitute(p.Shape, variable); p.Use {
		case lib.Carried:
			args[i] = g.expr(t)
		case lib.Structure:
			args[i] = g.expr(t.At(g.below(own(want)).Gradual()))
		case lib.Whole, lib.Sent:
			args[i] = g.exactly(g.within(t, own(want)))
		}
		if f.Name == "List.range" {
			args[i] = "(" + args[i] + " % 5)"
		}
		args[i] = g.plausible(f, p, args[i], own(want))
	}
	return args
}

func (g *generator) libraryCall(f *lib.Func, want types.Type) string {
	var args []string
	if f.Loop != nil {
		args = g.loopArguments(f, want)
	} else {
		args = g.arguments(f, want)
	}
	switch last := len(args) - 1; {
	case args == nil:
		return ""
	case last < 0:
		return g.ascribed(f.Name, want)
	case f.Decodes:
		return g.ascribed(f.Name+" "+args[0], want)
	case g.chance(25):
		return fmt.Sprintf("(%s |> %s %s)", args[last], f.Name, strings.Join(args[:last], " "))
	}
	return fmt.Sprintf("(%s %s)", f.Name, strings.Join(args, " "))
}

func (g *generator) loopArguments(f *lib.Func, want types.Type) []string {
	l, role := g.below(own(want)), f.Loop.Role
	item, answer := g.typ(1), base(types.Bool, g.below(own(want)))
	switch {
	case role == lib.Folded:
		answer = g.subtype(want)
	case role == lib.Kept && want.Kind() == types.List:
		answer = want.Elem()
	case want.Kind() == types.List || want.Kind() == types.Option:
		item = want.Elem()
	}
	if !f.Loop.Answers.Allows(answer) {
		answer = base(pick(g, types.Int, types.String, types.Float, types.Decimal, types.Time), own(answer))
	}
	if !fits(f.Loop.Raw(item, answer), want) {
		return nil
	}
	x, pc := variable{g.fresh(), item.Stamp(l.Gradual())}, g.pc.Join(l)
	if role.Raises() {
		pc = pc.Join(own(answer))
	}
	if pc != g.pc && g.cheat(50) {
		pc = g.pc
	}
	list := g.exactly(container(types.List, item, l))
	body := func() string {
		return g.with(x, func() string {
			return g.under(pc, func() string {
				if g.chance(30) {
					return g.action(label.High) + "; " + g.expr(answer)
				}
				return g.expr(answer)
			})
		})
	}
	// Without annotations, a fold's accumulator and the PC of any are ⋆.
	bare := g.chance(50) && (g.stars > 0 || role != lib.Folded && !role.Raises())
	if role == lib.Folded {
		acc := variable{g.fresh(), answer}
		params := fmt.Sprintf("%s (%s : %s) (%s : %s)", g.showPC(pc), acc.name, g.show(answer), x.name, g.show(x.typ))
		if bare {
			params = " " + acc.name + " " + x.name
		}
		return []string{fmt.Sprintf("(fun%s -> %s)", params, g.with(acc, body)), g.exactly(answer), list}
	}
	switch {
	case bare:
		return []string{fmt.Sprintf("(fun %s -> %s)", x.name, body()), list}
	case x.typ.Kind() == types.String && answer.Kind() == types.Int && own(x.typ).FlowsTo(own(answer)):
		return []string{"String.length", list}
	case g.chance(50):
		return []string{fmt.Sprintf("(fun%s (%s : %s) -> %s)", g.showPC(pc), x.name, g.show(x.typ), body()), list}
	}
	return []string{g.expr(fun(x.typ, pc, answer, g.below(pc&own(answer)))), list}
}

func (g *generator) logical(want types.Type) string {
	if want.Kind() != types.Bool {
		return ""
	}
	l := g.below(own(want))
	left, right := g.expr(base(types.Bool, l)), g.raised(l, want)
	if g.chance(40) {
		right = fmt.Sprintf("(%s; %s)", g.raised(l, base(types.Unit, label.Low)), right)
	}
	return fmt.Sprintf("(%s %s %s)", left, pick(g, "&&", "||"), right)
}

func (g *generator) match(want types.Type) string {
	l, content := g.below(own(want)), g.typ(1)
	x := variable{g.fresh(), content.Stamp(l.Gradual())}
	return fmt.Sprintf("(match %s with some %s -> %s | none -> %s)", g.expr(container(types.Option, content, l)),
		x.name, g.with(x, func() string { return g.raised(l, want) }), g.raised(l, want))
}

func (g *generator) field(want types.Type) string {
	name := pick(g, "a", "b", "type", "first-name")
	v, ok := g.find(func(t types.Type) bool {
		part, _ := t.Field(name)
		return !part.IsZero() && fits(part.Stamp(t.Label()), want)
	})
	switch {
	case ok:
	case own(want) != label.Low && g.chance(50): // only the record is secret, and its type may not say so
		record := types.NewRecord([]types.Field{{Name: name, Type: want.At(low)}}, want.Label())
		v.name = g.ascribed(g.record(record)+g.at(own(want)), record)
	default:
		v.name = g.expr(types.NewRecord([]types.Field{{Name: name, Type: want}}, g.below(own(want)).Gradual()))
	}
	return "((" + v.name + ")." + source.FieldName(name) + ")"
}

func (g *generator) update(want types.Type) string {
	if len(declared(want)) == 0 {
		return ""
	}
	fields, i := fieldsOf(want), g.intn(len(declared(want))) // The field for the other members comes last.
	changed := fields[i]
	fields[i].Type = g.typ(0)
	return fmt.Sprintf("{%s with %s = %s}", g.expr(types.NewRecord(fields, want.Label())), source.FieldName(changed.Name), g.expr(changed.Type))
}

func (g *generator) forLoop(want types.Type) string {
	if want.Kind() != types.Unit {
		return ""
	}
	l, item := g.below(own(want)), g.typ(1)
	x := variable{g.fresh(), item.Stamp(l.Gradual())}
	return fmt.Sprintf("(for %s in %s do %s done)", x.name, g.expr(container(types.List, item, l)),
		g.with(x, func() string { return g.raised(l, base(types.Unit, label.High)) }))
}

// recursion counts down, by tail calls or not, in one function or two.
func (g *generator) recursion(want types.Type) string {
	return g.countdown(want, func(n, acc variable, pc label.Label) string {
		return fmt.Sprintf("%s (%s : %s) (%s : %s) : %s", g.showPC(pc), n.name, g.show(n.typ), acc.name, g.show(want), g.show(want))
	}, g.expr)
}

// countdown is recursion with the given makers of each function's head and of the first accumulator.
func (g *generator) countdown(want types.Type, head func(n, acc variable, pc label.Label) string, start func(types.Type) string) string {
	l := g.below(own(want))
	pc := g.pc.Join(l)
	n, acc, names := variable{g.fresh(), base(types.Int, l)}, variable{g.fresh(), want}, []string{g.fresh()}
	if g.chance(30) {
		names = append(names, g.fresh())
	}
	var bindings []string
	for i, name := range names {
		next := g.with(n, func() string {
			return g.with(acc, func() string { return g.under(pc, func() string { return g.expr(want) }) })
		})
		again := fmt.Sprintf("%s (%s - 1)", names[(i+1)%len(names)], n.name)
		step := pick(g, again+" "+next, g.ascribed(again+" "+next, want), fmt.Sprintf("let %s = %s %[1]s in %[3]s", acc.name, again, next))
		bindings = append(bindings, fmt.Sprintf("%s%s = if %s <= 0 then %s else %s", name, head(n, acc, pc), n.name, acc.name, step))
	}
	return fmt.Sprintf("(let rec %s in %s (%s %% 4) %s)", strings.Join(bindings, " and "), names[0], g.expr(n.typ), start(want))
}

// named defines a function of several parameters, and calls it.
func (g *generator) named(want types.Type) string {
	name, scope := g.fresh(), len(g.vars)
	var params, args string
	var all []variable
	for range 1 + g.intn(5) {
		x := variable{g.fresh(), pick(g, want, g.typ(1))}
		params, args, all = params+fmt.Sprintf(" (%s : %s)", x.name, g.show(x.typ)), args+" "+g.expr(x.typ), append(all, x)
	}
	g.vars = append(g.vars, all...)
	body := g.expr(want)
	g.vars = g.vars[:scope]
	call := name + args
	if g.chance(60) { // as a tail call
		call = fmt.Sprintf("(fun%s (_ : Unit@low) -> %s) ()", g.showPC(g.pc), call)
	}
	return fmt.Sprintf("(let %s%s%s = %s in %s)", name, g.showPC(g.pc), params, body, call)
}

// grow adds to a list or a map that has a cast waiting on its elements.
func (g *generator) grow(want types.Type) string {
	if k := want.Kind(); k != types.List && k != types.Map {
		return ""
	}
	item := g.literal(g.subtype(want.Elem()))
	waiting := g.ascribed(g.expr(g.subtype(want)), want)
	if want.Kind() == types.Map {
		return fmt.Sprintf("(Map.set %q %s %s)", pick(g, words...), item, waiting)
	}
	return fmt.Sprintf("(List.push %s %s)", item, pick(g, waiting, g.ascribed("["+item+"]", want)))
}

// untyped makes a term that takes its type from the other branch.
func (g *generator) untyped(want types.Type) string {
	empty, ok := map[types.Kind]string{types.List: "[]", types.Map: "Map.empty", types.Option: "none"}[want.Kind()]
	l := g.below(own(want))
	cond := g.expr(base(types.Bool, l))
	if !ok {
		empty, cond = `fail "no"`, cond+" && "+pick(g, "false", "false", "true")
	}
	return fmt.Sprintf("(if %s then %s else %s)", cond, empty, g.raised(l, want))
}

// oldMap gives a version of a map that later versions have overwritten.
func (g *generator) oldMap(want types.Type) string {
	if want.Kind() != types.Map {
		return ""
	}
	versions := []string{g.fresh()}
	text := fmt.Sprintf("let %s = %s in ", versions[0], g.exactly(want))
	for i := range 2 + g.intn(4) {
		versions = append(versions, g.fresh())
		text += fmt.Sprintf("let %s = Map.set %q %s %s in ", versions[i+1], pick(g, "a", "a", "a", "b"), g.leaf(want.Elem()), versions[i])
	}
	return "(" + text + pick(g, versions[1:]...) + ")"
}
