package grail

import (
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file narrows a channel for one run. It goes by declared labels alone, since what the host does
// with a label that a run has computed could give a secret away.

// Within returns b, which binds an output, narrowed to what flows to a label, such as what one user has agreed to share.
//
// If the output's own label does not flow there, nothing is sent, and the run goes on. Otherwise an optional field
// arrives as none if it has a declared label that does not flow there. If emptying an optional field inside it removes
// that label, only the inner field is emptied. If any other part has such a label, the run fails with [ErrSetup] before
// it starts.
func (b Binding) Within(allowed Label) Binding {
	if b.impl == nil {
		return b
	}
	return Binding{b.to, &narrowed{implementation: b.impl, allowed: allowed}}
}

// A narrowed wraps an implementation with the argument of one call of Audience or Within. A run unwraps it before it starts.
type narrowed struct {
	implementation
	addressed bool
	directory directory
	allowed   Label
}

// narrow returns what a run binds to u, given the implementation that was found for it.
func (r *run) narrow(u *use, impl implementation, bindings []Binding) (b bound, err error) {
	tags, allowed := r.program.policy.set.Tags, label.High
	for n, ok := impl.(*narrowed); ok; n, ok = impl.(*narrowed) {
		impl = n.implementation
		level, err := n.allowed.specific(tags)
		switch {
		case n.addressed && u.By == nil:
			return b, setupError("the %s %s is given an Audience, but is not declared with addresses", u.Role, u.Name)
		case n.addressed && b.directory != nil:
			return b, setupError("the %s %s is given an Audience twice", u.Role, u.Name)
		case n.addressed:
			b.directory = n.directory
		case u.Role != policy.Output:
			return b, setupError("Within narrows an output, but %s is declared as %s", u.Name, u.Role)
		case err != nil:
			return b, setupError("the label that %s is to stay within is wrong: %v", u.Name, err)
		default:
			allowed &= level
		}
	}
	if u.By != nil && b.directory == nil {
		b.directory, err = defaultDirectory(u, impl, bindings)
		if err != nil {
			return b, err
		}
	}
	b.impl = r.converting(impl)
	if b.use, err = r.program.useFor(u, impl); err != nil {
		return b, err
	}
	switch {
	case allowed == label.High || u.Params[0].Floor().FlowsTo(allowed):
	case !u.Effect.FlowsTo(allowed):
		b.impl = silenced{}
	default:
		if part, found := unconsented(u.Params[0], allowed); found {
			return b, setupError("the output %s cannot stay within %s: %s has a label that does not flow there, and is in no optional field",
				u.Name, tags.Format(allowed.Gradual()), source.Escape(u.Name+part))
		}
		b.impl = &filtered{b.impl, allowed}
	}
	return b, nil
}

// unconsented returns the path to a part of t that does not flow to a label, and that no optional field can leave out.
func unconsented(t types.Type, allowed label.Label) (path string, found bool) {
	switch {
	case t.Floor().FlowsTo(allowed):
		return "", false
	case !t.Label().Floor().FlowsTo(allowed):
		return "", true
	case t.Kind() == types.Record:
		for _, f := range t.Fields() {
			if f.Type.Kind() == types.Option {
				continue
			}
			if path, found := unconsented(f.Type, allowed); found {
				return "." + source.FieldName(f.Name) + path, true
			}
		}
		return "", false
	case t.Kind() == types.Variant:
		for _, c := range t.Cases() {
			if c.Payload.IsZero() {
				continue
			}
			if path, found := unconsented(c.Payload, allowed); found {
				return source.CaseName(c.Name) + path, true
			}
		}
		return "", false
	}
	path, found = unconsented(t.Elem(), allowed)
	if t.Kind() != types.Option {
		path = "[]" + path
	}
	return path, found
}

// A silenced is an output that sends nothing.
type silenced struct{}

func (silenced) invoke(hostCall, []value.Value) value.Value { return value.Value{} }

// A filtered is an output whose optional fields are emptied unless they flow to a label.
type filtered struct {
	send    implementation
	allowed label.Label
}

func (f *filtered) invoke(c hostCall, args []value.Value) value.Value {
	return f.send.invoke(c, []value.Value{f.filter(&c.Runtime, args[0], c.use().Params[0])})
}

// filter returns a copy of v, which is forced, in which those fields are none.
func (f *filtered) filter(rt *value.Runtime, v value.Value, t types.Type) (kept value.Value) {
	rt.Step(1)
	switch k := t.Kind(); {
	case t.Floor().FlowsTo(f.allowed):
		return v
	case k == types.Record:
		record, fields := rt.NewRecord(t.NumFields())
		rt.Step(t.Size())
		for i, field := range t.Fields() {
			if _, empty := unconsented(field.Type, f.allowed); !empty {
				fields[i] = f.filter(rt, rt.Field(v, i), field.Type)
			}
		}
		kept = record
	case k == types.List:
		for _, item := range rt.Items(v) {
			kept = rt.Push(kept, f.filter(rt, item, t.Elem()))
		}
	case k == types.Map:
		for key, slot := range rt.Entries(v) {
			kept = rt.Set(kept, key, f.filter(rt, rt.Read(slot), t.Elem()))
		}
	case k == types.Option && v.IsSome():
		kept = rt.Some(f.filter(rt, rt.Unwrap(v), t.Elem()))
	case k == types.Variant && !rt.PayloadType(v, t).IsZero():
		payload := f.filter(rt, rt.Payload(v), rt.PayloadType(v, t))
		kept = rt.Variant(v.Tag(), &payload)
	default: // It is none, or a case that has no payload.
		return v
	}
	kept.L = v.L
	return kept
}
