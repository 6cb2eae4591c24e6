package value

// Maps have only Strings for keys, so scripts join numbers into keys, and mostly into ones that the map has
// already. A run with no secrets therefore looks for a short joined String in the map that last gained
// one. If it is there, it need not be made, and the map need not look for it again.

// joinedKeys is what a run remembers for that. No script can follow these pointers, so a census
// does not either.
type joinedKeys struct {
	latest *Text   // the last String that was joined and not found
	home   *ledger // the last map to gain such a String as a key
}

// joined returns the String that has just been joined from others.
func (rt *Runtime) joined(text []byte) Value {
	if len(text) > longestKey || !rt.recycling.allowed {
		return rt.String(string(text))
	}
	if l := rt.keys.home; l != nil {
		rt.Step(l.cost)
		if a := l.get(string(text)); a != nil {
			l.recent, l.asked = a, a.key
			return Value{P: a.key}
		}
	}
	v := rt.String(string(text))
	rt.keys.latest = v.P.(*Text)
	return v
}

// opened notes that l has gained a key.
func (k *joinedKeys) opened(l *ledger, key *Text) {
	if key == k.latest {
		k.home = l
	}
}

// forget drops what a finished census did not meet. That is no longer counted, and may be recycled.
func (k *joinedKeys) forget(c *Census) {
	if k.latest != nil && !c.met(&k.latest.Mark) {
		k.latest = nil
	}
	if k.home != nil && !c.met(&k.home.Mark) {
		k.home = nil
	}
}
