// Package lsec is λSEC, the purely dynamic language that the paper's proof of
// noninterference goes through, and erasure to it (Figures 22 and 24 of Chen and
// Siek, PLDI 2024). It knows nothing of types or coercions, which makes it an
// independent oracle for tests. It covers the paper's language and no more.
package lsec

import (
	"errors"
	"fmt"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Term is a term of λSEC.
type Term interface {
	eval(m *Machine, env *binding, pc label.Label) Value
}

type (
	variable struct{ name *cast.Var }
	constant struct {
		k     types.Constant
		level label.Label
	}
	lambda struct {
		param *cast.Var
		body  Term
		level label.Label
	}
	apply       struct{ fun, arg Term }
	conditional struct{ cond, then, otherwise Term }
	newRef      struct {
		level label.Label
		init  Term
	}
	deref     struct{ ref Term }
	assign    struct{ ref, value Term }
	userInput struct{}
	publish   struct{ arg Term }
)

// Erase is ε t want (Figure 24), for a term that cast insertion made. It panics
// on a construct that the paper lacks.
func Erase(t cast.Term, want types.Type) Term {
	switch t := t.(type) {
	case *cast.Var:
		return variable{t}
	case *cast.Const:
		return constant{t.Value, want.Label().Floor()}
	case *cast.Lam:
		return lambda{t.Param, Erase(t.Body, want.Result()), want.Label().Floor()}
	case *cast.Let:
		return apply{lambda{t.Var, Erase(t.Body, want), label.Low}, Erase(t.Bound, t.Var.Type)}
	case *cast.App:
		return apply{Erase(t.Fun, types.NewFun(t.Param, label.Star, t.Result, t.Label)), Erase(t.Arg, t.Param)}
	case *cast.If:
		return conditional{Erase(t.Cond, types.NewBase(types.Bool, t.Label)), Erase(t.Then, t.Type), Erase(t.Else, t.Type)}
	case *cast.Ref:
		return newRef{t.Content.Label().Floor(), Erase(t.Init, t.Content)}
	case *cast.Deref:
		return deref{Erase(t.Ref, types.NewContainer(types.Ref, t.Content, t.Label))}
	case *cast.Assign:
		return assign{Erase(t.Ref, types.NewContainer(types.Ref, t.Content, t.Label)), Erase(t.Value, t.Content)}
	case *cast.Cast:
		return Erase(t.Term, t.Coercion.Source())
	case *cast.Prim:
		switch t.Call.Func.Name {
		case "user-input":
			return userInput{}
		case "publish":
			return publish{Erase(t.Args[0], t.Call.Params[0])}
		}
	case *cast.Addr, *cast.Blame, *cast.Build, *cast.Data, *cast.Field, *cast.LetRec, *cast.Loop, *cast.Payload, *cast.Prot, *cast.Tag, *cast.With:
		// They are not part of the core language, or arise only at run time.
	}
	panic(fmt.Sprintf("lsec: cannot erase a %T", t))
}

// A Value is a constant, a function or an address, at a level.
type Value struct {
	// Constant has the kind Fun or Ref if the value is no constant.
	Constant types.Constant
	Level    label.Label

	fun  *lambda
	env  *binding
	cell *cell
}

type cell struct {
	content Value
	level   label.Label
}

type binding struct {
	name  *cast.Var
	value Value
	next  *binding
}

func (v Value) join(l label.Label) Value {
	v.Level = v.Level.Join(l)
	return v
}

// A Machine runs a term.
type Machine struct {
	Input     bool
	Published []bool
	err       error
}

// Run evaluates t under the PC low. It fails if a run-time check does.
func (m *Machine) Run(t Term) (Value, error) {
	v := t.eval(m, nil, label.Low)
	return v, m.err
}

func (m *Machine) check(from, to label.Label) {
	if !from.FlowsTo(to) {
		m.err = errors.New("lsec: a flow was refused")
	}
}

// prot evaluates prot ℓ t, by prot-ctx and prot-val.
func (m *Machine) prot(l label.Label, t Term, env *binding, pc label.Label) Value {
	return t.eval(m, env, pc.Join(l)).join(l)
}

var unit = Value{Constant: types.Constant{Kind: types.Unit}}

func (t variable) eval(_ *Machine, env *binding, _ label.Label) Value {
	for env.name != t.name {
		env = env.next
	}
	return env.value
}

func (t constant) eval(*Machine, *binding, label.Label) Value {
	return Value{Constant: t.k, Level: t.level}
}

func (t lambda) eval(_ *Machine, env *binding, _ label.Label) Value {
	return Value{Constant: types.Constant{Kind: types.Fun}, Level: t.level, fun: &t, env: env}
}

func (t apply) eval(m *Machine, env *binding, pc label.Label) Value { // β
	f := t.fun.eval(m, env, pc)
	arg := t.arg.eval(m, env, pc)
	return m.prot(f.Level, f.fun.body, &binding{f.fun.param, arg, f.env}, pc)
}

func (t conditional) eval(m *Machine, env *binding, pc label.Label) Value {
	cond := t.cond.eval(m, env, pc)
	if cond.Constant.Bool { // β-if-true
		return m.prot(cond.Level, t.then, env, pc)
	}
	return m.prot(cond.Level, t.otherwise, env, pc) // β-if-false
}

func (t newRef) eval(m *Machine, env *binding, pc label.Label) Value { // ref?-ok
	v := t.init.eval(m, env, pc)
	m.check(pc, t.level)
	return Value{Constant: types.Constant{Kind: types.Ref}, cell: &cell{v.join(t.level), t.level}}
}

func (t deref) eval(m *Machine, env *binding, pc label.Label) Value { // deref
	ref := t.ref.eval(m, env, pc)
	return ref.cell.content.join(ref.Level)
}

func (t assign) eval(m *Machine, env *binding, pc label.Label) Value { // assign?-ok
	ref := t.ref.eval(m, env, pc)
	v := t.value.eval(m, env, pc)
	m.check(pc.Join(ref.Level), ref.cell.level)
	ref.cell.content = v.join(ref.cell.level)
	return unit
}

func (userInput) eval(m *Machine, _ *binding, pc label.Label) Value {
	m.check(pc, label.Low)
	return Value{Constant: types.Constant{Kind: types.Bool, Bool: m.Input}, Level: label.High}
}

func (t publish) eval(m *Machine, env *binding, pc label.Label) Value {
	v := t.arg.eval(m, env, pc)
	m.check(pc.Join(v.Level), label.Low)
	m.Published = append(m.Published, v.Constant.Bool)
	return unit
}
