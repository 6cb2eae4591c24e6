package value

import (
	"context"
	"fmt"
	"math"

	"github.com/grail-lang/grail/internal/source"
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
}

// A Runtime holds what one run allocates, and its budgets. Its methods stop the
// run by panicking with a *source.Problem.
type Runtime struct {
	// Fuel is the number of steps left before [Runtime.Refuel] is due.
	Fuel   int64
	Host   Host
	Limits Limits

	ctx     context.Context
	reserve int64 // steps not yet handed out as Fuel
	memory  int64 // bytes left
	casts   composer
	credit  int // pays for rebuilding maps
	memo    map[string]Object
	drafts  [4]draft // the latest first

	values Slab[Value]
	block  *block // the chunk that values is handing out
	texts  Slab[Text]
}

// Sizes that the memory limit charges, in bytes. They are constants so that a
// run costs the same on every platform.
const (
	Size       = 32 // one Value
	headerSize = 48 // a small object
)

// pollEvery is the number of steps between looks at the context.
const pollEvery = 2048

// NewRuntime returns a Runtime that is started with no limits.
func NewRuntime() *Runtime {
	rt := new(Runtime)
	rt.Start(context.Background(), &Unlimited, nil, nil)
	return rt
}

// Start readies rt, which is new or was reset, for a run that may use the casts
// in table.
func (rt *Runtime) Start(ctx context.Context, limits *Limits, table *Table, host Host) {
	rt.ctx, rt.Limits, rt.Host = ctx, *limits, host
	rt.Fuel = min(limits.Steps, pollEvery)
	rt.reserve, rt.memory = limits.Steps-rt.Fuel, limits.Memory
	rt.casts.nodes = builtinCasts
	if table != nil {
		rt.casts.nodes = table.nodes[:len(table.nodes):len(table.nodes)]
	}
}

// Reset wipes all that the run left behind. Its values are no longer valid.
func (rt *Runtime) Reset() {
	rt.ctx, rt.Host, rt.credit, rt.memo = nil, nil, 0, nil
	rt.casts = composer{}
	if rt.drafts[0].text != nil {
		clear(rt.drafts[:])
	}
	rt.values.Reset()
	rt.texts.Reset()
}

// Context returns the context of the run.
func (rt *Runtime) Context() context.Context { return rt.ctx }

// Step charges for n steps.
func (rt *Runtime) Step(n int) {
	if rt.Fuel -= int64(n); rt.Fuel < 0 {
		rt.Refuel()
	}
}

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
	rt.Poll()
}

// Poll stops the run if its context has ended.
func (rt *Runtime) Poll() {
	if err := rt.ctx.Err(); err != nil {
		panic(&source.Problem{Kind: source.Canceled, Message: "the run was stopped: " + err.Error(), Cause: err})
	}
}

// Await does long work that cannot be interrupted. It goes on another goroutine,
// which a cancelled run leaves to finish alone, so work must not touch the run.
func (rt *Runtime) Await(work func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	select {
	case <-done:
	case <-rt.ctx.Done():
		rt.Poll()
		<-done // only if the context is done without an error
	}
}

// Charge accounts for n bytes that are about to be allocated.
func (rt *Runtime) Charge(n int64) {
	if rt.memory -= n; rt.memory < 0 {
		rt.outOfMemory()
	}
}

// Afford stops the run unless n more bytes could be charged.
func (rt *Runtime) Afford(n int64) {
	if n > rt.memory {
		rt.outOfMemory()
	}
}

//go:noinline
func (rt *Runtime) outOfMemory() {
	Stop(source.MemoryLimit, "the script ran past the memory limit of %d bytes", rt.Limits.Memory)
}

// Stop ends the run with a problem. The evaluator adds its position.
func Stop(kind source.Kind, format string, args ...any) {
	panic(&source.Problem{Kind: kind, Message: fmt.Sprintf(format, args...)})
}

// Memo returns the object that build made for key earlier in this run, and calls
// build if there is none.
func (rt *Runtime) Memo(key string, build func() Object) Object {
	o, ok := rt.memo[key]
	if !ok {
		if rt.memo == nil {
			rt.memo = map[string]Object{}
		}
		o = build()
		rt.memo[key] = o
	}
	return o
}

// A Slab hands out small objects from chunks, which saves a call to the Go
// allocator for each. The zero Slab is ready for use.
type Slab[T any] struct {
	chunk []T
	used  int
}

// Take returns n zeroed elements.
func (s *Slab[T]) Take(n int) []T {
	if s.used+n > len(s.chunk) {
		s.grow(n)
	}
	s.used += n
	return s.chunk[s.used-n : s.used : s.used]
}

func (s *Slab[T]) grow(n int) {
	// Room for four requests keeps the waste at a chunk's end to a quarter.
	s.chunk, s.used = make([]T, max(4*n, min(2*len(s.chunk)+16, 1023))), 0
}

// Reset zeroes the current chunk, to hand it out again.
func (s *Slab[T]) Reset() {
	if s.used > 0 {
		clear(s.chunk[:s.used])
		s.used = 0
	}
}

// Alloc returns n zero Values.
func (rt *Runtime) Alloc(n int) []Value {
	rt.Charge(int64(n) * Size)
	if n > 128 {
		return make([]Value, n)
	}
	return rt.values.Take(n)
}

func (rt *Runtime) box(x Value) *Value {
	rt.Charge(Size)
	at := &rt.values.Take(1)[0]
	*at = x
	return at
}
