package vm

import (
	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// This file has the common instructions that call Go code. Each returns the one to run next, so
// that the interpreter has nothing to keep across the call.

// store is [put] for a value that a call has just returned, and that is still in the processor's registers.
func store(d *value.Value, v value.Value, l label.Label) {
	d.N, d.L = v.N, v.L|l
	if v.P != nil || d.P != nil {
		d.P = v.P
	}
}

func (m *Machine) library(r *[bytecode.Near]value.Value, in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	m.Step(1)
	args := lib.Args{X: &r[uint8(in.B)], Y: &r[uint8(in.C)], Z: &r[uint8(in.D)]}
	level := in.Call.Level(args)
	v := in.Call.Func.Run(&m.Runtime, in.Call, args)
	store(&r[uint8(in.A)], v, level)
	return in.Next
}

func (m *Machine) try(r *[bytecode.Near]value.Value, in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	m.Step(1)
	args := lib.Args{X: &r[uint8(in.B)], Y: &r[uint8(in.C)], Z: &r[uint8(in.D)]}
	level := in.Call.Level(args)
	v, ok := in.Call.Func.Try(&m.Runtime, in.Call, args)
	answer(r, in, v, ok, level)
	return in.Next
}

// answer writes whether there is a value, and the value if there is, both stamped.
func answer(r *[bytecode.Near]value.Value, in *bytecode.Instr, x value.Value, found bool, l label.Label) {
	if !found {
		x = value.Value{}
	}
	store(&r[uint8(in.A+1)], x, l)
	set(&r[uint8(in.A)], bit(found), l)
}

func (m *Machine) entry(r *[bytecode.Near]value.Value, in *bytecode.Instr) *bytecode.Instr {
	key, table := &r[uint8(in.B)], &r[uint8(in.D)]
	x, quick := m.PlainEntry(table, key)
	if !quick {
		m.begin(in)
		m.Step(1)
		s := m.Lookup(*table, *key)
		x = s.Plain()
		if x == nil && s.Found() {
			read := m.Read(s)
			x = &read
		}
	}
	switch l := key.L | table.L | in.Call.Floor; {
	case in.Op == bytecode.OpEntry && x == nil:
		answer(r, in, value.Value{}, false, l)
	case in.Op == bytecode.OpEntry:
		put(&r[uint8(in.A+1)], x, l)
		set(&r[uint8(in.A)], 1, l)
	case x != nil:
		put(&r[uint8(in.A)], x, l)
		if in.Op == bytecode.OpEntryElse {
			return in.To
		}
	case in.Op == bytecode.OpEntryOr:
		set(&r[uint8(in.A)], in.K, l)
	}
	return in.Next
}

func (m *Machine) overwrite(r *[bytecode.Near]value.Value, in *bytecode.Instr) *bytecode.Instr {
	key, x, table := &r[uint8(in.B)], &r[uint8(in.C)], &r[uint8(in.D)]
	if at := table.JustAsked(key); at != nil && m.Fuel > 0 {
		m.Fuel--
		put(at, x, label.Label(in.K))
		put(&r[uint8(in.A)], table, key.L|in.Call.Floor)
		return in.Next
	}
	m.begin(in)
	m.Step(1)
	v := m.Overwrite(table, key, &value.Value{N: x.N, L: x.L | label.Label(in.K), P: x.P})
	store(&r[uint8(in.A)], v, key.L|table.L|in.Call.Floor)
	return in.Next
}

func (m *Machine) erase(r *[bytecode.Near]value.Value, in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	m.Step(1)
	key, table := &r[uint8(in.B)], &r[uint8(in.C)]
	v := m.Overwrite(table, key, nil)
	store(&r[uint8(in.A)], v, key.L|table.L|in.Call.Floor)
	return in.Next
}

// compareText is a comparison of Strings that the interpreter found too long to do itself.
func (m *Machine) compareText(r *[bytecode.Near]value.Value, in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	x, y := &r[uint8(in.A)], &r[uint8(in.B)]
	switch in.Op {
	case bytecode.OpEqualText:
		x, y = &r[uint8(in.B)], &r[uint8(in.C)]
	case bytecode.OpJumpNotText:
		y = &m.program.Constants[in.B]
	default: // A jump that compares two registers.
	}
	switch answer := bit(m.SameText(x.Text(), y.Text())) ^ in.K; {
	case in.Op == bytecode.OpEqualText:
		set(&r[uint8(in.A)], answer, x.L|y.L)
	case (answer == 0) == (in.Op == bytecode.OpJumpNotText):
		return in.To
	}
	return in.Next
}

func (m *Machine) input(in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	v := m.Host.Call(&m.Runtime, in.Call.External(), nil)
	store(&m.stack[m.base+int(in.A)], v, 0)
	return in.Next
}

func (m *Machine) prim(in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	m.Step(1)
	r := m.stack[m.base:]
	v := in.Call.Apply(&m.Runtime, r[in.B:][:in.K])
	store(&r[in.A], v, 0)
	return in.Next
}

func (m *Machine) join(in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	m.Step(1)
	r := m.stack[m.base:]
	parts := r[in.B:][:in.C]
	text := m.Join(parts, in.K)
	for i := range parts {
		text.L |= parts[i].L
	}
	store(&r[in.A], text, 0)
	return in.Next
}

func (m *Machine) with(in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	r, update := m.stack[m.base:], m.program.Updates[in.C]
	old := r[in.B]
	var record value.Value
	if old.Pending() == 0 {
		m.Step(1 + len(update)/8)
		var fields []value.Value
		record, fields = m.NewRecord(len(update))
		for i, offset := range update {
			if offset != 0 {
				put(&fields[i], &r[in.B+offset], 0)
			} else {
				put(&fields[i], old.PlainField(i), 0)
			}
		}
	} else {
		m.Step(1)
		record = m.Assemble(len(update), func(i int) value.Slot {
			if update[i] != 0 {
				return value.SlotOf(&r[in.B+update[i]])
			}
			return m.FieldSlot(old, i)
		})
	}
	store(&r[in.A], record, old.L)
	return in.Next
}

func (m *Machine) record(in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	m.Fuel-- // whatever next looks at the fuel will notice
	r := m.stack[m.base:]
	record, fields := m.NewRecord(int(in.C))
	for i := range fields {
		put(&fields[i], &r[int(in.B)+i], 0)
	}
	r[in.A] = record
	return in.Next
}

func (m *Machine) closure(in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	m.Fuel--
	fn, r := m.program.Functions[in.B], m.stack[m.base:]
	c, free := m.newClosure(fn, len(fn.Captures))
	c.Takes, c.Free, r[in.A] = uint8(fn.Arity), free, value.Value{P: c}
	if in.Flag {
		m.fill(c, r)
	}
	return in.Next
}

func (m *Machine) partial(in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	m.Step(1 + int(in.C)/8)
	r := m.stack[m.base:]
	c, given := m.extend(r[in.B].P.(*bytecode.Closure), int(in.C)-1)
	for i := range given {
		put(&given[i], &r[int(in.B)+1+i], 0)
	}
	r[in.A] = value.Value{P: c}
	return in.Next
}

func (m *Machine) some(in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	m.Fuel--
	r := m.stack[m.base:]
	option, content := m.NewRecord(1)
	put(&content[0], &r[in.B], 0)
	r[in.A] = option
	return in.Next
}

func (m *Machine) newCell(in *bytecode.Instr) *bytecode.Instr {
	m.begin(in)
	m.Fuel--
	m.checkNSU(in, m.pc, label.Label(in.K))
	m.Charge(cellSize)
	c, r := &cell{label: label.Label(in.K)}, m.stack[m.base:]
	put(&c.content, &r[in.B], 0)
	r[in.A] = value.Value{P: c}
	return in.Next
}
