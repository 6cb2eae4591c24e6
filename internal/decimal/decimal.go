// Package decimal is exact decimal arithmetic on numbers of bounded length.
package decimal

import (
	"math/big"
	"strconv"
	"strings"
)

// MostDigits bounds the digits of a Decimal, and also those after its point.
const MostDigits = 1000

// A Decimal is a whole number of units of its last place. It is immutable, and the zero
// Decimal is 0. A function that makes one reports false if that would be too long.
type Decimal struct {
	units  *big.Int
	places int
}

var (
	zero, one, ten = new(big.Int), big.NewInt(1), big.NewInt(10)
	tooLong        = power(MostDigits)
)

func power(n int) *big.Int {
	if n > 18 {
		return new(big.Int).Exp(ten, big.NewInt(int64(n)), nil)
	}
	p := int64(1)
	for range n {
		p *= 10
	}
	return big.NewInt(p)
}

// of returns units × 10^-places.
func of(units *big.Int, places int) (Decimal, bool) {
	if places < 0 {
		units, places = units.Mul(units, power(-places)), 0
	}
	return Decimal{units, places}, places <= MostDigits && units.CmpAbs(tooLong) < 0
}

// OfInt returns n with no places.
func OfInt(n int64) Decimal { return Decimal{units: big.NewInt(n)} }

// Parse reads digits with an optional sign, point and exponent. It keeps the places that are
// written, zeros too.
func Parse(text string) (Decimal, bool) {
	const longest = 4096
	exponent := int64(0)
	if i := strings.IndexAny(text, "eE"); i >= 0 && len(text) <= longest {
		var err error
		if exponent, err = strconv.ParseInt(text[i+1:], 10, 32); err != nil {
			return Decimal{}, false
		}
		text = text[:i]
	}
	whole, fraction, _ := strings.Cut(text, ".")
	if len(text) > longest || max(exponent, -exponent) > longest || strings.ContainsAny(fraction, "+-") {
		return Decimal{}, false
	}
	units, ok := new(big.Int).SetString(whole+fraction, 10)
	if !ok {
		return Decimal{}, false
	}
	return of(units, len(fraction)-int(exponent))
}

func (d Decimal) int() *big.Int {
	if d.units == nil {
		return zero
	}
	return d.units
}

// Length is about the length of d's text, and bounds the work on it.
func (d Decimal) Length() int { return 3 + max(d.int().BitLen()*31/100, d.places) }

// Sign returns -1, 0 or 1.
func (d Decimal) Sign() int { return d.int().Sign() }

// String writes d with all its places, and no exponent.
func (d Decimal) String() string {
	digits, negative := strings.CutPrefix(d.int().String(), "-")
	if d.places > 0 {
		digits = strings.Repeat("0", max(0, d.places+1-len(digits))) + digits
		digits = digits[:len(digits)-d.places] + "." + digits[len(digits)-d.places:]
	}
	if negative {
		return "-" + digits
	}
	return digits
}

// shifted returns the units of d times 10^n. They are not to be changed.
func (d Decimal) shifted(n int) *big.Int {
	if n <= 0 {
		return d.int()
	}
	p := power(n)
	return p.Mul(p, d.int())
}

// align returns the units of two numbers at the places of the longer.
func align(a, b Decimal) (x, y *big.Int) {
	return a.shifted(b.places - a.places), b.shifted(a.places - b.places)
}

// Compare returns -1, 0 or 1. Zeros at the end make no difference.
func Compare(a, b Decimal) int {
	x, y := align(a, b)
	return x.Cmp(y)
}

// Add returns a + b, with the places of whichever has more.
func Add(a, b Decimal) (Decimal, bool) {
	return of(new(big.Int).Add(align(a, b)), max(a.places, b.places))
}

// Sub returns a - b, with the places of whichever has more.
func Sub(a, b Decimal) (Decimal, bool) {
	return of(new(big.Int).Sub(align(a, b)), max(a.places, b.places))
}

// Mul returns a × b, with the places of both.
func Mul(a, b Decimal) (Decimal, bool) {
	return of(new(big.Int).Mul(a.int(), b.int()), a.places+b.places)
}

// Neg returns -d.
func (d Decimal) Neg() Decimal { return Decimal{new(big.Int).Neg(d.int()), d.places} }

// A Tie says which way a number goes when it is halfway between two.
type Tie bool

// The ties.
const (
	AwayFromZero Tie = false
	ToEven       Tie = true
)

// Div returns a / b, for b other than zero, rounded to so many places. With fewer than none it
// rounds to tens, hundreds and so on.
func Div(a, b Decimal, places int, tie Tie) (Decimal, bool) {
	if places > MostDigits || places < -MostDigits {
		return Decimal{}, false
	}
	shift := places + b.places - a.places
	x, y := a.shifted(shift), b.shifted(-shift)
	units, rest := new(big.Int).QuoRem(x, y, new(big.Int))
	if half := rest.Lsh(rest, 1).CmpAbs(y); half > 0 || half == 0 && (tie == AwayFromZero || units.Bit(0) == 1) {
		units.Add(units, big.NewInt(int64(x.Sign()*y.Sign())))
	}
	return of(units, places)
}

// Round returns d with exactly so many places, as [Div] would.
func (d Decimal) Round(places int, tie Tie) (Decimal, bool) {
	return Div(d, Decimal{units: one}, places, tie)
}

// Canonical returns one text for all the ways to write a number, which has to be well formed
// as JSON. It takes time in the length of the text, whatever its exponent.
func Canonical(number string) string {
	written := "0"
	if i := strings.IndexAny(number, "eE"); i >= 0 {
		number, written = number[:i], number[i+1:]
	}
	number, negative := strings.CutPrefix(number, "-")
	whole, fraction, _ := strings.Cut(number, ".")
	all := strings.TrimLeft(whole+fraction, "0")
	digits := strings.TrimRight(all, "0")
	if digits == "" {
		return "0"
	}
	if negative {
		digits, all = "-"+digits, "-"+all
	}
	shift := int64(len(all) - len(digits) - len(fraction))
	exponent, err := strconv.ParseInt(written, 10, 62)
	if err != nil { // too large for arithmetic, so it is equal only to what is written alike
		return digits + "e" + strconv.FormatInt(shift, 10) + "e" + written
	}
	return digits + "e" + strconv.FormatInt(exponent+shift, 10)
}
