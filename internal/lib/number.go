package lib

import (
	"math"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

var numberFuncs = []*Func{
	parser("Int.parse", tInt, "A decimal integer with an optional sign, or `none`.", func(_ *runtime, s string) (val, error) {
		n, err := strconv.ParseInt(s, 10, 64)
		return value.Int(n), err
	}),
	{
		Name: "Int.to_float", Params: []Param{whole("n", tInt)}, Result: tFloat,
		Doc: "The nearest Float.", Cost: "1",
		Run: func(_ *runtime, _ *Call, a Args) val { return value.Float(float64(a.X.Int())) },
	},
	parser("Float.parse", tFloat, "A finite decimal number with an optional sign and exponent, or `none`.", func(rt *runtime, s string) (val, error) {
		if strings.Trim(s, "0123456789+-.eE") != "" { // hexadecimal, Inf and NaN
			return val{}, strconv.ErrSyntax
		}
		rt.Step(source.FloatCost(s))
		f, err := strconv.ParseFloat(s, 64)
		return value.Float(f), err
	}),
	rounding("Float.round", "The nearest Int, with halves away from zero. It is an error if there is none.", math.Round),
	rounding("Float.floor", "The greatest Int that is at most `x`. It is an error if there is none.", math.Floor),
	rounding("Float.ceil", "The least Int that is at least `x`. It is an error if there is none.", math.Ceil),
	ofFloat("Float.sqrt", "The square root, or NaN below zero.", math.Sqrt),
	ofFloat("Float.log", "The natural logarithm, or NaN below zero.", math.Log),
	elementary("Float.exp", "e to the power `x`.", math.Exp),
	elementary("Float.sin", "The sine of `x` radians.", math.Sin),
	elementary("Float.cos", "The cosine of `x` radians.", math.Cos),
	elementary("Float.tan", "The tangent of `x` radians.", math.Tan),
	elementary("Float.asin", "The angle from −π/2 to π/2 whose sine is `x`, or NaN if there is none.", math.Asin),
	elementary("Float.acos", "The angle from 0 to π whose cosine is `x`, or NaN if there is none.", math.Acos),
	{
		Name: "Float.atan2", Params: []Param{whole("y", tFloat), whole("x", tFloat)}, Result: tFloat,
		Doc: "The angle of the point (`x`, `y`), from −π to π.", Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			rt.Step(elementaryCost)
			return value.Float(math.Atan2(a.X.Float(), a.Y.Float()))
		},
	},
	{
		Name: "Float.pi", Folds: true, Result: tFloat,
		Doc: "The nearest Float to π.", Cost: "1",
		Run: func(*runtime, *Call, Args) val { return value.Float(math.Pi) },
	},
	{
		Name: "Float.pow", Params: []Param{whole("x", tFloat), whole("y", tFloat)}, Result: tFloat,
		Doc: "`x` to the power `y`.", Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			rt.Step(8)
			return value.Float(math.Pow(a.X.Float(), a.Y.Float()))
		},
	},
	{
		Name: "Float.fixed", Params: []Param{whole("places", tInt), whole("x", tFloat)}, Result: tString,
		Doc: "`x` written with so many places, from 0 to 1,000.", Cost: "size of the text",
		Run: func(rt *runtime, _ *Call, a Args) val {
			places, x := a.X.Int(), a.Y.Float()
			if places < 0 || places > 1000 {
				value.Stop(source.Runtime, "a number is written with 0 to 1,000 places")
			}
			if math.IsNaN(x) || math.IsInf(x, 0) {
				return rt.String(source.FormatFloat(x))
			}
			_, exponent := math.Frexp(x)
			rt.Step(16 + int(places)/4 + max(exponent, -exponent)/2)
			return rt.String(strconv.FormatFloat(x, 'f', int(places), 64))
		},
	},
}

// bareFuncs are in no group.
var bareFuncs = []*Func{
	extreme("min", "The lesser of the two.", -1),
	extreme("max", "The greater of the two.", 1),
	{
		Name: "abs", Params: []Param{whole("x", tA)}, Result: tA, Where: numbers,
		Doc: "`x` without its sign.", Cost: "1",
		Run: func(rt *runtime, c *Call, a Args) val {
			switch k := c.Var.Kind(); {
			case k == types.Float:
				return value.Float(math.Abs(a.X.Float()))
			case k == types.Decimal && a.X.Decimal().Sign() < 0:
				return negate(rt, *a.X)
			case k == types.Decimal:
				return *a.X
			}
			n := a.X.Int()
			return checked(max(n, -n), n != math.MinInt64)
		},
	},
}

func rounding(name, doc string, round func(float64) float64) *Func {
	return &Func{
		Name: name, Params: []Param{whole("x", tFloat)}, Result: tInt, Doc: doc, Cost: "1",
		Run: func(_ *runtime, _ *Call, a Args) val {
			x := round(a.X.Float())
			if math.IsNaN(x) {
				value.Stop(source.Runtime, "NaN cannot be rounded to an Int")
			}
			return checked(int64(x), -1<<63 <= x && x < 1<<63)
		},
	}
}

func ofFloat(name, doc string, f func(float64) float64) *Func {
	return &Func{
		Name: name, Params: []Param{whole("x", tFloat)}, Result: tFloat, Doc: doc, Cost: "1",
		Run: func(_ *runtime, _ *Call, a Args) val { return value.Float(f(a.X.Float())) },
	}
}

const elementaryCost = 8

// elementary is ofFloat for a function that takes several steps.
func elementary(name, doc string, f func(float64) float64) *Func {
	return &Func{
		Name: name, Params: []Param{whole("x", tFloat)}, Result: tFloat, Doc: doc, Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			rt.Step(elementaryCost)
			return value.Float(f(a.X.Float()))
		},
	}
}

func parser(name string, number types.Type, doc string, parse func(*runtime, string) (val, error)) *Func {
	return &Func{
		Name: name, Params: []Param{aString}, Result: optionOf(number), Doc: doc, Cost: "n",
		Try: func(rt *runtime, _ *Call, a Args) (val, bool) {
			s := a.X.Text()
			if len(s) > value.LongestNumber {
				return val{}, false
			}
			rt.Step(8 + len(s))
			if n, err := parse(rt, s); err == nil {
				return n, true
			}
			return val{}, false
		},
	}
}

// extreme defines the function that returns b if b compares to a as want.
func extreme(name, doc string, want int) *Func {
	return &Func{
		Name: name, Params: twoOf(tA), Result: tA, Where: ordered, Doc: doc, Cost: "1",
		Run: func(rt *runtime, c *Call, a Args) val {
			if hasNaN(c, a) {
				return value.Float(math.NaN())
			}
			if compare(rt, c.Var.Kind(), *a.Y, *a.X) == want {
				return *a.Y
			}
			return *a.X
		},
	}
}
