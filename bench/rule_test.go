package bench

import (
	"context"
	"reflect"
	"testing"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/vm"
	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/ext"
	"github.com/grail-lang/grail"
)

type booking struct {
	Origin, Country string
	Value, Adults   int
	// Notes is never read by the rule.
	Notes []string
}

// The rule makes all four of its comparisons on this booking.
func newBooking() *booking {
	return &booking{Origin: "LED", Country: "RU", Value: 50, Adults: 1, Notes: make([]string, 1000)}
}

// Each entrant passes the data and gets a Go bool back inside the timer.
var rules = []struct {
	name    string
	prepare func(testing.TB) func(*booking) bool
}{
	{"grail", func(tb testing.TB) func(*booking) bool {
		input := grail.NewInput[booking]("b", grail.Low)
		policy, err := grail.NewPolicy(input)
		check(tb, err)
		program, err := grail.Compile(scriptRule, grail.WithPolicy(policy))
		check(tb, err)
		ctx, cancel := context.WithCancel(context.Background())
		tb.Cleanup(cancel)
		return func(b *booking) bool {
			res, err := grail.Machine{}.Run(ctx, program, input.BindPointer(b))
			check(tb, err)
			ok, err := grail.Decode[bool](res)
			check(tb, err)
			return ok
		}
	}},
	{"expr", func(tb testing.TB) func(*booking) bool {
		program := compileExpr(tb)
		return func(b *booking) bool {
			out, err := expr.Run(program, b)
			check(tb, err)
			return out.(bool)
		}
	}},
	{"expr-reused-vm", func(tb testing.TB) func(*booking) bool {
		program, machine := compileExpr(tb), new(vm.VM)
		return func(b *booking) bool {
			out, err := machine.Run(program, b)
			check(tb, err)
			return out.(bool)
		}
	}},
	{"cel-go", func(tb testing.TB) func(*booking) bool {
		run := compileCEL(tb, scriptRule, ext.NativeTypes(reflect.TypeFor[booking]()), cel.Variable("b", cel.ObjectType("bench.booking")))
		return func(b *booking) bool { return run(map[string]any{"b": b}) }
	}},
	// This one does without the struct: a Go method picks out each field by its name.
	{"cel-go-custom-activation", func(tb testing.TB) func(*booking) bool {
		run := compileCEL(tb, peerRule, cel.Variable("Origin", cel.StringType), cel.Variable("Country", cel.StringType),
			cel.Variable("Value", cel.IntType), cel.Variable("Adults", cel.IntType))
		return func(b *booking) bool { return run(activation{b}) }
	}},
}

func compileCEL(tb testing.TB, rule string, options ...cel.EnvOption) func(data any) bool {
	env, err := cel.NewEnv(options...)
	check(tb, err)
	ast, issues := env.Compile(rule)
	check(tb, issues.Err())
	program, err := env.Program(ast, cel.EvalOptions(cel.OptOptimize))
	check(tb, err)
	return func(data any) bool {
		out, _, err := program.Eval(data)
		check(tb, err)
		return out.Value().(bool)
	}
}

const scriptRule = `(b.Origin == "MOW" || b.Country == "RU") && (b.Value >= 100 || b.Adults == 1)`

const peerRule = `(Origin == "MOW" || Country == "RU") && (Value >= 100 || Adults == 1)`

func compileExpr(tb testing.TB) *vm.Program {
	program, err := expr.Compile(peerRule, expr.Env(new(booking)), expr.AsBool())
	check(tb, err)
	return program
}

type activation struct{ *booking }

func (activation) Parent() cel.Activation { return nil }

func (a activation) ResolveName(name string) (any, bool) {
	switch name {
	case "Origin":
		return a.Origin, true
	case "Country":
		return a.Country, true
	case "Value":
		return a.Value, true
	case "Adults":
		return a.Adults, true
	}
	return nil, false
}

func BenchmarkRule(b *testing.B) {
	for _, r := range rules {
		b.Run(r.name, func(b *testing.B) {
			run, data := r.prepare(b), newBooking()
			b.ReportAllocs()
			for b.Loop() {
				if !run(data) {
					b.Fatal("the rule is false")
				}
			}
		})
	}
}

func TestRulesAgree(t *testing.T) {
	for _, r := range rules {
		if run := r.prepare(t); !run(newBooking()) || run(&booking{Origin: "MOW", Adults: 2}) {
			t.Errorf("%s gives a wrong answer", r.name)
		}
	}
}
