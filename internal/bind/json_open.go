package bind

import (
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// isOpen reports whether t is a record that keeps the members that it does not declare.
func isOpen(t types.Type) bool { return hasField(t, source.RestField) }

// otherMember reads the value of a key that an open record does not declare, and adds it to rest, which has type t.
func (r *reader) otherMember(rest *value.Value, key string, t types.Type) *Error {
	if key == source.RestField { // Text cannot have this key, but a Json that a script has made can.
		return r.refuse("has a key that no record can have")
	}
	name := r.rt.Copy(key)
	x, err := r.value(t.Elem(), nil)
	if err != nil {
		return err.entry()
	}
	*rest = r.rt.Set(*rest, name, x)
	return nil
}
