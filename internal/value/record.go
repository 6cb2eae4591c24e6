package value

// NewRecord returns a record of n fields, and the fields for the caller to fill
// in the order of their names.
func (rt *Runtime) NewRecord(n int) (Value, []Value) {
	if n == 0 {
		return Value{}, nil
	}
	b := rt.newBlock(n)
	b.values = b.values[:n]
	return Value{P: b}, b.values
}

// PlainField returns field i of a record that has no pending cast.
func (v Value) PlainField(i int) *Value { return &v.P.(*block).values[v.part()+i] }

// FieldSlot returns field i of a record, or a part of a variant, unread.
func (rt *Runtime) FieldSlot(record Value, i int) Slot {
	if record.Pending() == 0 {
		return Slot{at: record.PlainField(i)}
	}
	n := rt.Node(record.Pending())
	if n.form == variantForm {
		return rt.variantSlot(record, n, i)
	}
	f := n.fields[i]
	return Slot{at: record.PlainField(f.index), cast: f.cast}
}

// Field reads field i of a record.
func (rt *Runtime) Field(record Value, i int) Value { return rt.Read(rt.FieldSlot(record, i)) }

// Assemble returns the record of n fields that holds what field gives for each,
// without reading any.
func (rt *Runtime) Assemble(n int, field func(i int) Slot) Value {
	rt.Step(1 + n/8)
	record, fields := rt.NewRecord(n)
	var pending CastID
	for i := range fields {
		fields[i] = rt.move(field(i), &pending)
	}
	if pending == 0 {
		return record
	}
	return rt.Guard(record, n)
}

// Guard returns a new record of n fields, of which some are poisons, as it may be used.
func (rt *Runtime) Guard(record Value, n int) Value {
	guards := make([]recast, n)
	for i := range guards {
		guards[i] = recast{i, guard}
	}
	return view(record.P, record.part(), rt.intern(Node{form: recordForm, fields: guards}))
}

// SlotOf returns a Slot for a value that needs no cast.
func SlotOf(at *Value) Slot { return Slot{at: at} }
