package engine

import (
	"math"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// run is the interpreter. Its inner loop has the common cases and makes no Go
// calls, which lets the Go compiler keep its state in machine registers. A case
// that cannot finish there leaves everything as it was and breaks, and
// [Machine.slow] does the whole instruction.
func (m *Machine) run() value.Value {
	for {
		code, ip, r := m.program.code, m.ip, m.stack[m.base:]
		var in *instr
		for {
			in = &code[ip]
			ip++
			var jump bool        // set by a conditional jump,
			var cond label.Label // with the label of its condition
			switch in.op {
			case opMove:
				v := r[in.b]
				v.L |= label.Label(in.k)
				r[in.a] = v
				continue
			case opScalar:
				d := &r[in.a]
				d.N, d.L = in.k, 0
				continue
			case opZero:
				r[in.a] = value.Value{}
				continue
			case opConstant:
				r[in.a] = m.program.constants[in.b]
				continue
			case opGlobal:
				r[in.a] = m.stack[in.b]
				continue
			case opCapture:
				r[in.a] = r[0].P.(*closure).free[in.b]
				continue

			case opAdd:
				x, y := &r[in.b], &r[in.c]
				if z, ok := lib.Add(x.Int(), y.Int()); ok {
					d := &r[in.a]
					d.N, d.L = uint64(z), x.L|y.L
					continue
				}
				goto slow
			case opSub:
				x, y := &r[in.b], &r[in.c]
				if z, ok := lib.Sub(x.Int(), y.Int()); ok {
					d := &r[in.a]
					d.N, d.L = uint64(z), x.L|y.L
					continue
				}
				goto slow
			case opMul:
				x, y := &r[in.b], &r[in.c]
				if z, ok := lib.Mul(x.Int(), y.Int()); ok {
					d := &r[in.a]
					d.N, d.L = uint64(z), x.L|y.L
					continue
				}
				goto slow
			case opDiv:
				if x, y := &r[in.b], &r[in.c]; y.Int() > 0 {
					d := &r[in.a]
					d.N, d.L = uint64(x.Int()/y.Int()), x.L|y.L
					continue
				}
				goto slow
			case opMod:
				if x, y := &r[in.b], &r[in.c]; y.Int() > 0 {
					d := &r[in.a]
					d.N, d.L = uint64(x.Int()%y.Int()), x.L|y.L
					continue
				}
				goto slow
			case opAddK:
				x := &r[in.b]
				if z, ok := lib.Add(x.Int(), int64(in.k)); ok {
					d := &r[in.a]
					d.N, d.L = uint64(z), x.L
					continue
				}
				goto slow
			case opMulK:
				x := &r[in.b]
				if z, ok := lib.Mul(x.Int(), int64(in.k)); ok {
					d := &r[in.a]
					d.N, d.L = uint64(z), x.L
					continue
				}
				goto slow
			case opDivK:
				x, d := &r[in.b], &r[in.a]
				d.N, d.L = uint64(x.Int()/int64(in.k)), x.L
				continue
			case opModK:
				x, d := &r[in.b], &r[in.a]
				d.N, d.L = uint64(x.Int()%int64(in.k)), x.L
				continue

			case opAddFloat:
				x, y, d := &r[in.b], &r[in.c], &r[in.a]
				d.N, d.L = math.Float64bits(x.Float()+y.Float()), x.L|y.L
				continue
			case opSubFloat:
				x, y, d := &r[in.b], &r[in.c], &r[in.a]
				d.N, d.L = math.Float64bits(x.Float()-y.Float()), x.L|y.L
				continue
			case opMulFloat:
				x, y, d := &r[in.b], &r[in.c], &r[in.a]
				d.N, d.L = math.Float64bits(x.Float()*y.Float()), x.L|y.L
				continue
			case opDivFloat:
				x, y, d := &r[in.b], &r[in.c], &r[in.a]
				d.N, d.L = math.Float64bits(x.Float()/y.Float()), x.L|y.L
				continue
			case opLess:
				x, y, d := &r[in.b], &r[in.c], &r[in.a]
				d.N, d.L = bit(x.Int() < y.Int()), x.L|y.L
				continue
			case opLessEqual:
				x, y, d := &r[in.b], &r[in.c], &r[in.a]
				d.N, d.L = bit(x.Int() <= y.Int()), x.L|y.L
				continue
			case opEqual:
				x, y, d := &r[in.b], &r[in.c], &r[in.a]
				d.N, d.L = bit(x.N == y.N)^in.k, x.L|y.L
				continue
			case opLessFloat:
				x, y, d := &r[in.b], &r[in.c], &r[in.a]
				d.N, d.L = bit(x.Float() < y.Float()), x.L|y.L
				continue
			case opLessEqualFloat:
				x, y, d := &r[in.b], &r[in.c], &r[in.a]
				d.N, d.L = bit(x.Float() <= y.Float()), x.L|y.L
				continue
			case opNot:
				x, d := &r[in.b], &r[in.a]
				d.N, d.L = x.N^1, x.L
				continue
			case opIsSome:
				x, d := &r[in.b], &r[in.a]
				d.N, d.L = bit(x.IsSome()), x.L
				continue

			case opJump:
				ip += int(in.c)
				continue
			case opJumpFalse:
				x := &r[in.a]
				jump, cond = x.N == 0, x.L
			case opJumpLess:
				x, y := &r[in.a], &r[in.b]
				jump, cond = x.Int() < y.Int(), x.L|y.L
			case opJumpLessEqual:
				x, y := &r[in.a], &r[in.b]
				jump, cond = x.Int() <= y.Int(), x.L|y.L
			case opJumpEqual:
				x, y := &r[in.a], &r[in.b]
				jump, cond = x.N == y.N, x.L|y.L
			case opJumpNotEqual:
				x, y := &r[in.a], &r[in.b]
				jump, cond = x.N != y.N, x.L|y.L
			case opJumpLessK:
				x := &r[in.a]
				jump, cond = x.Int() < int64(in.k), x.L
			case opJumpGreaterK:
				x := &r[in.a]
				jump, cond = x.Int() > int64(in.k), x.L
			case opJumpEqualK:
				x := &r[in.a]
				jump, cond = x.N == in.k, x.L
			case opJumpNotEqualK:
				x := &r[in.a]
				jump, cond = x.N != in.k, x.L

			case opEnter:
				x, saved := &r[in.b], &r[in.a]
				saved.N, saved.L = uint64(m.pc), x.L
				m.raise(x.L|label.Label(in.k), ip)
				if x.N == 0 {
					ip += int(in.c)
				}
				continue
			case opLeave:
				saved := &r[in.b]
				m.pc = label.Label(saved.N)
				r[in.a].L |= saved.L
				continue
			case opStamp:
				m.frames[m.depth].stamp |= label.Label(in.k)
				continue
			case opCheck:
				if x := r[in.b]; x.L&label.Label(in.k) == 0 {
					r[in.a] = x
					continue
				}
				goto slow
			case opCheckPC:
				if in.a < 0 && (m.pc|label.Label(in.k))&m.program.pcChecks[in.c].Deny == 0 {
					continue
				}
				goto slow

			case opCallKnown:
				depth, base := m.depth+1, m.base+int(in.a)
				if depth >= len(m.frames) || base+int(in.b) > len(m.stack) || m.Fuel <= 0 || in.k != 0 {
					goto slow
				}
				f := &m.frames[depth]
				f.pc, f.stamp, f.cast = m.pc, 0, 0
				f.resume, f.base, f.caller = int32(ip), int32(m.base), int32(ip)
				m.Fuel--
				m.depth, m.base = depth, base
				ip, r = int(in.c), r[in.a:]
				continue
			case opTailKnown:
				if int(in.b) > len(r) || m.Fuel <= 0 || in.k != 0 {
					goto slow
				}
				m.Fuel--
				m.frames[m.depth].caller = int32(ip)
				ip = int(in.c)
				continue
			case opAgain:
				if m.Fuel <= 0 {
					goto slow
				}
				m.Fuel--
				r[in.a] = r[in.b]
				ip += int(in.c)
				continue
			case opStage:
				if in.b == 1 {
					f := &r[in.a]
					r[in.a-1].N = bit(f.N == 0 && f.P.(*closure).takes == in.c)
				}
				if r[in.a-1].N != 0 {
					continue
				}
				goto slow
			case opCall:
				callee := &r[in.a]
				c, depth, base := callee.P.(*closure), m.depth+1, m.base+int(in.a)
				if callee.N != 0 || c.takes != in.c || in.c > 1 && r[in.a-1].N == 0 || in.tail ||
					depth >= len(m.frames) || base+int(c.fn.frame) > len(m.stack) || m.Fuel <= 0 ||
					(callee.L|label.Label(in.k))&^m.pc != 0 {
					goto slow
				}
				f := &m.frames[depth]
				f.pc, f.stamp, f.cast = m.pc, callee.L, 0
				f.resume, f.base, f.caller = int32(ip), int32(m.base), int32(ip)
				m.Fuel--
				m.depth, m.base = depth, base
				ip, r = int(c.fn.entry), r[in.a:]
				continue
			case opReturn:
				f := &m.frames[m.depth]
				if f.cast != 0 {
					goto slow
				}
				v := r[in.a]
				v.L |= f.stamp
				r[0] = v
				m.depth--
				m.pc, m.base = f.pc, int(f.base)
				ip, r = int(f.resume), m.stack[f.base:]
				continue
			case opHalt:
				m.ip = ip
				return r[in.a]
			case opTick:
				if m.Fuel <= 0 {
					goto slow
				}
				m.Fuel--
				continue

			case opDeref:
				if ref := &r[in.b]; ref.N == 0 {
					v := ref.P.(*cell).content
					v.L |= ref.L | label.Label(in.k)
					r[in.a] = v
					continue
				}
				goto slow
			case opAssign:
				ref := &r[in.a]
				if c := ref.P.(*cell); ref.N == 0 && (m.pc | ref.L | label.Label(in.k)).FlowsTo(c.label) {
					c.content = r[in.b]
					continue
				}
				goto slow
			case opField:
				if record := r[in.b]; record.Pending() == 0 {
					v := *record.PlainField(int(in.c))
					v.L |= record.L | label.Label(in.k)
					r[in.a] = v
					continue
				}
				goto slow

			case opLoopNext:
				l := (*[loopSize]value.Value)(r[in.a:])
				if l[loopCount].N == l[loopBounds].N {
					ip += int(in.c)
					continue
				}
				if item := l[loopCursor].Advance().Plain(); item != nil && m.Fuel > 0 {
					m.Fuel--
					m.take(l, *item, &m.program.loops[in.b])
					continue
				}
				goto slow
			case opLoopStep:
				switch m.program.loops[in.b].Role {
				case lib.Folded:
					r[in.a+loopState] = r[in.a+loopAnswer]
					fallthrough
				case lib.Dropped:
					ip += int(in.c)
					continue
				}
				goto slow
			default:
				goto slow
			}

			if cond != 0 && in.tail {
				m.frames[m.depth].stamp |= cond
				m.raise(cond, ip)
			}
			if jump {
				ip += int(in.c)
			}
		}
	slow:
		m.ip = ip
		m.slow(in, r)
	}
}

// take gives a loop its next item.
func (m *Machine) take(l *[loopSize]value.Value, item value.Value, rule *loop) {
	l[loopCount].N++
	l[loopRaw] = item
	item.L |= l[loopList].L | rule.item
	l[loopItem] = item
}
