package value

import (
	"strings"

	"github.com/grail-lang/grail/internal/decimal"
)

// A number is the object of a Decimal.
type number struct {
	Foreign
	Mark
	d decimal.Decimal
}

// numberSize allows for the spare room that package big leaves.
func numberSize(d decimal.Decimal) int { return 128 + d.Length() }

// ShowParts implements [Holder].
func (n *number) ShowParts(*Census) int { return numberSize(n.d) }

// Decimal returns the content of a Decimal.
func (v Value) Decimal() decimal.Decimal {
	if n, ok := v.P.(*number); ok {
		return n.d
	}
	return decimal.Decimal{}
}

// Decimal returns d as a Value.
func (rt *Runtime) Decimal(d decimal.Decimal) Value {
	rt.Charge(int64(numberSize(d)))
	return Value{P: &number{Mark: rt.mark, d: d}}
}

// Calculating charges for arithmetic on decimals of the given length in all, or for
// converting them to or from text.
func (rt *Runtime) Calculating(length int) { rt.Step(8 + length/4) }

// CompareDecimals is [decimal.Compare], charged for.
func (rt *Runtime) CompareDecimals(a, b decimal.Decimal) int {
	rt.Calculating(a.Length() + b.Length())
	return decimal.Compare(a, b)
}

// ParseDecimal is [decimal.Parse], charged for.
func (rt *Runtime) ParseDecimal(text string) (Value, bool) {
	rt.Calculating(2 * min(len(text), 4096))
	if strings.ContainsAny(text[:min(len(text), 4096)], "eE") {
		rt.Calculating(2 * decimal.MostDigits)
	}
	d, ok := decimal.Parse(text)
	if !ok {
		return Value{}, false
	}
	return rt.Decimal(d), true
}
