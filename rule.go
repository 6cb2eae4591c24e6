package grail

import (
	"context"
	"reflect"

	"github.com/grail-lang/grail/internal/engine/rule"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file answers a rule without a run, where the outcome is sure to be the same. Package rule says
// what a rule is. Whatever would be an error is left to the run to find.

const mostRuleInputs = 4

// isRule reports whether r is a rule whose result is a scalar with a label that is known at compile time, and whether all that p
// uses are a few inputs that can be read where they lie. None may have a label that the result lacks, so
// that a mistake in answering it could leak nothing.
func (p *Program) isRule(r *routine) bool {
	k, result := r.typ.Kind(), r.label
	if k != types.Bool && k != types.Int && k != types.Float || result == label.Star ||
		len(p.uses) > mostRuleInputs || p.policy.hasState || !rule.IsRule(r.code) {
		return false
	}
	for _, u := range p.uses {
		if u.Role != policy.Input && u.Role != policy.EntryPoint || u.Result.HasStar() || u.narrow != nil && !u.narrow.Viewable() ||
			!u.brings.FlowsTo(result.Floor()) {
			return false
		}
	}
	return true
}

// A placed is an implementation that is a Go value.
type placed interface{ input() reflect.Value }

// decide reports false if it leaves the answer to a run.
func (m *Machine) decide(ctx context.Context, p *Program, bindings []Binding) (_ Result, ok bool) {
	ample := func(limit int64) bool { return limit == 0 || limit >= rule.Budget }
	if ctx == nil || !ample(m.Limits.Steps) || !ample(m.Limits.Memory) || m.Limits.Depth < 0 {
		return Result{}, false
	}
	r, err := p.choose(bindings)
	if err != nil || !r.rule {
		return Result{}, false
	}
	level, clearance := r.label.Floor(), label.Low
	if m.Clearance != "" {
		clearance, err = m.Clearance.specific(p.policy.set.Tags)
	}
	if err != nil || !level.FlowsTo(clearance) || ctx.Err() != nil {
		return Result{}, false
	}
	var room [mostRuleInputs]rule.Input
	inputs := room[:0]
	for i := range p.uses {
		u := &p.uses[i]
		impl, err := m.find(u, bindings)
		if named, ok := impl.(*dataByName); ok {
			found := p.adaptedUse(u, named.adapted)
			if !found.viewable || !found.brings.FlowsTo(level) {
				return Result{}, false
			}
			inputs = append(inputs, rule.Input{External: u.index, Plan: found.narrow, Host: named.data})
		} else if place, ok := impl.(placed); ok {
			inputs = append(inputs, rule.Input{External: u.index, Plan: u.narrow, Host: place.input()})
		} else if err != nil || impl != nil {
			return Result{}, false
		}
	}
	word, ok := rule.Decide(r.code, inputs)
	return Result{word: word, level: level, of: r.typing}, ok
}
