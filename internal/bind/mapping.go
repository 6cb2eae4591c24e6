package bind

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/grail-lang/grail/internal/decimal"
)

// A Mapping is what a policy adds to the rules for Go types.
type Mapping struct {
	// Standard gives the standard library's types the script types that they mean.
	Standard   bool
	Converters map[reflect.Type]*Converter
	Unions     map[reflect.Type]*Union

	descriptions sync.Map // The *description for each directedType.
	contents     sync.Map // The *contents for each reflect.Type.
	enums        sync.Map // For each reflect.Type, a map from JSON strings to the values that are written so.
	dynamic      sync.Map // The dynamicPlan for each directedType.
}

// standard returns m with StandardTypes.
func (m *Mapping) standard() *Mapping {
	if m.Standard {
		return m
	}
	return &Mapping{Standard: true, Converters: m.Converters, Unions: m.Unions}
}

// A Converter maps a Go type to another, which binds.
type Converter struct {
	Type, Via reflect.Type
	// Funcs has the conversion for each direction, or nil.
	Funcs [2]func(reflect.Value) (reflect.Value, error)

	standard bool // whether it is one of Grail's own, which neither lose labels nor show data in errors
}

// NewConverter returns the Converter between T and S. Either function may be nil.
func NewConverter[T, S any](in func(T) (S, error), out func(S) (T, error)) *Converter {
	return &Converter{Type: reflect.TypeFor[T](), Via: reflect.TypeFor[S](), Funcs: [...]func(reflect.Value) (reflect.Value, error){reflected(in), reflected(out)}}
}

func reflected[A, B any](f func(A) (B, error)) func(reflect.Value) (reflect.Value, error) {
	if f == nil {
		return nil
	}
	return func(v reflect.Value) (reflect.Value, error) {
		a, _ := reflect.TypeAssert[A](v) // it is an A, or a nil interface
		b, err := f(a)
		return reflect.ValueOf(&b).Elem(), err
	}
}

// apply converts v, and words a failure.
func (c *Converter) apply(d Direction, v reflect.Value) (converted reflect.Value, _ *Error) {
	err := Protect(func() (err error) {
		converted, err = c.Funcs[d](v)
		return err
	})
	switch {
	case err == nil:
		return converted, nil
	case c.standard:
		return v, errorf("%v", err)
	case d == ToScript:
		return v, &Error{problem: "could not be converted from the Go type " + c.Type.String(), cause: err}
	}
	return v, &Error{problem: "could not be converted to the Go type " + c.Type.String(), cause: err}
}

var (
	timeType   = reflect.TypeFor[time.Time]()
	numberType = reflect.TypeFor[json.Number]()
)

// isBytes reports whether package json writes t in Base64.
func isBytes(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8 && !marshalsItself(t.Elem())
}

// standardConverter returns the Converter that StandardTypes gives t, or nil.
func standardConverter(t reflect.Type) *Converter {
	c := findStandardConverter(t)
	if c != nil {
		c.Type, c.standard = t, true
	}
	return c
}

