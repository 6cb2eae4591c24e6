package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

var typeNames = func() map[string]types.Kind {
	names := map[string]types.Kind{}
	for _, k := range []types.Kind{
		types.Unit, types.Bool, types.Int, types.Float, types.String,
		types.Ref, types.List, types.Map, types.Option,
	} {
		names[k.String()] = k
	}
	return names
}()

// hideable has the base types whose names a file's own aliases hide. They parse as aliases.
var hideable = map[string]types.Kind{"Time": types.Time, "Decimal": types.Decimal, "Json": types.Json}

// label parses an optional @g.
func (p *parser) label() *Label {
	if !p.accept("@") {
		return nil
	}
	return p.bareLabel()
}

// pc parses an optional [g].
func (p *parser) pc() *Label {
	if !p.accept("[") {
		return nil
	}
	l := p.bareLabel()
	p.expect("]")
	return l
}

func (p *parser) bareLabel() *Label {
	start, l := p.tok.Span.Start, &Label{}
	switch {
	case p.accept("*"):
		l.Star = true
	case p.accept("{"):
		l.Tags = commas(p, "}", func() string { return p.name().Text })
		p.expect("}")
	case p.tok.Kind == lexer.Name:
		l.Tags = []string{p.advance().Text}
	default:
		p.unexpected(source.ExpectedLabel)
	}
	l.Span = p.since(start)
	return l
}

func (p *parser) typ() *Type {
	start := p.tok.Span.Start
	var param *Type
	if p.tok.Kind == lexer.Case || p.tok.Is("|") && p.peek().Kind == lexer.Case {
		param = p.variantType()
	} else {
		param = p.appliedType()
	}
	if !p.tok.Is("-") && !p.tok.Is("->") {
		return param
	}
	p.meter.Take(typeSize)
	t := &Type{Kind: types.Fun, Param: param}
	if p.accept("-") {
		t.PC = p.pc()
		if t.PC == nil {
			p.unexpected(source.ExpectedToken("["))
		}
	}
	p.expect("->")
	t.Elem = nested(p, p.typ)
	t.Span = p.since(start)
	return t
}

// variantType parses cases with bars between them. There may be a bar before the first.
func (p *parser) variantType() *Type {
	start, seen := p.tok.Span.Start, map[string]bool{}
	var cases source.List[CaseType]
	p.accept("|")
	for more := true; more; more = p.accept("|") {
		if p.tok.Kind != lexer.Case {
			p.expected(source.ExpectedCase, "a case is written `#name`, or with a payload `#name Int`")
		}
		name := p.advance()
		if seen[name.Text] {
			fail(name.Span, "", "the case %s is given twice", name)
		}
		p.meter.Take(memberSize)
		seen[name.Text] = true
		c := CaseType{Name: name.Text}
		if p.atPayloadType() {
			c.Payload = nested(p, p.appliedType)
		}
		cases.Add(p.meter, c)
	}
	if p.tok.Is("@") {
		fail(p.tok.Span, "put the cases in parentheses, as in `(#yes | #no)@low`", "one label says which case it is, so it goes after all of them")
	}
	p.meter.Take(typeSize)
	return &Type{Span: p.since(start), Kind: types.Variant, Cases: cases.Slice(p.meter)}
}

// atPayloadType reports whether a type follows the name of a case. In a policy file, the next declaration may.
func (p *parser) atPayloadType() bool {
	if p.tok.Kind == lexer.Name {
		return !p.inPolicy || !slices.Contains(declarationKeywords, p.tok.Text) && !p.atWithhold()
	}
	return p.tok.Is("(") || p.tok.Is("{")
}

// atWithhold reports whether a list of withheld names starts here. After a case, the word withhold may
// also name the type of the payload, and then no name follows but that of the next declaration.
func (p *parser) atWithhold() bool {
	if p.tok.Text != withholdKeyword {
		return false
	}
	next := p.peek()
	return next.Kind == lexer.Name && next.Text != withholdKeyword && !slices.Contains(declarationKeywords, next.Text)
}

// recordType parses the inside of the braces of one.
func (p *parser) recordType(t *Type) {
	seen := map[string]bool{}
	t.Fields = commas(p, "}", func() FieldType {
		if t.Open {
			fail(p.tok.Span, "", "nothing can follow the `..` of an open record")
		}
		if p.accept("..") {
			t.Open, t.Rest = true, p.label()
			return FieldType{}
		}
		name := p.fieldName(seen)
		p.expect(":")
		return FieldType{name.Text, p.typ()}
	})
	if t.Open {
		t.Fields = t.Fields[:len(t.Fields)-1]
	}
}

