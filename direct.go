package grail

import (
	"context"
	"reflect"
	"slices"
	"strconv"

	"github.com/grail-lang/grail/internal/value"
)

// This file calls the commonest host functions without package reflect, which takes ten times as long.

// A scalar is a Go type that holds every value of its script type. On a 32-bit platform an int
// does not, and the functions that take one go by reflection.
type scalar interface {
	string | int | float64 | bool
}

func fromScript[T scalar](c hostCall, v *value.Value) (x T) {
	switch x := any(&x).(type) {
	case *string:
		*x = c.Detached(*v)
	case *int:
		*x = int(v.Int())
	case *float64:
		*x = v.Float()
	case *bool:
		*x = v.Bool()
	}
	return x
}

func toScript[T scalar](c hostCall, x T) value.Value {
	switch x := any(&x).(type) {
	case *string:
		return c.Returned(*x)
	case *int:
		return value.Int(int64(*x))
	case *float64:
		return value.Float(*x)
	}
	return value.Bool(any(x).(bool))
}

type (
	unary[A, R scalar]    func(A) R
	binary[A, R scalar]   func(A, A) R
	fallible[A, R scalar] func(A) (R, error)
	heedful[A, R scalar]  func(context.Context, A) (R, error)
)

func (f unary[A, R]) invoke(c hostCall, args []value.Value) value.Value {
	var result R
	a := fromScript[A](c, &args[0])
	c.hook(func(context.Context) error { result = f(a); return nil })
	return toScript(c, result)
}

func (f binary[A, R]) invoke(c hostCall, args []value.Value) value.Value {
	var result R
	a, b := fromScript[A](c, &args[0]), fromScript[A](c, &args[1])
	c.hook(func(context.Context) error { result = f(a, b); return nil })
	return toScript(c, result)
}

func (f fallible[A, R]) invoke(c hostCall, args []value.Value) value.Value {
	var result R
	a := fromScript[A](c, &args[0])
	failure, failed := c.attempt(func(context.Context) (err error) { result, err = f(a); return err })
	if failed {
		return failure
	}
	return c.succeeded(toScript(c, result))
}

func (f heedful[A, R]) invoke(c hostCall, args []value.Value) value.Value {
	var result R
	a := fromScript[A](c, &args[0])
	failure, failed := c.attempt(func(ctx context.Context) (err error) { result, err = f(ctx, a); return err })
	if failed {
		return failure
	}
	return c.succeeded(toScript(c, result))
}

// A direct calls a function of one of those types, unless the policy converts some.
type direct interface {
	implementation
	reflected() *function
}

func reflected[F any](code F) *function {
	v := reflect.ValueOf(code)
	return &function{v, shapeOf(v.Type())}
}

func (f unary[A, R]) reflected() *function    { return reflected(f) }
func (f binary[A, R]) reflected() *function   { return reflected(f) }
func (f fallible[A, R]) reflected() *function { return reflected(f) }
func (f heedful[A, R]) reflected() *function  { return reflected(f) }

// directBinder returns what makes a direct of a function of type F, or nil.
func directBinder[F any]() (bind func(F) implementation) {
	for _, candidate := range directBinders {
		if bind, ok := candidate.(func(F) implementation); ok {
			return bind
		}
	}
	return nil
}

// directBinders has a func(F) implementation for each such type F.
var directBinders = func() []any {
	all := slices.Concat(bindersFrom[string](), bindersFrom[float64](), bindersFrom[bool]())
	if strconv.IntSize == 64 {
		all = append(all, bindersFrom[int]()...)
	}
	return all
}()

func bindersFrom[A scalar]() []any {
	return slices.Concat(binders[A, string](), binders[A, int](), binders[A, float64](), binders[A, bool]())
}

func binders[A, R scalar]() []any {
	return []any{
		func(f func(A) R) implementation { return unary[A, R](f) },
		func(f func(A, A) R) implementation { return binary[A, R](f) },
		func(f func(A) (R, error)) implementation { return fallible[A, R](f) },
		func(f func(context.Context, A) (R, error)) implementation { return heedful[A, R](f) },
	}
}
