package grail

import (
	"cmp"
	"context"
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/engine"
	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/explain"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Program is a compiled script. It is immutable, and safe to run on many
// goroutines at once.
type Program struct {
	files    source.Files
	warnings []source.Note
	policy   *Policy
	checked  checkerOutput
	layout   value.Layout
	checks   []engine.Check // of all its routines
	main     *routine
	headless bool // whether it has only entries, and not the result that the policy declares

	rules bool // whether any of its routines is a rule

	uses    []use
	indexes []int // those of the uses in the policy, which rise
	// adapted has the uses again, with plans for the Go types that were bound to them by name.
	adapted bind.Cache[useKey, adaptedUse]
}

// A routine is a script's definitions, followed by its last expression or by the call of an entry.
type routine struct {
	term   cast.Term // nil until Program.term needs it, if the checker's output was dropped
	typ    types.Type
	code   *bytecode.Program
	result label.Blame // the site of what gives it its value
	typing typing
	// label is that of the result, or ⋆ if only a run can tell.
	label label.Gradual
	rule  bool // whether it is worth trying without a run
}

// A use is a declaration that a program names.
type use struct {
	*declared
	entry *routine // if it is one
	// narrow converts what the declaration returns, but for unread fields, and
	// brings is the join of the labels that the types give to the rest.
	narrow *bind.Plan
	brings label.Label
}

func (p *Program) link(used []int, meter *source.Meter) {
	const nodeSize = 192 // of a plan
	slices.Sort(used)
	p.uses, p.indexes = make([]use, len(used)), used
	for i, index := range used {
		d := &p.policy.declared[index]
		meter.Take(nodeSize * d.Result.Size())
		p.uses[i] = use{declared: d}
		p.uses[i].plan(p.layout)
	}
}

// plan sets narrow and brings, for a program that keeps the fields in layout.
func (u *use) plan(layout value.Layout) {
	u.narrow, u.brings = nil, bind.Floor(u.Result, layout)|u.Reveals()
	if u.result != nil {
		u.narrow = u.result.Narrow(layout)
		u.brings |= u.narrow.Reads()
	}
}

// slot returns the place in uses of the declaration with the given index.
func (p *Program) slot(index int) int {
	for i := range min(len(p.indexes), 4) {
		if p.indexes[i] == index {
			return i
		}
	}
	i, _ := slices.BinarySearch(p.indexes, index)
	return i
}

// names reports whether the script uses the declaration with the given index.
func (p *Program) names(index int) bool {
	_, found := slices.BinarySearch(p.indexes, index)
	return found
}

// Type returns the type of the script's last expression, with all its labels.
func (p *Program) Type() string {
	if p == nil || p.main == nil {
		return ""
	}
	return p.main.typ.Format(p.policy.set.Tags)
}

// A Role is a kind of declaration, and its keyword in a policy file.
type Role string

// The roles. user-input is a source, and publish is an output.
const (
	RoleInput        Role = "input"
	RoleSource       Role = "source"
	RoleOutput       Role = "output"
	RolePure         Role = "pure"
	RoleQuery        Role = "query"
	RoleEffect       Role = "effect"
	RoleDeclassifier Role = "declassifier"
	RoleEntry        Role = "entry"
	RoleState        Role = "state"
)

// A Use is a declaration that a script names.
type Use struct {
	Role Role   `json:"role"`
	Name string `json:"name"`
	Type string `json:"type"` // as in a policy file
}

// Uses returns the inputs, channels, host functions and state that the script names, and the
// entries that it defines, in the order of the policy. A run needs each of them bound, but for
// the entries, and can reach no other.
func (p *Program) Uses() []Use {
	if p == nil {
		return nil
	}
	uses := make([]Use, len(p.uses))
	for i, u := range p.uses {
		uses[i] = Use{Role(u.Role), u.Name, p.policy.set.Written(u.Entry)}
	}
	return uses
}

// A Check is a flow that the script's types leave open. It is checked at run time, unless it is proved.
type Check struct {
	Span    Span   `json:"span"`
	Message string `json:"message"`        // what is checked
	File    string `json:"file,omitempty"` // set if it is in a module
	// Proved is set if the compiler has shown that the check passes in every run. A later release may
	// prove more checks, and never fewer.
	Proved bool `json:"proved"`
}

// Checks returns the flows that the script's types leave open, in source order. Those of the script come
// before those of its modules. A run can end in blame only at one that is not proved.
func (p *Program) Checks() []Check {
	if p == nil {
		return nil
	}
	notes := p.describe(p.checks)
	canFail := map[source.Note]bool{}
	for _, note := range p.describe(p.unproved()) {
		canFail[note] = true
	}
	checks := locate(p.files, notes, func(file string, span Span, message string) Check {
		return Check{Span: span, Message: message, File: file}
	})
	for i := range checks {
		checks[i].Proved = !canFail[notes[i]]
	}
	return checks
}

// unproved returns the checks that can fail.
func (p *Program) unproved() []engine.Check {
	return slices.DeleteFunc(slices.Clone(p.checks), func(c engine.Check) bool { return c.Proved })
}

// A Warning is something that compiles, but is probably a mistake.
type Warning struct {
	Span    Span   `json:"span"`
	Message string `json:"message"`
	File    string `json:"file,omitempty"` // set if it is in a module
}

// Warnings returns up to 100 warnings, in the order of [Program.Checks]. None stops a run,
// even under [Strict]. Later releases may add kinds, and change their wording.
func (p *Program) Warnings() []Warning {
	if p == nil {
		return nil
	}
	return locate(p.files, p.warnings, func(file string, span Span, message string) Warning { return Warning{span, message, file} })
}

// locate gives lines and columns to notes that are in source order.
func locate[T any](files source.Files, notes []source.Note, located func(file string, span Span, message string) T) []T {
	// A span's end can lie far past the next one's start, so the ends have a pass of their own.
	l, ends, byEnd := locator{files: files}, make([]Position, len(notes)), make([]int, len(notes))
	for i := range byEnd {
		byEnd[i] = i
	}
	slices.SortFunc(byEnd, func(i, j int) int { return cmp.Compare(notes[i].Span.End, notes[j].Span.End) })
	for _, i := range byEnd {
		ends[i] = l.position(notes[i].Span.End)
	}
	all := make([]T, len(notes))
	for i, n := range notes {
		all[i] = located(l.module(n.Span), Span{l.position(n.Span.Start), ends[i]}, source.Escape(n.Message))
	}
	return all
}

// describe words checks, and puts them in source order.
func (p *Program) describe(checks []engine.Check) []source.Note {
	notes := make([]source.Note, len(checks))
	for i, c := range checks {
		notes[i] = p.noteFor(c)
	}
	return inOrder(notes)
}

func (p *Program) noteFor(c engine.Check) source.Note {
	site := p.sites().Of(c.Site)
	if site.Addressed {
		return source.Note{Span: site.Span, Message: "the audience of " + site.Callee()}
	}
	if c.PC {
		return source.Note{Span: site.Span, Message: "the PC of " + site.Effect()}
	}
	return source.Note{Span: site.Span, Message: "the label of " + site.Subject()}
}

func inOrder(notes []source.Note) []source.Note {
	slices.SortFunc(notes, compareNotes)
	return slices.Compact(notes)
}

func compareNotes(a, b source.Note) int {
	return cmp.Or(a.Span.Start-b.Span.Start, a.Span.End-b.Span.End, cmp.Compare(a.Message, b.Message))
}

// ObserveOutputs binds every output that the script uses, publish included, to
// one function. It is for tools and tests: the function sees what an observer at
// the machine's Clearance would, so it is not called for a channel whose own label
// does not flow there, and such parts of a value are hidden from it. Every address is low, unless a data
// file or [Binding.Audience] says otherwise.
func (p *Program) ObserveOutputs(observe func(ctx context.Context, channel string, value Result) error) []Binding {
	if p == nil {
		return nil
	}
	var bindings []Binding
	for _, u := range p.uses {
		if Role(u.Role) == RoleOutput && observe != nil {
			bindings = append(bindings, Binding{u.handle, observer(observe)})
		}
	}
	return bindings
}

// explain turns what stopped a run into an error.
func (p *Program) explain(problem *source.Problem) *Error {
	if problem.Kind == source.Blame {
		full := explain.NewTracer(p.sites(), p.policy.set.Tags, nil).Explain(explain.Refusal{Site: problem.Blame, Flow: *problem.Flow})
		problem.Message, problem.Flow, problem.Notes, problem.Hint, problem.Fix = full.Message, full.Flow, full.Notes, full.Hint, full.Fix
	}
	problem.Span = p.sites().Of(problem.Blame).Span
	for i := range problem.Calls {
		problem.Calls[i].Span = p.sites().Of(problem.Calls[i].Site).Span
	}
	return newError(p.files, problem)
}
