package analysis

import (
	"slices"

	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// This file answers questions about the cases of variants. A case needs no declaration, so where no
// type is known they go by the tokens of the script and the policy.

// caseName returns the name that the token of a case spells. It is "" if that has a bad escape.
func (s *scanned) caseName(t token) (name string) {
	l := lexer.New(s.slice(t.Span), 0)
	if source.Catch(func() { name = l.Next().Text }) != nil {
		return ""
	}
	return name
}

// findCase returns the first mention of a case within a span.
func (s *scanned) findCase(name string, within source.Span) (source.Span, bool) {
	for _, t := range s.tokens[s.index(within.Start):s.index(within.End)] {
		if t.Kind == lexer.Case && s.caseName(t) == name {
			return t.Span, true
		}
	}
	return source.Span{}, false
}

// variants returns the types that should have the case at a site.
func (s site) variants() []types.Type {
	if s.whole == nil {
		return nil
	}
	return slices.DeleteFunc(s.whole(mostHops), func(t types.Type) bool { return t.Kind() != types.Variant })
}

// caseOffers returns the cases that fit at a site. If that is not known, it guesses.
func (v *view) caseOffers(s site) (all []offer, sure bool) {
	variants := s.variants()
	if len(variants) == 0 {
		script, policy := scan(v.file.Text), scan(v.analysis.Policy.file.Text)
		return slices.Concat(script.mentionedCases(v.draft.original(s.Span).Start), policy.mentionedCases(-1)), s.whole == nil
	}
	for _, t := range variants {
		for _, c := range t.Cases() {
			all = append(all, offer{source.CaseName(c.Name), func() Completion {
				if c.Payload.IsZero() {
					return Completion{Kind: Case}
				}
				return Completion{Kind: Case, Detail: v.brief(c.Payload.Stamp(t.Label()))}
			}})
		}
	}
	return all, true
}

// mentionedCases offers each case in a text, but for the one that is being typed at an offset.
func (s *scanned) mentionedCases(typing int) []offer {
	var names []string
	for _, t := range s.tokens {
		if t.Kind != lexer.Case || t.Start == typing {
			continue
		}
		if name := s.caseName(t); name != "" {
			names = append(names, source.CaseName(name))
		}
	}
	return plainOffers(Case, names)
}

// caseTypes returns the types of a case that is made or matched, each with only that case.
func (v *view) caseTypes(s site) (found []types.Type) {
	if s.expr != nil {
		found = v.typesAt(s.expr.Pos())
	}
	if found != nil {
		return found
	}
	for _, t := range s.variants() {
		if payload, place := t.Case(s.name); place >= 0 {
			found = append(found, types.NewVariant([]types.Case{{Name: s.name, Payload: payload}}, t.Label()))
		}
	}
	return found
}

// caseDefinition finds a case in the nearest type that has it: one that is named in the script or in
// a module that it imports, or else one in the policy.
func (v *view) caseDefinition(s site) (Location, bool) {
	for b := range s.scope.all() {
		if at, ok := v.caseInAlias(b, s.name); ok {
			return at, true
		}
		if module := v.imported(b); module != nil {
			for member := range module.members().all() {
				if at, ok := module.caseInAlias(member, s.name); ok {
					return at, true
				}
			}
		}
	}
	file := v.analysis.Policy.file
	policy := scan(file.Text)
	span, ok := policy.findCase(s.name, source.Span{End: len(file.Text)})
	return file.locate(span), ok
}

func (v *view) caseInAlias(b *binding, name string) (Location, bool) {
	if b.alias == nil {
		return Location{}, false
	}
	span, ok := v.findCase(name, b.alias.Type.Span)
	return v.locate(span), ok
}
