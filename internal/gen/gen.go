// Package gen generates well-typed programs, policies and data for property tests.
//
// It builds a program for a type whose labels are all specific, keeping to the
// static rules, and writes each label in an annotation as ⋆ at random. By the
// gradual guarantee such a program never ends in blame. Some programs also cheat:
// a few times they make a choice that the rules forbid. Those are kept if they
// still type-check, and are the attacks that the run-time checks have to stop.
//
// A new construct needs one entry in the productions of core.go, data.go or shorthand.go.
// A new first-order library function needs nothing: calls follow from its signature.
package gen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
	"pgregory.net/rapid"
)

// A Program is a generated script.
type Program struct {
	Source string
	// Module is the text of the module that it imports, if any.
	Module string
	// Encoded is the same program in one file, with its generic functions copied out, and
	// its patterns and shorthand encoded away.
	Encoded string
	// Honest is set if it keeps to the rules, and so must compile and never blame.
	Honest bool
	// Static is set if it is honest and has no ⋆, written or implied.
	Static bool
}

// GoString makes rapid's reports readable.
func (p Program) GoString() string { return "\n" + p.Module + "\n\n" + p.Source }

// Core generates programs in the paper's language.
func Core() *rapid.Generator[Program] { return programs(policy.NewSet(), paper) }

// Full generates terms that use all of Grail, under the given policy.
func Full(set *policy.Set) *rapid.Generator[Program] { return programs(set, terms) }

// Files is [Full] with what only a whole file can do: import a module, and end after a definition.
func Files(set *policy.Set) *rapid.Generator[Program] { return programs(set, files) }

// A language is a part of Grail.
type language int

const (
	paper language = iota
	terms
	files
)

func programs(set *policy.Set, l language) *rapid.Generator[Program] {
	config := surface.Config{Tags: set.Tags}
	for _, e := range set.Entries {
		config.Externals = append(config.Externals, e.External)
	}
	return rapid.Custom(func(t *rapid.T) Program {
		for attempt := 0; ; attempt++ {
			g := newGenerator(t, set, l == paper)
			g.stars = []int{0, 20, 50, 50, 80, 100}[g.intn(6)]
			if attempt < 3 {
				g.cheats = []int{0, 1, 2, 4}[g.intn(4)]
			}
			p := g.program(l == files)
			if p.Honest {
				return p
			}
			config := config
			config.Import = func(string) (string, int, error) { return p.Module, len(p.Source) + 1, nil }
			tree, err := config.Parse(p.Source)
			if err != nil {
				return p // for the test to report
			}
			if _, err := config.Check(tree); err == nil {
				return p
			}
		}
	})
}

type generator struct {
	t       *rapid.T
	salt    uint64
	set     *policy.Set
	core    bool
	lattice []label.Label

	stars     int // the percentage of labels in annotations that are ⋆
	cheats    int // how many more times the rules may be broken
	cheated   bool
	addressed bool // whether an address is checked, which takes a ⋆

	vars    []variable // in scope
	globals []variable // defined by prelude
	prelude []string
	imports bool // the module, as M
	names   int
	pc      label.Label
	depth   int // how much further terms may nest
}

type variable struct {
	name string
	typ  types.Type // the checker's type for it is a consistent subtype of this
}

func newGenerator(t *rapid.T, set *policy.Set, core bool) *generator {
	g := &generator{t: t, set: set, core: core, lattice: Lattice(len(set.Tags))}
	g.salt = rapid.Uint64().Draw(t, "salt")
	return g
}

// Lattice returns every label made of n tags, low first, and then high.
func Lattice(n int) (all []label.Label) {
	for set := range 1 << n {
		all = append(all, label.Label(set))
	}
	return append(all, label.High)
}

var entropy = rapid.Uint32Range(0, 1<<24)

// intn draws a number below n. Rapid favours small numbers, so its draw is
// scrambled; but zero stays zero, and each first choice is the simplest.
func (g *generator) intn(n int) int {
	x := uint64(entropy.Draw(g.t, ""))
	if x == 0 {
		return 0
	}
	return int(mix(x+g.salt<<24+uint64(n)<<56) % uint64(n))
}

func mix(x uint64) uint64 {
	x = (x ^ x>>31) * 0x9e3779b97f4a7c15
	x = (x ^ x>>29) * 0xbf58476d1ce4e5b9
	return x ^ x>>32
}

func (g *generator) chance(percent int) bool { return g.intn(100) >= 100-percent }

func pick[T any](g *generator, from ...T) T { return from[g.intn(len(from))] }

// cheat decides whether to break a rule this time.
func (g *generator) cheat(percent int) bool {
	if g.cheats == 0 || !g.chance(percent) {
		return false
	}
	g.cheats, g.cheated = g.cheats-1, true
	return true
}

// group makes its draws a unit that the shrinker can drop or simplify as one.
func (g *generator) group(make func() string) *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		outer := g.t
		defer func() { g.t = outer }()
		g.t = t
		return make()
	})
}

func (g *generator) fresh() string {
	g.names++
	return fmt.Sprint("x", g.names)
}

// with makes a term in which v is in scope.
func (g *generator) with(v variable, make func() string) string {
	defer func(n int) { g.vars = g.vars[:n] }(len(g.vars))
	g.vars = append(g.vars, v)
	return make()
}

// under makes a term under the given PC.
func (g *generator) under(pc label.Label, make func() string) string {
	defer func(old label.Label) { g.pc = old }(g.pc)
	g.pc = pc
	return make()
}

