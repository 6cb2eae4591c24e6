package analysis

import (
	"strings"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Labelled is a name, a field or a literal, with the label that its type gives it.
type Labelled struct {
	Span  grail.Span  `json:"span"`
	Label grail.Label `json:"label"` // which may be *
	Type  string      `json:"type"`
}

// Labels returns those of the script's smallest parts, in source order and with no overlap. The
// label of a list, a map, an option or a variant includes that of what it holds. Inside a generic
// function it is the join over the copies.
func (a *Analysis) Labels() (all []Labelled) {
	cursor, tags, end := source.Cursor{Text: a.file.Text}, a.Policy.set.Tags, 0
	position := func(offset int) grail.Position {
		line, column := cursor.Seek(offset)
		return grail.Position{Line: line, Column: column}
	}
	for i := 0; i < len(a.typings); {
		t, first := a.typings[i], i
		for i < len(a.typings) && a.typings[i].Span == t.Span {
			i++
		}
		// Of a.b.c only the whole is wanted, and of anything else only the innermost.
		text := a.file.Text[t.Span.Start:t.Span.End]
		if t.Span.Start < end || i < len(a.typings) && a.typings[i].Span.Start < t.Span.End && strings.ContainsAny(text, " \n()[]{}!+-*/%<>=&|:\"") {
			continue
		}
		g := t.Type.Label()
		for _, each := range a.typings[first:i] {
			g = g.Join(heldLabel(each.Type))
		}
		end = t.Span.End
		all = append(all, Labelled{grail.Span{Start: position(t.Span.Start), End: position(end)}, grail.Label(tags.Format(g)), source.Shorten(t.Type.Format(tags), 400)})
	}
	return all
}

// heldLabel joins a type's own label with those of its items or its payloads.
func heldLabel(t types.Type) label.Gradual {
	g := t.Label()
	if k := t.Kind(); k == types.List || k == types.Map || k == types.Option {
		return g.Join(heldLabel(t.Elem()))
	}
	for _, c := range t.Cases() {
		if !c.Payload.IsZero() {
			g = g.Join(heldLabel(c.Payload))
		}
	}
	return g
}
