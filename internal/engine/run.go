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

// registers returns the near registers of the function whose own start at base.
func (m *Machine) registers(base int) *[near]value.Value {
	return (*[near]value.Value)(m.stack[base : base+near])
}

// set writes a scalar. Its object has to be nil, or it would keep alive whatever the
// register held before. Most often it is already, and to test is quicker than to write.
func set(d *value.Value, n uint64, l label.Label) {
	if d.N, d.L = n, l; d.P != nil {
		d.P = nil
	}
}

// assign copies a value a word at a time. Go would copy it in halves, which the processor cannot
// take from the two writes that have just made each, and so waits for.
func assign(d, s *value.Value) { d.N, d.L, d.P = s.N, s.L, s.P }

func move(r *[near]value.Value, in *instr) {
	v := r[uint8(in.b)]
	v.L |= label.Label(in.k)
	r[uint8(in.a)] = v
}

func unpack(r *[near]value.Value, in *instr) {
	free := r[0].P.(*closure).free
	if r[uint8(in.a)] = free[0]; len(free) > 1 {
		r[uint8(in.a+1)] = free[1]
	}
}

// check reports false, having done nothing, if the value is refused.
func check(r *[near]value.Value, in *instr) bool {
	x := r[uint8(in.b)]
	if x.L&label.Label(in.k) != 0 {
		return false
	}
	r[uint8(in.a)] = x
	return true
}

// add and addK report false, having done nothing, if the sum does not fit.
func add(r *[near]value.Value, in *instr) bool {
	x, y := &r[uint8(in.b)], &r[uint8(in.c)]
	z := x.N + y.N
	if int64((z^x.N)&(z^y.N)) < 0 {
		return false
	}
	set(&r[uint8(in.a)], z, x.L|y.L)
	return true
}

func addK(r *[near]value.Value, in *instr) bool {
	x := &r[uint8(in.b)]
	z := x.N + in.k
	if int64((z^x.N)&(z^in.k)) < 0 {
		return false
	}
	set(&r[uint8(in.a)], z, x.L)
	return true
}

// item is List.get. It reports false, having done nothing, unless the item is there and is
// quick to read.
func item(r *[near]value.Value, in *instr) bool {
	i, xs := &r[uint8(in.b)], &r[uint8(in.c)]
	x := xs.PlainItem(i.N)
	if x != nil {
		answer(r, in, x, i.L|xs.L|in.call.Floor)
	}
	return x != nil
}

// answer writes whether there is a value, and the value if there is, both stamped.
func answer(r *[near]value.Value, in *instr, x *value.Value, l label.Label) {
	var v value.Value
	if x != nil {
		v = *x
	}
	v.L |= l
	r[uint8(in.a+1)] = v
	set(&r[uint8(in.a)], bit(x != nil), l)
}

// branchOn is if⋆ in tail position, where nothing needs restoring before the return.
func (m *Machine) branchOn(cond label.Label, in *instr) {
	m.frames[m.depth].stamp |= cond
	m.raise(cond, in)
}

