package surface

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// query types a call of a query whose calls can be noticed at the label ℓ. It is encoded as
//
//	let x = argument in (fun[ℓ] (_ : Unit@ℓ) -> the call on x) (touch x)
//
// where touch gives () with every label in x. So the rule for calls checks the PC and those labels against ℓ. The
// call itself is typed like that of a pure function, on arguments that no cast has raised.
func (c *checker) query(f *lib.Func, args []argument, span Span, x setting) typed.Term {
	var binds held
	for i := range args {
		args[i].term = c.hold(&binds, args[i].term)
	}
	declared := &c.config.Externals[f.External()]
	noticed := declared.Effect.Gradual()
	c.meter.Take(3*termSize + nodeSize)
	token := &typed.Var{Of: of(unit.At(noticed)), Name: typed.Temporary, Generated: true}
	call := c.prim(f, args, span, setting{pc: noticed}).(*typed.Prim)

	touched := constant(types.Constant{Kind: types.Unit}, low)
	for i := 0; i < len(args) && declared.Effect != label.High; i++ { // Everything flows to high.
		seen := &typed.Ann{Of: of(call.Call.Params[i]), Term: args[i].term, Site: call.Site} // It lacks the fields that are not sent.
		touched = c.hold(&binds, c.builtin(lib.Touch, span, x, touched, seen))
	}
	guard := lambda(f.Name, token, noticed, call, low)
	// Explanations take the variable for the host's own, and so do not suggest that the script widen its labels.
	callee := &typed.Var{Of: of(guard.T), Name: f.Name, External: true}
	binds.Add(c.meter, typed.Bind{Var: callee, Value: guard})
	c.mention(callee, span)
	return c.around(&binds, c.apply(callee, argument{term: touched, span: span}, typed.Site{Span: span, Name: f.Name}, x))
}
