package surface

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/decimal"

	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// Precedence levels, from loose to tight.
const (
	openLevel = iota // let, fun and match
	ifLevel
	assignLevel
	pipeLevel
	orLevel
	andLevel
	compareLevel
	defaultLevel
	sumLevel
	productLevel
	signLevel
	appLevel
	fieldLevel
	derefLevel
	atomLevel
)

// level returns the precedence of a binary operator, or openLevel.
func level(op string) int {
	switch op {
	case "|>":
		return pipeLevel
	case "||":
		return orLevel
	case "&&":
		return andLevel
	case "==", "!=", "<", "<=", ">", ">=":
		return compareLevel
	case "??":
		return defaultLevel
	case "+", "-":
		return sumLevel
	case "*", "/", "%":
		return productLevel
	}
	return openLevel
}

func (p *parser) level() int {
	if p.tok.Kind != lexer.Symbol {
		return openLevel
	}
	return level(p.tok.Text)
}

// statement parses a term that a semicolon would end.
func (p *parser) statement() Expr {
	start := p.tok.Span.Start
	e := p.operators(pipeLevel)
	if p.accept(":=") {
		return p.finish(start, &Assign{Ref: e, Value: nested(p, p.statement)})
	}
	return e
}

// operators parses a term whose operators are at least as tight as least.
func (p *parser) operators(least int) Expr {
	start := p.tok.Span.Start
	e := p.operand()
	for at := p.level(); at >= least; at = p.level() {
		p.meter.Take(tokenSize)
		var rest source.List[Link]
		for p.level() == at {
			op := p.advance().Text
			operand := p.operators(at + 1)
			rest.Add(p.meter, Link{p.since(start), op, operand})
		}
		e = p.finish(start, &Chain{First: e, Rest: rest.Slice(p.meter)})
	}
	return e
}

func (p *parser) operand() Expr {
	first := p.tok
	start := first.Span.Start
	switch {
	case p.tok.Is("let"), p.tok.Is("type"):
		var reach layout
		if start == p.branch.Start {
			reach = p.layoutOf(first, first)
		}
		return nested(p, func() Expr { return p.blockIn(reach) })
	case p.tok.Is("if"):
		return p.conditional()
	case p.accept("fun"):
		f := &Fun{Label: p.label(), PC: p.pc(), Params: p.params()}
		if f.Params == nil {
			p.unexpected(source.ExpectedParameter)
		}
		p.expect("->")
		f.Body = p.body(f.Params, layout{})
		return p.finish(start, f)
	case p.accept("match"):
		return p.finish(start, p.match(first))
	case p.accept("for"):
		return p.finish(start, p.loop())
	case p.tok.Is("-") && p.peek().Kind == lexer.Number:
		p.advance()
		return p.finish(start, &Literal{Value: p.number("-"), Label: p.label()})
	case p.tok.Is("-"), p.tok.Is("not"):
		return p.finish(start, &Prefix{Op: p.advance().Text, Operand: nested(p, p.operand)})
	}
	return p.application()
}

func (p *parser) conditional() Expr {
	start, e := p.tok.Span.Start, &If{}
	var arms source.List[Arm]
	for {
		keyword := p.advance()
		arm := Arm{Span: keyword.Span, Cond: nested(p, p.block)}
		p.expect("then")
		arm.Then = p.branchAfter(keyword)
		arms.Add(p.meter, arm)
		keyword = p.tok
		if !p.accept("else") {
			break
		}
		if !p.tok.Is("if") {
			e.Else = p.branchAfter(keyword)
			break
		}
	}
	e.Arms = arms.Slice(p.meter)
	for i := range e.Arms {
		e.Arms[i].Span.End = p.end
	}
	return p.finish(start, e)
}

func (p *parser) branchAfter(keyword lexer.Token) Expr {
	p.branch, p.branchOf = p.tok.Span, keyword
	first := p.tok
	branch := nested(p, p.statement)
	p.branchIndent = 0
	if first.First && first.Indent > keyword.Indent {
		p.branchIndent = first.Indent + 1
	}
	return branch
}

func (p *parser) loop() Expr {
	f := &For{Name: p.name().Text}
	p.expect("in")
	f.List = nested(p, p.block)
	p.expect("do")
	outer := p.inLoop
	p.inLoop = true
	f.Body = nested(p, p.block)
	if !p.atDone() {
		p.unexpected(source.ExpectedToken("done"))
	}
	p.advance()
	p.inLoop = outer
	return f
}

