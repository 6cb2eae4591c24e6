package surface

import (
	"cmp"
	"fmt"

	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

type parser struct {
	lexer lexer.Lexer
	tok   lexer.Token
	end   int // of the token before tok

	meter *source.Meter

	depth, limit int
	deepest      int  // the greatest depth in the atom at hand
	entered      int  // where the last nested term began, if not at a bracket
	inLoop       bool // whether done would close a for
	inBase       bool // whether this is the first term inside braces, which a without may end
	inArm        bool // whether a bar could start an arm of an outer match
	inPolicy     bool // whether the text is a policy file

	effort   effort
	bound    []*NamePattern // in the pattern at hand
	matchEnd int            // where the latest match ended,
	catchAll *NamePattern   // and its last pattern, if that is a name
	branch   Span           // the first token of the latest branch of an if,
	branchOf lexer.Token    // and the if or the else that it follows

	doubts    int            // how many of the blocks at hand have one
	mentioned map[string]int // where each variable was last used during a doubt
	foreign   foreignWords
	margin    margin // of the definition at hand
	// branchIndent is one more than that of the last branch of an if, if that starts a line and is indented under its keyword.
	branchIndent int
}

// What parsing charges, in bytes, besides the slices that it grows.
const (
	tokenSize  = 64  // a node for a token, and the text of a number
	typeSize   = 176 // a Type
	memberSize = 128 // a name in the set of a record's fields
)

func newParser(text string, offset int, c Config) *parser {
	p := &parser{lexer: lexer.New(text, offset), meter: source.MeterOf(c.Context), limit: c.nesting(), entered: -1, matchEnd: -1}
	p.effort, p.branch.Start = newEffort(p.meter, len(text)), -1
	p.advance()
	return p
}

func (p *parser) advance() lexer.Token {
	t := p.tok
	p.end, p.tok = t.Span.End, p.lexer.Next()
	p.meter.At = p.tok.Span
	p.meter.Take(tokenSize + 3*(p.tok.Span.End-p.tok.Span.Start))
	return t
}

func (p *parser) peek() lexer.Token {
	if p.tok.Is(`$"`) || p.tok.Is("}") { // what follows may be text, and not tokens
		return lexer.Token{Kind: lexer.String}
	}
	ahead := p.lexer
	return ahead.Next()
}

func (p *parser) accept(text string) bool {
	ok := p.tok.Is(text)
	if ok {
		p.advance()
	}
	return ok
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.unexpected(source.ExpectedToken(text))
	}
}

func fail(span Span, hint, format string, args ...any) {
	panic(&source.Problem{Kind: source.Syntax, Span: span, Message: fmt.Sprintf(format, args...), Hint: hint})
}

// expected refuses the token at hand, since something else is needed there.
func (p *parser) expected(want source.Expected, hint string) {
	panic(&source.Problem{
		Kind: source.Syntax, Expected: want, Span: p.tok.Span,
		Message: fmt.Sprintf("expected %s, but found %s", want, p.tok), Hint: hint,
	})
}

// unexpected is expected, with a guess at the hint.
func (p *parser) unexpected(want source.Expected) {
	if p.tok.Is("|") && p.end == p.matchEnd {
		hint := "the match ends with the first arm that leaves no case out; remove this one, or move it up"
		if p.catchAll != nil && p.catchAll.Name != "_" {
			hint = "the pattern " + quote(p.catchAll.Name) + " before it is a new name, which matches every value; " +
				"compare with a literal, such as `none`, `true` or `\"text\"`, or in a guard"
		}
		fail(p.tok.Span, hint, "this arm can never be reached")
	}
	p.expected(want, cmp.Or(p.foreign.hint, foreignSyntaxHint(want, p.tok)))
}

