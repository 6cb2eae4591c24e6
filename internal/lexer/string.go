package lexer

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/source"
)

// This file reads strings, and the text of templates.

const closeOnLine = `close it with " on the same line, and write \n for a line break`

// refuseUnclosed is refuse for a string or a template that has no closing quote.
func (l *Lexer) refuseUnclosed(span source.Span, hint string) {
	if !l.tolerant {
		panic(&source.Problem{Kind: source.Syntax, Code: source.UnclosedString, Span: span, Message: "this string is not closed", Hint: hint})
	}
}

// takeUnclosed takes a string that has no closing quote.
func (l *Lexer) takeUnclosed(n int) Token {
	t := l.take(String, n)
	t.unclosed = true
	return t
}

// quoted reads a string in double quotes. One that is not closed runs to the end of its line.
func (l *Lexer) quoted(rest string) Token {
	n := 1 + l.characters(l.at+1, `"`)
	if n == len(rest) || rest[n] != '"' {
		hint := closeOnLine
		if strings.ContainsAny(rest[:n], "“”") {
			hint = `a curly quote does not close a string: type a straight "`
		}
		l.refuseUnclosed(l.span(l.at, n), hint)
		return l.takeUnclosed(n)
	}
	t := l.take(String, n+1)
	t.Text = unquote(rest[1:n])
	return t
}

// raw reads a string in backquotes, which has no escapes and may span lines. One that is not closed
// runs to the end of its first line.
func (l *Lexer) raw(rest string) Token {
	if strings.HasPrefix(rest, "```") {
		l.refuse(l.span(l.at, 3), "remove the Markdown fence around the script", "\"```\" is not Grail's spelling")
		return l.take(Symbol, 3)
	}
	text, _, closed := strings.Cut(rest[1:], "`")
	if !closed {
		l.refuseUnclosed(l.span(l.at, 1), "close it with another backquote")
		return l.takeUnclosed(lineLength(rest))
	}
	t := l.take(String, len(text)+2)
	t.Text = text
	if strings.Contains(text, "\n") {
		// What follows is on another line, with the same indent, and is not the first there.
		l.lineStart = l.at - 1 - l.indent
	}
	return t
}

// Segment reads the text of a template up to its next hole or its end. The template starts at open.
// Segment returns the text, and the brace or the quote that it stopped at. A tolerant lexer that
// meets the end of the line first stops before it, and returns an empty token of kind End.
func (l *Lexer) Segment(open source.Span) (string, Token) {
	var b strings.Builder
	for {
		n := l.characters(l.at, `"{}`)
		b.WriteString(unquote(l.text[l.at : l.at+n]))
		l.at += n
		switch rest := l.text[l.at:]; {
		case strings.HasPrefix(rest, "{{"), strings.HasPrefix(rest, "}}"):
			b.WriteByte(rest[0])
			l.at += 2
		case strings.HasPrefix(rest, "}"):
			l.refuse(l.span(l.at, 1), "write `}}` for the brace itself", "this `}` closes no hole")
			l.at++
		case rest == "" || rest[0] == '\n':
			l.refuseUnclosed(source.Span{Start: open.Start, End: l.offset + l.at}, closeOnLine)
			return b.String(), l.take(End, 0)
		default:
			return b.String(), l.take(Symbol, 1)
		}
	}
}

// characters returns the length of the characters and escapes from an offset up to the end of the
// line or one of the given bytes.
func (l *Lexer) characters(from int, ends string) (n int) {
	rest := l.text[from:]
	for n < len(rest) && rest[n] != '\n' && strings.IndexByte(ends, rest[n]) < 0 {
		_, _, tail, err := strconv.UnquoteChar(rest[n:], '"')
		if err != nil {
			_, size := utf8.DecodeRuneInString(rest[n+1:])
			l.refuse(l.span(from+n, 1+size), "write \\\\ for a backslash, or put the string in backquotes", "this is not one of Go's escapes")
			tail = rest[n+1:]
			if !strings.HasPrefix(tail, "\n") {
				tail = tail[size:]
			}
		}
		n = len(rest) - len(tail)
	}
	return n
}

// unquote returns what some text that [Lexer.characters] has checked stands for.
func unquote(text string) string {
	if !strings.Contains(text, `\`) {
		return text
	}
	text, _ = strconv.Unquote(`"` + text + `"`)
	return text
}

// StringLength returns the length of the string in double quotes that text starts with, or 0 if that
// is not closed. It tolerates any escape, so it suits the strings of JSON too.
func StringLength(text string) int {
	l := Lexer{text: text, tolerant: true}
	if l.quoted(text).unclosed {
		return 0
	}
	return l.at
}
