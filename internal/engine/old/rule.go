package old

import (
	"math"
	"reflect"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/lib"
)

// A rule is a short program that only looks at its inputs: it has no loop, calls no function and makes no
// object. Most of the time of such a run would go on setting it up and wiping it. So its code is first tried
// with registers that are views of the host's data, on Go's stack. That changes nothing and never
// fails: it gives the answer that a run would, or gives up, and the run then starts. It pays only for its
// own work, so it may answer where a run would have spent its limits on converting a large input.
//
// It has no instruction that checks a label, so it needs none.

const (
	ruleRegisters = 16
	longestRule   = 256 // in instructions
	mostRuleCalls = 16
	// RuleBudget bounds the work of a rule, in steps. It takes no memory.
	RuleBudget = 1 << 20
)

// ruleOpcodes are those that [Program.Decide] has cases for.
var ruleOpcodes = func() (has [opcodeCount]bool) {
	for _, op := range []opcode{
		opMove, opScalar, opConstant, opTick, opHalt, opInput, opField, opIsSome, opUnwrap, opLength, opEntry, opEntryOr, opEntryElse, opShallow, opTry,
		opAdd, opAddK, opSub, opMul, opMulK, opModK, opNot, opLess, opLessEqual, opEqual, opLessFloat, opLessEqualFloat, opEqualText,
		opJumpFalse, opJumpTrue, opJumpLess, opJumpLessEqual, opJumpEqual, opJumpNotEqual, opJumpLessK, opJumpGreaterK, opJumpEqualK, opJumpNotEqualK,
		opJumpNotText, opJumpSameText, opJumpLength, opJumpBelowFloatK, opJumpAboveFloatK,
		opJumpLessFloat, opJumpLessEqualFloat, opJumpNotLessFloat, opJumpNotLessEqualFloat,
	} {
		has[op] = true
	}
	return has
}()

// IsRule reports whether p is one.
func (p *Program) IsRule() bool {
	if p.main.frame > ruleRegisters || p.main.code.Len() > longestRule {
		return false
	}
	calls := 0
	for in := range p.main.instructions() {
		op := in.op.plain()
		if op == opShallow || op == opTry {
			if calls++; calls > mostRuleCalls || !in.call.Viewable() || (in.call.Func.Try != nil) != (op == opTry) { // no View is an option that was made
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
func (p *Program) Decide(inputs []Input) (result uint64, ok bool) {
	var r [ruleRegisters]bind.View
	at := func(register int32) *bind.View { return &r[uint32(register)%ruleRegisters] }
	for in := p.main.entry; ; {
		a, b := at(in.a), at(in.b)
		ok, jumps := true, false
		switch op := in.op.plain(); op {
		case opHalt:
			return a.Word, true
		case opTick:
		case opMove:
			*a = *b
		case opScalar:
			a.Word, a.Constant = in.k, nil
		case opConstant:
			a.Set(&p.constants[in.b])
		case opInput:
			ok = false
			for i := range inputs {
				if x := &inputs[i]; x.External == in.call.External() {
					ok = a.Load(x.Plan, x.Host)
				}
			}
		case opField:
			ok = a.Field(b, in.c)
		case opIsSome:
			a.Word = b.Word
		case opUnwrap:
			ok = a.Unwrap(b)
		case opLength:
			a.Word = b.Len()
		case opEntry, opEntryOr, opEntryElse:
			to, found := a, false
			if op == opEntry {
				to = at(in.a + 1)
			}
			if ok = len(b.Text) <= lib.LongestViewed; ok {
				found, ok = to.Entry(at(in.d), b.Text)
			}
			if jumps = found && op == opEntryElse; op == opEntry {
				a.Word = bit(found)
			} else if op == opEntryOr && !found {
				a.Word = in.k
			}
		case opShallow:
			_, ok = in.call.View(a, b, at(in.c))
		case opTry:
			var found bool
			found, ok = in.call.View(at(in.a+1), b, at(in.c))
			a.Word = bit(found)

		case opAdd, opAddK, opSub, opMul, opMulK:
			x, y := int64(b.Word), int64(at(in.c).Word)
			if op == opAddK || op == opMulK {
				y = int64(in.k)
			}
			switch op {
			case opSub:
				x, ok = lib.Sub(x, y)
			case opMul, opMulK:
				x, ok = lib.Mul(x, y)
			default:
				x, ok = lib.Add(x, y)
			}
			a.Word = uint64(x)
		case opModK:
			a.Word = uint64(int64(b.Word) % int64(in.k))
		case opNot:
			a.Word = b.Word ^ 1
		case opLess:
			a.Word = bit(int64(b.Word) < int64(at(in.c).Word))
		case opLessEqual:
			a.Word = bit(int64(b.Word) <= int64(at(in.c).Word))
		case opEqual:
			a.Word = bit(b.Word == at(in.c).Word) ^ in.k
		case opLessFloat:
			a.Word = bit(float(b) < float(at(in.c)))
		case opLessEqualFloat:
			a.Word = bit(float(b) <= float(at(in.c)))
		case opEqualText:
			if ok = len(b.Text) <= lib.LongestViewed; ok {
				a.Word = bit(b.Text == at(in.c).Text) ^ in.k
			}

		case opJumpFalse, opJumpTrue:
			jumps = (a.Word == 0) == (op == opJumpFalse)
		case opJumpLess:
			jumps = int64(a.Word) < int64(b.Word)
		case opJumpLessEqual:
			jumps = int64(a.Word) <= int64(b.Word)
		case opJumpEqual, opJumpNotEqual:
			jumps = (a.Word == b.Word) == (op == opJumpEqual)
		case opJumpLessK:
			jumps = int64(a.Word) < int64(in.k)
		case opJumpGreaterK:
			jumps = int64(a.Word) > int64(in.k)
		case opJumpEqualK, opJumpNotEqualK:
			jumps = (a.Word == in.k) == (op == opJumpEqualK)
		case opJumpNotText:
			jumps = bit(a.Text == p.constants[in.b].Text()) == in.k
		case opJumpSameText:
			ok = len(a.Text) <= lib.LongestViewed
			jumps = ok && bit(a.Text == b.Text) != in.k
		case opJumpLength:
			jumps = bit(uint64(in.b) <= a.Len() && a.Len() <= uint64(in.d)) != in.k
		case opJumpBelowFloatK:
			jumps = float(a) < math.Float64frombits(in.k) == (in.d == 0)
		case opJumpAboveFloatK:
			jumps = float(a) > math.Float64frombits(in.k) == (in.d == 0)
		case opJumpLessFloat, opJumpNotLessFloat:
			jumps = float(a) < float(b) == (op == opJumpLessFloat)
		case opJumpLessEqualFloat, opJumpNotLessEqualFloat:
			jumps = float(a) <= float(b) == (op == opJumpLessEqualFloat)
		}
		switch {
		case !ok:
			return 0, false
		case jumps:
			in = in.to
		default:
			in = in.next
		}
	}
}

func float(v *bind.View) float64 { return math.Float64frombits(v.Word) }
