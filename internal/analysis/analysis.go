// Package analysis answers what an editor asks about a script. It knows no protocol, so the
// language server and the playground are both thin layers over it.
package analysis

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"slices"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/surface"
)

// A Policy is a policy file that was read.
type Policy struct {
	*grail.Policy
	set  *policy.Set
	file *File
}

// ParsePolicy reads a policy file. Any error is a [*grail.Error].
func ParsePolicy(name, text string) (*Policy, error) {
	p, err := grail.ParsePolicy(text, grail.WithName(name))
	if err != nil {
		return nil, err
	}
	file := NewFile(name, text)
	set, _ := policy.Parse(surface.Config{}, file.Text) // ParsePolicy has read it without fault
	return &Policy{p, set, file}, nil
}

// A Script is some source, and what it is compiled with.
type Script struct {
	Name, Text string
	Policy     *Policy
	Modules    fs.FS // may be nil
}

// An Analysis is what compiling one version of a script found.
type Analysis struct {
	Script
	// Program is nil if there are Errors.
	Program *grail.Program
	Errors  []*grail.Error

	file *File
	// These have what is in the script itself, by their starts and then longest first.
	typings, expected []typed.Typing
}

// Analyze compiles a script. It fails only if its context ends.
func Analyze(ctx context.Context, s Script) (*Analysis, error) {
	options := []grail.Option{grail.WithName(s.Name), grail.WithPolicy(s.Policy.Policy)}
	if s.Modules != nil {
		options = append(options, grail.WithModules(s.Modules))
	}
	a, index := &Analysis{Script: s}, new(typed.Index)
	var err error
	if a.Program, err = grail.CompileContext(typed.WithIndex(ctx, index), s.Text, options...); errors.Is(err, grail.ErrCanceled) {
		return nil, err
	}
	if first := (*grail.Error)(nil); errors.As(err, &first) {
		a.Errors = append([]*grail.Error{first}, first.More...)
	}
	a.file = NewFile(s.Name, s.Text)
	a.typings, a.expected = a.inOrder(&index.Typings), a.inOrder(&index.Expected)
	return a, nil
}

// inOrder sorts some typings, and leaves out those in modules.
func (a *Analysis) inOrder(all *source.List[typed.Typing]) (own []typed.Typing) {
	for _, t := range all.All() {
		if t.Span.End <= len(a.file.Text) {
			own = append(own, *t)
		}
	}
	slices.SortStableFunc(own, func(x, y typed.Typing) int {
		return cmp.Or(x.Span.Start-y.Span.Start, y.Span.End-x.Span.End)
	})
	return own
}
