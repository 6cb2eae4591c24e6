package analysis

import (
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// This file lists the names that fit each role.

var (
	keywords     = strings.Fields("and do done else fail false for fun if import in let match none not rec ref some then true type with without")
	builtinTypes = strings.Fields("Bool Decimal Float Int Json List Map Option Ref String Time Unit")
)

// offers returns those for a site. It is not sure if it lacks a type that it needs, and then any offers are a guess.
func (v *view) offers(s site) (all []offer, sure bool) {
	switch {
	case s.role == memberRole:
		return v.memberOffers(s)
	case s.role == caseRole:
		return v.caseOffers(s)
	case s.role == variableRole && s.record == nil:
		if s.whole != nil { // The name is alone in a literal, as in {a}, so it may be the start of a field.
			all = v.fieldOffers(s.whole(mostHops), s.listed...)
		}
		return slices.Concat(all, v.scopeOffers(s.scope, valueNames), v.hostOffers("", provided), v.libraryOffers(""), plainOffers(Keyword, keywords)), true
	case s.whole != nil:
		records := s.whole(mostHops)
		return v.fieldOffers(records, s.listed...), records != nil
	case s.role == tagRole:
		return plainOffers(Tag, slices.Concat(v.analysis.Policy.set.Tags, []string{"low", "high"})), true
	case s.role == typeRole && s.owner != "":
		in, scope := v.typeScope(s)
		return in.scopeOffers(scope, typeNames), true
	case s.role == typeRole, s.role == moduleRole:
		all = slices.Concat(v.scopeOffers(s.scope, typeNames), plainOffers(Type, builtinTypes))
		for b := range s.scope.all() {
			if importPath(b.let) != nil {
				all = append(all, v.bindingOffer(b))
			}
		}
	case s.role == binderRole && s.binder.let != nil:
		all = v.hostOffers("", func(e *policy.Entry) bool { return e.Role == policy.EntryPoint })
	}
	return all, true
}

func (v *view) memberOffers(s site) (all []offer, sure bool) {
	if _, optional := s.expr.(*surface.OptionalField); optional {
		options := v.typesOf(s.record, s.scope, mostHops)
		return v.fieldOffers(contents(slices.DeleteFunc(options, func(t types.Type) bool { return t.Kind() != types.Option }))), options != nil
	}
	owner := v.meaningOf(s.record, s.scope)
	if owner.group != "" {
		return append(v.hostOffers(owner.group+".", provided), v.libraryOffers(owner.group+".")...), true
	}
	if m := owner.module(); m != nil {
		return m.scopeOffers(m.members(), valueNames), true
	}
	records := v.typesOf(s.record, s.scope, mostHops)
	return v.fieldOffers(records), records != nil
}

func plainOffers(kind CompletionKind, names []string) (all []offer) {
	for _, name := range names {
		all = append(all, offer{name, func() Completion { return Completion{Kind: kind} }})
	}
	return all
}

// fieldOffers returns the fields of some records, but for those that are listed already.
func (v *view) fieldOffers(records []types.Type, listed ...string) (all []offer) {
	hidden := map[string]bool{source.RestField: true}
	for _, name := range listed {
		hidden[name] = true
	}
	for _, record := range records {
		for _, f := range record.Fields() {
			if hidden[f.Name] {
				continue
			}
			all = append(all, offer{source.FieldName(f.Name), func() Completion {
				return Completion{Kind: Field, Detail: v.brief(f.Type.Stamp(record.Label()))}
			}})
		}
	}
	return all
}

func (v *view) scopeOffers(scope *binding, in namespace) (all []offer) {
	for b := range scope.all() {
		if b.namespace() == in {
			all = append(all, v.bindingOffer(b))
		}
	}
	return all
}

func (v *view) bindingOffer(b *binding) offer {
	return offer{b.name, func() (c Completion) {
		found := meaning{binding: b, in: v}.types(mostHops)
		switch {
		case b.alias != nil:
			c.Kind = Type
		case importPath(b.let) != nil:
			c.Kind = Module
		case b.let != nil && b.let.Params != nil, found != nil && found[0].Kind() == types.Fun:
			c.Kind = Function
		}
		if len(found) == 1 {
			c.Detail = v.brief(found[0])
		} else {
			c.Detail = source.Shorten(v.heading(b), longestDetail)
		}
		return c
	}}
}

// hostOffers returns the declarations that fit, and their groups, whose names continue a prefix.
func (v *view) hostOffers(prefix string, fits func(*policy.Entry) bool) (all []offer) {
	p := v.analysis.Policy
	for i := range p.set.Entries {
		e := &p.set.Entries[i]
		if name, ok := strings.CutPrefix(e.Name, prefix); ok && fits(e) && !p.set.Withheld.HasDeclaration(e.Name) {
			all = append(all, nameOrGroup(name, func() Completion {
				c := Completion{Detail: source.Shorten(p.declaration(e), longestDetail), HostDoc: source.Shorten(e.Doc, longestDoc)}
				if e.Params != nil || !provided(e) {
					c.Kind = Function
				}
				return c
			}))
		}
	}
	return all
}

// libraryOffers returns the functions and groups whose names continue a prefix.
func (v *view) libraryOffers(prefix string) (all []offer) {
	for f := range v.analysis.Policy.set.Withheld.Offered {
		if name, ok := strings.CutPrefix(f.Name, prefix); ok {
			all = append(all, nameOrGroup(name, func() Completion { return Completion{Kind: Function, Detail: f.Signature(), Doc: f.Doc} }))
		}
	}
	return all
}

// nameOrGroup offers a name, or only its group if it has one.
func nameOrGroup(name string, describe func() Completion) offer {
	if group, _, grouped := strings.Cut(name, "."); grouped {
		return offer{group, func() Completion { return Completion{Kind: Module} }}
	}
	return offer{name, describe}
}

const longestDetail = 120

// brief writes a type for a list of many. Of a large one it gives only the kind and the label.
func (v *view) brief(t types.Type) string {
	tags := v.analysis.Policy.set.Tags
	if t.Size() > longestDetail {
		return "(" + t.Kind().String() + " …)@" + tags.Format(t.Label())
	}
	return source.Shorten(t.Format(tags), longestDetail)
}
