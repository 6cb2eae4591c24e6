// Package typed is what the type checker hands to cast insertion: a typing
// derivation, with names resolved and shorthand encoded away. Nothing in it
// records a cast. It also keeps the facts that package explain needs.
package typed

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Program is a checked script.
type Program struct {
	Term Term
	// Sites has the construct for each blame label.
	Sites Sites
	// Result is the site of the expression that gives the script its value.
	Result label.Blame
	// Entries has the program for each entry that the script defines. They share its definitions.
	Entries []Entry
	// Headless is set if the script has only entries, and not the result that the host declares.
	Headless bool
	// Uses lists the externals that the script names, by their indexes.
	Uses []int
	// Layout has the name of every field that the script can read.
	Layout value.Layout
	// Warnings are what is probably a mistake.
	Warnings []source.Note
	// Meter, if not nil, bounds cast insertion, which then panics at a limit.
	Meter *source.Meter
}

// An Entry is the call of one of a script's definitions, in place of its last expression.
type Entry struct {
	External int // its index
	Term     Term
	Result   label.Blame
}

// A Term is a well-typed term. Long flat chains are Blocks, or run through the
// Else of Ifs and the Body of Blocks. Every other path is as short as the nesting limit makes it.
type Term interface {
	Type() types.Type
	isTerm()
}

// Of gives a term its type.
type Of struct{ T types.Type }

// Type returns the type of the term.
func (o Of) Type() types.Type { return o.T }

func (Of) isTerm() {}

// A Var is a variable, and as a Term a use of it.
type Var struct {
	Of
	Name string
	// Bound is what a let bound it to, if one did.
	Bound Term
	// Binder is the Lam or the Loop that binds it, if one does.
	Binder Term
	// Span is where a script's own let or pattern names it.
	Span source.Span
	// Written is the annotation of a parameter, if it has one.
	Written Annotation
	// External is set for a name that the host declares.
	External bool
	// Generated is set if the checker made the variable up, so that its Name means nothing to the script's author.
	Generated bool
	// Mentions counts the places that name it, if the script defines it.
	Mentions int32
}

// An Annotation is a type as a script writes it.
type Annotation interface {
	Span() source.Span
	// Label returns where the label of a part of it is written, which may be in an alias.
	Label(at []Part) (_ source.Span, written bool)
}

// The names of variables that the checker makes, which no script can write.
const (
	Temporary = "%"
	// Piped is the left operand of |>, or the list of a Loop. It is just one argument, so its one use may settle its type.
	Piped = "%p"
)

// A Bind gives a variable its value.
type Bind struct {
	Var   *Var
	Value Term
	// Rec, if not nil, is a group of recursive functions in place of the above.
	Rec []Bind
	// Copies, if not nil, are those of a generic function in place of the above. They are
	// added as the uses are met.
	Copies *[]Bind
}

// The terms. PC is the static PC at the construct.
type (
	Const struct {
		Of
		Value types.Constant
		Span  source.Span
	}
	Lam struct {
		Of
		Name  string
		Param *Var
		Body  Term
		// Span is that of the body, and PC that of the label in brackets, if the script wrote them.
		Span, PC source.Span
	}
	App struct {
		Of
		Fun, Arg Term
		PC       label.Gradual
		Site     label.Blame
	}
	If struct {
		Of
		Cond, Then, Else Term
		Join             types.Type
		PC               label.Gradual
		Site             label.Blame
	}
	Block struct {
		Of
		Binds []Bind
		Body  Term
	}
	Ref struct {
		Of
		Init Term
		PC   label.Gradual
		Site label.Blame
	}
	Deref struct {
		Of
		Ref Term
	}
	Assign struct {
		Of
		Ref, Value Term
		PC         label.Gradual
		Site       label.Blame
	}
	Ann struct {
		Of
		Term    Term
		Site    label.Blame
		Written Annotation // or nil
	}
	// Prim calls an operator, a first-order library function or the host.
	Prim struct {
		Of
		Call *lib.Call
		Args []Term
		Site label.Blame
	}
	// Build makes a list, an option, a record or a variant. Names says which field each of a
	// record's items is. A variant has the name of its case there, and its payload is its one item.
	Build struct {
		Of
		Items []Term
		Names []string
		Site  label.Blame
	}
	Field struct {
		Of
		Record Term
		Name   string
		Site   label.Blame
	}
	// Tag gives the name of the case of a variant.
	Tag struct {
		Of
		Variant Term
	}
	// Payload reads that of a variant which is known to be of the named case.
	Payload struct {
		Of
		Variant Term
		Name    string
		Site    label.Blame
	}
	With struct {
		Of
		Record Term
		Items  []Term
		Names  []string
		Site   label.Blame
	}
	// Loop runs Body for each item of a list, under BodyPC. Init and Acc are for
	// a fold, and otherwise nil.
	Loop struct {
		Of
		Func             *lib.Func
		Init, List, Body Term
		Acc, Item        *Var
		BodyPC           label.Gradual
		Site             label.Blame
	}
)

// Origin follows up to so many variables and blocks to the term that makes the value of t.
func Origin(t Term, most int) Term {
	for range most {
		switch u := t.(type) {
		case *Var:
			if u.Bound == nil || u.External {
				return t
			}
			t = u.Bound
		case *Block:
			t = u.Body
		default:
			return t
		}
	}
	return t
}

// Unannotated is [Origin] for a few steps, and also looks inside annotations.
func Unannotated(t Term) Term {
	const most = 8
	for range most {
		t = Origin(t, most)
		ann, ok := t.(*Ann)
		if !ok {
			break
		}
		t = ann.Term
	}
	return t
}

var mapEmpty = lib.Lookup("Map.empty")

// IsEmpty reports whether t is written as [], none or Map.empty.
func IsEmpty(t Term) bool {
	switch t := Unannotated(t).(type) {
	case *Build:
		return len(t.Items) == 0 && (t.T.Kind() == types.List || t.T.Kind() == types.Option)
	case *Prim:
		return t.Call.Func == mapEmpty
	default:
		return false
	}
}
