package lib

import (
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// A Loop defines a function that reads the items of a list in order and asks a
// callback about each. The evaluator drives the loop and makes the calls, by the
// ordinary rules, so callbacks need no label rules of their own and take no Go
// stack. The list's label raises the PC of the calls and stamps the items and
// the result. What the answers add to that is their [Role].
type Loop struct {
	Role Role
	// Answers restricts the type of the callback's answers.
	Answers Constraint
	// Raw returns the type of the result before it is stamped.
	Raw func(item, answer types.Type) types.Type

	// Start returns the state for a list of n items. If nil, the state starts as
	// the initial argument if there is one, and as the zero Value otherwise.
	Start func(rt *value.Runtime, n int) value.Value
	// Step takes in one answer. If nil, the state becomes the answer in a fold,
	// and otherwise stays as it is.
	Step func(rt *value.Runtime, state, item, answer value.Value) value.Value
	// StopsAt is the verdict that ends the loop, if Role is Deciding.
	StopsAt bool
	// Finish turns the state into the result. If nil, it is the result.
	Finish func(rt *value.Runtime, state value.Value, answer types.Kind) value.Value

	signature string
}

// A Role says what a loop does with its callback's answers.
type Role uint8

const (
	// Dropped answers affect nothing.
	Dropped Role = iota
	// Kept answers go into the result with their own labels.
	Kept
	// Folded answers are each passed to the next call, and the last is the result.
	Folded
	// Shaping answers are looked at, so all their labels join the result's.
	Shaping
	// Deciding answers are Shaping, and can end the loop, so each also raises the
	// PC of the calls after it.
	Deciding
)

// Stamps reports whether the labels of the answers join the result's.
func (r Role) Stamps() bool { return r == Shaping || r == Deciding }

// Raises reports whether the label of an answer raises the PC of later calls.
func (r Role) Raises() bool { return r == Deciding }

// For is the loop behind the for construct, whose body is its callback.
var For = &Func{Name: "for", Loop: &Loop{
	Role: Dropped,
	Raw:  func(_, _ types.Type) types.Type { return tUnit },
}}

func callback(name string) []Param { return []Param{carried(name), aList} }

func sameItems(item, _ types.Type) types.Type { return listOf(item) }

var loopFuncs = []*Func{
	{
		Name: "List.map", Params: callback("f"),
		Doc: "The list of `f x` for each item `x`.", Cost: "n calls",
		Loop: &Loop{
			signature: "(A -> B) -> List A -> List B", Role: Kept,
			Raw:   func(_, answer types.Type) types.Type { return listOf(answer) },
			Start: (*runtime).NewList,
			Step:  func(rt *runtime, out, _, answer val) val { return rt.Push(out, answer) },
		},
	},
	{
		Name: "List.filter", Params: callback("p"),
		Doc: "The items for which `p` is true.", Cost: "n calls",
		Loop: &Loop{
			signature: "(A -> Bool) -> List A -> List A", Role: Shaping, Answers: verdicts, Raw: sameItems,
			Step: func(rt *runtime, out, item, verdict val) val {
				if verdict.Bool() {
					return rt.Append(out, item)
				}
				return out
			},
		},
	},
	{
		Name: "List.fold", Params: []Param{carried("f"), carried("init"), aList},
		Doc: "`f (… (f (f init x0) x1) …) xn`.", Cost: "n calls",
		Loop: &Loop{
			signature: "(B -> A -> B) -> B -> List A -> B", Role: Folded,
			Raw: func(_, answer types.Type) types.Type { return answer },
		},
	},
	quantifier("List.any", true, "Whether `p` is true of some item. Stops at the first that it is."),
	quantifier("List.all", false, "Whether `p` is true of every item. Stops at the first that it is not."),
	{
		Name: "List.find", Params: callback("p"),
		Doc: "The first item for which `p` is true, or `none`.", Cost: "up to n calls",
		Loop: &Loop{
			signature: "(A -> Bool) -> List A -> Option A", Role: Deciding, Answers: verdicts, StopsAt: true,
			Raw: func(item, _ types.Type) types.Type { return optionOf(item) },
			Step: func(rt *runtime, none, item, verdict val) val {
				if verdict.Bool() {
					return rt.Some(item)
				}
				return none
			},
		},
	},
	{
		Name: "List.sort_by", Params: callback("key"),
		Doc: "The items by rising `key`. Equal ones keep their order.", Cost: "n calls, n log n",
		Loop: &Loop{
			signature: "(A -> B) -> List A -> List A, where B is " + sortable.Says,
			Role:      Shaping, Answers: orderedKeys, Raw: sameItems,
			Start:  func(rt *runtime, n int) val { return rt.NewList(2 * n) },
			Step:   func(rt *runtime, pairs, item, key val) val { return rt.Push(rt.Push(pairs, key), item) },
			Finish: sortPairs,
		},
	},
}

func quantifier(name string, stopsAt bool, doc string) *Func {
	return &Func{
		Name: name, Params: callback("p"), Doc: doc, Cost: "up to n calls",
		Loop: &Loop{
			signature: "(A -> Bool) -> List A -> Bool", Role: Deciding, Answers: verdicts, StopsAt: stopsAt,
			Raw:   func(_, _ types.Type) types.Type { return tBool },
			Start: func(*runtime, int) val { return value.Bool(!stopsAt) },
			Step:  func(_ *runtime, _, _, verdict val) val { return value.Bool(verdict.Bool()) },
		},
	}
}
