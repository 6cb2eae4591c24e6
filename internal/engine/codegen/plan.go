package codegen

import (
	"math"
	"sort"

	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// This file works out, before any code is generated, how long each value lives and what becomes of it.

// A state is what the generator knows of one instruction.
type state struct {
	// user is the last instruction that has this one for an argument.
	user *ir.Instr
	// whenTrue and whenFalse are where a condition goes. An If has the starts of its branches, and an Else has its end in the first.
	whenTrue, whenFalse *target

	lastUse int32 // The position after which the value is not needed.
	// dying is the position of the first value whose last use is this instruction, and nextDying leads on from that.
	dying, nextDying int32
	register         int32 // Where the value is, or noRegister.
	// window is the first of the consecutive registers that are planned for the arguments, or 0. A Loop has its own there.
	window int32
	// extra is the position of the next Store for a Local, and the index of a closed Func's closure among the constants, plus one.
	// For an If it is the register that saves the PC, and for a Loop the index of its OpLoopNext.
	extra int32
	// function is one more than the index of a Func's code, or 0 if it has none yet.
	function int32
	// stage is set for a Call that is one of several that may pass their arguments together. It counts from 1.
	stage uint8

	use    use
	global bool // It is in a register of the main function for the whole run.
	closed bool // It is a Func that captures nothing.
	// mayCall is set if the value can come straight from a call, which would have to stay a tail call.
	mayCall bool
	// shares is set for a Load that can use the Local's own register.
	shares bool
	// wasWritten is set for an If if the register for its value held something before either branch.
	wasWritten bool
	// raises is set for a condition whose label raises the PC, and stamps the function's result.
	raises bool
	// fused is set for a Lookup that writes the value of the If after it, and for that If if the Lookup has its default too.
	fused bool
}

const noRegister = -1

// A use says what becomes of a value. All but the first are for a value that only the very next instruction uses.
type use uint8

const (
	kept      use = iota // It is put in a register of its own.
	returned             // It is the function's result.
	tested               // It is a condition, which becomes jumps.
	delivered            // It is written straight to the register where the next instruction would put it.
)

func (g *generator) state(in *ir.Instr) *state { return &g.states[in.Pos] }

func (g *generator) plan() {
	g.states = source.Make[state](g.meter, g.program.Len+1)
	g.planLifetimes()
	for in := range g.program.Backward() {
		g.planUse(in)
		s := g.state(in)
		s.register = noRegister
		if in.Op.HasValue() && !s.global {
			end := &g.states[max(s.lastUse, in.Pos)]
			s.nextDying, end.dying = end.dying, in.Pos
		}
	}
}

// A region is a loop or a function that the walk is inside. What it uses from outside has to last until its end.
type region struct {
	open *ir.Instr
	end  int32
}

func (g *generator) planLifetimes() {
	var regions []region
	var functions []*ir.Instr
	var reaches []int32 // For each of those, the least depth of a value that it has to capture.
	for in := range g.program.All() {
		for _, arg := range in.Args {
			if arg.Op == ir.Const {
				continue
			}
			s := g.state(arg)
			s.user, s.lastUse = in, max(s.lastUse, in.Pos)
			if n := len(regions); regions[n-1].open.Pos > arg.Pos {
				outermost := sort.Search(n, func(i int) bool { return regions[i].open.Pos > arg.Pos })
				s.lastUse = max(s.lastUse, regions[outermost].end)
			}
			switch {
			case arg.Depth == in.Depth, s.closed:
			case arg.Scope == g.program.Main:
				s.global, s.lastUse = arg.Op != ir.Func, math.MaxInt32
			case arg.Op == ir.Func && arg.Function().Group != nil && arg.Function().Group == functions[arg.Depth].Function().Group:
				// The functions of a let rec need no closures just to call each other.
				reaches[len(reaches)-1] = min(reaches[len(reaches)-1], arg.Depth+1)
			default:
				reaches[len(reaches)-1] = min(reaches[len(reaches)-1], arg.Depth)
			}
		}
		s := g.state(in)
		switch in.Op {
		case ir.Func:
			regions = source.Append(g.meter, regions, region{in, g.startPlanning(in)})
			functions, reaches = source.Append(g.meter, functions, in), source.Append(g.meter, reaches, math.MaxInt32)
		case ir.Loop:
			regions = source.Append(g.meter, regions, region{in, in.Pair.Pos})
		case ir.Return:
			last := len(functions) - 1
			g.noteCaptures(in.Pair, reaches[last] <= in.Pair.Depth)
			if last > 0 {
				reaches[last-1] = min(reaches[last-1], reaches[last])
			}
			regions, functions, reaches = regions[:len(regions)-1], functions[:last], reaches[:last]
		case ir.EndLoop:
			regions = regions[:len(regions)-1]
		case ir.Call, ir.End:
			s.mayCall = true
		case ir.Copy, ir.Cast:
			s.mayCall = isJustBefore(in.Args[0], in) && g.state(in.Args[0]).mayCall
		default:
		}
	}
}

// groupOf returns the functions whose closures are made together with that of f.
func groupOf(f *ir.Instr) []*ir.Instr {
	if group := f.Function().Group; group != nil {
		return group.Funcs
	}
	return []*ir.Instr{f}
}

// startPlanning returns the position at which the closure of f is made.
func (g *generator) startPlanning(f *ir.Instr) int32 {
	group := groupOf(f)
	end := group[len(group)-1].Pair.Pos
	for i := 0; group[0] == f && i < len(group); i++ {
		s := g.state(group[i])
		// What an outermost function uses from outside is all global.
		s.lastUse, s.closed = end, f.Scope == g.program.Main
	}
	return end
}

// noteCaptures is called at the end of each function. Those of a let rec are closed only if all of them are.
func (g *generator) noteCaptures(f *ir.Instr, captures bool) {
	group := groupOf(f)
	first := g.state(group[0])
	if captures {
		first.extra = 1
	}
	if f != group[len(group)-1] {
		return
	}
	closed := first.extra == 0
	for _, member := range group {
		g.state(member).closed, g.state(member).extra = closed, 0
	}
}

// isJustBefore reports whether a value is computed by the instruction before its one user.
func isJustBefore(v, user *ir.Instr) bool {
	return v == user.Prev && v.Uses == 1 && v.Op != ir.Param && v.Op != ir.Item && v.Op != ir.Acc && v.Op != ir.Found
}

// planUse decides what becomes of the last argument of in. What becomes of in itself is known already.
func (g *generator) planUse(in *ir.Instr) {
	s := g.state(in)
	switch in.Op {
	case ir.Store:
		g.state(in.Args[0]).extra = in.Pos
	case ir.Load:
		nextStore := g.state(in.Args[0]).extra
		s.shares = in.Join == label.Low && (nextStore == 0 || s.lastUse <= nextStore)
	case ir.If:
		g.meter.Take(32)
		s.whenTrue, s.whenFalse = new(target), new(target)
	default:
	}
	if len(in.Args) == 0 || !isJustBefore(in.Last(), in) {
		return
	}
	v := in.Last()
	from := s // The instruction whose use v takes on.
	switch {
	case in.Op == ir.Return && in.Pair != g.program.Main:
		g.pass(v, &state{use: returned})
	case in.Op == ir.Else, in.Op == ir.End:
		end := in
		if in.Op == ir.Else {
			end = in.Pair
		}
		from = g.state(end)
		if from.use == kept {
			from = &state{use: delivered}
		}
		if end.Uses > 0 {
			g.pass(v, from)
		}
	case in.Op == ir.EndLoop, in.Op == ir.Store:
		g.pass(v, &state{use: delivered})
	case in.Op == ir.If:
		g.planCondition(in, v)
	case s.use == returned && s.mayCall && (in.Op == ir.Copy || in.Op == ir.Cast), s.use == tested && in.Op == ir.Copy:
		g.pass(v, from)
	case s.use == tested && in.Calls(lib.Not):
		g.pass(v, &state{use: tested, whenTrue: s.whenFalse, whenFalse: s.whenTrue})
	}
}

// pass gives a value the use that another state has, if it can have that.
func (g *generator) pass(v *ir.Instr, from *state) {
	if v.Op == ir.End && from.use != delivered {
		// A default is quicker if its value goes to a register, and has no call to keep in tail position.
		if isDefault(v.Pair) && v.Prev.Op == ir.Else && v.Next.Op != ir.Copy && v.Next.Op != ir.Cast || from.use == tested && isDynamic(v.Pair) {
			return
		}
	}
	s := g.state(v)
	s.use, s.whenTrue, s.whenFalse, s.raises = from.use, from.whenTrue, from.whenFalse, from.raises
}

// isDynamic reports whether an If needs the label of its condition at run time.
func isDynamic(open *ir.Instr) bool { return open.Stamps || open.Raises }

func (g *generator) planCondition(open, condition *ir.Instr) {
	s, end := g.state(open), open.Pair.Pair
	inTail := g.state(end).use == returned
	// Whatever is to happen to the function's result has to be arranged before either branch is taken.
	if inTail && (end.Join != label.Low || open.Raise != label.Low || end.Next.Op == ir.Copy || end.Next.Op == ir.Cast) {
		return
	}
	if !isDynamic(open) || inTail && condition.Op == ir.Prim && condition.Join == label.Low && canRaise(condition) {
		g.pass(condition, &state{use: tested, whenTrue: s.whenTrue, whenFalse: s.whenFalse, raises: isDynamic(open)})
	}
}
