package surface

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file encodes away the functions of the library that are written in Grail. A call is
// replaced by the function's body, with its parameters bound to the arguments. All of that
// copy has the span of the call, so whatever goes wrong inside it is reported there.

// bodies has the body of each function by its name. They are parsed when one is first used.
var bodies = sync.OnceValue(func() map[string]Expr {
	file, err := parse(Config{}, lib.Source, 0, (*parser).file)
	if err != nil {
		panic("surface: the library does not parse: " + err.Error())
	}
	all := map[string]Expr{}
	for _, item := range file.(*Block).Items {
		b := item.(*Let).Bindings[0]
		all[strings.Replace(b.Name, "_", ".", 1)] = b.Value
	}
	return all
})

// An expansion is a call that a script makes of such a function.
type expansion struct {
	f      *lib.Func
	args   []argument
	answer types.Type // what its callback returned, if it was called
}

// noteUse notes the answer if g is the script's callback. The use has type t, and lacks so many arguments.
func (e *expansion) noteUse(g *generic, lacks int, t types.Type) {
	if slices.ContainsFunc(e.args, func(a argument) bool { return a.generic != nil && sameGeneric(a.generic, g) }) {
		for range lacks {
			t = inside(t, types.Fun)
		}
		e.answer = t
	}
}

// writtenArguments evaluates those of f into binds. A function whose type is not settled yet
// is left to be typed where the body calls it.
func (c *checker) writtenArguments(f *lib.Func, args []argument, binds *held, x setting) {
	for i := range args {
		a, p := &args[i], f.Params[i]
		_, isFun := a.expr.(*Fun)
		switch open := a.term == nil && (isFun || a.generic != nil || c.staysGeneric(a.expr)); {
		case open && p.Use != lib.Carried:
			c.refuse(a.span, "call it as `"+f.Usage()+"`", "%s expects `%s` here, but this is a function", quote(f.Name), p.Shape.Shape("_"))
		case !open:
			a.term = c.hold(binds, c.checked(a, x, p.Shape))
		case a.generic == nil:
			a.generic, a.expr = c.suspend(a.expr, binds, x), nil
		}
	}
}

// expand types a call of f, whose arguments are variables or generics.
func (c *checker) expand(f *lib.Func, args []argument, span Span, x setting, hint types.Type) typed.Term {
	params := make(map[string]meaning, len(args))
	c.meter.Take(templateSize + nameSize*len(args))
	for i, a := range args {
		p := f.Params[i]
		if params[p.Name] = (meaning{generic: a.generic}); a.generic != nil {
			continue
		}
		switch t := a.term.Type(); {
		case p.Use == lib.Carried && t.Kind() != types.Fun:
			c.refuse(a.span, "its type is "+f.Signature(), "%s expects a function here, but this has type %s", quote(f.Name), c.show(t))
		case !f.Fits(i, t):
			c.misfit(f, args, &lib.Misfit{Why: lib.WrongShape, Arg: i}, span)
		}
		params[p.Name] = meaning{variable: a.term.(*typed.Var)}
	}
	outer := c.surroundings
	defer func() { c.surroundings = outer }()
	c.vars, c.lenient = scope[meaning]{outer: params}, true
	if c.expanding == nil {
		c.expanding = &expansion{f: f, args: args}
	}
	return c.expr(mover{c.meter, span}.expr(bodies()[f.Name]), x, hint)
}

// leastAccumulator returns the least type, above that of its first value, that the callback of
// a fold gives back. Each try raises a label or settles a type, so few are needed.
func (c *checker) leastAccumulator(callback Expr, acc, item types.Type, pc label.Gradual, x setting) types.Type {
	for {
		t := c.expr(callback, x, types.NewFun(acc, pc, types.NewFun(item, pc, never, low), low)).Type()
		next := c.join(acc, t.Result().Result(), callback.Pos(), "its values", "")
		if types.Equal(next, acc) {
			return acc
		}
		acc = next
	}
}