func findStandardConverter(t reflect.Type) *Converter {
	switch plain := !marshalsItself(t) && !isText(t, ToScript); {
	case t == reflect.TypeFor[big.Int]():
		return NewConverter(bigToNumber, numberToBig)
	case t == reflect.TypeFor[url.URL]():
		return NewConverter(func(u url.URL) (string, error) { return u.String(), nil }, parseURL)
	case t.Kind() == reflect.Float32 && plain:
		return &Converter{Via: reflect.TypeFor[float64](), Funcs: [...]func(reflect.Value) (reflect.Value, error){
			func(v reflect.Value) (reflect.Value, error) {
				shortest, err := strconv.ParseFloat(strconv.FormatFloat(v.Float(), 'e', -1, 32), 64)
				return reflect.ValueOf(shortest), err
			},
			func(v reflect.Value) (reflect.Value, error) {
				if _, err := strconv.ParseFloat(strconv.FormatFloat(v.Float(), 'e', -1, 64), 32); err != nil {
					return v, fmt.Errorf("is out of range for the Go type %v", t)
				}
				return v.Convert(t), nil
			},
		}}
	case isBytes(t) && plain:
		return &Converter{Via: reflect.TypeFor[string](), Funcs: [...]func(reflect.Value) (reflect.Value, error){
			func(v reflect.Value) (reflect.Value, error) { return reflect.ValueOf(string(v.Bytes())), nil },
			func(v reflect.Value) (reflect.Value, error) {
				out := reflect.New(t).Elem()
				out.SetBytes([]byte(v.String()))
				return out, nil
			},
		}}
	case t.Kind() != reflect.Struct:
	case t.PkgPath() == "database/sql" && strings.HasPrefix(t.Name(), "Null") && t.NumField() == 2:
		return nullConverter(t)
	case t.NumField() == 1 && t.Field(0).Anonymous && t.Field(0).Type == timeType && !declares(t, marshalText):
		return timeConverter(t)
	}
	return nil
}

// timeConverter is for a struct that only embeds a time. If it has its own MarshalJSON, that says
// what may be shown of the time, and there is no Converter unless it writes RFC 3339.
func timeConverter(t reflect.Type) *Converter {
	c := &Converter{Via: timeType, Funcs: [...]func(reflect.Value) (reflect.Value, error){
		func(v reflect.Value) (reflect.Value, error) { return v.Field(0), nil },
		func(v reflect.Value) (reflect.Value, error) { return withFields(t, v), nil },
	}}
	if !declares(t, marshalJSON) {
		return c
	}
	c.Funcs[ToScript] = func(v reflect.Value) (reflect.Value, error) {
		var shown time.Time
		if text, ok := tryMarshal(addressable(v)); !ok || shown.UnmarshalJSON(text) != nil {
			return v, errors.New("is not written as a time by its MarshalJSON")
		}
		return reflect.ValueOf(shown), nil
	}
	if _, err := c.Funcs[ToScript](withFields(t, reflect.ValueOf(time.Unix(1e9, 0).UTC()))); err != nil {
		return nil
	}
	return c
}

// nullConverter is for sql.Null and its kin, which have a value and then Valid.
func nullConverter(t reflect.Type) *Converter {
	via := reflect.PointerTo(t.Field(0).Type)
	return &Converter{Via: via, Funcs: [...]func(reflect.Value) (reflect.Value, error){
		func(v reflect.Value) (reflect.Value, error) {
			if !v.Field(1).Bool() {
				return reflect.Zero(via), nil
			}
			return addressable(v.Field(0)).Addr(), nil
		},
		func(v reflect.Value) (reflect.Value, error) {
			if v.IsNil() {
				return reflect.Zero(t), nil
			}
			return withFields(t, v.Elem(), reflect.ValueOf(true)), nil
		},
	}}
}

func withFields(t reflect.Type, fields ...reflect.Value) reflect.Value {
	out := reflect.New(t).Elem()
	for i, f := range fields {
		out.Field(i).Set(f)
	}
	return out
}

func bigToNumber(n big.Int) (json.Number, error) {
	if n.BitLen() > 4*decimal.MostDigits { // writing it would take long
		return "", errors.New(notDecimal)
	}
	return json.Number(n.String()), nil
}

func numberToBig(text json.Number) (n big.Int, _ error) {
	whole, fraction, _ := strings.Cut(string(text), ".")
	if _, ok := n.SetString(whole, 10); !ok || strings.Trim(fraction, "0") != "" {
		return n, errors.New("is not a whole number, which the Go type big.Int needs")
	}
	return n, nil
}

func parseURL(text string) (url.URL, error) {
	u, err := url.Parse(text)
	if err != nil {
		return url.URL{}, errors.New("is not a URL")
	}
	return *u, nil
}
