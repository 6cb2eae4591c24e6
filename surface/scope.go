package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
)

// A scope maps names to their innermost definitions, in constant time.
type scope[T any] struct {
	entries source.List[entry[T]]
	used    int            // how many of the entries are in scope
	index   map[string]int // from 1
	outer   map[string]T   // what is in scope around the entries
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
		m.Take(2 * nameSize)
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
	meaning, ok = s.outer[name]
	return meaning, ok
}

// all returns what each name in the entries means.
func (s *scope[T]) all(m *source.Meter) map[string]T {
	m.Take(nameSize * s.used)
	all := make(map[string]T, s.used)
	for i := range s.used {
		all[s.entries.At(i).name] = s.entries.At(i).meaning
	}
	return all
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

// A meaning is what a name stands for: one of these, or none if its definition had an error.
type meaning struct {
	variable *typed.Var
	generic  *generic
	module   *module
}

// bind makes a name stand for a variable, which is nil if its definition had an error.
func (c *checker) bind(name string, v *typed.Var) { c.vars.define(c.meter, name, meaning{variable: v}) }

// hides reports whether the script or the host defines a name, which hides the library's.
func (c *checker) hides(name string) bool {
	_, local := c.vars.lookup(name)
	_, external := c.hosts(name)
	return local || external
}

// hosts returns the index of the host's declaration of a name. The library sees none of them.
func (c *checker) hosts(name string) (index int, ok bool) {
	index, ok = c.externals.find(name)
	return index, ok && c.expanding == nil
}

// hostNamed returns the index of the host's declaration that e names, as in log or Geo.distance. A
// script's own log or Geo hides it.
func (c *checker) hostNamed(e Expr) (index int, ok bool) {
	switch e := e.(type) {
	case *Var:
		if _, local := c.vars.lookup(e.Name); !local {
			return c.hosts(e.Name)
		}
	case *Field:
		if group, named := e.Record.(*Var); named && c.externals.hasGroup(group.Name) {
			if _, local := c.vars.lookup(group.Name); !local {
				return c.hosts(group.Name + "." + e.Name)
			}
		}
	default:
	}
	return 0, false
}

// defines reports whether a name on its own means anything.
func (c *checker) defines(name string) bool { return c.hides(name) || c.offered(name) != nil }

// generic returns the generic function that e names, if it names one: the library's, a pure
// one of the host's, or the script's own.
func (c *checker) generic(e Expr) (generic, bool) {
	if i, external := c.hostNamed(e); external {
		if c.config.Externals[i].IsGeneric() {
			return generic{library: c.pure(i)}, true
		}
		return generic{}, false
	}
	var m meaning
	switch e := e.(type) {
	case *Var:
		m, _ = c.vars.lookup(e.Name)
	case *Field:
		m, _ = c.member(e)
	default:
	}
	if m.generic != nil {
		return *m.generic, true
	}
	f := c.libraryFunction(e)
	return generic{library: f}, f != nil
}

// libraryFunction returns the one that e names, or nil. The host does not declare e.
func (c *checker) libraryFunction(e Expr) *lib.Func {
	switch e := e.(type) {
	case *Var:
		if c.expanding != nil && lib.Helper(e.Name) != nil {
			return lib.Helper(e.Name)
		}
		if !c.hides(e.Name) {
			return c.offered(e.Name)
		}
	case *Field:
		if group, ok := e.Record.(*Var); ok && c.isGroup(group.Name) && !c.hides(group.Name) {
			name := group.Name + "." + e.Name
			f := c.offered(name)
			if f == nil {
				c.refuseMember(group.Name, name, e.Pos())
			}
			return f
		} else if ok && !c.guessing && !c.defines(group.Name) {
			c.refuseWithheld(group.Name, group.Pos())
			c.refuseUnknownGroup(group, e.Name)
		}
	default:
	}
	return nil
}

// isGroup reports whether the library or the host has names that start with this one and a dot.
func (c *checker) isGroup(name string) bool { return lib.IsGroup(name) || c.externals.hasGroup(name) }

// refuseMember refuses a name like List.lenght, which its group does not offer.
func (c *checker) refuseMember(group, name string, span Span) {
	if lib.Lookup(name) != nil || !c.externals.hasGroup(group) {
		c.refuseWithheld(name, span)
	}
	c.visit(explaining, span)
	s := c.suggestGlobal(name, nil)
	if name == "Time.now" {
		s = suggestion{hint: "scripts have no clock: the host passes the time, as an input"}
	}
	if !lib.IsGroup(group) {
		c.refuseName(span, name, s, "the host does not declare %s", quote(name))
	}
	c.refuseName(span, name, s, "the library has no function %s", quote(name))
}

// pure returns the pure function that the host declares at the given index.
func (c *checker) pure(index int) *lib.Func {
	if c.pures[index] == nil {
		x := &c.config.Externals[index]
		c.meter.Take(nameSize * (1 + len(x.Params)))
		c.declare(index, nil)
		source.Put(&c.pures, index, x.Func(index))
	}
	return c.pures[index]
}

// foreignNames are what other languages call things that Grail has.
var foreignNames = map[string]string{
	"null": "none", "nil": "none", "undefined": "none", "len": "List.length", "or": "||",
	"const": "let x = … in", "var": "let x = ref … in", "func": "fun", "function": "fun",
	"elif": "else if", "True": "true", "False": "false",
	"None": "none", "Some": "some", "throw": "fail", "panic": "fail", "str": "String.of",
	"List.reduce": "List.fold", "List.fold_left": "List.fold", "List.append": "List.push",
	"List.includes": "List.contains", "List.some": "List.any",
	"List.every": "List.all", "List.size": "List.length", "List.len": "List.length",
	"List.iter": "for x in xs do … done", "List.head": "List.first", "List.nth": "List.get",
	"String.includes": "String.contains", "String.concat": "+", "Int.to_string": "String.of",
	"Map.put": "Map.set", "Map.add": "Map.set", "Map.delete": "Map.remove", "Map.length": "Map.size",
	"List.unique": "List.distinct", "List.uniq": "List.distinct", "List.concat_map": "List.flat_map", "List.enumerate": "List.indexed",
	"Json.keys":      "Map.keys (Json.to j ?? fail \"…\" : Map Json)",
	"Decimal.to_int": "Int.parse (String.of (Decimal.round 0 d))",
	"Json.stringify": "Json.encode", "Regex.matches": "String.matches", "Regex.match": "String.matches", "Regex.test": "String.matches",
	"Boolean": "Bool", "Array": "List", "Integer": "Int", "Number": "Float", "float64": "Float", "int64": "Int",
}

// variable is ⊢var.
func (c *checker) variable(e *Var) typed.Term {
	if m, ok := c.vars.lookup(e.Name); ok {
		return c.value(m, e.Pos())
	}
	i, ok := c.externals.find(e.Name)
	if !ok {
		c.undefined(e)
	}
	return c.mention(c.external(i, e.Pos()), e.Pos())
}

// value returns the variable that a name which is not a generic stands for.
func (c *checker) value(m meaning, span Span) typed.Term {
	if m.module != nil {
		c.refuse(span, "name one of its members after a dot; one that is a cell is read with `!(M.cell)`", "a module is not a value")
	}
	if m.variable == nil {
		panic(reported)
	}
	if !c.guessing {
		m.variable.Mentions++
	}
	return m.variable
}

func (c *checker) undefined(e *Var) {
	c.visit(explaining, e.Pos())
	if !c.externals.hasGroup(e.Name) {
		c.refuseWithheld(e.Name, e.Pos())
	}
	s := c.suggestGlobal(e.Name, c.vars.nearby())
	var hint string
	switch {
	case e.Name == "_":
		hint = "`_` binds nothing, so it cannot be read"
	case e.Name == "without":
		hint = withoutHint
	case e.Name == "return":
		hint = "leave out `return`: the last expression is the result"
	case foreignConstruct(e.Name) != "":
		hint = foreignConstruct(e.Name)
	case slices.Contains(printers, e.Name):
		hint = c.printingHint()
	case e.Name == importName:
		hint = "import a module as `let Name = import \"path\" in`"
	case lib.IsGroup(e.Name):
		hint = "name one of its functions after a dot"
	case c.externals.hasGroup(e.Name):
		hint = "it is a group of the host's declarations, so name one of them after a dot; state is read with `!(Group.name)`"
	case slices.Contains(c.defining, e.Name):
		hint = "a name is not in scope in its own definition; a function that calls itself needs `let rec`, and a definition ends with `in`, not `;`"
	case slices.ContainsFunc(c.config.Externals, func(x External) bool { return x.Name == e.Name }):
		hint = "it is an entry, which the script defines and the host calls"
	case s.hint == "" && len(c.config.Externals) <= 2 && c.config.Tags == nil:
		hint = "if the host provides it, the script has to be given the host's policy"
	}
	if hint != "" {
		s = suggestion{hint: hint}
	}
	c.refuseName(e.Pos(), e.Name, s, "%s is not defined", quote(e.Name))
}

func (c *checker) declare(index int, v *typed.Var) {
	if _, ok := c.declared[index]; !ok {
		c.declared[index] = v
		c.program.Uses = append(c.program.Uses, index)
	}
}

// external returns the variable for a declaration of the host. The prelude binds
// it to a call of the host, inside one function for each parameter.
func (c *checker) external(index int, span Span) *typed.Var {
	if v := c.declared[index]; v != nil {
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
	v := &typed.Var{Of: of(c.bounded(x.Type(), span)), Name: x.Name, External: true}
	if x.State {
		term = c.state(index, v, call)
	}
	c.prelude = append(c.prelude, typed.Bind{Var: v, Value: term})
	c.declare(index, v)
	return v
}