// foreignSyntaxHint guesses what was meant by someone used to another language.
func foreignSyntaxHint(want source.Expected, found lexer.Token) string {
	wants := func(text string) bool { return want == source.ExpectedToken(text) }
	switch {
	case wants("=") && found.Is(":"):
		return "give a field its value with `=`, as in `{a = 1}`"
	case wants(":") && found.Is("="):
		return "a map has `:` after each key, as in `{\"a\": 1}`, and a record `=` after each field"
	case !wants("in") && want != source.ExpectedExpression && want != source.ExpectedName && found.Is("in"):
		return "`in` belongs to a `let` or a `for`; to ask whether a list has an item, write `List.contains x xs`, and for a key `Map.has k m`"
	case want == source.ExpectedParameter && found.Is("["), want == source.ExpectedName && found.Is("{"):
		return "give it a name, and take that apart with `let {a, b} = r in`"
	case wants("with") && found.Is(","):
		return "put several values in a record, and give each field a name: `{a = x.a, b = y}`"
	case want == source.ExpectedFieldName && found.Is(".."):
		return "a pattern may simply leave fields out; to copy a record, write `{r with a = 1}`"
	case wants("=") && found.Is(":="), wants("=") && found.Is("=="):
		return "a definition takes a plain `=`"
	case wants(")") && found.Is(","):
		return "a call is written `f a b`, with no commas; a function, `fun (a : Int) (b : Int) -> …`; a pair, `{a = 1, b = 2}`"
	case wants("in") && !found.Is("="):
		return "a definition is written `let x = … in …`, and has no `;`"
	case found.Is("="):
		return "compare with `==`; define with `let x = … in`; assign to a cell with `:=`"
	case found.Is(";") && (wants("]") || wants("}")):
		return "separate items with commas"
	case found.Is("and"):
		return "write `&&`"
	case found.Is("else"):
		return "a `;` ends an `if`, so put a branch with several steps in parentheses"
	case found.Is(":"):
		return "an annotation needs its own parentheses: `(x : Int)`"
	case found.Is("@"):
		return "this takes no label of its own: give it a type that has one, as in `(x : Int@high)`"
	case wants("then"), wants("with"):
		return "a branch is written `if c then a else b`, with no braces"
	case found.Kind == lexer.Keyword && want == source.ExpectedName:
		return "`" + found.Text + "` is a keyword"
	case found.Is("fun"), found.Is("if"), found.Is("match"), found.Is("some"), found.Is("not"), found.Is("ref"):
		return "put an argument like this in parentheses, or a `;` before a new step"
	case found.Is("let"), found.Is("for"):
		return "put a `;` before a new step"
	}
	return ""
}

func (p *parser) name() lexer.Token {
	if p.tok.Kind != lexer.Name {
		p.unexpected(source.ExpectedName)
	}
	p.foreign.define(p.tok.Text)
	return p.advance()
}

