package lib

import (
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

var (
	aMap  = structure("m", mapOf(tA))
	aKey  = whole("k", tString)
	entry = types.NewRecord([]types.Field{{Name: "key", Type: tString}, {Name: "value", Type: tA}}, low)
)

var mapFuncs = []*Func{
	{
		Name: "Map.empty", Folds: true, Result: mapOf(tA),
		Doc: "The map with no keys.", Cost: "1",
		Run: func(*runtime, *Call, Args) val { return val{} },
	},
	{
		Name: "Map.get", Params: []Param{aKey, aMap}, Result: optionOf(tA),
		Doc: "Reads the value of `k`, or gives `none`.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a Args) val { return rt.Lend(rt.Lookup(*a.Y, *a.X)) },
	},
	{
		Name: "Map.set", Folds: true, Params: []Param{aKey, carried("v"), aMap}, Result: mapOf(tA),
		Doc: "`m` with `v` for the value of `k`.", Cost: "1, or log n when `m` is changed twice",
		Run: func(rt *runtime, c *Call, a Args) val { return rt.Set(*a.Z, *a.X, c.element(*a.Y)) },
	},
	{
		Name: "Map.remove", Params: []Param{aKey, aMap}, Result: mapOf(tA),
		Doc: "`m` without `k`.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a Args) val { return rt.Remove(*a.Y, *a.X) },
	},
	{
		Name: "Map.has", Params: []Param{aKey, aMap}, Result: tBool, viewing: viewHasKey,
		Doc: "Whether `k` is a key.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			if at, quick := rt.PlainEntry(a.Y, a.X); quick {
				return value.Bool(at != nil)
			}
			return value.Bool(rt.Lookup(*a.Y, *a.X).Found())
		},
	},
	{
		Name: "Map.size", Params: []Param{aMap}, Result: tInt,
		Doc: "The number of keys.", Cost: "1",
		Run: func(_ *runtime, _ *Call, a Args) val { return value.Int(int64(a.X.Size())) },
	},
	listing("Map.keys", tString, "The keys, in the order of `<`.",
		func(rt *runtime, out, key val, _ value.Slot) val { return rt.Push(out, key) }),
	listing("Map.values", tA, "The values, in the order of their keys.",
		func(rt *runtime, out, _ val, s value.Slot) val { return rt.PushSlot(out, s) }),
	listing("Map.entries", entry, "The keys with their values, in order.",
		func(rt *runtime, out, key val, s value.Slot) val {
			fields := [...]value.Slot{value.SlotOf(&key), s}
			return rt.Push(out, rt.Assemble(len(fields), func(i int) value.Slot { return fields[i] }))
		}),
}

// listing defines a function that makes a list with one item for each key.
func listing(name string, item types.Type, doc string, push func(rt *runtime, out, key val, s value.Slot) val) *Func {
	return &Func{
		Name: name, Params: []Param{aMap}, Result: listOf(item), Doc: doc, Cost: "n log n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			out := rt.NewList(a.X.Size())
			for key, s := range rt.Entries(*a.X) {
				out = push(rt, out, key, s)
			}
			return out
		},
	}
}
