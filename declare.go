package grail

import (
	"context"
	"reflect"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/policy"
)

// A Binding gives one declaration its data or its code for a run. Make one with
// the declaration's Bind method, and pass it to [Machine.Run].
type Binding struct {
	to   *handle
	impl implementation // nil if Bind was given nil
}

func declare[T any](role, name string, l Label, d bind.Direction) *handle {
	return &handle{role: role, name: name, parts: []part{{goType: reflect.TypeFor[T](), label: l, direction: d}}}
}

// An Input is a value that scripts read by name.
//
// T may be a bool, a number, a string, a [encoding.TextMarshaler], a [Labeled], any (a
// Json), or a struct, slice, array, map or pointer (an option) of those; see also
// [StandardTypes] and [Convert]. A field that has no script type is left out. Struct
// tags give fields their names and labels, as in `grail:"salary,label=finance"`,
// and json names are the fallback. Unexported fields stay hidden.
type Input[T any] struct{ h *handle }

// NewInput declares an input. Its parts inherit the label, unless a struct tag
// gives them another.
func NewInput[T any](name string, label Label) Input[T] {
	return Input[T]{declare[T](policy.Input, name, label, bind.ToScript)}
}

func (in Input[T]) declaration() *handle { return in.h }

// Bind gives the input its value. The script sees it as it was when the run began, and
// cannot change it. The run reads it where it lies, so only the run's own outputs, sources,
// effects and declassifiers may change it until the run returns. It is copied before the first
// of those is called.
func (in Input[T]) Bind(value T) Binding { return in.BindPointer(&value) }

// BindPointer is Bind without the shallow copy, for a large struct or a hot path.
// A nil pointer binds nothing.
func (in Input[T]) BindPointer(value *T) Binding {
	if value == nil {
		return Binding{to: in.h}
	}
	return Binding{in.h, pointer[T]{value}}
}

// An Output is a channel that scripts send to, by calling it. T is as for an
// [Input], but with [encoding.TextUnmarshaler] and without [Labeled].
type Output[T any] struct{ h *handle }

// NewOutput declares an output. Scripts may send to it data that flows to the
// label, under conditions that flow to the label.
func NewOutput[T any](name string, label Label) Output[T] {
	return Output[T]{declare[T](policy.Output, name, label, bind.FromScript)}
}

func (out Output[T]) declaration() *handle { return out.h }

// Bind gives the function that receives what is sent. See also [ToChan] and
// [ToWriter].
func (out Output[T]) Bind(send func(context.Context, T) error) Binding {
	if send == nil {
		return Binding{to: out.h}
	}
	return Binding{out.h, sender[T](send)}
}

// A Source is a channel that scripts receive from, by calling it with (). T is as
// for an [Input].
type Source[T any] struct{ h *handle }

// NewSource declares a source of values with the given label. Receiving consumes
// a value, which others can notice, so scripts may do it only under low conditions.
func NewSource[T any](name string, label Label) Source[T] {
	return Source[T]{declare[T](policy.Source, name, label, bind.ToScript)}
}

// WithEffect returns a new declaration, to use in place of s, that scripts may
// receive from under conditions that flow to effect. That must flow to its label.
func (s Source[T]) WithEffect(effect Label) Source[T] {
	if s.h == nil {
		return s
	}
	h := *s.h
	h.effect = effect
	return Source[T]{&h}
}

func (s Source[T]) declaration() *handle { return s.h }

// Bind gives the function that yields each value. See also [FromChan].
func (s Source[T]) Bind(receive func(context.Context) (T, error)) Binding {
	if receive == nil {
		return Binding{to: s.h}
	}
	return Binding{s.h, receiver[T](receive)}
}
