// Package grail runs untrusted scripts over secret data, and stops them from
// leaking it.
//
// Every value has a security label, and every way out of a script accepts only
// certain labels. Flows that a script annotates are checked by [Compile], and the
// rest by [Machine.Run], which blames the construct that broke the rules. This
// covers what a script copies, and also what it gives away by branching.
//
// The smallest host has one secret source, user-input, and one public output,
// publish:
//
//	prog, err := grail.Compile(`publish (not (user-input ()))`)
//	// err: explicit flow from high to low: the argument of `publish` …
//
// A real host declares its own tags, inputs, channels and functions once, in a
// [Policy], and binds them to data and code for each run:
//
//	type Customer struct {
//		Plan string `grail:"plan"`
//		Age  int    `grail:"age,label=pii"`
//	}
//	customer := grail.NewInput[Customer]("customer", grail.Low)
//	log := grail.NewOutput[string]("log", grail.Low)
//	policy, err := grail.NewPolicy(grail.Tags("pii"), customer, log)
//
//	prog, err := grail.Compile(source, grail.WithPolicy(policy))
//
//	res, err := grail.Machine{Atomic: true}.Run(ctx, prog,
//		customer.Bind(c), log.Bind(grail.ToWriter[string](os.Stdout)))
//	price, err := grail.Decode[int](res)
//
// The zero [Machine] is the safe one. It has limits on steps, memory and depth,
// hides every part of a result that is not public, and conceals the error of a run
// that had secrets; see [Reveal].
//
// The manual is in the docs directory of the module. Read security.md there before
// you rely on Grail: it says what is promised, and what is not.
package grail
