package passes

import (
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// The pass "labels" removes the work on labels that no run can observe.
//
// It first finds an upper and a lower bound for each label that is typed ⋆, the PC included. A check whose label
// cannot be too high is proved, and goes. A label whose bounds meet is known, and is as good as one in a type.
//
// A run observes a label only in a check that can fail, or in its result. Those labels have to be exact, and so do the
// unknown labels that they are made from. These are tracked. All the others may be left too low, which takes no work.

const low = label.Gradual(label.Low)

type labelAnalysis struct {
	labelGraph
	program *ir.Program
	facts   []fact // By the position of the instruction.
	checks  source.List[check]
	recast  nodeID // See recastCells.
	lowNode nodeID // The label of each constant whose type says ⋆.

	pc     nodeID
	blocks []block
}

// A fact is what is known of one instruction.
type fact struct {
	shape shape
	// pc is the PC inside an If, a Loop or a Call, or the one that the instruction checks.
	pc nodeID
	// canFail is set if the instruction has a check that was not proved.
	canFail bool
}

// A check asks that a label flows to a limit, and also to the label of a cell if that node is not zero.
type check struct {
	ir.Check
	label nodeID
	limit label.Label
	cell  nodeID
}

func (a *labelAnalysis) require(c check) { a.checks.Add(a.meter, c) }

// limitOf returns what a check is sure to allow.
func (a *labelAnalysis) limitOf(c *check) label.Label {
	if c.cell != 0 {
		return c.limit & a.at(c.cell).least
	}
	return c.limit
}

func (a *labelAnalysis) isProved(c *check) bool {
	return c.label == 0 || a.at(c.label).most.FlowsTo(a.limitOf(c))
}

func removeLabelWork(p *ir.Program) bool {
	const least, perInstruction = 500_000, 20
	a := &labelAnalysis{program: p, labelGraph: labelGraph{meter: p.Meter, budget: least + perInstruction*p.Len}}
	if !a.analyse() {
		return false
	}
	a.rewrite()
	return true
}

// analyse reports false if it gave up. It changes nothing in the program.
func (a *labelAnalysis) analyse() (done bool) {
	defer func() {
		problem := recover()
		if _, gaveUp := problem.(overBudget); problem != nil && !gaveUp {
			panic(problem)
		}
	}()
	p := a.program
	a.spend(p.Len / 4)
	a.facts = source.Make[fact](a.meter, p.Len+1)
	var owners []int32 // The position of the instruction that makes each check.
	for in := range p.All() {
		s := a.visit(in)
		if in.Op.HasValue() {
			a.facts[in.Pos].shape = s
		}
		for len(owners) < a.checks.Len() {
			owners = source.Append(a.meter, owners, in.Pos)
		}
	}
	end := p.Main.Pair
	result := a.shapeOf(end.Args[0])
	if a.nodes.Len() > 0 {
		a.solve()
	}
	for i, c := range a.checks.All() {
		c.Proved = a.isProved(c)
		if !c.Proved {
			a.facts[owners[i]].canFail = true
			a.track(c.label)
		}
	}
	a.track(result.label)
	a.labelsInside(result, end.Type, a.track)
	// Rewriting walks the casts once more, and must not stop half way.
	a.budget = 1 << 30
	return true
}

func (a *labelAnalysis) rewrite() {
	p := a.program
	var unproved map[ir.Check]*check
	for _, c := range a.checks.All() {
		if !c.Proved {
			a.meter.Take(96)
			source.Put(&unproved, c.Check, c)
		}
	}
	for i, listed := range p.Checks {
		c, canFail := unproved[listed]
		p.Checks[i].Proved = !canFail
		if canFail {
			p.Checks[i].Reaches, p.Checks[i].Limit = a.at(c.label).most, a.limitOf(c)
		}
	}
	if l, known := a.exact(a.shapeOf(p.Main.Pair.Args[0]).label); known && p.Label == label.Star {
		p.Label = l.Gradual()
	}
	castsWait := false // Whether any cast is left that waits on the parts of a value.
	for in := range p.All() {
		a.rewriteInstruction(in)
		if in.Op != ir.Cast {
			continue
		}
		a.simplifyCast(in)
		id := p.CastOf(in)
		castsWait = castsWait || p.Casts.Node(id).Inner != 0
		if id == 0 {
			p.ReplaceBy(in, in.Args[0])
		}
	}
	for in := range p.All() {
		if in.Op == ir.Prim {
			in.Call = in.Call.WithLabels(in.Join, castsWait, p.Meter)
		}
	}
}

func (a *labelAnalysis) rewriteInstruction(in *ir.Instr) {
	f := &a.facts[in.Pos]
	if in.Tracked {
		in.Tracked = a.isTracked(f.shape.label)
		if in.Op != ir.Param && in.Op != ir.Acc {
			in.Join = a.knownPart(f.shape.label)
		}
	}
	if in.Op != ir.Ref {
		in.Raise = a.knownPart(f.pc)
	}
	in.Raises = in.Raises && a.isTracked(f.pc)
	if in.Op == ir.Loop && !in.Raises {
		in.Iteration().Verdict = label.Low
	}
	if in.Op == ir.If {
		_, knownCondition := a.exact(a.shapeOf(in.Args[0]).label)
		result := a.facts[in.Pair.Pair.Pos].shape.label
		_, knownResult := a.exact(result)
		in.Stamps = a.isTracked(result) && !knownResult && !knownCondition
	}
	if f.canFail {
		return
	}
	in.Blame = label.Infallible
	if in.Op == ir.CheckPC {
		ir.Remove(in, in)
	}
}
