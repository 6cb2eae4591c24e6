package analysis

import (
	"slices"
	"sort"
	"strings"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/source"
)

// This file splits text into tokens. Unlike the parser's lexer it accepts anything, keeps
// comments, and notes where the closing quotes and brackets that are missing belong.

type tokenKind uint8

const (
	noToken   tokenKind = iota
	wordToken           // a name or a keyword
	numberToken
	stringToken // a string, or a piece of a template's text
	commentToken
	symbolToken // one character of punctuation
)

type token struct {
	source.Span
	kind tokenKind
	open bool // whether what is typed at its end goes inside it
}

// An insertion is text that is added at an offset.
type insertion struct {
	at   int
	text string
}

// A scanned is some text with its tokens.
type scanned struct {
	text    string
	tokens  []token
	missing []insertion // in rising order
}

// An opener is a bracket, a template or a hole that is not closed yet.
type opener struct {
	closer byte
	indent int // of its line
	dedent int // where the layout says that it ends, or 0
}

type scanner struct {
	scanned
	at, indent int
	end        int // of the last token that is not a comment
	openers    []opener
	templates  int // how many of the openers are templates
	quoteless  int // no string is closed before here, so there is no need to look again
}

func scan(text string) scanned {
	s := &scanner{scanned: scanned{text: text, tokens: make([]token, 0, len(text)/3)}}
	for s.at < len(text) {
		if n := len(s.openers); n > 0 && s.openers[n-1].closer == '"' {
			s.templateText()
		} else {
			s.code()
		}
	}
	s.abandon(0)
	slices.SortStableFunc(s.missing, func(a, b insertion) int { return a.at - b.at })
	return s.scanned
}

func (s *scanner) take(kind tokenKind, n int, open bool) {
	s.tokens = append(s.tokens, token{source.Span{Start: s.at, End: s.at + n}, kind, open})
	if s.at += n; kind != commentToken {
		s.end = s.at
	}
}

// prefix returns the length of the run of characters that text starts with.
func prefix(text string, belongs func(rune) bool) int {
	return len(text) - len(strings.TrimLeftFunc(text, belongs))
}

// stringLength returns that of some text up to one of the ends, if it is not escaped, or a line end.
func stringLength(text, ends string) (n int) {
	for ; n < len(text) && text[n] != '\n' && strings.IndexByte(ends, text[n]) < 0; n++ {
		if text[n] == '\\' && n+1 < len(text) && text[n+1] != '\n' {
			n++
		}
	}
	return n
}

func (s *scanner) code() {
	rest := s.text[s.at:]
	switch r, size := utf8.DecodeRuneInString(rest); {
	case r == '\n':
		s.newLine()
	case r == ' ', r == '\t', r == '\f':
		s.at++
	case source.StartsName(r):
		n := prefix(rest, source.ContinuesName)
		if after, ok := strings.CutPrefix(rest, "user-input"); ok && prefix(after, source.ContinuesName) == 0 {
			n = len("user-input")
		}
		s.take(wordToken, n, true)
	case '0' <= r && r <= '9':
		s.take(numberToken, prefix(rest, func(r rune) bool { return r == '.' || source.ContinuesName(r) }), true)
	case strings.HasPrefix(rest, "//"):
		s.take(commentToken, prefix(rest, func(r rune) bool { return r != '\n' }), true)
	case strings.HasPrefix(rest, `$"`):
		s.templates++
		s.push('"', 2)
	case r == '"':
		s.quoted(rest)
	case r == '`' && strings.Contains(rest[1:], "`"):
		s.take(stringToken, strings.IndexByte(rest[1:], '`')+2, false)
	case r == '`':
		s.take(stringToken, prefix(rest, func(r rune) bool { return r != '\n' }), true)
		s.missing = append(s.missing, insertion{s.at, "`"})
	case strings.ContainsRune("([{", r):
		s.push(")]}"[strings.IndexRune("([{", r)], 1)
	case strings.ContainsRune(")]}", r):
		s.pop(rest[0])
	default:
		s.take(symbolToken, size, false)
	}
}

