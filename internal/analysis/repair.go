package analysis

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/surface"
)

// This file makes half-typed source parse. It only inserts text and overwrites it with spaces, so
// every offset in the original has its place in the result.

// A draft is source that is being repaired.
type draft struct {
	text     string
	inserted []source.Span // each in the text as it was just after that insertion
}

// insert makes some insertions, which are in rising order.
func (d *draft) insert(all ...insertion) {
	var b strings.Builder
	copied := 0
	for _, in := range all {
		b.WriteString(d.text[copied:in.at])
		d.inserted = append(d.inserted, source.Span{Start: b.Len(), End: b.Len() + len(in.text)})
		b.WriteString(in.text)
		copied = in.at
	}
	d.text = b.String() + d.text[copied:]
}

func (d *draft) blank(s source.Span) {
	d.text = d.text[:s.Start] + strings.Repeat(" ", s.End-s.Start) + d.text[s.End:]
}

// forward returns where the character at an offset has gone, given how many of the insertions
// had been made when it was there.
func (d *draft) forward(offset, made int) int {
	for _, s := range d.inserted[made:] {
		if offset >= s.Start {
			offset += s.End - s.Start
		}
	}
	return offset
}

// original returns where a span was before all the insertions.
func (d *draft) original(span source.Span) source.Span {
	for _, s := range slices.Backward(d.inserted) {
		span.Start -= min(max(span.Start, s.Start), s.End) - s.Start
		span.End -= min(max(span.End, s.Start), s.End) - s.Start
	}
	return span
}

// What one repair may cost: so many parses, and no more once it has parsed so many bytes.
const (
	mostRepairs     = 100
	mostBytesParsed = 8 << 20
)

func parse(ctx context.Context, text string) (surface.Expr, *source.Problem) {
	tree, err := surface.Config{Context: source.NewMeter(ctx, source.DefaultMemory)}.Parse(text)
	var problem *source.Problem
	errors.As(err, &problem)
	return tree, problem
}

// repair changes the draft until it parses. It returns nil if it has to give up.
func (d *draft) repair(ctx context.Context) surface.Expr {
	for round := 0; round < mostRepairs && round*len(d.text) <= mostBytesParsed; round++ {
		tree, problem := parse(ctx, d.text)
		switch {
		case problem == nil:
			return tree
		case problem.Kind != source.Syntax:
			return nil
		case round == 0 && d.close():
		case !d.mend(problem):
			return nil
		}
	}
	return nil
}

// close adds the quotes and brackets that are missing, and a name after each dot that ends a
// line, which would otherwise take the next line's first word. It reports whether there were any.
func (d *draft) close() bool {
	s := scan(d.text)
	var all []insertion
	for _, t := range s.tokens {
		if s.slice(t.Span) == "." && strings.HasPrefix(strings.TrimLeft(d.text[t.End:], " \t"), "\n") {
			all = append(all, insertion{t.End, placeholder})
		}
	}
	all = append(all, s.missing...)
	slices.SortStableFunc(all, func(a, b insertion) int { return a.at - b.at })
	d.insert(all...)
	return len(all) > 0
}

// placeholder stands for a name that is not typed yet. It binds nothing.
const placeholder = "_"

// expectation matches the parser's account of a token that does not fit.
var expectation = regexp.MustCompile("^expected (.+?), but found ")

// fillers has what to insert for each thing that the parser can expect.
var fillers = map[string]string{
	"an expression": `(fail "")`, "a type": "Unit", "the type of the content": "Unit", "a label": "*",
	"a name": placeholder, "a parameter": placeholder, "a pattern": placeholder, "the name of a field": placeholder,
	"`in`": "in", "`=`": "=", "`:`": ":", "`->`": "->", "`then`": "then", "`with`": "with", "`do`": "do", "`done`": "done",
	"`[`": "[*]",
}

// stepKeywords start a step, and cannot continue the one before.
var stepKeywords = []string{"let", "type", "if", "match", "for"}

// mend gets the parser past one error: it supplies what was expected, or removes what was found.
func (d *draft) mend(p *source.Problem) bool {
	found, wanted := d.text[p.Span.Start:p.Span.End], ""
	if m := expectation.FindStringSubmatch(p.Message); m != nil {
		wanted = m[1]
	}
	filler := fillers[wanted]
	if slices.Contains(stepKeywords, found) && slices.Contains([]string{"the end of the script", "`)`", "`done`"}, wanted) {
		filler = ";"
	}
	switch {
	case filler != "":
		d.insert(insertion{p.Span.Start, " " + filler + " "})
	case strings.HasSuffix(p.Message, "takes a PC"): // its parameters are not typed yet
		d.insert(insertion{p.Span.End + strings.IndexByte(d.text[p.Span.End:], ']') + 1, " " + placeholder})
	case strings.TrimSpace(found) != "":
		d.blank(p.Span)
	default:
		return false
	}
	return true
}
