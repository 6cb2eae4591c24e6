package analysis

import (
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// This file finds the types that the checker did not note, from those that it did.

// mostHops bounds how many names are followed to learn about one.
const mostHops = 32

// typesOf returns the types of an expression. If an error kept the checker from it, those of a
// name or a path still follow from the name's definition.
func (v *view) typesOf(e surface.Expr, scope *binding, hops int) []types.Type {
	if e == nil || hops == 0 || v.ctx.Err() != nil {
		return nil
	}
	if found := v.typesAt(e.Pos()); found != nil {
		return found
	}
	if found := v.meaningOf(e, scope).types(hops - 1); found != nil {
		return found
	}
	if f, ok := e.(*surface.Field); ok {
		return fieldTypes(v.typesOf(f.Record, scope, hops-1), f.Name)
	}
	return nil
}

func (m meaning) types(hops int) []types.Type {
	switch b := m.binding; {
	case m.host != nil && !m.host.Pure:
		return []types.Type{m.host.Type()}
	case b == nil || b.alias != nil:
		return nil
	case b.derived != nil && m.in.typesAt(b.typed) == nil:
		return b.derived(hops)
	default:
		return m.in.typesAt(b.typed)
	}
}

// A derivation works out the types of a value, or of a part of one, when they are asked for.
type derivation func(hops int) []types.Type

func (v *view) derive(e surface.Expr, scope *binding) derivation {
	return func(hops int) []types.Type { return v.typesOf(e, scope, hops) }
}

func (d derivation) content() derivation {
	return func(hops int) []types.Type { return contents(d(hops)) }
}

func (d derivation) field(name string) derivation {
	return func(hops int) []types.Type { return fieldTypes(d(hops), name) }
}

func (d derivation) payload(name string) derivation {
	return func(hops int) (found []types.Type) {
		for _, t := range d(hops) {
			if payload, _ := t.Case(name); !payload.IsZero() {
				found = append(found, payload.Stamp(t.Label()))
			}
		}
		return found
	}
}

// expected derives the types that its context asks of an expression. The checker skips the arms of a
// match that is not finished, so there only the guess is known. That may be nil.
func (v *view) expected(e surface.Expr, guess derivation) derivation {
	return func(hops int) []types.Type {
		found := v.expectedAt(e.Pos())
		if found == nil && guess != nil {
			return guess(hops)
		}
		return found
	}
}

// parameter derives the types that a function declares for one of its parameters, counting from 0.
func (v *view) parameter(fun surface.Expr, n int, scope *binding) derivation {
	return func(hops int) (found []types.Type) {
		if host := v.meaningOf(fun, scope).host; host != nil && n < len(host.Params) {
			return []types.Type{host.Params[n]}
		}
		for _, t := range v.typesOf(fun, scope, hops) {
			for i := 0; i < n && t.Kind() == types.Fun; i++ {
				t = t.Result()
			}
			if t.Kind() == types.Fun {
				found = append(found, t.Param())
			}
		}
		return found
	}
}

// contents returns what is read from those of some types that are lists or options.
func contents(all []types.Type) (found []types.Type) {
	for _, t := range all {
		if t.Kind() == types.List || t.Kind() == types.Option {
			found = append(found, t.Elem().Stamp(t.Label()))
		}
	}
	return found
}

// fieldTypes returns what is read from those of some types that have a field.
func fieldTypes(all []types.Type, name string) (found []types.Type) {
	for _, t := range all {
		if field, _ := t.Field(name); !field.IsZero() {
			found = append(found, field.Stamp(t.Label()))
		}
	}
	return found
}

// typesAtFirstUse stands in for the types of a parameter, which the checker does not note if its
// function is passed to a generic one. It looks only at the next occurrence of the name.
func (v *view) typesAtFirstUse(b *binding) []types.Type {
	use := v.nameAfter(b.span.End, b.name)
	s := v.siteOf(v.before(use.End))
	if m := v.meaningAt(s); s.role != variableRole || m.binding == nil || m.binding.span != b.span {
		return nil
	}
	return v.typesAt(use)
}
