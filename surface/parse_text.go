package surface

import (
	"strings"

	"github.com/grail-lang/grail/internal/source"
)

// interpolation parses $"…{hole}…". The lexer has stopped just after its opening, and stops
// again just after each hole, since the parser looks only one token ahead.
func (p *parser) interpolation() Expr {
	open, log := p.tok.span, p.log
	p.log = nil // the whole template is logged as one token
	var texts source.List[string]
	var holes source.List[Expr]
	for {
		text, end := p.lexer.segment(open)
		p.meter.Take(3 * len(text))
		if texts.Add(p.meter, text); end.is(`"`) {
			p.tok = end
			p.advance()
			p.log = log
			p.log.Add(p.since(open.Start))
			return &Interpolation{Texts: texts.Slice(p.meter), Holes: holes.Slice(p.meter)}
		}
		p.tok = end
		holes.Add(p.meter, p.hole())
	}
}

// hole parses from an opening brace up to its closing one, which is left at hand.
func (p *parser) hole() (e Expr) {
	open, line, depth, inLoop := p.tok.span, p.lexer.lineStart, p.depth, p.inLoop
	problem := source.Catch(func() {
		p.deeper(open)
		p.inLoop = false
		if p.advance(); p.tok.is("}") {
			fail(p.since(open.Start), "write `{{` and `}}` for the braces themselves", "this hole is empty")
		}
		e = p.block()
		switch {
		case p.tok.is(":"):
			fail(p.tok.span, "a hole has no format; write `{{` and `}}` for the braces themselves", "expected `}`, but found `:`")
		case !p.tok.is("}"):
			p.unexpected("`}`")
		}
	})
	// Without its brace, a hole takes the string's closing quote for the start of another.
	overran := p.lexer.lineStart != line || p.tok.kind == endToken
	if problem == nil && overran || problem != nil && problem.Kind == source.Syntax && problem.Message != unclosedHole && (overran || problem.Message == unclosedString) {
		fail(open, "close it on the same line, or write `{{` for the brace itself", unclosedHole)
	}
	if problem != nil {
		panic(problem)
	}
	p.depth, p.inLoop = depth, inLoop
	return e
}

const (
	unclosedHole   = "this hole is never closed by `}`"
	unclosedString = "this string is not closed"
)

// segment reads the text of an interpolation up to its next hole or its end. It returns the
// brace or the quote that it stopped at too.
func (l *lexer) segment(open Span) (string, token) {
	var b strings.Builder
	for {
		rest := l.text[l.at:]
		n := l.characters(rest, `"{}`)
		b.WriteString(unquote(rest[:n]))
		l.at += n
		switch rest = rest[n:]; {
		case strings.HasPrefix(rest, "{{"), strings.HasPrefix(rest, "}}"):
			b.WriteByte(rest[0])
			l.at += 2
		case strings.HasPrefix(rest, "}"):
			fail(l.take(symbolToken, 1).span, "write `}}` for the brace itself", "this `}` closes no hole")
		case rest == "" || rest[0] == '\n':
			fail(Span{Start: open.Start, End: l.offset + l.at}, `close it with " on the same line, and write \n for a line break`, unclosedString)
		default:
			return b.String(), l.take(symbolToken, 1)
		}
	}
}

// raw reads a string in backquotes, which has no escapes and may span lines.
func (l *lexer) raw(rest string) token {
	if strings.HasPrefix(rest, "```") {
		fail(l.take(symbolToken, 3).span, "remove the Markdown fence around the script", "\"```\" is not Grail's spelling")
	}
	text, _, closed := strings.Cut(rest[1:], "`")
	if !closed {
		fail(l.take(symbolToken, 1).span, "close it with another backquote", unclosedString)
	}
	t := l.take(stringToken, len(text)+2)
	if t.text = text; strings.Contains(text, "\n") {
		// What follows is on another line, with the same indent, and is not the first there.
		l.lineStart = l.at - 1 - l.indent
	}
	return t
}
