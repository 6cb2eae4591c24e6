package analysis

import (
	"slices"
	"sort"

	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/source"
)

// This file finds tokens by their places.

// A token may be a comment too. The zero token is none at all.
type token = lexer.Piece

// isName reports whether a token is a word or the name of a case.
func isName(t token) bool { return t.IsWord() || t.Kind == lexer.Case }

// A scanned is some text with its tokens.
type scanned struct {
	text   string
	tokens []token
}

func scan(text string) scanned { return scanned{text, lexer.Scan(text).Pieces} }

func (s *scanned) slice(span source.Span) string { return s.text[span.Start:span.End] }

// index returns that of the first token that starts at or after an offset.
func (s *scanned) index(offset int) int {
	return sort.Search(len(s.tokens), func(i int) bool { return s.tokens[i].Start >= offset })
}

// before returns the last token that starts before an offset, or the zero token.
func (s *scanned) before(offset int) token {
	if i := s.index(offset); i > 0 {
		return s.tokens[i-1]
	}
	return token{}
}

// under returns the token that a cursor is on, or the name that it is just after.
func (s *scanned) under(offset int) token {
	on, before := s.before(offset+1), s.before(offset)
	switch {
	case isName(before) && before.End == offset:
		return before
	case offset < on.End:
		return on
	}
	return token{}
}

// nameAfter finds a name whose span the syntax tree lacks, from an offset at or before it.
func (s *scanned) nameAfter(offset int, name string) source.Span {
	for _, t := range s.tokens[s.index(offset):] {
		if t.IsWord() && s.slice(t.Span) == name {
			return t.Span
		}
	}
	return source.Span{}
}

// nameBefore is nameAfter, from an offset after the name.
func (s *scanned) nameBefore(offset int, name string) source.Span {
	for _, t := range slices.Backward(s.tokens[:s.index(offset)]) {
		if t.IsWord() && s.slice(t.Span) == name {
			return t.Span
		}
	}
	return source.Span{}
}
