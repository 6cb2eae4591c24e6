package surface

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// This file finds the type that Json.to or Json.decode is to give. Such a call starts with the
// type of none. Whatever uses its value then decides, before anything else has seen that type.

var jsonGet = lib.Lookup("Json.get")

// decoding notes a call of such a function, of which the context expects a hint.
func (c *checker) decoding(call *typed.Prim, hint types.Type) {
	c.meter.Take(nameSize)
	if !c.guessing {
		c.decodings = append(c.decodings, call)
	}
	if !hint.Has(types.Never) {
		c.decide(call, hint)
	}
}

// decide gives term the shape of an option, if it is such a call, and reports whether it is. Any
// part of the shape that [] or none left open is a Json.
func (c *checker) decide(term typed.Term, option types.Type) bool {
	if term.Type().Kind() != types.Option || option.Kind() != types.Option || option.Elem().Kind() == types.Never {
		return false
	}
	switch t := term.(type) {
	case *typed.Block:
		if c.decide(t.Body, option) {
			t.T = t.Body.Type()
			return true
		}
	case *typed.Var:
		if t.Name == typed.Piped && c.decide(t.Bound, option) {
			t.T = t.Bound.Type()
			return true
		}
	case *typed.Prim:
		if f := t.Call.Func; f.Decodes && f.Where.Allows(option) {
			c.build(2*option.Size(), c.meter.At)
			t.Call = t.Call.Decoding(withJSON(option.Elem()))
			t.T = t.Call.Result
			c.expose(t.T)
			return true
		}
	default:
	}
	return false
}

// decideOpen is decide for a term whose type is still that of none.
func (c *checker) decideOpen(term typed.Term, option types.Type) {
	if t := term.Type(); t.Kind() == types.Option && t.Elem().Kind() == types.Never {
		c.decide(term, option)
	}
}

// withJSON returns t with Json for each Never.
func withJSON(t types.Type) types.Type {
	switch k := t.Kind(); {
	case k == types.Never:
		return types.NewBase(types.Json, low)
	case !t.Has(types.Never):
		return t
	case k == types.Variant:
		return t.MapPayloads(func(c types.Case) types.Type { return withJSON(c.Payload) })
	case k != types.Record:
		return types.NewContainer(k, withJSON(t.Elem()), low)
	}
	var fields []types.Field
	for _, f := range t.Fields() {
		fields = append(fields, types.Field{Name: f.Name, Type: withJSON(f.Type)})
	}
	return types.NewRecord(fields, low)
}

// failsForNone reports whether e has the form x ?? fail "…". If x is a call of Json.to, that default gives it no type.
func failsForNone(e Expr) bool {
	chain, ok := e.(*Chain)
	if !ok || chain.Rest[0].Op != "??" {
		return false
	}
	last, ok := chain.Rest[len(chain.Rest)-1].Operand.(*Prefix)
	return ok && last.Op == "fail"
}

// loopedOver returns the hint for the list of a loop. Only Json.to j ?? fail "…" needs one.
func loopedOver(list Expr) types.Type {
	if failsForNone(list) {
		return types.NewContainer(types.List, never, low)
	}
	return never
}

// pipedInto returns the hint for the start of a pipeline, which likewise comes from the function of the first stage.
func (c *checker) pipedInto(first, stage Expr) types.Type {
	if !failsForNone(first) {
		return never
	}
	if t := c.nextParameter(stage); !t.IsZero() {
		return t
	}
	head, args := c.gather(stage, nil)
	if g, ok := c.generic(head); ok && g.library != nil && len(g.given)+len(args) < len(g.library.Params) {
		return g.library.Params[len(g.given)+len(args)].Shape
	}
	return never
}

// refuseUndecided reports each call that nothing gave a type.
func (c *checker) refuseUndecided() {
	for _, call := range c.decodings {
		if call.Call.Var.Kind() == types.Never {
			c.attempt(func() { c.undecided(call) })
		}
	}
}

// refuseLastUndecided refuses the latest call if that is why the type of a term is open.
func (c *checker) refuseLastUndecided(term Span) {
	if n := len(c.decodings); n > 0 && c.decodings[n-1].Call.Var.Kind() == types.Never {
		if term.Holds(c.program.Sites.Of(c.decodings[n-1].Site).Span) {
			c.undecided(c.decodings[n-1])
		}
	}
}

func (c *checker) undecided(call *typed.Prim) {
	f := call.Call.Func
	c.refuse(c.program.Sites.Of(call.Site).Span,
		"give it a default, as in `"+f.Usage()+" ?? 0`, or a type, as in `("+f.Usage()+" ?? fail \"…\" : List Int)`; it gives "+f.Where.Says,
		"nothing here says what type %s is to give", quote(f.Name))
}

var jsonOf = lib.Lookup("Json.of")

// comparesWithJSON reports whether a Json can be compared with values of kind k as they are.
func comparesWithJSON(k types.Kind) bool {
	return k == types.String || k == types.Int || k == types.Float || k == types.Decimal || k == types.Bool
}

// likeJSON makes a Json of a string, a number or a Bool that is to be compared with one.
func (c *checker) likeJSON(term typed.Term, other types.Type, span Span, x setting) typed.Term {
	if other.Kind() == types.Json && comparesWithJSON(term.Type().Kind()) {
		return c.builtin(jsonOf, span, x, term)
	}
	return term
}

// equality types == and !=.
func (c *checker) equality(left argument, link Link, x setting) typed.Term {
	right := c.argument(link.Operand, x, never)
	left.term, right.term = c.likeJSON(left.term, right.term.Type(), left.span, x), c.likeJSON(right.term, left.term.Type(), right.span, x)
	c.warnOfCompared(left, right)
	return c.prim(lib.Operator(link.Op), []argument{left, right}, link.Span, x)
}
