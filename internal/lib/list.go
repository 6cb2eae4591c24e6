package lib

import (
	"slices"

	"github.com/grail-lang/grail/internal/decimal"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

var aList = structure("xs", listOf(tA))

var listFuncs = []*Func{
	{
		Name: "List.length", Params: []Param{aList}, Result: tInt,
		Doc: "The number of items.", Cost: "1",
		Run: func(_ *runtime, _ *Call, a Args) val { return value.Int(int64(a.X.Len())) },
	},
	{
		Name: "List.get", Params: []Param{whole("i", tInt), aList}, Result: optionOf(tA),
		Doc: "Reads item `i`, counting from 0, or gives `none`.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			if word, l, ok := a.Y.PackedItem(a.X.N); ok {
				return rt.Some(val{N: word, L: l})
			}
			if i := a.X.Int(); 0 <= i && i < int64(a.Y.Len()) {
				return rt.ReadOption(rt.Item(*a.Y, int(i)))
			}
			return val{}
		},
	},
	{
		Name: "List.range", Params: []Param{whole("from", tInt), whole("until", tInt)}, Result: listOf(tInt),
		Doc: "The integers from `from` up to, but not including, `until`.", Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val { return rt.Range(a.X.Int(), a.Y.Int()) },
	},
	{
		Name: "List.push", Params: []Param{carried("x"), aList}, Result: listOf(tA),
		Doc: "`xs` with `x` at its end.", Cost: "1, or log n when `xs` is pushed onto twice",
		Run: func(rt *runtime, c *Call, a Args) val { return rt.Append(*a.Y, c.element(*a.X)) },
	},
	{
		Name: "List.set", Params: []Param{whole("i", tInt), carried("x"), aList}, Result: listOf(tA),
		Doc: "`xs` with `x` for item `i`. It is unchanged if there is no such item.", Cost: "log n",
		Run: func(rt *runtime, c *Call, a Args) val {
			if i := a.X.Int(); 0 <= i && i < int64(a.Z.Len()) {
				return rt.SetItem(*a.Z, int(i), c.element(*a.Y))
			}
			return *a.Z
		},
	},
	{
		Name: "List.concat", Params: []Param{aList, structure("ys", listOf(tA))}, Result: listOf(tA),
		Doc: "`xs` followed by `ys`.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			if first := a.X.PlainItem(0); first != nil && a.X.Len() == 1 {
				return rt.Prepend(*first, *a.Y)
			}
			return rt.Concat(*a.X, *a.Y)
		},
	},
	{
		Name: "List.reverse", Params: []Param{aList}, Result: listOf(tA),
		Doc: "The items, last first.", Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			out := rt.NewList(a.X.Len())
			for i := a.X.Len() - 1; i >= 0; i-- {
				rt.Step(1)
				out = rt.PushSlot(out, rt.Item(*a.X, i))
			}
			return out
		},
	},
	{
		Name: "List.take", Params: []Param{whole("n", tInt), aList}, Result: listOf(tA),
		Doc: "The first `n` items, or all if there are fewer.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a Args) val { return rt.Slice(*a.Y, 0, clamp(*a.X, a.Y.Len())) },
	},
	{
		Name: "List.drop", Params: []Param{whole("n", tInt), aList}, Result: listOf(tA),
		Doc: "All but the first `n` items.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a Args) val { return rt.Slice(*a.Y, clamp(*a.X, a.Y.Len()), a.Y.Len()) },
	},
	{
		Name: "List.contains", Params: []Param{whole("x", tA), whole("xs", listOf(tA))}, Result: tBool, Where: data, Compares: true, viewing: viewHasItem,
		Doc: "Whether some item is `== x`.", Cost: "n comparisons",
		Run: func(rt *runtime, c *Call, a Args) val {
			switch words, items, few := rt.Few(a.Y); {
			case few && c.Var.Kind() == types.Int:
				for i := range items { // slices.ContainsFunc would copy each
					if items[i].N == a.X.N {
						return value.Bool(true)
					}
				}
				return value.Bool(slices.Contains(words, a.X.N))
			case few && c.Var.Kind() == types.String && len(a.X.Text()) <= 64:
				rt.Step(len(items))
				return value.Bool(slices.ContainsFunc(items, func(x val) bool { return x.Text() == a.X.Text() }))
			}
			for _, x := range rt.Items(*a.Y) {
				if rt.Equal(*a.X, x, c.Var) {
					return value.Bool(true)
				}
			}
			return value.Bool(false)
		},
	},
	{
		Name: "List.sum", Params: []Param{whole("xs", listOf(tA))}, Result: tA, Where: numbers,
		Doc: "The items added from the left, starting at zero.", Cost: "n",
		Run: func(rt *runtime, c *Call, a Args) (sum val) {
			for _, x := range rt.Items(*a.X) {
				switch c.Var.Kind() {
				case types.Float:
					sum = value.Float(sum.Float() + x.Float())
				case types.Decimal:
					sum = calculate(rt, decimal.Add, sum, x)
				default:
					sum = checked(Add(sum.Int(), x.Int()))
				}
			}
			return sum
		},
	},
}

// element readies x for a container. Writing down the label that its type gives
// it changes no meaning, but makes it likelier that a cast pending on the
// container would leave x alone, in which case the container grows in place.
func (c *Call) element(x val) val {
	x.L |= c.itemFloor
	return x
}

// clamp returns the number from 0 to limit that is nearest to n.
func clamp(n val, limit int) int { return int(max(0, min(n.Int(), int64(limit)))) }
