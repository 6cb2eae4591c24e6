// Package codegen turns the compiler's intermediate representation into bytecode. It chooses instructions and
// registers, and does no other optimisation.
package codegen

import (
	"math"

	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// Generate returns the code for a program that is indexed. It calls spend for each variable that a closure captures, since
// nested closures can make the code larger than the program by any factor. At a limit it panics with a problem that says
// which construct it had reached. Each function leaves as many registers unused as padding says.
func Generate(p *ir.Program, spend func(n int), padding int32) *bytecode.Program {
	g := &generator{program: p, meter: p.Meter, spend: spend, padding: padding, out: &bytecode.Program{Casts: p.Casts}}
	problem := source.Catch(func() {
		g.plan()
		for in := range p.All() {
			g.at = in
			g.generate(in)
			if g.function != nil {
				g.releaseDying()
			}
		}
		g.link()
	})
	if problem != nil {
		problem.Blame = g.construct(g.latest)
		panic(problem)
	}
	return g.out
}

type generator struct {
	program *ir.Program
	out     *bytecode.Program
	meter   *source.Meter
	spend   func(n int)
	padding int32

	states    []state // By position.
	constants source.List[value.Value]
	*function           // The one at hand.
	at        *ir.Instr // The instruction at hand.
	latest    label.Blame
	// readers is room for parallelMove. It is all zeros in between.
	readers []int32
}

// A function is the code of one Func, while that is being generated.
type function struct {
	fn    *bytecode.Function
	outer *function
	depth int32
	code  source.List[bytecode.Instr]
	// captured has the index of each free variable.
	captured map[*ir.Instr]int32
	// unticked is the longest path to here since steps were last charged.
	unticked int
	registers
}

// stepLength is the most instructions that can run for the price of one step.
const stepLength = 24

// functionSize is what a function, its generator's state and its closure take, in bytes.
const functionSize = 512

// construct returns the one that a site stands for, wherever it was inlined.
func (g *generator) construct(site label.Blame) label.Blame {
	for site < 0 {
		site = g.program.Inlined[-site-1].Site
	}
	return site
}

func (g *generator) generate(in *ir.Instr) {
	switch in.Op {
	case ir.Func:
		g.startFunction(in)
	case ir.Param:
		g.parameter(in)
	case ir.Return:
		g.endFunction(in)
	case ir.If:
		g.startIf(in)
	case ir.Else:
		g.startElse(in)
	case ir.End:
		g.endIf(in)
	case ir.Loop:
		g.startLoop(in)
	case ir.Item, ir.Acc, ir.Index:
		g.loopVariable(in)
	case ir.EndLoop:
		g.endLoop(in)
	case ir.Copy, ir.Cast:
		g.cast(in)
	case ir.CheckPC:
		g.checkPC(in)
	case ir.Call:
		g.call(in)
	case ir.Prim:
		g.prim(in)
	case ir.Lookup:
		g.lookup(in)
	case ir.Found: // Its Lookup has seen to it.
	case ir.Field:
		g.compute(in, bytecode.Instr{Op: bytecode.OpField, B: g.operand(in.Args[0]), C: in.Slot, K: uint64(in.Join)}, in.Join)
	case ir.Tag: // A variant lies in memory as a record does.
		g.compute(in, bytecode.Instr{Op: bytecode.OpField, B: g.operand(in.Args[0]), C: value.TagSlot, K: uint64(in.Join)}, in.Join)
	case ir.Payload:
		g.compute(in, bytecode.Instr{Op: bytecode.OpField, B: g.operand(in.Args[0]), C: value.PayloadSlot, K: uint64(in.Join)}, in.Join)
	case ir.Record, ir.Variant, ir.With, ir.Concat:
		g.assemble(in)
	case ir.List:
		g.list(in)
	case ir.Some:
		g.compute(in, bytecode.Instr{Op: bytecode.OpSome, B: g.operand(in.Args[0])}, label.Low)
	case ir.Ref:
		g.compute(in, bytecode.Instr{Op: bytecode.OpRef, B: g.operand(in.Args[0]), C: int32(in.Blame), K: uint64(in.Limit)}, label.Low)
	case ir.Deref:
		g.compute(in, bytecode.Instr{Op: bytecode.OpDeref, B: g.operand(in.Args[0]), K: uint64(in.Join)}, in.Join)
	case ir.Assign:
		g.emit(bytecode.Instr{Op: bytecode.OpAssign, A: g.operand(in.Args[0]), B: g.operand(in.Args[1]), C: int32(in.Blame), K: uint64(in.Raise)})
	case ir.Local:
		g.copy(in, in.Args[0])
	case ir.Load:
		g.load(in)
	case ir.Store:
		g.deliver(in.Args[1], g.state(in.Args[0]).register)
	case ir.Pin:
		g.emit(bytecode.Instr{Op: bytecode.OpPin, A: g.operand(in.Args[0])})
	case ir.ReadAll:
		g.emit(bytecode.Instr{Op: bytecode.OpReadAll, A: g.operand(in.Args[0])})
	case ir.Const:
		panic("codegen: a constant is in the list")
	}
}

// emit adds an instruction, which tells a count of live memory what registers are in use.
func (g *generator) emit(in bytecode.Instr) {
	g.unticked++
	if g.unticked > stepLength && in.Op != bytecode.OpTick {
		g.emit(bytecode.Instr{Op: bytecode.OpTick})
		g.unticked = 1
	}
	in.Site = g.at.Site
	if in.Site != label.Infallible {
		g.latest = in.Site
	}
	if g.top <= math.MaxUint16 {
		in.Top, in.Idle = uint16(g.top), g.idle()
	}
	g.fn.Add(&g.code, g.meter, in)
	if in.Op.TakesStep() {
		g.unticked = 0
	}
}

func (g *generator) move(to, from int32, join label.Label) {
	if to != from || join != label.Low {
		g.emit(bytecode.Instr{Op: bytecode.OpMove, A: to, B: from, K: uint64(join)})
	}
	g.wrote(to)
}

// A target is a place in the code that jumps go forward to.
type target struct {
	last     int // One more than the index of the latest jump to it. Each has the one before in its operand, until it lands.
	unticked int
}

func (g *generator) jump(in bytecode.Instr, to *target) {
	g.emit(in)
	g.code.At(g.code.Len() - 1).C = int32(to.last)
	to.last, to.unticked = g.code.Len(), max(to.unticked, g.unticked)
	if in.Op == bytecode.OpJump {
		g.unticked = 0
	}
}

func (g *generator) goTo(to *target) { g.jump(bytecode.Instr{Op: bytecode.OpJump}, to) }

// land has the jumps to a target go to the next instruction.
func (g *generator) land(t *target) {
	for t.last != 0 {
		in := g.code.At(t.last - 1)
		t.last, in.C = int(in.C), int32(g.code.Len()-t.last)
	}
	g.unticked = max(g.unticked, t.unticked)
}

// jumpBack emits a jump to an earlier instruction.
func (g *generator) jumpBack(in bytecode.Instr, to int) {
	g.emit(in)
	g.code.At(g.code.Len() - 1).C = int32(to - g.code.Len())
}

func (g *generator) constant(v value.Value) int32 {
	g.constants.Add(g.meter, v)
	return int32(g.constants.Len() - 1)
}

// link readies the program for many runs at once.
func (g *generator) link() {
	g.out.Link(g.meter)
	g.out.Constants = g.constants.Slice(g.meter)
	g.out.Inlined = source.Make[bytecode.InlinedSite](g.meter, len(g.program.Inlined))
	for i, site := range g.program.Inlined {
		g.out.Inlined[i] = bytecode.InlinedSite(site)
	}
	g.out.Casts.Seal()
	if !g.program.Evaluator.Used() {
		return
	}
	rt := value.NewSharedRuntime(g.meter, &value.Unlimited) // The work is in proportion to what was paid for.
	for _, v := range g.out.Constants {
		g.meter.Work(1)
		rt.Share(v)
	}
}
