package bench

import (
	"context"
	"testing"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/vm"
	"github.com/google/cel-go/cel"
	"github.com/grail-lang/grail"
)

func newPolicy(tb testing.TB, declarations ...grail.Declaration) *grail.Policy {
	policy, err := grail.NewPolicy(append(declarations, grail.StandardTypes())...)
	check(tb, err)
	return policy
}

func compileGrail(tb testing.TB, rule string, policy *grail.Policy) *grail.Program {
	program, err := grail.Compile(rule, grail.WithPolicy(policy))
	check(tb, err)
	return program
}

// runGrail runs under the default limits. The peers have no limits, and ignore the context.
func runGrail(ctx context.Context, program *grail.Program, bindings ...grail.Binding) (bool, error) {
	res, err := grail.Machine{}.Run(ctx, program, bindings...)
	if err != nil {
		return false, err
	}
	return grail.Decode[bool](res)
}

// inGrail gives the rule its data as the input r.
func inGrail[T any](rule string) engine[T] {
	return func(tb testing.TB) decider[T] {
		input := grail.NewInput[T]("r", grail.Low)
		program := compileGrail(tb, rule, newPolicy(tb, input))
		return func(ctx context.Context, data *T) (bool, error) {
			return runGrail(ctx, program, input.BindPointer(data))
		}
	}
}

func runExpr(machine *vm.VM, program *vm.Program, data any) (bool, error) {
	out, err := machine.Run(program, data)
	if err != nil {
		return false, err
	}
	return out.(bool), nil
}

// inExpr compiles with the data's type as the environment, and reuses one VM.
func inExpr[T any](rule string, options ...expr.Option) engine[T] {
	return func(tb testing.TB) decider[T] {
		program, err := expr.Compile(rule, append([]expr.Option{expr.Env(new(T)), expr.AsBool()}, options...)...)
		check(tb, err)
		machine := new(vm.VM)
		return func(_ context.Context, data *T) (bool, error) { return runExpr(machine, program, data) }
	}
}

// A celVariable is a field of T that a CEL rule may name.
type celVariable[T any] struct {
	name string
	typ  *cel.Type
	get  func(*T) any
}

// A celActivation picks out fields without reflection, which is faster than native
// types. Those are left for the structs inside a list.
type celActivation[T any] struct {
	variables []celVariable[T]
	data      *T
}

func (*celActivation[T]) Parent() cel.Activation { return nil }

func (a *celActivation[T]) ResolveName(name string) (any, bool) {
	for i := range a.variables {
		if v := &a.variables[i]; v.name == name {
			return v.get(a.data), true
		}
	}
	return nil, false
}

func (a *celActivation[T]) run(program cel.Program, data *T) (bool, error) {
	a.data = data
	out, _, err := program.Eval(a)
	if err != nil {
		return false, err
	}
	return out.Value().(bool), nil
}

func newCELEnv[T any](tb testing.TB, variables []celVariable[T], options ...cel.EnvOption) *cel.Env {
	for _, v := range variables {
		options = append(options, cel.Variable(v.name, v.typ))
	}
	env, err := cel.NewEnv(options...)
	check(tb, err)
	return env
}

// planCEL uses OptOptimize, which folds constants and compiles literal regular expressions.
func planCEL(env *cel.Env, rule string) (cel.Program, error) {
	ast, issues := env.Compile(rule)
	if err := issues.Err(); err != nil {
		return nil, err
	}
	return env.Program(ast, cel.EvalOptions(cel.OptOptimize))
}

// inCEL reuses one activation.
func inCEL[T any](rule string, variables []celVariable[T], options ...cel.EnvOption) engine[T] {
	return func(tb testing.TB) decider[T] {
		program, err := planCEL(newCELEnv(tb, variables, options...), rule)
		check(tb, err)
		a := &celActivation[T]{variables: variables}
		return func(_ context.Context, data *T) (bool, error) { return a.run(program, data) }
	}
}
