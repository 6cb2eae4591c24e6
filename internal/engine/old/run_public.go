// Code generated from run.go by go generate. DO NOT EDIT.

package old

import (
	"math"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

const labelledPublic = false

func setPublic(d *value.Value, n uint64, l label.Label) {
	if d.N = n; labelledPublic {
		d.L = l
	}
	if d.P != nil {
		d.P = nil
	}
}

func putPublic(d, s *value.Value, l label.Label) {
	if d.N = s.N; labelledPublic {
		d.L = s.L | l
	}
	if s.P != nil || d.P != nil {
		d.P = s.P
	}
}

func movePublic(r *[near]value.Value, in *instr) {
	putPublic(&r[uint8(in.a)], &r[uint8(in.b)], label.Label(in.k))
}

func unpackPublic(r *[near]value.Value, in *instr) {
	free := r[0].P.(*closure).free
	if r[uint8(in.a)] = free[0]; len(free) > 1 {
		r[uint8(in.a+1)] = free[1]
	}
}

func checkPublic(r *[near]value.Value, in *instr) bool {
	x := &r[uint8(in.b)]
	if x.L&label.Label(in.k) != 0 {
		return false
	}
	putPublic(&r[uint8(in.a)], x, 0)
	return true
}

func addPublic(r *[near]value.Value, in *instr) bool {
	x, y := &r[uint8(in.b)], &r[uint8(in.c)]
	z := x.N + y.N
	if int64((z^x.N)&(z^y.N)) < 0 {
		return false
	}
	setPublic(&r[uint8(in.a)], z, x.L|y.L)
	return true
}

func addKPublic(r *[near]value.Value, in *instr) bool {
	x := &r[uint8(in.b)]
	z := x.N + in.k
	if int64((z^x.N)&(z^in.k)) < 0 {
		return false
	}
	setPublic(&r[uint8(in.a)], z, x.L)
	return true
}

func shiftPublic(from, to *[near]value.Value, n, given uint8) {
	for ; n > 0; n-- {
		putPublic(&to[n+given], &from[n], 0)
	}
}

func (m *Machine) openFramePublic(f *frame, in *instr, l label.Label) {
	if f.cast, f.base, f.call, f.entered = 0, int32(m.base), in, nil; labelledPublic {
		f.pc, f.stamp = m.pc, l
	}
}

func takeOverPublic(f *frame, in *instr, l label.Label) {
	if f.entered = in; labelledPublic {
		f.stamp |= l
	}
}

func floorPublic(in *instr) label.Label {
	if labelledPublic {
		return in.call.Floor
	}
	return 0
}

func (m *Machine) runPublic(in *instr) value.Value {
	r := m.registers(0)
	for {
		next := in.next
	dispatch:
		switch in.op {
		case opMoveThenMove:
			movePublic(r, in)
			in, next = next, in.after
			fallthrough
		case opMove:
			movePublic(r, in)
		case opScalar:
			setPublic(&r[uint8(in.a)], in.k, 0)
		case opConstant:
			putPublic(&r[uint8(in.a)], &m.program.constants[in.b], 0)
		case opGlobal:
			putPublic(&r[uint8(in.a)], &m.stack[in.b], 0)
		case opUnpack:
			unpackPublic(r, in)
		case opCapture:
			putPublic(&r[uint8(in.a)], &r[0].P.(*closure).free[in.b], 0)

		case opAdd:
			if !addPublic(r, in) {
				goto slow
			}
		case opSub:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			if z, ok := lib.Sub(x.Int(), y.Int()); ok {
				setPublic(&r[uint8(in.a)], uint64(z), x.L|y.L)
				break
			}
			goto slow
		case opMul:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			if z, ok := lib.Mul(x.Int(), y.Int()); ok {
				setPublic(&r[uint8(in.a)], uint64(z), x.L|y.L)
				break
			}
			goto slow
		case opDiv:
			if x, y := &r[uint8(in.b)], &r[uint8(in.c)]; y.Int() > 0 {
				setPublic(&r[uint8(in.a)], uint64(x.Int()/y.Int()), x.L|y.L)
				break
			}
			goto slow
		case opMod:
			if x, y := &r[uint8(in.b)], &r[uint8(in.c)]; y.Int() > 0 {
				setPublic(&r[uint8(in.a)], uint64(x.Int()%y.Int()), x.L|y.L)
				break
			}
			goto slow
		case opAddK:
			if !addKPublic(r, in) {
				goto slow
			}
		case opMulK:
			x := &r[uint8(in.b)]
			if z, ok := lib.Mul(x.Int(), int64(in.k)); ok {
				setPublic(&r[uint8(in.a)], uint64(z), x.L)
				break
			}
			goto slow
		case opDivK:
			x := &r[uint8(in.b)]
			setPublic(&r[uint8(in.a)], uint64(x.Int()/int64(in.k)), x.L)
		case opModK:
			x := &r[uint8(in.b)]
			setPublic(&r[uint8(in.a)], uint64(x.Int()%int64(in.k)), x.L)

		case opAddFloat:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			setPublic(&r[uint8(in.a)], math.Float64bits(x.Float()+y.Float()), x.L|y.L)
		case opSubFloat:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			setPublic(&r[uint8(in.a)], math.Float64bits(x.Float()-y.Float()), x.L|y.L)
		case opMulFloat:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			setPublic(&r[uint8(in.a)], math.Float64bits(x.Float()*y.Float()), x.L|y.L)
		case opDivFloat:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			setPublic(&r[uint8(in.a)], math.Float64bits(x.Float()/y.Float()), x.L|y.L)
		case opAddFloatK:
			x := &r[uint8(in.b)]
			setPublic(&r[uint8(in.a)], math.Float64bits(x.Float()+math.Float64frombits(in.k)), x.L)
		case opMulFloatK:
			x := &r[uint8(in.b)]
			setPublic(&r[uint8(in.a)], math.Float64bits(x.Float()*math.Float64frombits(in.k)), x.L)
		case opDivFloatK:
			x := &r[uint8(in.b)]
			setPublic(&r[uint8(in.a)], math.Float64bits(x.Float()/math.Float64frombits(in.k)), x.L)

		case opMulAddFloat:
			x, y, z := &r[uint8(in.b)], &r[uint8(in.c)], &r[uint8(in.d)]
			setPublic(&r[uint8(in.a)], math.Float64bits(float64(math.Float64frombits(x.N^in.k<<63)*y.Float())+z.Float()), x.L|y.L|z.L)
		case opMulSubFloat:
			x, y, z := &r[uint8(in.b)], &r[uint8(in.c)], &r[uint8(in.d)]
			setPublic(&r[uint8(in.a)], math.Float64bits(float64(x.Float()*y.Float())-z.Float()), x.L|y.L|z.L)
		case opMulAddFloatK:
			x, z := &r[uint8(in.b)], &r[uint8(in.d)]
			setPublic(&r[uint8(in.a)], math.Float64bits(float64(x.Float()*math.Float64frombits(in.k))+z.Float()), x.L|z.L)
		case opToFloat:
			x := &r[uint8(in.b)]
			setPublic(&r[uint8(in.a)], math.Float64bits(float64(x.Int())), x.L)
		case opMin:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			setPublic(&r[uint8(in.a)], uint64(min(x.Int(), y.Int())), x.L|y.L)
		case opMax:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			setPublic(&r[uint8(in.a)], uint64(max(x.Int(), y.Int())), x.L|y.L)
		case opSqrt:
			x := &r[uint8(in.b)]
			setPublic(&r[uint8(in.a)], math.Float64bits(math.Sqrt(x.Float())), x.L)
		case opLength:
			x := &r[uint8(in.b)]
			setPublic(&r[uint8(in.a)], uint64(x.Len()), x.L)
		case opLess:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			setPublic(&r[uint8(in.a)], bit(x.Int() < y.Int()), x.L|y.L)
		case opLessEqual:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			setPublic(&r[uint8(in.a)], bit(x.Int() <= y.Int()), x.L|y.L)
		case opEqual:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			setPublic(&r[uint8(in.a)], bit(x.N == y.N)^in.k, x.L|y.L)
		case opLessFloat:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			setPublic(&r[uint8(in.a)], bit(x.Float() < y.Float()), x.L|y.L)
		case opLessEqualFloat:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			setPublic(&r[uint8(in.a)], bit(x.Float() <= y.Float()), x.L|y.L)
		case opEqualText:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			same, known := glance(x.Text(), y.Text())
			if !known {
				goto compare
			}
			setPublic(&r[uint8(in.a)], same^in.k, x.L|y.L)
		case opNot:
			x := &r[uint8(in.b)]
			setPublic(&r[uint8(in.a)], x.N^1, x.L)
		case opIsSome:
			x := &r[uint8(in.b)]
			setPublic(&r[uint8(in.a)], bit(x.IsSome()), x.L)

		case opItem, opItemThenBranch:
			i, xs := &r[uint8(in.b)], &r[uint8(in.c)]
			l := i.L | xs.L | floorPublic(in)
			if x := xs.PlainItem(i.N); x != nil {
				putPublic(&r[uint8(in.a+1)], x, l)
			} else if words := xs.Words(); i.N < uint64(len(words)) {
				setPublic(&r[uint8(in.a+1)], words[i.N], l)
			} else {
				goto slow
			}
			if setPublic(&r[uint8(in.a)], 1, l); in.op == opItem {
				break
			}
			in, next = next, in.after
			fallthrough
		case opJumpFalse:
			x := &r[uint8(in.a)]
			if cond := x.L; labelledPublic && cond != 0 && in.flag {
				m.branchOn(cond)
			}
			if x.N == 0 {
				in = in.to
				continue
			}
		case opJumpTrue:
			if r[uint8(in.a)].N != 0 {
				in = in.to
				continue
			}
		case opJumpLessFloat:
			if r[uint8(in.a)].Float() < r[uint8(in.b)].Float() {
				in = in.to
				continue
			}
		case opJumpLessEqualFloat:
			if r[uint8(in.a)].Float() <= r[uint8(in.b)].Float() {
				in = in.to
				continue
			}
		case opJumpBelowFloatK:
			if r[uint8(in.a)].Float() < math.Float64frombits(in.k) == (in.d == 0) {
				in = in.to
				continue
			}
		case opJumpAboveFloatK:
			if r[uint8(in.a)].Float() > math.Float64frombits(in.k) == (in.d == 0) {
				in = in.to
				continue
			}
		case opJumpSameText:
			same, known := glance(r[uint8(in.a)].Text(), r[uint8(in.b)].Text())
			if !known {
				goto compare
			}
			if same != in.k {
				in = in.to
				continue
			}
		case opJumpLength:
			if bit(uint32(r[uint8(in.a)].Len())-uint32(in.b) <= uint32(in.d-in.b)) != in.k {
				in = in.to
				continue
			}
		case opJumpLess:
			x, y := &r[uint8(in.a)], &r[uint8(in.b)]
			if cond := x.L | y.L; labelledPublic && cond != 0 && in.flag {
				m.branchOn(cond)
			}
			if x.Int() < y.Int() {
				in = in.to
				continue
			}
		case opJumpLessEqual:
			x, y := &r[uint8(in.a)], &r[uint8(in.b)]
			if cond := x.L | y.L; labelledPublic && cond != 0 && in.flag {
				m.branchOn(cond)
			}
			if x.Int() <= y.Int() {
				in = in.to
				continue
			}
		case opJumpEqual:
			x, y := &r[uint8(in.a)], &r[uint8(in.b)]
			if cond := x.L | y.L; labelledPublic && cond != 0 && in.flag {
				m.branchOn(cond)
			}
			if x.N == y.N {
				in = in.to
				continue
			}
		case opJumpNotEqual:
			x, y := &r[uint8(in.a)], &r[uint8(in.b)]
			if cond := x.L | y.L; labelledPublic && cond != 0 && in.flag {
				m.branchOn(cond)
			}
			if x.N != y.N {
				in = in.to
				continue
			}
		case opJumpLessK:
			x := &r[uint8(in.a)]
			if cond := x.L; labelledPublic && cond != 0 && in.flag {
				m.branchOn(cond)
			}
			if x.Int() < int64(in.k) {
				in = in.to
				continue
			}
		case opJumpGreaterK:
			x := &r[uint8(in.a)]
			if cond := x.L; labelledPublic && cond != 0 && in.flag {
				m.branchOn(cond)
			}
			if x.Int() > int64(in.k) {
				in = in.to
				continue
			}
		case opJumpEqualK:
			x := &r[uint8(in.a)]
			if cond := x.L; labelledPublic && cond != 0 && in.flag {
				m.branchOn(cond)
			}
			if x.N == in.k {
				in = in.to
				continue
			}
		case opJumpNotEqualK:
			x := &r[uint8(in.a)]
			if cond := x.L; labelledPublic && cond != 0 && in.flag {
				m.branchOn(cond)
			}
			if x.N != in.k {
				in = in.to
				continue
			}
		case opJumpNotText:
			x := &r[uint8(in.a)]
			if cond := x.L; labelledPublic && cond != 0 && in.flag {
				m.branchOn(cond)
			}
			same, known := glance(x.Text(), m.program.constants[in.b].Text())
			if !known {
				goto compare
			}
			if same == in.k {
				in = in.to
				continue
			}
		case opJumpNotLessFloat:
			x, y := &r[uint8(in.a)], &r[uint8(in.b)]
			if cond := x.L | y.L; labelledPublic && cond != 0 && in.flag {
				m.branchOn(cond)
			}
			if less := x.Float() < y.Float(); !less {
				in = in.to
				continue
			}
		case opJumpNotLessEqualFloat:
			x, y := &r[uint8(in.a)], &r[uint8(in.b)]
			if cond := x.L | y.L; labelledPublic && cond != 0 && in.flag {
				m.branchOn(cond)
			}
			if atMost := x.Float() <= y.Float(); !atMost {
				in = in.to
				continue
			}

		case opEnter:
			x, saved := &r[uint8(in.b)], &m.stack[m.base+int(in.a)]
			setPublic(saved, uint64(m.pc), x.L)
			if m.pc |= x.L | label.Label(in.k); x.N == 0 {
				in = in.to
				continue
			}
		case opLeave:
			saved := &m.stack[m.base+int(in.b)]
			m.pc = label.Label(saved.N)
			m.stack[m.base+int(in.a)].L |= saved.L
		case opStamp:
			m.frames[m.depth].stamp |= label.Label(in.k)
		case opCheck:
			if !checkPublic(r, in) {
				goto slow
			}
		case opCheckPC:
			if in.a >= 0 || (m.pc|label.Label(in.k))&m.program.pcChecks[in.c].Deny != 0 {
				goto slow
			}

		case opAddKThenCall:
			if !addKPublic(r, in) {
				goto slow
			}
			in = next
			fallthrough
		case opCallKnown:
			depth, base := m.depth+1, m.base+int(in.a)
			if uint(depth) >= uint(len(m.frames)) || base+int(in.b) > m.room || m.Fuel <= 0 || labelledPublic && label.Label(in.k)&^m.pc != 0 {
				goto slow
			}
			m.openFramePublic(&m.frames[depth], in, 0)
			m.Fuel--
			m.depth, m.base = depth, base
			in, next, r = in.to, in.to.next, m.registers(base)
			goto dispatch
		case opTailKnown:
			if m.base+int(in.b) > m.room || m.Fuel <= 0 || labelledPublic && label.Label(in.k)&^m.pc != 0 {
				goto slow
			}
			m.Fuel--
			m.frames[m.depth].entered, in = in, in.to
			continue
		case opAgain:
			if m.Fuel <= 0 {
				goto slow
			}
			m.Fuel--
			putPublic(&r[uint8(in.a)], &r[uint8(in.b)], 0)
			in = in.to
			continue
		case opStage:
			window := m.stack[m.base+int(in.a)-1:][:2]
			if f := &window[1]; in.b == 1 {
				setPublic(&window[0], bit(f.N == 0 && int32(f.P.(*closure).takes) == in.c), label.Low)
			}
			if window[0].N == 0 {
				goto slow
			}
		case opMovesThenCall:
			for ; in.op != opCall; in = in.next {
				movePublic(r, in)
			}
			fallthrough
		case opCall:
			depth, base := m.depth+1, m.base+int(in.a)
			window := m.registers(base)
			callee := &window[0]
			c := callee.P.(*closure)
			given := uint8(len(c.given))
			if callee.N != 0 || int32(c.takes) != in.c || in.c > 1 && m.stack[base-1].N == 0 || given >= 8 ||
				uint(depth) >= uint(len(m.frames)) || base+int(c.fn.frame) > m.room || m.Fuel <= 0 ||
				labelledPublic && (callee.L|label.Label(in.k))&^m.pc != 0 {
				goto slow
			}
			if in.flag {
				takeOverPublic(&m.frames[m.depth], in, callee.L)
				m.Fuel--
				if putPublic(&r[0], callee, 0); int32(given) > in.a {
					shiftPublic(window, r, c.takes, given)
				} else {
					for i := uint8(1); i <= c.takes; i++ {
						putPublic(&r[i+given], &window[i], 0)
					}
				}
				for i := range c.given {
					putPublic(&r[uint8(i+1)], &c.given[i], 0)
				}
				in = c.fn.entry
				continue
			}
			if given != 0 {
				shiftPublic(window, window, c.takes, given)
				for i := range c.given {
					putPublic(&window[uint8(i+1)], &c.given[i], 0)
				}
			}
			m.openFramePublic(&m.frames[depth], in, callee.L)
			m.Fuel--
			m.depth, m.base = depth, base
			in, r = c.fn.entry, window
			continue
		case opCallOne:
			depth, base := m.depth+1, m.base+int(in.a)
			callee, arg := &r[uint8(in.b)], &r[uint8(in.c)]
			c := callee.P.(*closure)
			if callee.N != 0 || c.takes != 1 || len(c.given) >= 8 ||
				uint(depth) >= uint(len(m.frames)) || base+int(c.fn.frame) > m.room || m.Fuel <= 0 ||
				labelledPublic && (callee.L|label.Label(in.k))&^m.pc != 0 {
				goto slow
			}
			m.Fuel--
			if in.flag {
				takeOverPublic(&m.frames[m.depth], in, callee.L)
			} else {
				m.openFramePublic(&m.frames[depth], in, callee.L)
				m.depth, m.base, r = depth, base, m.registers(base)
			}
			putPublic(&r[uint8(len(c.given)+1)], arg, 0)
			if len(c.free) > 0 {
				r[0] = value.Value{P: c}
			}
			for i := range c.given {
				putPublic(&r[uint8(i+1)], &c.given[i], 0)
			}
			in = c.fn.entry
			continue
		case opAddThenReturn:
			if !addPublic(r, in) {
				goto slow
			}
			in = next
			fallthrough
		case opReturn:
			f := &m.frames[m.depth]
			if f.cast != 0 {
				goto slow
			}
			putPublic(&r[0], &r[uint8(in.a)], f.stamp)
			if m.depth, m.base = m.depth-1, int(f.base); labelledPublic {
				m.pc = f.pc
			}
			in, next, r = f.call.next, f.call.after, m.registers(int(f.base))
			goto dispatch
		case opHalt:
			m.at = in
			return r[uint8(in.a)]
		case opTick:
			if m.Fuel <= 0 {
				goto slow
			}
			m.Fuel--

		case opUnpackThenDeref:
			unpackPublic(r, in)
			in, next = next, in.after
			fallthrough
		case opDeref:
			ref := &r[uint8(in.b)]
			if ref.N != 0 {
				goto slow
			}
			putPublic(&r[uint8(in.a)], &ref.P.(*cell).content, ref.L|label.Label(in.k))
		case opAddThenAssign:
			if !addPublic(r, in) {
				goto slow
			}
			if in = in.next; in.op == opCheck {
				if !checkPublic(r, in) {
					goto slow
				}
				in = in.next
			}
			next = in.next
			fallthrough
		case opAssign:
			ref := &r[uint8(in.a)]
			c := ref.P.(*cell)
			if ref.N != 0 || labelledPublic && !(m.pc|ref.L|label.Label(in.k)).FlowsTo(c.label) {
				goto slow
			}
			putPublic(&c.content, &r[uint8(in.b)], 0)
		case opField:
			record := &r[uint8(in.b)]
			if record.Pending() != 0 {
				goto slow
			}
			putPublic(&r[uint8(in.a)], record.PlainField(int(in.c)), record.L|label.Label(in.k))
		case opItemElse:
			i, xs := &r[uint8(in.b)], &r[uint8(in.d)]
			if words, at := xs.Words(), i.N+in.k; at < uint64(len(words)) {
				setPublic(&r[uint8(in.a)], words[at], i.L|xs.L)
			} else if x := xs.PlainItem(at); x != nil {
				putPublic(&r[uint8(in.a)], x, i.L|xs.L)
			} else if words == nil {
				goto slow
			} else {
				break
			}
			in = in.to
			continue
		case opAt:
			xs := &r[uint8(in.b)]
			x := xs.PlainItem(in.k)
			if x == nil {
				goto slow
			}
			putPublic(&r[uint8(in.a)], x, xs.L|floorPublic(in))
		case opRest:
			xs, ok := r[uint8(in.b)].KnownRest()
			if !ok {
				goto slow
			}
			putPublic(&r[uint8(in.a)], &xs, floorPublic(in))
		case opEntry, opEntryOr, opEntryElse:
			in = m.entry(r, in)
			goto resume
		case opChoose:
			found, v := &r[uint8(in.b)], &r[uint8(in.b+1)]
			if found.N == 0 {
				v = &r[uint8(in.c)]
			}
			putPublic(&r[uint8(in.a)], v, found.L|label.Label(in.k))
		case opUnwrap:
			option := &r[uint8(in.b)]
			if option.Pending() != 0 {
				goto slow
			}
			putPublic(&r[uint8(in.a)], option.PlainField(0), option.L|floorPublic(in))
		case opAppend:
			x, xs, pushed := &r[uint8(in.b)], &r[uint8(in.c)], &r[uint8(in.a)]
			if in.k != 0 || !xs.PackAfter(x) {
				at := xs.Next()
				if at == nil {
					goto slow
				}
				putPublic(at, x, label.Label(in.k))
			}
			putPublic(pushed, xs, floorPublic(in))
			pushed.N++
		case opPush:
			xs := &m.stack[m.base+int(in.a)]
			at := xs.Next()
			if at == nil {
				goto slow
			}
			putPublic(at, &m.stack[m.base+int(in.b)], 0)
			xs.N++
		case opPin:
			r[uint8(in.a)].Pin()
		case opOverwrite:
			in = m.overwrite(r, in)
			goto resume
		case opErase:
			in = m.erase(r, in)
			goto resume
		case opRecord:
			in = m.record(in)
			goto resume
		case opWith:
			in = m.with(in)
			goto resume
		case opJoin:
			in = m.join(in)
			goto resume
		case opClosure:
			in = m.close(in)
			goto resume
		case opPartial:
			in = m.partial(in)
			goto resume
		case opSome:
			in = m.some(in)
			goto resume
		case opRef:
			in = m.newCell(in)
			goto resume
		case opInput:
			in = m.input(in)
			goto resume
		case opPrepend:
			in = m.prepend(r, in)
			goto resume
		case opPrim:
			in = m.prim(in)
			goto resume
		case opTry:
			in = m.try(r, in)
			goto resume
		case opShallow:
			in = m.library(r, in)
			goto resume

		case opLoopKeep:
			l := m.loopRegisters(r, in)
			if !l[loopState].PackAfter(&l[loopAnswer]) {
				at := l[loopState].Next()
				if at == nil {
					goto slow
				}
				putPublic(at, &l[loopAnswer], 0)
			}
			l[loopState].N++
			in = in.to
			next = in.next
			fallthrough
		case opLoopNext:
			l := m.loopRegisters(r, in)
			if l[loopCount].N == l[loopBounds].N {
				in = in.to
				continue
			}
			if m.Fuel <= 0 {
				goto slow
			}
			if cursor := &l[loopCursor]; isCounting(cursor) {
				takeWordPublic(l, cursor.N+l[loopCount].N, in)
			} else if item := cursor.Advance().Plain(); item != nil {
				takePublic(l, item, in)
			} else if words, i := l[loopList].Words(), l[loopCount].N; i < uint64(len(words)) {
				takeWordPublic(l, words[i], in)
			} else {
				goto slow
			}
			m.Fuel--
		case opLoopSift:
			l := m.loopRegisters(r, in)
			if l[loopAnswer].Bool() {
				if !l[loopState].PackAfter(&l[loopRaw]) {
					at := l[loopState].Next()
					if at == nil {
						goto slow
					}
					putPublic(at, &l[loopRaw], 0)
				}
				l[loopState].N++
			}
			l[loopCount].L |= l[loopAnswer].L
			in = in.to
			continue
		case opLoopDecide:
			l := m.loopRegisters(r, in)
			verdict := &l[loopAnswer]
			if verdict.N != in.k || !(verdict.L | m.program.loops[in.b].verdict).FlowsTo(m.pc) {
				goto slow
			}
			l[loopCount].L |= verdict.L
			in = in.to
			continue
		case opLoopStart, opFoldStart:
			in = m.startLoop(in)
			goto resume
		case opLoopEnd:
			in = m.endLoop(in)
			goto resume
		case math.MaxUint8:
			panic("engine: the code is damaged")
		default:
			goto slow
		}
		in, next = next, in.after
		goto dispatch
	compare:
		in = m.compareText(r, in)
		goto resume
	slow:
		in = m.slow(in)
	resume:
		r = m.registers(m.base)
	}
}

func takePublic(l *[loopSize]value.Value, item *value.Value, in *instr) {
	if l[loopCount].N++; in.flag {
		l[loopRaw] = *item
	}
	putPublic(&l[loopItem], item, l[loopList].L|label.Label(in.k))
}

func takeWordPublic(l *[loopSize]value.Value, word uint64, in *instr) {
	if l[loopCount].N++; in.flag {
		l[loopRaw] = value.Value{N: word}
	}
	setPublic(&l[loopItem], word, l[loopList].L|label.Label(in.k))
}
