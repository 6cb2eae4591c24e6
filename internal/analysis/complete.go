package analysis

import (
	"context"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/source"
)

// Completions are what could be typed at a place.
type Completions struct {
	Range Range        // what any of them replaces
	Items []Completion // the nearest in scope first
	// Partial is set if there were too many, so that typing more can bring others.
	Partial bool
}

// A Completion is one name.
type Completion struct {
	Text   string
	Kind   CompletionKind
	Detail string // its type or declaration, in plain text
	Doc    string // in Markdown
	// HostDoc is the documentation that a policy gives. It must be shown as plain text.
	HostDoc string
}

// A CompletionKind says what a completion names.
type CompletionKind uint8

// The kinds of completion.
const (
	Variable CompletionKind = iota
	Function
	Field
	Module
	Type
	Tag
	Keyword
	Case
)

// Complete returns the names that fit at a point. The source need not parse.
func (a *Analysis) Complete(ctx context.Context, p Point) Completions {
	text, cursor := a.file.Text, a.file.offset(p)
	lineStart, lineEnd := a.file.seek(a.file.point(cursor).Line, 0, inRunes), a.file.seek(a.file.point(cursor).Line, len(text), inRunes)
	all, word := scan(text[:min(len(text), source.DefaultSize)]), source.Span{Start: cursor, End: cursor}
	unnamed := false // whether the name has no first letter yet
	switch t := all.before(cursor); {
	case cursor > len(all.text):
		return Completions{}
	case t.IsWord() && cursor <= t.End:
		word = t.Span
	case t.Kind == lexer.Case && (cursor < t.End || cursor == t.End && t.Extensible):
		word = t.Span
	case t.Kind == lexer.Symbol && cursor == t.End && all.slice(t.Span) == "#":
		word, unnamed = t.Span, true
	case cursor < t.End, cursor == t.End && t.Extensible: // in a string, a comment or a number
		return Completions{}
	default:
		unnamed = true
	}
	replaced := source.Span{Start: word.Start, End: cursor}
	if strings.HasSuffix(all.slice(word), `"`) { // Otherwise the closing quote of a case would be left behind.
		replaced = word
	}

	// What follows the cursor can give a parameter its type, but can also be mistaken for more of
	// an unfinished line. So less and less of the script is tried.
	q, typed := a.query(ctx), text[word.Start:cursor]
	parts := slices.Compact([]source.Span{{End: len(text)}, {End: lineEnd}, {Start: lineStart, End: lineEnd}})
	found := Completions{Range: a.file.locate(replaced).Range}
	for _, part := range parts {
		d := draft{text: text[:part.End]}
		d.blank(source.Span{End: part.Start})
		if unnamed || slices.Contains(keywords, all.slice(word)) {
			d.insert(lexer.Insertion{At: cursor, Text: placeholder})
		}
		made := len(d.inserted)
		v := q.view(a.file, d)
		t := v.before(v.draft.forward(word.Start, made) + 1)
		if v.tree == nil || !isName(t) || t.Start != v.draft.forward(word.Start, made) {
			continue
		}
		offers, sure := v.offers(v.siteOf(t))
		if sure || found.Items == nil {
			found.Items, found.Partial = choose(offers, typed)
		}
		if sure {
			break
		}
	}
	return found
}

// An offer is a completion whose details are worked out only if it is chosen.
type offer struct {
	text     string
	describe func() Completion
}

// mostCompletions bounds one answer. Below it, the editor does all the filtering.
const mostCompletions = 2000

// choose drops the offers that earlier ones hide, and narrows a long list down by what was typed.
func choose(offers []offer, typed string) (items []Completion, partial bool) {
	seen := make(map[string]bool, min(len(offers), mostCompletions))
	partial = len(offers) > mostCompletions
	for _, o := range offers {
		if !seen[o.text] && len(items) < mostCompletions && (!partial || strings.HasPrefix(o.text, typed)) {
			seen[o.text] = true
			item := o.describe()
			item.Text = o.text
			items = append(items, item)
		}
	}
	return items, partial
}
