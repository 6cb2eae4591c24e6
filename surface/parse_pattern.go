package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// match parses what follows the keyword. A match ends with the first arm that makes it
// exhaustive, so one that is the end of another's arm needs no parentheses. Only a type can
// say that the cases of a variant are exhaustive, so those go on to an arm that matches anything.
func (p *parser) match(keyword lexer.Token) Expr {
	m := &Cases{Value: nested(p, p.block)}
	p.expect("with")
	p.accept("|")
	var arms source.List[Case]
	covered, inArm := newCoverage(&p.effort, types.Type{}), p.inArm
	defer func() { p.inArm = inArm }()
	p.inArm = true
	// The value may be a Json, which can be more than true or false. If no other match could take the next arm, this one does.
	mayGoOn := func() bool { return !covered.exhaustive() || !inArm && covered.endsWithBool }
	for more := true; more; more = mayGoOn() && p.accept("|") {
		first := p.tok
		arm := Case{Pattern: p.wholePattern()}
		if p.accept("if") {
			arm.Guard = nested(p, func() Expr { return p.operators(pipeLevel) })
		}
		p.arrow()
		var reach layout
		covered.add(arm.Pattern, arm.Guard != nil)
		if covered.exhaustive() {
			reach = p.layoutOf(keyword, first)
			reach.pattern = arm.Pattern
		}
		arm.Body = nested(p, func() Expr { return p.blockIn(reach) })
		arms.Add(p.meter, arm)
	}
	m.Arms = arms.Slice(p.meter)
	p.matchEnd = p.end
	p.catchAll, _ = m.Arms[len(m.Arms)-1].Pattern.(*NamePattern)
	return simplest(m)
}

// arrow takes that of an arm.
func (p *parser) arrow() {
	var hint string
	switch t := p.tok; {
	case t.Kind == lexer.Name && (t.Text == "when" || t.Text == "where"):
		hint = "a guard starts with `if`"
	case t.Is(":") && p.peek().Is(":"):
		hint = "take a list apart with `[first, ..rest]`"
	case t.Is(":"):
		hint = "an arm is written `pattern -> …`, and a pattern has no type"
	default:
		p.expect("->")
		return
	}
	p.expected(source.ExpectedToken("->"), hint)
}

// simplest returns m as a Match, if it is one.
func simplest(m *Cases) Expr {
	simple := &Match{Option: m.Value}
	for _, arm := range m.Arms {
		option, ok := arm.Pattern.(*OptionPattern)
		if !ok || arm.Guard != nil || len(m.Arms) != 2 {
			return m
		}
		if name, ok := option.Content.(*NamePattern); ok {
			simple.Name, simple.Some = name.Name, arm.Body
		} else if option.Content == nil {
			simple.None = arm.Body
		}
	}
	if simple.Some == nil || simple.None == nil {
		return m
	}
	return simple
}

// wholePattern parses a pattern that is not part of another.
func (p *parser) wholePattern() Pattern {
	p.bound = nil
	pattern := nested(p, p.pattern)
	if len(p.bound) > 1 {
		p.meter.Take(memberSize * len(p.bound))
		seen := map[string]bool{}
		for _, name := range p.bound {
			if seen[name.Name] {
				fail(name.span, "compare the two in a guard: `… if a == b ->`", "this pattern binds %s twice", quote(name.Name))
			}
			seen[name.Name] = true
		}
	}
	return pattern
}

func (p *parser) pattern() Pattern {
	start, bound := p.tok.Span.Start, len(p.bound)
	first := p.simplePattern()
	if !p.tok.Is("|") {
		return first
	}
	var all source.List[Pattern]
	for all.Add(p.meter, first); p.accept("|"); {
		all.Add(p.meter, p.simplePattern())
	}
	if len(p.bound) > bound {
		fail(p.bound[bound].span, "write `_`, or give each alternative an arm of its own", "alternatives cannot bind a name")
	}
	return finishPattern(p, start, &OrPattern{Alternatives: all.Slice(p.meter)})
}

func finishPattern[P Pattern](p *parser, start int, pattern P) P {
	pattern.setPos(p.since(start))
	return pattern
}

