//go:build !wasm

package layers

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// This file checks that switches keep up with new nodes and kinds. It applies to each switch on a
// sealed interface, which is one with an unexported method, or on an enum, which is a named integer
// type whose constants are declared with iota.
//
// Such a switch has to list every case, unless it has a default clause that does something other than
// panic. So a switch that picks out a few cases says so with a default clause, which may be empty.

// A member is one of the cases of a sealed interface or an enum.
type member struct {
	name string
	// isListedBy reports whether an expression in a case clause covers the member.
	isListedBy func(types.TypeAndValue) bool
}

// separate has the pairs of sealed interfaces where the cases of the second have the methods of the
// first, but are never used as one.
var separate = map[string]string{module + "/surface.Expr": "Pattern"}

// sealedMembers returns the types that implement a sealed interface. Only its own package can have any.
func sealedMembers(sealed *types.Named) (members []member) {
	methods, scope := sealed.Underlying().(*types.Interface), sealed.Obj().Pkg().Scope()
	if !slices.ContainsFunc(slices.Collect(methods.Methods()), func(m *types.Func) bool { return !m.Exported() }) {
		return nil
	}
	var concrete []*types.Named
	embedded := map[types.Type]bool{} // these only lend their methods to the real cases
	for _, name := range scope.Names() {
		named, ok := scope.Lookup(name).Type().(*types.Named)
		if !ok || named.Obj() != scope.Lookup(name) || types.IsInterface(named) || !types.Implements(types.NewPointer(named), methods) {
			continue
		}
		concrete = append(concrete, named)
		if s, ok := named.Underlying().(*types.Struct); ok {
			for f := range s.Fields() {
				embedded[f.Type()] = embedded[f.Type()] || f.Embedded()
			}
		}
	}
	other := scope.Lookup(separate[sealed.String()])
	for _, named := range concrete {
		pointer := types.NewPointer(named)
		if embedded[named] || other != nil && types.AssignableTo(pointer, other.Type()) {
			continue
		}
		members = append(members, member{named.Obj().Name(), func(listed types.TypeAndValue) bool {
			return types.AssignableTo(pointer, listed.Type) || types.Identical(named, listed.Type)
		}})
	}
	return members
}

// enums returns the constants of each enum in p. One whose name starts with num, such as numKinds,
// counts the others and is no case itself.
func (p *program) enums() map[types.Type][]member {
	all := map[types.Type][]member{}
	for _, file := range p.files {
		for n := range ast.Preorder(file) {
			group, ok := n.(*ast.GenDecl)
			if !ok || group.Tok != token.CONST || !countsWithIota(group) {
				continue
			}
			for _, spec := range group.Specs {
				for _, name := range spec.(*ast.ValueSpec).Names {
					c := p.info.Defs[name].(*types.Const)
					if _, named := c.Type().(*types.Named); !named || name.Name == "_" || isCount(name.Name) {
						continue
					}
					all[c.Type()] = append(all[c.Type()], member{name.Name, func(listed types.TypeAndValue) bool {
						return listed.Value != nil && listed.Value.ExactString() == c.Val().ExactString()
					}})
				}
			}
		}
	}
	return all
}

func isCount(name string) bool {
	rest, ok := strings.CutPrefix(strings.ToLower(name[:1])+name[1:], "num")
	return ok && token.IsExported(rest)
}

// countsWithIota reports whether a group of constants uses iota, and not in a shift as flags do.
func countsWithIota(group *ast.GenDecl) (found bool) {
	for n := range ast.Preorder(group) {
		switch n := n.(type) {
		case *ast.BinaryExpr:
			if n.Op == token.SHL {
				return false
			}
		case *ast.Ident:
			found = found || n.Name == "iota"
		}
	}
	return found
}

// onlyPanics reports whether some statements are just a call of panic.
func onlyPanics(body []ast.Stmt) bool {
	if len(body) != 1 {
		return false
	}
	statement, ok := body[0].(*ast.ExprStmt)
	if !ok {
		return false
	}
	call, ok := statement.X.(*ast.CallExpr)
	return ok && types.ExprString(call.Fun) == "panic"
}

// A completeSwitch is one that has to list every case.
type completeSwitch struct {
	at       token.Position
	function string // the last that is declared before it
	on       *types.Named
	missing  []string
}

func (s completeSwitch) String() string {
	return fmt.Sprintf("%s:%d: the switch on %s.%s in %s lacks %s",
		s.at.Filename, s.at.Line, s.on.Obj().Pkg().Name(), s.on.Obj().Name(), s.function, strings.Join(s.missing, ", "))
}

// subject returns what a statement switches on, and its clauses. It returns nil for any other node.
func subject(n ast.Node) (tag ast.Expr, clauses []ast.Stmt) {
	switch n := n.(type) {
	case *ast.SwitchStmt:
		return n.Tag, n.Body.List
	case *ast.TypeSwitchStmt:
		for part := range ast.Preorder(n.Assign) {
			if assertion, ok := part.(*ast.TypeAssertExpr); ok {
				return assertion.X, n.Body.List
			}
		}
	}
	return nil, nil
}

