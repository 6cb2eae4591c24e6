package analysis

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/lexer"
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
func (d *draft) insert(all ...lexer.Insertion) {
	var b strings.Builder
	copied := 0
	for _, in := range all {
		b.WriteString(d.text[copied:in.At])
		d.inserted = append(d.inserted, source.Span{Start: b.Len(), End: b.Len() + len(in.Text)})
		b.WriteString(in.Text)
		copied = in.At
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
	s := lexer.Scan(d.text)
	var all []lexer.Insertion
	for _, t := range s.Pieces {
		text := d.text[t.Start:t.End]
		selects := t.Kind == lexer.Symbol && (text == "." || text == "?.")
		if selects && strings.HasPrefix(strings.TrimLeft(d.text[t.End:], " \t"), "\n") {
			all = append(all, lexer.Insertion{At: t.End, Text: placeholder})
		}
	}
	all = append(all, s.Missing...)
	slices.SortStableFunc(all, func(a, b lexer.Insertion) int { return a.At - b.At })
	d.insert(all...)
	return len(all) > 0
}

// placeholder stands for a name that is not typed yet. It binds nothing.
const placeholder = "_"

// fillers has what to insert for each thing that the parser can expect.
var fillers = func() map[source.Expected]string {
	all := map[source.Expected]string{
		source.ExpectedExpression:  `(fail "")`,
		source.ExpectedType:        "Unit",
		source.ExpectedContentType: "Unit",
		source.ExpectedLabel:       "*",
		source.ExpectedName:        placeholder,
		source.ExpectedParameter:   placeholder,
		source.ExpectedPattern:     placeholder,
		source.ExpectedFieldName:   placeholder,
		source.ExpectedToken("["):  "[*]",
	}
	for _, text := range []string{"in", "=", ":", "->", "then", "with", "do", "done"} {
		all[source.ExpectedToken(text)] = text
	}
	return all
}()

// stepKeywords start a step, and cannot continue the one before.
var stepKeywords = []string{"let", "type", "if", "match", "for"}

// blockEnds are what the parser expects after the last step of a block.
var blockEnds = []source.Expected{source.ExpectedEnd, source.ExpectedToken(")"), source.ExpectedToken("done")}

// mend gets the parser past one error: it supplies what was expected, or removes what was found.
func (d *draft) mend(p *source.Problem) bool {
	found, filler := d.text[p.Span.Start:p.Span.End], fillers[p.Expected]
	if slices.Contains(stepKeywords, found) && slices.Contains(blockEnds, p.Expected) {
		filler = ";"
	}
	switch {
	case filler != "":
		d.insert(lexer.Insertion{At: p.Span.Start, Text: " " + filler + " "})
	case p.Expected == source.ExpectedCase: // A filler would add a case to the type, so the bar goes.
		d.blank(lastCode(d.text[:p.Span.Start]))
	case p.Code == source.PCWithoutParameters: // its parameters are not typed yet
		d.insert(lexer.Insertion{At: p.Span.End + strings.IndexByte(d.text[p.Span.End:], ']') + 1, Text: " " + placeholder})
	case strings.TrimSpace(found) != "":
		d.blank(p.Span)
	default:
		return false
	}
	return true
}

// lastCode returns the span of the last token in a text that is not a comment.
func lastCode(text string) source.Span {
	for _, t := range slices.Backward(lexer.Scan(text).Pieces) {
		if t.Kind != lexer.Comment {
			return t.Span
		}
	}
	return source.Span{}
}
