package surface_test

import (
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/syntax"
	"github.com/grail-lang/grail/surface"
)

// everyChild has each kind of node, with each child that it can have.
const everyChild = `type T = ({a : List Int@low} -[low]-> Int)@low in
let rec f[low] (x : Int) : Int = g x x and g y z = y + z + 1@low in
let {a, b = [some c, ..d]} = {r with a = none@low} in
ref@low [1, 2]@low := {a = 1}@low.a?.b;
for i in (x : Int : Int) do $"{i}{x}" done;
if a then {"k": 1} else if b then fun@low[low] (p : Int) -> p else (match x with some y -> y | none -> 0);
match x with 1 | 2 if a -> b | _ -> c`

// nodesIn finds the nodes in a tree by reflection, so it misses no field.
func nodesIn(v reflect.Value) (nodes []syntax.Node) {
	switch v.Kind() {
	case reflect.Interface:
		return nodesIn(v.Elem())
	case reflect.Pointer:
		if !v.IsNil() {
			return append([]syntax.Node{v.Interface()}, nodesIn(v.Elem())...)
		}
	case reflect.Slice:
		for i := range v.Len() {
			item := v.Index(i)
			if item.Type() == reflect.TypeFor[surface.Binding]() {
				item = item.Addr()
			}
			nodes = append(nodes, nodesIn(item)...)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			nodes = append(nodes, nodesIn(v.Field(i))...)
		}
	}
	return nodes
}

func TestWalkVisitsEveryNodeOnceInOrder(t *testing.T) {
	tree := parse(t, everyChild)
	var visited []syntax.Node
	start := 0
	syntax.Walk(tree, func(n syntax.Node) bool {
		visited = append(visited, n)
		at := start
		switch n := n.(type) {
		case interface{ Pos() surface.Span }:
			at = n.Pos().Start
		case *surface.Type:
			at = n.Span.Start
		case *surface.Label:
			at = n.Span.Start
		}
		if at < start {
			t.Errorf("the %T at offset %d is visited after offset %d", n, at, start)
		}
		start = at
		return true
	})
	want := nodesIn(reflect.ValueOf(tree))
	for _, n := range want {
		if !slices.Contains(visited, n) {
			t.Errorf("the walk misses %T %+[1]v", n)
		}
	}
	if len(visited) != len(want) {
		t.Errorf("the walk made %d visits to %d nodes", len(visited), len(want))
	}
}

func TestWalkSkipsChildrenOnRequest(t *testing.T) {
	var names []string
	syntax.Walk(parse(t, "f (fun x -> y) z"), func(n syntax.Node) bool {
		if v, ok := n.(*surface.Var); ok {
			names = append(names, v.Name)
		}
		_, isFun := n.(*surface.Fun)
		return !isFun
	})
	if want := []string{"f", "z"}; !slices.Equal(names, want) {
		t.Errorf("visited %v, want %v", names, want)
	}
}

func TestWalkDoesNotRecurseOnChains(t *testing.T) {
	deepest := func(src string) (frames int) {
		stack := make([]uintptr, 1000)
		syntax.Walk(parse(t, src), func(syntax.Node) bool {
			frames = max(frames, runtime.Callers(0, stack))
			return true
		})
		return frames
	}
	for _, link := range []string{"x + ", "x ?? ", "x |> ", "x ", "x; ", "let x = 1 in ", "if x then x else "} {
		if short, long := deepest(strings.Repeat(link, 2)+"x"), deepest(strings.Repeat(link, 200)+"x"); long != short {
			t.Errorf("a chain of %q takes %d frames if it is short, and %d if it is long", link, short, long)
		}
	}
}
