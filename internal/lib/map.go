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
		Name: "Map.empty", Result: mapOf(tA),
		Doc: "The map with no keys.", Cost: "1",
		Run: func(*runtime, *Call, []val) val { return val{} },
	},
	{
		Name: "Map.get", Params: []Param{aKey, aMap}, Result: optionOf(tA),
		Doc: "Reads the value of `k`, or gives `none`.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a []val) val { return rt.ReadOption(rt.Lookup(a[1], a[0])) },
	},
	{
		Name: "Map.set", Params: []Param{aKey, carried("v"), aMap}, Result: mapOf(tA),
		Doc: "`m` with `v` for the value of `k`.", Cost: "1, or log n when `m` is changed twice",
		Run: func(rt *runtime, c *Call, a []val) val { return rt.Set(a[2], a[0], c.element(a[1])) },
	},
	{
		Name: "Map.remove", Params: []Param{aKey, aMap}, Result: mapOf(tA),
		Doc: "`m` without `k`.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a []val) val { return rt.Remove(a[1], a[0]) },
	},
	{
		Name: "Map.has", Params: []Param{aKey, aMap}, Result: tBool,
		Doc: "Whether `k` is a key.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a []val) val { return value.Bool(rt.Lookup(a[1], a[0]).Found()) },
	},
	{
		Name: "Map.size", Params: []Param{aMap}, Result: tInt,
		Doc: "The number of keys.", Cost: "1",
		Run: func(_ *runtime, _ *Call, a []val) val { return value.Int(int64(a[0].Size())) },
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
		Run: func(rt *runtime, _ *Call, a []val) val {
			out := rt.NewList(a[0].Size())
			for key, s := range rt.Entries(a[0]) {
				out = push(rt, out, key, s)
			}
			return out
		},
	}
}
