package passes

import (
	"slices"

	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/types"
)

// These are the functions of the library that passes know something about.
var (
	listGet, listPush, listLength, listRange  = lib.Lookup("List.get"), lib.Lookup("List.push"), lib.Lookup("List.length"), lib.Lookup("List.range")
	mapGet, mapHas, mapSize                   = lib.Lookup("Map.get"), lib.Lookup("Map.has"), lib.Lookup("Map.size")
	mapSet, mapRemove                         = lib.Lookup("Map.set"), lib.Lookup("Map.remove")
	optionDefault, minimum, stringOf, jsonGet = lib.Lookup("Option.default"), lib.Lookup("min"), lib.Lookup("String.of"), lib.Lookup("Json.get")
	plus, equals, differs                     = lib.Operator("+"), lib.Operator("=="), lib.Operator("!=")

	floatOperators = []*lib.Func{plus, lib.Operator("-"), lib.Operator("*"), lib.Operator("/"), lib.Negate}
	comparisons    = []*lib.Func{equals, differs, lib.Operator("<"), lib.Operator("<="), lib.Operator(">"), lib.Operator(">=")}
	alwaysTotal    = []*lib.Func{lib.Not, lib.IsSome, listLength, lib.Lookup("Int.to_float"), lib.Lookup("Float.sqrt")}
)

// isTotal reports whether in is a quick call of the library that has no effect, and cannot fail.
func isTotal(in *ir.Instr) bool {
	if in.Op != ir.Prim {
		return false
	}
	f, k := in.Call.Func, in.Call.Var.Kind()
	if k == types.Float && slices.Contains(floatOperators, f) {
		return true
	}
	return (k == types.Int || k == types.Float || k == types.Bool) && slices.Contains(comparisons, f) || slices.Contains(alwaysTotal, f)
}
