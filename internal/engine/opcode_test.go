package engine

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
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
func cases(t *testing.T, function *ast.FuncDecl) map[opcode]*ast.CaseClause {
	_, names := declarations(t, "opcode.go")
	found := map[opcode]*ast.CaseClause{}
	for node := range ast.Preorder(function) {
		if clause, ok := node.(*ast.CaseClause); ok {
			for _, e := range clause.List {
				if i := slices.Index(names[:opcodeCount], types.ExprString(e)); i >= 0 {
					found[opcode(i)] = clause
				}
			}
		}
	}
	return found
}

func TestEveryOpcodeHasARowAndACase(t *testing.T) {
	functions, _ := declarations(t, "run.go", "slow.go")
	fast, slow := cases(t, functions["run"]), cases(t, functions["slow"])
	maps.Copy(slow, cases(t, functions["toil"]))
	names := map[string]bool{"": true}
	for op := range opcodeCount {
		if names[op.String()] {
			t.Errorf("opcode %d has no name of its own", op)
		}
		names[op.String()] = true
		givesUp := fast[op] == nil || strings.Contains(mentions(functions, fast[op]), "goto slow;")
		if op != opJump && givesUp && slow[op.plain()] == nil && op.plain() != opMove && op.plain() != opUnpack {
			t.Errorf("%s can reach slow, which has no case for it", op)
		}
	}
}

func TestARuleHasACaseForEachOfItsOpcodes(t *testing.T) {
	functions, _ := declarations(t, "rule.go")
	found := cases(t, functions["Decide"])
	for op := range opcodeCount {
		if has := found[op] != nil; has != ruleOpcodes[op] {
			t.Errorf("%s: has a case is %t, but is listed is %t", op, has, ruleOpcodes[op])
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
			if rhs := types.ExprString(node.Rhs[0]); rhs == "in.next" || rhs == "next" {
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
	functions, _ := declarations(t, "run.go", "heavy.go")
	cut := 0
	for op, clause := range cases(t, functions["run"]) {
		d, found := opcodes[op], mentions(functions, clause)
		for field, kind := range map[string]operand{"in.a": d.a, "in.b": d.b, "in.c": d.c, "in.d": d.d} {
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
