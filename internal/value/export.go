package value

import (
	"time"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

type hidden struct{ Foreign }

// Hidden returns what stands for a part that [Runtime.Export] withheld.
func Hidden() Value { return Value{P: hidden{}} }

// IsHidden reports whether v is that.
func (v Value) IsHidden() bool {
	_, is := v.P.(hidden)
	return is
}

// Export forces v and returns a copy that outlives the run and is safe to read
// from many goroutines. The copy has exact labels, no pending casts, and nothing
// of its functions and references but their labels. Each part that does not
// flow to the clearance is withheld, label and all.
//
// Export charges for the copy as if nothing in it were shared, and for text at the
// length that it prints. That bounds the work of printing or decoding it later.
func (rt *Runtime) Export(v Value, t types.Type, clearance label.Label) Value {
	e := exporter{from: rt, clearance: clearance, slab: slab{payer: rt}}
	return e.value(v, t)
}

type exporter struct {
	from, to  *Runtime
	clearance label.Label
	slab      slab
}

func (e *exporter) value(v Value, t types.Type) (out Value) {
	rt, level := e.from, v.L|t.Label().Floor()
	if !level.FlowsTo(e.clearance) {
		rt.Force(v, t)
		return Hidden()
	}
	switch t.Kind() {
	case types.Bool, types.Int, types.Float:
		out.N = v.N
	case types.String:
		out = e.text(v)
	case types.Time: // it may lie in the run's arena
		rt.Charge(int64(printedSize(v)))
		out.P = &moment{Mark: Shared, t: v.Time()}
	case types.Decimal: // nothing in one changes but its mark, which only this run reads
		rt.Charge(int64(printedSize(v)))
		out.P = v.P
	case types.Json:
		out = e.json(rt.Built(v))
	case types.List:
		out = e.list(v, t.Elem())
	case types.Map:
		out = e.table(v, t.Elem())
	case types.Option:
		out = e.option(v, t.Elem())
	case types.Record:
		out = e.record(v, t)
	case types.Variant:
		out = e.variant(v, t)
	}
	out.L = level
	return out
}

func (e *exporter) text(v Value) Value {
	e.escapes(v.Text())
	s := e.from.Detached(v)
	if v.P.(*Text).Mark == Shared { // It is a constant, which no run changes.
		return Value{P: v.P}
	}
	return e.slab.text(s)
}

// printedSize bounds the memory that a Time or a Decimal holds, and the length of its text.
func printedSize(v Value) int {
	if m, ok := v.P.(*moment); ok {
		return m.size() + len(time.RFC3339Nano)
	}
	return numberSize(v.Decimal()) + v.Decimal().Length()
}

func (e *exporter) json(j Value) Value {
	e.from.Step(visitCost)
	switch o := j.P.(type) {
	case *Text:
		e.from.Charge(textSize)
		return Value{N: j.N, P: e.text(j).P}
	case *block:
		b := e.from.newBlock(len(o.values))
		for _, part := range o.values {
			b.values = append(b.values, e.json(part))
		}
		return Value{N: j.N, P: b}
	}
	return Value{N: j.N}
}

// escapes charges for how much longer s can get when it is printed.
func (e *exporter) escapes(s string) {
	if len(s) <= stride && source.IsVerbatim(s) {
		e.from.Scan(len(s))
		return
	}
	for piece := range e.from.Pieces(s) {
		extra, looked := source.EscapedGrowth(piece)
		e.from.Step(looked)
		e.from.Charge(int64(extra))
	}
}

// part exports an item or a field, and charges for its place in its container.
func (e *exporter) part(x Value, t types.Type, overhead int) Value {
	e.from.Step(visitCost)
	e.from.Charge(int64(2*Size + overhead))
	return e.value(x, t)
}

// builder returns the Runtime that makes the containers that a slab cannot.
func (e *exporter) builder() *Runtime {
	if e.to == nil {
		e.to = NewRuntime()
	}
	return e.to
}

func (e *exporter) list(v Value, elem types.Type) (out Value) {
	e.from.Charge(listSize + blockSize)
	if v.Len() == 0 {
		return out
	}
	out, items := e.slab.list(min(v.Len(), longTail), elem)
	for i, x := range e.from.Items(v) {
		x = e.part(x, elem, 0)
		switch {
		case i < len(items):
			items[i] = x
		case i == len(items): // The rest goes in blocks of its own.
			out = e.builder().fork(out, x, min(v.Len()-i, longTail))
		default:
			out = e.to.Push(out, x)
		}
	}
	return out
}

func (e *exporter) table(v Value, elem types.Type) (out Value) {
	rt := e.from
	rt.Charge(ledgerSize)
	for key, s := range rt.Entries(v) {
		rt.Step(8)
		out = e.builder().Set(out, e.text(key), e.part(rt.Read(s), elem, accountSize+writeSize))
	}
	l, ok := out.P.(*ledger)
	if ok {
		l.order = l.opened // now reading it changes nothing
	}
	return out
}

func (e *exporter) option(v Value, elem types.Type) Value {
	if !v.IsSome() {
		return Value{}
	}
	x := e.part(e.from.Unwrap(v), elem, blockSize)
	out, content := e.slab.parts(1)
	content[0] = x
	return out
}

func (e *exporter) record(v Value, t types.Type) Value {
	e.from.Charge(blockSize)
	if t.NumFields() == 0 {
		return Value{}
	}
	out, fields := e.slab.record(t)
	for i, f := range t.Fields() {
		e.escapes(f.Name)
		fields[i] = e.part(e.from.Field(v, i), f.Type, len(f.Name))
	}
	return out
}

func (e *exporter) variant(v Value, t types.Type) Value {
	e.from.Charge(blockSize + Size + int64(len(v.Tag().Text())))
	tag, payloadType := e.text(v.Tag()), e.from.PayloadType(v, t)
	if payloadType.IsZero() {
		out, parts := e.slab.parts(1)
		parts[TagSlot] = tag
		return out
	}
	payload := e.part(e.from.Payload(v), payloadType, 0)
	out, parts := e.slab.parts(2)
	parts[TagSlot], parts[PayloadSlot] = tag, payload
	return out
}

// HasHidden reports whether any part of v, which was exported at type t, was withheld.
func (rt *Runtime) HasHidden(v Value, t types.Type) (found bool) {
	if v.IsHidden() {
		return true
	}
	switch t.Kind() {
	case types.List:
		for _, x := range rt.Items(v) {
			found = found || rt.HasHidden(x, t.Elem())
		}
	case types.Map:
		for _, s := range rt.Entries(v) {
			found = found || rt.HasHidden(rt.Read(s), t.Elem())
		}
	case types.Option:
		return v.IsSome() && rt.HasHidden(rt.Unwrap(v), t.Elem())
	case types.Variant:
		payload := rt.PayloadType(v, t)
		return !payload.IsZero() && rt.HasHidden(rt.Payload(v), payload)
	case types.Record:
		for i, f := range t.Fields() {
			found = found || rt.HasHidden(rt.Field(v, i), f.Type)
		}
	}
	return found
}
