package lexer

import (
	"cmp"
	"slices"
	"strings"
)

// This file matches brackets for [Scan], and works out from the indentation where the closing ones
// that are missing belong.

// An opener is a bracket, a template or a hole that is not closed yet.
type opener struct {
	closer byte
	piece  int // its index among the pieces
	indent int // of its line
	dedent int // where the layout says that it ends, or 0
}

// symbol adds a symbol, which may open or close something.
func (s *scanner) symbol(t Token) {
	switch t.Text {
	case `$"`:
		s.templates++
		s.open('"', t)
	case "(":
		s.open(')', t)
	case "[":
		s.open(']', t)
	case "{":
		s.open('}', t)
	case `"`:
		s.templates--
		s.close('"')
	case ")", "]", "}":
		s.close(t.Text[0])
	}
	s.add(Piece{Span: t.Span, Kind: Symbol, Extensible: s.inTemplateText()})
}

func (s *scanner) inTemplateText() bool {
	return len(s.openers) > 0 && s.openers[len(s.openers)-1].closer == '"'
}

func (s *scanner) open(closer byte, t Token) {
	s.openers = append(s.openers, opener{closer: closer, piece: len(s.Pieces), indent: t.Indent})
}

// close matches a closing bracket. One that closes nothing nearby is left for the parser to refuse.
func (s *scanner) close(closer byte) {
	const nearby = 16
	if i := s.innermost(closer, nearby); i >= 0 {
		s.abandon(i + 1)
		s.openers = s.openers[:i]
	}
}

// innermost returns the index of the last opener that has a closer, or -1. It looks only among so
// many of the last ones.
func (s *scanner) innermost(closer byte, among int) int {
	for i := len(s.openers) - 1; i >= max(0, len(s.openers)-among); i-- {
		if s.openers[i].closer == closer {
			return i
		}
	}
	return -1
}

// startLine is called at the first token of a line. If the line is indented no further than that of
// an opener, and the opener turns out never to be closed, then it was meant to end before this line.
func (s *scanner) startLine() {
	s.abandonTemplates()
	rest := s.Text[s.lexer.at:]
	if rest == "" || strings.IndexByte("/)]}", rest[0]) >= 0 {
		return // comments and closing brackets say nothing about the layout
	}
	for i := len(s.openers) - 1; i >= 0 && s.openers[i].dedent == 0 && s.openers[i].indent >= s.lexer.indent; i-- {
		s.openers[i].dedent = s.end
	}
}

// abandonTemplates ends all the templates that are open, since none can go past the end of a line.
func (s *scanner) abandonTemplates() {
	for s.templates > 0 {
		s.abandon(len(s.openers) - 1)
	}
}

// abandon notes that all but the first n openers are never closed.
func (s *scanner) abandon(n int) {
	for _, o := range slices.Backward(s.openers[n:]) {
		if o.closer == '"' {
			s.templates--
		}
		s.Pieces[o.piece].Unclosed = true
		s.Missing = append(s.Missing, Insertion{cmp.Or(o.dedent, s.end), string(o.closer)})
	}
	s.openers = s.openers[:n]
}
