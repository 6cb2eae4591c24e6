package policy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
)

// This file has the rules for the names that a policy declares, and for those that it withholds.

const withholdKeyword = "withhold"

// checkName reports why a declaration cannot have its name, unless that is only because another has it.
func (s *Set) checkName(e Entry) error {
	group, member, dotted := strings.Cut(e.Name, ".")
	switch {
	case e.Role == Result:
	case !isName(group), dotted && !isName(member):
		return fmt.Errorf("%q is not a name that a script can write", e.Name)
	case dotted && e.Role == EntryPoint:
		return fmt.Errorf("the entry %s cannot have a dot in its name, since a script has to define it", e.Name)
	case dotted && s.names[group]:
		return fmt.Errorf("%s cannot be declared, since %s is already a declaration and not a group", e.Name, group)
	case s.names[groupKey(e.Name)]:
		return fmt.Errorf("%s cannot be declared, since it is already a group of declarations", e.Name)
	}
	return nil
}

// groupKey is what stands for a group among the names that are taken. No declaration has such a name.
func groupKey(group string) string { return group + "." }

// takeGroup notes that the group of a name is taken, if it is in one.
func (s *Set) takeGroup(name string) {
	if group, _, dotted := strings.Cut(name, "."); dotted {
		s.names[groupKey(group)] = true
	}
}

// Withhold keeps a group or a function of the library, or a predeclared name, from scripts.
func (s *Set) Withhold(name string) error {
	if !lib.IsGroup(name) && lib.Lookup(name) == nil && !slices.Contains(lib.Predeclared, name) {
		return fmt.Errorf("cannot withhold %q, which is not publish, user-input, or a group or a function of the library%s",
			source.Shorten(name, 60), afterMessage(source.Suggest(name, slices.Values(withholdable()))))
	}
	if i, found := slices.BinarySearch(s.Withheld, name); !found {
		s.Withheld = slices.Insert(slices.Clip(s.Withheld), i, name) // This copies, since policies may share the list.
	}
	return nil
}

func withholdable() []string {
	names := slices.Clone(lib.Predeclared)
	for f := range lib.All() {
		group, _, _ := strings.Cut(f.Name, ".")
		names = append(names, f.Name, group)
	}
	return names
}

// afterMessage returns a suggestion, if there is one, as the end of an error's text.
func afterMessage(suggestion string) string {
	if suggestion == "" {
		return ""
	}
	return "; " + suggestion
}
