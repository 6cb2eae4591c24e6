package value

// This file changes a map with no new version, for code that is proved to own it.

// Pin marks every version of m so far as one that [Runtime.Overwrite] must keep.
func (v Value) Pin() {
	if l, ok := v.P.(*ledger); ok && !l.sealed {
		l.pinned = l.version
	}
}

// JustAsked returns what [Runtime.Overwrite] would replace in the map v, if the very same key was
// the last to be looked up, and nothing else needs doing. Otherwise it is nil.
func (v *Value) JustAsked(key *Value) *Value {
	l, ok := v.P.(*ledger)
	if !ok || l.asked != key.P.(*Text) || l.recent == nil || v.N != uint64(l.version) || l.sealed || l.epochs != nil {
		return nil
	}
	if w := l.recent.latest; int(w.version) > l.pinned && !w.removes() && !w.lent {
		return &w.room[0]
	}
	return nil
}

// Overwrite is Set, or with nil Remove, for a caller that gives m up, and that has let no version since
// the last [Value.Pin] be seen. Those versions need no history. The pointers keep its arguments in
// machine registers.
func (rt *Runtime) Overwrite(m, key, x *Value) Value {
	if l, ok := m.P.(*ledger); ok && m.N == uint64(l.version) && !l.sealed { // so no cast is pending
		k := key.P.(*Text)
		rt.Step(l.cost + len(k.s)>>4)
		if a := l.find(k); a != nil && int(a.latest.version) > l.pinned && (l.epochs == nil || l.waiting(a.latest, l.version) == 0) {
			return rt.rewrite(l, a, x)
		}
	}
	if x == nil {
		return rt.Remove(*m, *key)
	}
	return rt.Set(*m, *key, *x)
}

// rewrite changes the latest write of a key, which only the newest version sees.
func (rt *Runtime) rewrite(l *ledger, a *account, x *Value) Value {
	m, had := view(l, l.version, 0), !a.latest.removes()
	if had != (x != nil) {
		rt.Charge(resizeSize)
	}
	if a.latest.lent {
		if rt.Charge(writeSize); a.latest == &a.first { // no version sees it, but a census has to find it
			a.past, l.history = append(a.past, a.latest), l.history+1
		}
		a.latest = &write{version: a.latest.version}
	}
	w := a.latest
	if w.room[0], w.values = (Value{}), w.room[:0]; x != nil {
		w.values = append(w.values, *x)
	}
	if had == (x != nil) {
		return m
	}
	last := l.sizes[len(l.sizes)-1]
	if int(last.version) > l.pinned {
		l.sizes = l.sizes[:len(l.sizes)-1]
	}
	l.resize(last.size, x != nil)
	l.revives = l.revives || x != nil
	return rt.tidy(l, m)
}
