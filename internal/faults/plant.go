package main

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// Building once for each fault would take an hour. So one build has all the faults, and a variable
// of the environment switches one of them on. A function that has a fault gets a second, faulty
// body, and a package's variable gets a second, faulty value.

// switchFile is added to each package that has a fault.
const switchFile = `package %s

import (
	"os"
	"strconv"
)

var plantedFault, _ = strconv.Atoi(os.Getenv("` + faultVariable + `"))

func plantedChoice[T any](on bool, wrong, right T) T {
	if on {
		return wrong
	}
	return right
}
`

const faultVariable = "GRAIL_PLANTED_FAULT"

// A plantedBinary is a program that has all the faults in it.
type plantedBinary struct {
	path   string
	faults []fault
}

// command returns a command that runs the program with one fault switched on. The zero fault switches none on.
func (b plantedBinary) command(f fault, args ...string) *exec.Cmd {
	cmd := exec.Command(b.path, args...)
	cmd.Env = append(os.Environ(), fmt.Sprint(faultVariable, "=", slices.Index(b.faults, f)+1))
	return cmd
}

// build runs a go command that makes a program of a package, with all the faults planted. The faults in
// always are switched on in every run. It writes only in dir.
func build(dir string, command []string, pkg string, always ...fault) (plantedBinary, error) {
	b := plantedBinary{filepath.Join(dir, "planted.exe"), allFaults()}
	files, err := plantAll(".", b.faults, always)
	if err != nil {
		return b, err
	}
	replace := map[string]string{}
	for name, text := range files {
		replace[name] = filepath.Join(dir, fmt.Sprintf("planted%d.go", len(replace)))
		err = os.WriteFile(replace[name], []byte(text), 0o600)
		if err != nil {
			return b, err
		}
	}
	overlay := filepath.Join(dir, "overlay.json")
	description, _ := json.Marshal(map[string]map[string]string{"Replace": replace}) // Strings always encode.
	err = os.WriteFile(overlay, description, 0o600)
	if err != nil {
		return b, err
	}
	out, err := exec.Command("go", slices.Concat(command, []string{"-o", b.path, "-overlay", overlay, pkg})...).CombinedOutput()
	if err != nil {
		return b, fmt.Errorf("%w\n%s", err, out)
	}
	return b, nil
}

// plantAll returns the new text of each file that has to change, by its path in the module at root.
// Fault i is switched on by the number i+1.
func plantAll(root string, faults, always []fault) (map[string]string, error) {
	sources := map[string]*sourceFile{}
	for i, f := range slices.Concat(faults, always) {
		var err error
		if sources[f.file] == nil {
			sources[f.file], err = readSource(filepath.Join(root, f.file))
		}
		condition := fmt.Sprint("plantedFault == ", i+1)
		if i >= len(faults) {
			condition = "true"
		}
		if err == nil {
			err = sources[f.file].plant(f, condition)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.name, err)
		}
	}
	files := map[string]string{}
	for name, s := range sources {
		files[name] = s.planted()
		files[filepath.Join(filepath.Dir(name), "planted_fault.go")] = fmt.Sprintf(switchFile, s.tree.Name.Name)
	}
	return files, nil
}

// A sourceFile is a Go file, and the text that is to be added to it.
type sourceFile struct {
	text       string
	tree       *ast.File
	insertions []insertion
}

type insertion struct {
	at   int
	text string
}

func readSource(path string) (*sourceFile, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	tree, err := parser.ParseFile(token.NewFileSet(), path, text, parser.SkipObjectResolution)
	return &sourceFile{text: string(text), tree: tree}, err
}

func (s *sourceFile) span(n ast.Node) (start, end int) {
	return int(n.Pos() - s.tree.FileStart), int(n.End() - s.tree.FileStart)
}

func (s *sourceFile) textOf(n ast.Node) string {
	start, end := s.span(n)
	return s.text[start:end]
}

// plant adds a fault that is switched on by a condition.
func (s *sourceFile) plant(f fault, condition string) error {
	n := strings.Count(s.text, f.right)
	if n != 1 {
		return fmt.Errorf("%s has the code to replace %d times, not once", f.file, n)
	}
	// The directive has the compiler name the fault in any error about its code.
	faulty := func(n ast.Node) string {
		return fmt.Sprintf("/*line %s:1*/%s", f.name, strings.Replace(s.textOf(n), f.right, f.wrong, 1))
	}
	for node := range ast.Preorder(s.tree) {
		switch node := node.(type) {
		case *ast.FuncDecl:
			if !strings.Contains(s.textOf(node.Body), f.right) {
				continue
			}
			call := fmt.Sprintf("func() %s(); return", faulty(node.Body))
			if node.Type.Results != nil {
				call = fmt.Sprintf("return func() %s %s()", s.textOf(node.Type.Results), faulty(node.Body))
			}
			start, _ := s.span(node.Body)
			s.insertions = append(s.insertions, insertion{start + 1, fmt.Sprintf("\nif %s { %s }\n", condition, call)})
			return nil
		case *ast.ValueSpec:
			if len(node.Values) != 1 || !strings.Contains(s.textOf(node.Values[0]), f.right) {
				continue
			}
			start, end := s.span(node.Values[0])
			s.insertions = append(s.insertions, insertion{start, fmt.Sprintf("plantedChoice(%s, %s, ", condition, faulty(node.Values[0]))}, insertion{end, ")"})
			return nil
		default:
		}
	}
	return fmt.Errorf("the code to replace in %s is not inside one function's body or one variable's value", f.file)
}

// planted returns the text with all the faults in it.
func (s *sourceFile) planted() string {
	slices.SortStableFunc(s.insertions, func(a, b insertion) int { return a.at - b.at })
	var text strings.Builder
	done := 0
	for _, in := range s.insertions {
		text.WriteString(s.text[done:in.at] + in.text)
		done = in.at
	}
	return text.String() + s.text[done:]
}
