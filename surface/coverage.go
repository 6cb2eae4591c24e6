package surface

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// A coverage is the set of values that the arms of a match have matched so far. It needs no
// types, since a pattern says what it is a pattern of, and so the parser can use it to find
// where a match ends. The checker gives it the type too, which says what cases a variant has.
//
// It is a decision tree, which each arm refines. An arm that tests what the tree tests
// already takes constant time. But patterns can say enough to make any method take
// exponential time, so the work is charged to an effort.
type coverage struct {
	*effort
	whole *place
	root  *decision
	// endsWithBool is set if the latest arm asked whether a part is true or false.
	endsWithBool bool
}

// An effort bounds the work on all the patterns in a file.
type effort struct {
	meter *source.Meter
	left  int64
	at    Span
}

const effortPerByte = 4

func newEffort(meter *source.Meter, length int) effort {
	return effort{meter: meter, left: 200_000 + effortPerByte*int64(length)}
}

func (e *effort) spend() {
	const nodeSize = 256
	if e.left--; e.left < 0 {
		panic(&source.Problem{Kind: source.TypeLimit, Span: e.at, Hint: "split the match into several, one inside another",
			Message: "these patterns make so many cases that the script is past the type size limit for its length"})
	}
	e.meter.Take(nodeSize)
}

// A place is a part of the value that is matched.
type place struct {
	typ    types.Type // zero if it is not known
	parts  map[string]*place
	fields []string // those of parts that are fields, in the order that they were met
}

// The parts of options and lists. A field's key starts with a dot, and that of a payload with a #.
const contentPart, headPart, tailPart = "content", "head", "tail"

func (p *place) part(key string) *place {
	if p.parts[key] == nil {
		if p.parts == nil {
			p.parts = map[string]*place{}
		}
		p.parts[key] = &place{typ: p.typeOf(key)}
		if key[0] == '.' {
			p.fields = append(p.fields, key)
		}
	}
	return p.parts[key]
}

// typeOf returns the type of a part of p, or the zero Type.
func (p *place) typeOf(key string) (t types.Type) {
	switch {
	case p.typ.IsZero():
	case key[0] == '.':
		t, _ = p.typ.Field(key[1:])
	case key[0] == '#':
		t, _ = p.typ.Case(key[1:])
	case key == tailPart:
		t = p.typ
	default:
		t = p.typ.Elem()
	}
	return t
}

func (p *place) is(k types.Kind) bool { return !p.typ.IsZero() && p.typ.Kind() == k }

// A question asks which form the value at a place has, and gives the answer that a pattern
// wants. Literals are forms, written as in a script. The form of a case is its name after a #.
type question struct {
	at   *place
	form string
}

// The forms that come in pairs. A literal has no end of others.
const nonEmpty = "[_, ..]"

var opposites = map[string]string{"true": "false", "false": "true", "some": "none", "none": "some", "[]": nonEmpty, nonEmpty: "[]"}

// A decision is a node of the tree. A leaf asks nothing.
type decision struct {
	at       *place
	branches map[string]*decision
	others   *decision // for the forms that have no branch; nil if there are none
	open     int       // the number of branches, others included, that are not covered; 1 in an open leaf
}

func (d *decision) covered() bool { return d.open == 0 }

// newCoverage starts one for values of type t, which is the zero Type if it is not known.
func newCoverage(e *effort, t types.Type) *coverage {
	return &coverage{effort: e, whole: &place{typ: t}, root: &decision{open: 1}}
}

// exhaustive reports whether the arms match every value, whatever cases its variants have.
func (c *coverage) exhaustive() bool { return c.root.covered() }

// add takes in an arm, and reports whether any value could reach it. One with a guard
// covers nothing.
func (c *coverage) add(p Pattern, guarded bool) (reached bool) {
	c.at, c.endsWithBool = p.Pos(), false
	c.expand(&work{pattern: p, at: c.whole}, nil, func(questions []question) {
		wants := make(map[*place]string, len(questions))
		for _, q := range questions {
			c.spend()
			wants[q.at] = q.form
		}
		reached = c.cover(c.root, questions, wants, guarded, 0) || reached
	})
	return reached
}

