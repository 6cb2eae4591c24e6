package surface

import (
	"fmt"

	"github.com/grail-lang/grail/internal/source"
)

type parser struct {
	lexer lexer
	tok   token
	end   int // of the token before tok

	meter *source.Meter

	depth, limit int
	deepest      int  // the greatest depth in the atom at hand
	entered      int  // where the last nested term began, if not at a bracket
	inLoop       bool // whether done would close a for
}

// What parsing charges, in bytes, besides the slices that it grows.
const (
	tokenSize  = 64  // a node for a token, and the text of a number
	typeSize   = 128 // a Type
	memberSize = 128 // a name in the set of a record's fields
)

func newParser(text string, c Config) *parser {
	p := &parser{lexer: lexer{text: text}, meter: source.MeterOf(c.Context), limit: c.nesting(), entered: -1}
	p.advance()
	return p
}

func (p *parser) advance() token {
	t := p.tok
	p.end, p.tok = t.span.End, p.lexer.next()
	p.meter.At = p.tok.span
	p.meter.Take(tokenSize + 3*(p.tok.span.End-p.tok.span.Start))
	return t
}

func (p *parser) peek() token {
	ahead := p.lexer
	return ahead.next()
}

func (p *parser) accept(text string) bool {
	ok := p.tok.is(text)
	if ok {
		p.advance()
	}
	return ok
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.unexpected("`" + text + "`")
	}
}

func (p *parser) unexpected(want string) {
	fail(p.tok.span, habit(want, p.tok), "expected %s, but found %s", want, p.tok)
}

// habit guesses what was meant by someone used to another language.
func habit(want string, found token) string {
	switch {
	case want == "`=`" && found.is(":"):
		return "give a field its value with `=`, as in `{a = 1}`"
	case want == "`=`" && found.is(":="), want == "`=`" && found.is("=="):
		return "a definition takes a plain `=`"
	case want == "`)`" && found.is(","):
		return "a call is written `f a b`, with no commas; a function, `fun (a : Int) (b : Int) -> …`; a pair, `{a = 1, b = 2}`"
	case want == "`in`" && !found.is("="):
		return "a definition is written `let x = … in …`, and has no `;`"
	case found.is("="):
		return "compare with `==`; define with `let x = … in`; assign to a cell with `:=`"
	case found.is(";") && (want == "`]`" || want == "`}`"):
		return "separate items with commas"
	case found.is("and"):
		return "write `&&`"
	case found.is("else"):
		return "a `;` ends an `if`, so put a branch with several steps in parentheses"
	case found.is(":"):
		return "an annotation needs its own parentheses: `(x : Int)`"
	case found.is("@"):
		return "only a literal or a type takes a label: write `(x : Int@high)`"
	case want == "`then`", want == "`with`":
		return "a branch is written `if c then a else b`, with no braces"
	case found.kind == wordToken && want == "a name":
		return "`" + found.text + "` is a keyword"
	case found.is("fun"), found.is("if"), found.is("match"), found.is("some"), found.is("not"), found.is("ref"):
		return "put an argument like this in parentheses, or a `;` before a new step"
	case found.is("let"), found.is("for"):
		return "put a `;` before a new step"
	}
	return ""
}

func (p *parser) name() token {
	if p.tok.kind != nameToken {
		p.unexpected("a name")
	}
	return p.advance()
}

// fieldName takes a name, a keyword or a string that is not among those seen.
func (p *parser) fieldName(seen map[string]bool) token {
	if k := p.tok.kind; k != nameToken && k != wordToken && k != stringToken {
		p.unexpected("the name of a field")
	}
	t := p.advance()
	if seen[t.text] {
		fail(t.span, "", "the field `%s` is given twice", source.Shorten(t.text, 40))
	}
	if seen != nil {
		p.meter.Take(memberSize)
		seen[t.text] = true
	}
	return t
}

// since returns the span from start to the last token taken.
func (p *parser) since(start int) Span { return Span{Start: start, End: p.end} }

func (p *parser) finish(start int, e Expr) Expr {
	e.setPos(p.since(start))
	return e
}

func (p *parser) deeper(span Span) {
	if p.depth++; p.depth > p.limit {
		panic(&source.Problem{
			Kind: source.NestingLimit, Span: span,
			Message: fmt.Sprintf("this is nested past the nesting limit of %d levels", p.limit),
			Hint:    "name the inner parts with `let`",
		})
	}
	p.deepest = max(p.deepest, p.depth)
}

