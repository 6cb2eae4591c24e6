package eval

import (
	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/coercion"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// The rules of the paper. Each function gets a term whose operands are values.

func (m *Machine) prot(t *cast.Prot) cast.Term {
	if _, blamed := t.Body.(*cast.Blame); blamed {
		return m.by(protBlame, t.Body)
	}
	if cast.IsValue(t.Body) {
		return m.by(protVal, stampValue(t.Body, t.Type, t.Label))
	}
	return m.by(protCtx, cast.Plug(t, []cast.Term{m.step(t.Body, t.PC)}))
}

// stampValue is stamp V A ℓ (Figure 14).
func stampValue(v cast.Term, t types.Type, l label.Label) cast.Term {
	if l.FlowsTo(cast.Level(v, t)) {
		return v
	}
	raw, c, wrapped := unwrap(v)
	if !wrapped {
		c = coercion.ID(t)
	}
	return &cast.Cast{Term: raw, Coercion: c.WithLabel(c.Label().Stamp(l))}
}

// unwrap splits a value into its raw value and its coercion, if it has one.
func unwrap(v cast.Term) (raw cast.Term, c coercion.Coercion, wrapped bool) {
	if w, ok := v.(*cast.Cast); ok {
		return w.Term, w.Coercion, true
	}
	return v, c, false
}

// cast has the rules of Figure 4.
func (m *Machine) cast(t *cast.Cast) cast.Term {
	raw, inner, wrapped := unwrap(t.Term)
	if wrapped {
		return m.by(castComp, &cast.Cast{Term: raw, Coercion: inner.Compose(t.Coercion)})
	}
	if t.Coercion.Label().IsID() {
		return m.by(castID, raw)
	}
	s := t.Coercion.Label().Normalize()
	if f := s.Failure(); f != nil {
		return m.by(castBlame, &cast.Blame{Failure: *f})
	}
	if !s.Normal() {
		panic("eval: the coercion is not well typed")
	}
	return m.by(castRule, &cast.Cast{Term: raw, Coercion: t.Coercion.WithLabel(s)})
}

// raise is stamp PC ℓ for a static operator, and stamp! PC ℓ for one at ⋆.
func raise(pc label.Expr, l label.Label, operator label.Gradual) label.Expr {
	if operator == label.Star {
		return pc.StampInject(l)
	}
	return pc.Stamp(l)
}

// castPC is the premise PC⟨s⟩ ⟶* PC′. It returns blame if that is where it ends.
func castPC(pc label.Expr, s label.Seq) (label.Expr, *cast.Blame) {
	pc = pc.Cast(s).Normalize()
	if f := pc.Failure(); f != nil {
		return pc, &cast.Blame{Failure: *f, Implicit: true}
	}
	return pc, nil
}

// either picks the rule for a static operator or for one at ⋆.
func either(operator label.Gradual, static, starred Rule) Rule {
	if operator == label.Star {
		return starred
	}
	return static
}

func (m *Machine) app(t *cast.App, pc label.Expr) cast.Term {
	raw, c, wrapped := unwrap(t.Fun)
	lam, level := raw.(*cast.Lam), t.Label.Floor()
	if !wrapped {
		body := cast.Subst(lam.Body, lam.Param, t.Arg)
		return m.by(beta, &cast.Prot{PC: pc.Stamp(level), Label: level, Body: body, Type: t.Result})
	}
	proxy, level := c.Raw().(coercion.Fun), c.Label().Level()
	pc, blame := castPC(raise(pc, level, t.Label), proxy.PC)
	if blame != nil {
		return m.by(either(t.Label, appBlamePC, appStarBlamePC), blame)
	}
	arg, ok := m.reduce(&cast.Cast{Term: t.Arg, Coercion: proxy.Param})
	if !ok {
		return m.by(either(t.Label, appBlame, appStarBlame), arg)
	}
	body := &cast.Cast{Term: cast.Subst(lam.Body, lam.Param, arg), Coercion: proxy.Result}
	return m.by(either(t.Label, appCast, appStarCast), &cast.Prot{PC: pc, Label: level, Body: body, Type: t.Result})
}

func (m *Machine) conditional(t *cast.If, pc label.Expr) cast.Term {
	raw, _, wrapped := unwrap(t.Cond)
	arm, plain, rule := t.Else, ifFalse, either(t.Label, ifFalseCast, ifStarFalseCast)
	if raw.(*cast.Const).Value.Bool {
		arm, plain, rule = t.Then, ifTrue, either(t.Label, ifTrueCast, ifStarTrueCast)
	}
	if !wrapped {
		rule = plain
	}
	level := cast.Level(t.Cond, types.NewBase(types.Bool, t.Label))
	return m.by(rule, &cast.Prot{PC: raise(pc, level, t.Label), Label: level, Body: arm, Type: t.Type})
}

func (m *Machine) ref(t *cast.Ref, pc label.Expr) cast.Term {
	rule := ref
	if t.Checked { // the NSU check
		if _, blame := castPC(pc, label.Between(label.Star, t.Content.Label(), t.Blame)); blame != nil {
			return m.by(refCheckedBlame, blame)
		}
		rule = refChecked
	}
	return m.by(rule, &cast.Addr{N: m.Heap.Alloc(t.Init, t.Content)})
}

// protect is the paper's prot _ ℓ M A, for an M whose PC does not matter.
func protect(l label.Label, body cast.Term, t types.Type) cast.Term {
	return &cast.Prot{PC: label.High.Expr(), Label: l, Body: body, Type: t}
}

func (m *Machine) deref(t *cast.Deref) cast.Term {
	raw, c, wrapped := unwrap(t.Ref)
	n := raw.(*cast.Addr).N
	if !wrapped {
		return m.by(deref, protect(t.Label.Floor(), m.Heap.Load(t.Content.Label().Floor(), n), t.Content))
	}
	read := c.Raw().(coercion.Ref).Read
	content := &cast.Cast{Term: m.Heap.Load(read.Source().Label().Floor(), n), Coercion: read}
	return m.by(either(t.Label, derefCast, derefStarCast), protect(c.Label().Level(), content, t.Content))
}

func (m *Machine) assign(t *cast.Assign, pc label.Expr) cast.Term {
	raw, c, wrapped := unwrap(t.Ref)
	n, unit := raw.(*cast.Addr).N, &cast.Const{Value: types.Constant{Kind: types.Unit}}
	if !wrapped {
		m.Heap.Store(t.Content.Label().Floor(), n, t.Value)
		return m.by(assign, unit)
	}
	write := c.Raw().(coercion.Ref).Write
	cell := write.Target().Label()
	if t.Label == label.Star { // the NSU check
		if _, blame := castPC(pc.StampInject(c.Label().Level()), label.Between(label.Star, cell, t.Blame)); blame != nil {
			return m.by(assignCheckedPC, blame)
		}
	}
	v, ok := m.reduce(&cast.Cast{Term: t.Value, Coercion: write})
	if !ok {
		return m.by(either(t.Label, assignBlame, assignCheckedFail), v)
	}
	m.Heap.Store(cell.Floor(), n, v)
	return m.by(either(t.Label, assignCast, assignCheckedCast), unit)
}
