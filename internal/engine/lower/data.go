package lower

import (
	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file lowers cells, containers and loops.

func (l *lowerer) ref(t *cast.Ref) *ir.Instr {
	content := l.term(t.Init)
	l.at(t.Blame)
	in := l.emit(ir.Ref, t.Content, content)
	in.Limit = t.Content.Label().Floor()
	if t.Checked && in.Limit != label.High {
		in.Blame = t.Blame
		l.noteCheck(ir.Check{Site: t.Blame, PC: true})
	}
	return in
}

func (l *lowerer) deref(t *cast.Deref) *ir.Instr {
	ref, join := t.Ref, t.Label.Floor()
	// The cast that insertion puts on the reference only adds labels to what is read, so it needs no proxy.
	if c, ok := ref.(*cast.Cast); ok && c.Coercion.Blame() == label.Infallible && t.Label == label.Star {
		from := c.Coercion.Source()
		if from.Kind() == types.Ref && from.Elem().At(label.Star) == t.Content {
			ref, join = c.Term, from.Label().Floor()|from.Elem().Label().Floor()
		}
	}
	return stamp(l.emit(ir.Deref, t.Content.Stamp(t.Label), l.term(ref)), join)
}

func (l *lowerer) assign(t *cast.Assign) *ir.Instr {
	ref := l.term(t.Ref)
	content := l.term(t.Value)
	l.at(t.Blame)
	in := l.emit(ir.Assign, t.Content, ref, content)
	if t.Label == label.Star {
		in.Blame, in.Raise, in.Limit = t.Blame, l.pc.Floor(), t.Content.Label().Floor()
		l.noteCheck(ir.Check{Site: t.Blame, PC: true})
	}
	return l.unitValue()
}

func (l *lowerer) build(t *cast.Build) *ir.Instr {
	if t.Type.Kind() == types.Variant {
		return l.variant(t)
	}
	if len(t.Items) == 0 {
		return l.Const(value.Value{}, t.Type)
	}
	items := l.terms(nil, t.Items)
	l.at(t.Site)
	if t.Type.Kind() == types.Option {
		return l.emit(ir.Some, t.Type, items...)
	}
	if t.Type.Kind() == types.List {
		return l.emit(ir.List, t.Type, items...)
	}
	slots := l.Casts.Slots(t.Type)
	fields := source.Make[*ir.Instr](l.Meter, len(slots))
	for i, name := range t.Names {
		if slot, stored := slots[name]; stored {
			fields[slot] = items[i]
		}
	}
	return l.emit(ir.Record, t.Type, fields...)
}

func (l *lowerer) variant(t *cast.Build) *ir.Instr {
	parts := l.terms([]*ir.Instr{l.constant(types.Constant{Kind: types.String, Text: t.Names[0]})}, t.Items)
	l.at(t.Site)
	in := l.emit(ir.Variant, t.Type, parts...)
	_, place := t.Type.Case(t.Names[0])
	in.Slot = int32(place)
	return in
}

func (l *lowerer) tag(t *cast.Tag) *ir.Instr {
	return stamp(l.emit(ir.Tag, types.NewBase(types.String, t.Type.Label()), l.term(t.Variant)), t.Type.Label().Floor())
}

func (l *lowerer) payload(t *cast.Payload) *ir.Instr {
	variant := l.term(t.Variant)
	l.at(t.Site)
	payload, place := t.Type.Case(t.Name)
	in := stamp(l.emit(ir.Payload, payload.Stamp(t.Type.Label()), variant), payload.Label().Floor()|t.Type.Label().Floor())
	in.Slot = int32(place)
	return in
}

func (l *lowerer) field(t *cast.Field) *ir.Instr {
	record := l.term(t.Record)
	l.at(t.Site)
	field, _ := t.Type.Field(t.Name)
	in := stamp(l.emit(ir.Field, field.Stamp(t.Type.Label()), record), field.Label().Floor()|t.Type.Label().Floor())
	in.Slot = int32(l.Casts.Slots(t.Type)[t.Name])
	return in
}

func (l *lowerer) with(t *cast.With) *ir.Instr {
	all := l.terms([]*ir.Instr{l.term(t.Record)}, t.Items)
	slots := l.Casts.Slots(t.Type)
	update, args := &ir.Update{From: source.Make[int32](l.Meter, len(slots))}, all[:1]
	for i, name := range t.Names {
		if slot, stored := slots[name]; stored {
			update.From[slot] = int32(len(args))
			args = append(args, all[i+1])
		}
	}
	l.at(t.Site)
	in := l.emit(ir.With, t.Result.At(t.Type.Label()), args...)
	in.Detail = update
	return in
}

func (l *lowerer) loop(t *cast.Loop) *ir.Instr {
	var init *ir.Instr
	if t.Init != nil {
		init = l.term(t.Init)
	}
	list := l.term(t.List)
	l.at(t.Site)
	rule, listLabel, elem := t.Func.Loop, t.ListType.Label().Floor(), t.ListType.Elem()
	l.Meter.Take(2 * detailSize)
	iteration := &ir.Iteration{Func: t.Func, Answer: t.Answer.Kind()}
	open := l.emit(ir.Loop, types.Type{}, list)
	open.Detail = iteration
	verdict := label.Low
	if rule.Role.Stamps() {
		verdict = t.Answer.Label().Floor()
	}
	if t.PC == label.Star {
		open.Raises, open.Raise, iteration.Verdict = true, l.pc.Floor()|listLabel, verdict
	}
	l.bind(t.Item, stamp(l.emit(ir.Item, t.Item.Type), listLabel|elem.Label().Floor()))
	if init != nil {
		l.SetArgs(open, list, init)
		l.bind(t.Acc, l.emit(ir.Acc, t.Acc.Type))
	}
	pc := l.pc
	l.pc = t.PC
	answer := l.term(t.Body)
	l.pc = pc
	if rule.Role == lib.Dropped {
		answer = l.unitValue()
	}
	l.at(t.Site)
	return stamp(l.close(open, ir.EndLoop, t.Result, answer), listLabel|verdict|rule.Raw(elem, t.Answer).Label().Floor())
}
