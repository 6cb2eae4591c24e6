package surface

import "github.com/grail-lang/grail/internal/lexer"

// A let and the last arm of a match reach as far as they can, whatever the layout says. The
// parser notes where the two seem to disagree, for the checker to warn of.

// A layout says which steps of a block look as if they were outside it. The zero layout
// says that none does.
type layout struct {
	// indent is one more than that of the line where the block starts. A step that starts a
	// line with less looks outside.
	indent int
	// inBranch is set if the block is a branch of an if. A later step on the if's own line
	// then looks outside too.
	inBranch bool
	line     int

	// params and pattern bind names for the block alone.
	params  []Param
	pattern Pattern
}

// layoutOf returns the layout of a block that belongs to a keyword, and starts on the line
// of the given token.
func (p *parser) layoutOf(keyword, first lexer.Token) layout {
	l := layout{indent: first.Indent + 1}
	if keyword.Span.Start == p.branch.Start {
		l.inBranch, l.line = true, p.branchOf.Line
		if keyword.Is("let") {
			l.indent = p.branchOf.Indent + 1
		}
	}
	return l
}

// excludes reports whether the step that starts with t looks outside the block.
func (l layout) excludes(t lexer.Token) bool {
	return t.First && t.Indent < l.indent || l.inBranch && t.Line == l.line
}

// A doubt is a step that looks outside its block. It was meant to be inside after all if it,
// or a later step, uses a name that is bound only there.
type doubt struct {
	step  Span
	items int // how many of the block's come before it
}

// mention notes a use of a variable, if a doubt could turn on it.
func (p *parser) mention(name lexer.Token) {
	p.foreign.use(name.Text)
	if p.doubts == 0 {
		return
	}
	if p.mentioned == nil {
		p.mentioned = map[string]int{}
	}
	if _, seen := p.mentioned[name.Text]; !seen {
		p.meter.Take(memberSize)
	}
	p.mentioned[name.Text] = name.Span.Start
}

// settle returns the step in doubt, or nowhere if it belongs in the block that has just ended.
func (p *parser) settle(d doubt, l layout, items []Item) Span {
	p.doubts--
	used := false
	check := func(name string) { used = used || p.mentioned[name] >= d.step.Start }
	checkPattern := func(pattern Pattern) { eachName(pattern, func(n *NamePattern) { check(n.Name) }) }
	checkPattern(l.pattern)
	for _, param := range l.params {
		check(param.Name)
	}
	for _, item := range items[:d.items] {
		if let, ok := item.(*Let); ok {
			for _, b := range let.Bindings {
				check(b.Name)
				checkPattern(b.Pattern)
			}
		}
	}
	if used {
		return Span{}
	}
	return d.step
}

// A margin finds a line that looks like a step after a definition, but that the definition
// takes for an argument since no in ends it.
type margin struct {
	indent  int  // as in a layout
	crossed Span // the first such argument
}

// argument notes that t starts one.
func (m *margin) argument(t lexer.Token) {
	if t.First && t.Indent < m.indent && m.crossed.IsZero() {
		m.crossed = t.Span
	}
}
