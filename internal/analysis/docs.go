package analysis

import (
	"context"
	"strings"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/source"
)

// A Documented is a use of a declaration that the policy documents.
type Documented struct {
	Span grail.Span // of the last part of the name
	Text string     // which must be shown as plain text
}

// Docs returns the first few hundred of those in the script, in source order. It is for a tool that
// cannot ask for a hover when it needs one.
func (a *Analysis) Docs(ctx context.Context) (all []Documented) {
	lastParts := map[string]bool{}
	for _, e := range a.Policy.set.Entries {
		if e.Doc != "" {
			lastParts[e.Name[strings.IndexByte(e.Name, '.')+1:]] = true
		}
	}
	if len(lastParts) == 0 {
		return nil
	}
	v, cursor := a.query(ctx).script(), source.Cursor{Text: a.file.Text}
	position := func(offset int) grail.Position {
		line, column := cursor.Seek(offset)
		return grail.Position{Line: line, Column: column}
	}
	searches := 300 // Each is a search of the syntax tree.
	for _, t := range v.tokens {
		if searches == 0 {
			break
		}
		if !t.IsWord() || !lastParts[v.slice(t.Span)] {
			continue
		}
		searches--
		if e := v.meaningAt(v.siteOf(t)).host; e != nil && e.Doc != "" {
			at := v.draft.original(t.Span)
			all = append(all, Documented{grail.Span{Start: position(at.Start), End: position(at.End)}, source.Shorten(e.Doc, longestDoc)})
		}
	}
	return all
}
