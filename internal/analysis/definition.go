package analysis

import (
	"context"
	"slices"

	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/surface"
)

// siteAt returns the script's view, and what a cursor is on in that.
func (a *Analysis) siteAt(ctx context.Context, p Point) (*view, site) {
	v := a.query(ctx).script()
	offset := a.file.offset(p)
	at := v.draft.forward(offset, 0)
	if t := v.under(at); isName(t) || offset == 0 {
		return v, v.siteOf(t)
	}
	// A repair may have come between the cursor and the word before it.
	if after := v.draft.forward(offset-1, 0) + 1; after != at && isName(v.under(after)) {
		at = after
	}
	return v, v.siteOf(v.under(at))
}

// Definition returns where the name at a point is defined: in the script, a module or the
// policy. The path of an import leads to its module, and the definition of an entry to its
// declaration. The library has no source to go to.
func (a *Analysis) Definition(ctx context.Context, p Point) (Location, bool) {
	v, s := a.siteAt(ctx, p)
	m := v.meaningAt(s)
	switch s.role {
	case tagRole:
		return a.Policy.locate(tagsKeyword, s.name)
	case importRole, binderRole:
		if module := m.module(); module != nil {
			return module.locate(source.Span{}), true
		}
		if s.role == importRole {
			return Location{}, false
		}
		if at, ok := a.Policy.locate(policy.EntryPoint, s.name); ok && s.binder.let != nil {
			return at, true
		}
	case memberRole:
		if m == (meaning{}) {
			return v.fieldDefinition(s.expr, s.scope)
		}
	case fieldRole:
		if s.record != nil {
			return v.fieldDefinition(&surface.Field{Record: s.record, Name: s.name}, s.scope)
		}
	case caseRole:
		return v.caseDefinition(s)
	default:
	}
	return v.definition(m)
}

func (v *view) definition(m meaning) (Location, bool) {
	switch {
	case m.binding != nil:
		return m.in.locate(m.binding.span), true
	case m.host != nil:
		return v.analysis.Policy.locate(m.host.Role, m.host.Name)
	}
	return Location{}, false
}

func (v *view) fieldDefinition(selection surface.Expr, scope *binding) (Location, bool) {
	hops := mostHops
	o := v.originOf(selection, scope, &hops)
	if o.host != nil {
		return v.definition(meaning{host: o.host})
	}
	if o.field.IsZero() {
		return Location{}, false
	}
	return o.in.locate(o.field), true
}

// An origin is where a value comes from: a declaration of the host, or an expression.
type origin struct {
	host *policy.Entry

	in    *view
	value surface.Expr
	scope *binding
	field source.Span // the name of the field whose value it is
}

// originOf follows names and fields back by one step. It returns the zero origin if it cannot.
func (v *view) originOf(e surface.Expr, scope *binding, hops *int) origin {
	if *hops--; *hops < 0 {
		return origin{}
	}
	switch m := v.meaningOf(e, scope); {
	case m.host != nil:
		return origin{host: m.host}
	case m.binding != nil && m.binding.let != nil && m.binding.let.Params == nil:
		return origin{in: m.in, value: m.binding.let.Value, scope: m.binding.outer}
	}
	selection, ok := e.(*surface.Field)
	if !ok {
		return origin{}
	}
	o := origin{in: v, value: selection.Record, scope: scope}
	for o.value != nil {
		if removal, ok := o.value.(*surface.Without); ok {
			if slices.ContainsFunc(removal.Fields, func(f surface.FieldName) bool { return f.Name == selection.Name }) {
				return origin{}
			}
			o.value = removal.Record
			continue
		}
		record, ok := o.value.(*surface.Record)
		if !ok {
			o = o.in.originOf(o.value, o.scope, hops)
			continue
		}
		for _, f := range record.Fields {
			if f.Name == selection.Name {
				return origin{in: o.in, value: f.Value, scope: o.scope, field: f.Span}
			}
		}
		o.value = record.Base
	}
	return origin{host: o.host}
}
