package grail

import (
	"context"
	"errors"
	"slices"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// WithEntry has [Policy.BindJSON] call the named entry, with the member of that name for its argument.
func WithEntry(name string) Option { return Option{func(s *settings) { s.entry = name }} }

// callsSuffix follows the name of a function in the member that lists its calls. No declaration
// has such a name.
const callsSuffix = "()"

// addressesSuffix likewise follows the name of a channel in the member that gives the labels of its addresses.
const addressesSuffix = "@"

// BindJSON binds inputs and state to the members of a JSON object, and sources to arrays of
// what they yield in each run. It leaves unbound what the object lacks, and ignores members
// and fields that are not declared. It reads what [encoding/json] writes for a declared Go
// type, and also the forms that the manual gives for the script's types. A field that is a
// list, a map, an option or a Json may be absent, and so may such a state. Data at * is written
// as a [Labeled].
//
// A member named for a function stands in for it, as what every call returns. One named f()
// lists what f returns for certain arguments, and comes first:
//
//	"stock()": [{"args": ["tea"], "result": 5}, {"args": ["pot"], "error": "timed out"}]
//
// Such an error ends the run, unless the function's result is #ok T | #error String. In place of the list, the
// string "argument" says that the function returns its last argument, with the labels of its result.
//
// For a channel that has addresses, a member such as "mail@": {"nurse@example.com": "pii"} gives their labels. Any
// other address is low.
//
// An error names the position and the path of the bad value, and never its content.
// Those can still say something of the data, so it is for the data's owner.
func (p *Policy) BindJSON(data []byte, options ...Option) ([]Binding, error) {
	if p == nil || p.set == nil {
		return nil, setupError("BindJSON needs a Policy from NewPolicy or ParsePolicy")
	}
	s, err := newSettings("data", options)
	if err != nil {
		return nil, err
	}
	members, err := p.members(s.entry)
	if err != nil {
		return nil, err
	}
	file, problem := source.Decode(s.name, string(data))
	if problem != nil {
		problem.Kind = source.Data
		return nil, newDataError(file, problem)
	}
	found, problem := bind.ReadJSON(file.Text, members, p.set.Tags, s.limits.Nesting)
	if problem != nil {
		return nil, newDataError(file, problem)
	}
	var bindings []Binding
	for i := range p.declared {
		d := &p.declared[i]
		datum, given := found[d.Name]
		calls, listed := found[d.Name+callsSuffix]
		called := d.Role == policy.EntryPoint && d.Name == s.entry
		if d.By != nil {
			addresses := listedAddresses{}
			for address, l := range found[d.Name+addressesSuffix].Labels {
				addresses[address] = Label(p.set.Tags.Format(l.Gradual()))
			}
			bindings = append(bindings, Binding{d.handle, addresses})
		}
		switch k := d.Result.Kind(); {
		case given || listed:
			bindings = append(bindings, Binding{d.handle, &document{d, datum.Value, calls.Calls, given, calls.Echo, p.set.Tags}})
		case called && k != types.Unit:
			return nil, setupError("the data has no member %s, for the argument of that entry", d.Name)
		case called, d.State && (k == types.List || k == types.Map || k == types.Option || k == types.Json):
			bindings = append(bindings, Binding{d.handle, &document{declared: d}})
		}
	}
	return bindings, nil
}

// members returns those that a data file may have, if it is for the given entry or for none.
func (p *Policy) members(entry string) (map[string]bind.Member, error) {
	members := map[string]bind.Member{}
	declared := entry == ""
	for _, d := range p.declared[policy.Publish+1:] {
		m := bind.Member{Type: d.Result, Plan: d.result, Many: d.Role == policy.Source, State: d.State}
		if d.handle.recoverable {
			m.Plan = d.result.Outcome()
		}
		if d.By != nil {
			members[d.Name+addressesSuffix] = bind.Member{Labels: true}
		}
		switch d.Role {
		case policy.Input, policy.Source, policy.State:
			members[d.Name] = m
		case policy.Pure, policy.Query, policy.Effect, policy.Declassifier:
			members[d.Name] = m
			m.Params = d.Params
			members[d.Name+callsSuffix] = m
		case policy.EntryPoint:
			if d.Name == entry {
				members[d.Name], declared = m, true
			}
		}
	}
	if !declared {
		return nil, setupError("the policy declares no entry %q", source.Shorten(entry, 60))
	}
	return members, nil
}

// A document is what a data file has for a declaration: a value, the list of those that a source
// yields, or the answers of a function.
type document struct {
	*declared
	value value.Value
	calls []bind.Call
	given bool       // whether the file has a value
	echo  bool       // whether the function returns its last argument
	tags  label.Tags // Those that the labels in the data were read with.
}

func (d *document) invoke(c hostCall, args []value.Value) value.Value {
	v := d.value
	switch {
	case d.State && len(args) > 0:
		return c.save(d.reporter(c.run, args[0]))
	case d.Role == policy.Source:
		b := &c.bound[c.slot]
		c.hook(func(context.Context) error {
			if b.calls++; b.calls > v.Len() {
				return errors.New("the data has no more values for it")
			}
			return nil
		})
		v = c.Read(c.Item(v, b.calls-1))
	case d.echo:
		last := len(args) - 1
		v = bind.Echo(&c.Runtime, args[last], d.Params[last], d.Result)
	case d.Params != nil:
		v = d.answer(c, args)
	}
	c.importer.Input = d.Params == nil
	return c.importer.Copy(v, d.Result, c.layout)
}

// misreadBy reports whether the labels in d could mean others to p. Two policies that extend a third can each add tags of their own.
func (d *document) misreadBy(p *Policy) bool {
	if !d.Result.HasStar() || !p.declares(d.declared) {
		return false
	}
	return len(d.tags) > len(p.set.Tags) || !slices.Equal(d.tags, p.set.Tags[:len(d.tags)])
}

// reporter returns what reports the last value of d, which is state.
func (d *document) reporter(r *run, last value.Value) save {
	exported := newResult(r.Export(last, d.Result, r.clearance), r.program.policy.uncachedTyping(d.Result))
	stateOf := d.declared
	if p := r.program.policy; p.declares(stateOf) { // Its plans are for the tags that the result is written with.
		stateOf = &p.declared[d.index]
	}
	exported.object = &stateful{object: exported.value().P, stateOf: stateOf}
	return func(reported *namedState) *namedState { return &namedState{d.Name, exported, reported} }
}

// answer returns what the data says that a function returns.
func (d *document) answer(c hostCall, args []value.Value) value.Value {
	fail := func(text string) { c.hook(func(context.Context) error { return errors.New(text) }) }
	for _, call := range d.calls {
		same := true
		for i, t := range d.Params {
			same = same && c.Equal(call.Args[i], args[i], t) // which looks up keys only in the second
		}
		if !same {
			continue
		}
		if call.Error != nil {
			fail(*call.Error)
		}
		return call.Result
	}
	if !d.given {
		fail("the data lists no call with these arguments, and has no member for all others")
	}
	return d.value
}

// keepUnnamed reports the state in a data file that the script does not name, as it is.
func (r *run) keepUnnamed(bindings []Binding) {
	for _, b := range bindings {
		if d, ok := b.impl.(*document); ok && d.State && r.program.policy.declares(d.declared) && !r.program.names(d.index) {
			r.importer.Seen |= d.Result.Floor()
			r.saves = append(r.saves, d.reporter(r, r.importer.Copy(d.value, d.Result, nil)))
		}
	}
}
