//go:build !wasm

package layers

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"testing"
)

// searches matches the functions that look for something in a string.
var searches = regexp.MustCompile(`^(strings\.(Contains|Has|Cut|Index|LastIndex|TrimPrefix|TrimSuffix|EqualFold)|\(\*regexp\.Regexp\)\.(Match|Find))`)

// isWording reports whether e is a hint, a message or the text of an error, to judge by its name.
func (p *program) isWording(e ast.Expr) (found bool) {
	for n := range ast.Preorder(e) {
		switch n := n.(type) {
		case *ast.Ident:
			if v, ok := p.info.Uses[n].(*types.Var); ok && v.Type() == types.Typ[types.String] {
				found = found || slices.Contains([]string{"hint", "Hint", "message", "Message"}, n.Name)
			}
		case *ast.CallExpr:
			method, ok := n.Fun.(*ast.SelectorExpr)
			found = found || ok && method.Sel.Name == "Error" && n.Args == nil
		}
	}
	return found
}

// readsWording reports whether n searches some wording, or compares it with a string that is not empty.
func (p *program) readsWording(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.CallExpr:
		if selector, ok := n.Fun.(*ast.SelectorExpr); ok {
			f, ok := p.info.Uses[selector.Sel].(*types.Func)
			return ok && searches.MatchString(f.FullName()) && slices.ContainsFunc(n.Args, p.isWording)
		}
	case *ast.BinaryExpr:
		// To compare two messages with each other, as in dropping a repeat, depends on no wording.
		compares := (n.Op == token.EQL || n.Op == token.NEQ) && p.info.TypeOf(n.X) == types.Typ[types.String]
		return compares && p.isWording(n.X) && !p.isWording(n.Y) && types.ExprString(n.Y) != `""`
	}
	return false
}

// mayReadWording has the files that do so, each with its reason.
var mayReadWording = map[string]string{
	"internal/scripttest/judge.go": "the marks ERROR and WARN quote a part of a message",
	"examples/agent/main.go":       "it prints the first line of a report",
	"internal/bind/json_syntax.go": "package json has no other way to say that its input ended too soon",
}

func TestNothingReadsWording(t *testing.T) {
	p, reading := loadModule(), map[string]bool{}
	for _, file := range p.files {
		for n := range ast.Preorder(file) {
			if !p.readsWording(n) {
				continue
			}
			at := p.positions.Position(n.Pos())
			reading[at.Filename] = true
			if mayReadWording[at.Filename] == "" {
				t.Errorf("%v reads the wording of a hint or a message; give the problem a code or a field", at)
			}
		}
	}
	for name := range mayReadWording {
		if !reading[name] {
			t.Errorf("%s reads no wording; remove it from mayReadWording", name)
		}
	}
}
