package vm

import (
	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// This file has the instructions of loops, but for the common cases of each turn.

func (m *Machine) loopAt(in *bytecode.Instr) (*[bytecode.LoopSize]value.Value, *bytecode.Loop) {
	m.begin(in)
	m.Fuel-- // whatever next looks at the fuel will notice
	return (*[bytecode.LoopSize]value.Value)(m.stack[m.base+int(in.A):]), &m.program.Loops[in.B]
}

// counting is the object of the cursor of a loop over a range, whose number is the first item.
type counting struct{ value.Foreign }

func isCounting(cursor *value.Value) bool {
	_, ok := cursor.P.(counting)
	return ok
}

func (m *Machine) startLoop(in *bytecode.Instr) *bytecode.Instr {
	l, rule := m.loopAt(in)
	list := &m.stack[m.base+int(in.D)]
	// A census would drop what is written here, so what may allocate comes first.
	var cursor, state value.Value
	var n int
	if in.C >= 0 {
		from := &m.stack[m.base+int(in.C)]
		n, cursor = m.RangeLength(from.Int(), list.Int()), value.Value{N: from.N, P: counting{}}
		list = &value.Value{L: from.L | list.L}
	} else {
		n = list.Len()
		if n == 0 {
			cursor.P = counting{}
		} else if from, isRange := list.RangeFrom(); isRange {
			cursor = value.Value{N: uint64(from), P: counting{}}
		} else if list.Words() == nil {
			cursor = m.Cursor(*list, 0)
		}
	}
	if rule.Packs {
		state = m.NewScalars(n, rule.TracksAnswers)
	} else if rule.Start != nil {
		state = rule.Start(&m.Runtime, n)
	}
	if in.Op == bytecode.OpLoopStart {
		store(&l[bytecode.LoopState], state, 0)
	}
	store(&l[bytecode.LoopCursor], cursor, 0)
	put(&l[bytecode.LoopList], list, 0)
	set(&l[bytecode.LoopCount], 0, list.L|rule.Result)
	set(&l[bytecode.LoopBounds], uint64(n), m.pc)
	if rule.Ends {
		m.pc |= list.L | rule.PC
	}
	return in.Next
}

func (m *Machine) endLoop(in *bytecode.Instr) *bytecode.Instr {
	l, rule := m.loopAt(in)
	if rule.Finish != nil {
		l[bytecode.LoopState] = rule.Finish(&m.Runtime, l[bytecode.LoopState], rule.Answer)
	}
	l[bytecode.LoopState].L |= l[bytecode.LoopCount].L
	m.pc = l[bytecode.LoopBounds].L
	return in.Next
}

// turn is the instruction before or after the body of a loop. It returns the one to run next.
func (m *Machine) turn(in *bytecode.Instr, l *[bytecode.LoopSize]value.Value, rule *bytecode.Loop) *bytecode.Instr {
	if in.Op == bytecode.OpLoopNext {
		m.Step(1)
		if isCounting(&l[bytecode.LoopCursor]) {
			takeWord(l, l[bytecode.LoopCursor].N+l[bytecode.LoopCount].N, label.Low, in)
		} else if word, level, ok := l[bytecode.LoopList].PackedItem(l[bytecode.LoopCount].N); ok {
			takeWord(l, word, level, in)
		} else {
			l[bytecode.LoopCursor] = m.Cursor(l[bytecode.LoopList], int(l[bytecode.LoopCount].N))
			item := m.Read(l[bytecode.LoopCursor].Advance())
			take(l, &item, in)
		}
		return in.Next
	}
	answer := l[bytecode.LoopAnswer]
	l[bytecode.LoopState] = rule.Step(&m.Runtime, l[bytecode.LoopState], l[bytecode.LoopRaw], answer)
	if rule.Role.Stamps() {
		l[bytecode.LoopCount].L |= answer.L
	}
	if rule.Role.Raises() {
		if answer.Bool() == rule.StopsAt {
			return in.Next
		}
		m.pc |= answer.L | rule.Verdict
	}
	return in.To
}
