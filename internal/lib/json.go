package lib

import (
	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

var (
	aJSON    = whole("j", tJSON)
	aJSONKey = whole("key", tString)
	aPath    = whole("path", listOf(tString))
)

// jsonKinds has the name of each, as a String that belongs to no run.
var jsonKinds = func() (names [value.JSONObject + 1]val) {
	for k := range names {
		names[k] = value.Constant(types.Constant{Kind: types.String, Text: value.JSONKind(k).String()})
	}
	return names
}()

var jsonFuncs = []*Func{
	{
		Name: "Json.encode", Params: []Param{whole("x", tA)}, Result: tString, Where: data,
		Doc: "Compact JSON, with keys in order. `()` and `none` are `null`, and `some x` is `x`. [Some data](#json) is a run-time error.", Cost: "size of the text",
		Run: func(rt *runtime, c *Call, a Args) val { return rt.Print(*a.X, c.Var, value.JSON) },
	},
	{
		Name: "Json.of", Params: []Param{whole("x", tA)}, Result: tJSON, Where: data,
		Doc: "The Json that `Json.encode` would write.", Cost: "n",
		Run: func(rt *runtime, c *Call, a Args) val { return rt.JSONOf(*a.X, c.Var) },
	},
	{
		Name: "Json.parse", Params: []Param{aString}, Result: optionOf(tJSON),
		Doc: "The Json in `s`, or `none`.", Cost: "n",
		Try: func(rt *runtime, _ *Call, a Args) (val, bool) {
			return bind.ParseJSON(rt, a.X.Text())
		},
	},
	{
		Name: "Json.to", Params: []Param{aJSON}, Result: optionOf(tA), Where: data, Decodes: true, viewing: viewConvert,
		Doc: "`j` as the type that the context expects, or `none`.", Cost: "size of the result",
		Try: func(rt *runtime, c *Call, a Args) (val, bool) {
			return bind.FromJSON(rt, *a.X, c.Var)
		},
	},
	{
		Name: "Json.decode", Params: []Param{aString}, Result: optionOf(tA), Where: data, Decodes: true,
		Doc: "The JSON in `s` as the type that the context expects, or `none`.", Cost: "n",
		Try: func(rt *runtime, c *Call, a Args) (val, bool) {
			return bind.DecodeJSON(rt, a.X.Text(), c.Var)
		},
	},
	{
		Name: "Json.null", Folds: true, Result: tJSON,
		Doc: "JSON's `null`.", Cost: "1",
		Run: func(*runtime, *Call, Args) val { return val{} },
	},
	{
		Name: "Json.kind", Params: []Param{aJSON}, Result: tString,
		Doc: "`\"null\"`, `\"bool\"`, `\"number\"`, `\"string\"`, `\"array\"` or `\"object\"`.", Cost: "1",
		Run: func(_ *runtime, _ *Call, a Args) val { return jsonKinds[a.X.JSONKind()] },
	},
	{
		Name: "Json.get", Params: []Param{aJSONKey, aJSON}, Result: tJSON, viewing: viewMember,
		Doc: "The value of `key`, or null if `j` is no object or lacks it.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a Args) val { return rt.JSONGet(*a.Y, *a.X) },
	},
	{
		Name: "Json.has", Params: []Param{aJSONKey, aJSON}, Result: tBool,
		Doc: "Whether `j` is an object that has `key`, even if its value is null.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a Args) val { return value.Bool(rt.JSONHas(*a.Y, *a.X)) },
	},
	{
		Name: "Json.set", Params: []Param{aJSONKey, whole("x", tA), aJSON}, Result: tJSON, Where: data,
		Doc: "`j` with `Json.of x` for the value of `key`. It is an error unless `j` is an object or null.", Cost: "log n, and size of `x` unless it is a Json",
		Run: func(rt *runtime, c *Call, a Args) val {
			needObject(c, *a.Z)
			return rt.JSONSet(*a.Z, *a.X, asJSON(rt, *a.Y, c.Var))
		},
	},
	{
		Name: "Json.remove", Params: []Param{aJSONKey, aJSON}, Result: tJSON,
		Doc: "`j` without `key`.", Cost: "log n",
		Run: func(rt *runtime, _ *Call, a Args) val { return rt.JSONRemove(*a.Y, *a.X) },
	},
	{
		Name: "Json.get_path", Params: []Param{aPath, aJSON}, Result: tJSON,
		Doc: "`Json.get` of each key of `path` in turn.", Cost: "log n for each key",
		Run: getPath,
	},
	{
		Name: "Json.set_path", Params: []Param{aPath, whole("x", tA), aJSON}, Result: tJSON, Where: data,
		Doc:  "`j` with `Json.of x` at `path`. What is missing or null on the way becomes an object. It is an error if anything else there is no object.",
		Cost: "as `Json.set`, for each key",
		Run:  setPath,
	},
	{
		Name: "Json.remove_path", Params: []Param{aPath, aJSON}, Result: tJSON,
		Doc: "`j` without the member at `path`, if there is one.", Cost: "log n for each key",
		Run: removePath,
	},
	{
		Name: "Json.is_int", Params: []Param{aJSON}, Result: tBool,
		Doc: "Whether `j` is a whole number, as `2`, `2.0` and `1e30` are. It may be too large for an Int.", Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val { return value.Bool(rt.IsWholeNumber(*a.X)) },
	},
}

var jsonPath = &Func{
	Name: "Json.get", Params: []Param{aJSON}, Result: tJSON, viewing: viewPath,
	Run: func(rt *runtime, c *Call, a Args) val { return rt.JSONPath(*a.X, c.keys) },
}

// JSONPath returns the call c of Json.get, but with the given keys in turn. Its one argument is the Json.
func (c *Call) JSONPath(keys []val) *Call {
	return (&Call{Func: jsonPath, Params: c.Params[1:], Var: c.Var, Floor: c.Floor, keys: keys}).returning(c.Raw, c.Result.Label())
}
