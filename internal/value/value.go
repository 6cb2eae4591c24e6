// Package value is the run-time representation of data, shared by the engine,
// the library and the Go binding, together with the budgets that bound a run.
package value

import (
	"context"
	"math"
	"strings"

	"github.com/grail-lang/grail/internal/decimal"
	"github.com/grail-lang/grail/internal/source"

	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Value is any script value. It does not know its shape: its static type does.
//
// Bool, Int and Float live in N, and their P is nil. Every other value
// has its object in P, and splits N in two: the low half says which part of the
// object the value sees, and the high half is the [CastID] pending on its parts.
// The zero Value is also [], none, Map.empty, {}, (), 0d and Json.null.
//
// L is the value's exact label where its type says ⋆. Where its type has a
// specific label, that is the label and L is only some lower bound of it. So ↑
// and low! cost nothing, and code without ⋆ never depends on L.
type Value struct {
	N uint64
	L label.Label
	P Object
}

// An Object is the heap part of a value.
type Object interface{ isObject() }

// Foreign lets the engine and the stepper define objects of their own, by
// embedding it.
type Foreign struct{}

func (Foreign) isObject() {}

// Bool returns b as a Value.
func Bool(b bool) Value {
	if b {
		return Value{N: 1}
	}
	return Value{}
}

// Int returns i as a Value.
func Int(i int64) Value { return Value{N: uint64(i)} }

// Float returns f as a Value.
func Float(f float64) Value { return Value{N: math.Float64bits(f)} }

// Constant returns c as a Value that belongs to no run.
func Constant(c types.Constant) Value {
	switch c.Kind {
	case types.Int:
		return Int(c.Int)
	case types.Float:
		return Float(c.Float)
	case types.String:
		return Value{P: &Text{s: c.Text, Mark: Shared}}
	case types.Decimal:
		d, _ := decimal.Parse(c.Text) // the parser, or Value.Constant, wrote it
		return Value{P: &number{Mark: Shared, d: d}}
	case types.Time, types.Json:
		return c.Object.(boxed).Value
	default: // It is a Bool or a Unit.
	}
	return Bool(c.Bool)
}

// Constant returns the content of a value of the base kind k.
func (v Value) Constant(k types.Kind) types.Constant {
	c := types.Constant{Kind: k}
	switch k {
	case types.Bool:
		c.Bool = v.Bool()
	case types.Int:
		c.Int = v.Int()
	case types.Float:
		c.Float = v.Float()
	case types.String:
		c.Text = v.Text()
	case types.Decimal:
		c.Text = v.Decimal().String()
	case types.Time, types.Json:
		c.Object = boxed{Value{N: v.N, P: v.P}, k}
	default: // It has no content.
	}
	return c
}

// A boxed is a value that has no literal, as a constant.
type boxed struct {
	Value
	kind types.Kind
}

// String writes the start of the value, which may share its parts so as to be very long.
func (b boxed) String() string {
	var text strings.Builder
	rt := new(Runtime)
	rt.Start(context.Background(), &Limits{Steps: 20_000, Memory: math.MaxInt64}, nil, nil)
	p := printer{rt: rt, write: func(s string) { text.WriteString(s) }}
	if source.Catch(func() { p.value(b.Value, types.NewBase(b.kind, 0)) }) != nil {
		text.WriteString("…")
	}
	return text.String()
}

// Bool returns the content of a Bool.
func (v Value) Bool() bool { return v.N != 0 }

// Int returns the content of an Int.
func (v Value) Int() int64 { return int64(v.N) }

// Float returns the content of a Float.
func (v Value) Float() float64 { return math.Float64frombits(v.N) }

// Text returns the content of a String.
func (v Value) Text() string { return v.P.(*Text).s }

// Pending returns the cast that waits on the parts of v.
func (v Value) Pending() CastID { return CastID(v.N >> 32) }

// part returns the low half of N.
func (v Value) part() int { return int(uint32(v.N)) }

func view(p Object, part int, pending CastID) Value {
	return Value{N: uint64(pending)<<32 | uint64(part), P: p}
}

// IsSome reports whether the option v holds a value.
func (v Value) IsSome() bool { return v.P != nil }

// Some returns the option that holds x.
func (rt *Runtime) Some(x Value) Value {
	option, content := rt.NewRecord(1)
	content[0] = x
	return option
}

// Unwrap reads the content of some x.
func (rt *Runtime) Unwrap(option Value) Value {
	return rt.Cast(option.Pending(), *option.PlainField(0))
}

// A Slot is an element that has not been read yet: where it lies, and the cast
// that reading it applies. A Slot with no place is a missing element.
type Slot struct {
	at   *Value
	cast CastID
	// Where at points, if an option may point there too.
	index int32
	home  *block
}

func (b *block) slot(i int, cast CastID) Slot { return Slot{&b.values[i], cast, int32(i), b} }

// Found reports whether s has an element.
func (s Slot) Found() bool { return s.at != nil }

// Plain returns the element in s if reading it needs no cast, and otherwise nil.
func (s Slot) Plain() *Value {
	if s.cast != 0 {
		return nil
	}
	return s.at
}

// Read returns the element in s, or blames its cast.
func (rt *Runtime) Read(s Slot) Value { return rt.Cast(s.cast, *s.at) }

// ReadOption reads s, which is from a list or a map, as an option. Elements never change, so the option can
// point at one where it lies.
func (rt *Runtime) ReadOption(s Slot) Value {
	if s.at == nil {
		return Value{}
	}
	if s.cast != 0 || s.home == nil {
		if x := rt.Read(s); x != *s.at || s.home == nil {
			return rt.Some(x)
		}
	}
	return view(s.home, int(s.index), 0)
}
