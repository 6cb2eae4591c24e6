package surface

import "github.com/grail-lang/grail/internal/syntax"

// This file is the one place that says which nodes are inside which. Code that does nothing special
// at a node leaves its children to eachChild.

func init() { syntax.EachChild = eachChild }

// eachChild is [syntax.EachChild].
func eachChild(n syntax.Node, visit func(syntax.Node)) {
	switch v := visitor(visit); n := n.(type) {
	case Pattern: // before Expr, since a Pattern has the methods of one
		v.inPattern(n)
	case Expr:
		v.inExpr(n)
	case Item:
		v.inItem(n)
	case *Binding:
		v.pattern(n.Pattern)
		v.label(n.PC)
		v.params(n.Params)
		v.typ(n.Type)
		v.exprs(n.Value)
	case *Type:
		v.typ(n.Param)
		v.label(n.PC)
		v.typ(n.Elem)
		for _, f := range n.Fields {
			v.typ(f.Type)
		}
		for _, c := range n.Cases {
			v.typ(c.Payload)
		}
		v.label(n.Rest)
		v.label(n.Label)
	}
}

// A visitor is called for each child. Its methods leave out the children that are absent.
type visitor func(syntax.Node)

func (v visitor) inExpr(e Expr) {
	switch e := e.(type) {
	case *Var:
	case *Literal:
		v.label(e.Label)
	case *None:
		v.label(e.Label)
	case *Fun:
		v.label(e.Label)
		v.label(e.PC)
		v.params(e.Params)
		v.exprs(e.Body)
	case *App:
		v.links(e.Fun, e.Args)
	case *Chain:
		v.links(e.First, e.Rest)
	case *Prefix:
		v.label(e.Label)
		v.exprs(e.Operand)
	case *Assign:
		v.exprs(e.Ref, e.Value)
	case *If:
		for _, arm := range e.Arms {
			v.exprs(arm.Cond, arm.Then)
		}
		v.exprs(e.Else)
	case *Block:
		for _, item := range e.Items {
			v(item)
		}
		v.exprs(e.Body)
	case *Ann:
		v.exprs(e.Expr)
		for _, t := range e.Types {
			v.typ(t)
		}
	case *List:
		v.exprs(e.Items...)
		v.label(e.Label)
	case *Record:
		v.exprs(e.Base)
		for _, f := range e.Fields {
			v.exprs(f.Value)
		}
		v.label(e.Label)
	case *Variant:
		v.label(e.Label)
		v.exprs(e.Payload)
	case *Without:
		v.exprs(e.Record)
	case *Map:
		for _, entry := range e.Entries {
			v.exprs(entry.Key, entry.Value)
		}
	case *Interpolation:
		v.exprs(e.Holes...)
	case *Field:
		v.exprs(e.Record)
	case *OptionalField:
		v.exprs(e.Option)
	case *Match:
		v.exprs(e.Option, e.Some, e.None)
	case *Cases:
		v.exprs(e.Value)
		for _, arm := range e.Arms {
			v.pattern(arm.Pattern)
			v.exprs(arm.Guard, arm.Body)
		}
	case *For:
		v.exprs(e.List, e.Body)
	}
}

func (v visitor) inPattern(p Pattern) {
	switch p := p.(type) {
	case *NamePattern, *LiteralPattern:
	case *OptionPattern:
		v.pattern(p.Content)
	case *VariantPattern:
		v.pattern(p.Payload)
	case *ListPattern:
		for _, item := range p.Items {
			v.pattern(item)
		}
		if p.Rest != nil {
			v(p.Rest)
		}
	case *RecordPattern:
		for _, f := range p.Fields {
			v.pattern(f.Pattern)
		}
	case *OrPattern:
		for _, alternative := range p.Alternatives {
			v.pattern(alternative)
		}
	}
}

func (v visitor) inItem(item Item) {
	switch item := item.(type) {
	case *Let:
		for i := range item.Bindings {
			v(&item.Bindings[i])
		}
	case *Alias:
		v.typ(item.Type)
	case *Do:
		v.exprs(item.Expr)
	}
}

func (v visitor) exprs(all ...Expr) {
	for _, e := range all {
		if e != nil {
			v(e)
		}
	}
}

func (v visitor) links(first Expr, links []Link) {
	v.exprs(first)
	for _, l := range links {
		v.exprs(l.Operand)
	}
}

func (v visitor) params(params []Param) {
	for _, p := range params {
		v.typ(p.Type)
	}
}

func (v visitor) pattern(p Pattern) {
	if p != nil {
		v(p)
	}
}

func (v visitor) typ(t *Type) {
	if t != nil {
		v(t)
	}
}

func (v visitor) label(l *Label) {
	if l != nil {
		v(l)
	}
}
