package grail

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Policy is all that a host offers to scripts: tags, inputs, channels and
// functions, with their labels. It holds no data and no code, which each run binds
// for itself. It is immutable, and safe to share between goroutines.
type Policy struct {
	set       *policy.Set
	declared  []declared
	externals []lib.External
}

// A Declaration is a part of a [Policy]: the result of [Tags], or an [Input], an
// [Output], a [Source] or a [Func].
type Declaration interface{ declaration() *handle }

// A handle is a declaration as Go code makes it. Its address is its identity.
type handle struct {
	role, name string
	tags       []string
	// parts are the types that are written in the declaration, the result last.
	parts  []part
	effect Label
	err    error
}

type part struct {
	goType    reflect.Type
	label     Label
	direction bind.Direction
}

func (h *handle) declaration() *handle { return h }

// A declared is a declaration within one policy. It has no plans if it came from a
// policy file.
type declared struct {
	policy.Entry
	index  int
	handle *handle
	params []*bind.Plan
	result *bind.Plan
}

// Tags declares the tags that labels are made of. A policy can have 63.
func Tags(names ...string) Declaration {
	return &handle{tags: append([]string{}, names...)}
}

var (
	userInput   = NewSource[bool]("user-input", High)
	publish     = NewOutput[bool]("publish", Low)
	emptyPolicy = func() *Policy {
		p, _ := NewPolicy() // there is nothing to refuse
		return p
	}()
)

// NewPolicy checks declarations and gathers them. It refuses, with [ErrSetup], a Go
// type that scripts have no faithful form for, a label that is missing or unknown,
// and a function that could leak.
func NewPolicy(declarations ...Declaration) (*Policy, error) {
	p := &Policy{set: policy.NewSet()}
	var handles []*handle
	for _, d := range declarations {
		if d == nil || d.declaration() == nil {
			return nil, setupError("a declaration is nil or zero: make it with NewInput, NewOutput and the like")
		}
		h := d.declaration()
		for _, tag := range h.tags {
			if err := p.set.AddTag(tag); err != nil {
				return nil, setupError("%v", err)
			}
		}
		if h.tags == nil {
			handles = append(handles, h)
		}
	}
	p.predeclare()
	for _, h := range handles {
		d, err := h.resolve(p.set.Tags)
		if err == nil {
			err = p.set.Add(d.Entry)
		}
		if err != nil {
			return nil, setupError("%v", err)
		}
		p.add(d)
	}
	return p, nil
}

func (p *Policy) predeclare() {
	for _, h := range []*handle{policy.UserInput: userInput.h, policy.Publish: publish.h} {
		d, _ := h.resolve(nil) // both are sound
		p.add(d)
	}
}

func (p *Policy) add(d declared) {
	d.index = len(p.declared)
	p.declared, p.externals = append(p.declared, d), append(p.externals, d.External)
}

// resolve plans the Go types of h and reads its labels.
func (h *handle) resolve(tags label.Tags) (declared, error) {
	d := declared{handle: h}
	effect, err := h.effect.specific(tags)
	if err = errors.Join(h.err, err); err != nil {
		return d, fmt.Errorf("%s %s: %w", h.role, h.name, err)
	}
	written := make([]types.Type, len(h.parts))
	for i, part := range h.parts {
		own, err := bind.ParseLabel(string(part.label), tags)
		if err != nil {
			return d, fmt.Errorf("%s %s: %w", h.role, h.name, err)
		}
		planner := bind.Planner{Direction: part.direction, Tags: tags, Unlabelled: h.role == policy.Pure}
		plan, err := planner.Plan(part.goType, h.name, own)
		if err != nil {
			return d, fmt.Errorf("%s %w", h.role, err)
		}
		if written[i] = plan.Type; part.direction == bind.ToScript {
			d.result = plan
		} else {
			d.params = append(d.params, plan)
		}
	}
	d.Entry = policy.NewEntry(h.role, h.name, written, effect)
	return d, nil
}

// String writes p as a policy file, with which script authors can check and try
// their scripts without the host.
func (p *Policy) String() string { return p.set.String() }

// ParsePolicy reads a policy file. Such a policy has no Go types, so bind its
// inputs with [Policy.BindJSON] and its outputs with [Program.ObserveOutputs].
func ParsePolicy(text string, options ...Option) (*Policy, error) {
	s, err := newSettings("policy", options)
	if err != nil {
		return nil, err
	}
	file, config, err := s.read(context.Background(), text)
	if err != nil {
		return nil, err
	}
	p := new(Policy)
	if p.set, err = policy.Parse(config, file.Text); err != nil {
		return nil, newError(source.Files{file}, err.(*source.Problem))
	}
	p.declared, p.externals = make([]declared, 0, len(p.set.Entries)), make([]lib.External, 0, len(p.set.Entries))
	p.predeclare()
	for _, e := range p.set.Entries[len(p.declared):] {
		p.add(declared{Entry: e, handle: &handle{role: e.Role, name: e.Name}})
	}
	return p, nil
}

// BindJSON binds inputs to the members of a JSON object, and sources to arrays of
// what they yield in each run. A member named for a function stands in for it,
// as what every call returns. BindJSON leaves unbound what the object lacks, and
// ignores members and fields that are not declared. Integers keep all 64 bits.
// Null is none or empty, and a field that is an option may be absent. Data at * is
// written as a [Labeled].
//
// An error names the position and the path of the bad value, and never its content.
// Those can still say something of the data, so it is for the data's owner.
func (p *Policy) BindJSON(data []byte, options ...Option) ([]Binding, error) {
	s, err := newSettings("data", options)
	if err != nil {
		return nil, err
	}
	file, problem := source.Decode(s.name, string(data))
	if problem != nil {
		problem.Kind = source.Data
		return nil, newDataError(file, problem)
	}
	members := map[string]types.Type{}
	for _, d := range p.declared[policy.Publish+1:] {
		switch d.Role {
		case policy.Input, policy.Pure, policy.Effect, policy.Declassifier:
			members[d.Name] = d.Result
		case policy.Source:
			members[d.Name] = types.NewContainer(types.List, d.Result, d.Result.Label().Floor().Gradual())
		}
	}
	values, problem := bind.ReadJSON(file.Text, members, p.set.Tags, s.limits.Nesting)
	if problem != nil {
		return nil, newDataError(file, problem)
	}
	var bindings []Binding
	for _, d := range p.declared {
		if v, ok := values[d.Name]; ok {
			bindings = append(bindings, Binding{d.handle, &document{v}})
		}
	}
	return bindings, nil
}
