// Package lib defines the operators and the library. Each function is defined
// once, as a [Func]: its type, how labels flow through it, its cost, its
// documentation and its code. The checker, the stepper, the engine and the
// manual all work from that definition.
package lib

import (
	"iter"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Func is an operator, a library function or a call to the host.
type Func struct {
	Name   string
	Params []Param
	// Result is a pattern, like the shapes of the parameters.
	Result types.Type
	// Where restricts the type variable.
	Where     Constraint
	Doc, Cost string
	// Compares is set if it compares its first argument with its second, or with the items.
	Compares bool

	// Run computes the result of a first-order function. It ignores labels, which
	// follow from how the parameters are used.
	Run func(rt *value.Runtime, c *Call, args Args) value.Value
	// Try may be given in place of Run if the result is an option. It returns the content, and
	// whether there is any.
	Try func(rt *value.Runtime, c *Call, args Args) (value.Value, bool)
	// Loop defines a higher-order function in place of Run and Result.
	Loop *Loop
	// Written is set, in place of either, for a function that is written in Grail.
	Written *Written
	// Folds is set if a call on constants is cheap, and is made once, by the compiler.
	Folds bool
	// prepare, if not nil, does at compile time the work that a constant first argument needs.
	prepare func(rt *value.Runtime, c *Call, first string)
	// viewing is set if a rule can call it.
	viewing viewing
	// Decodes is set if the type variable is only in the result, and so comes from the context.
	Decodes bool
	// Query is set for a query of the host. The labels in its Result then count.
	Query bool

	external int // if there is none of those, the declaration that the host is to run
}

// Args points at the arguments of a call, of which no function has more than
// three. That passes them in machine registers, and the engine need not move them.
type Args struct{ X, Y, Z *value.Value }

// A Param is one parameter of a Func.
type Param struct {
	Name string
	// Shape is a pattern: a type whose labels mean nothing, and in which Never
	// stands for the function's one type variable.
	Shape types.Type
	Use   Use
}

// A Use says how much of an argument a function looks at. That alone decides
// the label of the result.
type Use uint8

const (
	// Whole arguments are forced, and every label in them joins the result's.
	Whole Use = iota
	// Structure is a container whose elements are not looked at. Its own label
	// joins the result's.
	Structure
	// Carried arguments are not looked at, and keep their labels.
	Carried
	// Sent arguments are forced, and do not affect the result.
	Sent
)

// Forced reports whether an argument is read in full before the call.
func (u Use) Forced() bool { return u == Whole || u == Sent }

// Joins reports whether what is read of an argument affects the result's label.
func (u Use) Joins() bool { return u == Whole || u == Structure }

// A Constraint restricts a type variable. The zero Constraint allows any type.
type Constraint struct {
	Says   string // what is allowed, for messages
	allows func(types.Type) bool
}

// Allows reports whether the variable may stand for t.
func (c Constraint) Allows(t types.Type) bool { return c.allows == nil || c.allows(t) }

func oneOf(says string, kinds ...types.Kind) Constraint {
	return Constraint{says, func(t types.Type) bool { return slices.Contains(kinds, t.Kind()) }}
}

var (
	numbers  = oneOf("Int, Float or Decimal", types.Int, types.Float, types.Decimal)
	ordered  = oneOf("Int, Float, Decimal, String or Time", types.Int, types.Float, types.Decimal, types.String, types.Time)
	verdicts = oneOf("Bool", types.Bool)
	data     = Constraint{"data without functions or references", func(t types.Type) bool {
		return !t.Has(types.Fun) && !t.Has(types.Ref)
	}}
)

const low = label.Gradual(label.Low)

// Patterns.
var (
	tA      = types.NewBase(types.Never, low)
	tUnit   = types.NewBase(types.Unit, low)
	tBool   = types.NewBase(types.Bool, low)
	tInt    = types.NewBase(types.Int, low)
	tFloat  = types.NewBase(types.Float, low)
	tString = types.NewBase(types.String, low)

	tTime    = types.NewBase(types.Time, low)
	tDecimal = types.NewBase(types.Decimal, low)
	tJSON    = types.NewBase(types.Json, low)
)

func listOf(t types.Type) types.Type   { return types.NewContainer(types.List, t, low) }
func mapOf(t types.Type) types.Type    { return types.NewContainer(types.Map, t, low) }
func optionOf(t types.Type) types.Type { return types.NewContainer(types.Option, t, low) }

// recordOf returns the record whose fields have the given names and one type, and some others.
func recordOf(names string, t types.Type, others ...types.Field) types.Type {
	for name := range strings.FieldsSeq(names) {
		others = append(others, types.Field{Name: name, Type: t})
	}
	return types.NewRecord(others, low)
}

func whole(name string, shape types.Type) Param     { return Param{name, shape, Whole} }
func structure(name string, shape types.Type) Param { return Param{name, shape, Structure} }
func carried(name string) Param                     { return Param{name, tA, Carried} }

var library = func() []*Func {
	all := slices.Concat(listFuncs, loopFuncs, mapFuncs, optionFuncs, stringFuncs, []*Func{matches}, writtenFuncs,
		regexFuncs, numberFuncs, bitFuncs, decimalFuncs, timeFuncs, jsonFuncs, csvFuncs, encodingFuncs, networkFuncs, bareFuncs)
	var order []string // of the groups
	group := func(f *Func) int {
		name, _, _ := strings.Cut(f.Name, ".")
		if !slices.Contains(order, name) {
			order = append(order, name)
		}
		return slices.Index(order, name)
	}
	for _, f := range all {
		if group(f); f.Try != nil {
			f.Run = f.optional
		}
	}
	slices.SortStableFunc(all, func(f, g *Func) int { return group(f) - group(g) })
	return all
}()

var byName = func() map[string]*Func {
	m := map[string]*Func{}
	for _, f := range library {
		m[f.Name] = f
	}
	return m
}()

// Lookup returns the library function with the given name, or nil.
func Lookup(name string) *Func { return byName[name] }

// All yields the library, in the order of the manual.
func All() iter.Seq[*Func] { return slices.Values(library) }

// IsGroup reports whether name comes before the dot in the name of some library
// function.
func IsGroup(name string) bool { return groups[name] }

var groups = func() map[string]bool {
	m := map[string]bool{}
	for _, f := range library {
		if group, _, dotted := strings.Cut(f.Name, "."); dotted {
			m[group] = true
		}
	}
	return m
}()

// Usage returns a call of f with its parameters' names for arguments.
func (f *Func) Usage() string {
	words := []string{f.Name}
	for _, p := range f.Params {
		words = append(words, p.Name)
	}
	return strings.Join(words, " ")
}

// Signature returns the type of f without labels, as the manual gives it.
func (f *Func) Signature() string {
	if f.Loop != nil {
		return f.Loop.signature
	}
	if f.Written != nil {
		return f.Written.signature
	}
	var parts []string
	for _, p := range f.Params {
		parts = append(parts, p.Shape.Shape("A"))
	}
	text := strings.Join(append(parts, f.Result.Shape("A")), " -> ")
	if f.Where.Says != "" {
		text += ", where A is " + f.Where.Says
	}
	return text
}

// optional is Run for a function that has Try.
func (f *Func) optional(rt *runtime, c *Call, a Args) val {
	if x, ok := f.Try(rt, c, a); ok {
		return rt.Some(x)
	}
	return val{}
}