// reword makes an error inside a function of the library speak of the script's call.
func (c *checker) reword(p *source.Problem) {
	e := c.expanding
	if e == nil || p.Flow != nil {
		return
	}
	var given []string
	for _, a := range e.args {
		switch {
		case a.term != nil:
			given = append(given, c.show(a.term.Type()).text)
		case e.answer.IsZero():
			given = append(given, "a function")
		default:
			given = append(given, "a function that returns "+c.show(e.answer).text)
		}
	}
	p.Message, p.Hint = fmt.Sprintf("%s cannot take %s", quote(e.f.Name), strings.Join(given, " and ")), "its type is "+e.f.Signature()
	p.Code = source.NoCode // the types that the old message showed are gone
	if slices.ContainsFunc(e.args, func(a argument) bool { return a.term != nil && a.term.Type().Has(types.Never) }) {
		p.Code = source.OpenType
		p.Hint += "; say what `[]` or `none` holds, as in `([] : List Int)`"
	}
}

// A mover copies the syntax that the library is written in to another place.
type mover struct {
	meter *source.Meter
	to    Span
}

func (m mover) links(links []Link) []Link {
	moved := source.Make[Link](m.meter, len(links))
	for i, l := range links {
		moved[i] = Link{m.to, l.Op, m.expr(l.Operand)}
	}
	return moved
}

func (m mover) expr(e Expr) Expr {
	m.meter.Take(2 * tokenSize)
	at := node{m.to}
	switch e := e.(type) {
	case *Var:
		return &Var{at, e.Name}
	case *Literal:
		return &Literal{node: at, Value: e.Value}
	case *None:
		return &None{node: at}
	case *List:
		if e.Items == nil {
			return &List{node: at}
		}
	case *Field:
		return &Field{at, m.expr(e.Record), e.Name}
	case *Prefix:
		return &Prefix{node: at, Op: e.Op, Operand: m.expr(e.Operand)}
	case *App:
		return &App{at, m.expr(e.Fun), m.links(e.Args)}
	case *Chain:
		return &Chain{at, m.expr(e.First), m.links(e.Rest)}
	case *If:
		if len(e.Arms) == 1 {
			return &If{at, []Arm{{m.to, m.expr(e.Arms[0].Cond), m.expr(e.Arms[0].Then)}}, m.expr(e.Else)}
		}
	case *Match:
		return &Match{at, m.expr(e.Option), e.Name, m.expr(e.Some), m.expr(e.None)}
	case *Fun:
		f := &Fun{node: at, Body: m.expr(e.Body)}
		for _, p := range e.Params {
			f.Params = source.Append(m.meter, f.Params, Param{Span: m.to, Name: p.Name})
		}
		return f
	case *Record:
		r := &Record{node: at}
		for _, f := range e.Fields {
			r.Fields = source.Append(m.meter, r.Fields, FieldValue{m.to, f.Name, m.expr(f.Value)})
		}
		return r
	case *Block:
		b := &Block{node: at, Body: m.expr(e.Body)}
		for _, item := range e.Items {
			let := item.(*Let).Bindings[0]
			m.meter.Take(4 * tokenSize)
			b.Items = append(b.Items, &Let{Bindings: []Binding{{Span: m.to, Name: let.Name, Value: m.expr(let.Value)}}})
		}
		return b
	default:
	}
	panic(fmt.Sprintf("surface: the library is written with %T, which cannot be moved", e))
}

// isPlain reports whether g is a fun with no annotation at all, and no arguments yet.
func (g *generic) isPlain() bool {
	return g.name == "" && g.given == nil && g.pc == nil && g.label == low && !slices.ContainsFunc(g.params, func(p Param) bool { return !untyped(p) })
}

// inPlace types a call of such a callback as its body. A function of the library has just one
// call of its callback, so nothing is copied twice.
func (c *checker) inPlace(g *generic, in instance, args []argument, binds *held, span Span, x setting) (body typed.Term) {
	if !c.inCopy(g.definition, in, span, x.pc, func() {
		c.copying(g.template.size)
		for i, p := range g.params {
			c.bind(p.Name, c.hold(binds, args[i].term).(*typed.Var))
		}
		body = c.expr(g.body, x, never)
	}) {
		panic(reported)
	}
	return body
}
