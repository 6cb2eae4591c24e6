package grail

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// Declare returns the declarations in text, which has the syntax of a policy file. They may use the tags of the
// policy that they join, but only the names of types that text itself defines. An error in them is an
// [*Error] with a position in text. They have no Go types, so bind them with [Policy.Bind].
func Declare(text string) Declaration { return &handle{text: &text} }

// Extend returns a policy that has the declarations of p and some more. It refuses what [NewPolicy] does,
// and leaves p as it is. Whatever binds a declaration of p also binds it for the programs of the larger policy.
//
// [StandardTypes], [Convert] and the like apply to the declarations of p as well. They are refused if that would
// change the type of one.
func (p *Policy) Extend(declarations ...Declaration) (*Policy, error) {
	if p == nil || p.set == nil {
		return nil, setupError("Extend needs a Policy from NewPolicy or ParsePolicy")
	}
	e := &extension{Policy: &Policy{set: p.set.Clone()}, standard: p.mapping.Standard,
		converters: map[reflect.Type]*bind.Converter{}, unions: map[reflect.Type]*bind.Union{}}
	maps.Copy(e.converters, p.mapping.Converters)
	maps.Copy(e.unions, p.mapping.Unions)
	for _, d := range declarations {
		if v := reflect.ValueOf(d); d == nil || v.Kind() == reflect.Pointer && v.IsNil() || d.declaration() == nil {
			return nil, setupError("a declaration is nil or zero: make it with NewInput, NewOutput and the like")
		}
		if err := e.gather(d.declaration()); err != nil {
			return nil, err
		}
	}
	e.conversions = newConversions(e.standard, e.converters, e.unions)
	for _, d := range p.declared {
		if err := e.inherit(d); err != nil {
			return nil, setupError("%v", err)
		}
	}
	for _, step := range e.steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	for _, amend := range e.amendments {
		if err := amend(e.set); err != nil {
			return nil, setupError("%v", err)
		}
	}
	e.shareCalls()
	return e.Policy, nil
}

// An extension is a policy that is being made. Tags and conversions apply to all of it, so those are gathered first.
type extension struct {
	*Policy
	standard   bool
	converters map[reflect.Type]*bind.Converter
	unions     map[reflect.Type]*bind.Union
	steps      []func() error            // These add the other declarations, in order.
	amendments []func(*policy.Set) error // These come last, so that a Doc may precede its declaration.
}

func newConversions(standard bool, converters map[reflect.Type]*bind.Converter, unions map[reflect.Type]*bind.Union) *conversions {
	if len(converters) == 0 {
		converters = nil
	}
	return &conversions{
		mapping: bind.Mapping{Standard: standard, Converters: converters, Unions: unions},
		other:   bind.Mapping{Standard: !standard, Converters: converters, Unions: unions},
	}
}

// gather takes the tags and conversions of h, and leaves a step for anything else.
func (e *extension) gather(h *handle) error {
	for _, tag := range h.tags {
		if err := e.set.AddTag(tag); err != nil {
			return setupError("%v", err)
		}
	}
	switch c, u := h.converter, h.union; {
	case h.text != nil:
		return e.gatherText(*h.text)
	case h.amend != nil:
		e.amendments = append(e.amendments, h.amend)
	case h.standard:
		e.standard = true
	case c != nil && e.converters[c.Type] != nil:
		return setupError("the Go type %v has two Converts", c.Type)
	case c != nil && e.unions[c.Type] != nil:
		return setupError("the Go type %v has both cases and a Convert", c.Type)
	case c != nil:
		e.converters[c.Type] = c
	case u != nil && h.err != nil:
		return setupError("%v", h.err)
	case u != nil && e.converters[u.Type] != nil:
		return setupError("the Go type %v has both cases and a Convert", u.Type)
	case u != nil && e.unions[u.Type] != nil:
		return setupError("the cases of the Go type %v are declared twice", u.Type)
	case u != nil:
		e.unions[u.Type] = u
	case h.tags == nil:
		e.steps = append(e.steps, func() error { return e.declare(h) })
	}
	return nil
}

func (e *extension) gatherText(text string) error {
	s, err := newSettings("policy", nil)
	if err != nil {
		return err
	}
	file, config, err := s.read(context.Background(), text)
	if err != nil {
		return err
	}
	finish, err := e.set.Include(config, file.Text)
	if err != nil {
		return newError(source.Files{file}, err.(*source.Problem))
	}
	e.steps = append(e.steps, func() error {
		if err := finish(); err != nil {
			return newError(source.Files{file}, err.(*source.Problem))
		}
		e.addParsed()
		return nil
	})
	return nil
}

// declare adds a declaration that was made in Go.
func (e *extension) declare(h *handle) error {
	d, err := h.resolve(e.set.Tags, &e.mapping)
	if err == nil {
		err = e.set.Add(d.Entry)
	}
	if err != nil {
		return setupError("%v", err)
	}
	e.add(d)
	return nil
}

// inherit adds a declaration of the smaller policy. Its Go types are planned again, since plans
// depend on the tags and the conversions.
func (e *extension) inherit(d declared) error {
	if d.handle.parts != nil && d.index > policy.Publish {
		again, err := d.handle.resolve(e.set.Tags, &e.mapping)
		if err != nil {
			return err
		}
		if !slices.EqualFunc(d.Params, again.Params, types.Equal) || !types.Equal(d.Result, again.Result) || !types.Equal(d.Gives, again.Gives) {
			return errors.New(source.Shorten(fmt.Sprintf("the new conversions would change the type of the %s %s from %s to %s",
				d.Role, d.Name, e.set.Written(d.Entry), e.set.Written(again.Entry)), 2000))
		}
		d.params, d.result = again.params, again.result
	}
	e.add(d)
	return nil
}
