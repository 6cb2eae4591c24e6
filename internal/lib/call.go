package lib

import (
	"cmp"
	"slices"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Call is a first-order function, typed for one call.
type Call struct {
	Func *Func
	// Params are the types that the arguments are cast to.
	Params []types.Type
	// Var is what the type variable stands for.
	Var types.Type
	// Raw is the type of what Run returns, and Result is Raw stamped with what
	// the function looked at.
	Raw, Result types.Type
	// Floor is the part of the result's label that the types alone give.
	Floor label.Label

	// These were made at compile time, from arguments that are constants.
	patterns []*pattern
	zone     *value.Zone
	keys     []value.Value

	// itemFloor is joined to the label of what is put in a container. See [Call.element].
	itemFloor label.Label

	deep  bool           // whether some argument has parts to force
	joins [3]label.Label // masks out the labels of arguments that do not join the result's
}

// A Misfit says why a function does not accept its arguments.
type Misfit struct {
	Why Why
	Arg int        // the argument at fault
	Var types.Type // the type variable so far
}

// Why is the reason for a [Misfit].
type Why uint8

const (
	WrongShape Why = iota // the argument does not match its parameter
	NoJoin                // it disagrees with earlier arguments on the type variable
	Forbidden             // the type variable breaks its constraint
	Ambiguous             // nothing says what the type variable is
)

// Instantiate types a call of f on arguments of the given types. The type
// variable is the consistent join of all that it matches, since preferring one
// argument would break the gradual guarantee.
func (f *Func) Instantiate(args []types.Type) (*Call, *Misfit) {
	c := &Call{Func: f, Var: tA, Params: make([]types.Type, len(args))}
	generic := -1
	for i, p := range f.Params {
		found, ok := match(p.Shape, args[i])
		if !ok {
			return nil, &Misfit{WrongShape, i, c.Var}
		}
		if !p.Shape.Has(types.Never) {
			continue
		}
		if generic < 0 || c.Var.Kind() == types.Never {
			generic = i
		}
		joined, ok := types.Join(c.Var, found)
		if !ok {
			return nil, &Misfit{NoJoin, i, c.Var}
		}
		c.Var = joined
	}
	switch { // a function with no constraint does not look at values of the variable's type
	case generic >= 0 && c.Var.Has(types.Never) && f.Where.allows != nil:
		return nil, &Misfit{Ambiguous, generic, c.Var}
	case !f.Where.Allows(c.Var):
		return nil, &Misfit{Forbidden, generic, c.Var}
	}

	stamp, produced := low, c.Var
	for i, p := range f.Params {
		t := fill(p.Shape, args[i], c.Var)
		if p.Use == Whole && p.Shape.Has(types.Never) {
			// The labels of a whole argument reach the result through the stamp.
			produced = c.Var.At(low)
			if t.Kind().IsBase() {
				t = t.At(args[i].Label())
			}
		}
		c.Params[i] = t
		switch p.Use {
		case Whole:
			c.Floor = c.Floor.Join(t.Floor())
			if stamp = stamp.Join(t.Floor().Gradual()); t.HasStar() {
				stamp = label.Star
			}
		case Structure:
			c.Floor = c.Floor.Join(t.Label().Floor())
			stamp = stamp.Join(t.Label())
		}
	}
	if f.Query || f.Result.Kind() == types.Ref { // The result has labels of its own.
		return c.returning(f.Result, stamp), nil
	}
	return c.returning(fill(f.Result, tA, produced), stamp), nil
}

// Decoding returns the call c, of a function that decodes, with the given shape for the type
// variable. The labels of its arguments stamp the whole result, so those inside it are low.
func (c *Call) Decoding(shape types.Type) *Call {
	decoding := *c
	decoding.Var = shape.Uniform(low)
	return decoding.returning(fill(c.Func.Result, tA, decoding.Var), c.Result.Label())
}

func (c *Call) returning(raw types.Type, stamp label.Gradual) *Call {
	c.Raw, c.Result = raw, raw.Stamp(stamp)
	c.Floor = c.Floor.Join(raw.Label().Floor())
	if slices.ContainsFunc(c.Func.Params, func(p Param) bool { return p.Use == Carried }) {
		c.itemFloor = c.Var.Label().Floor()
	}
	for i, p := range c.Func.Params {
		c.deep = c.deep || p.Use.Forced() && !c.Params[i].Kind().IsBase()
		if i < len(c.joins) && p.Use.Joins() {
			c.joins[i] = label.High
		}
	}
	return c
}

// Fits reports whether an argument of type t has the shape of parameter i.
func (f *Func) Fits(i int, t types.Type) bool {
	_, ok := match(f.Params[i].Shape, t)
	return ok
}

// Variable returns what the type variable stands for in an argument of type t for
// parameter i.
func (f *Func) Variable(i int, t types.Type) types.Type {
	found, _ := match(f.Params[i].Shape, t)
	return found
}

// match returns what the type variable in pattern stands for in t.
func match(pattern, t types.Type) (found types.Type, ok bool) {
	switch k := pattern.Kind(); {
	case k == types.Never:
		return t, true
	case t.Kind() == types.Never:
		return tA, true
	case k != t.Kind():
		return tA, false
	case k.IsBase():
		return tA, true
	case k == types.Record: // only hosts have these, and hosts are not generic
		for _, f := range pattern.Fields() {
			have, _ := t.Field(f.Name)
			if have.IsZero() {
				return tA, false
			}
			if _, ok := match(f.Type, have); !ok {
				return tA, false
			}
		}
		return tA, true
	case k == types.Variant: // The same goes for these.
		for _, c := range t.Cases() {
			want, place := pattern.Case(c.Name)
			if place < 0 || want.IsZero() != c.Payload.IsZero() {
				return tA, false
			}
			if want.IsZero() {
				continue
			}
			if _, ok := match(want, c.Payload); !ok {
				return tA, false
			}
		}
		return tA, true
	}
	return match(pattern.Elem(), t.Elem())
}

// fill returns pattern with variable for its type variable, and elsewhere the
// labels of like, which matches it.
func fill(pattern, like, variable types.Type) types.Type {
	known := like.Kind() != types.Never
	switch k := pattern.Kind(); {
	case k == types.Never:
		return variable
	case k.IsBase():
		return pattern.At(like.Label())
	case k == types.Record:
		var fields []types.Field
		for _, f := range pattern.Fields() {
			part := tA
			if known {
				part, _ = like.Field(f.Name)
			}
			fields = append(fields, types.Field{Name: f.Name, Type: fill(f.Type, part, variable)})
		}
		return types.NewRecord(fields, like.Label())
	case k == types.Variant:
		return pattern.MapPayloads(func(c types.Case) types.Type {
			part, _ := like.Case(c.Name)
			return fill(c.Payload, cmp.Or(part, tA), variable)
		}).At(like.Label())
	}
	part := tA
	if known {
		part = like.Elem()
	}
	elem := fill(pattern.Elem(), part, variable)
	if known && elem == part {
		return like
	}
	return types.NewContainer(pattern.Kind(), elem, like.Label())
}

// Expect returns the type of parameter i as far as the other arguments and the
// expected result tell, with Never for what they leave open. An argument that is
// not known yet is the zero Type.
func (f *Func) Expect(i int, args []types.Type, result types.Type) types.Type {
	variable := tA
	if !f.Params[i].Shape.Has(types.Never) {
		args = nil // they tell nothing, and the host's functions can have many
	}
	for j, t := range args {
		if !t.IsZero() && variable.Has(types.Never) {
			variable = f.Variable(j, t)
		}
	}
	if variable.Has(types.Never) && f.Result.Has(types.Never) && !f.Result.Has(types.Record) {
		variable, _ = match(f.Result, result)
	}
	return fill(f.Params[i].Shape, tA, variable)
}

// Apply makes the call on the engine's values, and labels its result.
func (c *Call) Apply(rt *value.Runtime, args []value.Value) value.Value {
	level := c.Floor
	for i, p := range c.Func.Params {
		l := args[i].L
		if c.deep && p.Use.Forced() {
			l = c.force(rt, args, i)
		}
		if p.Use.Joins() {
			level |= l
		}
	}
	result := c.Run(rt, args)
	result.L |= level
	return result
}

// force forces argument i. Lists of different lengths are compared at once, as in xs == [], so
// forcing them is all of the work, and is worth remembering.
func (c *Call) force(rt *value.Runtime, args []value.Value, i int) label.Label {
	if c.Func.Compares && c.Params[0].Kind() == types.List && c.Params[1].Kind() == types.List && args[0].Len() != args[1].Len() {
		return rt.ForceShared(args[i], c.Params[i])
	}
	return rt.Force(args[i], c.Params[i])
}

// Run makes the call on arguments that are forced already, and ignores labels.
func (c *Call) Run(rt *value.Runtime, args []value.Value) value.Value {
	if c.Func.Run == nil {
		return rt.Host.Call(rt, c.Func.external, args)
	}
	var at [3]*value.Value
	for i := range args {
		at[i] = &args[i]
	}
	return c.Func.Run(rt, c, Args{at[0], at[1], at[2]})
}

// External returns the declaration that the host is to run for c.
func (c *Call) External() int { return c.Func.external }

// External returns the declaration that the host is to run for f.
func (f *Func) External() int { return f.external }

// Prepares reports whether a constant first argument would spare c work.
func (c *Call) Prepares() bool { return c.Func.prepare != nil }

// Prepared returns c with that work done, by a Runtime whose values belong to no run.
func (c *Call) Prepared(rt *value.Runtime, first value.Value) *Call {
	prepared := *c
	c.Func.prepare(rt, &prepared, first.Text())
	return &prepared
}

// WithLabels returns c with another Floor, for a compiler that knows which labels a run needs. Unless labelItems
// is set, the call also adds no label to what it puts in a container.
func (c *Call) WithLabels(floor label.Label, labelItems bool, meter *source.Meter) *Call {
	if floor == c.Floor && (labelItems || c.itemFloor == label.Low) {
		return c
	}
	meter.Take(CallSize)
	changed := *c
	changed.Floor = floor
	if !labelItems {
		changed.itemFloor = label.Low
	}
	return &changed
}

// CallSize is the number of bytes in a Call.
const CallSize = 192

// ItemFloor returns the label that the call joins to what it puts in a container.
func (c *Call) ItemFloor() label.Label { return c.itemFloor }

// Shallow reports whether the call has nothing to force and does not go to the
// host. It can then be made by Func.Run, with the label that [Call.Level] gives.
func (c *Call) Shallow() bool { return !c.deep && c.Func.Run != nil }

// Level returns what a shallow call joins to its result's label. All of args must
// point somewhere.
func (c *Call) Level(args Args) label.Label {
	return c.Floor | args.X.L&c.joins[0] | args.Y.L&c.joins[1] | args.Z.L&c.joins[2]
}

// An External is something that the host declares: an input, a channel or a
// function.
type External struct {
	Name string
	// Params is empty for an input.
	Params []types.Type
	Result types.Type
	// Effect is the highest PC that a call may be made under.
	Effect label.Label
	// Pure functions have no labels of their own, and are typed like the library.
	Pure bool
	// Query is set, as well as Pure, for a function that reads something of the host's. Its Result has labels of its
	// own. The PC of a call, and every label in the arguments, must flow to Effect.
	Query bool
	// By has the fields of the parameters that are addresses, if who may read a call depends on where it is sent.
	By []string
	// Declassifies is set for a function whose result may be less secret than its arguments.
	Declassifies bool
	// State is set if a script sees the Result as the content of a cell.
	State bool
	// Gives, unless it is the zero Type, is the shape of a result. That is of the script's own
	// function with this name, for which Result is the argument, or with no name of the script.
	Gives types.Type
	// LeftOut has the fields of the host's Go type that Result lacks.
	LeftOut []bind.LeftOut
	// Textuals has the Strings in Result that the host makes from times and numbers.
	Textuals []bind.Textual

	call *Call // what Call returns, if all programs share it
}

// IsGeneric reports whether each call of e is typed by itself, so that scripts have no variable for it.
func (e *External) IsGeneric() bool { return e.Pure || e.By != nil }

// Type returns the type of e as a script sees it.
func (e *External) Type() types.Type {
	t := e.Result
	if e.State {
		return types.NewContainer(types.Ref, t, low)
	}
	for i := len(e.Params) - 1; i >= 0; i-- {
		t = types.NewFun(e.Params[i], e.Effect.Gradual(), t, low)
	}
	return t
}

// Func returns the function that asks the host to run its declaration number
// index, which is e.
func (e *External) Func(index int) *Func {
	f := &Func{Name: e.Name, Result: e.Result, external: index, Query: e.Query}
	for _, t := range e.Params {
		use := Sent
		if e.Pure {
			use = Whole
		}
		f.Params = append(f.Params, Param{"x", t, use})
	}
	return f
}

// Call returns the one typing of e, which is not pure.
func (e *External) Call(index int) *Call {
	if e.call != nil && e.call.External() == index {
		return e.call
	}
	c := &Call{Func: e.Func(index), Params: e.Params, Var: tA, Floor: e.Reveals()}
	return c.returning(e.Result, low)
}

// ShareCall makes the typing of e once, so that each program that names e need not make and hold its own.
// The other fields of e must not change afterwards.
func (e *External) ShareCall(index int) {
	if !e.Pure {
		e.call = e.Call(index)
	}
}

// Save returns the call that gives the host the last value of e, which is state.
func (e *External) Save(index int) *Call {
	return (&External{Name: e.Name, Params: []types.Type{e.Result}, Result: tUnit}).Call(index)
}

// Unavailable returns the call that the stepper puts in place of a part, of type t,
// that the host could not supply.
func Unavailable(t types.Type, problem func() *source.Problem) *Call {
	f := &Func{Name: "unavailable", Result: t, Run: func(*runtime, *Call, Args) val { panic(problem()) }}
	return (&Call{Func: f, Var: tA}).returning(t, low)
}

// Reveals returns what is joined to a result at ⋆. Such a result cannot be checked
// when it is declared, so it takes on the labels of the parameters and the effect.
func (e *External) Reveals() (l label.Label) {
	if e.Result.Label() == label.Star {
		l = e.Effect
		for _, t := range e.Params {
			l = l.Join(t.Floor())
		}
	}
	return l
}
