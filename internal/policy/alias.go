package policy

import (
	"cmp"
	"fmt"
	"maps"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

const aliasKeyword = "type"

// An alias stands for its text, so what it leaves unlabelled inherits a label at each use.
type alias struct {
	written *surface.Type
	open    bool // whether it is being resolved
	uses    map[aliasUse]types.Type
}

type aliasUse struct {
	inherited  label.Gradual
	unlabelled string
}

func (r *reader) define(d surface.Declaration) {
	if r.meter.Take(entrySize); r.aliases[d.Name] != nil {
		refuse(d.Span, "", "the type `%s` is already declared", source.Shorten(d.Name, 60))
	}
	r.aliases[d.Name] = &alias{written: d.Type, uses: map[aliasUse]types.Type{}}
}

// labelled reports whether t, or what it names, has its own label written.
func (r *reader) labelled(t *surface.Type) bool {
	for range r.nesting { // a longer chain is refused when it is resolved
		if r.meter.Work(1); t.Label != nil || r.aliases[t.Alias] == nil {
			break
		}
		t = r.aliases[t.Alias].written
	}
	return t.Label != nil
}

var hideable = map[string]types.Kind{"Time": types.Time, "Decimal": types.Decimal, "Json": types.Json}

// named resolves a type that is written as a name.
func (r *reader) named(t *surface.Type, own label.Gradual, unlabelled string) types.Type {
	a, use := r.aliases[t.Alias], aliasUse{own, unlabelled}
	switch k, isBase := hideable[t.Alias]; {
	case a == nil && isBase:
		return types.NewBase(k, own)
	case a == nil:
		refuse(t.Span, cmp.Or(source.Suggest(t.Alias, maps.Keys(r.aliases)),
			"the types are Unit, Bool, Int, Float, Decimal, String, Time, Json, List, Map, Option, records and variants"),
			"there is no type `%s`", source.Shorten(t.Alias, 60))
	case a.open:
		refuse(t.Span, "write `Json` for the part that recurs", "the type `%s` contains itself", source.Shorten(t.Alias, 60))
	case t.Label != nil && r.labelled(a.written):
		refuse(t.Label.Span, "", "the type `%s` already has a label", source.Shorten(t.Alias, 60))
	case a.uses[use].IsZero():
		r.meter.Take(nodeSize)
		a.open, r.resolving = true, r.resolving+1
		a.uses[use] = r.data(a.written, own, unlabelled)
		a.open, r.resolving = false, r.resolving-1
	}
	// What is declared is walked as if it were written out, so that is what it costs.
	resolved := a.uses[use]
	if resolved.Size() > r.typeSize {
		panic(&source.Problem{Kind: source.TypeLimit, Span: t.Span,
			Message: fmt.Sprintf("this type, written out, is past the type size limit of %d nodes", r.typeSize)})
	}
	r.meter.Take(nodeSize / 4 * resolved.Size())
	r.nest(t, resolved.Depth())
	return resolved
}
