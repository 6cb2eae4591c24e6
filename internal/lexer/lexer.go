// Package lexer splits source into tokens. It is the only code that knows how a token is spelt.
//
// The parser takes one token at a time from a [Lexer], which stops at the first mistake. Tools call
// [Scan], which runs the same lexer in a tolerant mode: it accepts any text, and keeps the comments.
package lexer

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/source"
)

func isKeyword(word string) bool {
	switch word {
	case "let", "rec", "and", "in", "fun", "if", "then", "else", "match", "with", "some", "none",
		"for", "do", "type", "ref", "not", "fail", "true", "false":
		return true
	}
	return false
}

// foreignSymbols are spellings from other languages, longest first.
var foreignSymbols = []struct{ text, hint string }{
	{"===", "write `==`"},
	{"!==", "write `!=`"},
	{"=>", "write a function as `fun (x : Int) -> …`, and an arm of match with `->`"},
	{"++", "join strings with `+` and lists with `List.concat`; count with `n := !n + 1`"},
	{"+=", "write `total := !total + x`, where `total` was made by `ref`"},
	{"-=", "write `total := !total - x`, where `total` was made by `ref`"},
	{"<>", "write `!=`"},
	{"/*", "a comment runs from `//` to the end of the line"},
	{"#", "a comment runs from `//` to the end of the line, and a case is written `#name`"},
	{"'", "put a string in double quotes"},
	{"?", "write `if c then a else b`"},
	{"&", "write `&&`"},
}

var otherSpellings = map[rune]Token{
	'λ': {Kind: Keyword, Text: "fun"},
	'→': {Kind: Symbol, Text: "->"},
	'⋆': {Kind: Symbol, Text: "*"},
}

// A Lexer reads the tokens of a text. At a mistake it panics with a *[source.Problem]. To look
// ahead, read from a copy.
type Lexer struct {
	text   string
	at     int
	offset int // that of the text among all that is being compiled, which spans count from

	lineStart, indent int

	// A tolerant lexer goes on past mistakes, and gives comments as tokens.
	tolerant bool
}

// New returns a Lexer for a text whose spans count from an offset.
func New(text string, offset int) Lexer { return Lexer{text: text, offset: offset} }

// Line returns the value that [Token.Line] has on the line that l has reached.
func (l *Lexer) Line() int { return l.lineStart }

// refuse reports a mistake. It returns only if l is tolerant, and the caller then has to move on.
func (l *Lexer) refuse(span source.Span, hint, format string, args ...any) {
	if !l.tolerant {
		panic(&source.Problem{Kind: source.Syntax, Span: span, Message: fmt.Sprintf(format, args...), Hint: hint})
	}
}

// span returns that of n bytes from an index into the text.
func (l *Lexer) span(from, n int) source.Span {
	return source.Span{Start: l.offset + from, End: l.offset + from + n}
}

// take makes a token of the next n bytes.
func (l *Lexer) take(kind Kind, n int) Token {
	start := l.at
	l.at += n
	return Token{
		Kind: kind, Text: l.text[start:l.at], Span: l.span(start, n),
		Line: l.lineStart, Indent: l.indent, First: start == l.lineStart+l.indent,
	}
}

// Next reads a token. The opening $" of a template is one, and [Lexer.Segment] reads what follows it.
func (l *Lexer) Next() Token {
	end := l.at
	l.skipBlanks()
	rest := l.text[l.at:]
	r, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return Token{Span: l.span(end, 0)}
	case source.StartsName(r):
		return l.word(rest)
	case isDigit(rest[0]):
		return l.number(rest)
	case r == '"':
		return l.quoted(rest)
	case r == '`':
		return l.raw(rest)
	case r == '#' && l.startsCase(rest[1:]):
		return l.caseName(rest[1:])
	}
	if t, ok := otherSpellings[r]; ok {
		taken := l.take(t.Kind, size)
		taken.Text = t.Text
		return taken
	}
	pair := rest[:min(2, len(rest))]
	switch pair {
	case "//":
		return l.take(Comment, lineLength(rest))
	case "&&", "??", "?.", "..", `$"`:
		return l.take(Symbol, 2)
	}
	for _, f := range foreignSymbols {
		if rest[0] == f.text[0] && strings.HasPrefix(rest, f.text) {
			l.refuse(l.span(l.at, len(f.text)), f.hint, "%q is not Grail's spelling", f.text)
			return l.take(Symbol, len(f.text))
		}
	}
	switch pair {
	case "->", ":=", "|>", "||", "==", "!=", "<=", ">=":
		return l.take(Symbol, 2)
	}
	if !l.tolerant && !strings.ContainsRune("()[]{}@*+-/%<>=!:;,.|", r) {
		what, hint := source.Lookalike(r)
		l.refuse(l.span(l.at, size), hint, "unexpected %s", what)
	}
	return l.take(Symbol, size)
}

// skipBlanks moves to the start of the next token. It skips comments too, unless l is tolerant.
func (l *Lexer) skipBlanks() {
	for l.at < len(l.text) {
		switch rest := l.text[l.at:]; {
		case rest[0] == '\n':
			l.at++
			l.lineStart, l.indent = l.at, 0
		case rest[0] == ' ', rest[0] == '\t', rest[0] == '\r', rest[0] == '\f':
			if l.at == l.lineStart+l.indent {
				l.indent++
			}
			l.at++
		case strings.HasPrefix(rest, "//") && !l.tolerant:
			l.at += lineLength(rest)
		default:
			return
		}
	}
}

// lineLength returns the length of the first line of text, without its line break.
func lineLength(text string) int {
	line, _, _ := strings.Cut(text, "\n")
	return len(line)
}

// startsCase reports whether the text after a # starts with the name of a case. A tolerant lexer leaves
// a quote that is not closed to be read as a string.
func (l *Lexer) startsCase(after string) bool {
	r, _ := utf8.DecodeRuneInString(after)
	return source.StartsName(r) || r == '"' && (!l.tolerant || StringLength(after) > 0)
}

// caseName reads a # and the name or the string after it.
func (l *Lexer) caseName(after string) Token {
	t := l.take(Case, 1)
	name := l.take(Name, nameEnd(after))
	if after[0] == '"' {
		name = l.quoted(after)
	}
	t.Text, t.Span.End = name.Text, name.Span.End
	return t
}

// nameEnd returns the length of the name that s starts with.
func nameEnd(s string) int {
	if n := strings.IndexFunc(s, func(r rune) bool { return !source.ContinuesName(r) }); n >= 0 {
		return n
	}
	return len(s)
}

func (l *Lexer) word(rest string) Token {
	n := nameEnd(rest)
	if after, ok := strings.CutPrefix(rest[n:], "-input"); ok && rest[:n] == "user" && nameEnd(after) == 0 {
		n = len("user-input")
	}
	if isKeyword(rest[:n]) {
		return l.take(Keyword, n)
	}
	return l.take(Name, n)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// number takes all that could belong to a number, so that 12ab is one mistake
// and not an application.
func (l *Lexer) number(rest string) Token {
	n := 0
	for n < len(rest) {
		r, size := utf8.DecodeRuneInString(rest[n:])
		signed := (r == '+' || r == '-') && unicode.ToLower(rune(rest[n-1])) == 'e'
		if !signed && r != '.' && !source.ContinuesName(r) {
			break
		}
		n += size
	}
	return l.take(Number, n)
}
