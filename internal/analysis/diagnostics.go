package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/project"
	"github.com/grail-lang/grail/internal/source"
)

// A Diagnostic is something to mark in a file.
type Diagnostic struct {
	Range    Range
	Severity Severity
	Kind     grail.Kind // of an error
	Message  string     // with any hint on a line of its own
	Notes    []Note
	Fix      *Fix // may be nil
}

// A Severity says whether a diagnostic stops the script from compiling, and if not what it is.
type Severity uint8

// The severities.
const (
	Error Severity = iota
	Warning
	RunTimeCheck
)

// A Note points at a place that explains a diagnostic.
type Note struct {
	Location
	Message string
}

// A Fix is the edits that carry out a hint.
type Fix struct {
	Title string
	Edits []Edit
}

// mostChecks bounds the run-time checks that are marked in one script.
const mostChecks = 2000

// Diagnostics returns the script's errors, or else its warnings and run-time checks. One that is
// in a module is marked where the script uses or imports that, with a note at its true place.
func (a *Analysis) Diagnostics(ctx context.Context) (all []Diagnostic) {
	m := &marker{query: a.query(ctx)}
	for _, e := range a.Errors {
		all = append(all, m.mark(Error, e))
	}
	if a.Program == nil {
		return all
	}
	for _, w := range a.Program.Warnings() {
		all = append(all, m.mark(Warning, &grail.Error{File: w.File, Span: w.Span, Message: w.Message}))
	}
	checks := a.Program.Checks()
	for _, c := range checks[:min(len(checks), mostChecks)] {
		if c.Proved {
			c.Message += " (proved to pass)"
		}
		all = append(all, m.mark(RunTimeCheck, &grail.Error{File: c.File, Span: c.Span, Message: "run-time check: " + c.Message}))
	}
	return all
}

// diagnose converts an error. It finds each file by the name that the error has for it.
func diagnose(severity Severity, e *grail.Error, find func(name string) *File) Diagnostic {
	f := find(e.File)
	d := Diagnostic{Range: f.locate(f.offsets(e.Span)).Range, Severity: severity, Kind: e.Kind, Message: e.Message}
	if e.Span == (grail.Span{}) {
		d.Range = f.firstLine().Range
	}
	if e.Hint != "" {
		d.Message += "\nhint: " + e.Hint
	}
	for _, n := range e.Notes {
		f := find(n.File)
		d.Notes = append(d.Notes, Note{f.locate(f.offsets(n.Span)), n.Message})
	}
	if e.Fix == nil {
		return d
	}
	d.Fix = &Fix{Title: source.Shorten(cmp.Or(e.Hint, e.Message), 120)}
	for _, edit := range e.Fix {
		f := find(edit.File)
		span := f.offsets(edit.Span)
		d.Fix.Edits = append(d.Fix.Edits, Edit{f.locate(span), edit.Text})
		if old := f.Text[span.Start:span.End]; len(e.Fix) == 1 && isPath(old) && isPath(edit.Text) {
			d.Fix.Title = fmt.Sprintf("Change `%s` to `%s`", source.Shorten(old, 60), source.Shorten(edit.Text, 60))
		}
	}
	return d
}

func isPath(text string) bool { return source.IsName(strings.ReplaceAll(text, ".", "_")) }

// A marker places diagnostics in a script.
type marker struct {
	*query
	reached map[string]reached // by the name that errors have for the module; nil until one is needed
}

// A reached is a module, and the script's import that leads to it.
type reached struct {
	file *File
	by   Range
}

func (m *marker) mark(severity Severity, e *grail.Error) Diagnostic {
	d := diagnose(severity, e, m.find)
	in, script := m.find(e.File), m.analysis.file
	if in == script {
		return d
	}
	d.Message = fmt.Sprintf("%s:%v: %s", e.File, e.Span.Start, d.Message)
	d.Notes = slices.Insert(d.Notes, 0, Note{Location{in.Name, d.Range}, e.Message})
	d.Range = m.reached[e.File].by
	if i := slices.IndexFunc(d.Notes, func(n Note) bool { return n.File == script.Name }); i >= 0 {
		d.Range = d.Notes[i].Range
	}
	return d
}

func (m *marker) find(name string) *File {
	script := m.analysis.file
	if name == "" || name == source.Escape(script.Name) {
		return script
	}
	if m.reached == nil {
		m.followImports()
	}
	if _, ok := m.reached[name]; !ok { // it has gone since it was compiled
		m.reached[name] = reached{NewFile(name, ""), script.firstLine().Range}
	}
	return m.reached[name].file
}

// followImports finds the modules of the script, those that it imports itself first.
func (m *marker) followImports() {
	m.reached = map[string]reached{}
	script := m.script()
	for queue := []*view{script}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		for i, t := range from.tokens {
			if i == 0 || t.Kind != lexer.String || from.slice(from.tokens[i-1].Span) != "import" {
				continue
			}
			path, _ := strconv.Unquote(from.slice(t.Span)) // a bad one names no module
			module := m.module(path + project.ScriptExtension)
			if module == nil {
				continue
			}
			if name := source.Escape(module.file.Name); m.reached[name].file == nil {
				by := m.reached[source.Escape(from.file.Name)].by
				if from == script {
					by = script.locate(t.Span).Range
				}
				m.reached[name], queue = reached{module.file, by}, append(queue, module)
			}
		}
	}
}