func (p *parser) application() Expr {
	start := p.tok.Span.Start
	var head Expr
	if p.tok.Is("ref") || p.tok.Is("some") || p.tok.Is("fail") {
		prefix := &Prefix{Op: p.advance().Text}
		if prefix.Op != "fail" {
			prefix.Label = p.label()
		}
		prefix.Operand = p.selection()
		head = p.finish(start, prefix)
	} else if p.tok.Kind == lexer.Case {
		v := &Variant{Name: p.advance().Text, Label: p.label()}
		if p.atArgument() {
			p.margin.argument(p.tok)
			v.Payload = p.selection()
		}
		head = p.finish(start, v)
	} else {
		head = p.selection()
	}
	if !p.atArgument() {
		return head
	}
	var args source.List[Link]
	for p.atArgument() {
		p.margin.argument(p.tok)
		arg := p.selection()
		args.Add(p.meter, Link{Span: p.since(start), Operand: arg})
	}
	return p.finish(start, &App{Fun: head, Args: args.Slice(p.meter)})
}

func (p *parser) atArgument() bool {
	switch p.tok.Kind {
	case lexer.Name:
		return !p.atDone() && !p.atWithout()
	case lexer.Number, lexer.String, lexer.Case:
		return true
	default:
	}
	switch p.tok.Text {
	case "(", "[", "{", `$"`, "!", "true", "false", "none":
		return true
	}
	return false
}

func (p *parser) selection() Expr {
	start, depth, deepest := p.tok.Span.Start, p.depth, p.deepest
	p.deepest = depth
	e := p.atom()
	p.depth = p.deepest // each field goes on top of all that is in the atom
	for p.tok.Is(".") || p.tok.Is("?.") {
		if p.advance().Is(".") {
			e = p.finish(start, &Field{Record: e, Name: p.fieldName(nil).Text})
		} else {
			e = p.finish(start, &OptionalField{Option: e, Name: p.fieldName(nil).Text})
		}
		if p.tok.Is(".") || p.tok.Is("?.") {
			p.deeper(p.tok.Span)
		}
	}
	p.depth, p.deepest = depth, max(deepest, p.deepest)
	return e
}

func (p *parser) atom() Expr {
	start := p.tok.Span.Start
	var constant types.Constant
	switch t := p.tok; {
	case t.Kind == lexer.Name:
		p.mention(t)
		return p.finish(start, &Var{Name: p.advance().Text})
	case p.accept("!"):
		return p.finish(start, &Prefix{Op: "!", Operand: nested(p, p.atom)})
	case p.accept("none"):
		return p.finish(start, &None{Label: p.label()})
	case t.Kind == lexer.Case:
		return p.finish(start, &Variant{Name: p.advance().Text, Label: p.label()})
	case t.Is("["):
		list := &List{}
		p.bracketed("]", func() { list.Items = commas(p, "]", p.statement) })
		list.Label = p.label()
		return p.finish(start, list)
	case t.Is("{"):
		return p.finish(start, p.braces())
	case t.Is(`$"`):
		return p.finish(start, p.interpolation())
	case t.Is("(") && !p.peek().Is(")"):
		return p.parenthesised()
	case p.accept("("):
		p.advance()
		constant.Kind = types.Unit
	case p.accept("true"), p.accept("false"):
		constant = types.Constant{Kind: types.Bool, Bool: t.Text == "true"}
	case t.Kind == lexer.Number:
		constant = p.number("")
	case t.Kind == lexer.String:
		constant = types.Constant{Kind: types.String, Text: p.advance().Text}
	default:
		p.unexpected(source.ExpectedExpression)
	}
	return p.finish(start, &Literal{Value: constant, Label: p.label()})
}

func (p *parser) parenthesised() Expr {
	start, ann := p.tok.Span.Start, &Ann{}
	p.bracketed(")", func() {
		ann.Expr = p.block()
		var annotations source.List[*Type]
		for p.accept(":") {
			annotations.Add(p.meter, p.typ())
		}
		ann.Types = annotations.Slice(p.meter)
		if ann.Types != nil && p.tok.Is(",") {
			p.expected(source.ExpectedToken(")"), "several tags go in braces: `Int@{pii, finance}`")
		}
	})
	if ann.Types == nil {
		return ann.Expr
	}
	return p.finish(start, ann)
}

