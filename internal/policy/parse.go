package policy

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// Parse reads a policy file. Its tags and types may be declared anywhere in it.
func Parse(config surface.Config, text string) (*Set, error) {
	s := NewSet()
	finish, err := s.Include(config, text)
	if err == nil {
		err = finish()
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Include adds the tags of a policy file to s. It returns a function that adds the rest, which may use
// any tags that s has by then. Each error is a *source.Problem.
func (s *Set) Include(config surface.Config, text string) (finish func() error, _ error) {
	all, err := config.ParseDeclarations(text)
	if err != nil {
		return nil, err
	}
	r := &reader{Set: s, text: text, meter: source.MeterOf(config.Context), aliases: map[string]*alias{},
		nesting: cmp.Or(config.Nesting, 1000), typeSize: cmp.Or(config.TypeSize, 10_000)}
	if p := source.Catch(func() {
		for _, d := range all {
			if d.Keyword == withholdKeyword {
				must(r.Withhold(d.Name), d.Span)
			} else if d.Type == nil {
				must(r.AddTag(d.Name), d.Span)
			} else if d.Keyword == aliasKeyword {
				r.define(d)
			}
		}
	}); p != nil {
		return nil, p
	}
	return func() error { return r.declare(all) }, nil
}

// declare adds the declarations of a file, other than its tags.
func (r *reader) declare(all []surface.Declaration) error {
	if p := source.Catch(func() {
		r.Entries = append(source.Make[Entry](r.meter, len(r.Entries)+len(all))[:0], r.Entries...)
		for _, d := range all {
			if d.Keyword == aliasKeyword {
				r.meter.At = d.Span
				r.data(&surface.Type{Span: d.Span, Alias: d.Name}, label.Low.Gradual(), "") // so that one that is unused is checked too
			} else if d.Type != nil {
				e := r.addressed(r.entry(d), d.By)
				e.Doc = docAbove(r.meter, r.text, d)
				must(r.Add(e), d.Span)
			}
		}
	}); p != nil {
		return p
	}
	return nil
}

type reader struct {
	*Set
	text    string
	meter   *source.Meter
	aliases map[string]*alias

	nesting, typeSize int
	depth             int // of the type at hand, with each alias as a level
	resolving         int // how many aliases it is inside
}

// nest refuses a type that has so many levels inside it, if that is too deep here.
func (r *reader) nest(t *surface.Type, levels int) {
	if r.depth+levels > r.nesting+1 {
		panic(&source.Problem{Kind: source.NestingLimit, Span: t.Span,
			Message: fmt.Sprintf("this type is nested past the nesting limit of %d levels", r.nesting)})
	}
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

func (r *reader) entry(d surface.Declaration) Entry {
	r.meter.At = d.Span
	r.meter.Take(entrySize)
	switch t := d.Type; {
	case d.Effect != nil && (d.Keyword == EntryPoint || d.Keyword == State):
		refuse(d.Effect.Span, "", "only a source, a query, an effect or a declassifier has an effect label, and it cannot be *")
	case d.Keyword == Result:
		return NewEntry(Result, "", []types.Type{r.data(t, label.Low.Gradual(), Result)}, label.Low)
	case d.Keyword == EntryPoint && (t.Kind != types.Fun || t.Elem.Kind == types.Fun || t.Label != nil || t.PC != nil):
		refuse(t.Span, "write it as in `Order@low -> Bool`", "expected the type of a function of one parameter, with no label on its arrow")
	case d.Keyword == EntryPoint:
		return NewEntry(EntryPoint, d.Name, []types.Type{r.outermost(t.Param, Input), r.data(t.Elem, label.Low.Gradual(), Result)}, label.Low)
	}
	function := d.Keyword == Pure || d.Keyword == Query || d.Keyword == Effect || d.Keyword == Declassifier
	var written []types.Type
	t := d.Type
	for ; function && t.Kind == types.Fun; t = t.Elem {
		if t.Label != nil || t.PC != nil {
			refuse(t.Span, "write the effect label after the name, as in `f[pii]`", "the arrows of a host function take no labels")
		}
		if d.Keyword == Query {
			written = append(written, r.data(t.Param, label.Low.Gradual(), Query))
		} else {
			written = append(written, r.outermost(t.Param, d.Keyword))
		}
	}
	if function && written == nil {
		refuse(t.Span, "one with no parameters takes Unit", "expected the type of a function")
	}
	effect := label.Low
	if d.Effect != nil {
		if d.Keyword == Input || d.Keyword == Output || d.Keyword == Pure || d.Effect.Star {
			refuse(d.Effect.Span, "", "only a source, a query, an effect or a declassifier has an effect label, and it cannot be *")
		}
		effect = r.label(d.Effect).Floor()
	}
	return NewEntry(d.Keyword, d.Name, append(written, r.outermost(t, d.Keyword)), effect)
}

func (r *reader) outermost(t *surface.Type, role string) types.Type {
	if role == Pure {
		return r.data(t, label.Low.Gradual(), Pure)
	}
	resolved := r.data(t, label.Low.Gradual(), "")
	if !r.labelled(t) && (resolved.Kind() != types.Unit || role == Output) {
		refuse(t.Span, "write it as in `Int@low` or `(List Int)@pii`; the labels inside inherit it",
			"the outermost label of a declared type must be written")
	}
	return resolved
}

func (r *reader) label(l *surface.Label) label.Gradual {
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
// inherits low, since it is stamped with the run-time label when it is read. If the type
// takes no labels, unlabelled is the role that it has.
func (r *reader) data(t *surface.Type, own label.Gradual, unlabelled string) types.Type {
	r.meter.Take(nodeSize)
	r.depth++
	defer func() { r.depth-- }()
	r.nest(t, 0)
	switch {
	case t.Label == nil:
	case unlabelled == "":
		own = r.label(t.Label)
	case unlabelled == Pure:
		refuse(t.Label.Span, "its result joins the labels of its arguments", "a pure function declares no labels")
	case r.resolving == 0 && unlabelled == Query:
		refuse(t.Label.Span, "the label in brackets, as in `fetch[pii]`, says what its arguments may hold", "the parameters of a query declare no labels")
	case r.resolving == 0: // those in an alias are for its other uses
		refuse(t.Label.Span, "the machine's Clearance decides what is shown of it", "a result declares a shape, and no labels")
	}
	inherited := own.Floor().Gradual()
	switch {
	case t.Alias != "":
		return r.named(t, own, unlabelled)
	case t.Kind == types.Fun, t.Kind == types.Ref:
		refuse(t.Span, "", "only data passes between a host and a script, and not functions or references")
	case t.Kind == types.Record:
		fields := make([]types.Field, len(t.Fields))
		for i, f := range t.Fields {
			fields[i] = types.Field{Name: f.Name, Type: r.data(f.Type, inherited, unlabelled)}
		}
		if t.Open {
			members := r.data(&surface.Type{Span: t.Span, Kind: types.Json, Label: t.Rest}, inherited, unlabelled)
			fields = append(fields, types.Field{Name: source.RestField, Type: types.NewContainer(types.Map, members, members.Label())})
			if members.Label() == label.Star {
				refuse(t.Rest.Span, "", "the other members of a record cannot be labelled *")
			}
		}
		return types.NewRecord(fields, own)
	case t.Kind == types.Variant:
		r.meter.Take(nodeSize * len(t.Cases))
		cases := make([]types.Case, len(t.Cases))
		for i, c := range t.Cases {
			cases[i].Name = c.Name
			if c.Payload != nil {
				cases[i].Payload = r.data(c.Payload, inherited, unlabelled)
			}
		}
		return types.NewVariant(cases, own)
	case !t.Kind.IsBase():
		return types.NewContainer(t.Kind, r.data(t.Elem, inherited, unlabelled), own)
	}
	return types.NewBase(t.Kind, own)
}
