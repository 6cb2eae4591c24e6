package theorems

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/harness"
	"pgregory.net/rapid"
)

// encodings has, for each structural or higher-order function, a call of it and
// what that call means in plain Grail. The encodings take as given List.length,
// List.get, List.push and Map.entries, and the functions that come before them.
var encodings = []struct{ call, meaning string }{
	{"List.fold add n xs", each("Int", "n", "add acc x")},
	{"List.map f xs", each("List Int", "[]", "List.push (f x) acc")},
	{"List.filter p xs", each("List Int", "[]", "if p x then List.push x acc else acc")},
	{"for x in xs do f x done", each("Unit", "()", "f x; ()")},
	{"List.any p xs", until("Bool", "if p x then true else go (i + 1)", "false")},
	{"List.all p xs", until("Bool", "if p x then go (i + 1) else false", "true")},
	{"List.find p xs", until("Option Int", "if p x then some x else go (i + 1)", "none")},
	{"List.sum xs", each("Int", "0", "acc + x")},
	{"List.contains n xs", "(" + each("Int", "n - n", "acc + (if x == n then 1 else 0)") + ") > 0"},
	{"List.sort_by f xs", `type Pairs = List {key : Int, item : Int} in
		List.map (fun x -> {key = f x, item = x}) xs
		|> List.fold (fun (sorted : Pairs) new ->
			let before = List.filter (fun old -> old.key <= new.key) sorted in
			let all = List.concat (List.push new before) (List.drop (List.length before) sorted) in
			if new.key == new.key then all else all) []
		|> List.map (fun pair -> pair.item)`},
	{"List.range n 3", "let rec go (i : Int) (acc : List Int) : List Int = if i < 3 then go (i + 1) (List.push i acc) else acc in go n []"},
	{"List.reverse xs", pick("List.range 0 (List.length xs) |> List.map (fun i -> List.length xs - 1 - i)")},
	{"List.take n xs", pick("List.range 0 (min n (List.length xs))")},
	{"List.drop n xs", pick("List.range (max n 0) (List.length xs)")},
	{"List.concat xs ys", "List.fold (fun acc y -> List.push y acc) (List.map (fun x -> x) xs) ys"},
	{"String.join k (List.map String.of xs)", `let parts = List.map String.of xs in
		List.fold (fun text part -> text + k + part) (String.slice 0 0 k + Option.default "" (List.get 0 parts)) (List.drop 1 parts)`},
	{"Option.default n o", "match o with some x -> x | none -> n"},
	{"Map.size m", "List.length (Map.entries m)"},
	{"Map.keys m", "List.map (fun e -> e.key) (Map.entries m)"},
	{"Map.values m", "List.map (fun e -> e.value) (Map.entries m)"},
	{"Map.has k m", "List.contains k (Map.keys m)"},
	{"Map.get k m", "if Map.has k m then (match List.find (fun e -> e.key == k) (Map.entries m) with some e -> some e.value | none -> none) else none"},
	{"Option.default n (Map.get k m)", "match Map.get k m with some x -> x | none -> n"},
	{"Map.entries (Map.remove k m)", "let rest = List.filter (fun e -> e.key != k) (Map.entries m) in if k == k then rest else rest"},
	{"Map.entries (Map.set k n m)", `let part (keep : String -> Bool) = List.filter (fun e -> keep e.key) (Map.entries m) in
		let all = List.concat (List.push {key = k, value = n} (part (fun key -> key < k))) (part (fun key -> key > k)) in
		if k == k then all else all`},
}

// each encodes a loop over all of xs.
func each(typ, init, step string) string {
	return fmt.Sprintf("let rec go (i : Int) (acc : %s) : %[1]s = match List.get i xs with some x -> go (i + 1) (%[3]s) | none -> acc in go 0 (%[2]s)", typ, init, step)
}

// until encodes a loop that may stop early.
func until(typ, step, end string) string {
	return fmt.Sprintf("let rec go (i : Int) : %s = match List.get i xs with some x -> (%s) | none -> %s in go 0", typ, step, end)
}

// pick encodes the list of the items of xs at the given indexes.
func pick(indexes string) string {
	return indexes + " |> List.map (fun i -> Option.default 0 (List.get i xs))"
}

// TestPropertyEncodings compares each function with its encoding, for value,
// outputs and blame, and for what every observer sees, which is to compare labels.
func TestPropertyEncodings(t *testing.T) {
	t.Parallel()
	const declarations = `tags a, b
input xs : (List Int@*)@*
input ys : (List Int@*)@*
input m : (Map Int@*)@*
input o : (Option Int@*)@*
input n : Int@*
input k : String@*
output out : Int@{a, b}`
	p := harness.ParsePolicy(t, declarations)
	set := setOf(t, p)
	rapid.Check(t, func(t *rapid.T) {
		one := func(name string, choices ...string) string { return rapid.SampledFrom(choices).Draw(t, name) }
		waiting, effect := one("cast", "*", "{a, b}", "a"), one("effect", "", "out x; ", "out 0; ", "cell := 1; ")
		prelude := fmt.Sprintf(`let cell = ref@a 0 in
let xs : List Int = (xs : List Int@%s) in let m : Map Int = (m : Map Int@%[1]s) in let o : Option Int = (o : Option Int@%[1]s) in
let f (x : Int) : Int = %s%s in
let p (x : Int) = f x > 0 in let add (acc : Int) (x : Int) = acc + f x in
`, waiting, effect, one("answer", "x", "1", "x - n", "0", "if x > 1 then n else 0"))
		s := &subject{set: set, policy: p}
		world := gen.World{Public: rapid.Uint64().Draw(t, "data")}
		e := encodings[rapid.Uint64().Draw(t, "function")*2654435761%uint64(len(encodings))]
		call, meaning := harness.Compile(t, prelude+e.call, grail.WithPolicy(p)), harness.Compile(t, prelude+e.meaning, grail.WithPolicy(p))
		for _, world.Observer = range gen.Lattice(len(set.Tags)) {
			tr := s.trial(t, world, true)
			want, got := tr.Run(meaning), tr.Run(call)
			if diff := cmp.Diff(want, got); diff != "" {
				t.Fatalf("%s at %s (-encoding +library):\n%s\n%s", e.call, tr.Clearance, diff, world.JSON(set))
			}
		}
	})
}

func TestPropertyWrittenOut(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) { drawFile(t).writtenOut(t) })
}

// writtenOut compares each generic function with its copies, each match with its ifs, all
// shorthand with what it stands for, and a module with its definitions pasted in. The two
// programs have one type, and no observer can tell their runs apart.
func (s *subject) writtenOut(t *rapid.T) {
	if s.Encoded == s.Source {
		return
	}
	plain := s.compile(t, s.Encoded)
	if a, b := plain.Type(), s.program.Type(); a != b {
		t.Fatalf("the program has type %s, and written out it has type %s:\n%s", b, a, s.Encoded)
	}
	w := s.world
	for _, w.Observer = range gen.Lattice(len(s.set.Tags)) {
		tr := s.trial(t, w, s.answer)
		want, got := tr.Run(plain), tr.Run(s.program)
		if want.Span, got.Span = "", ""; !want.Limited() && !got.Limited() && !cmp.Equal(want, got) {
			t.Fatalf("at %s (-written out +as written):\n%s\n%s", tr.Clearance, cmp.Diff(want, got), s.Encoded)
		}
	}
}
