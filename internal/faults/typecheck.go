package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
)

// A typeChecker tells whether a fault still compiles. It checks only the package that the
// fault changes, against the export data of that package's imports, which takes a small
// part of the time of a build.
type typeChecker struct {
	root     string
	packages map[string]listedPackage // by folder
	files    *token.FileSet
	parsed   map[string]*ast.File // the files as they are with no fault, by path
	importer types.Importer
}

// A listedPackage is what go list says of a package.
type listedPackage struct {
	ImportPath, Dir, Export string
	GoFiles                 []string
	Module                  struct{ GoVersion string }
}

// newTypeChecker builds the packages that the faults change, in the module at root.
func newTypeChecker(root string, faults []fault) (*typeChecker, error) {
	root, err := filepath.Abs(root)
	if err != nil {
		return nil, err
	}
	list := exec.Command("go", "list", "-export", "-deps", "-json=ImportPath,Dir,Export,GoFiles,Module")
	for _, f := range faults {
		list.Args = append(list.Args, filepath.Join(root, filepath.Dir(f.file)))
	}
	list.Dir, list.Stderr = root, os.Stderr
	out, err := list.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w", err)
	}

	c := &typeChecker{root: root, packages: map[string]listedPackage{}, files: token.NewFileSet(), parsed: map[string]*ast.File{}}
	exports := map[string]string{}
	for listing := json.NewDecoder(bytes.NewReader(out)); listing.More(); {
		var p listedPackage
		err := listing.Decode(&p)
		if err != nil {
			return nil, err
		}
		c.packages[p.Dir], exports[p.ImportPath] = p, p.Export
	}
	c.importer = importer.ForCompiler(c.files, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	return c, nil
}

// check returns the first error in the package of f, with f planted.
func (c *typeChecker) check(f fault) error {
	text, err := f.planted(c.root)
	if err != nil {
		return err
	}
	changed := filepath.Join(c.root, f.file)
	planted, err := parser.ParseFile(c.files, changed, text, parser.SkipObjectResolution)
	if err != nil {
		return err
	}
	p := c.packages[filepath.Dir(changed)]
	files := []*ast.File{planted}
	for _, name := range p.GoFiles {
		path := filepath.Join(p.Dir, name)
		if path == changed {
			continue
		}
		if c.parsed[path] == nil {
			c.parsed[path], err = parser.ParseFile(c.files, path, nil, parser.SkipObjectResolution)
			if err != nil {
				return err
			}
		}
		files = append(files, c.parsed[path])
	}
	if len(files) != len(p.GoFiles) {
		return fmt.Errorf("%s is not part of the build", f.file)
	}
	config := types.Config{Importer: c.importer, GoVersion: "go" + p.Module.GoVersion}
	_, err = config.Check(p.ImportPath, c.files, files, nil)
	return err
}

// compileAll reports each fault that no longer compiles, and returns their number.
func compileAll(faults []fault) (int, error) {
	c, err := newTypeChecker(".", faults)
	if err != nil {
		return 0, err
	}
	broken := 0
	for _, f := range faults {
		err := c.check(f)
		if err != nil {
			fmt.Printf("%s: %v\n", f.name, err)
			broken++
		}
	}
	fmt.Printf("%d compile, %d do not\n", len(faults)-broken, broken)
	return broken, nil
}
