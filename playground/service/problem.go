package service

import (
	"cmp"
	"errors"

	"github.com/grail-lang/grail"
)

// The panes. Each name is also the file name that Grail is given for the pane's text.
const (
	scriptPane = "script"
	policyPane = "policy"
	dataPane   = "data"
)

// A Problem is an error, a warning or a check that is left for run time.
type Problem struct {
	Severity string      `json:"severity"` // "error", "warning" or "check"
	Kind     string      `json:"kind"`
	Message  string      `json:"message"`
	Pane     string      `json:"pane"`
	Place    *Place      `json:"place,omitempty"`
	Flow     *grail.Flow `json:"flow,omitempty"`
	// Notes are, for a refused flow, the way that the label came from its origin.
	Notes []Note `json:"notes,omitempty"`
	// Calls are those that had not returned, innermost first.
	Calls []Note `json:"calls,omitempty"`
	Hint  string `json:"hint,omitempty"`
	Fix   []Edit `json:"fix,omitempty"`
}

// A Note points at a place in the pane of its Problem.
type Note struct {
	Message string `json:"message"`
	Place   *Place `json:"place,omitempty"`
}

// An Edit replaces a Range in the pane of its Problem.
type Edit struct {
	Range
	Insert string `json:"insert"`
}

// problems converts an error about the text of a pane, and those that come with it.
func problems(err error, pane, text string) []Problem {
	var first *grail.Error
	if !errors.As(err, &first) {
		first = &grail.Error{Kind: grail.ErrSetup, Message: err.Error()}
	}
	o := offsetsOf(text)
	all := []Problem{o.problem(first, pane)}
	for _, e := range first.More {
		all = append(all, o.problem(e, pane))
	}
	return all
}

func (o offsets) problem(e *grail.Error, pane string) Problem {
	p := Problem{Severity: "error", Kind: string(e.Kind), Message: e.Message, Pane: pane, Place: o.place(e.Span), Flow: e.Flow, Hint: e.Hint}
	for _, n := range e.Notes {
		note := Note{Message: n.Message}
		if cmp.Or(n.File, pane) == pane {
			note.Place = o.place(n.Span)
		}
		p.Notes = append(p.Notes, note)
	}
	for _, c := range e.Backtrace {
		p.Calls = append(p.Calls, Note{"in " + cmp.Or(c.Function, "a function"), o.place(c.Span)})
	}
	for _, edit := range e.Fix {
		if cmp.Or(edit.File, pane) != pane {
			p.Fix = nil // A part of a fix is no fix.
			break
		}
		p.Fix = append(p.Fix, Edit{o.rangeOf(edit.Span), edit.Text})
	}
	return p
}
