// Package cast is the cast calculus λIFCᶜ of Chen and Siek, PLDI 2024: its terms
// (Figure 5), its type checker (Figure 12) and cast insertion (§6.2). Hosts use
// package grail instead.
//
// Where the paper has a static operator and a ⋆ or ? one, this package has one
// type whose Label tells them apart. Terms are immutable. Later releases may add
// kinds of [Term], and fields to any of them.
package cast

import (
	"github.com/grail-lang/grail/coercion"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Term is a term of the cast calculus.
type Term interface{ isTerm() }

// The terms of Figure 5.
type (
	// A Var is a variable. The pointer is its identity, and Name is only for show.
	Var struct {
		Name string
		Type types.Type

		generated bool // if the checker made it up; [Format] then shows a number for Name
	}

	// A Const is $k.
	Const struct{ Value types.Constant }

	// An Addr is addr n. Its type says which part of the heap N indexes.
	Addr struct{ N int }

	// A Lam is λx. N, with a body that is typed under PC.
	Lam struct {
		Name  string // for backtraces
		Param *Var
		PC    label.Gradual
		Body  Term
	}

	// An App is app L M A B ℓ, or app⋆ L M A T if Label is ⋆.
	App struct {
		Fun, Arg      Term
		Param, Result types.Type
		Label         label.Gradual
		Site          label.Blame // for backtraces
	}

	// An If is if L A ℓ M N, or if⋆ L T M N if Label is ⋆.
	If struct {
		Cond, Then, Else Term
		Type             types.Type
		Label            label.Gradual
		Site             label.Blame // for saying what raised the PC
	}

	// A Let is let x = M : A in N.
	Let struct {
		Var         *Var
		Bound, Body Term
	}

	// A Ref is ref ℓ M, or ref?p ℓ M if Checked. The label of Content is ℓ.
	Ref struct {
		Init    Term
		Content types.Type
		Checked bool
		Blame   label.Blame
	}

	// A Deref is ! M A ℓ, or !⋆ M T if Label is ⋆.
	Deref struct {
		Ref     Term
		Content types.Type
		Label   label.Gradual
	}

	// An Assign is assign L M T ℓ̂ ℓ, or assign?p L M T ĝ if Label is ⋆.
	Assign struct {
		Ref, Value Term
		Content    types.Type
		Label      label.Gradual
		Blame      label.Blame
	}

	// A Prot is prot PC ℓ M A.
	Prot struct {
		PC    label.Expr
		Label label.Label
		Body  Term
		Type  types.Type
	}

	// A Cast is M⟨c⟩.
	Cast struct {
		Term     Term
		Coercion coercion.Coercion
	}

	// A Blame is blame p. Implicit is set if it was the PC that did not flow.
	Blame struct {
		Failure  label.Failure
		Implicit bool
	}
)

// The terms that Grail adds.
type (
	// A LetRec binds each of Vars to the function at its index in Funs.
	LetRec struct {
		Vars []*Var
		Funs []Term
		Body Term
	}

	// A Prim calls an operator, a first-order library function or the host. The
	// fields of Call are not part of the API.
	Prim struct {
		Call *lib.Call
		Args []Term
		Site label.Blame
	}

	// A Build evaluates Items to make a list, an option, a record or a variant. Names
	// says which field each of a record's items is. A variant has the name of its case
	// there, and its payload, if it has one, is its one item.
	Build struct {
		Type  types.Type
		Items []Term
		Names []string
		Site  label.Blame
	}

	// A Data is a raw value of list, map, option, record or variant type. Each item is a
	// value under any number of casts, which wait until it is read. Keys are a
	// map's keys or a record's field names, in order, or the name of a variant's case.
	Data struct {
		Items []Term
		Keys  []string
	}

	// A Field reads a field of a Record of the given Type.
	Field struct {
		Record Term
		Type   types.Type
		Name   string
		Site   label.Blame // for a field that the host could not supply
	}

	// A Tag gives the name of the case of a Variant of the given Type, as a String.
	Tag struct {
		Variant Term
		Type    types.Type
	}

	// A Payload reads that of a Variant of the given Type. It is reached only if the
	// variant is of the named case.
	Payload struct {
		Variant Term
		Type    types.Type
		Name    string
		Site    label.Blame
	}

	// A With replaces the named fields of a Record of the given Type, to make one
	// of type Result.
	With struct {
		Record       Term
		Items        []Term
		Names        []string
		Type, Result types.Type
		Site         label.Blame
	}

	// A Loop evaluates Body, under PC, for each Item of a List. Init and Acc are
	// nil unless it is a fold. The fields of Func are not part of the API.
	Loop struct {
		Func                     *lib.Func
		Init, List, Body         Term
		Acc, Item                *Var
		PC                       label.Gradual
		ListType, Answer, Result types.Type
		Site                     label.Blame

		// The progress so far: the items that were read, the values that Body had
		// for them, and the evaluation of Body that is under way, if one is.
		Read, Answers []Term
		Current       Term
	}
)

func (*Var) isTerm()     {}
func (*Const) isTerm()   {}
func (*Addr) isTerm()    {}
func (*Lam) isTerm()     {}
func (*App) isTerm()     {}
func (*If) isTerm()      {}
func (*Let) isTerm()     {}
func (*Ref) isTerm()     {}
func (*Deref) isTerm()   {}
func (*Assign) isTerm()  {}
func (*Prot) isTerm()    {}
func (*Cast) isTerm()    {}
func (*Blame) isTerm()   {}
func (*LetRec) isTerm()  {}
func (*Prim) isTerm()    {}
func (*Build) isTerm()   {}
func (*Data) isTerm()    {}
func (*Field) isTerm()   {}
func (*Tag) isTerm()     {}
func (*Payload) isTerm() {}
func (*With) isTerm()    {}
func (*Loop) isTerm()    {}

// IsValue reports whether t is a raw value, or one under an irreducible coercion.
func IsValue(t Term) bool {
	if c, ok := t.(*Cast); ok {
		return isRaw(c.Term) && c.Coercion.Irreducible()
	}
	return isRaw(t)
}

func isRaw(t Term) bool {
	switch t.(type) {
	case *Const, *Addr, *Lam, *Data:
		return true
	default:
	}
	return false
}

// Level returns the security level of the value v, which has type t.
func Level(v Term, t types.Type) label.Label {
	if c, ok := v.(*Cast); ok {
		return c.Coercion.Label().Level()
	}
	return t.Label().Floor()
}
