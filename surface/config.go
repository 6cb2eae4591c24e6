package surface

import (
	"cmp"
	"context"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
)

// A Config is the setting in which source is parsed and checked. The zero Config
// has no tags, no externals and the default limits.
type Config struct {
	Tags      label.Tags
	Externals []External
	// Withheld has the names that a script may not use. Like an External, it comes from a policy.
	Withheld Withheld
	// Nesting limits how deeply terms and types nest. The default is 1,000.
	Nesting int
	// TypeSize limits the nodes in one type written out. The default is 10,000.
	TypeSize int
	// Context, if not nil, stops parsing and checking with an error when it ends.
	Context context.Context
	// Import, if not nil, returns the text of the module that a script imports by a path.
	// The module's spans count from offset, which has to lie past all other text.
	Import func(path string) (text string, offset int, err error)
}

// An External is a name that the host provides. Its fields are not part of the
// API; package grail makes them from a policy.
type External = lib.External

// Withheld lists what the host keeps from scripts. Its form is not part of the API.
type Withheld = lib.Withheld

// A Derivation is the proof that a term is well typed, for package cast to
// compile. Its fields are not part of the API.
type Derivation = typed.Program

// These take a pointer because the checker calls them for each term, and a Config is large to copy.
func (c *Config) nesting() int  { return cmp.Or(c.Nesting, 1000) }
func (c *Config) typeSize() int { return cmp.Or(c.TypeSize, 10_000) }

// Parse parses a script, given as UTF-8.
func (c Config) Parse(text string) (Expr, error) {
	return parse(c, text, 0, (*parser).script)
}

// ParseDeclarations parses a policy file, given as UTF-8.
func (c Config) ParseDeclarations(text string) ([]Declaration, error) {
	return parse(c, text, 0, (*parser).declarations)
}

func parse[T any](c Config, text string, offset int, whole func(*parser) T) (tree T, err error) {
	if p := source.Catch(func() { tree = whole(newParser(text, offset, c)) }); p != nil {
		return tree, p
	}
	return tree, nil
}

// Check decides ∅; low ⊢ e : A (Figure 10). It reports several errors at once if
// they are independent.
func (c Config) Check(e Expr) (*Derivation, error) {
	k := newChecker(c, e)
	program := k.script(e)
	if len(k.problems) > 0 {
		first := k.problems[0]
		first.More = k.problems[1:]
		return nil, first
	}
	return program, nil
}