// completeSwitches returns those of p in the order of their places.
func (p *program) completeSwitches() (all []completeSwitch) {
	enums := p.enums()
	for _, file := range p.files {
		function := "a declaration"
		for n := range ast.Preorder(file) {
			if f, ok := n.(*ast.FuncDecl); ok {
				function = f.Name.Name
			}
			tag, clauses := subject(n)
			on, _ := types.Unalias(p.info.TypeOf(tag)).(*types.Named)
			if on == nil || on.Obj().Pkg() == nil || p.packages[on.Obj().Pkg().Path()] == nil {
				continue
			}
			members := enums[on]
			if _, onTypes := n.(*ast.TypeSwitchStmt); onTypes {
				members = sealedMembers(on)
			}
			if missing, complete := p.unlisted(members, clauses); complete && members != nil {
				all = append(all, completeSwitch{p.positions.Position(n.Pos()), function, on, missing})
			}
		}
	}
	slices.SortFunc(all, func(a, b completeSwitch) int {
		return cmp.Or(strings.Compare(a.at.Filename, b.at.Filename), a.at.Line-b.at.Line)
	})
	return all
}

// unlisted returns the names of the members that no clause lists, and whether the clauses are meant
// to list them all.
func (p *program) unlisted(members []member, clauses []ast.Stmt) (names []string, complete bool) {
	var listed []types.TypeAndValue
	for _, statement := range clauses {
		clause := statement.(*ast.CaseClause)
		if clause.List == nil && !onlyPanics(clause.Body) {
			return nil, false
		}
		for _, e := range clause.List {
			listed = append(listed, p.info.Types[e])
		}
	}
	for _, m := range members {
		if !slices.ContainsFunc(listed, m.isListedBy) {
			names = append(names, m.name)
		}
	}
	return names, true
}

// tolerated matches the reports on code whose switches do not all follow the convention. Code that is
// not listed has to. A new kind of type is reported in the listed code too.
var tolerated = []string{
	`^internal/(bind|lib|value)/\w+\.go:.* on (bind|lib|value)\.`,
	`^internal/(bind|lib|value)/\w+\.go:.* on types\.Kind .* lacks ((Never|Unit|Bool|Int|Float|String|Fun|Ref|List|Map|Option|Record|Time|Decimal|Json)(, |$))+$`,
	`^cast/format\.go:.* in atomic `,
	`^cast/insert\.go:.* in chain `,
	`^cast/insert\.go:.* in term lacks Var$`,
}

func TestSwitchesAreComplete(t *testing.T) {
	var reports []string
	checked := map[string]bool{}
	for _, s := range loadModule().completeSwitches() {
		checked[local(s.on.String())] = true
		if s.missing != nil {
			reports = append(reports, s.String())
		}
	}
	for _, pattern := range tolerated {
		before := len(reports)
		reports = slices.DeleteFunc(reports, regexp.MustCompile(pattern).MatchString)
		if len(reports) == before {
			t.Errorf("no switch needs %s any more; remove it from tolerated", pattern)
		}
	}
	if len(reports) > 0 {
		t.Errorf("add the missing cases, or a default clause if the switch is meant to pick out only some:\n%s", strings.Join(reports, "\n"))
	}
	for _, name := range []string{"surface.Expr", "surface.Pattern", "surface.Item", "internal/typed.Term", "cast.Term", "coercion.Raw", "types.Kind"} {
		if !checked[name] {
			t.Errorf("no switch on %s was checked; is it still a sealed interface or an enum?", name)
		}
	}
}

// TestMissingCasesAreFound tries the check on a package that has each form of switch.
func TestMissingCasesAreFound(t *testing.T) {
	const text = `package p

type Node interface{ isNode() }
type Leaf interface { Node; isLeaf() }
type Open interface{ Show() }
type base struct{}
type A struct{ base }
type B struct{ base }
type C struct{}

func (*base) isNode() {}
func (C) isNode() {}
func (*A) isLeaf() {}
func (*B) isLeaf() {}
func (*A) Show() {}

type Op uint8
const ( Add Op = iota; Sub; Number; numOps )
type Flags uint8
const ( Read Flags = 1 << iota; Write )
type Size int
const ( Small Size = 1; Large Size = 9 )

func complete(n Node, op Op) {
	switch n.(type) { case *A, *B, C: }
	switch n.(type) { case nil, Leaf, C: }
	switch op { case Add, Sub, Number: default: panic("unreachable") }
}

func partial(n Node, o Open, op Op, f Flags, s Size) {
	switch n.(type) { case *A: default: }
	switch op { case Add: default: return }
	switch o.(type) {}
	switch f { case Read: }
	switch s { case Small: }
	switch { case op == Add: }
}

func lacking(n Node, op Op) {
	switch n := n.(type) { case *A: _ = n }
	switch n.(type) { case Leaf: default: panic("unreachable") }
	switch next := op + 1; next { case Sub: }
}`
	p := newProgram()
	p.add("p", map[string]string{"p.go": text})
	var got []string
	for _, s := range p.completeSwitches() {
		if s.missing != nil {
			got = append(got, s.String())
		}
	}
	want := []string{
		"p.go:40: the switch on p.Node in lacking lacks B, C",
		"p.go:41: the switch on p.Node in lacking lacks C",
		"p.go:42: the switch on p.Op in lacking lacks Add, Number",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
