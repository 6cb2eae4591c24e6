package grail

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync"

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
	set        *policy.Set
	declared   []declared
	externals  []lib.External
	hasState   bool
	clearances clearanceCache
	byName     nameIndex
	*conversions
}

// conversions say how a policy's Go types convert.
type conversions struct {
	// Decode falls back on other, which differs from mapping in StandardTypes.
	mapping, other bind.Mapping
	decoders       sync.Map // the decoder for each reflect.Type
}

// A Declaration is a part of a [Policy]: an [Input], an [Output], a [Source], a [Func], an
// [Entry] or a [State], or the result of [Declare], [Doc], [Withhold], [Tags], [StandardTypes], [Convert], [Union], [Oneof], [Enum] or [Returns].
type Declaration interface{ declaration() *handle }

// A handle is a declaration as Go code makes it. Its address is its identity.
type handle struct {
	role, name string
	tags       []string
	text       *string                 // of a Declare
	amend      func(*policy.Set) error // of a Doc or a Withhold
	standard   bool
	converter  *bind.Converter
	union      *bind.Union
	// parts are the types that are written in the declaration, the result last.
	parts  []part
	effect Label
	// resultLabel is the Result in the Signature of a function.
	resultLabel Label
	// recoverable is set for a function whose last part is only what its #ok holds.
	recoverable bool
	by          []string // the fields that are addresses
	err         error
}

type part struct {
	goType    reflect.Type
	label     Label
	direction bind.Direction
	optional  bool // whether scripts see an option of it
	shapeOnly bool // whether its values keep labels of their own, as a result does
}

func (h *handle) declaration() *handle { return h }

// A declared is a declaration within one policy. It has no plans if it came from a
// policy file.
type declared struct {
	policy.Entry
	index  int
	handle *handle
	origin *policy.Set // of the policy that first had it, which others may extend
	params []*bind.Plan
	result *bind.Plan
	// recoverable is set if result is only for what the #ok of a function holds.
	recoverable bool
}

// Tags declares the tags that labels are made of. A policy can have 63.
func Tags(names ...string) Declaration {
	return &handle{tags: append([]string{}, names...)}
}

var (
	userInput   = NewSource[bool]("user-input", High)
	publish     = NewOutput[bool]("publish", Low)
	emptyPolicy = func() *Policy {
		p := &Policy{set: policy.NewSet(), conversions: newConversions(false, nil, nil)}
		p.predeclare()
		p.shareCalls()
		return p
	}()
)

// NewPolicy checks declarations and gathers them. It refuses, with [ErrSetup], a Go
// type that scripts have no faithful form for, a label that is missing or unknown,
// and a function that could leak.
func NewPolicy(declarations ...Declaration) (*Policy, error) {
	return emptyPolicy.Extend(declarations...)
}

func (p *Policy) predeclare() {
	for _, h := range []*handle{policy.UserInput: userInput.h, policy.Publish: publish.h} {
		d, _ := h.resolve(nil, nil) // both are sound
		p.add(d)
	}
}

func (p *Policy) add(d declared) {
	d.origin = cmp.Or(d.origin, p.set)
	d.index, p.hasState = len(p.declared), p.hasState || d.State
	p.declared, p.externals = append(p.declared, d), append(p.externals, d.External)
}

// declares reports whether d is one of p's own, or of a policy that p extends.
func (p *Policy) declares(d *declared) bool {
	return d.index < len(p.declared) && p.declared[d.index].origin == d.origin
}

// resolve plans the Go types of h and reads its labels.
func (h *handle) resolve(tags label.Tags, mapping *bind.Mapping) (declared, error) {
	d := declared{handle: h, recoverable: h.recoverable}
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
		planner := bind.Planner{
			Direction: part.direction, Tags: tags, Mapping: mapping,
			Unlabelled: h.role == policy.Pure || part.shapeOnly, RoundTrip: h.role == policy.State,
		}
		plan, err := planner.Plan(part.goType, cmp.Or(h.name, "of the script"), own)
		if err != nil {
			return d, fmt.Errorf("%s %w", h.role, err)
		}
		if part.optional {
			plan = plan.Optional(own)
		}
		written[i] = plan.Type
		if h.role == policy.Output { // Its label also says who sees that it was called, so no struct tag may raise that.
			written[i] = plan.Type.At(own)
		}
		if part.direction == bind.ToScript {
			d.result = plan
		} else {
			d.params = append(d.params, plan)
		}
	}
	if h.role == policy.State && !types.Equal(written[0], written[1]) {
		return d, fmt.Errorf("state %s is read as %s, but written as %s", h.name, written[1].Shape(""), written[0].Shape(""))
	}
	if h.recoverable {
		written[len(written)-1] = outcomeType(h.role, written, effect)
	}
	d.Entry = policy.NewEntry(h.role, h.name, written, effect)
	d.By = h.by
	if d.result != nil {
		d.LeftOut = d.result.LeftOut()
	}
	if d.result != nil && !h.recoverable { // The path of a Textual cannot go through a case.
		d.Textuals = d.result.Textuals()
	}
	return d, nil
}

// String writes p as a policy file, with which script authors can check and try
// their scripts without the host.
func (p *Policy) String() string {
	if p == nil || p.set == nil {
		return ""
	}
	return p.set.String()
}

// ParsePolicy reads a policy file. Its declarations have no Go types, so bind them by name with
// [Policy.Bind]. Tools and tests can use [Policy.BindJSON] and [Program.ObserveOutputs] instead.
// [Policy.Extend] adds more declarations.
func ParsePolicy(text string, options ...Option) (*Policy, error) {
	s, err := newSettings("policy", options)
	if err != nil {
		return nil, err
	}
	file, config, err := s.read(context.Background(), text)
	if err != nil {
		return nil, err
	}
	p := &Policy{conversions: newConversions(false, nil, nil)}
	if p.set, err = policy.Parse(config, file.Text); err != nil {
		return nil, newError(source.Files{file}, err.(*source.Problem))
	}
	p.declared, p.externals = make([]declared, 0, len(p.set.Entries)), make([]lib.External, 0, len(p.set.Entries))
	p.predeclare()
	p.addParsed()
	p.shareCalls()
	return p, nil
}

// shareCalls is the last step of making a policy.
func (p *Policy) shareCalls() {
	for i := range p.externals {
		p.externals[i].ShareCall(i)
	}
}

// addParsed adds the entries that p's set has gained from a text.
func (p *Policy) addParsed() {
	for _, e := range p.set.Entries[len(p.declared):] {
		p.add(declared{Entry: e, handle: &handle{role: e.Role, name: e.Name}})
	}
}
