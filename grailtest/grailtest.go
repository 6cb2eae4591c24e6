// Package grailtest helps hosts test their scripts and policies.
package grailtest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/grail-lang/grail"
)

// A Recorder keeps what is sent to an output. Bind its Send method. The zero
// Recorder is ready for use, by many runs at once.
type Recorder[T any] struct {
	mu     sync.Mutex
	values []T
}

// Send records v.
func (r *Recorder[T]) Send(_ context.Context, v T) error {
	if r == nil {
		return errors.New("grailtest: the Recorder is nil")
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.values = append(r.values, v)
	return nil
}

// Values returns what was sent so far, in order.
func (r *Recorder[T]) Values() []T {
	if r == nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.values)
}

// A Difference is something that an observer can tell two runs apart by.
type Difference struct {
	// What is "outputs", "result", "error" or "state".
	What          string
	First, Second string
}

func (d Difference) String() string { return fmt.Sprintf("%s: %q, then %q", d.What, d.First, d.Second) }

// Differences runs a program twice and returns all that differs for an observer at
// m.Clearance: the outputs on channels that it may see, the result, the error, and
// any state that [grail.Policy.BindJSON] bound.
// Give first and second the same public data and different secrets, and leave the
// outputs unbound.
//
// A difference comes from a declassifier, from a secret that the policy labels too
// low, or from one run failing where the other did not. Differences does not see
// what bound functions and sources do of their own accord. It returns an error if
// either run could not start.
func Differences(ctx context.Context, m grail.Machine, p *grail.Program, first, second []grail.Binding) ([]Difference, error) {
	a, err := observe(ctx, m, p, first)
	if err != nil {
		return nil, err
	}
	b, err := observe(ctx, m, p, second)
	if err != nil {
		return nil, err
	}
	all := []Difference{{"outputs", a.outputs, b.outputs}, {"result", a.result, b.result}, {"error", a.failure, b.failure}, {"state", a.state, b.state}}
	return slices.DeleteFunc(all, func(d Difference) bool { return d.First == d.Second }), nil
}

// A view is what an observer sees of a run.
type view struct{ outputs, result, failure, state string }

func observe(ctx context.Context, m grail.Machine, p *grail.Program, bindings []grail.Binding) (v view, _ error) {
	if p == nil {
		return v, errors.New("grailtest: there is no program")
	}
	var sent []string
	res, err := m.Run(ctx, p, append(p.ObserveOutputs(func(_ context.Context, channel string, v grail.Result) error {
		sent = append(sent, channel+" "+v.String())
		return nil
	}), bindings...)...)
	switch label, visible := res.Label(); {
	case errors.Is(err, grail.ErrSetup), errors.Is(err, grail.ErrNotAtomic):
		return v, err
	case err != nil:
		v.failure = err.Error()
	case visible:
		v.result = res.String() + " at " + string(label)
	default:
		v.result = res.String()
	}
	v.outputs, v.state = strings.Join(sent, "; "), fmt.Sprint(res.State())
	return v, nil
}
