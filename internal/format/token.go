package format

import (
	"context"
	"iter"
	"strings"

	"github.com/grail-lang/grail/internal/lexeme"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/surface"
)

// A script is a text that has been parsed.
type script struct {
	text   string
	tree   surface.Expr // nil if the text has only comments, as a module may
	tokens []token      // the last is empty, and stands for the end of the text
}

// A token is a range of the text, with what the walk has decided about it. A script may have
// millions, so its numbers are small.
type token struct {
	start, end int32
	before     gap
	place      place
	edit       edit
}

// A gap is the blanks and comments before a token.
type gap struct {
	start, end int32
	broken     bool // whether the token starts a line, as it must after a comment
	commented  bool
}

// An edit changes punctuation that the grammar makes optional.
type edit uint8

const (
	keep edit = iota
	omit
	addBarBefore
	addCommaBefore // which goes before the gap too
)

// blanks are what the lexer skips within a line.
const blanks = " \t\f"

// parse takes decoded text.
func parse(text string) (*script, *source.Problem) {
	s, log := &script{text: text}, new(lexeme.Log)
	if hasCode(text) {
		meter := source.NewMeter(lexeme.WithLog(context.Background(), log), source.DefaultMemory)
		var err error
		if s.tree, err = (surface.Config{Context: meter}).Parse(text); err != nil {
			return nil, err.(*source.Problem)
		}
	}
	log.Add(source.Span{Start: len(text), End: len(text)})
	s.tokens = make([]token, log.Spans.Len())
	end := 0
	for i, span := range log.Spans.All() {
		between := text[end:span.Start]
		before := gap{int32(end), int32(span.Start), strings.Contains(between, "\n"), strings.Contains(between, "//")}
		s.tokens[i], end = token{start: int32(span.Start), end: int32(span.End), before: before}, span.End
	}
	return s, nil
}

func hasCode(text string) bool {
	for line := range strings.SplitSeq(text, "\n") {
		if line = strings.TrimLeft(line, blanks); line != "" && !strings.HasPrefix(line, "//") {
			return true
		}
	}
	return false
}

// spelling returns a token as it was written.
func (s *script) spelling(i int) string { return s.text[s.tokens[i].start:s.tokens[i].end] }

// A comment runs from // to the last character of its line that is not a blank.
type comment struct {
	text     string
	newlines int // how many lie between it and the token or the comment before it
}

// comments yields those in a gap.
func (s *script) comments(g gap) iter.Seq[comment] {
	return func(yield func(comment) bool) {
		if !g.commented {
			return
		}
		newlines := 0
		for line := range strings.SplitSeq(s.text[g.start:g.end], "\n") {
			if line = strings.Trim(line, blanks); line != "" {
				if !yield(comment{line, newlines}) {
					return
				}
				newlines = 0
			}
			newlines++
		}
	}
}

// endsInEmptyLine reports whether there is one after the last comment of a gap, or anywhere
// in a gap that has no comment.
func (s *script) endsInEmptyLine(g gap) bool {
	between := s.text[g.start:g.end]
	return strings.Count(between[len(strings.TrimRight(between, blanks+"\n")):], "\n") > 1
}