// fieldName takes a name, a keyword or a string that is not among those seen.
func (p *parser) fieldName(seen map[string]bool) lexer.Token {
	if k := p.tok.Kind; k != lexer.Name && k != lexer.Keyword && k != lexer.String {
		p.unexpected(source.ExpectedFieldName)
	}
	t := p.advance()
	if t.Text == source.RestField {
		fail(t.Span, "", "this name is kept for the other members of an open record")
	}
	if seen[t.Text] {
		fail(t.Span, "", "the field `%s` is given twice", source.Shorten(t.Text, 40))
	}
	if seen != nil {
		p.meter.Take(memberSize)
		seen[t.Text] = true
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
	p.depth++
	if p.depth > p.limit {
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
	p.deeper(p.tok.Span)
	p.entered = p.tok.Span.Start
	tree := part()
	p.depth--
	return tree
}

// bracketed parses from the opening bracket at hand through the closing one. A
// part that starts with a bracket counts as one level, not two.
func (p *parser) bracketed(closer string, inside func()) {
	depth, inLoop, outer, open := p.depth, p.inLoop, p.margin, p.advance()
	if open.Span.Start != p.entered {
		p.deeper(open.Span)
	}
	inBase, inArm := p.inBase, p.inArm
	p.inLoop, p.inBase, p.inArm, p.margin = false, false, false, margin{}
	inside()
	if p.tok.Kind == lexer.End {
		fail(open.Span, "", "this %s is never closed by `%s`", open, closer)
	}
	p.expect(closer)
	p.depth, p.inLoop, p.inBase, p.inArm, p.margin = depth, inLoop, inBase, inArm, outer
}

// commas parses items up to closer, with an optional comma after the last.
func commas[T any](p *parser, closer string, item func() T) []T {
	var items source.List[T]
	for !p.tok.Is(closer) && p.tok.Kind != lexer.End {
		items.Add(p.meter, item())
		if !p.accept(",") {
			break
		}
	}
	return items.Slice(p.meter)
}

func (p *parser) script() Expr {
	if p.tok.Kind == lexer.End {
		panic(&source.Problem{Kind: source.Syntax, Code: source.EmptyScript, Span: p.tok.Span,
			Message: "the script is empty: expected an expression"})
	}
	return p.file()
}

// file parses a script or a module.
func (p *parser) file() Expr {
	e := p.items(layout{}, true)
	if p.tok.Kind != lexer.End {
		p.unexpected(source.ExpectedEnd)
	}
	return e
}

// block parses the loosest level: lets, aliases and semicolons.
func (p *parser) block() Expr { return p.items(layout{}, false) }

// blockIn parses a block that no bracket or keyword closes.
func (p *parser) blockIn(l layout) Expr { return p.items(l, false) }

// items parses a block. That of a whole file may end after a definition.
func (p *parser) items(l layout, outermost bool) Expr {
	start, b := p.tok.Span.Start, Block{}
	var items source.List[Item]
	var d doubt
	for first := p.tok; b.Body == nil; first = p.tok {
		switch {
		case p.accept("let"):
			outer := p.margin
			p.margin = margin{indent: first.Indent + 1}
			items.Add(p.meter, p.let(first))
			if b.swallowed.IsZero() && !p.tok.Is("in") {
				b.swallowed = p.margin.crossed
			}
			p.margin = outer
			p.endDefinition(outermost)
		case p.accept("type"):
			items.Add(p.meter, p.alias())
			p.endDefinition(outermost)
		case outermost && first.Kind == lexer.End:
			b.Body = &Literal{node: node{p.since(p.end)}, Value: types.Constant{Kind: types.Unit}}
			b.span = p.since(start)
		default:
			e := p.statement()
			b.span = p.since(start)
			if !p.accept(";") || p.atCloser() {
				b.Body = e
				break
			}
			items.Add(p.meter, &Do{e})
			if _, afterIf := e.(*If); afterIf && b.escaped.IsZero() && p.tok.First && p.tok.Indent == p.branchIndent-1 {
				b.escaped = p.tok.Span
			}
			if d.step.IsZero() && l.excludes(p.tok) {
				d = doubt{p.tok.Span, items.Len()}
				p.doubts++
			}
		}
	}
	if items.Len() == 0 {
		return b.Body
	}
	b.Items = items.Slice(p.meter)
	if !d.step.IsZero() {
		b.swallowed = cmp.Or(b.swallowed, p.settle(d, l, b.Items))
	}
	whole := b // so that only a block that is kept is put on the heap
	return &whole
}

// endDefinition takes the in after a definition, which may be left out before another.
func (p *parser) endDefinition(outermost bool) {
	if !p.tok.Is("let") && !p.tok.Is("type") && !(outermost && p.tok.Kind == lexer.End) {
		p.expect("in")
	}
}

func (p *parser) atDone() bool { return p.inLoop && p.tok.Kind == lexer.Name && p.tok.Text == "done" }

// atCloser reports whether a semicolon before tok would have nothing after it.
func (p *parser) atCloser() bool {
	return p.tok.Kind == lexer.End || p.tok.Is(")") || p.tok.Is("in") || p.tok.Is("|") || p.atDone() && !p.peek().Is(":=")
}

func (p *parser) let(keyword lexer.Token) *Let {
	rec := p.accept("rec")
	var bindings source.List[Binding]
	for {
		bindings.Add(p.meter, p.binding(keyword, rec))
		if !rec || !p.accept("and") {
			return &Let{rec, bindings.Slice(p.meter)}
		}
	}
}

func (p *parser) binding(keyword lexer.Token, rec bool) (b Binding) {
	if !rec && (p.tok.Is("{") || p.tok.Is("[") || p.tok.Is("(") || p.tok.Is("some") || p.tok.Kind == lexer.Case) {
		b.Pattern = p.wholePattern()
		b.Span = b.Pattern.Pos()
	} else {
		name := p.name()
		b = Binding{Span: name.Span, Name: name.Text, PC: p.pc(), Params: p.params()}
	}
	if b.PC != nil && b.Params == nil {
		panic(&source.Problem{Kind: source.Syntax, Code: source.PCWithoutParameters, Span: b.PC.Span,
			Message: "only a function with parameters takes a PC"})
	}
	if p.accept(":") {
		b.Type = p.typ()
	}
	p.expect("=")
	b.Value = p.body(b.Params, layout{indent: keyword.Indent + 1, params: b.Params})
	if value, ok := b.Value.(*Block); ok && (p.tok.Is("in") || p.tok.Is("and")) {
		value.swallowed = Span{} // the keyword shows where it was meant to end
	}
	return b
}

func (p *parser) alias() *Alias {
	name := p.name()
	if _, builtin := typeNames[name.Text]; builtin {
		fail(name.Span, "", "%s is already a type", name)
	}
	p.expect("=")
	return &Alias{name.Text, p.typ()}
}

// body parses what follows some parameters. Each is a function inside the last, so the
// body is that much deeper.
func (p *parser) body(params []Param, l layout) Expr {
	depth := p.depth
	p.depth += max(len(params)-1, 0)
	e := nested(p, func() Expr { return p.blockIn(l) })
	p.depth = depth
	return e
}

func (p *parser) params() (params []Param) {
	depth := p.depth
	for p.tok.Kind == lexer.Name || p.tok.Is("(") {
		start, param := p.tok.Span.Start, Param{Name: "_"}
		switch {
		case !p.accept("("):
			param.Name = p.advance().Text
		case p.accept(")"):
			param.Type = &Type{Span: p.since(start), Kind: typeNames["Unit"]}
		default:
			param.Name = p.name().Text
			if p.accept(":") {
				param.Type = p.typ()
			}
			p.expect(")")
		}
		param.Span = p.since(start)
		params = source.Append(p.meter, params, param)
		p.deeper(param.Span) // each parameter is a function inside the last
	}
	if p.tok.Is("{") {
		fail(p.tok.Span, "to take a parameter apart, name it and write `let {a, b} = r in`; a body follows `=` or `->`",
			"a parameter cannot be a pattern, and a body has no braces")
	}
	p.depth = depth
	return params
}
