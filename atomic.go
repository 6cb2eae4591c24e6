package grail

import (
	"context"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// A delivery is an output that is held back.
type delivery struct {
	slot int
	site label.Blame
	send func(context.Context) error
}

// send delivers an output, or in an atomic run holds it back.
func (c hostCall) send(send func(context.Context) error) value.Value {
	if !c.atomic {
		c.hook(send)
		return value.Value{}
	}
	const overhead = 160 // the closure, and its place in a slice that doubles
	c.Step(hookCost)
	c.Charge(overhead)
	c.KeepRecent()
	c.held = append(c.held, delivery{c.slot, c.CallSite(), send})
	return value.Value{}
}

// deliver sends what was held back, and returns the first failure.
//
// A failure may depend on all that was sent, so it stops only what is seen by those
// who may see all of that. That is never another channel. It is not even the same
// channel, if that has parts above its own label, or addresses.
func (r *run) deliver() (first *source.Problem) {
	for _, d := range r.held {
		b := &r.bound[d.slot]
		if b.stopped {
			continue
		}
		problem := r.try(d.slot, d.send)
		if problem == nil {
			continue
		}
		if problem.Blame = d.site; first == nil {
			first = problem
		}
		u := &r.program.uses[d.slot]
		b.stopped = u.By == nil && u.Params[0].Floor().FlowsTo(u.Effect)
	}
	return first
}
