package analysis

import (
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/syntax"
	"github.com/grail-lang/grail/surface"
)

// This file finds what part a token plays in the syntax tree, and which names are in scope there.

type role uint8

const (
	otherRole    role = iota // a keyword, a literal or punctuation of expr
	variableRole             // expr is a Var
	memberRole               // expr is a Field or an OptionalField, and the token is its name
	fieldRole                // a field's name in a record, in a pattern or after without
	caseRole                 // a case's name in expr, or in a pattern or a type if expr is nil
	binderRole               // the token is the name of binder
	importRole               // the path of the import that binder names
	typeRole                 // a type's name, which follows that of a module if owner is set
	moduleRole               // the name of a module, before that of a type
	tagRole
)

// A site is a token, and what surrounds it.
type site struct {
	token
	name  string // its text, or the name that it spells if it is a field or a case
	role  role
	scope *binding

	expr   surface.Expr // the innermost expression around it
	call   *surface.App // the call whose function is expr, if there is one
	record surface.Expr // the record whose field it selects, updates or removes
	whole  derivation   // the types that should have the field or the case that it names; may be nil
	listed []string     // the other fields in the same literal, or after the same without
	binder *binding
	owner  string
}

// A search walks down the tree to a token.
type search struct {
	*view
	site
	// operand is the innermost argument or side of a comparison around the token, and guess is what
	// the function or the other side asks of it.
	operand surface.Expr
	guess   derivation
}

func (v *view) siteOf(t token) site {
	s := search{view: v, site: site{token: t, name: v.slice(t.Span)}}
	if t.Kind != lexer.End && t.Kind != lexer.Comment {
		s.inExpr(v.tree, nil)
	}
	return s.site
}

func (s *search) inExpr(e surface.Expr, scope *binding) {
	if e == nil || !e.Pos().Holds(s.Span) {
		return
	}
	if s.call != nil && s.call.Fun != e {
		s.call = nil
	}
	s.expr, s.scope = e, scope
	switch e := e.(type) {
	case *surface.Var:
		s.role = variableRole
	case *surface.Literal, *surface.None, *surface.Prefix, *surface.Assign, *surface.If,
		*surface.Ann, *surface.List, *surface.Map, *surface.Interpolation:
		s.inChildren(e, scope)
	case *surface.App:
		s.call = e
		for i, arg := range e.Args {
			if arg.Operand.Pos().Holds(s.Span) {
				s.operand, s.guess = arg.Operand, s.parameter(e.Fun, i, scope)
			}
		}
		s.inChildren(e, scope)
	case *surface.Chain:
		s.inComparison(e, scope)
		s.inChildren(e, scope)
	case *surface.Variant:
		if s.Start == e.Pos().Start {
			s.role, s.name, s.whole = caseRole, e.Name, s.expectedOf(e)
		}
		s.inChildren(e, scope)
	case *surface.Record:
		s.inRecord(e, scope)
		s.inChildren(e, scope)
	case *surface.Without:
		s.inWithout(e, scope)
		s.inChildren(e, scope)
	case *surface.Fun:
		s.inLabel(e.Label)
		s.inLabel(e.PC)
		s.inExpr(e.Body, s.inParams(e.Params, scope))
	case *surface.Block:
		s.inBlock(e, scope)
	case *surface.Field:
		s.inSelection(e, e.Record, scope)
	case *surface.OptionalField:
		s.inSelection(e, e.Option, scope)
	case *surface.Match:
		s.inExpr(e.Option, scope)
		s.inExpr(e.None, scope)
		s.inExpr(e.Some, s.inBinder(&binding{name: e.Name, span: s.nameBefore(e.Some.Pos().Start, e.Name), outer: scope, derived: s.derive(e.Option, scope).content()}))
	case *surface.Cases:
		s.inExpr(e.Value, scope)
		for _, arm := range e.Arms {
			inner := s.inBinders(definePattern(scope, arm.Pattern, s.derive(e.Value, scope)), scope)
			s.inPattern(arm.Pattern, s.derive(e.Value, scope))
			s.inExpr(arm.Guard, inner)
			s.inExpr(arm.Body, inner)
		}
	case *surface.For:
		s.inExpr(e.List, scope)
		s.inExpr(e.Body, s.inBinder(&binding{name: e.Name, span: s.nameAfter(e.Pos().Start, e.Name), outer: scope, derived: s.derive(e.List, scope).content()}))
	}
}

// inChildren searches those of a node that binds no names.
func (s *search) inChildren(n syntax.Node, scope *binding) {
	syntax.EachChild(n, func(child syntax.Node) {
		switch child := child.(type) {
		case *surface.Label:
			s.inLabel(child)
		case *surface.Type:
			s.inType(child, scope)
		default:
			s.inExpr(child.(surface.Expr), scope)
		}
	})
}

// inComparison notes that each side of == or != should have the type of the other.
func (s *search) inComparison(e *surface.Chain, scope *binding) {
	switch link := e.Rest[0]; {
	case link.Op != "==" && link.Op != "!=":
	case e.First.Pos().Holds(s.Span):
		s.operand, s.guess = e.First, s.derive(link.Operand, scope)
	default:
		s.operand, s.guess = link.Operand, s.derive(e.First, scope)
	}
}

