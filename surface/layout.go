package surface

import "github.com/grail-lang/grail/internal/source"

// A let and the last arm of a match reach as far as they can, whatever the layout says. The
// parser notes where the two seem to disagree, for the checker to warn of.

// A layout says which steps of a block look as if they were outside it. The zero layout
// says that none does.
type layout struct {
	opener Span // the keyword that the block belongs to
	// indent is one more than that of the line where the block starts. A step that starts a
	// line with less looks outside.
	indent int
	// inBranch is set if the block is a branch of an if. A later step on the if's own line
	// then looks outside too.
	inBranch bool
	line     int
}

// layoutOf returns the layout of a block that belongs to a keyword, and starts on the line
// of the given token.
func (p *parser) layoutOf(keyword, first token) layout {
	l := layout{opener: keyword.span, indent: first.indent + 1}
	if keyword.span.Start == p.branch.Start {
		l.inBranch, l.line = true, p.branchOf.line
		if keyword.is("let") {
			l.indent = p.branchOf.indent + 1
		}
	}
	return l
}

// excludes reports whether the step that starts with t looks outside the block.
func (l layout) excludes(t token) bool {
	return t.first && t.indent < l.indent || l.inBranch && t.line == l.line
}

// mostDoubts bounds the work of the parser on layout.
const mostDoubts = 20

// mentions reports whether the text in a span has a name that the items bind. Steps that use
// one were meant to be inside.
func (p *parser) mentions(span Span, items []Item) (found bool) {
	bound := map[string]bool{}
	for _, item := range items[:min(len(items), 100)] {
		if let, ok := item.(*Let); ok {
			for _, b := range let.Bindings {
				bound[b.Name] = true
				eachName(b.Pattern, func(n *NamePattern) { bound[n.Name] = true })
			}
		}
	}
	text := p.lexer.text[span.Start-p.lexer.offset : span.End-p.lexer.offset]
	start := -1
	for i, r := range text[:min(len(text), 1000)] + " " {
		switch {
		case start < 0 && source.StartsName(r):
			start = i
		case start >= 0 && !source.ContinuesName(r):
			found, start = found || bound[text[start:i]], -1
		}
	}
	return found
}
