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

	// line is where the token's line starts, and indent how many blanks it starts with.
	line, indent int
	first        bool // whether the token is the first on its line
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
	{"?", "write `if c then a else b`"},
	{"&", "write `&&`"},
}

var otherSpellings = map[rune]token{
	'λ': {kind: wordToken, text: "fun"},
	'→': {kind: symbolToken, text: "->"},
	'⋆': {kind: symbolToken, text: "*"},
}

type lexer struct {
	text   string
	at     int
	offset int // that of the text among all that is being compiled, which spans count from

	lineStart, indent int
}

func fail(span Span, hint, format string, args ...any) {
	panic(&source.Problem{Kind: source.Syntax, Span: span, Message: fmt.Sprintf(format, args...), Hint: hint})
}

func (l *lexer) take(kind tokenKind, n int) token {
	l.at += n
	start := l.at - n
	return token{kind, l.text[start:l.at], Span{Start: l.offset + start, End: l.offset + l.at}, l.lineStart, l.indent, start == l.lineStart+l.indent}
}

func (l *lexer) next() token {
	end := l.offset + l.at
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
	case r == '`':
		return l.raw(rest)
	}
	if t, ok := otherSpellings[r]; ok {
		taken := l.take(t.kind, size)
		taken.text = t.text
		return taken
	}
	pair := rest[:min(2, len(rest))]
	switch pair {
	case "&&", "??", "?.", "..", `$"`:
		return l.take(symbolToken, 2)
	}
	for _, f := range foreignSymbols {
		if rest[0] == f.text[0] && strings.HasPrefix(rest, f.text) {
			fail(l.take(symbolToken, len(f.text)).span, f.hint, "%s is not Grail's spelling", strconv.Quote(f.text))
		}
	}
	switch pair {
	case "->", ":=", "|>", "||", "==", "!=", "<=", ">=":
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
		case rest[0] == '\n':
			l.at++
			l.lineStart, l.indent = l.at, 0
		case rest[0] == ' ', rest[0] == '\t', rest[0] == '\r', rest[0] == '\f':
			if l.at == l.lineStart+l.indent {
				l.indent++
			}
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
	l.at++
	n := 1 + l.characters(rest[1:], `"`)
	l.at--
	if n == len(rest) || rest[n] != '"' {
		hint := `close it with " on the same line, and write \n for a line break`
		if strings.ContainsAny(rest[:n], "“”") {
			hint = `a curly quote does not close a string: type a straight "`
		}
		fail(l.take(stringToken, n).span, hint, unclosedString)
	}
	t := l.take(stringToken, n+1)
	t.text = unquote(rest[1:n])
	return t
}

// characters returns the length of the characters and escapes at hand, up to the end of the
// line or one of the given bytes.
func (l *lexer) characters(rest, ends string) (n int) {
	for n < len(rest) && rest[n] != '\n' && strings.IndexByte(ends, rest[n]) < 0 {
		_, _, tail, err := strconv.UnquoteChar(rest[n:], '"')
		if err != nil {
			_, size := utf8.DecodeRuneInString(rest[n+1:])
			start := l.offset + l.at + n
			fail(Span{Start: start, End: start + 1 + size}, "write \\\\ for a backslash, or put the string in backquotes", "this is not one of Go's escapes")
		}
		n = len(rest) - len(tail)
	}
	return n
}

// unquote returns what text that [lexer.characters] has checked stands for.
func unquote(text string) string {
	if !strings.Contains(text, `\`) {
		return text
	}
	text, _ = strconv.Unquote(`"` + text + `"`)
	return text
}
