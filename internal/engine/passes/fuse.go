package passes

import (
	"slices"

	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// The pass "fuse" avoids making a list that only other loops go through, if each of its items is quick to make from
// the matching item of another list. Those loops then go through the other list, and make each item as they need it.

// A producer is a loop that makes such a list.
type producer struct {
	loop, item *ir.Instr
	// work is the instructions that make an item, and made is that item.
	work []*ir.Instr
	made *ir.Instr
	// consumers is the number of loops that can do the work in its place.
	consumers int32
}

const mostFused = 6

func fuseLoops(p *ir.Program) (changed bool) {
	var producers map[*ir.Instr]*producer // By their results.
	for in := range p.All() {
		if in.Op == ir.EndLoop {
			if found := producerOf(in); found != nil {
				p.Meter.Take(256)
				source.Put(&producers, in, found)
			}
		}
		if from := producerFor(in, producers); from != nil {
			from.consumers++
			// A loop that is given this work has more than its own, so it is no producer.
			in.Pair.Slot = 1
		}
	}
	if producers == nil {
		return false
	}
	for in := range p.All() {
		if from := producerFor(in, producers); from != nil && from.consumers == from.loop.Pair.Uses {
			from.moveInto(p, in)
		}
	}
	for in := range p.All() {
		if in.Op != ir.EndLoop || producers[in] == nil || producers[in].consumers != in.Uses {
			continue
		}
		// Reading an item can fail, and it has to do so at the same point as before.
		loop := in.Pair
		ir.InsertBefore(loop, p.New(ir.ReadAll, types.Type{}, loop.Args[0]))
		ir.Remove(loop, in)
		changed = true
	}
	return changed
}

// producerFor returns the producer of the list that in goes through, if in is a loop that could do its work.
func producerFor(in *ir.Instr, producers map[*ir.Instr]*producer) *producer {
	if in.Op != ir.Loop || in.Raises || in.Pair.Tracked || in.Next.Tracked {
		return nil
	}
	if in.Iteration().Func.Loop.Role.Stamps() { // It may keep the items themselves, and it gathers labels where an Index would read them.
		return nil
	}
	return producers[in.Args[0]]
}

// producerOf looks at the loop that ends at an instruction. It has to be a map, or a fold that pushes one item onto a list
// at each turn, starting from none.
func producerOf(end *ir.Instr) *producer {
	loop := end.Pair
	if end.Tracked || end.Slot != 0 || loop.Raises || loop.Next.Tracked || end.Pos-loop.Pos > mostFused+4 {
		return nil
	}
	found := producer{loop: loop, item: loop.Next, made: end.Args[0]}
	first, last := found.item, end
	var acc *ir.Instr
	if loop.IsFold() {
		push := end.Args[0]
		bits, isScalar := loop.Last().Scalar() // So is the empty list.
		acc = found.item.Next
		if !isScalar || bits != 0 || push != end.Prev || !push.Calls(listPush) || push.Args[1] != acc || push.Args[0] == acc {
			return nil
		}
		first, last, found.made = acc, push, push.Args[0]
	} else if loop.Iteration().Func.Loop.Role != lib.Kept {
		return nil
	}
	for in := range ir.Between(first, last) {
		quick := in.Op == ir.Record || isTotal(in)
		if !quick || in.Tracked || slices.Contains(in.Args, acc) && !in.Calls(listLength) {
			return nil
		}
		found.work = append(found.work, in)
	}
	return &found
}

// moveInto has a loop go through the producer's own list, and make each item from that.
func (from *producer) moveInto(p *ir.Program, loop *ir.Instr) {
	loop.Args[0] = from.loop.Args[0]
	old, start := loop.Next, loop.Next.Next
	if loop.IsFold() {
		start = start.Next
	}
	copies := map[*ir.Instr]*ir.Instr{from.item: ir.InsertBefore(old, p.New(ir.Item, from.item.Type))}
	copyOf := func(in *ir.Instr) *ir.Instr {
		if made := copies[in]; made != nil {
			return made
		}
		return in
	}
	p.Meter.Take(512)
	for _, in := range from.work {
		made := p.Clone(in)
		if in.Calls(listLength) && in.Args[0].Op == ir.Acc && in.Args[0].Scope == from.loop {
			made = p.New(ir.Index, in.Type)
		}
		for i, arg := range made.Args {
			made.Args[i] = copyOf(arg)
		}
		copies[in] = ir.InsertBefore(start, made)
	}
	ir.Remove(old, old)
	old.Join = label.Low
	p.ReplaceBy(old, copyOf(from.made))
	ir.InsertBefore(start, old)
}
