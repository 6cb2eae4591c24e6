package surface

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// addressed types a call of a channel whose audience depends on its addresses. For the field to, it is encoded as
//
//	let x = argument in
//	(fun[ℓ] (a : the declared type of to) -> touch a) x.to;
//	audience (touch x) x.to := ();
//	the ordinary call on x
//
// The fun checks the address and the PC against the declared labels, before the host sees the address. audience gives
// a reference at ⋆ to a cell that has the label of the address, and that reference has every label in x. So the rule
// for assigning through it checks those labels and the PC against the address's.
func (c *checker) addressed(f *lib.Func, args []argument, span Span, x setting) typed.Term {
	var binds held
	given := make([]types.Type, len(args))
	for i := range args {
		args[i].term = c.hold(&binds, args[i].term)
		given[i] = args[i].term.Type()
		c.pattern(f.Params[i].Shape, span)
	}
	declared := &c.config.Externals[f.External()]
	var call typed.Term = c.mention(c.external(f.External(), span), span)
	applied := make([]*typed.App, len(args))
	for i, arg := range args {
		call = c.apply(call, arg, typed.Site{Span: span, Name: f.Name}, x)
		applied[i] = call.(*typed.App)
	}
	sent, misfit := f.Instantiate(given)
	if misfit != nil { // The ordinary call has been refused for the same reason.
		panic(reported)
	}

	nothing := constant(types.Constant{Kind: types.Unit}, low)
	touched := nothing
	for i, arg := range args {
		args[i].term = c.hold(&binds, &typed.Ann{Of: of(sent.Params[i]), Term: arg.term, Site: applied[i].Site}) // It lacks the fields that are not sent.
		touched = c.hold(&binds, c.builtin(lib.Touch, span, x, touched, args[i].term))
	}
	for _, name := range declared.By {
		c.meter.Take(8*termSize + 2*nodeSize + callSize)
		i, limit := declared.Address(name)
		address := c.hold(&binds, c.selection(args[i].term, name, span, x))

		param := &typed.Var{Of: of(limit), Name: typed.Temporary, Generated: true}
		inner := setting{pc: declared.Effect.Gradual()}
		guard := lambda(f.Name, param, inner.pc, c.builtin(lib.Touch, span, inner, nothing, param), low)
		c.hold(&binds, &typed.App{Of: of(guard.T.Result()), Fun: guard, Arg: address, PC: x.pc, Site: applied[i].Site})

		cell := c.builtin(lib.Audience(f.External(), limit), span, x, touched, address)
		p := c.site(typed.Site{Span: span, Construct: typed.Assignment, Addressed: true, Name: f.Name, Source: nothing, Target: cell}, x)
		c.hold(&binds, &typed.Assign{Of: of(unit), Ref: cell, Value: nothing, PC: x.pc, Site: p})
	}
	return c.around(&binds, call)
}
