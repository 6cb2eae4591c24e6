package surface

import (
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// Format writes e as source that parses back to the same tree.
func Format(e Expr) string {
	var p printer
	p.expr(e, openLevel)
	return p.String()
}

type printer struct {
	strings.Builder
	inHole bool // whether all has to go on one line
}

func (p *printer) write(parts ...string) {
	for _, s := range parts {
		if p.inHole {
			s = strings.ReplaceAll(s, "\n", " ")
		}
		p.WriteString(s)
	}
}

func precedence(e Expr) int {
	switch e := e.(type) {
	case *Block, *Fun, *Match, *Cases:
		return openLevel
	case *If, *For:
		return ifLevel
	case *Assign:
		return assignLevel
	case *Chain:
		return level(e.Rest[0].Op)
	case *App:
		return appLevel
	case *Field, *OptionalField:
		return fieldLevel
	case *Literal:
		if e.Value.Kind != types.String && strings.HasPrefix(e.Value.String(), "-") {
			return signLevel
		}
	case *Prefix:
		switch e.Op {
		case "!":
			return derefLevel
		case "-", "not":
			return signLevel
		}
		return appLevel
	case *Variant:
		return appLevel // As an atom, it would take whatever follows for its payload.
	case *Ann, *Interpolation, *List, *Map, *None, *Record, *Var, *Without:
		// They are atoms.
	}
	return atomLevel
}

// expr writes e, in parentheses if it is looser than least.
func (p *printer) expr(e Expr, least int) {
	if v, ok := e.(*Var); precedence(e) < least || ok && v.Name == "done" {
		p.write("(")
		defer p.write(")")
	}
	switch e := e.(type) {
	case *Var:
		p.write(e.Name)
	case *Literal:
		p.write(e.Value.String(), at(e.Label))
	case *None:
		p.write("none", at(e.Label))
	case *Fun:
		p.write("fun", at(e.Label))
		p.signature(e.PC, e.Params)
		p.write(" -> ")
		p.expr(e.Body, openLevel)
	case *App:
		p.expr(e.Fun, fieldLevel)
		for _, arg := range e.Args {
			p.write(" ")
			p.expr(arg.Operand, fieldLevel)
		}
	case *Chain:
		p.expr(e.First, precedence(e)+1)
		for _, link := range e.Rest {
			p.write(" ", link.Op, " ")
			p.expr(link.Operand, precedence(e)+1)
		}
	case *Prefix:
		p.prefix(e)
	case *Assign:
		p.expr(e.Ref, pipeLevel)
		p.write(" := ")
		p.expr(e.Value, assignLevel)
	case *If:
		p.conditional(e)
	case *Block:
		p.block(e)
	case *Ann:
		p.write("(")
		p.expr(e.Expr, openLevel)
		for _, t := range e.Types {
			p.annotation(t)
		}
		p.write(")")
	case *List:
		p.write("[")
		for i, item := range e.Items {
			p.comma(i)
			p.expr(item, ifLevel)
		}
		p.write("]", at(e.Label))
	case *Record:
		p.record(e)
	case *Variant:
		p.write(source.CaseName(e.Name), at(e.Label))
		if e.Payload != nil {
			p.write(" ")
			p.expr(e.Payload, fieldLevel)
		}
	case *Without:
		p.write("{")
		p.expr(e.Record, appLevel)
		p.write(" without ")
		for i, f := range e.Fields {
			p.comma(i)
			p.write(source.FieldName(f.Name))
		}
		p.write("}")
	case *Field:
		if _, literal := e.Record.(*Literal); literal { // 1.a would be a bad number
			p.expr(e.Record, atomLevel+1)
		} else {
			p.expr(e.Record, fieldLevel)
		}
		p.write(".", source.FieldName(e.Name))
	case *OptionalField:
		p.expr(e.Option, fieldLevel)
		p.write("?.", source.FieldName(e.Name))
	case *Map:
		p.write("{")
		for i, entry := range e.Entries {
			p.comma(i)
			p.expr(entry.Key, keyLevel(entry.Key))
			p.write(": ")
			p.expr(entry.Value, ifLevel)
		}
		p.write("}")
	case *Interpolation:
		p.interpolation(e)
	case *Cases:
		p.cases(e)
	case *Match:
		p.write("match ")
		p.expr(e.Option, openLevel)
		p.write(" with some ", e.Name, " -> ")
		p.expr(e.Some, ifLevel)
		p.write(" | none -> ")
		p.expr(e.None, openLevel)
	case *For:
		p.write("for ", e.Name, " in ")
		p.expr(e.List, openLevel)
		p.write(" do ")
		p.expr(e.Body, openLevel)
		p.write(" done")
	}
}

func (p *printer) comma(i int) {
	if i > 0 {
		p.write(", ")
	}
}

func (p *printer) prefix(e *Prefix) {
	p.write(e.Op, at(e.Label))
	switch _, named := e.Operand.(*Var); {
	case e.Op == "-" && !named: // -1 would be a literal
		p.expr(e.Operand, atomLevel+1)
	case e.Op == "-", e.Op == "!":
		if _, literal := e.Operand.(*Literal); literal {
			p.expr(e.Operand, atomLevel+1)
		} else {
			p.expr(e.Operand, derefLevel)
		}
	case e.Op == "not":
		p.write(" ")
		p.expr(e.Operand, signLevel)
	default:
		p.write(" ")
		p.expr(e.Operand, fieldLevel)
	}
}

func (p *printer) conditional(e *If) {
	for i, arm := range e.Arms {
		if i > 0 {
			p.write(" else ")
		}
		p.write("if ")
		p.expr(arm.Cond, openLevel)
		p.write(" then ")
		p.expr(arm.Then, assignLevel)
	}
	if e.Else != nil {
		p.write(" else ")
		p.expr(e.Else, assignLevel)
	}
}

func (p *printer) block(e *Block) {
	for _, item := range e.Items {
		switch item := item.(type) {
		case *Do:
			p.expr(item.Expr, ifLevel)
			p.write(";\n")
		case *Alias:
			p.write("type ", item.Name, " = ")
			p.typ(item.Type, true)
			p.write(" in\n")
		case *Let:
			keyword := "let "
			if item.Rec {
				keyword = "let rec "
			}
			for _, b := range item.Bindings {
				if p.write(keyword, b.Name); b.Pattern != nil {
					p.write("(")
					p.pattern(b.Pattern)
					p.write(")")
				}
				p.signature(b.PC, b.Params)
				p.annotation(b.Type)
				p.write(" = ")
				p.expr(b.Value, openLevel)
				keyword = "\nand "
			}
			p.write(" in\n")
		}
	}
	if _, nested := e.Body.(*Block); nested {
		p.expr(e.Body, ifLevel)
	} else {
		p.expr(e.Body, openLevel)
	}
}

func (p *printer) record(e *Record) {
	p.write("{")
	if e.Base != nil {
		p.expr(e.Base, assignLevel)
		p.write(" with ")
	}
	for i, f := range e.Fields {
		p.comma(i)
		p.write(source.FieldName(f.Name), " = ")
		p.expr(f.Value, ifLevel)
	}
	p.write("}", at(e.Label))
}

func (p *printer) signature(pc *Label, params []Param) {
	if pc != nil {
		p.write("[", pc.String(), "]")
	}
	for _, param := range params {
		if param.Type == nil {
			p.write(" ", param.Name)
			continue
		}
		p.write(" (", param.Name)
		p.annotation(param.Type)
		p.write(")")
	}
}

func (p *printer) annotation(t *Type) {
	if t != nil {
		p.write(" : ")
		p.typ(t, true)
	}
}

// typ writes t. A function needs parentheses unless bare is set.
func (p *printer) typ(t *Type, bare bool) {
	defer p.write(at(t.Label))
	if t.Elem != nil && (t.Label != nil || t.Kind == types.Fun && !bare) || t.Kind == types.Variant {
		p.write("(")
		defer p.write(")")
	}
	switch {
	case t.Alias != "":
		p.write(t.Alias)
	case t.Kind == types.Fun:
		p.typ(t.Param, false)
		if t.PC != nil {
			p.write(" -[", t.PC.String(), "]-> ")
		} else {
			p.write(" -> ")
		}
		p.typ(t.Elem, true)
	case t.Kind == types.Record:
		p.write("{")
		for i, f := range t.Fields {
			p.comma(i)
			p.write(source.FieldName(f.Name))
			p.annotation(f.Type)
		}
		if t.Open {
			p.comma(len(t.Fields))
			p.write("..", at(t.Rest))
		}
		p.write("}")
	case t.Kind == types.Variant:
		for i, c := range t.Cases {
			if i > 0 {
				p.write(" | ")
			}
			p.write(source.CaseName(c.Name))
			if c.Payload != nil {
				p.write(" ")
				p.typ(c.Payload, false)
			}
		}
	case t.Elem != nil:
		p.write(t.Kind.String(), " ")
		p.typ(t.Elem, false)
	default:
		p.write(t.Kind.String())
	}
}

func (l *Label) String() string {
	switch {
	case l.Star:
		return "*"
	case len(l.Tags) == 1:
		return l.Tags[0]
	}
	return "{" + strings.Join(l.Tags, ", ") + "}"
}

func at(l *Label) string {
	if l == nil {
		return ""
	}
	return "@" + l.String()
}

// keyLevel returns the loosest that a key can be written. A keyword alone would be taken
// for the name of a field.
func keyLevel(key Expr) int {
	switch key := key.(type) {
	case *None:
		return atomLevel + 1
	case *Literal:
		if key.Value.Kind == types.Bool {
			return atomLevel + 1
		}
	default:
	}
	return ifLevel
}

func (p *printer) interpolation(e *Interpolation) {
	defer func(was bool) { p.inHole = was }(p.inHole)
	p.inHole = true
	p.write(`$"`)
	for i, text := range e.Texts {
		quoted := strconv.Quote(text)
		p.write(strings.NewReplacer("{", "{{", "}", "}}").Replace(quoted[1 : len(quoted)-1]))
		if i < len(e.Holes) {
			p.write("{ ") // the spaces keep a record's braces from doubling these
			p.expr(e.Holes[i], openLevel)
			p.write(" }")
		}
	}
	p.write(`"`)
}

func (p *printer) cases(e *Cases) {
	p.write("match ")
	p.expr(e.Value, openLevel)
	p.write(" with")
	for i, arm := range e.Arms {
		p.write(" | ")
		if p.pattern(arm.Pattern); arm.Guard != nil {
			p.write(" if ")
			p.expr(arm.Guard, pipeLevel)
		}
		if p.write(" -> "); i < len(e.Arms)-1 {
			p.expr(arm.Body, ifLevel)
		} else {
			p.expr(arm.Body, openLevel)
		}
	}
}

func (p *printer) pattern(pattern Pattern) {
	// part writes one that cannot have alternatives of its own.
	part := func(pattern Pattern) {
		if _, loose := pattern.(*OrPattern); loose {
			p.write("(")
			defer p.write(")")
		}
		p.pattern(pattern)
	}
	switch pattern := pattern.(type) {
	case *NamePattern:
		p.write(pattern.Name)
	case *LiteralPattern:
		p.write(pattern.Value.String())
	case *OptionPattern:
		if pattern.Content == nil {
			p.write("none")
		} else {
			p.write("some ")
			part(pattern.Content)
		}
	case *VariantPattern:
		p.write(source.CaseName(pattern.Name))
		if pattern.Payload != nil {
			p.write(" ")
			part(pattern.Payload)
		}
	case *ListPattern:
		p.write("[")
		for i, item := range pattern.Items {
			p.comma(i)
			p.pattern(item)
		}
		if pattern.Rest != nil {
			p.comma(len(pattern.Items))
			p.write("..", pattern.Rest.Name)
		}
		p.write("]")
	case *RecordPattern:
		p.write("{")
		for i, f := range pattern.Fields {
			p.comma(i)
			p.write(source.FieldName(f.Name), " = ")
			p.pattern(f.Pattern)
		}
		p.write("}")
	case *OrPattern:
		for i, alternative := range pattern.Alternatives {
			if i > 0 {
				p.write(" | ")
			}
			part(alternative)
		}
	}
}