func (s *search) expectedOf(e surface.Expr) derivation {
	if e == s.operand {
		return s.expected(e, s.guess)
	}
	return s.expected(e, nil)
}

// inRecord looks for the name of a field of a literal or an update.
func (s *search) inRecord(e *surface.Record, scope *binding) {
	i := slices.IndexFunc(e.Fields, func(f surface.FieldValue) bool { return f.Span == s.Span })
	if i < 0 {
		return
	}
	s.role, s.name, s.expr = fieldRole, e.Fields[i].Name, e.Fields[i].Value
	if e.Base != nil {
		s.record, s.whole = e.Base, s.derive(e.Base, scope)
		return
	}
	s.whole = s.expectedOf(e)
	for _, f := range e.Fields {
		if f.Span != s.Span {
			s.listed = append(s.listed, f.Name)
		}
	}
}

// inWithout looks for the name of a field that is removed.
func (s *search) inWithout(e *surface.Without, scope *binding) {
	i := slices.IndexFunc(e.Fields, func(f surface.FieldName) bool { return f.Span == s.Span })
	if i < 0 {
		return
	}
	s.role, s.name, s.expr = fieldRole, e.Fields[i].Name, nil
	s.record, s.whole = e.Record, s.derive(e.Record, scope)
	for _, f := range e.Fields {
		if f.Span != s.Span {
			s.listed = append(s.listed, f.Name)
		}
	}
}

func (s *search) inSelection(e, record surface.Expr, scope *binding) {
	if s.End == e.Pos().End {
		s.role, s.record = memberRole, record
		return
	}
	s.record = nil
	s.inExpr(record, scope)
}

func (s *search) inBlock(b *surface.Block, scope *binding) {
	for _, item := range b.Items {
		after := s.inBinders(s.define(scope, item), scope)
		switch item := item.(type) {
		case *surface.Do:
			s.inExpr(item.Expr, scope)
		case *surface.Alias:
			s.inType(item.Type, scope)
		case *surface.Let:
			if item.Rec {
				scope = after
			}
			for i := range item.Bindings {
				let := &item.Bindings[i]
				s.inPattern(let.Pattern, s.derive(let.Value, scope))
				s.inLabel(let.PC)
				s.inType(let.Type, scope)
				s.inExpr(let.Value, s.inParams(let.Params, scope))
				if path := importPath(let); path != nil && path.Pos() == s.Span {
					s.role, s.binder = importRole, after
				}
			}
		}
		scope = after
	}
	s.inExpr(b.Body, scope)
}

func (s *search) inBinder(b *binding) *binding {
	if b.span == s.Span {
		s.role, s.binder = binderRole, b
	}
	return b
}

// inBinders looks at the bindings that one scope adds to another, and returns the first.
func (s *search) inBinders(inner, outer *binding) *binding {
	for b := inner; b != outer; b = b.outer {
		s.inBinder(b)
	}
	return inner
}

// inPattern looks for the name of a field or a case of the value that is matched.
func (s *search) inPattern(pattern surface.Pattern, value derivation) {
	if pattern == nil || !pattern.Pos().Holds(s.Span) {
		return
	}
	switch p := pattern.(type) {
	case *surface.VariantPattern:
		if s.Start == p.Pos().Start {
			s.role, s.name, s.expr, s.whole = caseRole, p.Name, nil, value
		}
		s.inPattern(p.Payload, value.payload(p.Name))
	case *surface.RecordPattern:
		for _, f := range p.Fields {
			if f.Span == s.Span {
				s.whole = value
				if s.role != binderRole {
					s.role, s.name, s.expr = fieldRole, f.Name, nil
				}
			}
			s.inPattern(f.Pattern, value.field(f.Name))
		}
	case *surface.OptionPattern:
		s.inPattern(p.Content, value.content())
	case *surface.ListPattern:
		for _, item := range p.Items {
			s.inPattern(item, value.content())
		}
	case *surface.OrPattern:
		for _, alternative := range p.Alternatives {
			s.inPattern(alternative, value)
		}
	case *surface.NamePattern, *surface.LiteralPattern:
		// They have no parts.
	}
}

// inParams returns a scope with the parameters added.
func (s *search) inParams(params []surface.Param, scope *binding) *binding {
	for _, p := range params {
		s.inType(p.Type, scope)
		if p.Name != "_" { // the parameter () has that name, which is nowhere in the text
			scope = s.inBinder(&binding{name: p.Name, span: s.nameAfter(p.Span.Start, p.Name), typed: p.Span, outer: scope})
		}
	}
	return scope
}

func (s *search) inType(t *surface.Type, scope *binding) {
	if t == nil || !t.Span.Holds(s.Span) {
		return
	}
	s.expr, s.scope, s.role = nil, scope, otherRole
	owner, _, qualified := strings.Cut(t.Alias, ".")
	switch {
	case s.Kind == lexer.Case:
		s.role, s.name = caseRole, s.caseName(s.token)
	case !s.IsWord() || t.Fields != nil:
	case qualified && s.nameAfter(t.Span.Start, owner) == s.Span:
		s.role = moduleRole
	case qualified:
		s.role, s.owner = typeRole, owner
	default:
		s.role = typeRole
	}
	s.inChildren(t, scope)
}

func (s *search) inLabel(l *surface.Label) {
	if l != nil && s.IsWord() && l.Span.Holds(s.Span) {
		s.role = tagRole
	}
}
