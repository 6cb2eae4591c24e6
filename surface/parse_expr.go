package surface

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/decimal"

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
	if p.tok.kind != symbolToken {
		return openLevel
	}
	return level(p.tok.text)
}

// statement parses a term that a semicolon would end.
func (p *parser) statement() Expr {
	start := p.tok.span.Start
	e := p.operators(pipeLevel)
	if p.accept(":=") {
		return p.finish(start, &Assign{Ref: e, Value: nested(p, p.statement)})
	}
	return e
}

// operators parses a term whose operators are at least as tight as least.
func (p *parser) operators(least int) Expr {
	start := p.tok.span.Start
	e := p.operand()
	for at := p.level(); at >= least; at = p.level() {
		p.meter.Take(tokenSize)
		var rest source.List[Link]
		for p.level() == at {
			op := p.advance().text
			operand := p.operators(at + 1)
			rest.Add(p.meter, Link{p.since(start), op, operand})
		}
		e = p.finish(start, &Chain{First: e, Rest: rest.Slice(p.meter)})
	}
	return e
}

func (p *parser) operand() Expr {
	first := p.tok
	start := first.span.Start
	switch {
	case p.tok.is("let"), p.tok.is("type"):
		var reach layout
		if start == p.branch.Start {
			reach = p.layoutOf(first, first)
		}
		return nested(p, func() Expr { return p.blockIn(reach) })
	case p.tok.is("if"):
		return p.conditional()
	case p.accept("fun"):
		f := &Fun{Label: p.label(), PC: p.pc(), Params: p.params()}
		if f.Params == nil {
			p.unexpected("a parameter")
		}
		p.expect("->")
		f.Body = p.body(f.Params, layout{})
		return p.finish(start, f)
	case p.accept("match"):
		return p.finish(start, p.match(first))
	case p.accept("for"):
		return p.finish(start, p.loop())
	case p.tok.is("-") && p.peek().kind == numberToken:
		p.advance()
		return p.finish(start, &Literal{Value: p.number("-"), Label: p.label()})
	case p.tok.is("-"), p.tok.is("not"):
		return p.finish(start, &Prefix{Op: p.advance().text, Operand: nested(p, p.operand)})
	}
	return p.application()
}

