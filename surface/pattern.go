package surface

import (
	"github.com/grail-lang/grail/internal/syntax"
	"github.com/grail-lang/grail/types"
)

// A Pattern is what an arm of a match, or a let, takes a value apart by. Later releases may
// add kinds.
type Pattern interface {
	Pos() Span
	setPos(Span)
	isPattern()
}

type (
	// A NamePattern matches anything. It binds its name, unless that is _.
	NamePattern struct {
		node
		Name string
	}

	// A LiteralPattern matches what is == to it.
	LiteralPattern struct {
		node
		Value types.Constant
	}

	// An OptionPattern is some Content, or none if Content is nil.
	OptionPattern struct {
		node
		Content Pattern
	}

	// A VariantPattern is #Name Payload. The Payload may be nil.
	VariantPattern struct {
		node
		Name    string
		Payload Pattern
	}

	// A ListPattern is [Items], or [Items, ..Rest] if Rest is not nil.
	ListPattern struct {
		node
		Items []Pattern
		Rest  *NamePattern
	}

	// A RecordPattern is {Fields}. The record may have others.
	RecordPattern struct {
		node
		Fields []FieldPattern
	}

	// An OrPattern is several alternatives, which bind nothing.
	OrPattern struct {
		node
		Alternatives []Pattern
	}
)

// A FieldPattern is Name = Pattern. The field {a} is short for {a = a}.
type FieldPattern struct {
	Span    Span // of the name
	Name    string
	Pattern Pattern
}

func (*NamePattern) isPattern()    {}
func (*LiteralPattern) isPattern() {}
func (*OptionPattern) isPattern()  {}
func (*VariantPattern) isPattern() {}
func (*ListPattern) isPattern()    {}
func (*RecordPattern) isPattern()  {}
func (*OrPattern) isPattern()      {}

// eachName calls visit for each name that p binds, from left to right. A nil p binds none.
func eachName(p Pattern, visit func(*NamePattern)) {
	if name, ok := p.(*NamePattern); ok && name.Name != "_" {
		visit(name)
	}
	eachChild(p, func(child syntax.Node) { eachName(child.(Pattern), visit) })
}
