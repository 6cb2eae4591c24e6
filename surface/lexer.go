package surface

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/source"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	nameToken
	wordToken   // a keyword
	symbolToken // punctuation or an operator
	numberToken
	stringToken
)

type token struct {
	kind tokenKind
	text string // a string's content; the ASCII spelling of λ, → and ⋆
	span Span
}

// is reports whether t is the given keyword or symbol.
func (t token) is(text string) bool {
	return t.text == text && (t.kind == symbolToken || t.kind == wordToken)
}

func (t token) String() string {
	switch t.kind {
	case endToken:
		return "the end of the file"
	case stringToken:
		return "a string"
	}
	return "`" + source.Shorten(t.text, 40) + "`"
}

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
	{"#", "a comment runs from `//` to the end of the line"},
	{"'", "put a string in double quotes"},
	{"`", "put a string in double quotes, and join its parts with `+`"},
	{"?", "write `if c then a else b`"},
	{"&", "write `&&`"},
}

var otherSpellings = map[rune]token{
	'λ': {kind: wordToken, text: "fun"},
	'→': {kind: symbolToken, text: "->"},
	'⋆': {kind: symbolToken, text: "*"},
}

type lexer struct {
	text string
	at   int
}

func fail(span Span, hint, format string, args ...any) {
	panic(&source.Problem{Kind: source.Syntax, Span: span, Message: fmt.Sprintf(format, args...), Hint: hint})
}

func (l *lexer) take(kind tokenKind, n int) token {
	l.at += n
	return token{kind, l.text[l.at-n : l.at], Span{Start: l.at - n, End: l.at}}
}

func (l *lexer) next() token {
	end := l.at
	l.skipBlanks()
	rest := l.text[l.at:]
	r, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return token{span: Span{Start: end, End: end}}
	case source.StartsName(r):
		return l.word(rest)
	case isDigit(rest[0]):
		return l.number(rest)
	case r == '"':
		return l.quoted(rest)
	}
	if t, ok := otherSpellings[r]; ok {
		t.span = l.take(t.kind, size).span
		return t
	}
	pair := rest[:min(2, len(rest))]
	for _, f := range foreignSymbols {
		if rest[0] == f.text[0] && pair != "&&" && strings.HasPrefix(rest, f.text) {
			fail(l.take(symbolToken, len(f.text)).span, f.hint, "%s is not Grail's spelling", strconv.Quote(f.text))
		}
	}
	switch pair {
	case "->", ":=", "|>", "||", "&&", "==", "!=", "<=", ">=":
		return l.take(symbolToken, 2)
	}
	if !strings.ContainsRune("()[]{}@*+-/%<>=!:;,.|", r) {
		stray(l.take(symbolToken, size).span, r)
	}
	return l.take(symbolToken, 1)
}

func (l *lexer) skipBlanks() {
	for l.at < len(l.text) {
		switch rest := l.text[l.at:]; {
		case rest[0] == ' ', rest[0] == '\n', rest[0] == '\t', rest[0] == '\r', rest[0] == '\f':
			l.at++
		case strings.HasPrefix(rest, "//"):
			line, _, _ := strings.Cut(rest, "\n")
			l.at += len(line)
		default:
			return
		}
	}
}

func stray(span Span, r rune) {
	what, hint := source.Lookalike(r)
	fail(span, hint, "unexpected %s", what)
}

func (l *lexer) word(rest string) token {
	nameEnd := func(s string) int {
		if n := strings.IndexFunc(s, func(r rune) bool { return !source.ContinuesName(r) }); n >= 0 {
			return n
		}
		return len(s)
	}
	n := nameEnd(rest)
	if after, ok := strings.CutPrefix(rest[n:], "-input"); ok && rest[:n] == "user" && nameEnd(after) == 0 {
		n = len("user-input")
	}
	if isKeyword(rest[:n]) {
		return l.take(wordToken, n)
	}
	return l.take(nameToken, n)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// number takes all that could belong to a number, so that 12ab is one mistake
// and not an application.
func (l *lexer) number(rest string) token {
	n := 0
	for n < len(rest) {
		r, size := utf8.DecodeRuneInString(rest[n:])
		signed := (r == '+' || r == '-') && unicode.ToLower(rune(rest[n-1])) == 'e'
		if !signed && r != '.' && !source.ContinuesName(r) {
			break
		}
		n += size
	}
	return l.take(numberToken, n)
}

func (l *lexer) quoted(rest string) token {
	n := 1
	for n < len(rest) && rest[n] != '"' && rest[n] != '\n' {
		_, _, tail, err := strconv.UnquoteChar(rest[n:], '"')
		if err != nil {
			_, size := utf8.DecodeRuneInString(rest[n+1:])
			fail(Span{Start: l.at + n, End: l.at + n + 1 + size}, `write \\ for a backslash`, "this is not one of Go's escapes")
		}
		n = len(rest) - len(tail)
	}
	if n == len(rest) || rest[n] != '"' {
		hint := `close it with " on the same line, and write \n for a line break`
		if strings.ContainsAny(rest[:n], "“”") {
			hint = `a curly quote does not close a string: type a straight "`
		}
		fail(l.take(stringToken, n).span, hint, "this string is not closed")
	}
	t := l.take(stringToken, n+1)
	t.text, _ = strconv.Unquote(t.text) // each character was checked above
	return t
}
