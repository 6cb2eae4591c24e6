package passes

import (
	"slices"

	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// The pass "maps" lets a script that counts or sums by key change its map in place.
//
// A map keeps a log of its writes, for the sake of its older versions. A write may take the place of an earlier one if no
// version since that one can be seen any more. A Pin says that all the versions so far may be seen. So a change can be made
// in place if it is the last use of its version, and no version has been shared since the last Pin. This pass proves that for
// the accumulator of a fold, and for the content of a cell.
func updateMapsInPlace(p *ir.Program) (changed bool) {
	for in := range p.All() {
		// An inner fold that is given the accumulator of an outer one was proved along with that.
		if in.Op == ir.Loop && in.IsFold() && in.Iteration().Answer == types.Map && !in.InPlace && ownAccumulator(p, in) {
			ir.InsertBefore(in, p.New(ir.Pin, types.Type{}, in.Last()))
			changed = true
		}
	}
	return ownCells(p) || changed
}

// consultsMap reports whether in keeps nothing of the map that is its last argument. The option from Map.get
// points into the map, but marks what it points to.
func consultsMap(in *ir.Instr) bool {
	if in.Op != ir.Prim && in.Op != ir.Lookup {
		return false
	}
	f := in.Call.Func
	return f == mapGet || f == mapHas || f == mapSize
}

// changesMap reports whether in gives the map that is its last argument, with one key set or removed.
func changesMap(in *ir.Instr) bool { return in.Calls(mapSet) || in.Calls(mapRemove) }

// An ownership follows the versions of a fold's accumulator through the body. On each path, only the newest may be used.
type ownership struct {
	// versions has, for each value that is a version of the map, the instruction that made that version.
	versions map[*ir.Instr]*ir.Instr
	newest   *ir.Instr
	blocks   []ownedBlock
	inPlace  []*ir.Instr // The changes and the inner folds.
}

type ownedBlock struct {
	// atStart and afterThen are the newest version when the block began, and when the first branch of an if ended.
	atStart, afterThen *ir.Instr
	// passed is set if the block is a fold that was given the map, or if the first branch gave the map.
	passed bool
}

func ownAccumulator(p *ir.Program, loop *ir.Instr) bool {
	const longest = 1000
	if loop.Pair.Pos-loop.Pos > longest {
		return false
	}
	p.Meter.Take(512 + 16*int(loop.Pair.Pos-loop.Pos))
	acc := loop.Next.Next
	o := &ownership{versions: map[*ir.Instr]*ir.Instr{acc: acc}, newest: acc}
	functions := 0
	for in := range ir.Between(acc, loop.Pair) {
		if in.Op == ir.Func {
			functions++
		}
		// A function could be called after the map has changed.
		if functions > 0 && slices.ContainsFunc(in.Args, o.isVersion) || functions == 0 && !o.follow(in) {
			return false
		}
		if in.Op == ir.Return {
			functions--
		}
	}
	if !o.isNewest(loop.Pair.Args[0]) {
		return false
	}
	for _, in := range o.inPlace {
		in.InPlace = true
	}
	return true
}

func (o *ownership) isVersion(in *ir.Instr) bool { return o.versions[in] != nil }
func (o *ownership) isNewest(in *ir.Instr) bool  { return o.versions[in] == o.newest }

func (o *ownership) newVersion(in *ir.Instr) { o.versions[in], o.newest = in, in }

// follow reports false if an instruction could let a version be seen after it has changed.
func (o *ownership) follow(in *ir.Instr) bool {
	uses := len(in.Args) > 0 && o.isVersion(in.Last())
	if uses && !o.isNewest(in.Last()) || len(in.Args) > 1 && slices.ContainsFunc(in.Args[:len(in.Args)-1], o.isVersion) {
		return false
	}
	var block *ownedBlock
	if len(o.blocks) > 0 {
		block = &o.blocks[len(o.blocks)-1]
	}
	switch {
	case in.Op == ir.If, in.Op == ir.Loop:
		o.blocks = append(o.blocks, ownedBlock{atStart: o.newest, passed: uses})
		if uses {
			o.inPlace = append(o.inPlace, in)
		}
	case in.Op == ir.Acc && block.passed:
		o.newVersion(in)
	case in.Op == ir.Else:
		block.afterThen, block.passed, o.newest = o.newest, uses, block.atStart
	case in.Op == ir.End, in.Op == ir.EndLoop:
		o.blocks = o.blocks[:len(o.blocks)-1]
		unchanged := o.newest == block.atStart && (in.Op == ir.EndLoop || block.afterThen == block.atStart)
		if uses {
			o.newVersion(in)
		}
		return uses == block.passed && (uses || unchanged)
	case !uses, consultsMap(in):
	case in.Op == ir.Copy, in.Op == ir.Cast:
		o.versions[in] = o.newest
	case changesMap(in):
		o.inPlace = append(o.inPlace, in)
		o.newVersion(in)
	default:
		return false
	}
	return true
}

// ownCells finds the assignments that put a map back in the cell that it was just taken from, with one key changed.
// Those change it in place. Every other way into or out of a cell then has to pin the map, unless it is only consulted.
func ownCells(p *ir.Program) bool {
	var unpinned map[*ir.Instr]bool
	owns := false
	for in := range p.All() {
		if in.Op != ir.Deref || in.Type.Kind() != types.Map {
			continue
		}
		assign, brief := briefUse(in)
		if brief {
			p.Meter.Take(96)
			source.Put(&unpinned, in, true)
		}
		if assign != nil {
			unpinned[assign], assign.Prev.InPlace, owns = true, true, true
		}
	}
	if !owns {
		return false
	}
	for in := range p.All() {
		holdsMap := (in.Op == ir.Ref || in.Op == ir.Deref || in.Op == ir.Assign) && in.Type.Kind() == types.Map
		switch {
		case !holdsMap || unpinned[in]:
		case in.Op == ir.Deref:
			ir.InsertBefore(in.Next, p.New(ir.Pin, types.Type{}, in))
		default:
			ir.InsertBefore(in, p.New(ir.Pin, types.Type{}, in.Last()))
		}
	}
	return true
}

// briefUse reports whether the map that is read from a cell is done with before anything else could change it. It
// has to be only consulted, or else changed once and put back. Then assign is the instruction that puts it back.
func briefUse(read *ir.Instr) (assign *ir.Instr, brief bool) {
	const farthest = 60
	left := read.Uses
	for in, n := read.Next, 0; left > 0; in, n = in.Next, n+1 {
		if n == farthest || in.Op == ir.Call || in.Op == ir.Assign || in.Op == ir.Loop || in.Op == ir.Func || in.Op == ir.Return || in.Op == ir.EndLoop {
			return nil, false
		}
		at := slices.Index(in.Args, read)
		if at < 0 && changesMap(in) && in.Next.Op == ir.Assign { // It may be a change in place, by way of another read.
			return nil, false
		}
		if at < 0 {
			continue
		}
		left--
		next := in.Next
		putBack := changesMap(in) && in.Uses == 1 && next.Op == ir.Assign && next.Args[0] == read.Args[0] && next.Args[1] == in
		switch {
		case at != len(in.Args)-1:
			return nil, false
		case putBack && left == 0:
			return next, true
		case !consultsMap(in):
			return nil, false
		}
	}
	return nil, true
}
