// Package surface is the language as scripts write it: its syntax tree, parser,
// printer and type checker (§6.1 and Figures 7 and 10 of Chen and Siek, PLDI
// 2024). Hosts use package grail instead.
//
// Later releases may add kinds of [Expr], [Item] and [Pattern], and fields to any
// node.
package surface

import (
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// A Span is a range of bytes in the source, from Start up to End.
type Span = source.Span

// An Expr is a term. Chains that can be as long as the source are slices, so
// that only nesting makes the tree deep.
type Expr interface {
	// Pos runs from the first token to the last, and leaves out parentheses that
	// merely enclose the term.
	Pos() Span
	setPos(Span)
}

type node struct{ span Span }

func (n *node) Pos() Span     { return n.span }
func (n *node) setPos(s Span) { n.span = s }

// A Label is a label as written after @ or between brackets. A nil *Label is one
// that was left out.
type Label struct {
	Span Span
	Star bool
	Tags []string // may include low and high
}

// A Type is a type as written.
type Type struct {
	Span   Span
	Kind   types.Kind // Never if Alias is set
	Alias  string     // a name, which may follow that of a module and a dot
	Param  *Type      // of a function
	PC     *Label
	Elem   *Type // a function's result, or a container's content
	Fields []FieldType
	Label  *Label
	Cases  []CaseType // of a variant
	// Open is set for a record that ends in two dots, and Rest is the label after those.
	Open bool
	Rest *Label
}

// A CaseType is one case of a variant type. Its Payload may be nil.
type CaseType struct {
	Name    string
	Payload *Type
}

// A FieldType is one field of a record type.
type FieldType struct {
	Name string
	Type *Type
}

type (
	// A Var is a name.
	Var struct {
		node
		Name string
	}

	// A Literal is a constant.
	Literal struct {
		node
		Value types.Constant
		Label *Label
	}

	// A Fun is fun@Label[PC] Params -> Body.
	Fun struct {
		node
		Label, PC *Label
		Params    []Param
		Body      Expr
	}

	// An App applies Fun to each of Args in turn.
	App struct {
		node
		Fun  Expr
		Args []Link
	}

	// A Chain is First followed by operators of one precedence, which group to
	// the left, but for ??.
	Chain struct {
		node
		First Expr
		Rest  []Link
	}

	// A Prefix applies one of - not ! ref some fail. Only ref and some take a Label.
	Prefix struct {
		node
		Op      string
		Label   *Label
		Operand Expr
	}

	// An Assign is Ref := Value.
	Assign struct {
		node
		Ref, Value Expr
	}

	// An If is if … then … else if … then … else Else, which may be nil.
	If struct {
		node
		Arms []Arm
		Else Expr
	}

	// A Block is a run of lets, aliases and statements, and then Body.
	Block struct {
		node
		Items []Item
		Body  Expr

		// swallowed is a step that its layout puts outside the block, if there is one.
		swallowed Span
		// escaped is a step that its layout puts inside the branch before it, if there is one.
		escaped Span
	}

	// An Ann is (Expr : Types[0] : Types[1] …).
	Ann struct {
		node
		Expr  Expr
		Types []*Type
	}

	// A List is [Items]@Label.
	List struct {
		node
		Items []Expr
		Label *Label
	}

	// A None is none@Label.
	None struct {
		node
		Label *Label
	}

	// A Variant is #Name@Label Payload. The Payload may be nil.
	Variant struct {
		node
		Name    string
		Label   *Label
		Payload Expr
	}

	// A Without is {Record without Fields}.
	Without struct {
		node
		Record Expr
		Fields []FieldName
	}

	// A Record is {Fields}@Label, or {Base with Fields}.
	Record struct {
		node
		Base   Expr
		Fields []FieldValue
		Label  *Label
	}

	// A Field is Record.Name. The name of a library function parses as one.
	Field struct {
		node
		Record Expr
		Name   string
	}

	// A Match is match Option with some Name -> Some | none -> None.
	Match struct {
		node
		Option     Expr
		Name       string
		Some, None Expr
	}

	// A Cases is match Value with Arms, if it is not a [Match].
	Cases struct {
		node
		Value Expr
		Arms  []Case
	}

	// An OptionalField is Option?.Name.
	OptionalField struct {
		node
		Option Expr
		Name   string
	}

	// A Map is {Entries}, of which there is at least one.
	Map struct {
		node
		Entries []Entry
	}

	// An Interpolation is $"Texts[0]{Holes[0]}Texts[1]…". It has one more text than holes.
	Interpolation struct {
		node
		Texts []string
		Holes []Expr
	}

	// A For is for Name in List do Body done.
	For struct {
		node
		Name       string
		List, Body Expr
	}
)

// A Link is one step of a [Chain] or, with no Op, of an [App]. Its Span runs from
// the start of the whole to the end of the Operand.
type Link struct {
	Span    Span
	Op      string
	Operand Expr
}

// An Arm is if Cond then Then. Its Span runs to the end of the whole [If].
type Arm struct {
	Span       Span
	Cond, Then Expr
}

// A Case is Pattern if Guard -> Body. The Guard may be nil.
type Case struct {
	Pattern     Pattern
	Guard, Body Expr
}

// An Entry is Key: Value.
type Entry struct{ Key, Value Expr }

// A Param is a parameter, whose Type may be nil.
type Param struct {
	Span Span
	Name string
	Type *Type
}

// A FieldValue is one field of a [Record].
type FieldValue struct {
	Span  Span // of the name
	Name  string
	Value Expr
}

// A FieldName is one field of a [Without].
type FieldName struct {
	Span Span
	Name string
}

// An Item is a [Let], an [Alias] or a [Do].
type Item interface{ isItem() }

// A Let is let Bindings[0] in, or let rec Bindings[0] and … in.
type Let struct {
	Rec      bool
	Bindings []Binding
}

// A Binding is Name[PC] Params : Type = Value. Only Name and Value are required. With a
// Pattern in place of the name, there is no PC and there are no Params.
type Binding struct {
	Span    Span // of the name
	Name    string
	PC      *Label
	Params  []Param
	Type    *Type
	Value   Expr
	Pattern Pattern
}

// An Alias is type Name = Type in.
type Alias struct {
	Name string
	Type *Type
}

// A Do is Expr followed by a semicolon.
type Do struct{ Expr Expr }

func (*Let) isItem()   {}
func (*Alias) isItem() {}
func (*Do) isItem()    {}
