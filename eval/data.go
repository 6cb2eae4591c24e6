package eval

import (
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/coercion"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// The rules that Grail adds. Each function gets a term whose operands are values.

// letRec puts each function in place of its name. Inside the functions it leaves
// a let rec for each name, which unrolls in turn if it is reached.
func (m *Machine) letRec(t *cast.LetRec) cast.Term {
	body := t.Body
	for i, f := range t.Funs {
		for _, v := range t.Vars {
			f = cast.Subst(f, v, &cast.LetRec{Vars: t.Vars, Funs: t.Funs, Body: v})
		}
		body = cast.Subst(body, t.Vars[i], f)
	}
	return m.by(letRec, body)
}

// stamped returns a term of type result: t, which has type raw, stamped with l.
func stamped(t cast.Term, raw types.Type, l label.Label, result types.Type) cast.Term {
	if result.Label() == label.Star && raw.Label() != label.Star {
		return protect(l, &cast.Cast{Term: t, Coercion: coercion.Between(raw, result, label.Infallible)}, result)
	}
	return protect(l, t, raw)
}

// open returns the contents of a container value, with the container's pending
// cast moved onto each item and its hidden fields gone.
func open(v cast.Term) *cast.Data {
	raw, c, wrapped := unwrap(v)
	data := raw.(*cast.Data)
	if !wrapped {
		return data
	}
	opened := &cast.Data{Keys: data.Keys}
	switch parts := c.Raw().(type) {
	case coercion.Items:
		for _, item := range data.Items {
			opened.Items = append(opened.Items, &cast.Cast{Term: item, Coercion: parts.Read})
		}
	case coercion.Record:
		opened.Keys = nil
		for i, f := range c.Target().Fields() {
			item := data.Items[slices.Index(data.Keys, f.Name)]
			opened.Items = append(opened.Items, &cast.Cast{Term: item, Coercion: parts.Read[i]})
			opened.Keys = append(opened.Keys, f.Name)
		}
	case coercion.Variant:
		for _, item := range data.Items {
			_, place := c.Source().Case(data.Keys[0])
			opened.Items = append(opened.Items, &cast.Cast{Term: item, Coercion: parts.Read[place]})
		}
	case coercion.Base, coercion.Fun, coercion.Ref:
		// These do not apply to data that has parts.
	}
	return opened
}

func (m *Machine) build(t *cast.Build) cast.Term {
	data := &cast.Data{Items: slices.Clone(t.Items), Keys: slices.Sorted(slices.Values(t.Names))}
	for i, name := range t.Names {
		if _, place := t.Type.Field(name); place >= 0 {
			data.Items[place] = t.Items[i]
		}
	}
	return m.by(build, data)
}

func (m *Machine) field(t *cast.Field) cast.Term {
	raw, place := t.Type.Field(t.Name)
	return m.by(field, stamped(open(t.Record).Items[place], raw, cast.Level(t.Record, t.Type), raw.Stamp(t.Type.Label())))
}

func (m *Machine) tag(t *cast.Tag) cast.Term {
	name := &cast.Const{Value: types.Constant{Kind: types.String, Text: open(t.Variant).Keys[0]}}
	raw := types.NewBase(types.String, label.Low.Gradual())
	return m.by(tag, stamped(name, raw, cast.Level(t.Variant, t.Type), raw.Stamp(t.Type.Label())))
}

func (m *Machine) payload(t *cast.Payload) cast.Term {
	data := open(t.Variant)
	if data.Keys[0] != t.Name {
		panic("eval: the term is stuck")
	}
	raw, _ := t.Type.Case(t.Name)
	return m.by(payload, stamped(data.Items[0], raw, cast.Level(t.Variant, t.Type), raw.Stamp(t.Type.Label())))
}

func (m *Machine) with(t *cast.With) cast.Term {
	old := open(t.Record)
	data := &cast.Data{Items: slices.Clone(old.Items), Keys: old.Keys}
	for i, name := range t.Names {
		data.Items[slices.Index(data.Keys, name)] = t.Items[i]
	}
	return m.by(with, stamped(data, t.Result.At(label.Low.Gradual()), cast.Level(t.Record, t.Type), t.Result))
}

func (m *Machine) prim(t *cast.Prim) cast.Term {
	c := t.Call
	args, level := make([]value.Value, len(t.Args)), c.Floor
	for i, p := range c.Func.Params {
		var seen label.Label
		switch arg, typ := t.Args[i], c.Params[i]; p.Use {
		case lib.Carried:
			args[i] = opaque(arg)
		case lib.Structure:
			args[i], seen = m.structure(arg, typ), cast.Level(arg, typ)
		case lib.Whole, lib.Sent:
			var blame *cast.Blame
			if args[i], blame = m.whole(arg, typ, &seen); blame != nil {
				return m.by(deltaBlame, blame)
			}
		}
		if p.Use.Joins() {
			level = level.Join(seen)
		}
	}
	var result value.Value
	if p := source.Catch(func() { result = c.Run(m.Runtime, args) }); p != nil {
		p.Blame = t.Site
		panic(p)
	}
	term := m.term(result, c.Raw)
	if data, ok := term.(*cast.Data); ok && c.Raw.Kind() == types.Option && !isOpaque(result) {
		term = &cast.Build{Type: c.Raw, Items: data.Items} // to put an item in an option is to read it
	}
	return m.by(delta, stamped(term, c.Raw, level, c.Result))
}

func (m *Machine) loop(t *cast.Loop, pc label.Expr) cast.Term {
	next, rule := *t, t.Func.Loop
	if t.Current != nil {
		next.Answers, next.Current = append(slices.Clip(t.Answers), t.Current), nil
		return m.by(loopAnswer, &next)
	}
	list, answers, stopped := cast.Level(t.List, t.ListType), label.Low, false
	for _, answer := range t.Answers {
		if rule.Role.Stamps() {
			answers = answers.Join(cast.Level(answer, t.Answer))
		}
		if raw, _, _ := unwrap(answer); rule.Role == lib.Deciding {
			stopped = raw.(*cast.Const).Value.Bool == rule.StopsAt
		}
	}
	items := open(t.List).Items
	if stopped || len(t.Answers) == len(items) {
		if rule.Role.Stamps() {
			answers = answers.Join(t.Answer.Label().Floor())
		}
		raw := rule.Raw(t.ListType.Elem(), t.Answer)
		return m.by(loopDone, stamped(m.term(m.outcome(t), raw), raw, list.Join(answers), t.Result))
	}

	item, ok := m.reduce(items[len(t.Answers)])
	if !ok {
		return m.by(loopBlame, item)
	}
	taken, _ := m.reduce(stamped(item, t.ListType.Elem(), list, t.Item.Type))
	body := cast.Subst(t.Body, t.Item, taken)
	if t.Init != nil {
		acc := t.Init
		if n := len(t.Answers); n > 0 {
			acc = t.Answers[n-1]
		}
		body = cast.Subst(body, t.Acc, acc)
	}
	level := list.Join(t.PC.Floor())
	if rule.Role.Raises() {
		level = level.Join(answers)
	}
	next.Read = append(slices.Clip(t.Read), item)
	next.Current = &cast.Prot{PC: raise(pc, level, t.PC), Body: body, Type: t.Answer}
	return m.by(loopNext, &next)
}

// outcome has the library work out a loop's result from its answers.
func (m *Machine) outcome(t *cast.Loop) (state value.Value) {
	rule := t.Func.Loop
	if t.Init != nil {
		state = opaque(t.Init)
	} else if rule.Start != nil {
		state = rule.Start(m.Runtime, len(t.Answers))
	}
	for i, term := range t.Answers {
		answer := opaque(term)
		if rule.Role.Stamps() {
			answer, _ = m.whole(term, t.Answer, new(label.Label))
		}
		if rule.Step != nil {
			state = rule.Step(m.Runtime, state, opaque(t.Read[i]), answer)
		} else if rule.Role == lib.Folded {
			state = answer
		}
	}
	if rule.Finish != nil {
		state = rule.Finish(m.Runtime, state, t.Answer.Kind())
	}
	return state
}
