// Package eval is the small-step semantics of the cast calculus, rule for rule
// (§5.1.2 and Figures 4, 16 and 17 of Chen and Siek, PLDI 2024). It is the
// reference that Grail's engine is tested against, and the source of traces. It
// is slow, and hosts use package grail instead.
package eval

import (
	"errors"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/heap"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// A Machine is a configuration M | μ, which reduces under the PC low.
type Machine struct {
	// Term must be closed and well typed.
	Term cast.Term
	Heap heap.Heap
	// Runtime is where the library works and the host is reached. Leave it nil:
	// its type is not part of the API.
	Runtime *value.Runtime

	rules []Rule
}

// Done reports whether the term is a value or blame, and so takes no step.
func (m *Machine) Done() bool {
	_, blamed := m.Term.(*cast.Blame)
	return blamed || cast.IsValue(m.Term)
}

// Step takes one step. It returns the rule that applied, followed by the
// congruence rules that led to it. An error is a run-time error, such as a
// division by zero; blame is a term.
func (m *Machine) Step() ([]Rule, error) {
	if m.Done() {
		return nil, errors.New("eval: the term takes no step")
	}
	if m.Runtime == nil {
		m.Runtime = value.NewRuntime()
	}
	m.rules = nil
	if p := source.Catch(func() { m.Term = m.step(m.Term, label.Expr{}) }); p != nil {
		return nil, p
	}
	return m.rules, nil
}

// by records that a rule gave t.
func (m *Machine) by(r Rule, t cast.Term) cast.Term {
	m.rules = append(m.rules, r)
	return t
}

// step is the relation t | μ | pc ⟶ t′ | μ′.
func (m *Machine) step(t cast.Term, pc label.Expr) cast.Term {
	parts, operands := cast.Parts(t)
	for i, operand := range parts[:operands] {
		if _, blamed := operand.(*cast.Blame); blamed {
			return m.by(xiBlame, operand)
		}
		if !cast.IsValue(operand) {
			parts[i] = m.step(operand, pc)
			return m.by(xi, cast.Plug(t, parts))
		}
	}
	switch t := t.(type) {
	case *cast.Prot:
		return m.prot(t)
	case *cast.Cast:
		return m.cast(t)
	case *cast.App:
		return m.app(t, pc)
	case *cast.If:
		return m.conditional(t, pc)
	case *cast.Let:
		return m.by(let, cast.Subst(t.Body, t.Var, t.Bound))
	case *cast.Ref:
		return m.ref(t, pc)
	case *cast.Deref:
		return m.deref(t)
	case *cast.Assign:
		return m.assign(t, pc)
	case *cast.LetRec:
		return m.letRec(t)
	case *cast.Prim:
		return m.prim(t)
	case *cast.Build:
		return m.build(t)
	case *cast.Field:
		return m.field(t)
	case *cast.Tag:
		return m.tag(t)
	case *cast.Payload:
		return m.payload(t)
	case *cast.With:
		return m.with(t)
	case *cast.Loop:
		return m.loop(t, pc)
	case *cast.Addr, *cast.Blame, *cast.Const, *cast.Data, *cast.Lam, *cast.Var:
		// None of these can take a step.
	}
	panic("eval: the term is stuck")
}

// reduce is the premise t ⟶* W, for a t that only casts and stamps. It returns
// blame in place of W if that is where t ends.
func (m *Machine) reduce(t cast.Term) (_ cast.Term, ok bool) {
	defer func(rules []Rule) { m.rules = rules }(m.rules)
	for !cast.IsValue(t) {
		if _, blamed := t.(*cast.Blame); blamed {
			return t, false
		}
		m.Runtime.Step(1)
		t = m.step(t, label.High.Expr())
	}
	return t, true
}
