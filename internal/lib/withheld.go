package lib

import (
	"slices"
	"strings"
)

// Withheld lists what a host keeps from scripts, in sorted order: groups and functions of the
// library, and the names in [Predeclared].
type Withheld []string

// Predeclared has the names of the declarations that every policy starts with.
var Predeclared = []string{"user-input", "publish"}

// Has reports whether w has a name, or the group that the name is in.
func (w Withheld) Has(name string) bool {
	if len(w) == 0 {
		return false
	}
	group, _, _ := strings.Cut(name, ".")
	_, itself := slices.BinarySearch(w, name)
	_, whole := slices.BinarySearch(w, group)
	return itself || whole
}

// HasDeclaration reports whether w withholds the declaration of a name. A host's own declarations
// are never withheld, so one of them can take the place of a function of the library.
func (w Withheld) HasDeclaration(name string) bool {
	return w.Has(name) && slices.Contains(Predeclared, name)
}

// Offered yields the functions of the library that w does not have.
func (w Withheld) Offered(yield func(*Func) bool) {
	for _, f := range library {
		if !w.Has(f.Name) && !yield(f) {
			return
		}
	}
}
