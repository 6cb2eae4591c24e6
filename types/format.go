package types

import (
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// Format writes t in canonical form: fully labelled, with fields in the order
// of their names.
func (t Type) Format(tags label.Tags) string {
	var b strings.Builder
	t.write(&b, tags)
	return b.String()
}

func (t Type) String() string { return t.Format(nil) }

func (t Type) write(b *strings.Builder, tags label.Tags) {
	switch k := t.Kind(); {
	case k.IsBase():
		b.WriteString(k.String())
	case k == Fun:
		b.WriteString("(")
		t.Param().write(b, tags)
		b.WriteString(" -[" + tags.Format(t.PC()) + "]-> ")
		t.Result().write(b, tags)
		b.WriteString(")")
	case k == Record:
		b.WriteString("{")
		for i, f := range t.Fields() {
			if i > 0 {
				b.WriteString(", ")
			}
			b.WriteString(source.FieldName(f.Name) + " : ")
			f.Type.write(b, tags)
		}
		b.WriteString("}")
	default:
		b.WriteString("(" + k.String() + " ")
		t.Elem().write(b, tags)
		b.WriteString(")")
	}
	b.WriteString("@" + tags.Format(t.label))
}

// Shape writes t without its labels, and with the given word for Never.
func (t Type) Shape(never string) string {
	operand := func(part Type, bare bool) string {
		if bare {
			return part.Shape(never)
		}
		return "(" + part.Shape(never) + ")"
	}
	switch k := t.Kind(); {
	case k == Never:
		return never
	case k.IsBase():
		return k.String()
	case k == Fun:
		return operand(t.Param(), t.Param().Kind() != Fun) + " -> " + t.Result().Shape(never)
	case k == Record:
		fields := make([]string, t.NumFields())
		for i, f := range t.Fields() {
			fields[i] = source.FieldName(f.Name) + " : " + f.Type.Shape(never)
		}
		return "{" + strings.Join(fields, ", ") + "}"
	default:
		return k.String() + " " + operand(t.Elem(), t.Elem().Kind().IsBase() || t.Elem().Kind() == Record)
	}
}

// A Constant is a constant k of base type: the value of a literal.
type Constant struct {
	Kind  Kind
	Bool  bool
	Int   int64
	Float float64
	Text  string
}

// String writes c as a literal.
func (c Constant) String() string {
	switch c.Kind {
	case Bool:
		return strconv.FormatBool(c.Bool)
	case Int:
		return strconv.FormatInt(c.Int, 10)
	case Float:
		return source.FormatFloat(c.Float)
	case String:
		return strconv.Quote(c.Text)
	}
	return "()"
}
