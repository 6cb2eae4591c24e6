package analysis

import (
	"strings"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// A Labelled is a name, a field or a literal, with the label that its type gives it.
type Labelled struct {
	Span  grail.Span  `json:"span"`
	Label grail.Label `json:"label"` // which may be *
	Type  string      `json:"type"`
}

// Labels returns those of the script's smallest parts, in source order and with no overlap. The
// label of a list, a map or an option includes that of what it holds. Inside a generic function it
// is the join over the copies.
func (a *Analysis) Labels() (all []Labelled) {
	cursor, tags, end := source.Cursor{Text: a.file.Text}, a.Policy.set.Tags, 0
	position := func(offset int) grail.Position {
		line, column := cursor.Seek(offset)
		return grail.Position{Line: line, Column: column}
	}
	for i := 0; i < len(a.typings); {
		t := a.typings[i]
		g := t.Type.Label()
		for ; i < len(a.typings) && a.typings[i].Span == t.Span; i++ {
			for part := a.typings[i].Type; ; part = part.Elem() {
				if g = g.Join(part.Label()); part.Kind() != types.List && part.Kind() != types.Map && part.Kind() != types.Option {
					break
				}
			}
		}
		// Of a.b.c only the whole is wanted, and of anything else only the innermost.
		text := a.file.Text[t.Span.Start:t.Span.End]
		if t.Span.Start < end || i < len(a.typings) && a.typings[i].Span.Start < t.Span.End && strings.ContainsAny(text, " \n()[]{}!+-*/%<>=&|:\"") {
			continue
		}
		end = t.Span.End
		all = append(all, Labelled{grail.Span{Start: position(t.Span.Start), End: position(end)}, grail.Label(tags.Format(g)), source.Shorten(t.Type.Format(tags), 400)})
	}
	return all
}
