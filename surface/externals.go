package surface

import (
	"strings"

	"github.com/grail-lang/grail/internal/source"
)

// An externalNames finds the host's declarations by the names that a script gives them. Entries have
// no such name, since the script defines them.
type externalNames struct {
	list     []External
	withheld Withheld
	// index is made once searching the list has cost about as much as making it would. Most rules name
	// a few declarations and never get that far, however large their policy is.
	index    map[string]int
	searches int
	// groups has what comes before the dot in each name like Geo.distance, once grouped is set.
	groups  map[string]bool
	grouped bool
}

// find returns the index of the declaration with a name.
func (n *externalNames) find(name string) (index int, ok bool) {
	const mostSearches = 32
	if n.withheld.HasDeclaration(name) {
		return 0, false
	}
	if n.searches < mostSearches {
		n.searches++
		for i := len(n.list) - 1; i >= 0; i-- {
			if n.list[i].Name == name && n.list[i].Gives.IsZero() {
				return i, true
			}
		}
		return 0, false
	}
	if n.index == nil {
		n.index = make(map[string]int, len(n.list))
		for i := range n.list {
			if n.list[i].Gives.IsZero() {
				n.index[n.list[i].Name] = i
			}
		}
	}
	index, ok = n.index[name]
	return index, ok
}

// all yields each of the names.
func (n *externalNames) all(yield func(string) bool) {
	for i := range n.list {
		if n.list[i].Gives.IsZero() && !n.withheld.HasDeclaration(n.list[i].Name) && !yield(n.list[i].Name) {
			return
		}
	}
}

// hasGroup reports whether the host declares any name that starts with a group and a dot.
func (n *externalNames) hasGroup(group string) bool {
	if !n.grouped {
		n.grouped = true
		for i := range n.list {
			if group, _, dotted := strings.Cut(n.list[i].Name, "."); dotted {
				source.Put(&n.groups, group, true)
			}
		}
	}
	return n.groups[group]
}