// A work is a list of patterns that are still to be turned into questions.
type work struct {
	pattern Pattern
	at      *place
	skipped int // the items of a list pattern that come before the place
	next    *work
}

// expand calls visit with the questions for each way of choosing among alternatives. A
// question about a value comes before those about its parts.
func (c *coverage) expand(w *work, questions []question, visit func([]question)) {
	for w != nil {
		c.spend()
		at, skipped, pattern := w.at, w.skipped, w.pattern
		w = w.next
		ask := func(form string) { questions = append(questions, question{at, form}) }
		switch p := pattern.(type) {
		case *LiteralPattern:
			if k := p.Value; k.Kind != types.Unit {
				k.Float += 0 // -0.0 is 0.0
				c.endsWithBool = c.endsWithBool || k.Kind == types.Bool
				ask(k.String())
			}
		case *OptionPattern:
			if p.Content == nil {
				ask("none")
			} else {
				ask("some")
				w = &work{p.Content, at.part(contentPart), 0, w}
			}
		case *VariantPattern:
			ask("#" + p.Name)
			if p.Payload != nil {
				w = &work{p.Payload, at.part("#" + p.Name), 0, w}
			}
		case *ListPattern:
			if skipped < len(p.Items) {
				ask(nonEmpty)
				w = &work{p.Items[skipped], at.part(headPart), 0, &work{p, at.part(tailPart), skipped + 1, w}}
			} else if p.Rest == nil {
				ask("[]")
			}
		case *RecordPattern:
			for _, f := range p.Fields {
				at.part("." + f.Name)
			}
			for _, f := range slices.Backward(p.Fields) {
				w = &work{f.Pattern, at.part("." + f.Name), 0, w}
			}
		case *OrPattern:
			c.deep(len(questions))
			for _, alternative := range p.Alternatives {
				c.expand(&work{alternative, at, 0, w}, slices.Clip(questions), visit)
			}
			return
		case *NamePattern:
			// It asks nothing.
		}
	}
	visit(questions)
}

// mostQuestions bounds the depth of the tree, and so of the recursion over it.
const mostQuestions = 20_000

func (c *coverage) deep(depth int) {
	if depth > mostQuestions {
		panic(&source.Problem{Kind: source.NestingLimit, Span: c.at,
			Message: "these patterns are past the nesting limit of " + strconv.Itoa(mostQuestions) + " tests of one value"})
	}
}

// cover marks as covered the values under d that give the wanted answers, and reports
// whether any was not before. It removes from wants, for a while, what the tree has asked.
func (c *coverage) cover(d *decision, questions []question, wants map[*place]string, guarded bool, depth int) (reached bool) {
	c.spend()
	c.deep(depth)
	switch {
	case d.covered():
		return false
	case guarded && (len(wants) == 0 || d.at == nil):
		return true
	case len(wants) == 0:
		*d = decision{}
		return true
	case d.at == nil:
		for wants[questions[0].at] == "" {
			c.spend()
			questions = questions[1:]
		}
		*d = decision{at: questions[0].at, branches: map[string]*decision{}, others: &decision{open: 1}, open: 1}
	}
	into := func(branch *decision) {
		if !branch.covered() {
			if reached = c.cover(branch, questions, wants, guarded, depth+1) || reached; branch.covered() {
				d.open--
			}
		}
	}
	form, asked := wants[d.at]
	if !asked {
		for _, branch := range d.branches {
			c.spend()
			into(branch)
		}
		if d.others != nil {
			into(d.others)
		}
		return reached
	}
	delete(wants, d.at)
	into(c.branch(d, form))
	wants[d.at] = form
	return reached
}

