package types

import (
	"fmt"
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
		rest := ""
		if others, _ := t.Field(source.RestField); !others.IsZero() {
			rest = "@" + tags.Format(others.label)
		}
		t.writeFields(b, rest, func(part Type) { part.write(b, tags) })
	case k == Variant:
		b.WriteString("(")
		t.writeCases(b, func(payload Type) { payload.write(b, tags) })
		b.WriteString(")")
	default:
		b.WriteString("(" + k.String() + " ")
		t.Elem().write(b, tags)
		b.WriteString(")")
	}
	b.WriteString("@" + tags.Format(t.label))
}

// Shape writes t without its labels, and with the given word for Never.
func (t Type) Shape(never string) string {
	var b strings.Builder
	t.writeShape(&b, never, true)
	return b.String()
}

// writeShape writes t in parentheses, unless bare is set.
func (t Type) writeShape(b *strings.Builder, never string, bare bool) {
	if !bare {
		b.WriteString("(")
		defer b.WriteString(")")
	}
	switch k := t.Kind(); {
	case k == Never:
		b.WriteString(never)
	case k.IsBase():
		b.WriteString(k.String())
	case k == Fun:
		t.Param().writeShape(b, never, t.Param().Kind() != Fun && t.Param().Kind() != Variant)
		b.WriteString(" -> ")
		t.Result().writeShape(b, never, true)
	case k == Record:
		t.writeFields(b, "", func(part Type) { part.writeShape(b, never, true) })
	case k == Variant:
		t.writeCases(b, func(payload Type) { payload.writeShape(b, never, payload.Kind().IsBase() || payload.Kind() == Record) })
	default:
		b.WriteString(k.String() + " ")
		t.Elem().writeShape(b, never, t.Elem().Kind().IsBase() || t.Elem().Kind() == Record)
	}
}

// writeFields writes a record type. If that is open, restLabel follows its two dots.
func (t Type) writeFields(b *strings.Builder, restLabel string, write func(Type)) {
	b.WriteString("{")
	separator, open := "", false
	for _, f := range t.Fields() {
		if f.Name == source.RestField {
			open = true
			continue
		}
		b.WriteString(separator + source.FieldName(f.Name) + " : ")
		write(f.Type)
		separator = ", "
	}
	if open {
		b.WriteString(separator + ".." + restLabel)
	}
	b.WriteString("}")
}

func (t Type) writeCases(b *strings.Builder, write func(Type)) {
	for i, c := range t.Cases() {
		if i > 0 {
			b.WriteString(" | ")
		}
		b.WriteString(source.CaseName(c.Name))
		if !c.Payload.IsZero() {
			b.WriteString(" ")
			write(c.Payload)
		}
	}
}

// A Constant is a constant k of base type: the value of a literal.
type Constant struct {
	Kind  Kind
	Bool  bool
	Int   int64
	Float float64
	Text  string // of a String, or the digits of a Decimal
	// Object is a Time or a Json, which has no literal and so arises only while a term is
	// reduced. What else it can do is not part of the API.
	Object fmt.Stringer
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
	case Decimal:
		return c.Text + "d"
	case Time, Json:
		return fmt.Sprint(c.Object)
	case Never, Unit, Fun, Ref, List, Map, Option, Record, Variant:
		// Of these, only Unit has a constant.
	}
	return "()"
}
