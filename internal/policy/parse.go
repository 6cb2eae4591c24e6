package policy

import (
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// Parse reads a policy file. Its tags may be declared anywhere in it.
func Parse(config surface.Config, text string) (*Set, error) {
	all, err := config.ParseDeclarations(text)
	if err != nil {
		return nil, err
	}
	r := reader{NewSet(), source.MeterOf(config.Context)}
	if p := source.Catch(func() {
		r.Entries = append(source.Make[Entry](r.meter, predeclared+len(all))[:0], r.Entries...)
		for _, d := range all {
			if d.Type == nil {
				must(r.AddTag(d.Name), d.Span)
			}
		}
		for _, d := range all {
			if d.Type != nil {
				must(r.Add(r.entry(d)), d.Span)
			}
		}
	}); p != nil {
		return nil, p
	}
	return r.Set, nil
}

type reader struct {
	*Set
	meter *source.Meter
}

// What reading a policy charges, in bytes.
const (
	entrySize = 2048 // a declaration, in every table that a policy has
	nodeSize  = 224  // a node of a type, and its place among a record's fields
)

func refuse(span source.Span, hint, format string, args ...any) {
	panic(&source.Problem{Kind: source.Setup, Span: span, Message: fmt.Sprintf(format, args...), Hint: hint})
}

func must(err error, span source.Span) {
	if err != nil {
		refuse(span, "", "%s", source.Shorten(err.Error(), 400))
	}
}

func (r reader) entry(d surface.Declaration) Entry {
	r.meter.At = d.Span
	r.meter.Take(entrySize)
	function := d.Keyword == Pure || d.Keyword == Effect || d.Keyword == Declassifier
	var written []types.Type
	t := d.Type
	for ; function && t.Kind == types.Fun; t = t.Elem {
		if t.Label != nil || t.PC != nil {
			refuse(t.Span, "write the effect label after the name, as in `f[pii]`", "the arrows of a host function take no labels")
		}
		written = append(written, r.outermost(t.Param, d.Keyword))
	}
	if function && written == nil {
		refuse(t.Span, "one with no parameters takes Unit", "expected the type of a function")
	}
	effect := label.Low
	if d.Effect != nil {
		if d.Keyword == Input || d.Keyword == Output || d.Keyword == Pure || d.Effect.Star {
			refuse(d.Effect.Span, "", "only a source, an effect or a declassifier has an effect label, and it cannot be *")
		}
		effect = r.label(d.Effect).Floor()
	}
	return NewEntry(d.Keyword, d.Name, append(written, r.outermost(t, d.Keyword)), effect)
}

func (r reader) outermost(t *surface.Type, role string) types.Type {
	if t.Label == nil && role != Pure && (t.Kind != types.Unit || role == Output) && t.Alias == "" && t.Kind != types.Fun {
		refuse(t.Span, "write it as in `Int@low` or `(List Int)@pii`; the labels inside inherit it",
			"the outermost label of a declared type must be written")
	}
	return r.data(t, label.Low.Gradual(), role == Pure)
}

func (r reader) label(l *surface.Label) label.Gradual {
	r.meter.Take(3 * (l.Span.End - l.Span.Start))
	g, err := bind.ParseLabel(l.String(), r.Tags)
	if err != nil {
		unknown := slices.IndexFunc(l.Tags, func(name string) bool {
			_, known := r.Tags.Lookup(name)
			return !known
		})
		refuse(l.Span, source.Suggest(l.Tags[unknown], slices.Values(r.Tags)), "%s", source.Shorten(err.Error(), 200))
	}
	return g
}

// data resolves a type that inherits the given label. What is inside a type at ⋆
// inherits low, since it is stamped with the run-time label when it is read.
func (r reader) data(t *surface.Type, own label.Gradual, pure bool) types.Type {
	r.meter.Take(nodeSize)
	if t.Label != nil {
		if own = r.label(t.Label); pure {
			refuse(t.Label.Span, "its result joins the labels of its arguments", "a pure function declares no labels")
		}
	}
	inherited := own.Floor().Gradual()
	switch {
	case t.Alias != "":
		refuse(t.Span, "the types are Unit, Bool, Int, Float, String, List, Map, Option and records",
			"there is no type `%s`", source.Shorten(t.Alias, 60))
	case t.Kind == types.Fun, t.Kind == types.Ref:
		refuse(t.Span, "", "only data passes between a host and a script, and not functions or references")
	case t.Kind == types.Record:
		fields := make([]types.Field, len(t.Fields))
		for i, f := range t.Fields {
			fields[i] = types.Field{Name: f.Name, Type: r.data(f.Type, inherited, pure)}
		}
		return types.NewRecord(fields, own)
	case !t.Kind.IsBase():
		return types.NewContainer(t.Kind, r.data(t.Elem, inherited, pure), own)
	}
	return types.NewBase(t.Kind, own)
}
