package value

// A block holds the fields of many records side by side. A record is a block
// and an offset, and so needs no allocation of its own.
type block struct {
	Foreign
	values []Value
}

// NewRecord returns a record of n fields, and the fields for the caller to fill
// in the order of their names.
func (rt *Runtime) NewRecord(n int) (Value, []Value) {
	if n == 0 {
		return Value{}, nil
	}
	rt.Charge(int64(n) * Size)
	fields := rt.values.Take(n)
	if chunk := rt.values.chunk; rt.block == nil || &rt.block.values[0] != &chunk[0] {
		rt.block = &block{values: chunk}
	}
	return view(rt.block, rt.values.used-n, 0), fields
}

// PlainField returns field i of a record that has no pending cast.
func (v Value) PlainField(i int) *Value { return &v.P.(*block).values[v.part()+i] }

// FieldSlot returns field i of a record, unread.
func (rt *Runtime) FieldSlot(record Value, i int) Slot {
	if record.Pending() == 0 {
		return Slot{at: record.PlainField(i)}
	}
	f := rt.Node(record.Pending()).fields[i]
	return Slot{record.PlainField(f.index), f.cast}
}

// Field reads field i of a record.
func (rt *Runtime) Field(record Value, i int) Value { return rt.Read(rt.FieldSlot(record, i)) }

// Assemble returns the record of n fields that holds what field gives for each,
// without reading any.
func (rt *Runtime) Assemble(n int, field func(i int) Slot) Value {
	rt.Step(n / 4)
	record, fields := rt.NewRecord(n)
	var pending CastID
	for i := range fields {
		fields[i] = rt.move(field(i), &pending)
	}
	if pending == 0 {
		return record
	}
	guards := make([]recast, n)
	for i := range guards {
		guards[i] = recast{i, spoilt}
	}
	return view(record.P, record.part(), rt.intern(Node{form: recordForm, fields: guards}))
}

// SlotOf returns a Slot for a value that needs no cast.
func SlotOf(at *Value) Slot { return Slot{at: at} }
