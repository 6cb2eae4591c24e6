package passes

import (
	"slices"

	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
)

// The pass "constants" does at compile time what every run would do alike. It builds constant data, which all
// runs then share, and compiles literal patterns.
func foldConstants(p *ir.Program) (changed bool) {
	for in := range p.All() {
		if v, ok := fold(p, in); ok {
			v.L |= in.Join
			ir.Remove(in, in)
			p.Meter.Take(value.Size)
			in.Op, in.Detail, in.Args, in.Call, in.Join, in.Pos = ir.Const, &ir.Constant{Value: v}, nil, nil, 0, 0
			changed = true
		} else if in.Op == ir.Prim && in.Call.Prepares() && in.Args[0].Op == ir.Const {
			p.Meter.Take(lib.CallSize)
			p.Evaluate(func(rt *value.Runtime) { in.Call = in.Call.Prepared(rt, in.Args[0].Value()) })
		}
	}
	return changed
}

// fold returns the value of an instruction, if that is made only from constants.
func fold(p *ir.Program, in *ir.Instr) (v value.Value, ok bool) {
	builds := in.Op == ir.Copy || in.Op == ir.List || in.Op == ir.Some || in.Op == ir.Record || in.Op == ir.Variant
	if !builds && (in.Op != ir.Prim || !in.Call.Func.Folds) || slices.ContainsFunc(in.Args, func(arg *ir.Instr) bool { return arg.Op != ir.Const }) {
		return v, false
	}
	if in.Op == ir.Copy {
		return in.Args[0].Value(), true
	}
	args := source.Make[value.Value](p.Meter, len(in.Args))
	for i, arg := range in.Args {
		args[i] = arg.Value()
	}
	var made value.Value // Only this goes on the heap, and only for a value that is worth trying.
	ok = p.Evaluate(func(rt *value.Runtime) {
		switch in.Op {
		case ir.List:
			made = rt.ListOf(args)
		case ir.Some:
			made = rt.Some(args[0])
		case ir.Record, ir.Variant:
			var fields []value.Value
			made, fields = rt.NewRecord(len(args))
			copy(fields, args)
		default:
			rt.Step(1)
			made = in.Call.Apply(rt, args)
		}
	})
	return made, ok
}
