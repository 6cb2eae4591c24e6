package old

import (
	"cmp"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// Options are what compiling needs besides the term.
type Options struct {
	Layout value.Layout
	// Public is set if no value can have any label but low.
	Public bool
	// Budget limits the work on casts of large types and on closures over many variables, which
	// can make the code larger than the term by any factor.
	Budget int
	Meter  *source.Meter
}

// Compile translates a term that cast insertion made. A problem has no span, but says
// which construct was being compiled.
func Compile(t cast.Term, o Options) (*Program, *source.Problem) {
	o.Meter = source.MeterOf(o.Meter)
	w, before := &workshop{meter: o.Meter}, o.Meter.Left()
	c, problem := translate(t, o, w, false)
	if problem != nil {
		return nil, problem
	}
	// In a public program no check can fail, so it is compiled again without any work on labels,
	// if there is plenty of room for that. Its checks are still those that its types leave open.
	const most = 32 << 20
	if took := before - o.Meter.Left(); !o.Public || !c.dynamic || took > min(most, o.Meter.Left()/4) {
		return c.Program, nil
	}
	plain, problem := translate(t, o, w, true)
	if problem != nil {
		return nil, problem
	}
	plain.Checks = c.Checks
	return plain.Program, nil
}

func translate(t cast.Term, o Options, w *workshop, unlabelled bool) (*compiler, *source.Problem) {
	c := &compiler{
		Program: &Program{public: o.Public}, whole: t, inlinable: 100_000, meter: o.Meter, budget: o.Budget, workshop: w, unlabelled: unlabelled,
		vars: bindings{},
	}
	c.casts = value.NewTable(o.Layout, c.spend)
	c.casts.Public = unlabelled
	problem := source.Catch(func() {
		c.main = c.declare("", 0)
		b := c.builder(c.main, nil, label.Low.Gradual())
		c.main.code.Expect(c.meter, 15)
		result := b.temp()
		b.expr(b.globals(t), result)
		b.emit(instr{op: opHalt, a: result})
		b.finish()
		c.link()
	})
	if problem != nil {
		problem.Blame = c.latest
	}
	return c, problem
}

type compiler struct {
	*Program
	whole     cast.Term
	survey    *survey // of that, once it is needed
	vars      bindings
	checked   map[Check]bool
	owned     map[*cast.Prim]bool      // the calls of Map.set and Map.remove that may overwrite
	takes     map[*cast.Loop]bool      // the folds that own their maps
	gifts     map[cast.Term]*cast.Var  // the map that each loop or call is given
	glances   map[*cast.Deref]bool     // the reads of a map in a cell that need not pin it
	known     []*instr                 // the calls of functions that may not be compiled yet
	literals  source.List[value.Value] // the constants so far
	checks    source.List[Check]       // those in checked, in order
	budget    int
	inlinable int // how many more terms may be inlined
	meter     *source.Meter
	latest    label.Blame // the last construct that had an instruction

	workshop  *workshop
	varying   map[cast.Term]bool // terms that are known not to be constants
	evaluated int                // how many terms have been looked at for that

	unlabelled bool // whether the code is to do no work on labels
	dynamic    bool // whether it does some that it could then be spared
}

// What compiling charges, in bytes, besides the slices that it grows.
const (
	functionSize = 512 // a function, its builder and its closure
	variableSize = 192 // a binding in a map
	endingSize   = 96  // what is to follow a branch or a cast
	callSize     = 256 // a copy of a lib.Call
	nodeSize     = 128 // a node of a type that a cast or a closure works on
	castSize     = 384 // an interned coercion
)

// A place is where a function finds a variable.
type place struct {
	op    opcode // opMove, opScalar, opConstant, opGlobal or opCapture
	index int32
	k     uint64
}

type binding struct {
	place
	owner  *builder // whose register it is in, if it is in one
	global bool     // whether that register lasts as long as the run
	link   bool     // whether the register is a chain's, and is free once it has been read
	form   form
	parts  *parts
	known  *function // what it is a closure of, if that is certain
	// callback is a function that is left for the loop that calls it to compile.
	callback *cast.Lam
}

// bindings has the binding of each variable. It holds them by pointer, since a map grows in jumps
// and copies all that it holds, which would be half the memory of compiling a long script.
type bindings map[*cast.Var]*binding

// lookup returns the binding of v, or the zero binding if it has none.
func (bs bindings) lookup(v *cast.Var) (bound binding, ok bool) {
	if p := bs[v]; p != nil {
		return *p, true
	}
	return bound, false
}

func (bs bindings) of(v *cast.Var) binding {
	bound, _ := bs.lookup(v)
	return bound
}

// A form says how registers hold a variable whose object was never made.
type form uint8

const (
	ordinary     form = iota
	openedOption      // in two, as opItem leaves one
	unboxedCell       // its content is in one
	rangeBounds       // of a List.range that a loop counts through: in one, and k has that of the end
	indexedItem       // of List.indexed: its index is in one, and k has that of the item
)

// A builder compiles one function. It uses registers as a stack.
type builder struct {
	*compiler
	fn       *function
	outer    *builder
	captured map[*cast.Var]int32
	written  []bool // whether each register has been, since it was last set aside
	scratch  int32  // the first of the scratch registers

	top      int32         // the first free register
	pc       label.Gradual // the static PC
	site     label.Blame   // the construct at hand
	within   inlinedSite   // the innermost call that is being inlined, if any
	lastLink *cast.Var     // the latest variable named typed.Link
	unticked int           // the longest path to here since steps were last charged
}

// tail is the destination of a term in tail position, whose value is returned.
const tail = -1

// After its parameters, a function has scratch registers, and then registers for
// the first few of its free variables.
const scratchRegisters, unpacked = 3, 2

// stepLength is the most instructions that can run for the price of one step.
const stepLength = 24

func (c *compiler) declare(name string, arity int) *function {
	fn := &function{name: name, index: int32(len(c.functions)), arity: int32(arity)}
	c.meter.Take(functionSize)
	c.functions = source.Append(c.meter, c.functions, fn)
	return fn
}

func (c *compiler) builder(fn *function, outer *builder, pc label.Gradual) *builder {
	b := &builder{compiler: c, fn: fn, outer: outer, pc: pc}
	b.written = source.Make[bool](c.meter, 16)
	b.temps(fn.arity + 1)
	b.scratch = b.temps(scratchRegisters + unpacked)
	return b
}

func (c *compiler) spend(nodes int) {
	if c.budget -= nodes; c.budget < 0 {
		panic(&source.Problem{Kind: source.TypeLimit,
			Message: "the script's casts and closures are so large that it is past the type size limit for its length"})
	}
	c.meter.Take(nodeSize * nodes)
}

func (b *builder) temp() int32 { return b.temps(1) }

func (b *builder) temps(n int32) int32 {
	for range n {
		if int(b.top) == len(b.written) {
			b.written = source.Append(b.meter, b.written, false)
		}
		b.written[b.top] = false
		b.top++
	}
	b.fn.frame = max(b.fn.frame, b.top)
	return b.top - n
}

// release frees the registers from top on.
func (b *builder) release(top int32) { b.top = top }

func (b *builder) emit(in instr) {
	if b.unticked++; b.unticked > stepLength && in.op != opTick {
		b.emit(instr{op: opTick})
		b.unticked = 1
	}
	b.dynamic = b.dynamic || opEnter <= in.op && in.op <= opCheckPC
	in.site, in.fn = b.siteOf(b.site), b.fn.index
	b.account(&in)
	b.latest = cmp.Or(b.site, b.latest)
	b.bringNear(in)
	if in.op.has(steps|ends) && in.op != opJump {
		b.unticked = 0
	}
}

// A jump is an instruction that does not know yet where it goes.
type jump struct{ from, unticked int }

func (b *builder) jump(in instr) jump {
	b.emit(in)
	j := jump{b.fn.code.Len() - 1, b.unticked}
	if in.op == opJump {
		b.unticked = 0
	}
	return j
}

// land makes j go to the next instruction.
func (b *builder) land(j jump) {
	b.fn.code.At(j.from).c = int32(b.fn.code.Len() - j.from - 1)
	b.unticked = max(b.unticked, j.unticked)
}

// jumpBack emits a jump to an earlier instruction.
func (b *builder) jumpBack(in instr, to int) {
	b.emit(in)
	b.fn.code.At(b.fn.code.Len() - 1).c = int32(to - b.fn.code.Len())
}

func (b *builder) move(dst, src int32, join label.Label) {
	if (dst != src || join != label.Low) && dst != b.discard() {
		b.emit(instr{op: opMove, a: dst, b: src, k: uint64(join)})
	}
}

func (b *builder) constant(v value.Value) place {
	b.meter.Take(value.Size)
	b.literals.Add(b.meter, v)
	return place{op: opConstant, index: int32(b.literals.Len() - 1)}
}

func (b *builder) load(dst int32, p place) {
	if p.op == opMove {
		b.move(dst, p.index, label.Low)
	} else if dst != b.discard() {
		b.emit(instr{op: p.op, a: dst, b: p.index, k: p.k})
	}
}

func (b *builder) bind(v *cast.Var, register int32) {
	b.set(v, binding{place: place{op: opMove, index: register}, owner: b})
}

func (b *builder) set(v *cast.Var, to binding) {
	if v.Name != "_" { // which is never read
		b.meter.Take(variableSize)
		kept := to // so that a step puts nothing on the heap
		b.vars[v] = &kept
	}
}

// locate finds a variable, and captures it if it belongs to an outer function.
func (b *builder) locate(v *cast.Var) place {
	switch bound, ok := b.vars.lookup(v); {
	case !ok:
		panic("engine: a variable is not in scope")
	case bound.form == rangeBounds:
		panic("engine: a range that was not made is read")
	case bound.owner == nil || bound.owner == b:
		if v.Name == typed.Link && bound.link {
			delete(b.vars, v)
		}
		return bound.place
	case bound.global:
		return place{op: opGlobal, index: bound.index}
	}
	index, ok := b.captured[v]
	if !ok {
		b.spend(1)
		index = int32(len(b.fn.captures))
		from := b.outer.locate(v)
		b.fn.captures = append(b.fn.captures, from)
		source.Put(&b.captured, v, index)
	}
	if index < unpacked {
		return place{op: opMove, index: b.scratch + scratchRegisters + index}
	}
	return place{op: opCapture, index: index}
}

// castOf returns what a cast has to do at run time, and whether that can fail.
func (b *builder) castOf(t *cast.Cast) (id value.CastID, fallible bool) {
	before, known := b.casts.Projections, b.casts.Len()
	id = b.casts.Between(t.Coercion.Source(), t.Coercion.Target(), t.Coercion.Blame())
	b.meter.Take(castSize * (b.casts.Len() - known))
	return id, b.casts.Projections != before
}

// strip removes the casts around t that have nothing to do.
func (b *builder) strip(t cast.Term) cast.Term {
	for c, ok := t.(*cast.Cast); ok; c, ok = t.(*cast.Cast) {
		if id, _ := b.castOf(c); id != 0 {
			break
		}
		t = c.Term
	}
	return t
}

func (b *builder) noteCheck(c Check) {
	if !b.checked[c] {
		b.meter.Take(48)
		source.Put(&b.checked, c, true)
		b.checks.Add(b.meter, c)
	}
}
