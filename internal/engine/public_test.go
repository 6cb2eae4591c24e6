package engine

import (
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/testkit"
)

// TestThePublicInterpreterIsCurrent makes run_public.go from run.go. It renames all that the file
// declares, and makes its one constant false.
func TestThePublicInterpreterIsCurrent(t *testing.T) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "run.go", nil, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	own := map[string]bool{}
	for _, d := range file.Decls {
		switch d := d.(type) {
		case *ast.FuncDecl:
			own[d.Name.Name] = true
		case *ast.GenDecl:
			if constant, ok := d.Specs[0].(*ast.ValueSpec); ok {
				own[constant.Names[0].Name], constant.Values[0] = true, ast.NewIdent("false")
			}
		}
	}
	for node := range ast.Preorder(file) {
		if name, ok := node.(*ast.Ident); ok && own[name.Name] {
			name.Name += "Public"
		}
	}
	var text strings.Builder
	text.WriteString("// Code generated from run.go by go generate. DO NOT EDIT.\n\n")
	if err := format.Node(&text, files, file); err != nil {
		t.Fatal(err)
	}
	testkit.Golden(t, "run_public.go", text.String())
}
