package grail

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// This file has the channels whose audience depends on where each message is sent.

// By returns a new declaration, to use in place of out, whose messages are read by whoever the named fields
// address. T must be a struct, and each field a string, or a slice or a pointer of those.
//
// The declared labels are then the most that may ever be sent. At each call, the conditions that it is made under
// and the labels that all the parts really have must also flow to the label of every address. Otherwise the call is
// blamed. [Binding.Audience] says what those labels are.
func (out Output[T]) By(fields ...string) Output[T] { return Output[T]{out.h.addressedBy(fields)} }

// By is [Output.By] for a function from [NewEffect]. Each field must belong to just one of its parameters.
func (f Func[F]) By(fields ...string) Func[F] { return Func[F]{f.h.addressedBy(fields), f.direct} }

func (h *handle) addressedBy(fields []string) *handle {
	if h == nil {
		return nil
	}
	addressed := *h
	addressed.by = slices.Concat(h.by, fields)
	if len(fields) == 0 && h.err == nil {
		addressed.err = errors.New("its addresses need the name of a field")
	}
	return &addressed
}

// Audience returns b with the function that says what each address may read. The binding of a declaration that
// has addresses needs one. The function is called before anything is sent, at once even in an atomic run, and
// is given only the address. Its error ends the run. It should change nothing, and give [Low] for an address that
// it does not know.
func (b Binding) Audience(labelOf func(ctx context.Context, address string) (Label, error)) Binding {
	if b.impl == nil {
		return b
	}
	return Binding{b.to, &narrowed{implementation: b.impl, directory: labelOf, addressed: true}}
}

// A directory gives the label of an address.
type directory func(ctx context.Context, address string) (Label, error)

// A listedAddresses has the labels that a data file gives to addresses. It is a second binding for the channel, and
// is ignored if the first has an Audience.
type listedAddresses map[string]Label

func (listedAddresses) invoke(hostCall, []value.Value) value.Value {
	panic("grail: the addresses of a channel were called in its place")
}

func (l listedAddresses) labelOf(_ context.Context, address string) (Label, error) {
	if listed, ok := l[address]; ok {
		return listed, nil
	}
	return Low, nil
}

// defaultDirectory returns the directory for a channel whose binding has no Audience. That is the one in a data
// file. Without that, every address is low for ObserveOutputs, and any other binding is an error.
func defaultDirectory(u *use, impl implementation, bindings []Binding) (found directory, _ error) {
	for _, b := range bindings {
		listed, ok := b.impl.(listedAddresses)
		switch {
		case !ok || b.to != u.handle:
		case found != nil && len(listed) > 0:
			return nil, setupError("the addresses of %s are bound twice", u.Name)
		case found == nil || len(listed) > 0:
			found = listed.labelOf
		}
	}
	if found != nil {
		return found, nil
	}
	if _, isTool := impl.(observer); isTool {
		return listedAddresses{}.labelOf, nil
	}
	return nil, setupError("the %s %s has addresses, so its binding needs an Audience", u.Role, u.Name)
}

// Audience implements value.Host.
func (r *run) Audience(index int, address string) (level label.Label) {
	slot := r.program.slot(index)
	r.Step(hookCost)
	r.Scan(len(address))
	hostCall{r, slot}.hook(func(ctx context.Context) error {
		// The address is copied, since it may be a part of something large.
		written, err := r.bound[slot].directory(ctx, strings.Clone(address))
		if err != nil {
			return err
		}
		level, err = written.specific(r.program.policy.set.Tags)
		if err != nil {
			return fmt.Errorf("the label of an address is wrong: %w", err)
		}
		return nil
	})
	return level
}
