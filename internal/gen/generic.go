package gen

import (
	"fmt"
	"strings"

	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A copy is written with the very types and PC that its use has. The generator knows only
// bounds on those, so a use ascribes its arguments, and stands in a function with a written PC.

// underPC makes a term that evaluates another under a PC written as shown.
func underPC(shown, term string) string {
	return fmt.Sprintf("((fun%s (_ : Unit@low) -> %s) ())", shown, term)
}

// generic defines a function without types, and uses it at several types and PCs.
func (g *generator) generic(want types.Type) string {
	name, spare, pc := g.fresh(), g.fresh(), g.above(g.pc)
	params := make([]variable, 1+g.intn(2))
	head := name + " " + spare
	for i := range params {
		params[i] = variable{g.fresh(), pick(g, want, g.typ(1))}
		head += " " + params[i].name
	}
	body := g.naming(pattern{names: params}, func() string { return g.under(pc, func() string { return g.effectful(want) }) })

	var copies string
	var shown []string // the types of the last use, which the next may share
	var argTypes []types.Type
	use := func() string {
		if shown == nil || g.chance(50) {
			argTypes, shown = []types.Type{g.typ(1)}, nil // the spare parameter takes any shape
			for _, p := range params {
				argTypes = append(argTypes, g.subtype(p.typ))
			}
			for _, t := range argTypes {
				shown = append(shown, g.show(t))
			}
		}
		copied, shownPC, args := g.fresh(), g.showPC(g.pc), make([]string, len(shown))
		copies += "let " + copied + shownPC
		for i, x := range append([]variable{{name: spare}}, params...) {
			args[i], copies = "("+g.expr(argTypes[i])+" : "+shown[i]+")", copies+" ("+x.name+" : "+shown[i]+")"
		}
		copies += " = " + body + " in "
		first, rest, last := twin(name, copied)+" "+args[0], strings.Join(args[1:], " "), len(args)-1
		switch g.intn(6) {
		case 4:
			return underPC(shownPC, fmt.Sprintf("let %s = %s in %[1]s %[3]s", g.fresh(), first, rest))
		case 5:
			return underPC(shownPC, fmt.Sprintf("%s |> %s %s", args[last], first, strings.Join(args[1:last], " ")))
		}
		return underPC(shownPC, first+" "+rest)
	}
	if g.chance(25) { // nothing is written, so there is no copy to compare it with
		call := name + " " + g.expr(g.typ(0))
		for _, p := range params {
			call += " " + g.exactly(p.typ)
		}
		return fmt.Sprintf("(let %s = %s in %s)", head, body, call)
	}
	uses := use()
	if g.chance(60) {
		l := pc & g.above(label.Low)
		if g.chance(60) {
			l = pc
		}
		uses = fmt.Sprintf("let %s = %s in (if %s then (let _ = %s in ())); %[1]s", g.fresh(), uses, g.expr(base(types.Bool, l)), g.branch(l, use))
	}
	return "(" + twin("let "+head+" = "+body+" in ", copies) + uses + ")"
}

// genericCallback passes a function without types to another, or to the library.
func (g *generator) genericCallback(want types.Type) string {
	name, x := g.fresh(), variable{g.fresh(), g.typ(1)}
	shown, pc := g.show(x.typ), g.showPC(g.pc)
	result := want
	if want.Kind() == types.List {
		result = want.Elem()
	}
	body, arg := g.with(x, func() string { return g.effectful(result) }), "("+g.expr(x.typ)+" : "+shown+")"
	definition := fmt.Sprintf("let %s%s = %s in ", name, twin(" "+x.name, fmt.Sprintf("%s (%s : %s)", pc, x.name, shown)), body)
	if want.Kind() == types.List {
		return "(" + definition + underPC(pc, fmt.Sprintf("List.map %s [%s]", name, arg)) + ")"
	}
	if g.chance(30) { // it is what another returns
		maker := fmt.Sprintf("let %s z = let _ = z in fun %s -> %s in ", name, x.name, body)
		return "(" + twin(maker, definition) + underPC(pc, name+twin(" 0 ", " ")+arg) + ")"
	}
	apply := g.fresh()
	callback := pick(g, name, fmt.Sprintf("(fun y -> %s y)", name))
	if g.chance(30) { // It is piped into the other.
		return "(" + twin("let "+apply+" x f = f x in ", "") + definition + underPC(pc, twin(callback+" |> "+apply, name)+" "+arg) + ")"
	}
	return "(" + twin("let "+apply+" f x = f x in ", "") + definition + underPC(pc, twin(apply+" "+callback, name)+" "+arg) + ")"
}

// genericResult names a function without types that another returns. The effects of the other happen once, and
// before those of the argument.
func (g *generator) genericResult(want types.Type) string {
	name, maker, made, x := g.fresh(), g.fresh(), g.fresh(), variable{g.fresh(), g.typ(1)}
	shown, pc := g.show(x.typ), g.showPC(g.pc)
	body, effect := g.with(x, func() string { return g.effectful(want) }), g.action(label.High)
	written := fmt.Sprintf("let %s _ %s = %s in let %s z = (%s; %[1]s z) in let %[6]s = %[4]s 0 in ", name, x.name, body, maker, effect, made)
	encoded := fmt.Sprintf("let %s%s (%s : %s) = %s in let _ = (%s) in ", made, pc, x.name, shown, body, effect)
	return underPC(pc, twin(written, encoded)+made+" ("+g.expr(x.typ)+" : "+shown+")")
}

// genericChoice calls one of two functions without types, which a condition chooses.
func (g *generator) genericChoice(want types.Type) string {
	l, x := g.below(own(want)), variable{g.fresh(), g.typ(1)}
	chooser, chosen, c := g.fresh(), g.fresh(), g.fresh()
	shown, pc := g.show(x.typ), g.showPC(g.pc)
	cond, arg := g.ascribed(g.expr(base(types.Bool, l)), base(types.Bool, l)), "("+g.expr(x.typ)+" : "+shown+")"
	body := func() string {
		return g.with(x, func() string { return g.branch(l, func() string { return g.effectful(want) }) })
	}
	yes, no := body(), body()
	choice := fmt.Sprintf("if %s then (fun %s -> %s) else (fun %[2]s -> %[4]s)", c, x.name, yes, no)
	definition := fmt.Sprintf("let %s %s = %s in ", chooser, c, choice)
	if g.chance(50) {
		cond = "(" + g.action(label.High) + "; " + cond + ")"
	}
	written := pick(g,
		fmt.Sprintf("let %s = if %s then (fun %s -> %s) else (fun %[3]s -> %[5]s) in %[1]s %[6]s", chosen, cond, x.name, yes, no, arg),
		fmt.Sprintf("%s%s %s %s", definition, chooser, cond, arg),
		fmt.Sprintf("%slet %s = %s %s in %[2]s %[5]s", definition, chosen, chooser, cond, arg),
		fmt.Sprintf("let %s = %s in (%s) %s", c, cond, choice, arg))
	return underPC(pc, twin(written, fmt.Sprintf("let %s = %s in let %s = %s in if %[1]s then (%[5]s) else (%[6]s)", c, cond, x.name, arg, yes, no)))
}

// declaredFold starts a fold with a function that has no type but that of the accumulator.
func (g *generator) declaredFold(want types.Type) string {
	acc, x := g.fresh(), variable{g.fresh(), g.typ(1)}
	shown := g.show(fun(x.typ, g.pc, want, label.Low))
	first := fmt.Sprintf("(fun %s -> %s)", x.name, g.with(x, func() string { return g.effectful(want) }))
	return fmt.Sprintf("(List.fold (fun (%s : %s) _ -> %[1]s) %[3]s [0] %[4]s)", acc, shown, twin(first, "("+first+" : "+shown+")"), g.exactly(x.typ))
}

// genericRecursion is recursion with no types, so that every label is ⋆.
func (g *generator) genericRecursion(want types.Type) string {
	if g.stars == 0 {
		return ""
	}
	shape := want.Uniform(label.Star).Format(g.set.Tags)
	return g.countdown(want, func(n, acc variable, _ label.Label) string {
		return twin(" "+n.name+" "+acc.name, fmt.Sprintf("[*] (%s : Int@*) (%s : %s) : %[3]s", n.name, acc.name, shape))
	}, func(t types.Type) string {
		if t = g.subtype(t); g.chance(70) { // so that later accumulators are more secret than the first
			t = t.At(low)
		}
		return g.ascribed(g.expr(t), t)
	})
}
