package surface

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// This file encodes modules away. A module's definitions become lets around the script,
// after those of the host, and its name stands for a scope.

// importName is no keyword, so a script's or a host's own import hides it.
const importName = "import"

// A module is the outermost definitions of a file.
type module struct {
	path    string
	vars    map[string]meaning // nil until it has been checked, or if it had an error
	aliases map[string]alias
}

// importedBy returns the path in let M = import "path", or nil if b has another form.
func importedBy(b Binding) *Literal {
	app, ok := b.Value.(*App)
	if !ok || len(app.Args) != 1 || b.Params != nil || b.Type != nil || b.Pattern != nil {
		return nil
	}
	name, _ := app.Fun.(*Var)
	path, _ := app.Args[0].Operand.(*Literal)
	if name == nil || name.Name != importName || path == nil || path.Value.Kind != types.String || path.Label != nil {
		return nil
	}
	return path
}

// load returns the module at a path, which is checked the first time that it is imported.
func (c *checker) load(at *Literal) *module {
	path := at.Value.Text
	if i := slices.Index(c.importing, path); i >= 0 {
		c.refuse(at.Pos(), "move what they share to a module of its own", "the imports form a cycle: %s",
			source.Shorten(strings.Join(append(slices.Clip(c.importing[i:]), path), " imports "), 400))
	}
	m := c.modules[path]
	if m == nil {
		c.meter.Take(templateSize + 2*len(path))
		m = &module{path: path}
		source.Put(&c.modules, path, m)
		c.define(m, c.read(at))
	}
	if m.vars == nil {
		panic(reported)
	}
	return m
}

// read parses the module at a path.
func (c *checker) read(at *Literal) *Block {
	if c.config.Import == nil {
		c.refuse(at.Pos(), "a host offers them with grail.WithModules", "there are no modules to import here")
	}
	if len(c.importing) >= c.config.nesting() || c.depth > 8*c.config.nesting() {
		panic(&source.Problem{Kind: source.NestingLimit, Span: at.Pos(),
			Message: fmt.Sprintf("these imports are past the nesting limit of %d levels", c.config.nesting())})
	}
	text, offset, err := c.config.Import(at.Value.Text)
	var tree Expr
	if err == nil {
		c.budget += 8 * int64(len(text))
		c.effort.left += effortPerByte * int64(len(text))
		tree, err = parse(c.config, text, offset, (*parser).file)
	}
	var problem *source.Problem
	switch {
	case err == nil:
	case !errors.As(err, &problem):
		c.refuse(at.Pos(), "", "%v", err)
	case problem.Span.IsZero() && problem.Kind == source.Type:
		c.refuse(at.Pos(), problem.Hint, "%s", problem.Message)
	case problem.Span.IsZero():
		problem.Span = at.Pos()
		panic(problem)
	default:
		problem.Notes = append(problem.Notes, source.Note{Span: at.Pos(), Message: "the module is imported here"})
		panic(problem)
	}
	b, ok := tree.(*Block)
	if !ok {
		b = &Block{Body: tree}
	}
	stray := b.Body
	if i := slices.IndexFunc(b.Items, func(item Item) bool { _, isStep := item.(*Do); return isStep }); i >= 0 {
		stray = b.Items[i].(*Do).Expr
	} else if l, ok := stray.(*Literal); ok && l.Value.Kind == types.Unit {
		return b
	}
	c.refuse(stray.Pos(), "name it with `let`, or write `let _ = …` to run it once", "a module has only definitions, and this is not one")
	return nil
}

// define checks the definitions of a module, which see nothing of the script that imports it.
func (c *checker) define(m *module, b *Block) {
	outer := c.surroundings
	defer func() { c.surroundings, c.importing = outer, c.importing[:len(c.importing)-1] }()
	c.surroundings, c.importing = surroundings{}, append(c.importing, m.path)
	binds := c.items(b, setting{pc: low})
	for _, bind := range binds.All() {
		c.imported.Add(c.meter, *bind)
	}
	m.vars, m.aliases = c.vars.all(c.meter), c.aliases.all(c.meter)
}

// member returns what e means if it names a member of a module.
func (c *checker) member(e *Field) (meaning, bool) {
	owner := c.moduleOf(e.Record, mostParts, func(name string) *module {
		m, _ := c.vars.lookup(name)
		return m.module
	})
	if owner == nil {
		return meaning{}, false
	}
	return c.memberOf(owner, e), true
}

// mostParts bounds those of a module's name, which is looked for at every field of a.b.c.
const mostParts = 8

// moduleOf returns the module that e names, if any. A module may pass on another, as in A.B.
func (c *checker) moduleOf(e Expr, parts int, lookup func(name string) *module) *module {
	if parts == 0 {
		return nil
	}
	switch e := e.(type) {
	case *Var:
		return lookup(e.Name)
	case *Field:
		if owner := c.moduleOf(e.Record, parts-1, lookup); owner != nil {
			return owner.vars[e.Name].module
		}
	default:
	}
	return nil
}

// memberOf returns the member of a module that e selects.
func (c *checker) memberOf(owner *module, e *Field) meaning {
	m, ok := owner.vars[e.Name]
	if !ok {
		s := suggestion{hint: "it has a type of that name, which goes in an annotation"}
		if _, isType := owner.aliases[e.Name]; !isType {
			s = suggestNearest(e.Name, maps.Keys(owner.vars))
		}
		c.refuseName(e.Pos(), e.Name, s, "the module %s has no member %s", quote(owner.path), quote(e.Name))
	}
	return m
}

// moduleAlias returns the type that is written as a module's name, a dot and its own.
func (c *checker) moduleAlias(owner, name string, span Span) alias {
	m, ok := c.vars.lookup(owner)
	switch {
	case ok && m == meaning{}:
		panic(reported)
	case m.module == nil:
		c.refuse(span, "", "%s is not a module", quote(owner))
	}
	a, ok := m.module.aliases[name]
	if !ok {
		c.refuse(span, source.Suggest(name, maps.Keys(m.module.aliases)), "the module %s has no type %s", quote(m.module.path), quote(name))
	}
	return a
}
