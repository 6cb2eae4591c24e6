package grail

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/policy"
)

// A Func is a Go function that scripts can call. F is its Go type. It may take a
// [context.Context] first and return an error last, which scripts do not see. Its
// other parameters are as for an [Output], and its one other result, if it has
// any, is as for an [Input]. With none of either, scripts see Unit there. A result
// that is followed by a bool is an option.
type Func[F any] struct {
	h      *handle
	direct *func(F) implementation // if F is one of the commonest types
}

// A Signature gives the labels of a function that is not pure.
type Signature struct {
	// Params has one label for each parameter that scripts see. A query has none.
	Params []Label
	// Result is needed if the function has a result.
	Result Label
	// Effect is who can notice a call. Scripts may make one only under conditions
	// that flow to it. The default is Low.
	Effect Label
}

// NewPure declares a function whose result depends on its arguments alone, and
// that does nothing else. Scripts may call it anywhere on anything, and its result
// carries every label in its arguments. A function that logs, counts or caches
// where others can notice is not pure, and declaring it so is a leak.
func NewPure[F any](name string) Func[F] { return newFunc[F](policy.Pure, name, Signature{}) }

// NewQuery declares a function that only reads, such as a look-up in a database. The Effect of its
// Signature says who can notice a call. The conditions that a call is made under, and every label in its
// arguments, must flow to that. Its result has the declared labels, joined with those that the
// arguments really have, so the Signature has no Params. An atomic run may call a query whose Effect is [High].
//
// The code must change nothing that a script or an observer below Effect could notice, the run's inputs included.
func NewQuery[F any](name string, s Signature) Func[F] { return newFunc[F](policy.Query, name, s) }

// NewEffect declares a function that may have effects. Unless it has no result,
// every label of its parameters and its effect must flow to that of its result.
func NewEffect[F any](name string, s Signature) Func[F] { return newFunc[F](policy.Effect, name, s) }

// NewDeclassifier declares a function whose result may be less secret than its
// arguments. It is the only way that a label is ever lowered. A script can call it
// any number of times, on any data that flows to its parameters.
func NewDeclassifier[F any](name string, s Signature) Func[F] {
	return newFunc[F](policy.Declassifier, name, s)
}

func (f Func[F]) declaration() *handle { return f.h }

// Bind gives the function its code.
func (f Func[F]) Bind(code F) Binding {
	v := reflect.ValueOf(code)
	if v.Kind() != reflect.Func || v.IsNil() {
		return Binding{to: f.h}
	}
	if f.direct != nil {
		return Binding{f.h, (*f.direct)(code)}
	}
	return Binding{f.h, reflected(code)}
}

// A shape says which of a Go function's parameters and results are whose.
type shape struct {
	takesContext, returnsError bool
	params, results            int  // those that scripts see
	optional                   bool // whether a bool says if there is a result
}

func shapeOf(t reflect.Type) shape {
	s := shape{params: t.NumIn(), results: t.NumOut()}
	if s.takesContext = s.params > 0 && t.In(0) == reflect.TypeFor[context.Context](); s.takesContext {
		s.params--
	}
	if s.returnsError = s.results > 0 && t.Out(s.results-1) == reflect.TypeFor[error](); s.returnsError {
		s.results--
	}
	if s.optional = s.results == 2 && t.Out(1).Kind() == reflect.Bool; s.optional {
		s.results--
	}
	return s
}

func newFunc[F any](role, name string, labels Signature) Func[F] {
	h, t := &handle{role: role, name: name, effect: labels.Effect, resultLabel: labels.Result}, reflect.TypeFor[F]()
	if t.Kind() != reflect.Func || t.IsVariadic() || shapeOf(t).results > 1 {
		h.err = fmt.Errorf("the Go type %v is not a function with fixed parameters and at most one result besides a bool and an error", t)
		return Func[F]{h: h}
	}
	s, unit := shapeOf(t), reflect.TypeFor[struct{}]()
	unlabelled := role == policy.Pure || role == policy.Query // Their parameters take any label.
	if unlabelled && labels.Params != nil {
		h.err = errors.New("its Signature has Params, but it is the Effect that says what the arguments of a query may hold")
		return Func[F]{h: h}
	}
	if !unlabelled && len(labels.Params) != s.params {
		h.err = fmt.Errorf("its Signature has %d labels in Params, but the function has %d parameters", len(labels.Params), s.params)
		return Func[F]{h: h}
	}
	for i := range s.params {
		p := part{goType: t.In(t.NumIn() - s.params + i), label: Low, direction: bind.FromScript, shapeOnly: unlabelled}
		if !unlabelled {
			p.label = labels.Params[i]
		}
		h.parts = append(h.parts, p)
	}
	if s.params == 0 {
		h.parts = []part{{goType: unit, label: Low, direction: bind.FromScript}}
	}
	result := part{goType: unit, label: Low, direction: bind.ToScript, optional: s.optional}
	if s.results > 0 {
		if result.goType = t.Out(0); role != policy.Pure {
			result.label = labels.Result
		}
	}
	h.parts = append(h.parts, result)
	if bind := directBinder[F](); bind != nil {
		return Func[F]{h, &bind}
	}
	return Func[F]{h: h}
}
