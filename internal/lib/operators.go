package lib

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/grail-lang/grail/internal/decimal"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

type (
	runtime = value.Runtime
	val     = value.Value
)

// Operator returns the function behind a binary operator other than &&, || and
// |>, which are control flow.
func Operator(symbol string) *Func { return operators[symbol] }

var operators = map[string]*Func{
	"+": {
		Name: "+", Folds: true, Params: twoOf(tA), Result: tA, Where: oneOf("Int, Float, Decimal or String", types.Int, types.Float, types.Decimal, types.String),
		Run: func(rt *runtime, c *Call, a Args) val {
			if c.Var.Kind() != types.String {
				return arithmetic(rt, c, a, Add, func(x, y float64) float64 { return x + y }, decimal.Add)
			}
			return rt.ConcatText(*a.X, *a.Y)
		},
	},
	"-": {
		Name: "-", Folds: true, Params: twoOf(tA), Result: tA, Where: numbers,
		Run: func(rt *runtime, c *Call, a Args) val {
			return arithmetic(rt, c, a, Sub, func(x, y float64) float64 { return x - y }, decimal.Sub)
		},
	},
	"*": {
		Name: "*", Folds: true, Params: twoOf(tA), Result: tA, Where: numbers,
		Run: func(rt *runtime, c *Call, a Args) val {
			return arithmetic(rt, c, a, Mul, func(x, y float64) float64 { return x * y }, decimal.Mul)
		},
	},
	"/": {
		Name: "/", Folds: true, Params: twoOf(tA), Result: tA, Where: oneOf("Int or Float", types.Int, types.Float),
		Run: func(rt *runtime, c *Call, a Args) val {
			return arithmetic(rt, c, a, div, func(x, y float64) float64 { return x / y }, nil)
		},
	},
	"%": {
		Name: "%", Folds: true, Params: twoOf(tA), Result: tA, Where: oneOf("Int", types.Int),
		Run: func(_ *runtime, _ *Call, a Args) val { return value.Int(a.X.Int() % divisor(a.Y.Int())) },
	},
	"==": equality("==", true),
	"!=": equality("!=", false),
	"<":  comparison("<", func(order int) bool { return order < 0 }),
	"<=": comparison("<=", func(order int) bool { return order <= 0 }),
	">":  comparison(">", func(order int) bool { return order > 0 }),
	">=": comparison(">=", func(order int) bool { return order >= 0 }),
}

// The functions behind the other constructs.
var (
	Not = &Func{
		Name: "not", Params: []Param{whole("b", tBool)}, Result: tBool,
		Run: func(_ *runtime, _ *Call, a Args) val { return value.Bool(!a.X.Bool()) },
	}
	Negate = &Func{
		Name: "-", Folds: true, Params: []Param{whole("x", tA)}, Result: tA, Where: numbers,
		Run: func(rt *runtime, c *Call, a Args) val {
			switch c.Var.Kind() {
			case types.Float:
				return value.Float(-a.X.Float())
			case types.Decimal:
				return negate(rt, *a.X)
			default: // It is an Int.
			}
			return checked(Sub(0, a.X.Int()))
		},
	}
	Fail = &Func{
		Name: "fail", Params: []Param{{"why", tString, Sent}}, Result: tA,
		Run: func(_ *runtime, _ *Call, a Args) val {
			panic(&source.Problem{Kind: source.Runtime, Message: "the script failed: " + source.Shorten(a.X.Text(), 1000)})
		},
	}
	// Touch gives () with every label of its arguments. It encodes the check of the arguments of a query.
	Touch = &Func{
		Name: "touch", Params: []Param{whole("before", tUnit), whole("x", tA)}, Result: tUnit,
		Run: func(*runtime, *Call, Args) val { return val{} },
	}
	// IsSome and Unwrap encode match as an if. Unwrap is called only on some x.
	IsSome = &Func{
		Name: "is_some", Params: []Param{structure("o", optionOf(tA))}, Result: tBool,
		Run: func(_ *runtime, _ *Call, a Args) val { return value.Bool(a.X.IsSome()) },
	}
	Unwrap = &Func{
		Name: "unwrap", Params: []Param{structure("o", optionOf(tA))}, Result: tA,
		Run: func(rt *runtime, _ *Call, a Args) val { return rt.Unwrap(*a.X) },
	}
)

// Builtins yields the functions behind the operators and the other constructs.
func Builtins() iter.Seq[*Func] {
	return slices.Values(slices.AppendSeq([]*Func{Not, Negate, Fail, IsSome, Unwrap, Touch, For, Key, SortKey, replaceEach}, maps.Values(operators)))
}

func twoOf(shape types.Type) []Param { return []Param{whole("a", shape), whole("b", shape)} }

func arithmetic(rt *runtime, c *Call, a Args, ints func(x, y int64) (int64, bool), floats func(x, y float64) float64, decimals operation) val {
	switch c.Var.Kind() {
	case types.Float:
		return value.Float(floats(a.X.Float(), a.Y.Float()))
	case types.Decimal:
		return calculate(rt, decimals, *a.X, *a.Y)
	default: // It is an Int.
	}
	return checked(ints(a.X.Int(), a.Y.Int()))
}

func checked(n int64, ok bool) val {
	if !ok {
		value.Stop(source.Runtime, "integer overflow: the result does not fit in 64 bits")
	}
	return value.Int(n)
}

// Add returns x + y, and whether that fits.
func Add(x, y int64) (int64, bool) {
	z := x + y
	return z, (z^x)&(z^y) >= 0
}

// Sub returns x - y, and whether that fits.
func Sub(x, y int64) (int64, bool) {
	z := x - y
	return z, (x^y)&(z^x) >= 0
}

// Mul returns x * y, and whether that fits.
func Mul(x, y int64) (int64, bool) {
	hi, lo := bits.Mul64(uint64(x), uint64(y))
	return int64(lo), int64(hi)-x>>63&y-y>>63&x == int64(lo)>>63
}

func div(x, y int64) (int64, bool) { return x / divisor(y), x != math.MinInt64 || y != -1 }

func divisor(y int64) int64 {
	if y == 0 {
		value.Stop(source.Runtime, "division by zero")
	}
	return y
}

func equality(symbol string, want bool) *Func {
	return &Func{
		Name: symbol, Params: twoOf(tA), Result: tBool, Where: data, Compares: true,
		Run: func(rt *runtime, c *Call, a Args) val { return value.Bool(rt.Equal(*a.X, *a.Y, c.Var) == want) },
	}
}

func comparison(symbol string, holds func(order int) bool) *Func {
	return &Func{
		Name: symbol, Params: twoOf(tA), Result: tBool, Where: ordered,
		Run: func(rt *runtime, c *Call, a Args) val {
			return value.Bool(!hasNaN(c, a) && holds(compare(rt, c.Var.Kind(), *a.X, *a.Y)))
		},
	}
}

func hasNaN(c *Call, a Args) bool {
	return c.Var.Kind() == types.Float && (math.IsNaN(a.X.Float()) || math.IsNaN(a.Y.Float()))
}

// compare orders two values of an ordered kind, with NaN before every number.
func compare(rt *runtime, k types.Kind, a, b val) int {
	switch k {
	case types.Int:
		return cmp.Compare(a.Int(), b.Int())
	case types.Float:
		return cmp.Compare(a.Float(), b.Float())
	case types.Decimal:
		return rt.CompareDecimals(a.Decimal(), b.Decimal())
	case types.Time:
		return a.Time().Compare(b.Time())
	default: // It is a String.
	}
	return rt.CompareText(a.Text(), b.Text())
}
