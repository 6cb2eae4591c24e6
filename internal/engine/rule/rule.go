// Package rule answers a short rule without starting a run.
//
// A rule is a short program that only looks at its inputs: it has no loop, calls no function and makes no
// object. Most of the time of such a run would go on setting it up and wiping it. So its code is first tried
// with registers that are views of the host's data, on Go's stack. That changes nothing and never
// fails: it gives the answer that a run would, or gives up, and the run then starts. It pays only for its
// own work, so it may answer where a run would have spent its limits on converting a large input.
//
// It has no instruction that checks a label, so it needs none.
package rule

import (
	"math"
	"reflect"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/lib"
)

const (
	ruleRegisters = 16
	longestRule   = 256 // in instructions
	mostRuleCalls = 16
	// Budget bounds the work of a rule, in steps. It takes no memory.
	Budget = 1 << 20
)

// ruleOpcodes are those that [Decide] has cases for.
var ruleOpcodes = func() (has [bytecode.OpcodeCount]bool) {
	for _, op := range []bytecode.Opcode{
		bytecode.OpMove, bytecode.OpScalar, bytecode.OpConstant, bytecode.OpTick, bytecode.OpHalt, bytecode.OpInput, bytecode.OpField, bytecode.OpIsSome, bytecode.OpUnwrap, bytecode.OpLength, bytecode.OpEntry, bytecode.OpEntryOr, bytecode.OpEntryElse, bytecode.OpShallow, bytecode.OpPrim, bytecode.OpTry,
		bytecode.OpAdd, bytecode.OpAddK, bytecode.OpSub, bytecode.OpMul, bytecode.OpMulK, bytecode.OpModK, bytecode.OpNot, bytecode.OpLess, bytecode.OpLessEqual, bytecode.OpEqual, bytecode.OpLessFloat, bytecode.OpLessEqualFloat, bytecode.OpEqualText,
		bytecode.OpJumpFalse, bytecode.OpJumpLess, bytecode.OpJumpLessEqual, bytecode.OpJumpEqual, bytecode.OpJumpNotEqual, bytecode.OpJumpLessK, bytecode.OpJumpGreaterK, bytecode.OpJumpEqualK, bytecode.OpJumpNotEqualK,
		bytecode.OpJumpNotText, bytecode.OpJumpSameText, bytecode.OpJumpBelowFloatK, bytecode.OpJumpAboveFloatK,
		bytecode.OpJumpNotLessFloat, bytecode.OpJumpNotLessEqualFloat,
	} {
		has[op] = true
	}
	return has
}()

// IsRule reports whether p is one.
func IsRule(p *bytecode.Program) bool {
	if p.Main.Frame > ruleRegisters || len(p.Main.Code) > longestRule {
		return false
	}
	calls := 0
	for in := range p.Main.Instructions() {
		op := in.Op.Plain()
		if op == bytecode.OpShallow || op == bytecode.OpPrim || op == bytecode.OpTry {
			calls++
			if calls > mostRuleCalls || !in.Call.Viewable() || (in.Call.Func.Try != nil) != (op == bytecode.OpTry) { // no View is an option that was made
				return false
			}
		}
		if !ruleOpcodes[op] {
			return false
		}
	}
	return true
}

// An Input is where the value of a declaration lies. Its plan is viewable.
type Input struct {
	External int
	Plan     *bind.Plan
	Host     reflect.Value
}

