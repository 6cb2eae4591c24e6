package cast

import (
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// Format writes t in the paper's notation, without its type annotations. After
// limit bytes it writes an ellipsis for the rest.
func Format(t Term, tags label.Tags, limit int) string {
	p := printer{tags: tags, limit: limit, temps: map[*Var]int{}}
	p.term(t)
	if p.Len() > limit {
		p.WriteString("…")
	}
	return p.String()
}

type printer struct {
	strings.Builder
	tags  label.Tags
	limit int
	temps map[*Var]int
}

// form writes text with the next of parts for each $, or in parentheses unless
// it is atomic, for each #.
func (p *printer) form(text string, parts ...Term) {
	for _, r := range text {
		switch {
		case r != '$' && r != '#':
			p.text(string(r))
			continue
		case r == '$' || atomic(parts[0]):
			p.term(parts[0])
		default:
			p.form("($)", parts[0])
		}
		parts = parts[1:]
	}
}

func (p *printer) text(parts ...string) {
	for _, s := range parts {
		if p.Len() <= p.limit {
			p.WriteString(s)
		}
	}
}

func atomic(t Term) bool {
	switch t := t.(type) {
	case *Var, *Const, *Data, *Field, *With, *Cast:
		return true
	case *Build:
		return t.Type.Kind() != types.Option && t.Type.Kind() != types.Variant
	}
	return false
}

// operator writes the static form of an operator with its label, or its ⋆ form.
func (p *printer) operator(name string, g label.Gradual, starred string) {
	if g == label.Star {
		p.text(name, starred)
	} else {
		p.text(name, "[", p.tags.Format(g), "]")
	}
}

func blame(p label.Blame) string { return "p" + strconv.Itoa(int(p)) }

func (p *printer) term(t Term) {
	if p.Len() > p.limit {
		return
	}
	switch t := t.(type) {
	case *Var:
		p.variable(t)
	case *Const:
		p.text(t.Value.String())
	case *Addr:
		p.text("addr ", strconv.Itoa(t.N))
	case *Lam:
		p.form("λ$. $", t.Param, t.Body)
	case *App:
		p.operator("app", t.Label, "⋆")
		p.form(" # #", t.Fun, t.Arg)
	case *If:
		p.operator("if", t.Label, "⋆")
		p.form(" # then # else #", t.Cond, t.Then, t.Else)
	case *Let:
		p.form("let $ = $ in $", t.Var, t.Bound, t.Body)
	case *Ref:
		p.text("ref")
		if t.Checked {
			p.text("?", blame(t.Blame))
		}
		p.text("[", p.tags.Format(t.Content.Label()), "]")
		p.form(" #", t.Init)
	case *Deref:
		p.operator("!", t.Label, "⋆")
		p.form(" #", t.Ref)
	case *Assign:
		p.operator("assign", t.Label, "?"+blame(t.Blame))
		p.form(" # #", t.Ref, t.Value)
	case *Prot:
		p.text("prot ", t.PC.Format(p.tags), " ", p.tags.Format(t.Label.Gradual()))
		p.form(" #", t.Body)
	case *Cast:
		p.form("#", t.Term)
		if p.Len() <= p.limit {
			p.text("⟨", t.Coercion.Format(p.tags), "⟩")
		}
	case *Blame:
		p.text("blame ", blame(t.Failure.Blame))
	case *LetRec:
		keyword := "let rec "
		for i, f := range t.Funs {
			p.form(keyword+"$ = $", t.Vars[i], f)
			keyword = " and "
		}
		p.form(" in $", t.Body)
	case *Prim:
		p.text("δ(", t.Call.Func.Name, ")")
		p.form(strings.Repeat(" #", len(t.Args)), t.Args...)
	case *Build:
		if t.Type.Kind() == types.Variant {
			p.text(source.CaseName(t.Names[0]))
			p.form(strings.Repeat(" #", len(t.Items)), t.Items...)
		} else if t.Type.Kind() != types.Option {
			p.items(t.Items, t.Names)
		} else if len(t.Items) == 0 {
			p.text("none")
		} else {
			p.form("some #", t.Items[0])
		}
	case *Data:
		p.text("data")
		if len(t.Keys) > len(t.Items) { // It is a variant with no payload.
			p.text("[", source.FieldName(t.Keys[0]), "]")
		} else {
			p.items(t.Items, t.Keys)
		}
	case *Tag:
		p.form("tag #", t.Variant)
	case *Payload:
		p.text("payload(", source.CaseName(t.Name), ")")
		p.form(" #", t.Variant)
	case *Field:
		p.form("#.", t.Record)
		p.text(source.FieldName(t.Name))
	case *With:
		p.form("(# with ", t.Record)
		p.items(t.Items, t.Names)
		p.text(")")
	case *Loop:
		p.loop(t)
	}
}

// variable writes the name of v. The variables that the checker made up are numbered
// instead, in the order in which they first appear.
func (p *printer) variable(v *Var) {
	if !v.generated {
		p.text(v.Name)
		return
	}
	if p.temps[v] == 0 {
		p.temps[v] = len(p.temps) + 1
	}
	p.text("%", strconv.Itoa(p.temps[v]))
}

func (p *printer) items(items []Term, names []string) {
	p.text("[")
	for i, item := range items {
		if i > 0 {
			p.text(", ")
		}
		if names != nil {
			p.text(source.FieldName(names[i]), " = ")
		}
		p.term(item)
	}
	p.text("]")
}

func (p *printer) loop(t *Loop) {
	p.operator("loop("+t.Func.Name+")", t.PC, "⋆")
	if t.Init != nil {
		p.form(" $ = #,", t.Acc, t.Init)
	}
	p.form(" $ in # do #", t.Item, t.List, t.Body)
	if len(t.Answers) > 0 {
		p.text(" after ")
		p.items(t.Answers, nil)
	}
	if t.Current != nil {
		p.form(" now #", t.Current)
	}
}
