package passes

import (
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// The pass "merge" makes one instruction of a call and the calls that give it its arguments, where the values between
// them need not exist. It does so for sums of Strings, such as templates are, and for paths into a Json.
func mergeCalls(p *ir.Program) (changed bool) {
	for in := range p.All() {
		switch {
		case in.Calls(plus) && in.Call.Var.Kind() == types.String:
			changed = mergeSum(p, in) || changed
		case in.Calls(jsonGet):
			changed = mergePath(p, in) || changed
		}
	}
	return changed
}

// feeds reports whether part is used only by whole, in the same block.
func feeds(part, whole *ir.Instr) bool { return part.Uses == 1 && part.Scope == whole.Scope }

// mergeSum turns a sum into a Concat. Joining Strings can only fail at a limit, so it does not matter when it is done.
func mergeSum(p *ir.Program, sum *ir.Instr) bool {
	const most = 16
	var room [most]*ir.Instr
	parts, ints, merged := room[:0], int32(0), false
	absorb := func(part *ir.Instr) {
		sum.Join, merged = sum.Join|part.Join, true
		ir.Remove(part, part)
	}
	for i, arg := range sum.Args {
		isSum := arg.Op == ir.Concat || arg.Calls(plus)
		switch {
		case i == 0 && isSum && feeds(arg, sum) && len(arg.Args) < most:
			parts, ints = append(parts, arg.Args...), arg.Slot
			absorb(arg)
		case arg.Calls(stringOf) && feeds(arg, sum) && (arg.Call.Var.Kind() == types.Int || arg.Call.Var.Kind() == types.String):
			if arg.Call.Var.Kind() == types.Int {
				ints |= 1 << len(parts)
			}
			parts = append(parts, arg.Args[0])
			absorb(arg)
		default:
			parts = append(parts, arg)
		}
	}
	if merged {
		sum.Op, sum.Call, sum.Slot = ir.Concat, nil, ints
		p.SetArgs(sum, parts...)
	}
	return merged
}

// mergePath has one call get a member that is several keys deep. Getting one can fail, so the calls have to be adjacent.
func mergePath(p *ir.Program, first *ir.Instr) bool {
	const most, longestKey = 8, 64
	var keys []value.Value
	last, join := first, label.Low
	for get := first; len(keys) < most; get = get.Next {
		continues := get == first || get.Calls(jsonGet) && get.Args[1] == last && last.Uses == 1
		if !continues || get.Args[0].Op != ir.Const || len(get.Args[0].Value().Text()) > longestKey {
			break
		}
		key := get.Args[0].Value()
		keys, last, join = append(keys, key), get, join|get.Join|key.L
	}
	if len(keys) < 2 {
		return false
	}
	p.Meter.Take(lib.CallSize + most*value.Size)
	last.Call, last.Join = last.Call.JSONPath(keys), join
	p.SetArgs(last, first.Args[1])
	ir.Remove(first, last.Prev)
	first.Next = last // So the walk goes on from there.
	return true
}
