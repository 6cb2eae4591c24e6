package lib

import (
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
)

var shifting = []Param{whole("n", tInt), whole("x", tInt)}

var bitFuncs = []*Func{
	parser("Int.parse_hex", tInt, "A hexadecimal integer with an optional sign and `0x`, or `none`.", parseHex),
	bitwise("Int.bit_and", "The bits that are set in both, in two's complement.", func(a, b int64) int64 { return a & b }),
	bitwise("Int.bit_or", "The bits that are set in either.", func(a, b int64) int64 { return a | b }),
	bitwise("Int.bit_xor", "The bits that are set in just one.", func(a, b int64) int64 { return a ^ b }),
	{
		Name: "Int.shift_left", Params: shifting, Result: tInt,
		Doc: "`x` times 2ⁿ. It is an error if that overflows, or if `n` is negative.", Cost: "1",
		Run: func(_ *runtime, _ *Call, a Args) val {
			n, x := shiftCount(*a.X), a.Y.Int()
			return checked(x<<n, x<<n>>n == x)
		},
	},
	{
		Name: "Int.shift_right", Params: shifting, Result: tInt,
		Doc: "`x` divided by 2ⁿ, rounded down. It is an error if `n` is negative.", Cost: "1",
		Run: func(_ *runtime, _ *Call, a Args) val { return value.Int(a.Y.Int() >> shiftCount(*a.X)) },
	},
}

func bitwise(name, doc string, combine func(a, b int64) int64) *Func {
	return &Func{
		Name: name, Params: twoOf(tInt), Result: tInt, Doc: doc, Cost: "1",
		Run: func(_ *runtime, _ *Call, a Args) val { return value.Int(combine(a.X.Int(), a.Y.Int())) },
	}
}

func shiftCount(n val) int64 {
	if n.Int() < 0 {
		value.Stop(source.Runtime, "an Int cannot be shifted by a negative number of bits")
	}
	return n.Int()
}

func parseHex(_ *runtime, s string) (val, error) {
	digits := strings.TrimLeft(s, "+-")
	sign := s[:len(s)-len(digits)]
	if strings.HasPrefix(digits, "0x") || strings.HasPrefix(digits, "0X") {
		digits = digits[len("0x"):]
	}
	if strings.ContainsAny(digits, "+-") { // A sign may not follow the prefix.
		return val{}, strconv.ErrSyntax
	}
	n, err := strconv.ParseInt(sign+digits, 16, 64)
	return value.Int(n), err
}
