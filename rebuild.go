package grail

import (
	"context"
	"io/fs"
	"slices"
	"sync"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/surface"
)

// The checker's output is larger than all the rest of a Program, and only errors, Checks and traces need
// it. So a short script drops it once it is compiled, and is checked again when it is first needed. The
// checker depends only on the text, the policy and the limits, so it gives the same sites each time.

// cheapToCheck is the most work that compiling a script may have taken, in the units of a Meter, if it is
// to be checked again. Nothing can cancel that, so this keeps it to about a millisecond. The length of
// the source would be no guide, since generic functions can make a short script slow to check.
const cheapToCheck = 16 << 10

// A checkerOutput is what a Program keeps of the derivation, besides the terms of its routines. Read
// those through [Program.sites] and [Program.term].
type checkerOutput struct {
	rebuilt sync.Once
	// dropped never changes once Compile has returned. If it is set, rebuilt guards the sites and the terms.
	dropped           bool
	nesting, typeSize int32 // the limits that the script was checked under
	sites             *typed.Sites
}

// dropCheckerOutput frees the sites and the terms of p, which no other goroutine has yet, if compiling
// it was cheap.
func (p *Program) dropCheckerOutput(limits CompileLimits, meter *source.Meter) {
	if meter.Worked() > cheapToCheck {
		return
	}
	p.checked = checkerOutput{dropped: true, nesting: int32(limits.Nesting), typeSize: int32(limits.TypeSize)}
	p.main.term = nil
	for _, u := range p.uses {
		if u.entry != nil {
			u.entry.term = nil
		}
	}
}

// sites returns the construct for each blame label.
func (p *Program) sites() *typed.Sites {
	p.restoreCheckerOutput()
	return p.checked.sites
}

// term returns the cast-calculus term of one of p's routines.
func (p *Program) term(r *routine) cast.Term {
	p.restoreCheckerOutput()
	return r.term
}

func (p *Program) restoreCheckerOutput() {
	if p.checked.dropped {
		p.checked.rebuilt.Do(p.checkAgain)
	}
}

func (p *Program) checkAgain() {
	config := surface.Config{
		Tags: p.policy.set.Tags, Externals: p.policy.externals, Withheld: p.policy.set.Withheld,
		Nesting: int(p.checked.nesting), TypeSize: int(p.checked.typeSize),
		Context: context.Background(), Import: p.retainedModule,
	}
	checked, err := parseAndCheck(config, p.files[0].Text)
	if err != nil {
		panic("grail: a script that compiled does not check again: " + err.Error())
	}
	p.checked.sites = sitesOf(checked)
	p.main.term, _ = cast.Insert(checked)
	for _, e := range checked.Entries {
		checked.Term, checked.Result = e.Term, e.Result
		p.uses[p.slot(e.External)].entry.term, _ = cast.Insert(checked)
	}
}

// retainedModule implements [surface.Config.Import] with the modules that p was compiled from.
func (p *Program) retainedModule(path string) (text string, offset int, _ error) {
	modules := p.files[1:]
	i := slices.IndexFunc(modules, func(f *source.File) bool { return f.Name == path+moduleSuffix })
	if i < 0 {
		return "", 0, fs.ErrNotExist
	}
	return modules[i].Text, modules[i].Start(), nil
}

// sitesOf copies the table of sites, since a pointer into the derivation would keep the whole checker alive.
func sitesOf(checked *surface.Derivation) *typed.Sites {
	sites := checked.Sites
	return &sites
}
