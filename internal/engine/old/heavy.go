package old

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// This file has the common instructions that call Go code. Each returns the one to run next, so
// that the interpreter has nothing to keep across the call.

// store is [put] for a value that a call has just returned, and that is still in the processor's registers.
func store(d *value.Value, v value.Value, l label.Label) {
	if d.N, d.L = v.N, v.L|l; v.P != nil || d.P != nil {
		d.P = v.P
	}
}

func (m *Machine) library(r *[near]value.Value, in *instr) *instr {
	m.beginAtRest(in)
	m.Step(1)
	args := lib.Args{X: &r[uint8(in.b)], Y: &r[uint8(in.c)], Z: &r[uint8(in.d)]}
	level := in.call.Level(args)
	v := in.call.Func.Run(&m.Runtime, in.call, args)
	store(&r[uint8(in.a)], v, level)
	return in.next
}

func (m *Machine) try(r *[near]value.Value, in *instr) *instr {
	m.beginAtRest(in)
	m.Step(1)
	args := lib.Args{X: &r[uint8(in.b)], Y: &r[uint8(in.c)], Z: &r[uint8(in.d)]}
	level := in.call.Level(args)
	v, ok := in.call.Func.Try(&m.Runtime, in.call, args)
	answer(r, in, v, ok, level)
	return in.next
}

// answer writes whether there is a value, and the value if there is, both stamped.
func answer(r *[near]value.Value, in *instr, x value.Value, found bool, l label.Label) {
	if !found {
		x = value.Value{}
	}
	store(&r[uint8(in.a+1)], x, l)
	set(&r[uint8(in.a)], bit(found), l)
}

func (m *Machine) entry(r *[near]value.Value, in *instr) *instr {
	key, table := &r[uint8(in.b)], &r[uint8(in.d)]
	x, quick := m.PlainEntry(table, key)
	if !quick {
		m.begin(in)
		m.Step(1)
		s := m.Lookup(*table, *key)
		if x = s.Plain(); x == nil && s.Found() {
			read := m.Read(s)
			x = &read
		}
	}
	switch l := key.L | table.L | in.call.Floor; {
	case in.op == opEntry && x == nil:
		answer(r, in, value.Value{}, false, l)
	case in.op == opEntry:
		put(&r[uint8(in.a+1)], x, l)
		set(&r[uint8(in.a)], 1, l)
	case x != nil:
		if put(&r[uint8(in.a)], x, l); in.op == opEntryElse {
			return in.to
		}
	case in.op == opEntryOr:
		set(&r[uint8(in.a)], in.k, l)
	}
	return in.next
}

func (m *Machine) overwrite(r *[near]value.Value, in *instr) *instr {
	key, x, table := &r[uint8(in.b)], &r[uint8(in.c)], &r[uint8(in.d)]
	if at := table.JustAsked(key); at != nil && m.Fuel > 0 {
		m.Fuel--
		put(at, x, label.Label(in.k))
		put(&r[uint8(in.a)], table, key.L|in.call.Floor)
		return in.next
	}
	m.begin(in)
	m.Step(1)
	v := m.Overwrite(table, key, &value.Value{N: x.N, L: x.L | label.Label(in.k), P: x.P})
	store(&r[uint8(in.a)], v, key.L|table.L|in.call.Floor)
	return in.next
}

func (m *Machine) erase(r *[near]value.Value, in *instr) *instr {
	m.begin(in)
	m.Step(1)
	key, table := &r[uint8(in.b)], &r[uint8(in.c)]
	v := m.Overwrite(table, key, nil)
	store(&r[uint8(in.a)], v, key.L|table.L|in.call.Floor)
	return in.next
}

func (m *Machine) prepend(r *[near]value.Value, in *instr) *instr {
	m.beginAtRest(in)
	m.Step(1)
	xs := m.Prepend(r[uint8(in.b)], r[uint8(in.c)])
	store(&r[uint8(in.a)], xs, r[uint8(in.c)].L|in.call.Floor)
	return in.next
}