// run is the interpreter. It has the common cases of the common instructions, and
// almost no Go calls, which lets the Go compiler keep its state in machine
// registers. A case that cannot finish here leaves everything as it was, and
// [Machine.slow] does the whole instruction.
func (m *Machine) run(in *instr) value.Value {
	r := m.registers(0)
	for {
		switch in.op {
		case opMoveThenMove:
			move(r, in)
			in = in.next
			fallthrough
		case opMove:
			move(r, in)
		case opScalar:
			set(&r[uint8(in.a)], in.k, 0)
		case opZero:
			r[uint8(in.a)] = value.Value{}
		case opConstant:
			r[uint8(in.a)] = m.program.constants[in.b]
		case opGlobal:
			assign(&r[uint8(in.a)], &m.stack[in.b])
		case opUnpack:
			unpack(r, in)
		case opCapture:
			r[uint8(in.a)] = r[0].P.(*closure).free[in.b]

		case opAdd:
			if !add(r, in) {
				goto slow
			}
		case opSub:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			if z, ok := lib.Sub(x.Int(), y.Int()); ok {
				set(&r[uint8(in.a)], uint64(z), x.L|y.L)
				break
			}
			goto slow
		case opMul:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			if z, ok := lib.Mul(x.Int(), y.Int()); ok {
				set(&r[uint8(in.a)], uint64(z), x.L|y.L)
				break
			}
			goto slow
		case opDiv:
			if x, y := &r[uint8(in.b)], &r[uint8(in.c)]; y.Int() > 0 {
				set(&r[uint8(in.a)], uint64(x.Int()/y.Int()), x.L|y.L)
				break
			}
			goto slow
		case opMod:
			if x, y := &r[uint8(in.b)], &r[uint8(in.c)]; y.Int() > 0 {
				set(&r[uint8(in.a)], uint64(x.Int()%y.Int()), x.L|y.L)
				break
			}
			goto slow
		case opAddK:
			if !addK(r, in) {
				goto slow
			}
		case opMulK:
			x := &r[uint8(in.b)]
			if z, ok := lib.Mul(x.Int(), int64(in.k)); ok {
				set(&r[uint8(in.a)], uint64(z), x.L)
				break
			}
			goto slow
		case opDivK:
			x := &r[uint8(in.b)]
			set(&r[uint8(in.a)], uint64(x.Int()/int64(in.k)), x.L)
		case opModK:
			x := &r[uint8(in.b)]
			set(&r[uint8(in.a)], uint64(x.Int()%int64(in.k)), x.L)

		case opAddFloat:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			set(&r[uint8(in.a)], math.Float64bits(x.Float()+y.Float()), x.L|y.L)
		case opSubFloat:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			set(&r[uint8(in.a)], math.Float64bits(x.Float()-y.Float()), x.L|y.L)
		case opMulFloat:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			set(&r[uint8(in.a)], math.Float64bits(x.Float()*y.Float()), x.L|y.L)
		case opDivFloat:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			set(&r[uint8(in.a)], math.Float64bits(x.Float()/y.Float()), x.L|y.L)
		case opAddFloatK:
			x := &r[uint8(in.b)]
			set(&r[uint8(in.a)], math.Float64bits(x.Float()+math.Float64frombits(in.k)), x.L)
		case opMulFloatK:
			x := &r[uint8(in.b)]
			set(&r[uint8(in.a)], math.Float64bits(x.Float()*math.Float64frombits(in.k)), x.L)
		case opDivFloatK:
			x := &r[uint8(in.b)]
			set(&r[uint8(in.a)], math.Float64bits(x.Float()/math.Float64frombits(in.k)), x.L)
		case opToFloat:
			x := &r[uint8(in.b)]
			set(&r[uint8(in.a)], math.Float64bits(float64(x.Int())), x.L)
		case opMin:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			set(&r[uint8(in.a)], uint64(min(x.Int(), y.Int())), x.L|y.L)
		case opMax:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			set(&r[uint8(in.a)], uint64(max(x.Int(), y.Int())), x.L|y.L)
		case opSqrt:
			x := &r[uint8(in.b)]
			set(&r[uint8(in.a)], math.Float64bits(math.Sqrt(x.Float())), x.L)
		case opLength:
			x := &r[uint8(in.b)]
			set(&r[uint8(in.a)], uint64(x.Len()), x.L)
		case opLess:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			set(&r[uint8(in.a)], bit(x.Int() < y.Int()), x.L|y.L)
		case opLessEqual:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			set(&r[uint8(in.a)], bit(x.Int() <= y.Int()), x.L|y.L)
		case opEqual:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			set(&r[uint8(in.a)], bit(x.N == y.N)^in.k, x.L|y.L)
		case opLessFloat:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			set(&r[uint8(in.a)], bit(x.Float() < y.Float()), x.L|y.L)
		case opLessEqualFloat:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			set(&r[uint8(in.a)], bit(x.Float() <= y.Float()), x.L|y.L)
		case opEqualText:
			x, y := &r[uint8(in.b)], &r[uint8(in.c)]
			if len(x.Text()) > shortText {
				goto slow
			}
			set(&r[uint8(in.a)], bit(x.Text() == y.Text())^in.k, x.L|y.L)
		case opNot:
			x := &r[uint8(in.b)]
			set(&r[uint8(in.a)], x.N^1, x.L)
		case opIsSome:
			x := &r[uint8(in.b)]
			set(&r[uint8(in.a)], bit(x.IsSome()), x.L)

		case opItemThenBranch:
			if !item(r, in) {
				goto slow
			}
			in = in.next
			fallthrough
		case opJumpFalse:
			x := &r[uint8(in.a)]
			if cond := x.L; cond != 0 && in.flag {
				m.branchOn(cond, in)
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
		case opJumpLess:
			x, y := &r[uint8(in.a)], &r[uint8(in.b)]
			if cond := x.L | y.L; cond != 0 && in.flag {
				m.branchOn(cond, in)
			}
			if x.Int() < y.Int() {
				in = in.to
				continue
			}
		case opJumpLessEqual:
			x, y := &r[uint8(in.a)], &r[uint8(in.b)]
			if cond := x.L | y.L; cond != 0 && in.flag {
				m.branchOn(cond, in)
			}
			if x.Int() <= y.Int() {
				in = in.to
				continue
			}
		case opJumpEqual:
			x, y := &r[uint8(in.a)], &r[uint8(in.b)]
			if cond := x.L | y.L; cond != 0 && in.flag {
				m.branchOn(cond, in)
			}
			if x.N == y.N {
				in = in.to
				continue
			}
		case opJumpNotEqual:
			x, y := &r[uint8(in.a)], &r[uint8(in.b)]
			if cond := x.L | y.L; cond != 0 && in.flag {
				m.branchOn(cond, in)
			}
			if x.N != y.N {
				in = in.to
				continue
			}
		case opJumpLessK:
			x := &r[uint8(in.a)]
			if cond := x.L; cond != 0 && in.flag {
				m.branchOn(cond, in)
			}
			if x.Int() < int64(in.k) {
				in = in.to
				continue
			}
		case opJumpGreaterK:
			x := &r[uint8(in.a)]
			if cond := x.L; cond != 0 && in.flag {
				m.branchOn(cond, in)
			}
			if x.Int() > int64(in.k) {
				in = in.to
				continue
			}
		case opJumpEqualK:
			x := &r[uint8(in.a)]
			if cond := x.L; cond != 0 && in.flag {
				m.branchOn(cond, in)
			}
			if x.N == in.k {
				in = in.to
				continue
			}
		case opJumpNotEqualK:
			x := &r[uint8(in.a)]
			if cond := x.L; cond != 0 && in.flag {
				m.branchOn(cond, in)
			}
			if x.N != in.k {
				in = in.to
				continue
			}
		case opJumpNotText:
			x := &r[uint8(in.a)]
			if cond := x.L; cond != 0 && in.flag {
				m.branchOn(cond, in)
			}
			if bit(x.Text() == m.program.constants[in.b].Text()) == in.k {
				in = in.to
				continue
			}
		case opJumpNotLessFloat:
			x, y := &r[uint8(in.a)], &r[uint8(in.b)]
			if cond := x.L | y.L; cond != 0 && in.flag {
				m.branchOn(cond, in)
			}
			if less := x.Float() < y.Float(); !less {
				in = in.to
				continue
			}
		case opJumpNotLessEqualFloat:
			x, y := &r[uint8(in.a)], &r[uint8(in.b)]
			if cond := x.L | y.L; cond != 0 && in.flag {
				m.branchOn(cond, in)
			}
			if atMost := x.Float() <= y.Float(); !atMost {
				in = in.to
				continue
			}

		case opEnter:
			x, saved := &r[uint8(in.b)], &m.stack[m.base+int(in.a)]
			set(saved, uint64(m.pc), x.L)
			if m.raise(x.L|label.Label(in.k), in); x.N == 0 {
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
			if !check(r, in) {
				goto slow
			}
		case opCheckPC:
			if in.a >= 0 || (m.pc|label.Label(in.k))&m.program.pcChecks[in.c].Deny != 0 {
				goto slow
			}

		case opAddKThenCall:
			if !addK(r, in) {
				goto slow
			}
			in = in.next
			fallthrough
		case opCallKnown:
			depth, base := m.depth+1, m.base+int(in.a)
			if uint(depth) >= uint(len(m.frames)) || base+int(in.b) > m.room || m.Fuel <= 0 || label.Label(in.k)&^m.pc != 0 {
				goto slow
			}
			f := &m.frames[depth]
			f.pc, f.stamp, f.cast, f.base, f.call, f.entered = m.pc, 0, 0, int32(m.base), in, nil
			m.Fuel--
			m.depth, m.base = depth, base
			in, r = in.to, m.registers(base)
			continue
		case opTailKnown:
			if m.base+int(in.b) > m.room || m.Fuel <= 0 || label.Label(in.k)&^m.pc != 0 {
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
			assign(&r[uint8(in.a)], &r[uint8(in.b)])
			in = in.to
			continue
		case opStage:
			window := m.stack[m.base+int(in.a)-1:][:2]
			if f := &window[1]; in.b == 1 {
				set(&window[0], bit(f.N == 0 && f.P.(*closure).takes == in.c), label.Low)
			}
			if window[0].N == 0 {
				goto slow
			}
		case opMovesThenCall:
			for ; in.op != opCall; in = in.next {
				move(r, in)
			}
			fallthrough
		case opCall:
			depth, base := m.depth+1, m.base+int(in.a)
			window := m.registers(base)
			callee := &window[0]
			c := callee.P.(*closure)
			if callee.N != 0 || c.takes != in.c || in.c > 1 && m.stack[base-1].N == 0 ||
				uint(depth) >= uint(len(m.frames)) || base+int(c.fn.frame) > m.room || m.Fuel <= 0 ||
				(callee.L|label.Label(in.k))&^m.pc != 0 {
				goto slow
			}
			if in.flag { // it takes over the frame
				f := &m.frames[m.depth]
				f.stamp, f.entered = f.stamp|callee.L, in
				m.Fuel--
				for i := range uint8(in.c + 1) {
					assign(&r[i], &window[i])
				}
				in = c.fn.entry
				continue
			}
			f := &m.frames[depth]
			f.pc, f.stamp, f.cast, f.base, f.call, f.entered = m.pc, callee.L, 0, int32(m.base), in, nil
			m.Fuel--
			m.depth, m.base = depth, base
			in, r = c.fn.entry, window
			continue
		case opAddThenReturn:
			if !add(r, in) {
				goto slow
			}
			in = in.next
			fallthrough
		case opReturn:
			f := &m.frames[m.depth]
			if f.cast != 0 {
				goto slow
			}
			v := r[uint8(in.a)]
			v.L |= f.stamp
			r[0] = v
			m.depth--
			m.pc, m.base = f.pc, int(f.base)
			in, r = f.call, m.registers(int(f.base))
		case opHalt:
			m.at = in
			return r[uint8(in.a)]
		case opTick:
			if m.Fuel <= 0 {
				goto slow
			}
			m.Fuel--

		case opUnpackThenDeref:
			unpack(r, in)
			in = in.next
			fallthrough
		case opDeref:
			ref := &r[uint8(in.b)]
			if ref.N != 0 {
				goto slow
			}
			v := ref.P.(*cell).content
			v.L |= ref.L | label.Label(in.k)
			r[uint8(in.a)] = v
		case opAddThenAssign:
			if !add(r, in) {
				goto slow
			}
			if in = in.next; in.op == opCheck {
				if !check(r, in) {
					goto slow
				}
				in = in.next
			}
			fallthrough
		case opAssign:
			ref := &r[uint8(in.a)]
			c := ref.P.(*cell)
			if ref.N != 0 || !(m.pc | ref.L | label.Label(in.k)).FlowsTo(c.label) {
				goto slow
			}
			assign(&c.content, &r[uint8(in.b)])
		case opField:
			record := r[uint8(in.b)]
			if record.Pending() != 0 {
				goto slow
			}
			v := *record.PlainField(int(in.c))
			v.L |= record.L | label.Label(in.k)
			r[uint8(in.a)] = v
		case opItem:
			if !item(r, in) {
				goto slow
			}
		case opItemOr:
			i, xs := &r[uint8(in.b)], &r[uint8(in.c)]
			x := xs.PlainItem(i.N)
			if x == nil {
				goto slow
			}
			set(&r[uint8(in.a)], x.N, x.L|i.L|xs.L|in.call.Floor)
		case opRest:
			xs, ok := r[uint8(in.b)].KnownRest()
			if !ok {
				goto slow
			}
			xs.L |= in.call.Floor
			r[uint8(in.a)] = xs
		case opEntry:
			key, table := &r[uint8(in.b)], &r[uint8(in.c)]
			x, quick := m.PlainEntry(table, key)
			if !quick {
				goto slow
			}
			answer(r, in, x, key.L|table.L|in.call.Floor)
		case opChoose:
			found := &r[uint8(in.b)]
			v := r[uint8(in.b+1)]
			if found.N == 0 {
				v = r[uint8(in.c)]
			}
			v.L |= found.L | label.Label(in.k)
			r[uint8(in.a)] = v
		case opUnwrap:
			option := &r[uint8(in.b)]
			if option.Pending() != 0 {
				goto slow
			}
			v := *option.PlainField(0)
			v.L |= option.L | in.call.Floor
			r[uint8(in.a)] = v
		case opAppend:
			x, xs := r[uint8(in.b)], r[uint8(in.c)]
			if x.L |= in.call.Var.Label().Floor(); !xs.TryPush(&x) {
				goto slow
			}
			xs.L |= in.call.Floor
			r[uint8(in.a)] = xs
		case opPush:
			if xs := &m.stack[m.base+int(in.a)]; !xs.TryPush(&m.stack[m.base+int(in.b)]) {
				goto slow
			}
		case opPin:
			r[uint8(in.a)].Pin()
		case opOverwrite:
			m.begin(in)
			m.Step(1)
			key, x, table := &r[uint8(in.b)], r[uint8(in.c)], &r[uint8(in.d)]
			x.L |= in.call.Var.Label().Floor()
			v := m.Overwrite(table, key, x)
			v.L |= key.L | table.L | in.call.Floor
			r[uint8(in.a)] = v
		case opRecord:
			m.record(in)
		case opClosure:
			m.close(in)
		case opRef:
			m.newCell(in)
		case opInput:
			m.begin(in)
			v := in.call.Run(&m.Runtime, nil)
			m.stack[m.base+int(in.a)] = v
		case opShallow:
			m.begin(in)
			m.Step(1)
			args := lib.Args{X: &r[uint8(in.b)], Y: &r[uint8(in.c)], Z: &r[uint8(in.d)]}
			level := in.call.Level(args)
			v := in.call.Func.Run(&m.Runtime, in.call, args)
			v.L |= level
			r[uint8(in.a)] = v

		case opLoopKeep:
			first := m.base + int(in.a)
			l := (*[loopSize]value.Value)(m.stack[first : first+loopSize])
			if !l[loopState].TryPush(&l[loopAnswer]) {
				goto slow
			}
			in = in.to
			fallthrough
		case opLoopNext:
			first := m.base + int(in.a)
			l := (*[loopSize]value.Value)(m.stack[first : first+loopSize])
			if l[loopCount].N == l[loopBounds].N {
				in = in.to
				continue
			}
			if m.Fuel <= 0 {
				goto slow
			}
			if cursor := &l[loopCursor]; cursor.L == counting {
				take(l, value.Value{N: cursor.N + l[loopCount].N}, in)
			} else if item := cursor.Advance().Plain(); item != nil {
				take(l, *item, in)
			} else {
				goto slow
			}
			m.Fuel--
		case opLoopSift:
			first := m.base + int(in.a)
			l := (*[loopSize]value.Value)(m.stack[first : first+loopSize])
			if l[loopAnswer].Bool() && !l[loopState].TryPush(&l[loopRaw]) {
				goto slow
			}
			l[loopCount].L |= l[loopAnswer].L
			in = in.to
			continue
		case opLoopDecide:
			first := m.base + int(in.a)
			l := (*[loopSize]value.Value)(m.stack[first : first+loopSize])
			verdict := &l[loopAnswer]
			if verdict.N != in.k || !(verdict.L | m.program.loops[in.b].verdict).FlowsTo(m.pc) {
				goto slow
			}
			l[loopCount].L |= verdict.L
			in = in.to
			continue
		case opLoopStart:
			m.startLoop(in)
		case opLoopEnd:
			m.endLoop(in)
		default:
			goto slow
		}
		in = in.next
		continue
	slow:
		in = m.slow(in)
		r = m.registers(m.base)
	}
}

// take gives a loop its next item.
func take(l *[loopSize]value.Value, item value.Value, in *instr) {
	l[loopCount].N++
	if in.flag {
		l[loopRaw] = item
	}
	item.L |= l[loopList].L | label.Label(in.k)
	l[loopItem] = item
}
