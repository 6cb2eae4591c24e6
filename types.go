package grail

import (
	"cmp"
	"errors"
	"strings"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/decimal"
)

// StandardTypes declares that the standard library's types look to scripts like what they mean.
// Every new policy should have it.
//
//   - [time.Time] is a Time.
//   - [encoding/json.Number] and [math/big.Int] are Decimals.
//   - [encoding/json.RawMessage] is a Json, and so is any [encoding/json.Marshaler] that is no
//     [encoding.TextMarshaler].
//   - []byte and [net/url.URL] are Strings.
//   - [database/sql.Null] and its kin are Options.
//   - A float32 is the Float with its shortest digits.
//
// Without it they convert as their underlying types do, or as text.
func StandardTypes() Declaration { return &handle{standard: true} }

// Convert declares that scripts see the Go type T as they would see S, wherever T is in the
// policy's declarations, and for [Decode]. It takes the place of any other rule for T.
//
// The function in is for values that enter a script, and out for those that leave one. Either
// may be nil if no value goes that way. They have to be pure, and safe to call from many
// goroutines. An error or a panic in one is an [ErrData]. If T is a pointer, in is given nil
// too, and S should be a pointer if that is to be none.
//
// A label on a field of T has to flow to the label of the value, or to one in S.
func Convert[T, S any](in func(T) (S, error), out func(S) (T, error)) Declaration {
	return &handle{converter: bind.NewConverter(in, out)}
}

// A Decimal is the text of an exact number, such as "19.99", which scripts see as a Decimal.
// Empty text is zero. To give scripts another decimal type, [Convert] it to this one.
type Decimal string

// MarshalJSON writes d as a number.
func (d Decimal) MarshalJSON() ([]byte, error) {
	n, ok := decimal.Parse(cmp.Or(string(d), "0"))
	if !ok {
		return nil, errNotDecimal
	}
	return []byte(n.String()), nil
}

// UnmarshalJSON reads a number, or a string that holds one. For null it does nothing.
func (d *Decimal) UnmarshalJSON(text []byte) error {
	if d == nil {
		return setupError("UnmarshalJSON needs a Decimal to write to")
	}
	if string(text) == "null" {
		return nil
	}
	digits := strings.Trim(string(text), `"`)
	if _, ok := decimal.Parse(cmp.Or(digits, "0")); !ok {
		return errNotDecimal
	}
	*d = Decimal(digits)
	return nil
}

var errNotDecimal = errors.New("grail: a Decimal is a number of up to 1,000 digits")
