//go:build !wasm

package layers

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"

	"github.com/grail-lang/grail/internal/testkit"
)

// This file type-checks the module. It runs the go command, which WebAssembly cannot do.

// A program is some Go packages that have been parsed and type-checked.
type program struct {
	positions *token.FileSet
	files     []*ast.File
	info      *types.Info
	packages  map[string]*types.Package // by import path
	outside   types.Importer            // for all other packages
}

func newProgram() *program {
	return &program{
		positions: token.NewFileSet(),
		info:      &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}},
		packages:  map[string]*types.Package{},
	}
}

// Import makes a program a [types.Importer].
func (p *program) Import(path string) (*types.Package, error) {
	if found := p.packages[path]; found != nil {
		return found, nil
	}
	return p.outside.Import(path)
}

// add checks a package, given the text of each file by its name. Those that it imports come first.
func (p *program) add(path string, texts map[string]string) {
	var files []*ast.File
	for name, text := range texts {
		file, err := parser.ParseFile(p.positions, name, text, parser.SkipObjectResolution)
		testkit.Check(err)
		files = append(files, file)
	}
	checked, err := (&types.Config{Importer: p}).Check(path, p.positions, files, p.info)
	testkit.Check(err)
	p.packages[path], p.files = checked, append(p.files, files...)
}

// A listing is what the go command says about a package.
type listing struct {
	ImportPath, Dir, Export string
	GoFiles                 []string
}

func goList(args ...string) (all []listing) {
	command := exec.Command("go", append([]string{"list"}, args...)...)
	command.Dir, command.Stderr = testkit.Path("."), os.Stderr
	output, err := command.Output()
	testkit.Check(err)
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var l listing
		testkit.Check(decoder.Decode(&l))
		all = append(all, l)
	}
	return all
}

// loadModule returns the module's packages, without their tests. It checks them from source. The
// types of all other packages come from the go command's build cache, which is much quicker.
var loadModule = sync.OnceValue(func() *program {
	var ours []listing
	var others []string
	for _, l := range goList("-deps", "-json=ImportPath,Dir,GoFiles", "./...") { // each after its imports
		if local(l.ImportPath) == l.ImportPath {
			others = append(others, l.ImportPath)
		} else {
			ours = append(ours, l)
		}
	}
	exports := map[string]string{}
	for _, l := range goList(append([]string{"-export", "-json=ImportPath,Export"}, others...)...) {
		exports[l.ImportPath] = l.Export
	}
	p := newProgram()
	p.outside = importer.ForCompiler(p.positions, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for _, l := range ours {
		texts := map[string]string{}
		for _, name := range l.GoFiles {
			text, err := os.ReadFile(filepath.Join(l.Dir, name))
			testkit.Check(err)
			texts[strings.TrimPrefix(l.ImportPath+"/"+name, module+"/")] = string(text)
		}
		p.add(l.ImportPath, texts)
	}
	return p
})
