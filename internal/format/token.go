package format

import (
	"context"
	"iter"
	"strings"

	"github.com/grail-lang/grail/internal/lexer"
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
	kind       lexer.Kind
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

// parse takes decoded text. A template becomes one token, so its holes are left as they were written.
func parse(text string) (*script, *source.Problem) {
	tree, err := surface.Config{Context: source.NewMeter(context.Background(), source.DefaultMemory)}.Parse(text)
	if problem, failed := err.(*source.Problem); failed && problem.Code != source.EmptyScript {
		return nil, problem
	}
	s, scanned := &script{text: text, tree: tree}, lexer.Scan(text)
	s.tokens = make([]token, 0, len(scanned.Pieces)+1)
	end, commented := 0, false
	add := func(span source.Span, kind lexer.Kind) {
		before := gap{int32(end), int32(span.Start), strings.Contains(text[end:span.Start], "\n"), commented}
		s.tokens = append(s.tokens, token{start: int32(span.Start), end: int32(span.End), before: before, kind: kind})
		end, commented = span.End, false
	}
	for p := range scanned.Outermost() {
		if p.Kind == lexer.Comment {
			commented = true
		} else {
			add(p.Span, p.Kind)
		}
	}
	add(source.Span{Start: len(text), End: len(text)}, lexer.End)
	return s, nil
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
