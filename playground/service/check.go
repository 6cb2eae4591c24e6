package service

import (
	"context"
	"slices"
	"strings"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/analysis"
)

// These bound what the page has to draw for a very long script.
const (
	mostProblems = 200
	mostLabels   = 20_000
)

// A Report is what can be told without running the script.
type Report struct {
	// Problems has the errors, then the warnings, and then the run-time checks.
	Problems []Problem `json:"problems"`
	// Omitted counts the problems that are past the bound.
	Omitted int          `json:"omitted"`
	Labels  []Labelled   `json:"labels"`
	Docs    []Documented `json:"docs,omitempty"`
	// Program is nil if the script does not compile.
	Program *Program `json:"program,omitempty"`
}

// A Labelled is a name, a field or a literal of the script, with its label and its type.
type Labelled struct {
	Range
	Label grail.Label `json:"label"`
	Type  string      `json:"type"`
}

// A Documented is a use of a declaration, with the plain text that the policy has for it.
type Documented struct {
	Range
	Text string `json:"text"`
}

// A Program describes a script that compiles.
type Program struct {
	Type    string   `json:"type"`
	Checks  int      `json:"checks"`
	Entries []string `json:"entries"`
	// Asks is set if the script names user-input.
	Asks bool `json:"asks"`
}

// Check reads all three panes, and runs nothing.
func Check(w Workspace) Report {
	a, found := analyze(w)
	r := Report{Problems: []Problem{}, Labels: []Labelled{}}
	if a == nil {
		r.Problems = found
		return r
	}
	o := offsetsOf(w.Script)
	labels := a.Labels()
	for _, l := range labels[:min(len(labels), mostLabels)] {
		r.Labels = append(r.Labels, Labelled{o.rangeOf(l.Span), l.Label, l.Type})
	}
	for _, d := range a.Docs(context.Background()) {
		r.Docs = append(r.Docs, Documented{o.rangeOf(d.Span), d.Text})
	}
	if a.Program != nil {
		r.Program = describe(a.Program)
	}
	if r.Program == nil || !slices.Contains(r.Program.Entries, w.Entry) {
		w.Entry = "" // The choice is left over from another version of the script.
	}
	_, inData := bind(a.Policy, w)
	found = append(found, inData...)
	if a.Program != nil {
		for _, warning := range a.Program.Warnings() {
			found = append(found, Problem{Severity: "warning", Kind: "warning", Message: warning.Message, Pane: scriptPane, Place: o.place(warning.Span)})
		}
		for _, check := range a.Program.Checks() {
			if check.Proved {
				check.Message += " (proved to pass)"
			}
			found = append(found, Problem{Severity: "check", Kind: "run-time check", Message: check.Message, Pane: scriptPane, Place: o.place(check.Span)})
		}
	}
	r.Omitted = max(len(found)-mostProblems, 0)
	r.Problems = append(r.Problems, found[:len(found)-r.Omitted]...)
	return r
}

// analyze compiles the script, and returns its errors. If the policy cannot be read, there is no
// analysis, and the errors are the policy's.
func analyze(w Workspace) (*analysis.Analysis, []Problem) {
	policy, err := analysis.ParsePolicy(policyPane, w.Policy)
	if err != nil {
		return nil, problems(err, policyPane, w.Policy)
	}
	a, err := analysis.Analyze(context.Background(), analysis.Script{Name: scriptPane, Text: w.Script, Policy: policy})
	if err != nil {
		return nil, problems(err, scriptPane, w.Script)
	}
	var found []Problem
	o := offsetsOf(w.Script)
	for _, e := range a.Errors {
		found = append(found, o.problem(e, scriptPane))
	}
	return a, found
}

// bind reads the data. A blank pane is an empty object.
func bind(policy *analysis.Policy, w Workspace) ([]grail.Binding, []Problem) {
	data := w.Data
	if strings.TrimSpace(data) == "" {
		data = "{}"
	}
	bindings, err := policy.BindJSON([]byte(data), grail.WithName(dataPane), grail.WithEntry(w.Entry))
	if err != nil {
		return nil, problems(err, dataPane, w.Data)
	}
	return bindings, nil
}

func describe(p *grail.Program) *Program {
	return &Program{
		Type:    p.Type(),
		Checks:  len(p.Checks()),
		Entries: append([]string{}, entries(p)...), // the page expects an array, and not null
		Asks:    slices.ContainsFunc(p.Uses(), func(u grail.Use) bool { return u.Name == "user-input" }),
	}
}

// entries returns the names of those that a program defines.
func entries(p *grail.Program) (names []string) {
	for _, u := range p.Uses() {
		if u.Role == grail.RoleEntry {
			names = append(names, u.Name)
		}
	}
	return names
}
