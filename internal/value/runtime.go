package value

import (
	"context"
	"fmt"
	"math"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// Limits bounds one run.
type Limits struct {
	Steps, Memory int64
	Depth         int
}

// Unlimited is for work whose size was already paid for.
var Unlimited = Limits{Steps: math.MaxInt64, Memory: math.MaxInt64, Depth: math.MaxInt}

// A Host performs the calls that leave the script.
type Host interface {
	// Call runs the declaration with the given index. Its arguments are forced.
	Call(rt *Runtime, index int, args []Value) Value
	// Audience returns the label of an address of the declaration with the given index.
	Audience(index int, address string) label.Label
	// Cell returns a reference to a new [Cell] that holds ().
	Cell(l label.Label) Value
}

// A Cell is the object of a reference.
type Cell interface {
	// Label returns the one that it was made with.
	Label() label.Label
}

// A Runtime holds the budgets of one run, and what the run keeps beside its values.
// Its methods stop the run by panicking with a *source.Problem.
type Runtime struct {
	// Fuel is the number of steps left before [Runtime.Refuel] is due.
	Fuel   int64
	Host   Host
	Limits Limits
	// Roots is what the run can reach. If it is nil, nothing that was charged is
	// ever found to be free again.
	Roots Roots

	ctx     context.Context
	reserve int64 // steps not yet handed out as Fuel
	memory  memory
	nodes   []*Node // the program's casts, and those that the run has composed
	extra   *extra
	inputs  *arena
	lazies  *Lazy // the latest
	mark    Mark  // that of each new Time, Decimal and Json
}

// extra is what few runs need. It is apart so that the others are quick to wipe.
type extra struct {
	casts  composer
	credit int // pays for rebuilding maps
	memo   memo
	texts  cache[*Text, indexedText]
	forced cache[listPart, label.Label]
}

// more returns the run's extra, which is made when it is first needed.
func (rt *Runtime) more() *extra {
	if rt.extra == nil {
		rt.extra = &extra{casts: composer{interner: interner{nodes: rt.nodes}}}
	}
	return rt.extra
}

// pollEvery is the number of steps between looks at the context.
const pollEvery = 2048

// NewRuntime returns a Runtime that is started with no limits.
func NewRuntime() *Runtime {
	rt := new(Runtime)
	rt.Start(context.Background(), &Unlimited, nil, nil)
	return rt
}

// NewSharedRuntime returns a Runtime whose values of base types belong to no run, so that many
// can use them at once.
func NewSharedRuntime(ctx context.Context, limits *Limits) *Runtime {
	rt := &Runtime{mark: Shared}
	rt.Start(ctx, limits, nil, nil)
	return rt
}

// Start readies rt, which is zero but for its spare room, for a run that may use
// the casts in table.
func (rt *Runtime) Start(ctx context.Context, limits *Limits, table *Table, host Host) {
	rt.ctx, rt.Limits, rt.Host = ctx, *limits, host
	rt.Fuel = min(limits.Steps, pollEvery)
	rt.reserve = limits.Steps - rt.Fuel
	rt.memory.due = min(limits.Memory, reviewEvery)
	if rt.inputs == nil && host != nil {
		rt.inputs = new(arena)
	}
	rt.nodes = builtinCasts
	if table != nil {
		rt.nodes = table.nodes[:len(table.nodes):len(table.nodes)]
	}
}

// Context returns the context of the run.
func (rt *Runtime) Context() context.Context { return rt.ctx }

// Step charges for n steps.
func (rt *Runtime) Step(n int) {
	if rt.Fuel -= int64(n); rt.Fuel < 0 {
		rt.Refuel()
	}
}

// Steps returns how many steps the run has taken.
func (rt *Runtime) Steps() int64 { return rt.Limits.Steps - rt.reserve - rt.Fuel }

// Scan charges for passing over n bytes in bulk.
func (rt *Runtime) Scan(n int) { rt.Step(n >> 4) }

// Refuel enforces the step limit and cancellation once Fuel is negative.
func (rt *Runtime) Refuel() {
	left := rt.reserve + rt.Fuel
	if left < 0 {
		Stop(source.StepLimit, "the script ran past the step limit of %d steps", rt.Limits.Steps)
	}
	rt.Fuel = min(left, pollEvery)
	rt.reserve = left - rt.Fuel
	source.Yield()
	rt.Poll()
}

// Poll stops the run if its context has ended.
func (rt *Runtime) Poll() {
	if err := rt.ctx.Err(); err != nil {
		panic(source.Stopped(rt.ctx, err, "the run"))
	}
}

// Await does work that cannot be interrupted. It goes on another goroutine, which a
// cancelled run leaves to finish alone. So work must not touch the run, and must be
// known to take only a moment.
func (rt *Runtime) Await(work func()) {
	if !source.Await(rt.ctx, work) {
		rt.Poll()
	}
}

// Stop ends the run with a problem. The evaluator adds its position.
func Stop(kind source.Kind, format string, args ...any) {
	panic(&source.Problem{Kind: kind, Message: fmt.Sprintf(format, args...)})
}