func (p *parser) conditional() Expr {
	start, e := p.tok.span.Start, &If{}
	var arms source.List[Arm]
	for {
		keyword := p.advance()
		arm := Arm{Span: keyword.span, Cond: nested(p, p.block)}
		p.expect("then")
		arm.Then = p.branchAfter(keyword)
		arms.Add(p.meter, arm)
		if keyword = p.tok; !p.accept("else") {
			break
		}
		if !p.tok.is("if") {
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

func (p *parser) branchAfter(keyword token) Expr {
	p.branch, p.branchOf = p.tok.span, keyword
	return nested(p, p.statement)
}

func (p *parser) loop() Expr {
	f := &For{Name: p.name().text}
	p.expect("in")
	f.List = nested(p, p.block)
	p.expect("do")
	outer := p.inLoop
	p.inLoop = true
	f.Body = nested(p, p.block)
	if !p.atDone() {
		p.unexpected("`done`")
	}
	p.advance()
	p.inLoop = outer
	return f
}

func (p *parser) application() Expr {
	start := p.tok.span.Start
	var head Expr
	if p.tok.is("ref") || p.tok.is("some") || p.tok.is("fail") {
		prefix := &Prefix{Op: p.advance().text}
		if prefix.Op != "fail" {
			prefix.Label = p.label()
		}
		prefix.Operand = p.selection()
		head = p.finish(start, prefix)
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
	switch p.tok.kind {
	case nameToken:
		return !p.atDone()
	case numberToken, stringToken:
		return true
	}
	switch p.tok.text {
	case "(", "[", "{", `$"`, "!", "true", "false", "none":
		return true
	}
	return false
}

func (p *parser) selection() Expr {
	start, depth, deepest := p.tok.span.Start, p.depth, p.deepest
	p.deepest = depth
	e := p.atom()
	p.depth = p.deepest // each field goes on top of all that is in the atom
	for p.tok.is(".") || p.tok.is("?.") {
		if p.advance().is(".") {
			e = p.finish(start, &Field{Record: e, Name: p.fieldName(nil).text})
		} else {
			e = p.finish(start, &OptionalField{Option: e, Name: p.fieldName(nil).text})
		}
		if p.tok.is(".") || p.tok.is("?.") {
			p.deeper(p.tok.span)
		}
	}
	p.depth, p.deepest = depth, max(deepest, p.deepest)
	return e
}

func (p *parser) atom() Expr {
	start := p.tok.span.Start
	var constant types.Constant
	switch t := p.tok; {
	case t.kind == nameToken:
		p.mention(t)
		return p.finish(start, &Var{Name: p.advance().text})
	case p.accept("!"):
		return p.finish(start, &Prefix{Op: "!", Operand: nested(p, p.atom)})
	case p.accept("none"):
		return p.finish(start, &None{Label: p.label()})
	case t.is("["):
		list := &List{}
		p.bracketed("]", func() { list.Items = commas(p, "]", p.statement) })
		list.Label = p.label()
		return p.finish(start, list)
	case t.is("{"):
		return p.finish(start, p.braces())
	case t.is(`$"`):
		return p.finish(start, p.interpolation())
	case t.is("(") && !p.peek().is(")"):
		return p.parenthesised()
	case p.accept("("):
		p.advance()
		constant.Kind = types.Unit
	case p.accept("true"), p.accept("false"):
		constant = types.Constant{Kind: types.Bool, Bool: t.text == "true"}
	case t.kind == numberToken:
		constant = p.number("")
	case t.kind == stringToken:
		constant = types.Constant{Kind: types.String, Text: p.advance().text}
	default:
		p.unexpected("an expression")
	}
	return p.finish(start, &Literal{Value: constant, Label: p.label()})
}

func (p *parser) parenthesised() Expr {
	start, ann := p.tok.span.Start, &Ann{}
	p.bracketed(")", func() {
		ann.Expr = p.block()
		var annotations source.List[*Type]
		for p.accept(":") {
			annotations.Add(p.meter, p.typ())
		}
		ann.Types = annotations.Slice(p.meter)
		if ann.Types != nil && p.tok.is(",") {
			fail(p.tok.span, "several tags go in braces: `Int@{pii, finance}`", "expected `)`, but found `,`")
		}
	})
	if ann.Types == nil {
		return ann.Expr
	}
	return p.finish(start, ann)
}

// braces parses a record, an update or a map.
func (p *parser) braces() Expr {
	r, m := &Record{}, &Map{}
	p.bracketed("}", func() {
		next := p.peek()
		short := p.tok.kind == nameToken && (next.is(",") || next.is("}"))
		if p.tok.is("}") || next.is("=") || next.kind == endToken || short || p.tok.kind == wordToken && next.is(":") {
			r.Fields = p.fields()
			return
		}
		first := p.statement()
		if p.tok.is(":") {
			m.Entries = p.entries(first)
			return
		}
		r.Base = first
		if p.expect("with"); p.tok.is("}") {
			p.unexpected("the name of a field")
		}
		r.Fields = p.fields()
	})
	switch {
	case m.Entries != nil:
		return m
	case r.Base == nil:
		r.Label = p.label()
	}
	return r
}

func (p *parser) fields() []FieldValue {
	seen := map[string]bool{}
	return commas(p, "}", func() FieldValue {
		name := p.fieldName(seen)
		if p.isShort(name) {
			p.mention(name)
			return FieldValue{name.span, name.text, &Var{node{name.span}, name.text}}
		}
		p.expect("=")
		return FieldValue{name.span, name.text, p.statement()}
	})
}

// entries parses those of a map, whose first key has been parsed already.
func (p *parser) entries(first Expr) []Entry {
	return commas(p, "}", func() (e Entry) {
		if e.Key, first = first, nil; e.Key == nil {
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
	if len(t.text) > 1 && !numberSyntax.MatchString(t.text) {
		fail(t.span, "write numbers in decimal, like 42, 1_000, 0.5, 1e9 or 19.99d", "%s is not a number", t)
	}
	text := sign + strings.ReplaceAll(t.text, "_", "")
	if digits, isDecimal := strings.CutSuffix(text, "d"); isDecimal {
		d, ok := decimal.Parse(digits)
		if !ok {
			fail(t.span, "", "%s is out of range for a Decimal, which has up to %d digits", t, decimal.MostDigits)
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
		fail(t.span, "", "%s is out of range for a 64-bit %s", t, c.Kind)
	}
	return c
}
