package surface

import (
	"strings"

	"github.com/grail-lang/grail/internal/syntax"
)

// A closure is what the names in a generic function meant where it was written.
type closure struct {
	vars    map[string]meaning
	aliases map[string]alias
	size    int  // the number of terms in the function
	lenient bool // whether the names may have types that are still open
}

// A resolver walks a generic function once, to check its names and find its closure. So a
// misspelling is an error even in a function that is never used.
type resolver struct {
	*checker
	closure
	bound        scope[*module] // nil for a name that is no module's
	boundAliases scope[struct{}]
	failed       bool
}

// closure resolves the names in some functions, which see each other if they are recursive.
func (c *checker) closure(functions []function, rec bool) closure {
	r := &resolver{checker: c, closure: closure{map[string]meaning{}, map[string]alias{}, 0, c.lenient}}
	for i := 0; rec && i < len(functions); i++ {
		r.bind(functions[i].name)
	}
	for _, f := range functions {
		r.function(f.pc, f.params, f.result, f.body)
	}
	if r.failed {
		panic(reported)
	}
	return r.closure
}

// resolveArm checks the names in an arm of a match, and nothing else.
func (c *checker) resolveArm(arm Case) {
	r := &resolver{checker: c, closure: closure{vars: map[string]meaning{}, aliases: map[string]alias{}}}
	c.meter.Take(templateSize)
	r.bindPattern(arm.Pattern)
	r.exprs(arm.Guard, arm.Body)
	c.visit(r.size, arm.Pattern.Pos())
	if r.failed {
		panic(reported)
	}
}

func (r *resolver) try(check func()) { r.failed = !r.attempt(check) || r.failed }

func (r *resolver) bind(name string) { r.bound.define(r.meter, name, nil) }

func (r *resolver) bindPattern(p Pattern) {
	eachName(p, func(n *NamePattern) { r.bind(n.Name) })
	r.size += p.Pos().End - p.Pos().Start
}

// free reports whether the function does not bind a name itself. If something outside it
// does, that goes in the closure.
func (r *resolver) free(name string) bool {
	if _, bound := r.bound.lookup(name); bound {
		return false
	}
	if _, known := r.closure.vars[name]; !known {
		if m, ok := r.checker.vars.lookup(name); ok {
			r.meter.Take(nameSize)
			r.closure.vars[name] = m
		}
	}
	return true
}

func (r *resolver) name(e *Var) {
	if r.free(e.Name) && !r.defines(e.Name) {
		r.try(func() { r.undefined(e) })
	}
}

func (r *resolver) label(l *Label) {
	if l != nil {
		r.size += len(l.Tags)
		r.try(func() { r.checker.label(l) })
	}
}

func (r *resolver) typ(t *Type) {
	if t == nil {
		return
	}
	r.size++
	if module, _, qualified := strings.Cut(t.Alias, "."); qualified {
		if r.free(module) {
			r.try(func() { r.alias(t) })
		}
	} else if _, bound := r.boundAliases.lookup(t.Alias); t.Alias != "" && !bound {
		r.meter.Take(nameSize)
		r.try(func() { r.closure.aliases[t.Alias] = r.alias(t) })
	}
	for _, f := range t.Fields {
		r.size += len(f.Name) / 64
	}
	for _, c := range t.Cases {
		r.size += 1 + len(c.Name)/64
	}
	r.children(t)
}

func (r *resolver) function(pc *Label, params []Param, result *Type, body Expr) {
	defer r.bound.leave(r.bound.mark())
	r.label(pc)
	for _, p := range params {
		r.size++
		r.typ(p.Type)
		r.bind(p.Name)
	}
	r.typ(result)
	r.exprs(body)
}

// children resolves those of a node that binds no names.
func (r *resolver) children(n syntax.Node) {
	eachChild(n, func(child syntax.Node) {
		switch child := child.(type) {
		case *Label:
			r.label(child)
		case *Type:
			r.typ(child)
		default:
			r.exprs(child.(Expr))
		}
	})
}

func (r *resolver) exprs(all ...Expr) {
	for _, e := range all {
		if e != nil {
			r.size++
			r.meter.At = e.Pos()
			r.meter.Work(4)
			mark := r.bound.mark()
			r.expr(e)
			r.bound.leave(mark)
		}
	}
}

func (r *resolver) expr(e Expr) {
	switch e := e.(type) {
	case *Var:
		r.size += len(e.Name) / 64
		r.name(e)
	case *Literal, *None, *App, *Chain, *Prefix, *Assign, *If, *Ann, *List, *Map, *Interpolation:
		r.children(e)
	case *Record:
		for _, f := range e.Fields {
			r.size += len(f.Name) / 64
		}
		r.children(e)
	case *Variant:
		r.size += len(e.Name) / 64
		r.children(e)
	case *Without:
		for _, f := range e.Fields {
			r.size += 1 + len(f.Name)/64
		}
		r.children(e)
	case *OptionalField:
		r.size += len(e.Name) / 64
		r.children(e)
	case *Field:
		r.field(e)
	case *Fun:
		r.label(e.Label)
		r.function(e.PC, e.Params, nil, e.Body)
	case *Block:
		r.block(e)
	case *Match:
		r.exprs(e.Option, e.None)
		r.bind(e.Name)
		r.exprs(e.Some)
	case *Cases:
		r.exprs(e.Value)
		for _, arm := range e.Arms {
			mark := r.bound.mark()
			r.bindPattern(arm.Pattern)
			r.exprs(arm.Guard, arm.Body)
			r.bound.leave(mark)
		}
	case *For:
		r.exprs(e.List)
		r.bind(e.Name)
		r.exprs(e.Body)
	}
}

// field resolves r.a, which may also be a function of the library or a member of a module.
func (r *resolver) field(e *Field) {
	r.size += len(e.Name) / 64
	if m := r.moduleOf(e.Record, mostParts, r.moduleNamed); m != nil {
		r.try(func() { r.memberOf(m, e) })
		return
	}
	owner, named := e.Record.(*Var)
	if !named || !r.free(owner.Name) {
		r.exprs(e.Record)
		return
	}
	if _, external := r.hostNamed(e); external {
		return
	}
	r.try(func() {
		if r.libraryFunction(e) == nil {
			r.name(owner)
		}
	})
}

// moduleNamed returns the module that a name stands for, if any.
func (r *resolver) moduleNamed(name string) *module {
	if r.free(name) {
		return r.closure.vars[name].module
	}
	m, _ := r.bound.lookup(name)
	return m
}

func (r *resolver) block(e *Block) {
	defer r.boundAliases.leave(r.boundAliases.mark())
	r.warnOfLayout(e) // a function that swallows its own uses is never copied
	for _, item := range e.Items {
		switch item := item.(type) {
		case *Do:
			r.exprs(item.Expr)
		case *Alias:
			r.typ(item.Type)
			r.boundAliases.define(r.meter, item.Name, struct{}{})
		case *Let:
			r.let(item)
		}
	}
	r.exprs(e.Body)
}

func (r *resolver) let(let *Let) {
	for i := 0; let.Rec && i < len(let.Bindings); i++ {
		r.bind(let.Bindings[i].Name)
	}
	for _, b := range let.Bindings {
		var imported *module
		if path := importedBy(b); path != nil && r.free(importName) && !r.defines(importName) {
			r.try(func() { imported = r.load(path) })
		} else {
			r.function(b.PC, b.Params, b.Type, b.Value)
		}
		r.bound.define(r.meter, b.Name, imported)
		if b.Pattern != nil {
			r.bindPattern(b.Pattern)
		}
	}
}
