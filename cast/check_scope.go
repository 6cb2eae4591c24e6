package cast

import "github.com/grail-lang/grail/internal/source"

// A scope is Γ: a stack of the variables that are bound. The first few are kept in
// an array, so that checking a short script allocates nothing.
type scope struct {
	count int
	first [8]*Var
	// rest has the other variables in order. Its items past count are left over from closed scopes.
	rest   source.List[*Var]
	inRest map[*Var]struct{}
}

func (s *scope) size() int { return s.count }

func (s *scope) has(v *Var) bool {
	for _, bound := range s.first[:min(s.count, len(s.first))] {
		if bound == v {
			return true
		}
	}
	_, found := s.inRest[v]
	return found
}

// add binds v. A variable carries its own type, so binding it again changes nothing.
func (s *scope) add(m *source.Meter, v *Var) {
	if s.has(v) {
		return
	}
	place := s.count - len(s.first)
	s.count++
	if place < 0 {
		s.first[s.count-1] = v
		return
	}
	if place == s.rest.Len() { // The map grows only when the stack is deeper than it has been.
		m.Take(mapEntrySize)
		s.rest.Add(m, nil)
	}
	*s.rest.At(place) = v
	source.Put(&s.inRest, v, struct{}{})
}

// truncate unbinds the variables that were added since the scope had the given size.
func (s *scope) truncate(m *source.Meter, size int) {
	for ; s.count > max(size, len(s.first)); s.count-- {
		m.Work(1)
		delete(s.inRest, *s.rest.At(s.count - len(s.first) - 1))
	}
	s.count = size
}