// compareText is a comparison of Strings that the interpreter found too long to do itself.
func (m *Machine) compareText(r *[near]value.Value, in *instr) *instr {
	m.begin(in)
	x, y := &r[uint8(in.a)], &r[uint8(in.b)]
	switch in.op {
	case opEqualText:
		x, y = &r[uint8(in.b)], &r[uint8(in.c)]
	case opJumpNotText:
		y = &m.program.constants[in.b]
	}
	switch answer := bit(m.SameText(x.Text(), y.Text())) ^ in.k; {
	case in.op == opEqualText:
		set(&r[uint8(in.a)], answer, x.L|y.L)
	case (answer == 0) == (in.op == opJumpNotText):
		return in.to
	}
	return in.next
}

func (m *Machine) input(in *instr) *instr {
	m.begin(in)
	v := m.Host.Call(&m.Runtime, in.call.External(), nil)
	store(&m.stack[m.base+int(in.a)], v, 0)
	return in.next
}

func (m *Machine) prim(in *instr) *instr {
	m.beginAtRest(in)
	m.Step(1)
	r := m.stack[m.base:]
	v := in.call.Apply(&m.Runtime, r[in.b:][:in.k])
	store(&r[in.a], v, 0)
	return in.next
}

func (m *Machine) join(in *instr) *instr {
	m.beginAtRest(in)
	m.Step(1)
	r := m.stack[m.base:]
	parts := r[in.b:][:in.c]
	text := m.Join(parts, in.k)
	for i := range parts {
		text.L |= parts[i].L
	}
	store(&r[in.a], text, 0)
	return in.next
}

func (m *Machine) with(in *instr) *instr {
	m.beginAtRest(in)
	r, update := m.stack[m.base:], m.program.updates[in.c]
	old := r[in.b]
	var record value.Value
	if old.Pending() == 0 {
		m.Step(1 + len(update)/8)
		var fields []value.Value
		record, fields = m.NewRecord(len(update))
		for i, offset := range update {
			if offset != 0 {
				put(&fields[i], &r[in.b+offset], 0)
			} else {
				put(&fields[i], old.PlainField(i), 0)
			}
		}
	} else {
		m.Step(1)
		record = m.Assemble(len(update), func(i int) value.Slot {
			if update[i] != 0 {
				return value.SlotOf(&r[in.b+update[i]])
			}
			return m.FieldSlot(old, i)
		})
	}
	store(&r[in.a], record, old.L)
	return in.next
}

func (m *Machine) record(in *instr) *instr {
	m.beginAtRest(in)
	m.Fuel-- // whatever next looks at the fuel will notice
	r := m.stack[m.base:]
	record, fields := m.NewRecord(int(in.c))
	for i := range fields {
		put(&fields[i], &r[int(in.b)+i], 0)
	}
	r[in.a] = record
	return in.next
}

func (m *Machine) close(in *instr) *instr {
	m.beginAtRest(in)
	m.Fuel--
	fn, r := m.program.functions[in.b], m.stack[m.base:]
	c, free := m.newClosure(fn, len(fn.captures))
	c.takes, c.free, r[in.a] = uint8(fn.arity), free, value.Value{P: c}
	if in.flag {
		m.fill(c, r)
	}
	return in.next
}

func (m *Machine) partial(in *instr) *instr {
	m.beginAtRest(in)
	m.Step(1 + int(in.c)/8)
	r := m.stack[m.base:]
	c, given := m.extend(r[in.b].P.(*closure), int(in.c)-1)
	for i := range given {
		put(&given[i], &r[int(in.b)+1+i], 0)
	}
	r[in.a] = value.Value{P: c}
	return in.next
}

func (m *Machine) some(in *instr) *instr {
	m.beginAtRest(in)
	m.Fuel--
	r := m.stack[m.base:]
	option, content := m.NewRecord(1)
	put(&content[0], &r[in.b], 0)
	r[in.a] = option
	return in.next
}

func (m *Machine) newCell(in *instr) *instr {
	m.beginAtRest(in)
	m.Fuel--
	m.checkNSU(in, m.pc, label.Label(in.k))
	m.Charge(cellSize)
	c, r := &cell{label: label.Label(in.k)}, m.stack[m.base:]
	put(&c.content, &r[in.b], 0)
	r[in.a] = value.Value{P: c}
	return in.next
}
