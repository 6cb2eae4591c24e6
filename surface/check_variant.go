package surface

import (
	"cmp"
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// This file has the rules for variants. A match on one is a chain of ifs like any other. It compares
// the tag of the variant, which has the variant's own label, with the name of each case.

// variant is ⊢variant. The type has just the one case.
func (c *checker) variant(e *Variant, x setting, hint types.Type) typed.Term {
	only, built := types.Case{Name: e.Name}, &typed.Build{Names: []string{e.Name}}
	if e.Payload != nil {
		expected, _ := hint.Case(e.Name)
		built.Items = []typed.Term{c.expr(e.Payload, x, cmp.Or(expected, never))}
		only.Payload = built.Items[0].Type()
	} else if hint.Kind() == types.Fun {
		c.refuse(e.Pos(), "write `fun x -> "+source.Shorten(source.CaseName(e.Name), 60)+" x`", "a case is not a function")
	}
	built.T, built.Site = types.NewVariant([]types.Case{only}, c.valueLabel(e.Label)), c.site(typed.Site{Span: e.Pos()}, x)
	return built
}

// isCase returns the Bool that says whether a variant is of the named case.
func (c *checker) isCase(v typed.Term, name string, span Span, x setting) typed.Term {
	c.meter.Take(termSize)
	tag := &typed.Tag{Of: of(types.NewBase(types.String, v.Type().Label())), Variant: v}
	return c.builtin(lib.Operator("=="), span, x, tag, text(name))
}

// payload reads that of a variant which is known to be of the named case.
func (c *checker) payload(v typed.Term, name string, span Span, x setting) typed.Term {
	t, _ := v.Type().Case(name)
	return &typed.Payload{Of: of(t.Stamp(v.Type().Label())), Variant: v, Name: name, Site: c.site(typed.Site{Span: span}, x)}
}

func quoteCase(name string) string { return quote(source.CaseName(name)) }

// nearestCase returns the name of the case of t that a name is likely to be a misspelling of, or "".
func nearestCase(name string, t types.Type) string {
	return source.Nearest(name, func(yield func(string) bool) {
		for _, c := range t.Cases() {
			if !yield(c.Name) {
				return
			}
		}
	})
}

// warnOfCase warns if a name that the type t lacks looks like one that it has.
func (c *checker) warnOfCase(name string, t types.Type, span Span, consequence string) {
	const perCase = 32
	if _, place := t.Case(name); place >= 0 || !c.look(perCase*t.NumCases()) {
		return
	}
	if nearest := nearestCase(name, t); nearest != "" {
		c.warn(span, "the value is never %s, so %s; did you mean %s?", quoteCase(name), consequence, quoteCase(nearest))
	}
}

// misspeltArm returns the name in the first arm for a case that t lacks, and the case that it looks like, if there is one.
func (c *checker) misspeltArm(e *Cases, t types.Type) (wrong, meant string) {
	for _, arm := range e.Arms {
		p, isCase := arm.Pattern.(*VariantPattern)
		if !isCase || t.Kind() != types.Variant {
			continue
		}
		if _, place := t.Case(p.Name); place < 0 {
			c.visit(t.NumCases(), p.Pos())
			return p.Name, nearestCase(p.Name, t)
		}
	}
	return "", ""
}

// warnOfBareCase warns of an arm that names a case of t without its #, and so matches anything.
func (c *checker) warnOfBareCase(pattern Pattern, t types.Type) {
	p, isName := pattern.(*NamePattern)
	if !isName || t.Kind() != types.Variant {
		return
	}
	if _, place := t.Case(p.Name); place >= 0 {
		c.warn(p.Pos(), "this is a new name, which matches any case; did you mean %s?", quoteCase(p.Name))
	}
}

// warnOfCompared warns of a case on one side of a comparison that looks like a misspelling of one on the other.
func (c *checker) warnOfCompared(a, b argument) {
	for _, pair := range [...][2]argument{{a, b}, {b, a}} {
		if built, ok := pair[0].term.(*typed.Build); ok && built.T.Kind() == types.Variant {
			c.warnOfCase(built.Names[0], pair[1].term.Type(), pair[0].span, "the two are never equal")
		}
	}
}

// fitsCase is fits for the pattern of a case. The type may lack the case.
func (c *checker) fitsCase(p *VariantPattern, t types.Type) {
	payload, place := t.Case(p.Name)
	switch {
	case place < 0:
		c.warnOfCase(p.Name, t, p.Pos(), "this never matches")
	case payload.IsZero() && p.Payload != nil:
		c.refuse(p.Pos(), "write just "+quoteCase(p.Name)+"; a guard starts with `if`", "the case %s has no payload", quoteCase(p.Name))
	case payload.IsZero():
	case p.Payload != nil:
		c.fits(p.Payload, payload)
	case payload.Kind() != types.Unit:
		problem := newProblem(p.Pos(), "give the payload a name, or write `_` to ignore it", "the case %s has a payload, of type %s", quoteCase(p.Name), c.show(payload))
		problem.Fix = []source.Edit{{Span: Span{Start: p.Pos().End, End: p.Pos().End}, Text: " _"}}
		c.refuseWith(problem)
	}
}

// typedArms returns the arms of a match that are to be typed. An arm that names the payload of a case which
// the value lacks can never be taken, and nothing says what type that name has. So only its names are checked.
func (c *checker) typedArms(e *Cases, t types.Type) []Case {
	if !t.Has(types.Variant) {
		return e.Arms
	}
	arms := source.Make[Case](c.meter, len(e.Arms)+1)[:0]
	for _, arm := range e.Arms {
		if c.namesAbsentPayload(arm.Pattern, t) {
			c.resolveArm(arm)
		} else {
			arms = append(arms, arm)
		}
	}
	if len(arms) == 1 && c.tests(arms[0].Pattern) { // The last arm is not tested, but a match on a variant always raises the PC.
		span := node{arms[0].Pattern.Pos()}
		message := &Literal{node: span, Value: types.Constant{Kind: types.String, Text: "no arm matches"}}
		arms = append(arms, Case{Pattern: &NamePattern{span, "_"}, Body: &Prefix{node: span, Op: "fail", Operand: message}})
	}
	if len(arms) == 0 { // The value has a part of the type that has no values.
		return e.Arms
	}
	return arms
}

// namesAbsentPayload reports whether a pattern for values of type t binds a name inside a case that t lacks.
func (c *checker) namesAbsentPayload(pattern Pattern, t types.Type) bool {
	c.meter.Work(1)
	if t.Kind() == types.Never {
		return false
	}
	switch p := pattern.(type) {
	case *VariantPattern:
		payload, place := t.Case(p.Name)
		return place < 0 && c.binds(p) || place >= 0 && p.Payload != nil && c.namesAbsentPayload(p.Payload, payload)
	case *OptionPattern:
		return p.Content != nil && c.namesAbsentPayload(p.Content, t.Elem())
	case *ListPattern:
		return slices.ContainsFunc(p.Items, func(item Pattern) bool { return c.namesAbsentPayload(item, t.Elem()) })
	case *RecordPattern:
		return slices.ContainsFunc(p.Fields, func(f FieldPattern) bool {
			field, _ := t.Field(f.Name)
			return c.namesAbsentPayload(f.Pattern, field)
		})
	case *NamePattern, *LiteralPattern, *OrPattern:
		// They bind no name inside a case.
	}
	return false
}

// endsInVariantMatch reports whether the last part of e is a match that has an arm for a case.
func endsInVariantMatch(e Expr) bool {
	m, ok := last(e).(*Cases)
	return ok && slices.ContainsFunc(m.Arms, func(arm Case) bool {
		_, isCase := arm.Pattern.(*VariantPattern)
		return isCase
	})
}

// refuseCase reports a value that may be of a case which the expected type lacks, or has in another form.
func (c *checker) refuseCase(m *types.Mismatch, subject string, span Span) {
	name := quoteCase(m.Case.Name)
	payload, place := m.Want.Case(m.Case.Name)
	switch {
	case place < 0:
		c.visit(m.Want.NumCases(), span)
		hint := "if a cell or a function is to take more cases than it starts with, write its type"
		if nearest := nearestCase(m.Case.Name, m.Want); nearest != "" {
			hint = source.DidYouMean(source.CaseName(nearest))
		}
		c.report(newProblem(span, hint, "%s can be %s, but %s is expected", subject, name, c.show(m.Want)))
	case payload.IsZero():
		c.report(newProblem(span, "", "%s gives %s a payload, but that case has none in %s", subject, name, c.show(m.Want)))
	default:
		c.report(newProblem(span, "put a case with its payload in parentheses, as in `f (#name x)`",
			"%s gives %s no payload, but one of type %s is expected", subject, name, c.show(payload)))
	}
}

// widen returns t with each case that other has at the same place, and with what [] or none left open taken
// from there too. It finds the shape of a value that starts as one case and may become others.
func widen(t, other types.Type) types.Type {
	switch k := t.Kind(); {
	case !t.Has(types.Variant) || k != other.Kind() || k == types.Fun || k == types.Ref:
		return complete(t, other)
	case k == types.Record:
		var fields []types.Field
		for _, f := range t.Fields() {
			if part, _ := other.Field(f.Name); !part.IsZero() {
				f.Type = widen(f.Type, part)
			}
			fields = append(fields, f)
		}
		return types.NewRecord(fields, t.Label())
	case k != types.Variant:
		return types.NewContainer(k, widen(t.Elem(), other.Elem()), t.Label())
	}
	var cases []types.Case
	for _, c := range t.Cases() {
		if part, _ := other.Case(c.Name); !part.IsZero() && !c.Payload.IsZero() {
			c.Payload = widen(c.Payload, part)
		}
		cases = append(cases, c)
	}
	for _, c := range other.Cases() {
		if _, place := t.Case(c.Name); place < 0 {
			if !c.Payload.IsZero() {
				c.Payload = c.Payload.Uniform(low)
			}
			cases = append(cases, c)
		}
	}
	return types.NewVariant(cases, t.Label())
}

// mayGrow reports whether widen could change t.
func mayGrow(t types.Type) bool { return t.Has(types.Never) || t.Has(types.Variant) }
