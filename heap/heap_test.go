package heap_test

import (
	"fmt"
	"testing"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/heap"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

func number(n int64) cast.Term { return &cast.Const{Value: types.Constant{Kind: types.Int, Int: n}} }

func intAt(l label.Label) types.Type { return types.NewBase(types.Int, l.Gradual()) }

// Each label numbers its own cells, so a low address says nothing of how many high cells
// there are.
func ExampleHeap() {
	var h heap.Heap
	h.Alloc(number(1), intAt(label.High))
	h.Alloc(number(2), intAt(label.High))
	n := h.Alloc(number(3), intAt(label.Low))
	h.Store(label.Low, n, number(4))
	for n, cell := range h.All() {
		fmt.Println(n, cell.Type, cast.Format(cell.Value, nil, 100))
	}
	// Output:
	// 0 Int@low 4
	// 0 Int@high 1
	// 1 Int@high 2
}

func TestHeapTyping(t *testing.T) {
	var h heap.Heap
	n := h.Alloc(number(1), intAt(label.High))
	if h.Type(label.High, n) != intAt(label.High) || !h.Type(label.Low, n).IsZero() || !h.Type(label.High, n+1).IsZero() {
		t.Error("Σ should know just the one cell, at its own label")
	}
	h.Alloc(&cast.Addr{N: n}, types.NewContainer(types.Ref, intAt(label.High), label.Low.Gradual()))
	if err := h.Check(); err != nil {
		t.Errorf("a low cell may point at a high one: %v", err)
	}
	for what, v := range map[string]cast.Term{
		"a term that is no value": &cast.Let{Var: &cast.Var{Type: intAt(label.High)}, Bound: number(1), Body: number(1)},
		"a value of another type": &cast.Const{Value: types.Constant{Kind: types.Bool}},
	} {
		if h.Store(label.High, n, v); h.Load(label.High, n) != v || h.Check() == nil {
			t.Errorf("a cell with %s passes", what)
		}
	}
}
