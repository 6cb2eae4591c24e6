package old

import (
	"maps"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// This file keeps the parts of a variable in registers, in a public program. A record that is only
// asked for its fields is never made. And what a loop would read on every turn is read before it starts.

// The parts of a variable are those that one function has in its registers.
type parts struct {
	owner  *builder
	whole  int32 // or 0
	fields map[string]int32
}

const partsSize = 384

// partOf returns the register that has t, if that is a variable or a field of one, and is kept there.
func (b *builder) partOf(t cast.Term) (register int32, ok bool) {
	switch t := t.(type) {
	case *cast.Var:
		if p := b.vars.of(t).parts; p != nil && p.owner == b {
			return p.whole, p.whole != 0
		}
	case *cast.Field:
		record, _ := b.strip(t.Record).(*cast.Var)
		if p := b.vars.of(record).parts; p != nil && p.owner == b {
			register, ok = p.fields[t.Name]
		}
	}
	return register, ok
}

// scatter binds v to the fields of a record, if nothing needs the record itself. It reports whether it did.
func (b *builder) scatter(v *cast.Var, record *cast.Build) bool {
	const most = 8
	if !b.public || record.Type.Kind() != types.Record || len(record.Items) > most || v.Name == typed.Link || b.top+2*most >= near ||
		b.surveyed().variables[v].escapes {
		return false
	}
	b.meter.Take(partsSize)
	p := &parts{owner: b, fields: map[string]int32{}}
	for i, item := range record.Items {
		p.fields[record.Names[i]] = b.operand(item)
	}
	b.set(v, binding{parts: p})
	return true
}

// A hoisting is the search of one loop's body.
type hoisting struct {
	*builder
	budget int // of terms to look at, which keeps compiling linear
	room   int // for more registers
	before []rebound
}

type rebound struct {
	variable *cast.Var
	binding  binding
}

// hoist loads what the body of a loop reads from outside it, where that cannot fail. It returns
// what ends that.
func (b *builder) hoist(body cast.Term) (end func()) {
	const mostRegisters, mostTerms = 6, 150
	if !b.public || b.top+mostRegisters+2*loopSize >= near {
		return func() {}
	}
	h := &hoisting{builder: b, budget: mostTerms, room: mostRegisters}
	h.search(body)
	b.meter.Take(32 * (mostTerms - h.budget))
	return func() {
		for _, r := range h.before {
			b.set(r.variable, r.binding)
		}
	}
}

func (h *hoisting) search(t cast.Term) {
	if h.budget--; h.budget < 0 || h.room == 0 {
		return
	}
	switch t := t.(type) {
	case *cast.Lam, *cast.LetRec: // they are called from elsewhere, or are the bodies of other loops
		return
	case *cast.Build:
		if len(t.Items) > h.budget {
			return
		}
	case *cast.With:
		if len(t.Items) > h.budget {
			return
		}
	case *cast.Field:
		if v := h.outer(t.Record, t); v != nil && !h.surveyed().hosted[t.Name] {
			register := h.keep(t)
			h.partsOf(v).fields[t.Name] = register
			return
		}
	case *cast.Prim:
		if _, isInline := inlineOf(t.Call); !isInline && t.Call.Func != listGet && t.Call.Func != mapGet {
			break
		}
		for _, arg := range t.Args {
			if v := h.outer(arg, h.strip(arg)); v != nil && h.room > 0 && h.vars.of(v).op != opScalar && h.locate(v).op != opMove {
				register := h.keep(v)
				h.partsOf(v).whole = register
			}
		}
	}
	subterms, _ := cast.Parts(t)
	for _, t := range subterms {
		h.search(t)
	}
}

// outer returns the variable that t is, if it is bound outside the loop and no register has the
// wanted part of it yet.
func (h *hoisting) outer(t, wanted cast.Term) *cast.Var {
	v, _ := h.strip(t).(*cast.Var)
	bound, known := h.vars.lookup(v)
	if _, held := h.partOf(wanted); held || !known || bound.form != ordinary || bound.callback != nil || v.Name == typed.Link {
		return nil
	}
	return v
}

func (h *hoisting) keep(t cast.Term) int32 {
	register := h.temp()
	h.expr(t, register)
	h.room--
	return register
}

// partsOf returns the parts that v has for as long as the loop lasts.
func (h *hoisting) partsOf(v *cast.Var) *parts {
	bound := h.vars.of(v)
	for _, r := range h.before {
		if r.variable == v {
			return bound.parts
		}
	}
	h.meter.Take(partsSize)
	h.before = append(h.before, rebound{v, bound})
	p := &parts{owner: h.builder, fields: map[string]int32{}}
	if outer := bound.parts; outer != nil && outer.owner == h.builder {
		p.whole = outer.whole
		maps.Copy(p.fields, outer.fields)
	}
	bound.parts = p
	h.set(v, bound)
	return p
}
