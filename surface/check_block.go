package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// block is ⊢let, for each item. An error in one item does not stop the others
// from being checked.
func (c *checker) block(e *Block, x setting, hint types.Type) typed.Term {
	defer c.vars.leave(c.vars.mark())
	defer c.aliases.leave(c.aliases.mark())
	binds := source.Make[typed.Bind](c.meter, len(e.Items))[:0]
	for _, item := range e.Items {
		c.meter.Take(termSize / 2)
		switch item := item.(type) {
		case *Do:
			c.attempt(func() {
				term := c.expr(item.Expr, x, never)
				if t := term.Type(); t.Kind() == types.Fun {
					c.refuse(item.Expr.Pos(), "an argument may be missing; to drop a function on purpose, write `let _ = … in`",
						"this step is a function of type %s, which is never called", c.show(t))
				}
				binds = append(binds, typed.Bind{Var: &typed.Var{Of: of(term.Type()), Name: "_"}, Value: term})
			})
		case *Alias:
			var a alias
			c.attempt(func() {
				named, _ := c.aliases.lookup(item.Type.Alias)
				a = alias{c.typ(item.Type), item.Type.Label != nil || named.labelled}
			})
			c.aliases.define(c.meter, item.Name, a)
		case *Let:
			if item.Rec {
				binds = append(binds, c.letRec(item, x))
			} else {
				binds = append(binds, c.let(item.Bindings[0], x))
			}
		}
	}
	return block(binds, c.expr(e.Body, x, hint))
}

func (c *checker) let(b Binding, x setting) (bind typed.Bind) {
	c.attempt(func() {
		c.defining = append(c.defining, b.Name)
		term := c.definition(b, x)
		c.defining = c.defining[:len(c.defining)-1]
		if b.Name != "_" {
			c.determined(term.Type(), b.Value.Pos())
		}
		bind = typed.Bind{Var: &typed.Var{Of: of(term.Type()), Name: b.Name, Bound: term}, Value: term}
	})
	c.define(b.Name, bind.Var)
	return bind
}

// definition types what a let binds.
func (c *checker) definition(b Binding, x setting) typed.Term {
	var term typed.Term
	switch {
	case b.Params != nil:
		term = c.fun(function{name: b.Name, label: low, pc: b.PC, params: b.Params, result: b.Type, body: b.Value, span: b.Span}, never)
		c.bounded(term.Type(), b.Span)
		return term
	case b.Type != nil:
		term = c.annotated(b.Value, b.Type, typed.Site{Construct: typed.Ascription, Name: b.Name}, x)
		nameAfter(term.(*typed.Ann).Term, b.Name)
	default:
		term = c.expr(b.Value, x, never)
		nameAfter(term, b.Name)
	}
	return term
}

// nameAfter names a function after its variable, for backtraces.
func nameAfter(term typed.Term, name string) {
	for l, ok := term.(*typed.Lam); ok; l, ok = l.Body.(*typed.Lam) {
		l.Name = name
	}
}

func (c *checker) letRec(let *Let, x setting) typed.Bind {
	c.meter.Take(nameSize * len(let.Bindings))
	group := make([]typed.Bind, len(let.Bindings))
	seen := map[string]bool{}
	for i, b := range let.Bindings {
		c.attempt(func() {
			if seen[b.Name] {
				c.refuse(b.Span, "", "%s is defined twice in one `let rec`", quote(b.Name))
			}
			seen[b.Name] = true
			group[i].Var = &typed.Var{Of: of(c.declared(b)), Name: b.Name}
		})
	}
	for i, b := range let.Bindings {
		c.define(b.Name, group[i].Var)
	}
	for i, b := range let.Bindings {
		if v := group[i].Var; v != nil {
			c.attempt(func() {
				group[i].Value = c.definition(b, x)
				v.Bound = group[i].Value
			})
		}
	}
	return typed.Bind{Rec: group}
}

// declared returns the type of a recursive function, from its annotations.
func (c *checker) declared(b Binding) types.Type {
	const example = "write it as `let rec f (n : Int) : Int = …`"
	if _, isFun := b.Value.(*Fun); b.Params == nil && !isFun {
		c.refuse(b.Span, example, "`let rec` defines only functions, and %s is not written as one", quote(b.Name))
	}
	if b.Type == nil {
		c.refuse(b.Span, example, "the recursive function %s needs the type of its result", quote(b.Name))
	}
	t := c.typ(b.Type)
	for _, p := range slices.Backward(b.Params) {
		if p.Type == nil {
			c.refuse(p.Span, example, "the parameter %s of a recursive function needs a type", quote(p.Name))
		}
		c.meter.Take(nodeSize)
		t = types.NewFun(c.typ(p.Type), c.label(b.PC), t, low)
	}
	return c.bounded(t, b.Span)
}
