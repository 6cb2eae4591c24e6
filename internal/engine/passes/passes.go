// Package passes has the compiler's optimisations. Each rewrites a program in place, and leaves it right, so any
// of them can be left out.
package passes

import (
	"slices"

	"github.com/grail-lang/grail/internal/engine/ir"
)

// A Pass is one optimisation.
type Pass struct {
	Name string
	// run is given a program that is indexed, and reports whether it changed anything.
	run func(*ir.Program) (changed bool)
	// needs has the operations of which the program must have one for the pass to be of use. Nil means any program.
	needs []ir.Op
}

var (
	uncurryPass = Pass{"uncurry", uncurry, []ir.Op{ir.Param}}
	inlinePass  = Pass{"inline", inline, []ir.Op{ir.Param}}
	tidyPass    = Pass{"tidy", tidy, nil}
)

// list has all the passes, in the order in which they run.
var list = []Pass{
	{"labels", removeLabelWork, nil}, // It comes first, since it relies on the types that lowering gives.
	tidyPass,
	uncurryPass, inlinePass, tidyPass,
	// A function that was given to an inlined one is now known where it is called.
	uncurryPass, inlinePass, tidyPass,
	{"constants", foldConstants, nil},
	{"fuse", fuseLoops, []ir.Op{ir.Loop}},
	{"ranges", countThroughRanges, []ir.Op{ir.Loop}},
	{"records", readKnownFields, []ir.Op{ir.Record}},
	tidyPass,
	{"options", openOptions, []ir.Op{ir.Prim}},
	{"merge", mergeCalls, []ir.Op{ir.Prim}},
	tidyPass,
	{"maps", updateMapsInPlace, []ir.Op{ir.Acc, ir.Assign}},
	{"cells", keepCellsInRegisters, []ir.Op{ir.Ref}},
	{"hoist", hoistInvariants, []ir.Op{ir.Loop}},
}

// Names returns the name of each pass, once.
func Names() (names []string) {
	for _, pass := range list {
		if !slices.Contains(names, pass.Name) {
			names = append(names, pass.Name)
		}
	}
	return names
}

// Run runs all the passes but those that are named, and leaves the program indexed.
func Run(p *ir.Program, without []string) {
	p.Index()
	tidied := false
	for _, pass := range list {
		isTidy := pass.Name == tidyPass.Name
		if slices.Contains(without, pass.Name) || pass.needs != nil && !p.Has(pass.needs...) || isTidy && tidied {
			continue
		}
		changed := pass.run(p)
		if changed {
			p.Index()
		}
		tidied = isTidy || tidied && !changed
	}
}
