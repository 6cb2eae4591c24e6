package lib

import (
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// This file reads and changes what lies some keys deep in a Json.

// asJSON returns x, which has type t, as a Json to store in another.
func asJSON(rt *runtime, x val, t types.Type) val {
	if t.Kind() == types.Json { // JSONOf would copy an object that a loop is changing.
		return val{N: x.N, P: x.P}
	}
	return rt.JSONOf(x, t)
}

// needObject stops the run unless a function can set a key of j.
func needObject(c *Call, j val) {
	if k := j.JSONKind(); k != value.JSONObject && k != value.JSONNull {
		value.Stop(source.Runtime, "`%s` needs an object or null, but is given a Json of the kind %q", c.Func.Name, k.String())
	}
}

func getPath(rt *runtime, _ *Call, a Args) val {
	j := *a.Y
	for _, key := range rt.Items(*a.X) {
		j = rt.JSONGet(j, key)
	}
	return j
}

// A pathStep is a key of a path, and the Json that it is looked for in.
type pathStep struct{ in, key val }

// follow returns the steps of a path from j. It does not read what the last key leads to.
func follow(rt *runtime, path, j val) []pathStep {
	rt.Charge(2 * value.Size * int64(path.Len()))
	steps := make([]pathStep, 0, path.Len())
	for i, key := range rt.Items(path) {
		if i > 0 {
			j = rt.JSONGet(j, steps[i-1].key)
		}
		steps = append(steps, pathStep{j, key})
	}
	return steps
}

// replaceAt returns the Json that some steps start from, with x where they end.
func replaceAt(rt *runtime, c *Call, steps []pathStep, x val) val {
	for _, step := range slices.Backward(steps) {
		rt.Step(4)
		needObject(c, step.in)
		x = rt.JSONSet(step.in, step.key, x)
	}
	return x
}

func setPath(rt *runtime, c *Call, a Args) val {
	return replaceAt(rt, c, follow(rt, *a.X, *a.Z), asJSON(rt, *a.Y, c.Var))
}

func removePath(rt *runtime, c *Call, a Args) val {
	steps := follow(rt, *a.X, *a.Y)
	last := len(steps) - 1
	if last < 0 || !rt.JSONHas(steps[last].in, steps[last].key) {
		return *a.Y
	}
	return replaceAt(rt, c, steps[:last], rt.JSONRemove(steps[last].in, steps[last].key))
}
