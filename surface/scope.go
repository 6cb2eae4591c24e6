package surface

import (
	"iter"
	"maps"
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A scope maps names to their innermost definitions, in constant time.
type scope[T any] struct {
	entries source.List[entry[T]]
	used    int            // how many of the entries are in scope
	index   map[string]int // from 1
}

type entry[T any] struct {
	name    string
	meaning T
	hides   int
}

func (s *scope[T]) define(m *source.Meter, name string, meaning T) {
	if name == "_" {
		return
	}
	if s.index == nil {
		s.index = map[string]int{}
	}
	if m.Take(nameSize); s.used == s.entries.Len() {
		s.entries.Add(m, entry[T]{})
	}
	*s.entries.At(s.used) = entry[T]{name, meaning, s.index[name]}
	s.used++
	s.index[name] = s.used
}

func (s *scope[T]) lookup(name string) (meaning T, ok bool) {
	if i := s.index[name]; i > 0 {
		return s.entries.At(i - 1).meaning, true
	}
	return meaning, false
}

func (s *scope[T]) mark() int { return s.used }

// leave forgets what was defined since mark.
func (s *scope[T]) leave(mark int) {
	for ; s.used > mark; s.used-- {
		e := s.entries.At(s.used - 1)
		s.index[e.name] = e.hides
	}
}

// nearby returns the innermost names, few enough to compare with a misspelling.
func (s *scope[T]) nearby() (names []string) {
	for i := max(0, s.used-2000); i < s.used; i++ {
		names = append(names, s.entries.At(i).name)
	}
	return names
}

func (c *checker) define(name string, v *typed.Var) { c.vars.define(c.meter, name, v) }

// function returns the library function or pure host function that e names, or
// nil. Such a function is generic, and is typed afresh at each use.
func (c *checker) function(e Expr) *lib.Func {
	free := func(name string) bool {
		_, local := c.vars.lookup(name)
		_, external := c.externals[name]
		return !local && !external
	}
	switch e := e.(type) {
	case *Var:
		if free(e.Name) {
			return lib.Lookup(e.Name)
		}
		if _, local := c.vars.lookup(e.Name); !local {
			if i := c.externals[e.Name]; c.config.Externals[i].Pure {
				return c.pure(i)
			}
		}
	case *Field:
		if group, ok := e.Record.(*Var); ok && lib.IsGroup(group.Name) && free(group.Name) {
			name := group.Name + "." + e.Name
			f := lib.Lookup(name)
			if f == nil {
				c.refuse(e.Pos(), suggest(name, libraryNames), "the library has no function %s", quote(name))
			}
			return f
		}
	}
	return nil
}

// pure returns the pure function that the host declares at the given index.
func (c *checker) pure(index int) *lib.Func {
	if c.pures[index] == nil {
		x := &c.config.Externals[index]
		c.meter.Take(nameSize * (1 + len(x.Params)))
		c.use(index, nil)
		c.pures[index] = x.Func(index)
	}
	return c.pures[index]
}

func libraryNames(yield func(string) bool) {
	for f := range lib.All() {
		if !yield(f.Name) {
			return
		}
	}
}

// foreignNames are what other languages call things that Grail has.
var foreignNames = map[string]string{
	"null": "none", "nil": "none", "undefined": "none", "len": "List.length", "or": "||",
	"const": "let x = … in", "var": "let x = ref … in", "func": "fun", "function": "fun",
	"while": "for x in xs do … done", "elif": "else if", "True": "true", "False": "false",
	"None": "none", "Some": "some", "throw": "fail", "panic": "fail", "str": "String.of",
	"List.reduce": "List.fold", "List.fold_left": "List.fold", "List.append": "List.push",
	"List.sort": "List.sort_by", "List.includes": "List.contains", "List.some": "List.any",
	"List.every": "List.all", "List.size": "List.length", "List.len": "List.length",
	"List.iter": "for x in xs do … done", "List.head": "List.get 0", "List.nth": "List.get",
	"String.includes": "String.contains", "String.concat": "+", "Int.to_string": "String.of",
	"Map.put": "Map.set", "Map.add": "Map.set", "Map.delete": "Map.remove", "Map.length": "Map.size",
	"Boolean": "Bool", "Array": "List", "Integer": "Int", "Number": "Float", "float64": "Float", "int64": "Int",
}

func suggest(name string, candidates iter.Seq[string]) string {
	if ours, ok := foreignNames[name]; ok {
		return "Grail spells this `" + ours + "`"
	}
	return source.Suggest(name, candidates)
}

// variable is ⊢var.
func (c *checker) variable(e *Var) typed.Term {
	if v, ok := c.vars.lookup(e.Name); ok {
		if v == nil {
			panic(reported)
		}
		return v
	}
	if i, ok := c.externals[e.Name]; ok {
		return c.external(i, e.Pos())
	}
	c.meter.Take(96 * len(c.externals))
	names := slices.AppendSeq(slices.AppendSeq(c.vars.nearby(), maps.Keys(c.externals)), libraryNames)
	hint := suggest(e.Name, slices.Values(names))
	switch {
	case e.Name == "_":
		hint = "`_` binds nothing, so it cannot be read"
	case e.Name == "return":
		hint = "leave out `return`: the last expression is the result"
	case lib.IsGroup(e.Name):
		hint = "name one of its functions after a dot"
	case slices.Contains(c.defining, e.Name):
		hint = "a name is not in scope in its own definition; a function that calls itself needs `let rec`"
	case hint == "" && len(c.config.Externals) <= 2 && c.config.Tags == nil:
		hint = "if the host provides it, the script has to be given the host's policy"
	}
	c.refuse(e.Pos(), hint, "%s is not defined", quote(e.Name))
	return nil
}

func (c *checker) use(index int, v *typed.Var) {
	if _, ok := c.imported[index]; !ok {
		c.imported[index] = v
		c.program.Uses = append(c.program.Uses, index)
	}
}

// external returns the variable for a declaration of the host. The prelude binds
// it to a call of the host, inside one function for each parameter.
func (c *checker) external(index int, span Span) *typed.Var {
	if v := c.imported[index]; v != nil {
		return v
	}
	x := &c.config.Externals[index]
	c.meter.Take((nameSize + callSize + termSize + nodeSize) * (1 + len(x.Params)))
	call := &typed.Prim{Of: of(x.Result), Call: x.Call(index)}
	if x.Params == nil { // a call inside a function has the position of its caller
		call.Site = c.site(typed.Site{Span: span, Name: x.Name}, setting{})
	}
	var params []*typed.Var
	for _, t := range x.Params {
		c.expose(t)
		params = append(params, &typed.Var{Of: of(t), Name: "x"})
		call.Args = append(call.Args, params[len(params)-1])
	}
	var term typed.Term = call
	for _, p := range slices.Backward(params) {
		term = lambda(x.Name, p, x.Effect.Gradual(), term, low)
	}
	v := &typed.Var{Of: of(c.bounded(term.Type(), span)), Name: x.Name, External: true}
	c.prelude = append(c.prelude, typed.Bind{Var: v, Value: term})
	c.use(index, v)
	return v
}

// An alias is the meaning of a type's name. The zero alias had an error.
type alias struct {
	typ      types.Type
	labelled bool
}

// label resolves a label on a type, or a PC. One that was left out is ⋆.
func (c *checker) label(l *Label) label.Gradual {
	if l == nil || l.Star {
		return label.Star
	}
	joined := label.Low
	for _, name := range l.Tags {
		c.meter.Work(len(c.config.Tags) / 8)
		tag, ok := c.config.Tags.Lookup(name)
		if !ok {
			hint := source.Suggest(name, slices.Values(append([]string{"low", "high"}, c.config.Tags...)))
			if hint == "" {
				hint = "a label is low, high, or made of tags that the host's policy declares"
			}
			c.refuse(l.Span, hint, "there is no tag %s", quote(name))
		}
		joined = joined.Join(tag)
	}
	return joined.Gradual()
}

// valueLabel resolves a label on a value. One that was left out is low.
func (c *checker) valueLabel(l *Label) label.Gradual {
	if l == nil {
		return low
	}
	if l.Star {
		c.refuse(l.Span, "give a specific label, or put the `*` in an annotation such as `(x : Int@*)`",
			"a value cannot be labelled `*`: that means a label is unknown until run time, and every value needs a specific label then")
	}
	return c.label(l)
}

func (c *checker) typ(t *Type) types.Type {
	if !t.Kind.IsBase() {
		c.meter.Take(nodeSize + 96*len(t.Fields))
	}
	g := c.label(t.Label)
	switch {
	case t.Alias != "":
		a, ok := c.aliases.lookup(t.Alias)
		switch {
		case !ok:
			names := slices.AppendSeq(c.aliases.nearby(), maps.Keys(typeNames))
			c.refuse(t.Span, suggest(t.Alias, slices.Values(names)), "there is no type %s", quote(t.Alias))
		case a.typ.IsZero():
			panic(reported)
		case t.Label == nil:
			return a.typ
		case a.labelled:
			c.refuse(t.Label.Span, "", "the type %s already has a label", quote(t.Alias))
		}
		return a.typ.At(g)
	case t.Kind.IsBase():
		return types.NewBase(t.Kind, g)
	case t.Kind == types.Fun:
		return c.bounded(types.NewFun(c.typ(t.Param), c.label(t.PC), c.typ(t.Elem), g), t.Span)
	case t.Kind == types.Record:
		fields := make([]types.Field, len(t.Fields))
		for i, f := range t.Fields {
			fields[i] = types.Field{Name: f.Name, Type: c.typ(f.Type)}
		}
		return c.bounded(types.NewRecord(fields, g), t.Span)
	}
	return c.bounded(types.NewContainer(t.Kind, c.typ(t.Elem), g), t.Span)
}
