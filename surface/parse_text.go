package surface

import (
	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/source"
)

// interpolation parses $"…{hole}…". The lexer has stopped just after its opening, and stops
// again just after each hole, since the parser looks only one token ahead.
func (p *parser) interpolation() Expr {
	open := p.tok.Span
	var texts source.List[string]
	var holes source.List[Expr]
	for {
		text, end := p.lexer.Segment(open)
		p.meter.Take(3 * len(text))
		texts.Add(p.meter, text)
		if end.Is(`"`) {
			p.tok = end
			p.advance()
			return &Interpolation{Texts: texts.Slice(p.meter), Holes: holes.Slice(p.meter)}
		}
		p.tok = end
		holes.Add(p.meter, p.hole())
	}
}

// hole parses from an opening brace up to its closing one, which is left at hand.
func (p *parser) hole() (e Expr) {
	open, line, depth, inLoop := p.tok.Span, p.lexer.Line(), p.depth, p.inLoop
	inBase := p.inBase
	problem := source.Catch(func() {
		p.deeper(open)
		p.inLoop, p.inBase = false, false
		p.advance()
		if p.tok.Is("}") {
			fail(p.since(open.Start), "write `{{` and `}}` for the braces themselves", "this hole is empty")
		}
		e = p.block()
		switch {
		case p.tok.Is(":"):
			p.expected(source.ExpectedToken("}"), "a hole has no format; write `{{` and `}}` for the braces themselves")
		case !p.tok.Is("}"):
			p.unexpected(source.ExpectedToken("}"))
		}
	})
	// Without its brace, a hole takes the string's closing quote for the start of another.
	overran := p.lexer.Line() != line || p.tok.Kind == lexer.End
	unclosed := overran
	if problem != nil {
		unclosed = problem.Kind == source.Syntax && problem.Code != source.UnclosedHole && (overran || problem.Code == source.UnclosedString)
	}
	if unclosed {
		panic(&source.Problem{
			Kind: source.Syntax, Code: source.UnclosedHole, Span: open,
			Message: "this hole is never closed by `}`",
			Hint:    "close it on the same line, or write `{{` for the brace itself",
		})
	}
	if problem != nil {
		panic(problem)
	}
	p.depth, p.inLoop, p.inBase = depth, inLoop, inBase
	return e
}