func (s *scanner) quoted(rest string) {
	n := s.quoteless - s.at
	if n <= 0 {
		n = 1 + stringLength(rest[1:], `"`)
	}
	switch {
	case strings.HasPrefix(rest[n:], `"`):
		s.take(stringToken, n+1, false)
	case s.templates > 0: // the quote ends a template whose hole is not closed
		s.quoteless = s.at + n
		s.abandon(s.innermost('"', len(s.openers)) + 1)
	default:
		s.take(stringToken, n, true)
		s.missing = append(s.missing, insertion{s.at, `"`})
	}
}

func (s *scanner) templateText() {
	rest := s.text[s.at:]
	switch n := stringLength(rest, `"{`); {
	case n > 0:
		s.take(stringToken, n, true)
	case strings.HasPrefix(rest, "{{"):
		s.take(stringToken, 2, true)
	case rest[0] == '{':
		s.push('}', 1)
	case rest[0] == '"':
		s.templates--
		s.pop('"')
	default:
		s.newLine()
	}
}

func (s *scanner) newLine() {
	for s.templates > 0 {
		s.abandon(len(s.openers) - 1)
	}
	s.indent = prefix(s.text[s.at+1:], func(r rune) bool { return r == ' ' || r == '\t' })
	s.at += 1 + s.indent
	if s.at == len(s.text) || strings.IndexByte("\n/)]}", s.text[s.at]) >= 0 {
		return
	}
	for i := len(s.openers) - 1; i >= 0 && s.openers[i].dedent == 0 && s.openers[i].indent >= s.indent; i-- {
		s.openers[i].dedent = s.end
	}
}

func (s *scanner) push(closer byte, n int) {
	s.openers = append(s.openers, opener{closer: closer, indent: s.indent})
	s.take(symbolToken, n, closer == '"')
}

// pop takes a closing bracket. One that closes nothing nearby is left for the parser to refuse.
func (s *scanner) pop(closer byte) {
	const nearby = 16
	if i := s.innermost(closer, nearby); i >= 0 {
		s.abandon(i + 1)
		s.openers = s.openers[:i]
	}
	n := len(s.openers)
	s.take(symbolToken, 1, n > 0 && s.openers[n-1].closer == '"')
}

// innermost returns the index of the last opener with a closer, among so many, or -1.
func (s *scanner) innermost(closer byte, among int) int {
	for i := len(s.openers) - 1; i >= max(0, len(s.openers)-among); i-- {
		if s.openers[i].closer == closer {
			return i
		}
	}
	return -1
}

// abandon notes that all but the first n openers are never closed.
func (s *scanner) abandon(n int) {
	for _, o := range slices.Backward(s.openers[n:]) {
		if o.closer == '"' {
			s.templates--
		}
		if o.dedent == 0 {
			o.dedent = s.end
		}
		s.missing = append(s.missing, insertion{o.dedent, string(o.closer)})
	}
	s.openers = s.openers[:n]
}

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

// under returns the token that a cursor is on, or the word that it is just after.
func (s *scanned) under(offset int) token {
	on, before := s.before(offset+1), s.before(offset)
	switch {
	case before.kind == wordToken && before.End == offset:
		return before
	case offset < on.End:
		return on
	}
	return token{}
}

// nameAfter finds a name whose span the syntax tree lacks, from an offset at or before it.
func (s *scanned) nameAfter(offset int, name string) source.Span {
	for _, t := range s.tokens[s.index(offset):] {
		if t.kind == wordToken && s.slice(t.Span) == name {
			return t.Span
		}
	}
	return source.Span{}
}

// nameBefore is nameAfter, from an offset after the name.
func (s *scanned) nameBefore(offset int, name string) source.Span {
	for _, t := range slices.Backward(s.tokens[:s.index(offset)]) {
		if t.kind == wordToken && s.slice(t.Span) == name {
			return t.Span
		}
	}
	return source.Span{}
}
