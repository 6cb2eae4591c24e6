// Package policy is what a host declares, apart from any Go types: the rules that
// make a declaration safe, and the policy file format.
package policy

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// The roles of declarations, which are also their keywords in a policy file.
const (
	Input        = "input"
	Source       = "source"
	Output       = "output"
	Pure         = "pure"
	Query        = "query"
	Effect       = "effect"
	Declassifier = "declassifier"
	EntryPoint   = "entry"
	State        = "state"
	Result       = "result"
)

// Unit is Unit@low.
var Unit = types.NewBase(types.Unit, label.Low.Gradual())

// An Entry is one declaration.
type Entry struct {
	Role string
	lib.External
	// Doc is plain text in which all is escaped that is not safe to show, but for line feeds.
	Doc string
}

// NewEntry makes a declaration from the types that are written in it: those of
// its parameters and then its result, for a function or an entry, and otherwise just one.
func NewEntry(role, name string, written []types.Type, effect label.Label) Entry {
	last := len(written) - 1
	x := lib.External{Name: name, Params: written[:last], Result: written[last], Effect: effect, Pure: role == Pure || role == Query, Query: role == Query}
	switch role {
	case Input, State:
		x.Params, x.State = nil, role == State
	case EntryPoint, Result:
		x.Params, x.Result, x.Gives = nil, written[0], written[last]
	case Declassifier:
		x.Declassifies = true
	case Source:
		x.Params = []types.Type{Unit}
	case Output:
		x.Params, x.Result, x.Effect = written, Unit, written[0].Label().Floor()
	}
	return Entry{Role: role, External: x}
}

// A Set is a policy: tags, and declarations that are known to be safe.
type Set struct {
	Tags     label.Tags
	Entries  []Entry
	Withheld lib.Withheld
	names    map[string]bool
}

// The indexes of the entries that every Set starts with.
const (
	UserInput = iota
	Publish
	predeclared
)

// NewSet returns the Set that has only user-input and publish.
func NewSet() *Set {
	return &Set{
		Entries: []Entry{
			NewEntry(Source, "user-input", []types.Type{types.NewBase(types.Bool, label.High.Gradual())}, label.Low),
			NewEntry(Output, "publish", []types.Type{types.NewBase(types.Bool, label.Low.Gradual())}, label.Low),
		},
		names: map[string]bool{"user-input": true, "publish": true},
	}
}

// Clone returns a copy of s that can be added to.
func (s *Set) Clone() *Set {
	c := *s
	c.Tags, c.Entries, c.names = slices.Clone(s.Tags), slices.Clone(s.Entries), maps.Clone(s.names)
	return &c
}

// isName reports whether a script can write s as a name.
func isName(s string) bool {
	e, _ := surface.Config{}.Parse(s)
	v, ok := e.(*surface.Var)
	return ok && v.Name == s && s != "_"
}

// AddTag declares a tag.
func (s *Set) AddTag(name string) error {
	switch _, taken := s.Tags.Lookup(name); {
	case !isName(name):
		return fmt.Errorf("the tag %q is not a name that a script can write", name)
	case taken:
		return fmt.Errorf("there is already a label called %s", name)
	case len(s.Tags) == label.MaxTags:
		return fmt.Errorf("the tag %s is one too many: a policy can have %d", name, label.MaxTags)
	}
	s.Tags = append(s.Tags, name)
	return nil
}

// Add declares e, unless it could leak.
func (s *Set) Add(e Entry) error {
	if e.Role == Result && s.names[e.Name] {
		return errors.New("the script's result is already declared")
	}
	if err := s.checkName(e); err != nil {
		return err
	}
	if s.names[e.Name] {
		return fmt.Errorf("%s is already declared", e.Name)
	}
	if err := s.check(e); err != nil {
		return fmt.Errorf("%s %s %w", e.Role, e.Name, err)
	}
	s.takeGroup(e.Name)
	s.names[e.Name], s.Entries = true, append(s.Entries, e)
	return nil
}

func (s *Set) check(e Entry) error {
	if slices.ContainsFunc(e.Params, types.Type.HasStar) || e.State && e.Result.HasStar() {
		return errors.New("takes data labelled *, which would accept every secret")
	}
	for _, name := range e.By {
		if err := checkAddress(e, name); err != nil {
			return err
		}
	}
	own := e.Result.Label()
	if e.Query {
		return nil // Its result takes on the labels of its arguments, and a call changes nothing.
	}
	if e.Role == Declassifier || e.Result.Kind() == types.Unit || own == label.Star {
		return nil // a result at ⋆ takes on the labels of the call when it is made
	}
	leak := func(what string, from label.Label) error {
		if from.FlowsTo(own.Floor()) {
			return nil
		}
		return fmt.Errorf("could leak: %s %s, which does not flow to its result's label %s; raise that, or declare a declassifier",
			what, s.Tags.Format(from.Gradual()), s.Tags.Format(own))
	}
	for _, t := range e.Params {
		if err := leak("it takes data labelled", t.Floor()); err != nil {
			return err
		}
	}
	return leak("its effect label is", e.Effect)
}

// Written returns the type of e as a policy file has it.
func (s *Set) Written(e Entry) string {
	written := append(slices.Clip(e.Params), e.Result)
	switch e.Role {
	case EntryPoint:
		return e.Result.Format(s.Tags) + " -> " + e.Gives.Shape("")
	case Result:
		return e.Gives.Shape("")
	case Source:
		written = written[1:]
	case Output:
		written = written[:1]
	}
	parts := make([]string, len(written))
	for i, t := range written {
		parts[i] = t.Format(s.Tags)
		if e.Role == Pure || e.Query && i < len(e.Params) {
			parts[i] = t.Shape("")
		}
	}
	return strings.Join(parts, " -> ") + writtenAddresses(e)
}

// String writes s as a policy file.
func (s *Set) String() string {
	var b strings.Builder
	if len(s.Tags) > 0 {
		fmt.Fprintf(&b, "tags %s\n", strings.Join(s.Tags, ", "))
	}
	if len(s.Withheld) > 0 {
		fmt.Fprintf(&b, "%s %s\n", withholdKeyword, strings.Join(s.Withheld, ", "))
	}
	for _, e := range s.Entries[predeclared:] {
		effect := ""
		if e.Effect != label.Low && e.Role != Output {
			effect = "[" + s.Tags.Format(e.Effect.Gradual()) + "]"
		}
		for _, f := range e.LeftOut {
			fmt.Fprintf(&b, "// %s\n", source.Escape(f.Path+" is left out, since it "+f.Why))
		}
		writeDoc(&b, e.Doc)
		if e.Role == Result {
			fmt.Fprintf(&b, "%s %s\n", e.Role, s.Written(e))
		} else {
			fmt.Fprintf(&b, "%s %s%s : %s\n", e.Role, e.Name, effect, s.Written(e))
		}
	}
	return b.String()
}
