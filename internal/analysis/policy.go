package analysis

import (
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
)

// This file looks names up in a policy.

// tagsKeyword declares tags in a policy file.
const tagsKeyword = "tags"

// entry returns the declaration of a name, or nil.
func (p *Policy) entry(name string) *policy.Entry {
	if i := slices.IndexFunc(p.set.Entries, func(e policy.Entry) bool { return e.Name == name }); i >= 0 {
		return &p.set.Entries[i]
	}
	return nil
}

// provided reports whether the host defines what it declares, and not the script.
func provided(e *policy.Entry) bool { return e.Gives.IsZero() }

// host returns the declaration of a name that scripts can use, or nil.
func (p *Policy) host(name string) *policy.Entry {
	if e := p.entry(name); e != nil && provided(e) && !p.set.Withheld.HasDeclaration(name) {
		return e
	}
	return nil
}

// hasGroup reports whether the host declares any name that starts with a group and a dot.
func (p *Policy) hasGroup(group string) bool {
	prefix := group + "."
	return slices.ContainsFunc(p.set.Entries, func(e policy.Entry) bool { return strings.HasPrefix(e.Name, prefix) })
}

// library returns the function of the library with a name, or nil if there is none or it is withheld.
func (p *Policy) library(name string) *lib.Func {
	if p.set.Withheld.Has(name) {
		return nil
	}
	return lib.Lookup(name)
}

// declaration writes one as a policy file has it, with every label.
func (p *Policy) declaration(e *policy.Entry) string {
	effect := ""
	if e.Effect != label.Low && e.Role != policy.Output {
		effect = "[" + p.set.Tags.Format(e.Effect.Gradual()) + "]"
	}
	return e.Role + " " + e.Name + effect + " : " + source.Shorten(p.set.Written(*e), longestType)
}

// find returns where the file declares a name with a keyword. It does not have user-input or publish.
func (p *Policy) find(keyword, name string) (source.Span, bool) {
	all, _ := surface.Config{}.ParseDeclarations(p.file.Text) // ParsePolicy has read it without fault
	for _, d := range all {
		if d.Keyword == keyword && d.Name == name {
			return d.Span, true
		}
	}
	return source.Span{}, false
}

func (p *Policy) locate(keyword, name string) (Location, bool) {
	span, ok := p.find(keyword, name)
	return p.file.locate(span), ok
}
