package grail

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/engine/vm"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Machine holds the settings for runs, and nothing of any run, so it can serve
// many goroutines at once. The zero Machine is safe: it shows nothing secret and
// has every limit on.
type Machine struct {
	// UserInput answers the predeclared user-input, whose result is high.
	UserInput func(ctx context.Context) (bool, error)
	// Publish receives what is sent to the predeclared publish, which is low.
	Publish func(ctx context.Context, b bool) error

	// Clearance is what the caller may see of results and errors. The default is Low.
	Clearance Label

	// Atomic holds all outputs back until the run has succeeded, and then delivers
	// them in order. A failed delivery never stops another channel. It stops its own, unless
	// that has addresses, or parts above its own label; see [ErrDelivery]. Scripts that name a source,
	// user-input included, a function from [NewEffect], or a query whose Effect is not High are refused with
	// [ErrNotAtomic], since those cannot be held back.
	//
	// Without Atomic, a script can send 0, 1, 2, … and fail on reaching a secret.
	// With it, declassifiers aside, a run reveals only whether it succeeded.
	Atomic bool

	Limits Limits
}

// Limits bounds one run. A zero field takes its default.
type Limits struct {
	// Steps bounds the work. A call or a turn of a loop is about one step, and the
	// library pays in proportion to its work. The default is 500 million.
	Steps int64
	// Memory bounds the bytes that the run holds at one time. What it can no longer
	// reach does not count. The default is 256 MiB.
	Memory int64
	// Depth bounds the calls that have not returned, tail calls aside. The default
	// is 100,000.
	Depth int
}

const defaultSteps, defaultMemory, defaultDepth = 500_000_000, 256 << 20, 100_000

// Run runs a program with the given bindings. It fails with [ErrSetup] before
// anything runs if the script uses a declaration that is not bound. The run ends
// soon after ctx does, provided that the bound functions heed it too.
//
// Once the run has received anything that does not flow to the Clearance, its error
// is concealed: it shows one fixed text, and only [Reveal] gives the details.
// Any other error is an [*Error]. With an error the Result is zero, unless the error
// matches [ErrDelivery].
func (m Machine) Run(ctx context.Context, p *Program, bindings ...Binding) (result Result, err error) {
	if p != nil && p.rules {
		if result, ok := m.decide(ctx, p, bindings); ok {
			return result, nil
		}
	}
	r := runs.Get().(*run)
	err = r.execute(ctx, &m, p, bindings, nil, &result)
	runs.Put(r)
	return result, err
}

// A run is the state of one call of Run. Runs are pooled, and wiped in between.
type run struct {
	vm.Machine
	program   *Program
	routine   *routine
	layout    value.Layout
	clearance label.Label
	atomic    bool
	bound     []bound // for each of the program's uses
	// importer's Seen is the join of all that the run has received.
	importer bind.Importer
	held     []delivery
	saves    []save // write state back
}

type bound struct {
	use       *use // It has the plans for impl.
	impl      implementation
	directory directory // if it has addresses
	calls     int
	stopped   bool // whether a failed delivery has stopped the channel
}

var runs = sync.Pool{New: func() any { return new(run) }}

// An evaluator takes the engine's place in a run.
type evaluator func(*run) value.Value

// run is Run with another evaluator.
func (m *Machine) run(ctx context.Context, p *Program, bindings []Binding, reference evaluator) (result Result, err error) {
	err = new(run).execute(ctx, m, p, bindings, reference, &result)
	return result, err
}

// execute does a run from start to end, and leaves r ready for another.
func (r *run) execute(ctx context.Context, m *Machine, p *Program, bindings []Binding, reference evaluator, result *Result) error {
	err := r.start(ctx, m, p, bindings)
	if err == nil {
		if problem := r.evaluate(reference, bindings, result); problem != nil {
			*result, err = Result{}, r.failure(problem)
		} else if r.saves != nil || r.held != nil {
			err = r.commit(result)
		}
	}
	r.wipe()
	return err
}

// wipe zeroes the whole run, so that no field can be forgotten, and then gives it back
// the empty room that is worth keeping.
func (r *run) wipe() {
	var spare vm.Spare
	r.Release(&spare)
	used := r.bound
	clear(used)
	*r = run{}
	r.Reuse(&spare)
	r.bound = used[:0]
}

func (r *run) start(ctx context.Context, m *Machine, p *Program, bindings []Binding) (err error) {
	if p == nil || p.main == nil || ctx == nil {
		return setupError("Run needs a context and a Program from Compile")
	}
	limits := value.Limits{
		Steps: cmp.Or(m.Limits.Steps, defaultSteps), Memory: cmp.Or(m.Limits.Memory, defaultMemory), Depth: cmp.Or(m.Limits.Depth, defaultDepth),
	}
	if limits.Steps|limits.Memory|int64(limits.Depth) < 0 {
		return setupError("a limit cannot be negative")
	}
	r.clearance, err = p.policy.clearance(m.Clearance)
	if err != nil {
		return setupError("the machine's Clearance is wrong: %v", err)
	}
	r.program, r.routine, r.layout, r.atomic = p, p.main, p.layout, m.Atomic
	if err = r.bindAll(m, bindings); err != nil {
		return err
	}
	r.importer.Runtime, r.importer.Tags, r.importer.InPlace = &r.Runtime, p.policy.set.Tags, true
	r.Start(ctx, &limits, r.routine.code.Casts, r)
	return nil
}