func (p *parser) appliedType() *Type {
	p.meter.Take(typeSize)
	start, t := p.tok.Span.Start, &Type{}
	switch kind, builtin := typeNames[p.tok.Text]; {
	case p.tok.Is("("):
		p.bracketed(")", func() { t = p.typ() })
	case p.tok.Is("{"):
		t.Kind = types.Record
		p.bracketed("}", func() { p.recordType(t) })
	case p.tok.Kind == lexer.Case:
		p.expected(source.ExpectedType, "a variant inside another type needs parentheses, as in `List (#yes | #no)`")
	case p.tok.Kind != lexer.Name:
		p.unexpected(source.ExpectedType)
	case !builtin:
		t.Alias = p.advance().Text
		if p.accept(".") {
			t.Alias += "." + p.name().Text
			if p.tok.Is(".") {
				fail(p.tok.Span, "import the inner module here too, or have the outer one name the type with `type`", "a type is named through one module at most")
			}
		}
	default:
		p.advance()
		t.Kind = kind
		if !kind.IsBase() {
			if p.tok.Is("@") || p.tok.Is("<") {
				p.expected(source.ExpectedContentType, "write `"+kind.String()+" Int`, or with a label of its own `("+kind.String()+" Int)@low`")
			}
			t.Elem = nested(p, p.appliedType)
			t.Span = p.since(start)
			return t // a label here would have gone to the content
		}
	}
	if l := p.label(); l != nil {
		if t.Label != nil {
			fail(l.Span, "", "this type already has a label")
		}
		t.Label = l
	}
	t.Span = p.since(start)
	return t
}

// A Declaration is one entry of a policy file: Keyword Name[Effect] : Type. Each
// name after the keyword tags or withhold is a Declaration with no Type. A result has no Name, and the
// keyword type is followed by Name = Type.
type Declaration struct {
	Span    Span // of the name
	Keyword string
	Name    string
	Effect  *Label
	Type    *Type
	// By is nil unless the word by follows the type.
	By *Addresses
}

// Addresses are the fields of a declaration that say where a message goes.
type Addresses struct{ Fields []FieldName }

// declarationKeywords are the names that start a declaration. So does the keyword type.
var declarationKeywords = []string{"tags", "input", "output", "source", "pure", "query", "effect", "declassifier", "entry", "state", "result"}

// withholdKeyword starts a declaration too, but see atWithhold.
const withholdKeyword = "withhold"

// declaredName parses a name, or a group's name, a dot and a name.
func (p *parser) declaredName() (string, Span) {
	first := p.name()
	if !p.accept(".") {
		return first.Text, first.Span
	}
	name := first.Text + "." + p.name().Text
	if p.tok.Is(".") {
		fail(p.tok.Span, "", "a name has one dot at most")
	}
	return name, p.since(first.Span.Start)
}

func (p *parser) declarations() []Declaration {
	p.inPolicy = true
	var all source.List[Declaration]
	for p.tok.Kind != lexer.End {
		d := Declaration{Keyword: p.tok.Text}
		switch d.Keyword {
		case "result":
			d.Span = p.name().Span
			d.Type = p.typ()
			all.Add(p.meter, d)
			continue
		case withholdKeyword:
			p.name()
			for more := true; more; more = p.accept(",") {
				d.Name, d.Span = p.declaredName()
				all.Add(p.meter, d)
			}
			continue
		case "type":
			p.expect("type")
			d.Span = p.tok.Span
			alias := p.alias()
			d.Name, d.Type = alias.Name, alias.Type
			all.Add(p.meter, d)
			continue
		default:
			if !slices.Contains(declarationKeywords, d.Keyword) {
				fail(p.tok.Span, "", "expected tags, type, input, output, source, pure, query, effect, declassifier, entry, state, withhold or result, but found %s", p.tok)
			}
			p.name()
		}
		for more := true; more; more = d.Keyword == "tags" && p.accept(",") {
			d.Name, d.Span = p.declaredName()
			if d.Keyword != "tags" {
				d.Effect = p.pc()
				p.expect(":")
				d.Type = p.typ()
				d.By = p.addresses()
			}
			all.Add(p.meter, d)
		}
	}
	return all.Slice(p.meter)
}

// addresses parses by and the fields after it, if they are there.
func (p *parser) addresses() *Addresses {
	if p.tok.Kind != lexer.Name || p.tok.Text != "by" {
		return nil
	}
	p.advance()
	by, seen := &Addresses{}, map[string]bool{}
	for more := true; more; more = p.accept(",") {
		name := p.fieldName(seen)
		by.Fields = source.Append(p.meter, by.Fields, FieldName{name.Span, name.Text})
	}
	return by
}