// Decide returns the result of a rule, which is a Bool, an Int or a Float. It reports false if it gave up.
func Decide(p *bytecode.Program, inputs []Input) (result uint64, ok bool) {
	var r [ruleRegisters]bind.View
	at := func(register int32) *bind.View { return &r[uint32(register)%ruleRegisters] }
	for in := p.Main.Entry; ; {
		a, b := at(in.A), at(in.B)
		ok, jumps := true, false
		switch op := in.Op.Plain(); op {
		case bytecode.OpHalt:
			return a.Word, true
		case bytecode.OpTick:
		case bytecode.OpMove:
			*a = *b
		case bytecode.OpScalar:
			a.Word, a.Constant = in.K, nil
		case bytecode.OpConstant:
			a.Set(&p.Constants[in.B])
		case bytecode.OpInput:
			ok = false
			for i := range inputs {
				if x := &inputs[i]; x.External == in.Call.External() {
					ok = a.Load(x.Plan, x.Host)
				}
			}
		case bytecode.OpField:
			ok = a.Field(b, in.C)
		case bytecode.OpIsSome:
			a.Word = b.Word
		case bytecode.OpUnwrap:
			ok = a.Unwrap(b)
		case bytecode.OpLength:
			a.Word = b.Len()
		case bytecode.OpEntry, bytecode.OpEntryOr, bytecode.OpEntryElse:
			to, found := a, false
			if op == bytecode.OpEntry {
				to = at(in.A + 1)
			}
			ok = len(b.Text) <= lib.LongestViewed
			if ok {
				found, ok = to.Entry(at(in.D), b.Text)
			}
			jumps = found && op == bytecode.OpEntryElse
			if op == bytecode.OpEntry {
				a.Word = bit(found)
			} else if op == bytecode.OpEntryOr && !found {
				a.Word = in.K
			}
		case bytecode.OpShallow:
			_, ok = in.Call.View(a, b, at(in.C))
		case bytecode.OpPrim: // A view has no casts that wait, so there is nothing to force.
			_, ok = in.Call.View(a, b, at(in.B+1))
		case bytecode.OpTry:
			var found bool
			found, ok = in.Call.View(at(in.A+1), b, at(in.C))
			a.Word = bit(found)

		case bytecode.OpAdd, bytecode.OpAddK, bytecode.OpSub, bytecode.OpMul, bytecode.OpMulK:
			x, y := int64(b.Word), int64(at(in.C).Word)
			if op == bytecode.OpAddK || op == bytecode.OpMulK {
				y = int64(in.K)
			}
			switch op {
			case bytecode.OpSub:
				x, ok = lib.Sub(x, y)
			case bytecode.OpMul, bytecode.OpMulK:
				x, ok = lib.Mul(x, y)
			default:
				x, ok = lib.Add(x, y)
			}
			a.Word = uint64(x)
		case bytecode.OpModK:
			a.Word = uint64(int64(b.Word) % int64(in.K))
		case bytecode.OpNot:
			a.Word = b.Word ^ 1
		case bytecode.OpLess:
			a.Word = bit(int64(b.Word) < int64(at(in.C).Word))
		case bytecode.OpLessEqual:
			a.Word = bit(int64(b.Word) <= int64(at(in.C).Word))
		case bytecode.OpEqual:
			a.Word = bit(b.Word == at(in.C).Word) ^ in.K
		case bytecode.OpLessFloat:
			a.Word = bit(float(b) < float(at(in.C)))
		case bytecode.OpLessEqualFloat:
			a.Word = bit(float(b) <= float(at(in.C)))
		case bytecode.OpEqualText:
			ok = len(b.Text) <= lib.LongestViewed
			if ok {
				a.Word = bit(b.Text == at(in.C).Text) ^ in.K
			}

		case bytecode.OpJumpFalse:
			jumps = a.Word == 0
		case bytecode.OpJumpLess:
			jumps = int64(a.Word) < int64(b.Word)
		case bytecode.OpJumpLessEqual:
			jumps = int64(a.Word) <= int64(b.Word)
		case bytecode.OpJumpEqual, bytecode.OpJumpNotEqual:
			jumps = (a.Word == b.Word) == (op == bytecode.OpJumpEqual)
		case bytecode.OpJumpLessK:
			jumps = int64(a.Word) < int64(in.K)
		case bytecode.OpJumpGreaterK:
			jumps = int64(a.Word) > int64(in.K)
		case bytecode.OpJumpEqualK, bytecode.OpJumpNotEqualK:
			jumps = (a.Word == in.K) == (op == bytecode.OpJumpEqualK)
		case bytecode.OpJumpNotText:
			jumps = bit(a.Text == p.Constants[in.B].Text()) == in.K
		case bytecode.OpJumpSameText:
			ok = len(a.Text) <= lib.LongestViewed
			jumps = ok && bit(a.Text == b.Text) != in.K
		case bytecode.OpJumpBelowFloatK:
			jumps = float(a) < math.Float64frombits(in.K) == (in.D == 0)
		case bytecode.OpJumpAboveFloatK:
			jumps = float(a) > math.Float64frombits(in.K) == (in.D == 0)
		case bytecode.OpJumpNotLessFloat:
			less := float(a) < float(b)
			jumps = !less
		case bytecode.OpJumpNotLessEqualFloat:
			atMost := float(a) <= float(b)
			jumps = !atMost
		default: // IsRule lets no other through.
			ok = false
		}
		switch {
		case !ok:
			return 0, false
		case jumps:
			in = in.To
		default:
			in = in.Next
		}
	}
}

func float(v *bind.View) float64 { return math.Float64frombits(v.Word) }

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
