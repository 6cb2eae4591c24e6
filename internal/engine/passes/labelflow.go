package passes

import (
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file builds the graph of labels, with one rule for each operation. A label that a type gives needs no node,
// since lowering has put it in the Join or the Raise of each instruction that it affects.

// A block is one that the analysis is inside.
type block struct {
	outerPC nodeID
	// result is where the block's value goes. For a loop, it is the choice among the verdicts.
	result shape
}

func (a *labelAnalysis) open(pc nodeID, result shape) {
	a.blocks = source.Append(a.meter, a.blocks, block{a.pc, result})
	a.pc = pc
}

func (a *labelAnalysis) close() shape {
	last := a.blocks[len(a.blocks)-1]
	a.blocks, a.pc = a.blocks[:len(a.blocks)-1], last.outerPC
	return last.result
}

func (a *labelAnalysis) shapeOf(in *ir.Instr) shape {
	if in.Op != ir.Const {
		return a.facts[in.Pos].shape
	}
	s := shape{parts: a.freshParts(in.Type)} // It may be an empty container, whose type has a ⋆ inside.
	if in.Type.Label() == label.Star {
		if a.lowNode == 0 {
			a.lowNode = a.join(label.Low)
		}
		s.label = a.lowNode
	}
	return s
}

// result returns the node for the label of the value of in, which is made from the given ones.
func (a *labelAnalysis) result(in *ir.Instr, sources ...nodeID) nodeID {
	if !in.Tracked {
		return 0
	}
	return a.join(in.Join, sources...)
}

// read returns the shape of what in reads from a part of a container.
func (a *labelAnalysis) read(in *ir.Instr, container shape, i int) shape {
	part := container.part(i)
	return shape{a.result(in, container.label, part.label), part.parts}
}

// raise returns the node for the PC inside in, or for its check.
func (a *labelAnalysis) raise(in *ir.Instr, by ...nodeID) nodeID {
	pc := a.join(in.Raise, append(by, a.pc)...)
	a.facts[in.Pos].pc = pc
	return pc
}

// visit adds an instruction to the graph, and returns the shape of its value.
func (a *labelAnalysis) visit(in *ir.Instr) (s shape) {
	var first shape
	if len(in.Args) > 0 {
		first = a.shapeOf(in.Args[0])
	}
	switch in.Op {
	case ir.Func:
		return a.function(in)
	case ir.Param:
		return a.shapeOf(in.Scope).part(paramPart)
	case ir.Return:
		a.finishFunction(in.Pair, first)
	case ir.If:
		pc := a.pc
		if in.Raises {
			pc = a.raise(in, first.label)
		}
		a.open(pc, shape{})
	case ir.Else:
		a.blocks[len(a.blocks)-1].result = a.place(first)
	case ir.End:
		either := a.close()
		a.put(first, either)
		return shape{a.result(in, either.label, a.shapeOf(in.Pair.Args[0]).label), either.parts}
	case ir.Loop:
		a.loop(in, first)
	case ir.Item:
		return a.read(in, a.facts[in.Scope.Pos].shape, 0)
	case ir.Acc:
		return a.place(a.shapeOf(in.Scope.Last()))
	case ir.EndLoop:
		return a.finishLoop(in, first)
	case ir.Cast:
		return a.cast(in, first)
	case ir.CheckPC:
		a.require(check{ir.Check{Site: in.Blame, PC: true}, a.raise(in, first.label), in.Limit, 0})
	case ir.Call:
		a.put(a.shapeOf(in.Args[1]), first.part(paramPart))
		if pc := first.part(pcPart).label; pc != 0 {
			a.flow(a.raise(in, first.label), pc)
		}
		return a.read(in, first, resultPart)
	case ir.Prim:
		return a.prim(in)
	case ir.Tag:
		s.label = a.result(in, first.label)
	case ir.Variant:
		s.parts = a.freshParts(in.Type)
		for _, payload := range in.Args[1:] {
			a.put(a.shapeOf(payload), s.part(int(in.Slot)))
		}
	case ir.Field, ir.Payload:
		return a.read(in, first, int(in.Slot))
	case ir.Record:
		fields := source.Make[shape](a.meter, len(in.Args))
		for i, arg := range in.Args {
			fields[i] = a.place(a.shapeOf(arg))
		}
		s.parts = a.newParts(fields...)
	case ir.With:
		return a.with(in, first)
	case ir.List, ir.Some:
		item := a.place(first)
		for _, arg := range in.Args[1:] {
			a.put(a.shapeOf(arg), item)
		}
		s.parts = a.newParts(item)
	case ir.Ref:
		if in.Blame != label.Infallible {
			a.facts[in.Pos].pc = a.pc
			a.require(check{ir.Check{Site: in.Blame, PC: true}, a.pc, in.Limit, 0})
		}
		s.parts = a.newParts(first, first, shape{}) // The content has a specific label.
	case ir.Deref:
		return a.read(in, first, readPart)
	case ir.Assign:
		a.assign(in, first)
	case ir.Const, ir.Copy, ir.Index, ir.Lookup, ir.Found, ir.Local, ir.Load, ir.Store, ir.Pin, ir.Concat, ir.ReadAll:
		panic(overBudget{}) // Lowering puts none of these in the list.
	}
	return s
}

func (a *labelAnalysis) function(in *ir.Instr) (s shape) {
	fn := in.Function()
	switch {
	case fn.Group != nil:
		if fn.Group.Funcs[0] == in { // All of the group may be called from here on.
			for _, f := range fn.Group.Funcs {
				a.facts[f.Pos].shape = a.fresh(f.Type)
			}
		}
		s = a.shapeOf(in)
	case fn.Arity > 0:
		var pc shape
		if fn.StarPC {
			pc.label = a.choice()
		}
		s.parts = a.newParts(a.fresh(in.Next.Type), shape{}, pc)
	}
	a.open(s.part(pcPart).label, shape{})
	return s
}

func (a *labelAnalysis) finishFunction(f *ir.Instr, result shape) {
	a.close()
	s := &a.facts[f.Pos].shape
	if f.Function().Group != nil {
		a.put(result, s.part(resultPart))
	} else {
		s.parts = a.newParts(s.part(paramPart), a.place(result), s.part(pcPart))
	}
}

func (a *labelAnalysis) loop(in *ir.Instr, list shape) {
	a.facts[in.Pos].shape = list
	iteration := in.Iteration()
	var verdicts shape
	role := iteration.Func.Loop.Role
	if role.Stamps() && (in.Raises || in.Pair.Tracked) {
		verdicts.label = a.choice(0, a.constant(iteration.Verdict)) // There may be none.
	}
	pc := nodeID(0)
	if in.Raises && role.Raises() {
		pc = a.raise(in, list.label, verdicts.label)
	} else if in.Raises {
		pc = a.raise(in, list.label)
	}
	a.open(pc, verdicts)
}

func (a *labelAnalysis) finishLoop(in *ir.Instr, answer shape) (s shape) {
	loop, verdicts := in.Pair, a.close()
	list := a.facts[loop.Pos].shape
	if verdicts.label != 0 {
		a.flow(answer.label, verdicts.label)
	}
	var acc shape
	switch loop.Iteration().Func.Loop.Role {
	case lib.Dropped:
	case lib.Kept:
		s.parts = a.newParts(a.place(answer))
	case lib.Folded:
		acc = a.shapeOf(loop.Next.Next) // It comes after the Item.
		a.put(answer, acc)
		s.parts = acc.parts
	case lib.Shaping, lib.Deciding:
		if !in.Type.Kind().IsBase() {
			s.parts = a.newParts(list.part(0))
		}
	}
	s.label = a.result(in, list.label, verdicts.label, acc.label)
	return s
}

func (a *labelAnalysis) with(in *ir.Instr, record shape) shape {
	from := in.Detail.(*ir.Update).From
	fields := source.Make[shape](a.meter, len(from))
	for slot, arg := range from {
		fields[slot] = record.part(slot)
		if arg != 0 {
			fields[slot] = a.place(a.shapeOf(in.Args[arg]))
		}
	}
	return shape{a.result(in, record.label), a.newParts(fields...)}
}

func (a *labelAnalysis) assign(in *ir.Instr, ref shape) {
	a.put(a.shapeOf(in.Args[1]), ref.part(writtenPart))
	if in.Blame == label.Infallible {
		return
	}
	c := check{ir.Check{Site: in.Blame, PC: true}, a.raise(in, ref.label), in.Limit, a.recastCells()}
	if cell := ref.part(cellPart).label; cell != 0 {
		c.limit, c.cell = label.High, cell
	}
	a.require(c)
}

// prim follows a call of the library or the host, by what its signature says of each parameter.
func (a *labelAnalysis) prim(in *ir.Instr) shape {
	call := in.Call
	if !in.Type.HasStar() {
		return shape{}
	}
	var variable shape // All the values of the type variable.
	generic := call.Func.Result.Has(types.Never) && call.Raw.HasStar()
	if generic {
		variable = a.fresh(call.Var)
	}
	var room [4]nodeID
	sources := room[:0]
	for i, param := range call.Func.Params {
		arg := a.shapeOf(in.Args[i])
		if param.Use.Joins() {
			sources = append(sources, arg.label)
		}
		if param.Use == lib.Whole && in.Tracked {
			inside := nodeID(0) // A container may be empty, so each label inside is a choice that may be low.
			a.labelsInside(arg, call.Params[i], func(part nodeID) { inside = a.join(label.Low, inside, a.choice(0, part)) })
			sources = append(sources, inside)
		}
		if generic && param.Shape.Has(types.Never) {
			a.bindVariable(variable, param.Shape, arg)
		}
	}
	raw := a.returned(call.Func.Result, call.Raw, variable)
	return shape{a.result(in, append(sources, raw.label)...), raw.parts}
}

// bindVariable says that the values of the type variable in an argument, which has the given pattern, may be returned.
func (a *labelAnalysis) bindVariable(variable shape, pattern types.Type, arg shape) {
	if pattern.Kind() == types.Never {
		a.put(arg, variable)
		return
	}
	if pattern.Kind() == types.Record || pattern.Elem().Kind() != types.Never {
		panic(overBudget{}) // The library has no such function.
	}
	a.unify(arg.part(0), variable)
}

// returned returns the shape of what a function gives, which has the type t and fits the pattern. A ⋆ that is not
// part of the type variable is the host's, and can be any label.
func (a *labelAnalysis) returned(pattern, t types.Type, variable shape) shape {
	switch {
	case !t.HasStar():
		return shape{}
	case pattern.Kind() == types.Never && t.Label() != label.Star:
		return shape{parts: variable.parts}
	case pattern.Kind() == types.Never:
		return variable
	case !pattern.Has(types.Never):
		return a.fresh(t, 0, a.constant(label.High))
	}
	var patterns []types.Type
	for _, part := range a.partTypes(pattern) {
		patterns = append(patterns, part)
	}
	var shapes []shape
	for i, part := range a.partTypes(t) {
		shapes = append(shapes, a.returned(patterns[i], part, variable))
	}
	return shape{parts: a.newParts(shapes...)}
}
