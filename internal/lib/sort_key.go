package lib

import (
	"encoding/binary"
	"math"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/decimal"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// sortable allows what can be the key of a sort.
var sortable = Constraint{"Int, Float, Decimal, String, Time or a list of those", func(t types.Type) bool {
	for t.Kind() == types.List {
		t = t.Elem()
	}
	return ordered.Allows(t)
}}

// orderedKeys allows the keys that a sort is given, once each list has been through [SortKey].
var orderedKeys = Constraint{sortable.Says, ordered.allows}

// SortKey gives a String that sorts as a list does, item by item. It has every label in the list, so sorting
// by a list needs no label rule of its own. The checker leaves out a call on anything but a list.
var SortKey = &Func{
	Name: "sort_key", Params: []Param{whole("key", tA)}, Result: tString, Where: sortable,
	Run: func(rt *runtime, c *Call, a Args) val {
		rt.Step(24)
		b := rt.NewBuilder(32)
		writeSortKey(rt, b, *a.X, c.Var)
		return b.Value()
	},
}

// writeSortKey writes bytes whose order is that of the values of type t. No value's bytes are the
// start of another's, so one item cannot run into the next.
func writeSortKey(rt *runtime, b *value.Builder, x val, t types.Type) {
	rt.Step(4)
	switch t.Kind() {
	case types.List:
		for _, item := range rt.Items(x) {
			b.Write("\x01")
			writeSortKey(rt, b, item, t.Elem())
		}
		b.Write("\x00")
	case types.Int:
		writeIntKey(b, x.Int())
	case types.Float:
		writeIntKey(b, floatRank(x.Float()))
	case types.Time:
		writeIntKey(b, x.Time().Unix())
		writeIntKey(b, int64(x.Time().Nanosecond()))
	case types.Decimal:
		writeDecimalKey(rt, b, x)
	default:
		for piece := range rt.Pieces(x.Text()) {
			rt.Step(4 * strings.Count(piece, "\x00"))
			b.Write(strings.ReplaceAll(piece, "\x00", "\x00\x01"))
		}
		b.Write("\x00\x00")
	}
}

func writeIntKey(b *value.Builder, n int64) {
	var word [8]byte
	binary.BigEndian.PutUint64(word[:], uint64(n)^1<<63)
	b.Write(string(word[:]))
}

// floatRank returns an integer that sorts as x does, with NaN first and both zeros alike.
func floatRank(x float64) int64 {
	size := int64(math.Float64bits(math.Abs(x)))
	switch {
	case math.IsNaN(x):
		return math.MinInt64
	case x < 0:
		return -size
	}
	return size
}

// writeDecimalKey writes the sign, the position of the point and the digits. For a negative number
// the last two are inverted, since the larger size comes first.
func writeDecimalKey(rt *runtime, b *value.Builder, x val) {
	text := decimal.Canonical(rt.Print(x, tDecimal, value.JSON).Text())
	rt.Step(16 + len(text)/2)
	digits, written, _ := strings.Cut(strings.TrimPrefix(text, "-"), "e")
	exponent, _ := strconv.Atoi(written) // Only zero has none.
	sign := int64(x.Decimal().Sign())
	writeIntKey(b, sign)
	writeIntKey(b, sign*int64(exponent+len(digits)))
	ending := []byte(digits + "\x00")
	if sign < 0 {
		for i := range ending {
			ending[i] = ^ending[i]
		}
	}
	b.Write(string(ending))
}
