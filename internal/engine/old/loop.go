package old

import "github.com/grail-lang/grail/internal/value"

// This file has the instructions of loops, but for the common cases of each turn.

func (m *Machine) loopAt(in *instr) (*[loopSize]value.Value, *loop) {
	m.beginAtRest(in)
	m.Fuel-- // whatever next looks at the fuel will notice
	return (*[loopSize]value.Value)(m.stack[m.base+int(in.a):]), &m.program.loops[in.b]
}

// counting is the object of the cursor of a loop over a range, whose number is the first item.
type counting struct{ value.Foreign }

func isCounting(cursor *value.Value) bool {
	_, ok := cursor.P.(counting)
	return ok
}

func (m *Machine) startLoop(in *instr) *instr {
	l, rule := m.loopAt(in)
	list := &m.stack[m.base+int(in.d)]
	// A census would drop what is written here, so what may allocate comes first.
	var cursor, state value.Value
	var n int
	if in.c >= 0 {
		from := &m.stack[m.base+int(in.c)]
		n, cursor = m.RangeLength(from.Int(), list.Int()), value.Value{N: from.N, P: counting{}}
		list = &value.Value{L: from.L | list.L}
	} else if n = list.Len(); n == 0 {
		cursor.P = counting{}
	} else if from, isRange := list.RangeFrom(); isRange {
		cursor = value.Value{N: uint64(from), P: counting{}}
	} else if list.Words() == nil {
		cursor = m.Cursor(*list, 0)
	}
	if rule.packs {
		state = m.NewScalars(n)
	} else if rule.Start != nil {
		state = rule.Start(&m.Runtime, n)
	}
	if in.op == opLoopStart {
		store(&l[loopState], state, 0)
	} else if in.flag {
		l[loopState].Take()
	}
	store(&l[loopCursor], cursor, 0)
	put(&l[loopList], list, 0)
	set(&l[loopCount], 0, list.L|rule.result)
	set(&l[loopBounds], uint64(n), m.pc)
	m.pc |= list.L | rule.pc
	return in.next
}

func (m *Machine) endLoop(in *instr) *instr {
	l, rule := m.loopAt(in)
	if rule.Finish != nil {
		l[loopState] = rule.Finish(&m.Runtime, l[loopState], rule.answer)
	}
	l[loopState].L |= l[loopCount].L
	m.pc = l[loopBounds].L
	return in.next
}

// turn is the instruction before or after the body of a loop. It returns the one to run next.
func (m *Machine) turn(in *instr, l *[loopSize]value.Value, rule *loop) *instr {
	if in.op == opLoopNext {
		m.Step(1)
		if isCounting(&l[loopCursor]) {
			takeWord(l, l[loopCursor].N+l[loopCount].N, in)
		} else if word, ok := l[loopList].Word(l[loopCount].N); ok {
			takeWord(l, word, in)
		} else {
			l[loopCursor] = m.Cursor(l[loopList], int(l[loopCount].N))
			item := m.Read(l[loopCursor].Advance())
			take(l, &item, in)
		}
		return in.next
	}
	answer := l[loopAnswer]
	l[loopState] = rule.Step(&m.Runtime, l[loopState], l[loopRaw], answer)
	if rule.Role.Stamps() {
		l[loopCount].L |= answer.L
	}
	if rule.Role.Raises() {
		if answer.Bool() == rule.StopsAt {
			return in.next
		}
		m.pc |= answer.L | rule.verdict
	}
	return in.to
}
