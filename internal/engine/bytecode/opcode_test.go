package bytecode

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

// These tests read the interpreter's source, to hold it to the table of opcodes.

// declarations returns the functions in some files, and the constants.
func declarations(t *testing.T, files ...string) (functions map[string]*ast.FuncDecl, constants []string) {
	functions = map[string]*ast.FuncDecl{}
	for _, name := range files {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.FuncDecl:
				functions[node.Name.Name] = node
			case *ast.ValueSpec:
				constants = append(constants, node.Names[0].Name)
			}
		}
	}
	return functions, constants
}

// cases returns the cases in a function that name opcodes.
func cases(t *testing.T, function *ast.FuncDecl) map[Opcode]*ast.CaseClause {
	_, names := declarations(t, "opcode.go")
	found := map[Opcode]*ast.CaseClause{}
	for node := range ast.Preorder(function) {
		if clause, ok := node.(*ast.CaseClause); ok {
			for _, e := range clause.List {
				if i := slices.Index(names[:OpcodeCount], strings.TrimPrefix(types.ExprString(e), "bytecode.")); i >= 0 {
					found[Opcode(i)] = clause
				}
			}
		}
	}
	return found
}

func TestEveryOpcodeHasARowAndACase(t *testing.T) {
	functions, _ := declarations(t, "../vm/run.go", "../vm/slow.go")
	fast, slow := cases(t, functions["run"]), cases(t, functions["slow"])
	maps.Copy(slow, cases(t, functions["slowWithoutStep"]))
	names := map[string]bool{"": true}
	for op := range OpcodeCount {
		if names[op.String()] {
			t.Errorf("opcode %d has no name of its own", op)
		}
		names[op.String()] = true
		givesUp := fast[op] == nil || strings.Contains(mentions(functions, fast[op]), "goto slow;")
		if op != OpJump && givesUp && slow[op.Plain()] == nil && op.Plain() != OpMove && op.Plain() != OpUnpack {
			t.Errorf("%s can reach slow, which has no case for it", op)
		}
	}
}

func TestARuleHasACaseForEachOfItsOpcodes(t *testing.T) {
	const file = "../rule/rule.go"
	functions, _ := declarations(t, file)
	found := cases(t, functions["Decide"])
	_, names := declarations(t, "opcode.go")
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	list, _, _ := strings.Cut(string(text), "func IsRule")
	for op := range OpcodeCount {
		has, listed := found[op] != nil, strings.Contains(list, "bytecode."+names[op]+",")
		if has != listed {
			t.Errorf("%s: has a case is %t, but is listed is %t", op, has, listed)
		}
	}
}

// mentions lists the conversions to uint8 and the gotos in some code, and in the functions
// that it hands its instruction to. It stops where the code moves on to the next instruction.
func mentions(functions map[string]*ast.FuncDecl, code ast.Node) string {
	var b strings.Builder
	for node := range ast.Preorder(code) {
		switch node := node.(type) {
		case *ast.AssignStmt:
			if rhs := types.ExprString(node.Rhs[0]); rhs == "in.Next" || rhs == "next" {
				return b.String()
			}
		case *ast.BranchStmt:
			if node.Tok == token.GOTO {
				b.WriteString("goto " + node.Label.Name + ";")
			}
		case *ast.CallExpr:
			if name := strings.TrimPrefix(types.ExprString(node.Fun), "m."); name == "uint8" {
				b.WriteString(types.ExprString(node.Args[0]) + ";")
			} else if f := functions[name]; f != nil && slices.ContainsFunc(node.Args, func(e ast.Expr) bool { return types.ExprString(e) == "in" }) {
				b.WriteString(mentions(functions, f))
			}
		}
	}
	return b.String()
}

// TestOnlyNearOperandsAreCutToAByte is what keeps the table true. If the interpreter cut an
// operand that linking had not brought near, it would use a wrong register.
func TestOnlyNearOperandsAreCutToAByte(t *testing.T) {
	functions, _ := declarations(t, "../vm/run.go", "../vm/callouts.go")
	cut := 0
	for op, clause := range cases(t, functions["run"]) {
		d, found := opcodes[op], mentions(functions, clause)
		for field, kind := range map[string]operand{"in.A": d.a, "in.B": d.b, "in.C": d.c, "in.D": d.d} {
			if strings.Contains(found, field) {
				if cut++; !kind.isNear() {
					t.Errorf("%s cuts %s to a byte, but the table does not make it near", op, field)
				}
			}
		}
	}
	if cut < 100 {
		t.Errorf("only %d operands were found: has the interpreter changed its form?", cut)
	}
}
