package lib

import (
	"math"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// longestNumber bounds the text that is parsed as a number, and so the time
// that parsing takes.
const longestNumber = 4096

var otherFuncs = []*Func{
	{
		Name: "Option.default", Params: []Param{carried("d"), structure("o", optionOf(tA))}, Result: tA,
		Doc: "Reads the content of `o`, or gives `d` for `none`.", Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			if a.Y.IsSome() {
				return rt.Unwrap(*a.Y)
			}
			return *a.X
		},
	},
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
	{
		Name: "Float.round", Params: []Param{whole("x", tFloat)}, Result: tInt,
		Doc: "The nearest Int, with halves away from zero. It is an error if there is none.", Cost: "1",
		Run: func(_ *runtime, _ *Call, a Args) val {
			x := math.Round(a.X.Float())
			if math.IsNaN(x) {
				value.Stop(source.Runtime, "NaN cannot be rounded to an Int")
			}
			return checked(int64(x), -1<<63 <= x && x < 1<<63)
		},
	},
	{
		Name: "Json.encode", Params: []Param{whole("x", tA)}, Result: tString, Where: data,
		Doc: "Compact JSON, with keys in order. `()` and `none` are `null`, and `some x` is `x`.", Cost: "size of the text",
		Run: func(rt *runtime, c *Call, a Args) val { return rt.Print(*a.X, c.Var, value.JSON) },
	},
	extreme("min", "The lesser of the two.", -1),
	extreme("max", "The greater of the two.", 1),
	{
		Name: "abs", Params: []Param{whole("x", tA)}, Result: tA, Where: numbers,
		Doc: "`x` without its sign.", Cost: "1",
		Run: func(_ *runtime, c *Call, a Args) val {
			if c.Var.Kind() == types.Float {
				return value.Float(math.Abs(a.X.Float()))
			}
			n := a.X.Int()
			return checked(max(n, -n), n != math.MinInt64)
		},
	},
}

func parser(name string, number types.Type, doc string, parse func(*runtime, string) (val, error)) *Func {
	return &Func{
		Name: name, Params: []Param{aString}, Result: optionOf(number), Doc: doc, Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			s := a.X.Text()
			if len(s) > longestNumber {
				return val{}
			}
			rt.Step(8 + len(s))
			if n, err := parse(rt, s); err == nil {
				return rt.Some(n)
			}
			return val{}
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
