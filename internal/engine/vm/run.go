package vm

import (
	"math"

	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// set writes a scalar. Its object has to be nil, or it would keep alive whatever the
// register held before. Most often it is already, and to test is quicker than to write.
func set(d *value.Value, n uint64, l label.Label) {
	d.N, d.L = n, l
	if d.P != nil {
		d.P = nil
	}
}

// put writes s to d, stamped with l. It goes a word at a time. Go would copy it in halves, which
// the processor cannot take from the two writes that have just made each, and so waits for. And it
// spares scalars the collector's write barrier.
func put(d, s *value.Value, l label.Label) {
	d.N, d.L = s.N, s.L|l
	if s.P != nil || d.P != nil {
		d.P = s.P
	}
}

func move(r *[bytecode.Near]value.Value, in *bytecode.Instr) {
	put(&r[uint8(in.A)], &r[uint8(in.B)], label.Label(in.K))
}

func unpack(r *[bytecode.Near]value.Value, in *bytecode.Instr) {
	free := r[0].P.(*bytecode.Closure).Free
	r[uint8(in.A)] = free[0]
	if len(free) > 1 {
		r[uint8(in.A+1)] = free[1]
	}
}

// check reports false, having done nothing, if the value is refused.
func check(r *[bytecode.Near]value.Value, in *bytecode.Instr) bool {
	x := &r[uint8(in.B)]
	if x.L&label.Label(in.K) != 0 {
		return false
	}
	put(&r[uint8(in.A)], x, 0)
	return true
}

// add and addK report false, having done nothing, if the sum does not fit.
func add(r *[bytecode.Near]value.Value, in *bytecode.Instr) bool {
	x, y := &r[uint8(in.B)], &r[uint8(in.C)]
	z := x.N + y.N
	if int64((z^x.N)&(z^y.N)) < 0 {
		return false
	}
	set(&r[uint8(in.A)], z, x.L|y.L)
	return true
}

func addK(r *[bytecode.Near]value.Value, in *bytecode.Instr) bool {
	x := &r[uint8(in.B)]
	z := x.N + in.K
	if int64((z^x.N)&(z^in.K)) < 0 {
		return false
	}
	set(&r[uint8(in.A)], z, x.L)
	return true
}

// shift moves n arguments up, past those that a closure was given before.
func shift(from, to *[bytecode.Near]value.Value, n, given uint8) {
	for ; n > 0; n-- {
		put(&to[n+given], &from[n], 0)
	}
}

// openFrame starts the frame of a call of a function with the label l.
func (m *Machine) openFrame(f *frame, in *bytecode.Instr, l label.Label) {
	f.cast, f.base, f.call, f.entered = 0, int32(m.base), in, nil
	f.pc, f.stamp = m.pc, l
}

// takeOver is the same for a tail call.
func takeOver(f *frame, in *bytecode.Instr, l label.Label) {
	f.entered = in
	f.stamp |= l
}

// run is the interpreter. It has the common cases of the common instructions, and keeps
// nothing across a Go call, which lets the Go compiler hold its state in machine
// registers. A case that cannot finish here leaves everything as it was, and
// [Machine.slow] does the whole instruction.
//
// Go stops inlining into a function that is very large, which would cost this one a sixth of its speed.
// TestGoInlinesIntoTheInterpreter fails if it reaches that size.
func (m *Machine) run(in *bytecode.Instr) value.Value {
	r := m.registers(0)
	for {
		next := in.Next
	dispatch:
		switch in.Op {
		case bytecode.OpMoveThenMove:
			move(r, in)
			in, next = next, in.After
			fallthrough
		case bytecode.OpMove:
			move(r, in)
		case bytecode.OpScalar:
			set(&r[uint8(in.A)], in.K, 0)
		case bytecode.OpConstant:
			put(&r[uint8(in.A)], &m.program.Constants[in.B], 0)
		case bytecode.OpGlobal:
			put(&r[uint8(in.A)], &m.stack[in.B], 0)
		case bytecode.OpUnpack:
			unpack(r, in)
		case bytecode.OpCapture:
			put(&r[uint8(in.A)], &r[0].P.(*bytecode.Closure).Free[in.B], 0)

		case bytecode.OpAdd:
			if !add(r, in) {
				goto slow
			}
		case bytecode.OpSub:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			if z, ok := lib.Sub(x.Int(), y.Int()); ok {
				set(&r[uint8(in.A)], uint64(z), x.L|y.L)
				break
			}
			goto slow
		case bytecode.OpMul:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			if z, ok := lib.Mul(x.Int(), y.Int()); ok {
				set(&r[uint8(in.A)], uint64(z), x.L|y.L)
				break
			}
			goto slow
		case bytecode.OpDiv:
			if x, y := &r[uint8(in.B)], &r[uint8(in.C)]; y.Int() > 0 {
				set(&r[uint8(in.A)], uint64(x.Int()/y.Int()), x.L|y.L)
				break
			}
			goto slow
		case bytecode.OpMod:
			if x, y := &r[uint8(in.B)], &r[uint8(in.C)]; y.Int() > 0 {
				set(&r[uint8(in.A)], uint64(x.Int()%y.Int()), x.L|y.L)
				break
			}
			goto slow
		case bytecode.OpAddK:
			if !addK(r, in) {
				goto slow
			}
		case bytecode.OpMulK:
			x := &r[uint8(in.B)]
			if z, ok := lib.Mul(x.Int(), int64(in.K)); ok {
				set(&r[uint8(in.A)], uint64(z), x.L)
				break
			}
			goto slow
		case bytecode.OpDivK:
			x := &r[uint8(in.B)]
			set(&r[uint8(in.A)], uint64(x.Int()/int64(in.K)), x.L)
		case bytecode.OpModK:
			x := &r[uint8(in.B)]
			set(&r[uint8(in.A)], uint64(x.Int()%int64(in.K)), x.L)

		case bytecode.OpAddFloat:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			set(&r[uint8(in.A)], math.Float64bits(x.Float()+y.Float()), x.L|y.L)
		case bytecode.OpSubFloat:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			set(&r[uint8(in.A)], math.Float64bits(x.Float()-y.Float()), x.L|y.L)
		case bytecode.OpMulFloat:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			set(&r[uint8(in.A)], math.Float64bits(x.Float()*y.Float()), x.L|y.L)
		case bytecode.OpDivFloat:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			set(&r[uint8(in.A)], math.Float64bits(x.Float()/y.Float()), x.L|y.L)
		case bytecode.OpAddFloatK:
			x := &r[uint8(in.B)]
			set(&r[uint8(in.A)], math.Float64bits(x.Float()+math.Float64frombits(in.K)), x.L)
		case bytecode.OpMulFloatK:
			x := &r[uint8(in.B)]
			set(&r[uint8(in.A)], math.Float64bits(x.Float()*math.Float64frombits(in.K)), x.L)
		case bytecode.OpDivFloatK:
			x := &r[uint8(in.B)]
			set(&r[uint8(in.A)], math.Float64bits(x.Float()/math.Float64frombits(in.K)), x.L)
		case bytecode.OpToFloat:
			x := &r[uint8(in.B)]
			set(&r[uint8(in.A)], math.Float64bits(float64(x.Int())), x.L)
		case bytecode.OpMin:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			set(&r[uint8(in.A)], uint64(min(x.Int(), y.Int())), x.L|y.L)
		case bytecode.OpMax:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			set(&r[uint8(in.A)], uint64(max(x.Int(), y.Int())), x.L|y.L)
		case bytecode.OpSqrt:
			x := &r[uint8(in.B)]
			set(&r[uint8(in.A)], math.Float64bits(math.Sqrt(x.Float())), x.L)
		case bytecode.OpLength:
			x := &r[uint8(in.B)]
			set(&r[uint8(in.A)], uint64(x.Len()), x.L)
		case bytecode.OpLess:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			set(&r[uint8(in.A)], bit(x.Int() < y.Int()), x.L|y.L)
		case bytecode.OpLessEqual:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			set(&r[uint8(in.A)], bit(x.Int() <= y.Int()), x.L|y.L)
		case bytecode.OpEqual:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			set(&r[uint8(in.A)], bit(x.N == y.N)^in.K, x.L|y.L)
		case bytecode.OpLessFloat:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			set(&r[uint8(in.A)], bit(x.Float() < y.Float()), x.L|y.L)
		case bytecode.OpLessEqualFloat:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			set(&r[uint8(in.A)], bit(x.Float() <= y.Float()), x.L|y.L)
		case bytecode.OpEqualText:
			x, y := &r[uint8(in.B)], &r[uint8(in.C)]
			same, known := quickCompare(x.Text(), y.Text())
			if !known {
				goto compare
			}
			set(&r[uint8(in.A)], same^in.K, x.L|y.L)
		case bytecode.OpNot:
			x := &r[uint8(in.B)]
			set(&r[uint8(in.A)], x.N^1, x.L)
		case bytecode.OpIsSome:
			x := &r[uint8(in.B)]
			set(&r[uint8(in.A)], bit(x.IsSome()), x.L)

		case bytecode.OpItem, bytecode.OpItemThenBranch:
			i, xs := &r[uint8(in.B)], &r[uint8(in.C)]
			l := i.L | xs.L | in.Call.Floor
			if x := xs.PlainItem(i.N); x != nil {
				put(&r[uint8(in.A+1)], x, l)
			} else if word, own, ok := xs.PackedItem(i.N); ok {
				set(&r[uint8(in.A+1)], word, l|own)
			} else {
				goto slow
			}
			set(&r[uint8(in.A)], 1, l)
			if in.Op == bytecode.OpItem {
				break
			}
			in, next = next, in.After
			fallthrough
		case bytecode.OpJumpFalse:
			x := &r[uint8(in.A)]
			if cond := x.L; in.Flag && cond != 0 {
				m.branchOn(cond)
			}
			if x.N == 0 {
				in = in.To
				continue
			}
		case bytecode.OpJumpBelowFloatK:
			if r[uint8(in.A)].Float() < math.Float64frombits(in.K) == (in.D == 0) {
				in = in.To
				continue
			}
		case bytecode.OpJumpAboveFloatK:
			if r[uint8(in.A)].Float() > math.Float64frombits(in.K) == (in.D == 0) {
				in = in.To
				continue
			}
		case bytecode.OpJumpSameText:
			same, known := quickCompare(r[uint8(in.A)].Text(), r[uint8(in.B)].Text())
			if !known {
				goto compare
			}
			if same != in.K {
				in = in.To
				continue
			}
		case bytecode.OpJumpLess:
			x, y := &r[uint8(in.A)], &r[uint8(in.B)]
			if cond := x.L | y.L; in.Flag && cond != 0 {
				m.branchOn(cond)
			}
			if x.Int() < y.Int() {
				in = in.To
				continue
			}
		case bytecode.OpJumpLessEqual:
			x, y := &r[uint8(in.A)], &r[uint8(in.B)]
			if cond := x.L | y.L; in.Flag && cond != 0 {
				m.branchOn(cond)
			}
			if x.Int() <= y.Int() {
				in = in.To
				continue
			}
		case bytecode.OpJumpEqual:
			x, y := &r[uint8(in.A)], &r[uint8(in.B)]
			if cond := x.L | y.L; in.Flag && cond != 0 {
				m.branchOn(cond)
			}
			if x.N == y.N {
				in = in.To
				continue
			}
		case bytecode.OpJumpNotEqual:
			x, y := &r[uint8(in.A)], &r[uint8(in.B)]
			if cond := x.L | y.L; in.Flag && cond != 0 {
				m.branchOn(cond)
			}
			if x.N != y.N {
				in = in.To
				continue
			}
		case bytecode.OpJumpLessK:
			x := &r[uint8(in.A)]
			if cond := x.L; in.Flag && cond != 0 {
				m.branchOn(cond)
			}
			if x.Int() < int64(in.K) {
				in = in.To
				continue
			}
		case bytecode.OpJumpGreaterK:
			x := &r[uint8(in.A)]
			if cond := x.L; in.Flag && cond != 0 {
				m.branchOn(cond)
			}
			if x.Int() > int64(in.K) {
				in = in.To
				continue
			}
		case bytecode.OpJumpEqualK:
			x := &r[uint8(in.A)]
			if cond := x.L; in.Flag && cond != 0 {
				m.branchOn(cond)
			}
			if x.N == in.K {
				in = in.To
				continue
			}
		case bytecode.OpJumpNotEqualK:
			x := &r[uint8(in.A)]
			if cond := x.L; in.Flag && cond != 0 {
				m.branchOn(cond)
			}
			if x.N != in.K {
				in = in.To
				continue
			}
		case bytecode.OpJumpNotText:
			x := &r[uint8(in.A)]
			if cond := x.L; in.Flag && cond != 0 {
				m.branchOn(cond)
			}
			same, known := quickCompare(x.Text(), m.program.Constants[in.B].Text())
			if !known {
				goto compare
			}
			if same == in.K {
				in = in.To
				continue
			}
		case bytecode.OpJumpNotLessFloat:
			x, y := &r[uint8(in.A)], &r[uint8(in.B)]
			if cond := x.L | y.L; in.Flag && cond != 0 {
				m.branchOn(cond)
			}
			if less := x.Float() < y.Float(); !less {
				in = in.To
				continue
			}
		case bytecode.OpJumpNotLessEqualFloat:
			x, y := &r[uint8(in.A)], &r[uint8(in.B)]
			if cond := x.L | y.L; in.Flag && cond != 0 {
				m.branchOn(cond)
			}
			if atMost := x.Float() <= y.Float(); !atMost {
				in = in.To
				continue
			}

		case bytecode.OpEnter:
			x, saved := &r[uint8(in.B)], &m.stack[m.base+int(in.A)]
			set(saved, uint64(m.pc), x.L)
			m.pc |= x.L | label.Label(in.K)
			if x.N == 0 {
				in = in.To
				continue
			}
		case bytecode.OpLeave:
			saved := &m.stack[m.base+int(in.B)]
			m.pc = label.Label(saved.N)
			m.stack[m.base+int(in.A)].L |= saved.L
		case bytecode.OpStamp:
			m.frames[m.depth].stamp |= label.Label(in.K)
		case bytecode.OpCheck:
			if !check(r, in) {
				goto slow
			}
		case bytecode.OpCheckPC:
			if in.A >= 0 || (m.pc|label.Label(in.K))&m.program.PCChecks[in.C].Deny != 0 {
				goto slow
			}

		case bytecode.OpAddKThenCall:
			if !addK(r, in) {
				goto slow
			}
			in = next
			fallthrough
		case bytecode.OpCallKnown:
			depth, base := m.depth+1, m.base+int(in.A)
			if uint(depth) >= uint(len(m.frames)) || base+int(in.B) > m.room || m.Fuel <= 0 || label.Label(in.K)&^m.pc != 0 {
				goto slow
			}
			m.openFrame(&m.frames[depth], in, 0)
			m.Fuel--
			m.depth, m.base = depth, base
			in, next, r = in.To, in.To.Next, m.registers(base)
			goto dispatch
		case bytecode.OpTailKnown:
			if m.base+int(in.B) > m.room || m.Fuel <= 0 || label.Label(in.K)&^m.pc != 0 {
				goto slow
			}
			m.Fuel--
			m.frames[m.depth].entered, in = in, in.To
			continue
		case bytecode.OpAgain:
			if m.Fuel <= 0 {
				goto slow
			}
			m.Fuel--
			put(&r[uint8(in.A)], &r[uint8(in.B)], 0)
			in = in.To
			continue
		case bytecode.OpStage:
			window := m.stack[m.base+int(in.A)-1:][:2]
			if f := &window[1]; in.B == 1 {
				set(&window[0], bit(f.N == 0 && int32(f.P.(*bytecode.Closure).Takes) == in.C), label.Low)
			}
			if window[0].N == 0 {
				goto slow
			}
		case bytecode.OpMovesThenCall:
			for ; in.Op != bytecode.OpCall; in = in.Next {
				move(r, in)
			}
			fallthrough
		case bytecode.OpCall:
			depth, base := m.depth+1, m.base+int(in.A)
			window := m.registers(base)
			callee := &window[0]
			c := callee.P.(*bytecode.Closure)
			given := uint8(len(c.Given))
			if callee.N != 0 || int32(c.Takes) != in.C || in.C > 1 && m.stack[base-1].N == 0 || given >= 8 ||
				uint(depth) >= uint(len(m.frames)) || base+int(c.Fn.Frame) > m.room || m.Fuel <= 0 ||
				(callee.L|label.Label(in.K))&^m.pc != 0 {
				goto slow
			}
			if in.Flag { // it takes over the frame
				takeOver(&m.frames[m.depth], in, callee.L)
				m.Fuel--
				put(&r[0], callee, 0)
				if int32(given) > in.A {
					shift(window, r, c.Takes, given)
				} else {
					for i := uint8(1); i <= c.Takes; i++ {
						put(&r[i+given], &window[i], 0)
					}
				}
				for i := range c.Given {
					put(&r[uint8(i+1)], &c.Given[i], 0)
				}
				in = c.Fn.Entry
				continue
			}
			if given != 0 {
				shift(window, window, c.Takes, given)
				for i := range c.Given {
					put(&window[uint8(i+1)], &c.Given[i], 0)
				}
			}
			m.openFrame(&m.frames[depth], in, callee.L)
			m.Fuel--
			m.depth, m.base = depth, base
			in, r = c.Fn.Entry, window
			continue
		case bytecode.OpCallOne:
			depth, base := m.depth+1, m.base+int(in.A)
			callee, arg := &r[uint8(in.B)], &r[uint8(in.C)]
			c := callee.P.(*bytecode.Closure)
			if callee.N != 0 || c.Takes != 1 || len(c.Given) >= 8 ||
				uint(depth) >= uint(len(m.frames)) || base+int(c.Fn.Frame) > m.room || m.Fuel <= 0 ||
				(callee.L|label.Label(in.K))&^m.pc != 0 {
				goto slow
			}
			m.Fuel--
			if in.Flag {
				takeOver(&m.frames[m.depth], in, callee.L)
			} else {
				m.openFrame(&m.frames[depth], in, callee.L)
				m.depth, m.base, r = depth, base, m.registers(base)
			}
			put(&r[uint8(len(c.Given)+1)], arg, 0)
			if len(c.Free) > 0 {
				r[0] = value.Value{P: c}
			}
			for i := range c.Given {
				put(&r[uint8(i+1)], &c.Given[i], 0)
			}
			in = c.Fn.Entry
			continue
		case bytecode.OpAddThenReturn:
			if !add(r, in) {
				goto slow
			}
			in = next
			fallthrough
		case bytecode.OpReturn:
			f := &m.frames[m.depth]
			if f.cast != 0 {
				goto slow
			}
			put(&r[0], &r[uint8(in.A)], f.stamp)
			m.depth, m.base, m.pc = m.depth-1, int(f.base), f.pc
			in, next, r = f.call.Next, f.call.After, m.registers(int(f.base))
			goto dispatch
		case bytecode.OpHalt:
			m.at = in
			return r[uint8(in.A)]
		case bytecode.OpTick:
			if m.Fuel <= 0 {
				goto slow
			}
			m.Fuel--

		case bytecode.OpUnpackThenDeref:
			unpack(r, in)
			in, next = next, in.After
			fallthrough
		case bytecode.OpDeref:
			ref := &r[uint8(in.B)]
			if ref.N != 0 {
				goto slow
			}
			put(&r[uint8(in.A)], &ref.P.(*cell).content, ref.L|label.Label(in.K))
		case bytecode.OpAddThenAssign:
			if !add(r, in) {
				goto slow
			}
			in = in.Next
			if in.Op == bytecode.OpCheck {
				if !check(r, in) {
					goto slow
				}
				in = in.Next
			}
			next = in.Next
			fallthrough
		case bytecode.OpAssign:
			ref := &r[uint8(in.A)]
			c := ref.P.(*cell)
			if ref.N != 0 || !(m.pc | ref.L | label.Label(in.K)).FlowsTo(c.label) {
				goto slow
			}
			put(&c.content, &r[uint8(in.B)], 0)
		case bytecode.OpField:
			record := &r[uint8(in.B)]
			if record.Pending() != 0 {
				goto slow
			}
			put(&r[uint8(in.A)], record.PlainField(int(in.C)), record.L|label.Label(in.K))
		case bytecode.OpItemElse:
			i, xs := &r[uint8(in.B)], &r[uint8(in.D)]
			at := i.N + in.K
			if word, own, ok := xs.PackedItem(at); ok {
				set(&r[uint8(in.A)], word, i.L|xs.L|own)
			} else if x := xs.PlainItem(at); x != nil {
				put(&r[uint8(in.A)], x, i.L|xs.L)
			} else if at < uint64(xs.Len()) {
				goto slow
			} else {
				break
			}
			in = in.To
			continue
		case bytecode.OpRest:
			xs, ok := r[uint8(in.B)].KnownRest()
			if !ok {
				goto slow
			}
			put(&r[uint8(in.A)], &xs, in.Call.Floor)
		case bytecode.OpEntry, bytecode.OpEntryOr, bytecode.OpEntryElse:
			in = m.entry(r, in)
			goto resume
		case bytecode.OpUnwrap:
			option := &r[uint8(in.B)]
			if option.Pending() != 0 {
				goto slow
			}
			put(&r[uint8(in.A)], option.PlainField(0), option.L|in.Call.Floor)
		case bytecode.OpAppend:
			x, xs, pushed := &r[uint8(in.B)], &r[uint8(in.C)], &r[uint8(in.A)]
			if x.P != nil || !xs.PackAfter(x.N, x.L|label.Label(in.K)) {
				at := xs.Next()
				if at == nil {
					goto slow
				}
				put(at, x, label.Label(in.K))
			}
			put(pushed, xs, in.Call.Floor)
			pushed.N++
		case bytecode.OpPush:
			xs := &m.stack[m.base+int(in.A)]
			at := xs.Next()
			if at == nil {
				goto slow
			}
			put(at, &m.stack[m.base+int(in.B)], 0)
			xs.N++
		case bytecode.OpPin:
			r[uint8(in.A)].Pin()
		case bytecode.OpOverwrite:
			in = m.overwrite(r, in)
			goto resume
		case bytecode.OpErase:
			in = m.erase(r, in)
			goto resume
		case bytecode.OpRecord:
			in = m.record(in)
			goto resume
		case bytecode.OpWith:
			in = m.with(in)
			goto resume
		case bytecode.OpJoin:
			in = m.join(in)
			goto resume
		case bytecode.OpClosure:
			in = m.closure(in)
			goto resume
		case bytecode.OpPartial:
			in = m.partial(in)
			goto resume
		case bytecode.OpSome:
			in = m.some(in)
			goto resume
		case bytecode.OpRef:
			in = m.newCell(in)
			goto resume
		case bytecode.OpInput:
			in = m.input(in)
			goto resume
		case bytecode.OpPrim:
			in = m.prim(in)
			goto resume
		case bytecode.OpTry:
			in = m.try(r, in)
			goto resume
		case bytecode.OpShallow:
			in = m.library(r, in)
			goto resume

		case bytecode.OpLoopKeep:
			l := m.loopRegisters(r, in)
			if x := &l[bytecode.LoopAnswer]; x.P != nil || !l[bytecode.LoopState].PackAfter(x.N, x.L) {
				at := l[bytecode.LoopState].Next()
				if at == nil {
					goto slow
				}
				put(at, &l[bytecode.LoopAnswer], 0)
			}
			l[bytecode.LoopState].N++
			in = in.To
			next = in.Next
			fallthrough
		case bytecode.OpLoopNext:
			l := m.loopRegisters(r, in)
			if l[bytecode.LoopCount].N == l[bytecode.LoopBounds].N {
				in = in.To
				continue
			}
			if m.Fuel <= 0 {
				goto slow
			}
			if cursor := &l[bytecode.LoopCursor]; isCounting(cursor) {
				takeWord(l, cursor.N+l[bytecode.LoopCount].N, label.Low, in)
			} else if item := cursor.Advance().Plain(); item != nil {
				take(l, item, in)
			} else if word, own, ok := l[bytecode.LoopList].PackedItem(l[bytecode.LoopCount].N); ok {
				takeWord(l, word, own, in)
			} else {
				goto slow
			}
			m.Fuel--
		case bytecode.OpLoopSift:
			l := m.loopRegisters(r, in)
			if l[bytecode.LoopAnswer].Bool() {
				if x := &l[bytecode.LoopRaw]; x.P != nil || !l[bytecode.LoopState].PackAfter(x.N, x.L) {
					at := l[bytecode.LoopState].Next()
					if at == nil {
						goto slow
					}
					put(at, &l[bytecode.LoopRaw], 0)
				}
				l[bytecode.LoopState].N++
			}
			l[bytecode.LoopCount].L |= l[bytecode.LoopAnswer].L
			in = in.To
			continue
		case bytecode.OpLoopDecide:
			l := m.loopRegisters(r, in)
			verdict := &l[bytecode.LoopAnswer]
			if verdict.N != in.K || !(verdict.L | m.program.Loops[in.B].Verdict).FlowsTo(m.pc) {
				goto slow
			}
			l[bytecode.LoopCount].L |= verdict.L
			in = in.To
			continue
		case bytecode.OpLoopStart, bytecode.OpFoldStart:
			in = m.startLoop(in)
			goto resume
		case bytecode.OpLoopEnd:
			in = m.endLoop(in)
			goto resume
		case math.MaxUint8: // no opcode, but it spares the switch its bounds check
			panic("vm: the code is damaged")
		default:
			goto slow
		}
		in, next = next, in.After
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

// take gives a loop its next item.
func take(l *[bytecode.LoopSize]value.Value, item *value.Value, in *bytecode.Instr) {
	l[bytecode.LoopCount].N++
	if in.Flag {
		l[bytecode.LoopRaw] = *item
	}
	put(&l[bytecode.LoopItem], item, l[bytecode.LoopList].L|label.Label(in.K))
}

// takeWord is take for a scalar, whose label is own.
func takeWord(l *[bytecode.LoopSize]value.Value, word uint64, own label.Label, in *bytecode.Instr) {
	l[bytecode.LoopCount].N++
	if in.Flag {
		l[bytecode.LoopRaw] = value.Value{N: word, L: own}
	}
	set(&l[bytecode.LoopItem], word, own|l[bytecode.LoopList].L|label.Label(in.K))
}
