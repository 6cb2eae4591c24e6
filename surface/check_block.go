package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// block is ⊢let, for each item.
func (c *checker) block(e *Block, x setting, hint types.Type) typed.Term {
	defer c.vars.leave(c.vars.mark())
	defer c.aliases.leave(c.aliases.mark())
	return c.around(c.items(e, x), c.expr(e.Body, x, hint))
}

// items checks those of a block, and leaves their names in scope. An error in one does not
// stop the others from being checked.
func (c *checker) items(e *Block, x setting) *held {
	c.warnOfLayout(e)
	binds := new(held)
	for _, item := range e.Items {
		c.meter.Take(termSize / 2)
		switch item := item.(type) {
		case *Do:
			c.attempt(func() { binds.Add(c.meter, c.step(item.Expr, x)) })
		case *Alias:
			var a alias
			c.attempt(func() {
				a = alias{c.typ(item.Type), item.Type.Label != nil || item.Type.Alias != "" && c.alias(item.Type).labelled, item.Type}
			})
			c.aliases.define(c.meter, item.Name, a)
		case *Let:
			switch b := item.Bindings[0]; {
			case b.Pattern != nil:
				c.letPattern(b, x, binds)
			case !item.Rec:
				c.let(b, x, binds)
			case !c.genericRec(item, binds):
				binds.Add(c.meter, c.letRec(item, x))
			}
		}
	}
	return binds
}

// step types the M of M; N.
func (c *checker) step(e Expr, x setting) typed.Bind {
	const hint = "an argument may be missing; to drop a function on purpose, write `let _ = … in`"
	if c.isOpenOwn(e) {
		c.refuse(e.Pos(), hint, "this step is a function, which is never called")
	}
	term := c.expr(e, x, never)
	if t := term.Type(); t.Kind() == types.Fun {
		c.refuse(e.Pos(), hint, "this step is a function of type %s, which is never called", c.show(t))
	}
	c.meter.Take(stepSize)
	return typed.Bind{Var: &typed.Var{Of: of(term.Type()), Name: "_"}, Value: term}
}

func (c *checker) let(b Binding, x setting, binds *held) {
	var m meaning
	c.attempt(func() {
		c.defining = append(c.defining, b.Name)
		m = c.meaningOf(b, x, binds)
		c.defining = c.defining[:len(c.defining)-1]
	})
	c.vars.define(c.meter, b.Name, m)
}

// meaningOf returns what a let makes its name stand for.
func (c *checker) meaningOf(b Binding, x setting, binds *held) meaning {
	if path := importedBy(b); path != nil && !c.hides(importName) {
		return meaning{module: c.load(path)}
	}
	if f, ok := c.asFunction(b); ok && slices.ContainsFunc(f.params, untyped) {
		return meaning{generic: &generic{definition: c.newTemplate([]function{f}, false, binds).definitions[0]}}
	}
	if b.Params == nil && b.Type == nil && (c.isOpenOwn(b.Value) || b.Name != "_" && c.outlook(b.Value).suspends()) {
		return meaning{generic: c.suspend(b.Value, binds, x)}
	}
	term := c.definition(b, x)
	if b.Name != "_" {
		c.determined(term.Type(), b.Value.Pos())
	}
	c.noteType(b.Span, term.Type())
	v := &typed.Var{Of: of(term.Type()), Name: b.Name, Bound: term, Span: c.own(b.Span)}
	binds.Add(c.meter, typed.Bind{Var: v, Value: term})
	return meaning{variable: v}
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
			c.recursive(b, seen)
			group[i].Var = &typed.Var{Of: of(c.annotations(b)), Name: b.Name}
		})
	}
	for i, b := range let.Bindings {
		c.bind(b.Name, group[i].Var)
	}
	for i, b := range let.Bindings {
		if v := group[i].Var; v != nil {
			c.attempt(func() {
				group[i].Value = c.definition(b, x)
				v.Bound = group[i].Value
				c.noteType(b.Span, v.T)
			})
		}
	}
	return typed.Bind{Rec: group}
}

// recursive refuses a binding that a let rec cannot have, after those that were seen.
func (c *checker) recursive(b Binding, seen map[string]bool) {
	c.meter.Take(memberSize)
	if seen[b.Name] {
		c.refuse(b.Span, "", "%s is defined twice in one `let rec`", quote(b.Name))
	}
	seen[b.Name] = true
	if _, isFun := b.Value.(*Fun); b.Params == nil && !isFun {
		c.refuse(b.Span, "write it as `let rec f n = …`", "`let rec` defines only functions, and %s is not written as one", quote(b.Name))
	}
}

// annotations returns the type of a recursive function that writes all of it.
func (c *checker) annotations(b Binding) types.Type {
	t := c.typ(b.Type)
	for _, p := range slices.Backward(b.Params) {
		c.meter.Take(nodeSize)
		t = types.NewFun(c.typ(p.Type), c.label(b.PC), t, low)
	}
	return c.bounded(t, b.Span)
}
