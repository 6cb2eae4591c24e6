package lib

import (
	_ "embed"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// Source defines the functions that are written in Grail.
//
//go:embed library.grail
var Source string

// A Written describes a function that is written in Grail. Its label rules are those of its
// body, so the Use of its parameters only tells the callbacks apart: they are Carried.
type Written struct {
	// Labels says, for the manual, what the label of its result comes to.
	Labels    string
	signature string
}

// Key gives one text for all the values that are ==. Only [Source] can name it.
var Key = &Func{
	Name: "key_of", Params: []Param{whole("x", tA)}, Result: tString, Where: data,
	Run: func(rt *runtime, c *Call, a Args) val {
		if c.Var.Kind() == types.String {
			return val{P: a.X.P}
		}
		return rt.Print(*a.X, c.Var, value.Key)
	},
}

// Helper returns the function with the given name that only [Source] can call, or nil.
func Helper(name string) *Func {
	for _, f := range []*Func{Key, SortKey, replaceEach} {
		if f.Name == name {
			return f
		}
	}
	return nil
}

func written(name string, params []Param, signature, doc, labels, cost string) *Func {
	return &Func{Name: name, Params: params, Doc: doc, Cost: cost, Written: &Written{labels, signature}}
}

var (
	justList = []Param{aList}
	anOption = structure("o", optionOf(tA))
	padding  = []Param{whole("width", tInt), whole("fill", tString), aString}
	affix    = []Param{whole("p", tString), aString}
)

const (
	itsShape        = "shape of `xs`"
	shapeAndAnswers = "shape of `xs`, answers"
	allArguments    = "all of each"
)

var writtenFuncs = []*Func{
	written("List.first", justList, "List A -> Option A", "The first item, or `none`.", itsShape, "log n"),
	written("List.last", justList, "List A -> Option A", "The last item, or `none`.", itsShape, "log n"),
	written("List.is_empty", justList, "List A -> Bool", "Whether there is no item.", itsShape, "1"),
	written("List.flatten", []Param{structure("lists", listOf(listOf(tA)))}, "List (List A) -> List A",
		"The lists, one after another.", "shape of `lists` and of each", "n log n"),
	written("List.flat_map", callback("f"), "(A -> List B) -> List A -> List B",
		"The lists that `f` gives, one after another.", "shape of `xs` and of each answer", "n calls, n log n"),
	written("List.filter_map", callback("f"), "(A -> Option B) -> List A -> List B",
		"The contents of the options that `f` gives.", "shape of `xs` and of each answer", "n calls"),
	written("List.count", callback("p"), "(A -> Bool) -> List A -> Int", "The number of items for which `p` is true.", shapeAndAnswers, "n calls"),
	written("List.distinct", justList, "List A -> List A, where A is "+data.Says,
		"The items that are not `==` to an earlier one.", "all of `xs`", "n log n"),
	written("List.indexed", justList, "List A -> List {index : Int, item : A}", "Each item with its index, from 0.", itsShape, "n"),
	written("List.zip", []Param{aList, structure("ys", listOf(tA))}, "List A -> List B -> List {left : A, right : B}",
		"The items of both, side by side, as far as the shorter goes.", "shape of `xs`, shape of `ys`", "n log n"),
	written("List.sort", justList, "List A -> List A, where A is "+sortable.Says, "The items, rising.", "all of `xs`", "n log n"),
	written("List.min_by", callback("key"), "(A -> B) -> List A -> Option A, where B is "+sortable.Says,
		"The first item with the least `key`, or `none`.", itsShape+", and answers for the item", "n calls"),
	written("List.max_by", callback("key"), "(A -> B) -> List A -> Option A, where B is "+sortable.Says,
		"The first item with the greatest `key`, or `none`.", itsShape+", and answers for the item", "n calls"),
	written("List.group_by", callback("key"), "(A -> String) -> List A -> Map (List A)",
		"The items with each `key`, in their order.", shapeAndAnswers, "n calls, n log n"),

	written("Map.of_entries", []Param{structure("entries", listOf(entry))}, "List {key : String, value : A} -> Map A",
		"The map with those entries. The last of equal keys wins.", "shape of `entries`, the keys", "n"),
	written("Map.map", []Param{carried("f"), aMap}, "(A -> B) -> Map A -> Map B", "`m` with `f v` for each value `v`.", "shape of `m`", "n calls, n log n"),
	written("Map.filter", []Param{carried("p"), aMap}, "(String -> A -> Bool) -> Map A -> Map A",
		"The entries for which `p key value` is true.", "shape of `m`, answers", "n calls, n log n"),
	written("Map.merge", []Param{structure("extra", mapOf(tA)), aMap}, "Map A -> Map A -> Map A",
		"`m` with each entry of `extra` set in it.", "shape of `extra`, shape of `m`", "n log n, for `extra`"),
	written("Map.update", []Param{aKey, carried("f"), aMap}, "String -> (Option A -> A) -> Map A -> Map A",
		"`m` with `f (Map.get k m)` for the value of `k`.", "all of `k`, shape of `m`", "a call, log n"),

	written("Option.map", []Param{carried("f"), anOption}, "(A -> B) -> Option A -> Option B", "`some (f x)` for `some x`.", "shape of `o`", "a call"),
	written("Option.and_then", []Param{carried("f"), anOption}, "(A -> Option B) -> Option A -> Option B",
		"`f x` for `some x`.", "shape of `o` and of the answer", "a call"),
	written("Option.is_some", []Param{anOption}, "Option A -> Bool", "Whether `o` is not `none`.", "shape of `o`", "1"),

	written("String.pad_left", padding, "Int -> String -> String -> String",
		"`s` after as much of `fill`, repeated, as makes `width` code points.", allArguments, "size of the result"),
	written("String.pad_right", padding, "Int -> String -> String -> String", "The same, with `s` first.", allArguments, "size of the result"),
	written("String.trim_prefix", affix, "String -> String -> String", "`s` without `p` at its start.", allArguments, "as `String.slice`"),
	written("String.trim_suffix", affix, "String -> String -> String", "`s` without `p` at its end.", allArguments, "as `String.slice`"),
	written("String.lines", []Param{aString}, "String -> List String", "The lines, without their LF or CRLF. The last need not have one.", "all of `s`", "n"),

	written("Regex.replace_with", []Param{aPattern, carried("f"), aString}, "String -> (Map String -> String) -> String -> String",
		"`s` with `f groups` for each match. In that text, `$` is an ordinary character.", "all of `pattern`, all of `s`, answers", "twice `Regex.find_all`, and a call for each match"),
}
