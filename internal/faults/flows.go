package main

import "slices"

// A flowFault is a fault before the re-check that lets a script leak. The script publishes
// something that depends on the name secret, which is a Bool@high.
type flowFault struct {
	fault
	leak string
}

// listed returns the one of [faults] that has a name. The properties have to catch it too.
func listed(name string) fault {
	i := slices.IndexFunc(faults, func(f fault) bool { return f.name == name })
	if i < 0 {
		panic("there is no fault named " + name)
	}
	return faults[i]
}

// unknownPC puts a statement under a PC of *, where cast insertion uses the ⋆ operators.
func unknownPC(statement string) string { return "if (true : Bool@*) then (" + statement + ")" }

var flowFaults = []flowFault{
	// Subtyping.
	{listed("types: a parameter is covariant"),
		"(publish : (Bool@high -[low]-> Unit@low)@low) secret"},
	{listed("types: a function's PC is covariant"),
		"let f = (publish : (Bool@low -[high]-> Unit@low)@low) in if secret then f true"},

	// The PC.
	{listed("checker: if does not raise the PC"),
		"if secret then publish true"},
	{listed("checker: an assignment ignores the PC"),
		"let r = ref false in (if secret then r := true); publish !r"},
	{listed("checker: && does not raise the PC"),
		"secret && (publish true; true)"},
	{listed("checker: the none arm of match does not raise the PC"),
		"match (if secret then some 1 else none) with some _ -> () | none -> publish true"},
	{listed("patterns: a guard does not raise the PC of later arms"),
		"match 1 with 1 if secret -> () | _ -> publish true"},
	{listed("patterns: a test does not raise the PC of the guard"),
		"match secret with true if (publish true; true) -> () | _ -> ()"},
	{listed("shorthand: ?? does not raise the PC"),
		"(if secret then some () else none) ?? publish true"},
	{fault{"checker: a call ignores the function's label", "surface/check_call.go", " && c.permits(t.Label(), t.PC(), p, true)", ""},
		"(if secret then publish else fun[low] (b : Bool@low) -> ()) true"},
	{fault{"checker: a loop does not raise the PC", "surface/check_loop.go", "x.raised(t.Label(), list.term, list.span, typed.Iteration)", "x"},
		"for _ in (if secret then [1] else []) do publish true done"},

	{listed("variants: a match does not raise the PC"),
		"match (if secret then #a else #b) with #a -> publish true | #b -> ()"},

	// The labels of results.
	{fault{"checker: a field is not stamped", "surface/check_data.go", "of(t.Stamp(record.Type().Label()))", "of(t)"},
		"publish (if secret then {a = true} else {a = false}).a"},
	{listed("checker: a type variable is its first argument's"),
		"for b in List.concat [true] [secret] do publish b done"},
	{listed("library: what Json.to gives has no label"),
		"publish (Json.to (Json.of secret) ?? false)"},
	{fault{"checker: a library call ignores a list's own label", "internal/lib/call.go", "stamp = stamp.Join(t.Label())", ""},
		"publish (List.length (if secret then [1] else []) == 1)"},

	// Projections that are marked Infallible.
	{fault{"checker: if does not stamp", "surface/check_core.go", "of(joined.Stamp(b.cond.Type().Label()))", "of(joined)"},
		unknownPC("publish (if secret then true else false)")},
	{fault{"checker: a call does not stamp", "surface/check_call.go", "of(t.Result().Stamp(t.Label()))", "of(t.Result())"},
		"let f = if secret then fun (u : Unit@low) -> true else fun (u : Unit@low) -> false in publish (f ())"},
	{fault{"casts: an annotation is taken to be infallible", "cast/insert.go", "in.as(t.Term, t.T, t.Site)", "in.as(t.Term, t.T, label.Infallible)"},
		"publish ((secret : Bool@*) : Bool@low)"},

	// The host's declarations.
	{misdeclared("checker: a host's effect label is taken to be high", "x.Effect = ^low.Floor()"),
		"if secret then publish true"},
	{misdeclared("checker: a host's result is taken to be low", "x.Result = x.Result.At(low)"),
		"publish secret"},
}

// misdeclared returns a fault in which the checker works from a changed copy x of each of the
// host's declarations. The term that it makes is well typed by Figure 12.
func misdeclared(name, change string) fault {
	const next = "\tc.meter.Take((nameSize + callSize"
	return fault{name, "surface/scope.go", next, "copied := *x\nx = &copied\n" + change + "\n" + next}
}