func (r *run) bindAll(m *Machine, bindings []Binding) (err error) {
	p := r.program
	for i := range p.uses {
		u := &p.uses[i]
		if m.Atomic && (u.Role == policy.Source || u.Role == policy.Effect) {
			return &Error{Kind: ErrNotAtomic, Message: "the script uses the " + u.Role + " " + u.Name + ", which an atomic run cannot hold back"}
		}
		if m.Atomic && u.Query && u.Effect != label.High {
			return &Error{Kind: ErrNotAtomic, Message: "the script uses the query " + u.Name + ", whose calls can be noticed below high, and an atomic run cannot hold them back"}
		}
		impl, err := m.find(u, bindings)
		if err != nil {
			return err
		}
		var b bound
		if _, narrows := impl.(*narrowed); narrows || u.By != nil {
			b, err = r.narrow(u, impl, bindings)
		} else {
			b.impl = r.converting(impl)
			b.use, err = p.useFor(u, impl)
		}
		if err != nil {
			return err
		}
		r.bound = append(r.bound, b)
	}
	r.routine, err = p.choose(bindings)
	return err
}

// converting returns impl, or one that heeds the policy's Converts in its place.
func (r *run) converting(impl implementation) implementation {
	if r.program.policy.mapping.Converters != nil {
		if d, ok := impl.(direct); ok {
			return d.reflected()
		}
	}
	return impl
}

// choose finds the routine that the bindings ask for.
func (p *Program) choose(bindings []Binding) (*routine, error) {
	chosen := p.main
	for i := range bindings {
		to := bindings[i].to
		if to == nil || to.role != policy.EntryPoint {
			continue
		}
		used := slices.IndexFunc(p.uses, func(u use) bool { return u.handle == to })
		switch {
		case used < 0 && slices.ContainsFunc(p.uses, func(u use) bool { return u.Name == to.name }):
			return nil, setupError("the call of %s was made from another declaration than the one in the program's policy", to.name)
		case used < 0:
			return nil, setupError("the script does not define the entry %s", to.name)
		case chosen != p.main:
			return nil, setupError("a run calls one entry at most")
		}
		chosen = p.uses[used].entry
	}
	if chosen == p.main && p.headless {
		return nil, setupError("the script has only entries, and no result of its own: call one of them")
	}
	return chosen, nil
}

// find returns what is bound to u.
func (m *Machine) find(u *use, bindings []Binding) (impl implementation, _ error) {
	for i := range bindings {
		if b := &bindings[i]; b.to == u.handle && b.impl != nil {
			if _, listed := b.impl.(listedAddresses); listed {
				continue
			}
			if impl != nil {
				return nil, setupError("the %s %s is bound twice", u.Role, u.Name)
			}
			impl = b.impl
		}
	}
	switch {
	case impl != nil, u.entry != nil:
		return impl, nil
	case u.index == policy.UserInput && m.UserInput != nil:
		return receiver[bool](m.UserInput), nil
	case u.index == policy.Publish && m.Publish != nil:
		return sender[bool](m.Publish), nil
	case u.index == policy.UserInput:
		return nil, setupError("the script uses user-input, but the machine has no UserInput hook")
	case u.index == policy.Publish:
		return nil, setupError("the script uses publish, but the machine has no Publish hook")
	}
	for _, b := range bindings {
		if b.to != nil && b.to != u.handle && b.to.name == u.Name {
			return nil, setupError("the binding for %s was made from another declaration than the one in the program's policy; WithEffect, Recoverable and By, too, make a new one", u.Name)
		}
	}
	return nil, unboundError(u.Role, u.Name)
}

// evaluate runs the script, and copies its result out.
func (r *run) evaluate(reference evaluator, bindings []Binding, result *Result) (problem *source.Problem) {
	p, evaluated := r.routine, false
	defer func() {
		if !result.isZero() {
			return
		}
		switch problem = source.Recovered(recover()); {
		case problem == nil: // the goroutine is exiting
		case !evaluated:
			r.Locate(problem)
		case problem.Kind != source.Blame:
			problem.Blame = p.result
		}
	}()
	r.Poll()
	var v value.Value
	if reference != nil {
		v = reference(r)
	} else {
		v = r.Machine.Run(p.code)
	}
	evaluated = true
	out := Result{word: v.N, level: v.L | p.typ.Label().Floor(), of: p.typing}
	if p.typ.Kind() > types.Float || !out.level.FlowsTo(r.clearance) {
		out = newResult(r.Export(v, p.typ, r.clearance), p.typing)
	}
	if r.program.policy.hasState {
		r.keepUnnamed(bindings)
	}
	*result = out
	return nil
}

// commit writes state back and delivers what was held, now that the run has succeeded.
func (r *run) commit(result *Result) error {
	if r.held != nil { // a delivery may change the inputs
		r.seeAll()
	}
	r.importer.InPlace = false
	var state *namedState
	for _, save := range r.saves {
		state = save(state)
	}
	if state != nil {
		result.object = &stateful{object: result.value().P, state: state}
	}
	return r.failure(r.deliver(), ErrDelivery)
}

// failure returns the error for a problem, if there is one, concealed if need be.
func (r *run) failure(problem *source.Problem, also ...error) error {
	if problem == nil {
		return nil
	}
	e := r.program.explain(problem)
	r.seeAll()
	if e.also = append(e.also, also...); r.importer.Seen.FlowsTo(r.clearance) {
		return e
	}
	return conceal(e)
}
