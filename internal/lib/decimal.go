package lib

import (
	"strconv"

	"github.com/grail-lang/grail/internal/decimal"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
)

var (
	aDecimal = whole("d", tDecimal)
	aPlaces  = whole("places", tInt)
)

var decimalFuncs = []*Func{
	{
		Name: "Decimal.parse", Params: []Param{aString}, Result: optionOf(tDecimal),
		Doc: "A decimal number with an optional sign and exponent, or `none`.", Cost: "n",
		Try: func(rt *runtime, _ *Call, a Args) (val, bool) {
			return rt.ParseDecimal(a.X.Text())
		},
	},
	{
		Name: "Decimal.of_int", Params: []Param{whole("n", tInt)}, Result: tDecimal,
		Doc: "`n`, with no places.", Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			rt.Calculating(0)
			return rt.Decimal(decimal.OfInt(a.X.Int()))
		},
	},
	{
		Name: "Decimal.to_float", Params: []Param{aDecimal}, Result: tFloat,
		Doc: "The nearest Float, which may be an infinity.", Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			rt.Calculating(2 * a.X.Decimal().Length())
			text := a.X.Decimal().String()
			rt.Step(len(text) + source.FloatCost(text))
			f, _ := strconv.ParseFloat(text, 64) // out of range, it is an infinity
			return value.Float(f)
		},
	},
	{
		Name: "Decimal.div", Params: []Param{aPlaces, whole("a", tDecimal), whole("b", tDecimal)}, Result: tDecimal,
		Doc: "`a` divided by `b`, and then rounded as by `Decimal.round`.", Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			divisor(int64(a.Z.Decimal().Sign()))
			places := placesOf(rt, *a.X)
			return calculate(rt, func(x, y decimal.Decimal) (decimal.Decimal, bool) {
				return decimal.Div(x, y, places, decimal.AwayFromZero)
			}, *a.Y, *a.Z)
		},
	},
	rounder("Decimal.round", "`d` with exactly so many places, and halves away from zero. With -2 it rounds to hundreds.", decimal.AwayFromZero),
	rounder("Decimal.round_even", "The same, with halves to the even neighbour.", decimal.ToEven),
}

func rounder(name, doc string, tie decimal.Tie) *Func {
	return &Func{
		Name: name, Params: []Param{aPlaces, aDecimal}, Result: tDecimal, Doc: doc, Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			places := placesOf(rt, *a.X)
			return calculate(rt, func(x, _ decimal.Decimal) (decimal.Decimal, bool) { return x.Round(places, tie) }, *a.Y, val{})
		},
	}
}

// placesOf returns a number of places, and charges for the work that they add.
func placesOf(rt *runtime, n val) int {
	places := int(max(-decimal.MostDigits-1, min(n.Int(), decimal.MostDigits+1)))
	rt.Calculating(max(places, -places))
	return places
}

type operation func(x, y decimal.Decimal) (decimal.Decimal, bool)

func calculate(rt *runtime, op operation, a, b val) val {
	x, y := a.Decimal(), b.Decimal()
	rt.Calculating(x.Length() + y.Length())
	z, ok := op(x, y)
	if !ok {
		value.Stop(source.Runtime, "decimal overflow: the result has more than %d digits; `Decimal.round` shortens one", decimal.MostDigits)
	}
	return rt.Decimal(z)
}

func negate(rt *runtime, d val) val {
	rt.Calculating(0)
	return rt.Decimal(d.Decimal().Neg())
}
