package grail

import (
	"reflect"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/value"
)

// An Entry is a function that scripts may define among their outermost definitions, and that the
// host calls. A is its argument, as for an [Input]. R is its result, as for [Returns].
type Entry[A, R any] struct{ h *handle }

// NewEntry declares an entry, whose argument has the given label. [Program.Uses] says whether a
// script defines it.
func NewEntry[A, R any](name string, label Label) Entry[A, R] {
	h := declare[A](policy.EntryPoint, name, label, bind.ToScript)
	h.parts = append(h.parts, resultPart[R]())
	return Entry[A, R]{h}
}

func (e Entry[A, R]) declaration() *handle { return e.h }

// Call makes a run evaluate the script's definitions, and then call the entry in place of the
// script's last expression. A run takes one Call, and fails with [ErrSetup] if the script does not
// define that entry.
func (e Entry[A, R]) Call(argument A) Binding { return Binding{e.h, pointer[A]{&argument}} }

// Returns declares the shape of a script's result, as the type of an [Output] of T would.
// A script with any other does not compile, so [Decode] can make a T of it. Other fields of a record are dropped. The result keeps its own labels,
// and the machine's Clearance decides what is shown of it.
func Returns[T any]() Declaration {
	return &handle{role: policy.Result, parts: []part{resultPart[T]()}}
}

func resultPart[T any]() part {
	return part{goType: reflect.TypeFor[T](), label: Low, direction: bind.FromScript, shapeOnly: true}
}

// A State is a cell whose content lasts from one run to the next. Scripts see a Ref, and the host
// has a plain T to store wherever it likes. T is as for both an [Input] and an [Output].
type State[T any] struct{ h *handle }

// NewState declares state. Its label is that of the cell, and its parts inherit that unless a struct
// tag gives them another.
func NewState[T any](name string, label Label) State[T] {
	h := declare[T](policy.State, name, label, bind.FromScript)
	h.parts = append(h.parts, part{goType: h.parts[0].goType, label: label, direction: bind.ToScript})
	return State[T]{h}
}

func (s State[T]) declaration() *handle { return s.h }

// Bind gives the state its place. A run of a script that names the state reads it at the start. If
// the run succeeds it writes a new value there at the end, whether or not the script assigned to it.
// If it fails it writes nothing. Runs that share a place have to take turns.
//
// Fields that scripts do not see keep their values, unless they are inside a pointer, a slice or a
// map. Those are made anew.
func (s State[T]) Bind(place *T) Binding {
	if place == nil {
		return Binding{to: s.h}
	}
	return Binding{s.h, stateAt[T]{place}}
}

type stateAt[T any] struct{ place *T }

func (s stateAt[T]) invoke(c hostCall, args []value.Value) value.Value {
	return c.state(reflect.ValueOf(s.place).Elem(), args)
}

// state reads the state in place, or if there is an argument saves that there.
func (c hostCall) state(place reflect.Value, args []value.Value) value.Value {
	if len(args) == 0 {
		return c.result(place)
	}
	plan, last := c.use().params[0], c.argument(args, 0)
	return c.save(func(reported *namedState) *namedState {
		plan.Store(place, last)
		return reported
	})
}

// A save writes state back, or adds it to what the result reports.
type save func(reported *namedState) *namedState

// save holds back the writing of state until the run has succeeded.
func (c hostCall) save(write save) value.Value {
	c.KeepRecent()
	c.saves = append(c.saves, write)
	return value.Value{}
}

// State returns the last value of each state that [Policy.BindJSON] bound, by name, as far as the
// machine's Clearance may see it. Their JSON can go into the data for the next run, which gets exactly
// the same values. A state with a hidden part has no JSON, so run with a Clearance that covers all of it.
func (r Result) State() map[string]Result {
	all := map[string]Result{}
	held, ok := r.object.(*stateful)
	if !ok {
		return all
	}
	for s := held.state; s != nil; s = s.next {
		all[s.name] = s.value
	}
	return all
}

// marshalState writes r, which is the last value of the state d.
func (r Result) marshalState(d *declared) ([]byte, error) {
	text, bad := bind.WriteState(r.value(), d.Result, d.result, r.of.Value().policy.set.Tags)
	if bad == nil {
		return text, nil
	}
	err := &Error{Kind: ErrData, Message: bad.Problem("the state " + d.Name).Message}
	if bad.Hidden {
		err.Kind = ErrClearance
	}
	return nil, err
}

// A namedState is one of a list.
type namedState struct {
	name  string
	value Result
	next  *namedState
}
