package old

import (
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file finds the objects that need never be made. A cell that is only read and assigned, by
// the function that makes it, can be a register, and so can the fields of such a record. A loop over
// List.indexed that only reads the fields of its items can count for itself. It takes one pass over
// the program, which is made when the first such object is met.

// A candidate is a variable whose object may not be needed.
type candidate struct {
	function int // how many functions are around its definition
	escapes  bool
	indexes  bool       // whether it is the result of List.indexed
	list     *candidate // for an item of List.indexed, that of the list
}

func (c *candidate) escape() {
	if c.escapes = true; c.list != nil {
		c.list.escapes = true
	}
}

// A survey is what the pass finds.
type survey struct {
	*builder
	variables map[*cast.Var]*candidate
	// These have the result of List.indexed that a loop makes, or goes through.
	makes, reads map[*cast.Loop]*candidate
	callbacks    map[*cast.Var]*cast.Lam
	// hosted has the names of the fields in what the host gives, and in the records that the library moves
	// parts of that to. Reading one can fail, if it does not convert.
	hosted map[string]bool
	seen   map[types.Type]bool
}

func (b *builder) surveyed() *survey {
	if b.survey == nil {
		b.meter.Take(functionSize)
		b.survey = &survey{
			builder: &builder{compiler: b.compiler}, variables: map[*cast.Var]*candidate{}, callbacks: map[*cast.Var]*cast.Lam{},
			makes: map[*cast.Loop]*candidate{}, reads: map[*cast.Loop]*candidate{}, hosted: map[string]bool{}, seen: map[types.Type]bool{},
		}
		b.survey.walk(b.whole, 0)
	}
	return b.survey
}

// inRegister reports whether the cell that t makes for v can be a register.
func (b *builder) inRegister(v *cast.Var, t *cast.Ref) bool {
	return (b.unlabelled || !t.Checked) && !b.surveyed().variables[v].escapes
}

// needless reports whether t is the loop of a List.indexed whose result is not needed.
func (b *builder) needless(t *cast.Loop) bool {
	if !b.public || !isIndexer(b.vars.of(head(t.Body)).callback) {
		return false
	}
	list := b.surveyed().makes[t]
	return list != nil && !list.escapes
}

// counts reports whether t goes through such a result. Its list has to be compiled first.
func (b *builder) counts(t *cast.Loop) bool {
	return b.public && b.survey != nil && b.survey.reads[t] != nil && !b.survey.reads[t].escapes
}

func (s *survey) note(v *cast.Var, c *candidate) {
	s.meter.Take(variableSize)
	s.variables[v] = c
}

// local returns the candidate that t names, if the given function defines that.
func (s *survey) local(t cast.Term, function int) *candidate {
	v, _ := bare(t).(*cast.Var)
	if c := s.variables[v]; c != nil && c.function == function && s.strip(t) == cast.Term(v) {
		return c
	}
	return nil
}

// walk loops over the part of a term that can be as long as the source, and recurses on the others.
func (s *survey) walk(t cast.Term, function int) {
	for t != nil {
		s.meter.Work(1)
		var first []cast.Term
		switch u := t.(type) {
		case *cast.Var:
			if c := s.variables[u]; c != nil {
				c.escape()
			}
			return
		case *cast.Cast:
			t = u.Term
		case *cast.Lam:
			t, function = u.Body, function+1
		case *cast.Let:
			s.let(u, function)
			t = u.Body
		case *cast.LetRec:
			first, t = u.Funs, u.Body
		case *cast.If:
			s.walk(u.Cond, function)
			s.walk(u.Then, function)
			t = u.Else
		case *cast.App:
			s.walk(u.Arg, function)
			t = u.Fun
		case *cast.Ref:
			t = u.Init
		case *cast.Deref:
			if t = u.Ref; s.local(t, function) != nil {
				return
			}
		case *cast.Assign:
			if s.local(u.Ref, function) == nil || u.Label == label.Star && !s.unlabelled {
				s.walk(u.Ref, function)
			}
			t = u.Value
		case *cast.Field:
			if t = u.Record; s.local(t, function) != nil {
				return
			}
		case *cast.Prim:
			if first, t = u.Args, nil; u.Call.Func.Run == nil {
				s.host(u.Call.Raw)
			} else {
				s.host(u.Call.Func.Result)
			}
		case *cast.Build:
			first, t = u.Items, nil
		case *cast.With:
			first, t = u.Items, u.Record
		case *cast.Loop:
			t, function = s.loop(u, function)
		default:
			return
		}
		for _, part := range first {
			s.walk(part, function)
		}
	}
}

// host notes the fields in such a type.
func (s *survey) host(t types.Type) {
	if !t.Has(types.Record) || s.seen[t] {
		return
	}
	s.meter.Take(variableSize)
	if s.seen[t] = true; t.Kind() != types.Record {
		s.host(t.Elem())
		return
	}
	for _, f := range t.Fields() {
		s.meter.Take(variableSize / 2)
		s.hosted[f.Name] = true
		s.host(f.Type)
	}
}

func (s *survey) let(t *cast.Let, function int) {
	if same := s.local(t.Bound, function); same != nil {
		s.note(t.Var, same)
		return
	}
	switch bound := bare(t.Bound).(type) {
	case *cast.Ref, *cast.Build:
		s.note(t.Var, &candidate{function: function, escapes: s.strip(t.Bound) != bound})
	case *cast.Lam:
		if t.Var.Name == typed.Callback && s.strip(t.Bound) == cast.Term(bound) {
			s.meter.Take(variableSize)
			s.callbacks[t.Var] = bound
			return
		}
	case *cast.Let:
		if list := s.indexed(t.Bound, function); list != nil {
			s.note(t.Var, list)
		}
	}
	s.walk(t.Bound, function)
}

// loop walks all but the body of a loop, and returns that, with the depth of its function.
func (s *survey) loop(t *cast.Loop, function int) (cast.Term, int) {
	s.walk(t.Init, function)
	list := s.local(t.List, function)
	if list == nil || !list.indexes {
		list = s.indexed(t.List, function)
		s.walk(t.List, function)
	}
	var item *candidate
	if list != nil {
		item, s.reads[t] = &candidate{function: function, list: list}, list
		if s.note(t.Item, item); keepsItems(t) {
			item.escape()
		}
	}
	callback := s.callbacks[head(t.Body)]
	if callback == nil {
		return t.Body, function
	}
	lambdas, stages := s.plainCall(t, callback)
	if lambdas == nil {
		s.walk(callback, function)
		return t.Body, function
	}
	for i, stage := range stages {
		if item != nil && s.local(stage.Arg, function) == item {
			s.note(lambdas[i].Param, item)
		} else {
			s.walk(stage.Arg, function)
		}
	}
	return lambdas[len(lambdas)-1].Body, function
}

// indexed returns a new candidate if t is a call of List.indexed.
func (s *survey) indexed(t cast.Term, function int) *candidate {
	const mostLets = 4
	var callback, empty *cast.Var
	for range mostLets + 1 {
		switch u := bare(t).(type) {
		case *cast.Let:
			if s.strip(t) != cast.Term(u) {
				return nil
			}
			if lam, ok := u.Bound.(*cast.Lam); ok && u.Var.Name == typed.Callback && isIndexer(lam) {
				callback = u.Var
			} else if list, ok := bare(u.Bound).(*cast.Build); ok && len(list.Items) == 0 {
				empty = u.Var
			}
			t = u.Body
		case *cast.Loop:
			if callback == nil || head(u.Body) != callback || u.Init == nil || bare(u.Init) != cast.Term(empty) || s.strip(t) != cast.Term(u) {
				return nil
			}
			s.meter.Take(variableSize)
			s.makes[u] = &candidate{function: function, indexes: true}
			return s.makes[u]
		}
	}
	return nil
}

// isIndexer reports whether f is fun out item -> List.push {index = List.length out, item} out.
func isIndexer(f *cast.Lam) bool {
	if f == nil {
		return false
	}
	g, ok := f.Body.(*cast.Lam)
	if !ok {
		return false
	}
	push, ok := bare(g.Body).(*cast.Prim)
	if !ok || push.Call.Func != listPush || bare(push.Args[1]) != cast.Term(f.Param) {
		return false
	}
	record, ok := push.Args[0].(*cast.Build)
	if !ok || !slices.Equal(record.Names, []string{"index", "item"}) || record.Items[1] != cast.Term(g.Param) {
		return false
	}
	length, ok := record.Items[0].(*cast.Prim)
	return ok && length.Call.Func == listLength && bare(length.Args[0]) == cast.Term(f.Param)
}
