package surface

import (
	"cmp"
	"fmt"

	"github.com/grail-lang/grail/internal/lexeme"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

type parser struct {
	lexer lexer
	tok   token
	end   int // of the token before tok

	meter *source.Meter
	log   *lexeme.Log // nil unless a tool wants the tokens

	depth, limit int
	deepest      int  // the greatest depth in the atom at hand
	entered      int  // where the last nested term began, if not at a bracket
	inLoop       bool // whether done would close a for

	effort   effort
	bound    []*NamePattern // in the pattern at hand
	matchEnd int            // where the latest match ended,
	catchAll *NamePattern   // and its last pattern, if that is a name
	branch   Span           // the first token of the latest branch of an if,
	branchOf token          // and the if or the else that it follows

	doubts    int            // how many of the blocks at hand have one
	mentioned map[string]int // where each variable was last used during a doubt
	margin    margin         // of the definition at hand
}

// What parsing charges, in bytes, besides the slices that it grows.
const (
	tokenSize  = 64  // a node for a token, and the text of a number
	typeSize   = 128 // a Type
	memberSize = 128 // a name in the set of a record's fields
)

func newParser(text string, offset int, c Config) *parser {
	p := &parser{lexer: lexer{text: text, offset: offset}, meter: source.MeterOf(c.Context), limit: c.nesting(), entered: -1, matchEnd: -1}
	p.effort, p.branch.Start = newEffort(p.meter, len(text)), -1
	p.advance()
	p.log = lexeme.LogOf(p.meter)
	return p
}

func (p *parser) advance() token {
	t := p.tok
	p.log.Add(t.span)
	p.end, p.tok = t.span.End, p.lexer.next()
	p.meter.At = p.tok.span
	p.meter.Take(tokenSize + 3*(p.tok.span.End-p.tok.span.Start))
	return t
}

func (p *parser) peek() token {
	if p.tok.is(`$"`) || p.tok.is("}") { // what follows may be text, and not tokens
		return token{kind: stringToken}
	}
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
	if p.tok.is("|") && p.end == p.matchEnd {
		hint := "the match ends with the first arm that leaves no case out; remove this one, or move it up"
		if p.catchAll != nil && p.catchAll.Name != "_" {
			hint = "the pattern " + quote(p.catchAll.Name) + " before it is a new name, which matches every value; " +
				"compare with a literal, such as `none`, `true` or `\"text\"`, or in a guard"
		}
		fail(p.tok.span, hint, "this arm can never be reached")
	}
	fail(p.tok.span, habit(want, p.tok), "expected %s, but found %s", want, p.tok)
}

// habit guesses what was meant by someone used to another language.
func habit(want string, found token) string {
	switch {
	case want == "`=`" && found.is(":"):
		return "give a field its value with `=`, as in `{a = 1}`"
	case want == "`:`" && found.is("="):
		return "a map has `:` after each key, as in `{\"a\": 1}`, and a record `=` after each field"
	case want != "`in`" && want != "an expression" && want != "a name" && found.is("in"):
		return "`in` belongs to a `let` or a `for`; to ask whether a list has an item, write `List.contains x xs`, and for a key `Map.has k m`"
	case want == "a parameter" && found.is("["), want == "a name" && found.is("{"):
		return "give it a name, and take that apart with `let {a, b} = r in`"
	case want == "`with`" && found.is(","):
		return "put several values in a record, and give each field a name: `{a = x.a, b = y}`"
	case want == "the name of a field" && found.is(".."):
		return "a pattern may simply leave fields out; to copy a record, write `{r with a = 1}`"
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
		return "this takes no label of its own: give it a type that has one, as in `(x : Int@high)`"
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
	depth, inLoop, outer, open := p.depth, p.inLoop, p.margin, p.advance()
	if open.span.Start != p.entered {
		p.deeper(open.span)
	}
	p.inLoop, p.margin = false, margin{}
	inside()
	if p.tok.kind == endToken {
		fail(open.span, "", "this %s is never closed by `%s`", open, closer)
	}
	p.expect(closer)
	p.depth, p.inLoop, p.margin = depth, inLoop, outer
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
	return p.file()
}

// file parses a script or a module.
func (p *parser) file() Expr {
	e := p.items(layout{}, true)
	if p.tok.kind != endToken {
		p.unexpected("the end of the script")
	}
	return e
}

// block parses the loosest level: lets, aliases and semicolons.
func (p *parser) block() Expr { return p.items(layout{}, false) }

// blockIn parses a block that no bracket or keyword closes.
func (p *parser) blockIn(l layout) Expr { return p.items(l, false) }

// items parses a block. That of a whole file may end after a definition.
func (p *parser) items(l layout, outermost bool) Expr {
	start, b := p.tok.span.Start, Block{}
	var items source.List[Item]
	var d doubt
	for first := p.tok; b.Body == nil; first = p.tok {
		switch {
		case p.accept("let"):
			outer := p.margin
			p.margin = margin{indent: first.indent + 1}
			if items.Add(p.meter, p.let(first)); b.swallowed.IsZero() && !p.tok.is("in") {
				b.swallowed = p.margin.crossed
			}
			p.margin = outer
			p.endDefinition(outermost)
		case p.accept("type"):
			items.Add(p.meter, p.alias())
			p.endDefinition(outermost)
		case outermost && first.kind == endToken:
			b.Body = &Literal{node: node{p.since(p.end)}, Value: types.Constant{Kind: types.Unit}}
			b.span = p.since(start)
		default:
			e := p.statement()
			if b.span = p.since(start); !p.accept(";") || p.atCloser() {
				b.Body = e
				break
			}
			if items.Add(p.meter, &Do{e}); d.step.IsZero() && l.excludes(p.tok) {
				d = doubt{p.tok.span, items.Len()}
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
	if !p.tok.is("let") && !p.tok.is("type") && !(outermost && p.tok.kind == endToken) {
		p.expect("in")
	}
}

func (p *parser) atDone() bool { return p.inLoop && p.tok.kind == nameToken && p.tok.text == "done" }

// atCloser reports whether a semicolon before tok would have nothing after it.
func (p *parser) atCloser() bool {
	return p.tok.kind == endToken || p.tok.is(")") || p.tok.is("in") || p.tok.is("|") || p.atDone() && !p.peek().is(":=")
}

func (p *parser) let(keyword token) *Let {
	rec := p.accept("rec")
	var bindings source.List[Binding]
	for {
		bindings.Add(p.meter, p.binding(keyword, rec))
		if !rec || !p.accept("and") {
			return &Let{rec, bindings.Slice(p.meter)}
		}
	}
}

func (p *parser) binding(keyword token, rec bool) (b Binding) {
	if !rec && (p.tok.is("{") || p.tok.is("[") || p.tok.is("(") || p.tok.is("some")) {
		b.Pattern = p.wholePattern()
		b.Span = b.Pattern.Pos()
	} else {
		name := p.name()
		b = Binding{Span: name.span, Name: name.text, PC: p.pc(), Params: p.params()}
	}
	if b.PC != nil && b.Params == nil {
		fail(b.PC.Span, "", "only a function with parameters takes a PC")
	}
	if p.accept(":") {
		b.Type = p.typ()
	}
	p.expect("=")
	b.Value = p.body(b.Params, layout{indent: keyword.indent + 1, params: b.Params})
	if value, ok := b.Value.(*Block); ok && (p.tok.is("in") || p.tok.is("and")) {
		value.swallowed = Span{} // the keyword shows where it was meant to end
	}
	return b
}

func (p *parser) alias() *Alias {
	name := p.name()
	if _, builtin := typeNames[name.text]; builtin {
		fail(name.span, "", "%s is already a type", name)
	}
	p.expect("=")
	return &Alias{name.text, p.typ()}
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
	if p.tok.is("{") {
		fail(p.tok.span, "to take a parameter apart, name it and write `let {a, b} = r in`; a body follows `=` or `->`",
			"a parameter cannot be a pattern, and a body has no braces")
	}
	p.depth = depth
	return params
}
