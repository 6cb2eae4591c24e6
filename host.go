package grail

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// An implementation is what a Binding binds.
type implementation interface {
	// invoke is given arguments that have passed all their checks.
	invoke(c hostCall, args []value.Value) value.Value
}

// A hostCall is one call from a script to its host. It is kept small enough for Go
// to hold in registers, which is why the arguments travel beside it.
type hostCall struct {
	*run
	slot int
}

// Call implements value.Host.
func (r *run) Call(_ *value.Runtime, index int, args []value.Value) value.Value {
	slot := r.program.slot(index)
	r.importer.Seen |= r.bound[slot].use.brings
	return r.bound[slot].impl.invoke(hostCall{r, slot}, args)
}

func (c hostCall) use() *use { return c.bound[c.slot].use }

func (c hostCall) argument(args []value.Value, i int) reflect.Value {
	u := c.use()
	v, err := u.params[i].Export(&c.Runtime, args[i], u.params[i].Type)
	switch {
	case err == nil:
		return v
	case u.State:
		panic(err.Problem(u.Name))
	}
	panic(err.Problem(u.Name + "(…)"))
}

func (c hostCall) result(v reflect.Value) value.Value {
	u := c.use()
	plan := u.narrow
	if c.importer.Input = u.Params == nil; c.layout == nil {
		plan = u.result
	}
	return c.importer.Import(plan, v, u.Name)
}

// hookCost is the steps that a call of the host's code takes, besides converting its data.
const hookCost = 16

// hook runs the host's code now.
func (c hostCall) hook(code func(context.Context) error) {
	if !c.use().Pure && c.importer.InPlace { // The code may change the inputs.
		c.seeAll()
		c.importer.InPlace = false
		c.Snapshot()
	}
	c.Step(hookCost)
	c.Poll()
	if problem := c.try(c.slot, code); problem != nil {
		panic(problem)
	}
	c.Poll()
}

func (r *run) try(slot int, code func(context.Context) error) *source.Problem {
	ctx, u := r.Context(), &r.program.uses[slot]
	err := bind.Protect(func() error { return code(ctx) })
	if err == nil {
		return nil
	}
	// The error can tell of whatever the code has to do with.
	r.importer.Seen |= u.Type().Floor() | u.Effect
	if u.Role == policy.Declassifier || u.Result.HasStar() {
		r.importer.Seen = label.High
	}
	problem := &source.Problem{Kind: source.Hook, Cause: err,
		Message: source.Shorten(fmt.Sprintf("the host's code for `%s` failed: %v", u.Name, err), 2000)}
	if ctx.Err() != nil && (errors.Is(err, ctx.Err()) || errors.Is(err, context.Cause(ctx))) {
		problem.Kind, problem.Ended = source.Canceled, source.EndOf(ctx, ctx.Err())
	}
	return problem
}

type pointer[T any] struct{ to *T }

func (p pointer[T]) invoke(c hostCall, _ []value.Value) value.Value { return c.input(p.input()) }

func (c hostCall) input(v reflect.Value) value.Value {
	c.bound[c.slot].calls++
	return c.result(v)
}

func (p pointer[T]) input() reflect.Value { return reflect.ValueOf(p.to).Elem() }

// seeAll adds to what the run has received the labels in its inputs that it has not reached. So
// whether an error is concealed does not depend on which parts were read.
func (r *run) seeAll() {
	for _, b := range r.bound {
		if p, ok := b.impl.(placed); ok && r.importer.InPlace && b.calls > 0 {
			r.importer.Seen |= r.importer.Labels(b.use.narrow, p.input())
		}
	}
}

type sender[T any] func(context.Context, T) error

func (s sender[T]) invoke(c hostCall, args []value.Value) value.Value {
	arg := c.argument(args, 0)
	v, _ := reflect.TypeAssert[T](arg) // the plan is for T
	return c.send(func(ctx context.Context) error { return s(ctx, v) })
}

type receiver[T any] func(context.Context) (T, error)

func (r receiver[T]) invoke(c hostCall, _ []value.Value) value.Value {
	var v T
	c.hook(func(ctx context.Context) (err error) {
		v, err = r(ctx)
		return err
	})
	return c.result(reflect.ValueOf(&v).Elem())
}

type function struct {
	code reflect.Value
	shape
}

func (f *function) invoke(c hostCall, args []value.Value) value.Value {
	var in, out []reflect.Value
	if f.takesContext {
		in = append(in, reflect.ValueOf(c.Context()))
	}
	for i := range f.params {
		in = append(in, c.argument(args, i))
	}
	failure, failed := c.attempt(func(context.Context) (err error) {
		if out = f.code.Call(in); f.returnsError {
			err, _ = out[len(out)-1].Interface().(error)
		}
		return err
	})
	if failed {
		return failure
	}
	return c.succeeded(f.result(c, out))
}

// result converts what the code has returned.
func (f *function) result(c hostCall, out []reflect.Value) value.Value {
	switch {
	case f.results == 0, f.optional && !out[1].Bool():
		return value.Value{}
	case f.optional:
		found := reflect.New(out[0].Type())
		found.Elem().Set(out[0])
		return c.result(found)
	}
	return c.result(out[0])
}

type observer func(ctx context.Context, channel string, value Result) error

func (o observer) invoke(c hostCall, args []value.Value) value.Value {
	u := c.use()
	t := u.Params[0]
	result := newResult(c.Export(args[0], t, c.clearance), c.program.policy.uncachedTyping(t))
	return c.send(func(ctx context.Context) error {
		if result.hidden() {
			return nil
		}
		return o(ctx, u.Name, result)
	})
}