// nested parses a part of a construct. All recursion goes through nested or
// bracketed, so the nesting limit bounds the Go stack.
func nested[T any](p *parser, part func() T) T {
	p.deeper(p.tok.span)
	p.entered = p.tok.span.Start
	tree := part()
	p.depth--
	return tree
}

// bracketed parses from the opening bracket at hand through the closing one. A
// part that starts with a bracket counts as one level, not two.
func (p *parser) bracketed(closer string, inside func()) {
	depth, inLoop, open := p.depth, p.inLoop, p.advance()
	if open.span.Start != p.entered {
		p.deeper(open.span)
	}
	p.inLoop = false
	inside()
	if p.tok.kind == endToken {
		fail(open.span, "", "this %s is never closed by `%s`", open, closer)
	}
	p.expect(closer)
	p.depth, p.inLoop = depth, inLoop
}

// commas parses items up to closer, with an optional comma after the last.
func commas[T any](p *parser, closer string, item func() T) []T {
	var items source.List[T]
	for !p.tok.is(closer) && p.tok.kind != endToken {
		if items.Add(p.meter, item()); !p.accept(",") {
			break
		}
	}
	return items.Slice(p.meter)
}

func (p *parser) script() Expr {
	if p.tok.kind == endToken {
		fail(p.tok.span, "", "the script is empty: expected an expression")
	}
	e := p.block()
	if p.tok.kind != endToken {
		p.unexpected("the end of the script")
	}
	return e
}

// block parses the loosest level: lets, aliases and semicolons.
func (p *parser) block() Expr {
	start := p.tok.span.Start
	var items source.List[Item]
	for {
		switch {
		case p.accept("let"):
			items.Add(p.meter, p.let())
		case p.accept("type"):
			items.Add(p.meter, p.alias())
		default:
			e := p.statement()
			end := p.end
			if p.accept(";") && !p.atCloser() {
				items.Add(p.meter, &Do{e})
				continue
			}
			if items.Len() == 0 {
				return e
			}
			return &Block{node{Span{Start: start, End: end}}, items.Slice(p.meter), e}
		}
	}
}

func (p *parser) atDone() bool { return p.inLoop && p.tok.kind == nameToken && p.tok.text == "done" }

// atCloser reports whether a semicolon before tok would have nothing after it.
func (p *parser) atCloser() bool {
	return p.tok.kind == endToken || p.tok.is(")") || p.tok.is("in") || p.tok.is("|") || p.atDone() && !p.peek().is(":=")
}

func (p *parser) let() *Let {
	rec := p.accept("rec")
	var bindings source.List[Binding]
	for {
		bindings.Add(p.meter, p.binding())
		if !rec || !p.accept("and") {
			p.expect("in")
			return &Let{rec, bindings.Slice(p.meter)}
		}
	}
}

func (p *parser) binding() Binding {
	name := p.name()
	b := Binding{Span: name.span, Name: name.text, PC: p.pc(), Params: p.params()}
	if b.PC != nil && b.Params == nil {
		fail(b.PC.Span, "", "only a function with parameters takes a PC")
	}
	if p.accept(":") {
		b.Type = p.typ()
	}
	p.expect("=")
	b.Value = p.body(b.Params)
	return b
}

func (p *parser) alias() *Alias {
	name := p.name()
	if _, builtin := typeNames[name.text]; builtin {
		fail(name.span, "", "%s is already a type", name)
	}
	p.expect("=")
	a := &Alias{name.text, p.typ()}
	p.expect("in")
	return a
}

// body parses what follows some parameters. Each is a function inside the last, so the
// body is that much deeper.
func (p *parser) body(params []Param) Expr {
	depth := p.depth
	p.depth += max(len(params)-1, 0)
	e := nested(p, p.block)
	p.depth = depth
	return e
}

func (p *parser) params() (params []Param) {
	depth := p.depth
	for p.tok.kind == nameToken || p.tok.is("(") {
		start, param := p.tok.span.Start, Param{Name: "_"}
		switch {
		case !p.accept("("):
			param.Name = p.advance().text
		case p.accept(")"):
			param.Type = &Type{Span: p.since(start), Kind: typeNames["Unit"]}
		default:
			param.Name = p.name().text
			if p.accept(":") {
				param.Type = p.typ()
			}
			p.expect(")")
		}
		param.Span = p.since(start)
		params = source.Append(p.meter, params, param)
		p.deeper(param.Span) // each parameter is a function inside the last
	}
	p.depth = depth
	return params
}
