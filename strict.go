package grail

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/engine"
	"github.com/grail-lang/grail/internal/explain"
	"github.com/grail-lang/grail/internal/source"
)

// This file words the errors of [Strict].

const (
	labelsHint = "what is left out is `*`: a function's PC (`let f[low] …`), a label (`Int@low`), " +
		"a container's own label (`(List Int@low)@low`), or the type of a fold's accumulator (`fun (sum : Int@low) x`)"
	sharingHint = "all the calls of one function are judged together, so the label may come from another call; " +
		"leave out the types of its parameters to make it generic, put a `let rec` inside a generic function, or label a fold's accumulator"
)

// notStrict returns a problem for each of the first checks that are not proved.
func (p *Program) notStrict(meter *source.Meter) *source.Problem {
	tracer := explain.NewTracer(p.sites(), p.policy.set.Tags, meter)
	var problems []*source.Problem
	for i, c := range p.firstUnproved(source.MostErrors+1, meter) {
		note := p.noteFor(c)
		if i == source.MostErrors {
			problems = append(problems, source.TooMany(note.Span))
			break
		}
		problem := &source.Problem{
			Kind: source.Type, Span: note.Span, Hint: labelsHint,
			Message: note.Message + " needs a run-time check, which strict mode does not allow",
		}
		if !c.Reaches.FlowsTo(c.Limit) { // Otherwise the analysis gave up, and knows no label.
			full := tracer.Explain(explain.Refusal{Site: c.Site, Flow: source.Flow{Implicit: c.PC, From: c.Reaches, To: c.Limit}})
			problem.Message += fmt.Sprintf(": it may be %s, but at most %s is allowed", full.Flow.FromName, full.Flow.ToName)
			problem.Notes, problem.Hint = full.Notes, cmp.Or(full.Hint, labelsHint)
			if full.Notes == nil { // The search tells calls apart, and has found no way for the label to come.
				problem.Hint = sharingHint
			}
		}
		problems = append(problems, problem)
	}
	problems[0].More = problems[1:]
	return problems[0]
}

// firstUnproved returns up to n checks that can fail, in source order and without repeats. There may
// be a million checks, so only those that could be among the first are worded.
func (p *Program) firstUnproved(n int, meter *source.Meter) (first []engine.Check) {
	for _, c := range p.unproved() {
		meter.Work(1)
		if len(first) == n && p.sites().Of(c.Site).Span.Start > p.sites().Of(first[n-1].Site).Span.Start {
			continue
		}
		meter.Take(512)
		i, repeat := slices.BinarySearchFunc(first, p.noteFor(c), func(other engine.Check, note source.Note) int {
			return compareNotes(p.noteFor(other), note)
		})
		if !repeat {
			first = slices.Insert(first, i, c)
			first = first[:min(len(first), n)]
		}
	}
	return first
}