// branch returns the branch of d for a form, which it splits from the others if need be.
func (c *coverage) branch(d *decision, form string) *decision {
	switch {
	case d.branches[form] != nil:
	case d.others == nil: // the patterns are of different types, which the checker will say
		return &decision{}
	case d.branches[opposites[form]] != nil && len(d.branches) == 1 && !d.at.is(types.Json):
		d.branches[form], d.others = d.others, nil
	default:
		if d.branches[form] = c.clone(d.others); !d.others.covered() {
			d.open++
		}
	}
	return d.branches[form]
}

func (c *coverage) clone(d *decision) *decision {
	if c.spend(); d.covered() || d.at == nil {
		return &decision{open: d.open}
	}
	copied := &decision{at: d.at, branches: maps.Clone(d.branches), open: d.open}
	for form, branch := range d.branches {
		copied.branches[form] = c.clone(branch)
	}
	if d.others != nil {
		copied.others = c.clone(d.others)
	}
	return copied
}

// missing writes a pattern for some values that no arm matches, and reports whether there are any.
func (c *coverage) missing() (string, bool) {
	forms := map[*place]string{}
	if !c.findGap(c.root, forms) {
		return "", false
	}
	var b strings.Builder
	c.whole.write(&b, forms)
	return source.Shorten(b.String(), 160), true
}

// findGap reports whether some value under d is not covered. If so, it adds the forms of such a value.
func (c *coverage) findGap(d *decision, forms map[*place]string) bool {
	c.spend()
	if d.covered() || d.at == nil {
		return !d.covered()
	}
	named := slices.Sorted(maps.Keys(d.branches))
	if form, exists := c.otherForm(d, named); exists && c.findGap(d.others, forms) {
		forms[d.at] = form
		return true
	}
	for _, form := range named {
		if d.at.canBe(form) && c.findGap(d.branches[form], forms) {
			forms[d.at] = form
			return true
		}
	}
	return false
}

// canBe reports whether the type of p lets it have a form.
func (p *place) canBe(form string) bool {
	if form[0] != '#' || p.typ.IsZero() {
		return true
	}
	_, place := p.typ.Case(form[1:])
	return place >= 0
}

// otherForm returns a form that d has no branch for, if there is one.
func (c *coverage) otherForm(d *decision, named []string) (form string, exists bool) {
	switch {
	case d.others == nil:
		return "", false
	case d.at.is(types.Json):
		return "_", true
	case named[0][0] == '#':
		for _, known := range cmp.Or(d.at.typ, never).Cases() {
			c.spend()
			if d.branches["#"+known.Name] == nil {
				return "#" + known.Name, true
			}
		}
		return "", false
	case opposites[named[0]] != "":
		return opposites[named[0]], true
	}
	for n := 0; ; n++ {
		form := strconv.Itoa(n)
		switch {
		case named[0][0] == '"':
			form = strconv.Quote(strings.TrimPrefix(form, "0"))
		case strings.ContainsAny(named[0], ".e"):
			form += ".0"
		}
		if d.branches[form] == nil {
			return form, true
		}
	}
}

func (p *place) write(b *strings.Builder, forms map[*place]string) {
	switch form := forms[p]; {
	case b.Len() > 1000:
	case form == "some":
		b.WriteString("some ")
		p.part(contentPart).write(b, forms)
	case strings.HasPrefix(form, "#"):
		b.WriteString(source.CaseName(form[1:]))
		if !p.typeOf(form).IsZero() {
			b.WriteString(" ")
			p.part(form).write(b, forms)
		}
	case form == nonEmpty:
		b.WriteString("[")
		for separator := ""; forms[p] == nonEmpty && b.Len() <= 1000; p, separator = p.part(tailPart), ", " {
			b.WriteString(separator)
			p.part(headPart).write(b, forms)
		}
		if forms[p] == "" {
			b.WriteString(", ..")
		}
		b.WriteString("]")
	case form != "":
		b.WriteString(form)
	case p.fields != nil:
		for i, key := range p.fields {
			b.WriteString([]string{"{", ", "}[min(i, 1)] + source.FieldName(key[1:]) + " = ")
			p.parts[key].write(b, forms)
		}
		b.WriteString("}")
	default:
		b.WriteString("_")
	}
}
