package cast

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file checks the types that the type checker chose for a call. It trusts only the
// definitions of the library and the declarations of the host.

// callTyping checks a call that is made under the PC g.
func (c *checker) callTyping(call *lib.Call, g label.Gradual) {
	f := call.Func
	c.require(len(call.Params) == len(f.Params), "prim", call.Result)
	if f.Run != nil {
		c.libraryCall(call)
		return
	}
	index := call.External()
	c.require(index >= 0 && index < len(c.externals) && c.externals[index].Name == f.Name, "host", call.Result)
	declared := &c.externals[index]
	if !declared.Pure {
		c.hostCall(call, declared, g)
		return
	}
	// A pure function is typed like a library function that reads all of its arguments.
	c.require(len(f.Params) == len(declared.Params) && c.equal(f.Result, declared.Result), "host", call.Result)
	for i, p := range f.Params {
		c.require(p.Use == lib.Whole && c.equal(p.Shape, declared.Params[i]), "host", call.Result)
	}
	if declared.Query {
		c.queryCall(call, declared, g)
	}
	c.libraryCall(call)
}

// queryCall checks what a query asks besides. The labels of its arguments that are typed ⋆ are
// left to the cast that the checker puts before the call.
func (c *checker) queryCall(call *lib.Call, declared *lib.External, g label.Gradual) {
	c.require(specific(g) && g.Floor().FlowsTo(declared.Effect) && c.equal(call.Raw, declared.Result), "host", call.Result)
	for _, t := range call.Params {
		c.require(t.HasStar() || t.Floor().FlowsTo(declared.Effect), "host", call.Result)
	}
}

// hostCall checks a call of the host that is not pure. Nothing checks its PC at run time,
// so that has to be specific.
func (c *checker) hostCall(call *lib.Call, declared *lib.External, g label.Gradual) {
	params, result, floor := declared.Params, declared.Result, declared.Reveals().Join(declared.Result.Label().Floor())
	if declared.State && len(call.Params) > 0 { // The call saves the state.
		params, result, floor = []types.Type{declared.Result}, types.NewBase(types.Unit, low), label.Low
	}
	c.require(specific(g) && g.Floor().FlowsTo(declared.Effect), "host", call.Result)
	c.require(len(call.Params) == len(params) && c.equal(call.Result, result) && c.equal(call.Raw, result) && call.Floor == floor, "host", call.Result)
	for i, t := range params {
		c.require(call.Func.Params[i].Use == lib.Sent && c.equal(call.Params[i], t), "host", call.Result)
	}
}

// libraryCall checks that every label of an argument reaches the result. A part that the
// function looks at stamps the result. A part that it passes on keeps its type.
func (c *checker) libraryCall(call *lib.Call) {
	f := call.Func
	c.require(!call.Var.IsZero(), "prim", call.Result)
	stamp, floor := low, call.Raw.Label().Floor()
	passesOn := false // whether a value of the type variable can reach the result without stamping it
	for i, p := range f.Params {
		t := call.Params[i]
		c.require(c.instantiates(p.Shape, t, call.Var, p.Use != lib.Whole), "prim", call.Result)
		passesOn = passesOn || p.Use != lib.Whole && p.Shape.Has(types.Never)
		switch p.Use {
		case lib.Whole:
			stamp, floor = stamp.Join(t.Floor().Gradual()), floor.Join(t.Floor())
			if t.HasStar() {
				stamp = label.Star
			}
		case lib.Structure:
			stamp, floor = stamp.Join(t.Label()), floor.Join(t.Label().Floor())
		case lib.Carried, lib.Sent: // These do not stamp the result.
		}
	}
	c.require(c.instantiates(f.Result, call.Raw, call.Var, passesOn), "prim", call.Result)
	c.require(c.equal(call.Result, call.Raw.Stamp(stamp)) && call.Floor == floor, "prim", call.Result)
}

// instantiates reports whether t has the shape of a pattern of the library, with variable in
// place of the type variable. Unless sameLabel is set, the variable's own label may differ.
func (c *checker) instantiates(pattern, t, variable types.Type, sameLabel bool) bool {
	c.meter.Work(1)
	switch k := pattern.Kind(); {
	case k == types.Never && sameLabel:
		return c.equal(t, variable)
	case k == types.Never:
		return c.equal(t.At(low), variable.At(low))
	case t.IsZero() || t.Kind() != k:
		return false
	case k.IsBase():
		return true
	case k == types.Variant:
		for _, want := range pattern.Cases() {
			have, place := t.Case(want.Name)
			if place < 0 || have.IsZero() != want.Payload.IsZero() || !have.IsZero() && !c.instantiates(want.Payload, have, variable, sameLabel) {
				return false
			}
		}
		return t.NumCases() == pattern.NumCases()
	case k != types.Record:
		return c.instantiates(pattern.Elem(), t.Elem(), variable, sameLabel)
	}
	for _, f := range pattern.Fields() {
		part, _ := t.Field(f.Name)
		if !c.instantiates(f.Type, part, variable, sameLabel) {
			return false
		}
	}
	return t.NumFields() == pattern.NumFields()
}
