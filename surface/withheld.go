package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/lib"
)

// This file has what scripts may name of the library, which a host can withhold in part.

// withholds reports whether the host keeps a name from scripts. The library itself may use all of them.
func (c *checker) withholds(name string) bool {
	return c.expanding == nil && c.config.Withheld.Has(name)
}

// offered returns the function of the library with a name, or nil if there is none that may be named here.
func (c *checker) offered(name string) *lib.Func {
	if c.withholds(name) {
		return nil
	}
	return lib.Lookup(name)
}

// refuseWithheld refuses a name if the host withholds it, and otherwise returns.
func (c *checker) refuseWithheld(name string, span Span) {
	if c.withholds(name) {
		c.refuse(span, "", "the host withholds %s from scripts", quote(name))
	}
}

// libraryNames yields the names of the functions that a hint may offer.
func (c *checker) libraryNames(yield func(string) bool) {
	for f := range c.config.Withheld.Offered {
		if !yield(f.Name) {
			return
		}
	}
}

// suggestGlobal is suggest among some names, the host's and the library's. It offers nothing that is withheld.
func (c *checker) suggestGlobal(name string, others []string) suggestion {
	c.meter.Take(96 * len(c.config.Externals))
	names := slices.AppendSeq(slices.AppendSeq(others, c.externals.all), c.libraryNames)
	s := suggest(name, slices.Values(names))
	if c.withholds(s.replacement) && !slices.Contains(names, s.replacement) {
		return suggestion{}
	}
	return s
}
