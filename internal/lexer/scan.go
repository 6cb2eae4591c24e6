package lexer

import (
	"iter"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
)

// This file runs the lexer in its tolerant mode, for tools. The parser knows from the grammar where
// a hole of a template ends. Here that follows from matching brackets, which brackets.go does.

// A Piece is a token as tools need it. A script may have millions, so it is smaller than a [Token].
type Piece struct {
	source.Span
	Kind Kind
	// Unclosed is set for a string, an opening bracket or the $" of a template that nothing closes.
	Unclosed bool
	// Extensible is set if a character that is typed at the end of the piece becomes part of it, or of
	// the text of a template.
	Extensible bool
}

// IsWord reports whether p is a name or a keyword.
func (p Piece) IsWord() bool { return p.Kind == Name || p.Kind == Keyword }

// An Insertion is text that is added at an offset.
type Insertion struct {
	At   int
	Text string
}

// A Scanned is some text with its tokens.
type Scanned struct {
	Text string
	// Pieces has the tokens and the comments in order. Only blanks lie between them.
	Pieces []Piece
	// Missing has the closing quotes and brackets that the text lacks, in rising order.
	Missing []Insertion
}

type scanner struct {
	Scanned
	lexer Lexer
	end   int // of the last piece that is not a comment

	openers   []opener
	templates int // how many of the openers are templates
	// noQuoteBefore is the end of a line that is known to have no more closing quotes. Without it, a
	// line of many unclosed templates would be read once for each.
	noQuoteBefore int
}

// Scan splits any text into tokens, in linear time. It reports no errors: a character that has no
// place in the language is a Symbol, and a string or a template ends with its line at the latest.
func Scan(text string) Scanned {
	s := &scanner{
		Scanned: Scanned{Text: text, Pieces: make([]Piece, 0, len(text)/3)},
		lexer:   Lexer{text: text, tolerant: true},
	}
	for s.lexer.at < len(text) {
		if s.inTemplateText() {
			s.templateText()
		} else {
			s.code()
		}
	}
	s.abandon(0)
	slices.SortStableFunc(s.Missing, func(a, b Insertion) int { return a.At - b.At })
	return s.Scanned
}

func (s *scanner) add(p Piece) {
	s.Pieces = append(s.Pieces, p)
	if p.Kind != Comment {
		s.end = p.End
	}
}

// code reads one token that is not in the text of a template.
func (s *scanner) code() {
	l, line := &s.lexer, s.lexer.lineStart
	l.skipBlanks()
	if l.lineStart != line {
		s.startLine()
	}
	if s.templates > 0 && s.atUnclosedQuote() {
		// The quote was meant to close the template, whose hole is not closed.
		s.abandon(s.innermost('"', len(s.openers)) + 1)
		return
	}
	t := l.Next()
	switch t.Kind {
	case End:
	case Symbol:
		s.symbol(t)
	case String:
		s.add(Piece{Span: t.Span, Kind: String, Unclosed: t.unclosed, Extensible: t.unclosed})
		if t.unclosed {
			s.Missing = append(s.Missing, Insertion{t.Span.End, s.Text[t.Span.Start:][:1]})
		}
	case Case:
		s.add(Piece{Span: t.Span, Kind: Case, Extensible: s.Text[t.Span.End-1] != '"'})
	case Name, Keyword, Number, TemplateText, Comment:
		s.add(Piece{Span: t.Span, Kind: t.Kind, Extensible: true})
	}
}

// atUnclosedQuote reports whether the next token is a string in double quotes that is not closed.
func (s *scanner) atUnclosedQuote() bool {
	at := s.lexer.at
	rest := s.Text[at:]
	if !strings.HasPrefix(rest, `"`) {
		return false
	}
	if at >= s.noQuoteBefore && StringLength(rest) == 0 {
		s.noQuoteBefore = at + lineLength(rest)
	}
	return at < s.noQuoteBefore
}

// templateText reads the text of a template up to a hole, the closing quote or the end of the line.
func (s *scanner) templateText() {
	start := s.lexer.at
	_, stop := s.lexer.Segment(source.Span{})
	if start < stop.Span.Start {
		s.add(Piece{Span: source.Span{Start: start, End: stop.Span.Start}, Kind: TemplateText, Extensible: true})
	}
	if stop.Kind == End {
		s.abandonTemplates()
	} else {
		s.symbol(stop)
	}
}

// Outermost yields the pieces, but gives each template that is closed as one String, holes and all.
func (s *Scanned) Outermost() iter.Seq[Piece] {
	return func(yield func(Piece) bool) {
		start, depth := 0, 0
		for _, p := range s.Pieces {
			text := s.Text[p.Start:p.End]
			switch {
			case p.Kind != Symbol:
			case text == `$"` && !p.Unclosed:
				if depth == 0 {
					start = p.Start
				}
				depth++
			case text == `"`:
				depth--
				p = Piece{Span: source.Span{Start: start, End: p.End}, Kind: String}
			}
			if depth == 0 && !yield(p) {
				return
			}
		}
	}
}
