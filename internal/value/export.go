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
func (v Value) IsHidden() bool { return v.P == hidden{} }

// Export forces v and returns a copy that outlives the run and is safe to read
// from many goroutines. The copy has exact labels, no pending casts, and nothing
// of its functions and references but their labels. Each part that does not
// flow to the clearance is withheld, label and all.
//
// Export charges for the copy as if nothing in it were shared, and for text at the
// length that it prints. That bounds the work of printing or decoding it later.
func (rt *Runtime) Export(v Value, t types.Type, clearance label.Label) Value {
	e := exporter{from: rt, clearance: clearance}
	return e.value(v, t)
}

type exporter struct {
	from, to  *Runtime
	clearance label.Label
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
	case types.List, types.Map, types.Option, types.Record:
		out = e.container(v, t)
	}
	out.L = level
	return out
}

func (e *exporter) text(v Value) Value {
	e.escapes(v.Text())
	return Value{P: &Text{s: e.from.Detached(v)}}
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
	for piece := range e.from.Pieces(s) {
		extra, looked := source.EscapedGrowth(piece)
		e.from.Step(looked)
		e.from.Charge(int64(extra))
	}
}

func (e *exporter) container(v Value, t types.Type) (out Value) {
	if e.to == nil {
		e.to = NewRuntime()
	}
	rt := e.from
	part := func(x Value, t types.Type, overhead int) Value {
		rt.Step(visitCost)
		rt.Charge(int64(2*Size + overhead))
		return e.value(x, t)
	}
	switch t.Kind() {
	case types.List:
		rt.Charge(listSize + blockSize)
		out = e.to.NewList(v.Len())
		for _, x := range rt.Items(v) {
			out = e.to.Push(out, part(x, t.Elem(), 0))
		}
	case types.Map:
		rt.Charge(ledgerSize)
		for key, s := range rt.Entries(v) {
			rt.Step(8)
			out = e.to.Set(out, e.text(key), part(rt.Read(s), t.Elem(), accountSize+writeSize))
		}
		if l, ok := out.P.(*ledger); ok {
			l.order = l.opened // now reading it changes nothing
		}
	case types.Option:
		if v.IsSome() {
			out = e.to.Some(part(rt.Unwrap(v), t.Elem(), blockSize))
		}
	case types.Record:
		rt.Charge(blockSize)
		var fields []Value
		out, fields = e.to.NewRecord(t.NumFields())
		for i, f := range t.Fields() {
			e.escapes(f.Name)
			fields[i] = part(rt.Field(v, i), f.Type, len(f.Name))
		}
	}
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
	case types.Record:
		for i, f := range t.Fields() {
			found = found || rt.HasHidden(rt.Field(v, i), f.Type)
		}
	}
	return found
}
