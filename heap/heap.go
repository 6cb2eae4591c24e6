// Package heap is the heap μ of the cast calculus, split by security label, and
// its typing Σ (§5.1.2 of Chen and Siek, PLDI 2024).
package heap

import (
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Heap maps (ℓ, n) to values. Each label numbers its own cells, so an address
// says nothing about how many cells were made at other labels. The zero Heap is
// empty.
type Heap struct{ cells map[label.Label][]Cell }

// A Cell is a value and the type that it was made with, whose label is the
// cell's.
type Cell struct {
	Value cast.Term
	Type  types.Type
}

// Alloc adds a cell that holds v, of type t, and returns its fresh n.
func (h *Heap) Alloc(v cast.Term, t types.Type) int {
	if h.cells == nil {
		h.cells = map[label.Label][]Cell{}
	}
	l := t.Label().Floor()
	h.cells[l] = append(h.cells[l], Cell{v, t})
	return len(h.cells[l]) - 1
}

// Load returns μ(l, n). The cell must exist.
func (h *Heap) Load(l label.Label, n int) cast.Term { return h.cells[l][n].Value }

// Store puts v in μ(l, n). The cell must exist.
func (h *Heap) Store(l label.Label, n int, v cast.Term) { h.cells[l][n].Value = v }

// Type is Σ(l, n), a [cast.HeapTyping].
func (h *Heap) Type(l label.Label, n int) types.Type {
	if n < 0 || n >= len(h.cells[l]) {
		return types.Type{}
	}
	return h.cells[l][n].Type
}

// All yields each cell with its n, one label after another.
func (h *Heap) All() iter.Seq2[int, Cell] {
	return func(yield func(int, Cell) bool) {
		for _, l := range slices.Sorted(maps.Keys(h.cells)) {
			for n, c := range h.cells[l] {
				if !yield(n, c) {
					return
				}
			}
		}
	}
}

// Check decides Σ ⊢ μ: every cell holds a value of its type.
func (h *Heap) Check() error {
	for n, c := range h.All() {
		if !cast.IsValue(c.Value) {
			return fmt.Errorf("cell %d at %v does not hold a value", n, c.Type.Label())
		}
		if err := cast.Check(c.Value, c.Type, h.Type, label.Expr{}); err != nil {
			return fmt.Errorf("cell %d at %v: %w", n, c.Type.Label(), err)
		}
	}
	return nil
}