func (p *parser) namePattern(name lexer.Token) *NamePattern {
	p.foreign.define(name.Text)
	pattern := &NamePattern{node{name.Span}, name.Text}
	if name.Text != "_" {
		p.bound = source.Append(p.meter, p.bound, pattern)
	}
	return pattern
}

func (p *parser) simplePattern() (pattern Pattern) {
	start := p.tok.Span.Start
	literal := func(k types.Constant) Pattern { return finishPattern(p, start, &LiteralPattern{Value: k}) }
	switch t := p.tok; {
	case t.Kind == lexer.Name:
		if next := p.peek(); t.Text == "Some" && (next.Kind == lexer.Name || next.Is("(")) {
			fail(t.Span, "Grail spells this `some`", "%s is not a pattern", t)
		}
		return p.namePattern(p.advance())
	case p.accept("none"):
		return finishPattern(p, start, &OptionPattern{})
	case p.accept("some"):
		if p.tok.Kind == lexer.Name { // so that some x lies no deeper than its arm
			return finishPattern(p, start, &OptionPattern{Content: p.simplePattern()})
		}
		return finishPattern(p, start, &OptionPattern{Content: nested(p, p.simplePattern)})
	case t.Kind == lexer.Case:
		variant := &VariantPattern{Name: p.advance().Text}
		if p.atPattern() {
			variant.Payload = nested(p, p.simplePattern)
		}
		return finishPattern(p, start, variant)
	case p.accept("true"), p.accept("false"):
		return literal(types.Constant{Kind: types.Bool, Bool: t.Text == "true"})
	case t.Kind == lexer.Number:
		return literal(p.number(""))
	case t.Is("-") && p.peek().Kind == lexer.Number:
		p.advance()
		return literal(p.number("-"))
	case t.Kind == lexer.String:
		return literal(types.Constant{Kind: types.String, Text: p.advance().Text})
	case t.Is("(") && p.peek().Is(")"):
		p.advance()
		p.advance()
		return literal(types.Constant{Kind: types.Unit})
	case t.Is("("):
		p.bracketed(")", func() { pattern = p.pattern() })
		return pattern
	case t.Is("["):
		return finishPattern(p, start, p.listPattern())
	case t.Is("{"):
		return finishPattern(p, start, p.recordPattern())
	}
	p.unexpected(source.ExpectedPattern)
	return nil
}

// atPattern reports whether the token at hand can start one.
func (p *parser) atPattern() bool {
	switch t := p.tok; t.Kind {
	case lexer.Name, lexer.Number, lexer.String, lexer.Case:
		return true
	default:
		return slices.ContainsFunc([]string{"none", "some", "true", "false", "-", "(", "[", "{"}, t.Is)
	}
}

func (p *parser) listPattern() *ListPattern {
	list := new(ListPattern)
	p.bracketed("]", func() {
		list.Items = commas(p, "]", func() Pattern {
			if list.Rest != nil {
				fail(p.tok.Span, "", "nothing can follow the rest of a list")
			}
			if !p.tok.Is("..") {
				return p.pattern()
			}
			rest := lexer.Token{Text: "_", Span: p.advance().Span}
			if p.tok.Is(".") {
				fail(Span{Start: rest.Span.Start, End: p.tok.Span.End}, "the rest of a list has two dots: `[first, ..rest]`", "\"...\" is not Grail's spelling")
			}
			if p.tok.Kind == lexer.Name {
				rest = p.advance()
			}
			list.Rest = p.namePattern(rest)
			return nil
		})
	})
	if list.Rest != nil {
		list.Items = list.Items[:len(list.Items)-1]
	}
	return list
}

func (p *parser) recordPattern() *RecordPattern {
	record, seen := new(RecordPattern), map[string]bool{}
	p.bracketed("}", func() {
		record.Fields = commas(p, "}", func() FieldPattern {
			name := p.fieldName(seen)
			if p.isShort(name) {
				return FieldPattern{name.Span, name.Text, p.namePattern(name)}
			}
			p.expect("=")
			return FieldPattern{name.Span, name.Text, p.pattern()}
		})
	})
	return record
}

// isShort reports whether the field whose name was just taken is written as its name alone.
func (p *parser) isShort(name lexer.Token) bool {
	return name.Kind == lexer.Name && (p.tok.Is(",") || p.tok.Is("}"))
}