// raised makes a term of type want under a condition at l.
func (g *generator) raised(l label.Label, want types.Type) string {
	return g.branch(l, func() string { return g.expr(want) })
}

// branch makes a term under a condition at l.
func (g *generator) branch(l label.Label, make func() string) string {
	if l != label.Low && g.cheat(25) {
		l = label.Low
	}
	return g.under(g.pc.Join(l), make)
}

// find returns a random variable that is in scope and suits.
func (g *generator) find(suits func(types.Type) bool) (variable, bool) {
	all := slices.DeleteFunc(slices.Concat(g.globals, g.vars), func(v variable) bool { return !suits(v.typ) })
	if len(all) == 0 {
		return variable{}, false
	}
	// The later of two, to favour those that were just defined.
	return all[max(g.intn(len(all)), g.intn(len(all)))], true
}

func (g *generator) program(file bool) Program {
	g.depth = 2 + g.intn(2)
	for _, e := range g.set.Entries {
		if !e.IsGeneric() {
			g.globals = append(g.globals, variable{e.Name, bounded(e.Type())})
		}
	}
	declared := len(g.globals)
	module := ""
	if file && g.chance(15) {
		module = g.module(declared)
	}
	g.define("user-input ()", types.NewBase(types.Bool, label.High.Gradual()))
	lines := rapid.SliceOfN(g.group(g.statement), 2, 7).Draw(g.t, "")

	// The result shows all that the program computed, so no leak goes unseen.
	var shown []string
	for _, v := range slices.Concat(g.globals[declared:], g.vars) {
		for ; v.typ.Kind() == types.Ref; v.typ = v.typ.Elem() {
			v.name = "!" + v.name
		}
		shown = append(shown, v.name)
	}
	result := shown[len(shown)-1]
	switch {
	case !g.core:
		for i, s := range shown {
			shown[i] = fmt.Sprintf("%s = %s", encoded(strings.TrimLeft(s, "!")), s)
		}
		if g.chance(70) { // records store only the fields that a program names
			shown = append(shown, "Hidden = 0, zz = 0")
		}
		result = "{" + strings.Join(shown, ", ") + "}"
	case g.chance(50):
		result = pick(g, shown...)
	case g.chance(50):
		result = g.expr(g.typ(2))
	}
	if file && g.chance(10) && !slices.ContainsFunc(lines, func(line string) bool { return strings.HasSuffix(line, ";") }) {
		result = "let last = " + result + twin("", " in ()")
	}
	text := strings.Join(slices.Concat(g.prelude, lines, []string{result}), "\n")
	return Program{
		Source: written(text), Module: module, Encoded: encoded(text),
		Honest: !g.cheated,
		Static: !g.cheated && !g.addressed && g.stars == 0 && !slices.ContainsFunc(g.set.Entries, func(e policy.Entry) bool { return e.Result.HasStar() }),
	}
}

// define adds a global to the prelude.
func (g *generator) define(term string, t types.Type) string {
	v := variable{g.fresh(), t}
	g.prelude = append(g.prelude, fmt.Sprintf("let %s : %s = %s in", v.name, g.show(t), term))
	g.globals = append(g.globals, v)
	return v.name
}

// statement makes a line that may add a variable to the scope.
func (g *generator) statement() string {
	name, t, term := g.fresh(), g.typ(2), ""
	switch choice := g.intn(10); {
	case choice < 3:
		term = g.expr(t)
	case choice < 6:
		return g.effect() + ";"
	case g.core:
		term = g.expr(t)
	case choice == 6 && g.chance(30):
		alias := strings.ToUpper(name)
		term = fmt.Sprintf("type %s = %s in (%s : %[1]s)", alias, g.show(t), g.expr(t))
	case choice == 6:
		item := types.NewRecord([]types.Field{{Name: "a", Type: t}}, g.label().Gradual())
		t = container(pick(g, types.List, types.Map), pick(g, item, t), g.label())
		term = g.grow(t)
	default:
		t, term = g.anyLibraryCall()
	}
	g.vars = append(g.vars, variable{name, t})
	if g.chance(30) {
		return fmt.Sprintf("let %s : %s = %s in", name, g.show(t), term)
	}
	return fmt.Sprintf("let %s = %s in", name, term)
}

// A production makes one form of term. It returns "" if it cannot give the type
// that is wanted.
type production struct {
	weight int
	make   func(g *generator, want types.Type) string
}

var coreProductions, allProductions []production

// The productions call expr, which reads them, so they cannot be initialisers.
func init() {
	coreProductions = core()
	allProductions = slices.Concat(core(), data(), encodings())
}

// expr makes a term whose type is a consistent subtype of want.
func (g *generator) expr(want types.Type) string {
	return g.group(func() string {
		if g.depth <= 0 {
			return g.leaf(want)
		}
		g.depth--
		defer func() { g.depth++ }()
		productions := allProductions
		if g.core {
			productions = coreProductions
		}
		total := 0
		for _, p := range productions {
			total += p.weight
		}
		for {
			n := g.intn(total)
			i := slices.IndexFunc(productions, func(p production) bool {
				n -= p.weight
				return n < 0
			})
			if term := productions[i].make(g, want); term != "" {
				return term
			}
		}
	}).Draw(g.t, "")
}

// exactly makes a term whose type is want, but for ⋆s.
func (g *generator) exactly(want types.Type) string {
	if want.Kind().IsBase() {
		return g.expr(want)
	}
	return g.ascribed(g.expr(want), want)
}

func (g *generator) ascribed(term string, t types.Type) string {
	return fmt.Sprintf("(%s : %s)", term, g.show(t))
}
