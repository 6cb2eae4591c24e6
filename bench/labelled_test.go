package bench

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/vm"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
	"github.com/google/cel-go/ext"
	"github.com/grail-lang/grail"
)

// A query is one expression in each language, which makes a Go value of type R from a customer.
// Grail's result goes through Decode. The peers' results are converted by code that is written for
// each type, which is the fastest way that they offer.
type query[R any] struct {
	name             string
	grail, expr, cel string
	fromExpr         func(any) R
	fromCEL          func(ref.Val) R
	want             R
	equal            func(a, b R) bool
}

// A labelledContender is a query in one language, whatever the type of its result.
type labelledContender struct {
	name string
	// prepare returns a function that fails unless the query gives the right result.
	prepare func(testing.TB) func(context.Context) error
}

func (q query[R]) contenders() []labelledContender {
	return []labelledContender{q.in("grail", q.prepareGrail), q.in("expr", q.prepareExpr), q.in("cel", q.prepareCEL)}
}

type answerer[R any] func(context.Context, *customer) (R, error)

func (q query[R]) in(language string, prepare func(testing.TB) answerer[R]) labelledContender {
	return labelledContender{q.name + "/" + language, func(tb testing.TB) func(context.Context) error {
		answer, data := prepare(tb), newCustomer()
		return func(ctx context.Context) error {
			got, err := answer(ctx, data)
			if err == nil && !q.equal(got, q.want) {
				return fmt.Errorf("got %v, want %v", got, q.want)
			}
			return err
		}
	}}
}

func (q query[R]) prepareGrail(tb testing.TB) answerer[R] {
	input := grail.NewInput[customer]("c", grail.Low)
	program := compileGrail(tb, q.grail, newPolicy(tb, grail.Tags("pii", "finance"), input))
	machine := grail.Machine{Clearance: "{pii, finance}"}
	return func(ctx context.Context, c *customer) (zero R, _ error) {
		res, err := machine.Run(ctx, program, input.BindPointer(c))
		if err != nil {
			return zero, err
		}
		return grail.Decode[R](res)
	}
}

func (q query[R]) prepareExpr(tb testing.TB) answerer[R] {
	program, err := expr.Compile(q.expr, expr.Env(new(customer)))
	check(tb, err)
	machine := new(vm.VM)
	return func(_ context.Context, c *customer) (zero R, _ error) {
		out, err := machine.Run(program, c)
		if err != nil {
			return zero, err
		}
		return q.fromExpr(out), nil
	}
}

func (q query[R]) prepareCEL(tb testing.TB) answerer[R] {
	env := newCELEnv(tb, customerVariables, ext.NativeTypes(reflect.TypeFor[purchase]()))
	program, err := planCEL(env, q.cel)
	check(tb, err)
	a := &celActivation[customer]{variables: customerVariables}
	return func(_ context.Context, c *customer) (zero R, _ error) {
		a.data = c
		out, _, err := program.Eval(a)
		if err != nil {
			return zero, err
		}
		return q.fromCEL(out), nil
	}
}

func exprList[T any](item func(any) T) func(any) []T {
	return func(out any) []T {
		items := out.([]any)
		list := make([]T, len(items))
		for i, x := range items {
			list[i] = item(x)
		}
		return list
	}
}

func celList[T any](item func(ref.Val) T) func(ref.Val) []T {
	return func(out ref.Val) []T {
		items := out.(traits.Lister)
		list := make([]T, items.Size().(celInt))
		for i := range list {
			list[i] = item(items.Get(celInt(i)))
		}
		return list
	}
}

func labelledRequests() []labelledContender {
	return slices.Concat(
		tier().contenders(),
		greeting().contenders(),
		decision().contenders(),
		summary().contenders(),
		contacts().contenders(),
		largePurchases().contenders(),
		invoiceLines().contenders(),
	)
}

// BenchmarkLabelled times requests on labelled Go data that give a string, a record or a list.
func BenchmarkLabelled(b *testing.B) {
	for _, c := range labelledRequests() {
		b.Run(c.name, func(b *testing.B) {
			serve, ctx := c.prepare(b), cancellable(b)
			b.ReportAllocs()
			for b.Loop() {
				check(b, serve(ctx))
			}
		})
	}
}

func TestLabelledAgree(t *testing.T) {
	for _, c := range labelledRequests() {
		t.Run(c.name, func(t *testing.T) { check(t, c.prepare(t)(cancellable(t))) })
	}
}