// braces parses a record, an update, a removal of fields or a map.
func (p *parser) braces() Expr {
	r, m := &Record{}, &Map{}
	var removal *Without
	p.bracketed("}", func() {
		next := p.peek()
		short := p.tok.Kind == lexer.Name && (next.Is(",") || next.Is("}"))
		if p.tok.Is("}") || next.Is("=") || next.Kind == lexer.End || short || p.tok.Kind == lexer.Keyword && next.Is(":") {
			r.Fields = p.fields()
			return
		}
		p.inBase = true
		first := p.statement()
		removes := p.atWithout()
		p.inBase = false
		if removes {
			removal = p.without(first)
			return
		}
		if p.tok.Is(":") {
			m.Entries = p.entries(first)
			return
		}
		r.Base = first
		p.expect("with")
		if p.tok.Is("}") {
			p.unexpected(source.ExpectedFieldName)
		}
		r.Fields = p.fields()
	})
	switch {
	case removal != nil:
		return removal
	case m.Entries != nil:
		return m
	case r.Base == nil:
		r.Label = p.label()
	}
	return r
}

// atWithout reports whether the token at hand is the without of {r without a}. That is no keyword, so
// {f without a with b = 1} calls f. Only a field that is followed by a comma or the brace tells them apart.
func (p *parser) atWithout() bool {
	if !p.inBase || p.tok.Kind != lexer.Name || p.tok.Text != "without" {
		return false
	}
	ahead := p.lexer
	if k := ahead.Next().Kind; k != lexer.Name && k != lexer.Keyword && k != lexer.String {
		return false
	}
	after := ahead.Next()
	return after.Is(",") || after.Is("}")
}

func (p *parser) without(record Expr) *Without {
	p.advance()
	seen := map[string]bool{}
	return &Without{Record: record, Fields: commas(p, "}", func() FieldName {
		name := p.fieldName(seen)
		return FieldName{name.Span, name.Text}
	})}
}

func (p *parser) fields() []FieldValue {
	seen := map[string]bool{}
	return commas(p, "}", func() FieldValue {
		name := p.fieldName(seen)
		if p.isShort(name) {
			p.mention(name)
			return FieldValue{name.Span, name.Text, &Var{node{name.Span}, name.Text}}
		}
		p.expect("=")
		return FieldValue{name.Span, name.Text, p.statement()}
	})
}

// entries parses those of a map, whose first key has been parsed already.
func (p *parser) entries(first Expr) []Entry {
	return commas(p, "}", func() (e Entry) {
		e.Key, first = first, nil
		if e.Key == nil {
			e.Key = p.statement()
		}
		p.expect(":")
		e.Value = p.statement()
		return e
	})
}

// A leading zero is refused because Go would read it as octal.
var numberSyntax = regexp.MustCompile(`^(0|[1-9](_?\d)*)(\.\d(_?\d)*)?([eE][+-]?\d+)?d?$`)

func (p *parser) number(sign string) types.Constant {
	t := p.advance()
	if len(t.Text) > 1 && !numberSyntax.MatchString(t.Text) {
		fail(t.Span, "write numbers in decimal, like 42, 1_000, 0.5, 1e9 or 19.99d", "%s is not a number", t)
	}
	text := sign + strings.ReplaceAll(t.Text, "_", "")
	if digits, isDecimal := strings.CutSuffix(text, "d"); isDecimal {
		d, ok := decimal.Parse(digits)
		if !ok {
			fail(t.Span, "", "%s is out of range for a Decimal, which has up to %d digits", t, decimal.MostDigits)
		}
		p.meter.Take(256 + 32*d.Length()) // and as the memory that takes as long to fill
		return types.Constant{Kind: types.Decimal, Text: d.String()}
	}
	c := types.Constant{Kind: types.Int}
	var err error
	if strings.ContainsAny(text, ".eE") {
		c.Kind = types.Float
		p.meter.Take(3 * source.FloatCost(text)) // as the memory that takes as long to fill
		c.Float, err = strconv.ParseFloat(text, 64)
	} else {
		c.Int, err = strconv.ParseInt(text, 10, 64)
	}
	if err != nil {
		fail(t.Span, "", "%s is out of range for a 64-bit %s", t, c.Kind)
	}
	return c
}
