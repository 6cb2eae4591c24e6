package cast

import (
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A HeapTyping is Σ. It returns the type of cell n among those at l, or the zero
// Type if there is no such cell.
type HeapTyping func(l label.Label, n int) types.Type

// Check decides ∅; Σ; g; |pc| ⊢ t ⇐ want (Figure 12), where g is the type of pc.
// A nil Σ has no cells. It accepts the terms that a program reduces to, as the
// theorems need. [Recheck] asks more of a program that has not started.
func Check(t Term, want types.Type, sigma HeapTyping, pc label.Expr) error {
	c := checker{sigma: sigma}
	p := source.Catch(func() { c.term(t, want, staticPC{pc.Type(), pc.Level()}) })
	if p != nil {
		return p
	}
	return nil
}

// A checker has the rules of Figure 12. It panics with a *source.Problem at the
// first premise that fails.
type checker struct {
	sigma HeapTyping
	scope scope
	// site is the construct that was reached last, which is where a failure is reported.
	site label.Blame
	// named is scratch space with one mark for each field of a record.
	named []bool

	// The rest is set only by Recheck, which adds the premises in recheck*.go.
	rechecking bool
	meter      *source.Meter
	tags       label.Tags
	externals  []lib.External
}

// A staticPC is what the rules know of the PC: its type g and its level ℓ.
type staticPC struct {
	g     label.Gradual
	level label.Label
}

// anyLevel stands for the ∀ℓ of a term that does not reduce yet. Only ⊢prot
// looks at the level, and what it allows at high it allows at every level.
const anyLevel = label.High

const low = label.Gradual(label.Low)

func (c *checker) require(holds bool, rule string, want types.Type) {
	if !holds {
		c.fail(rule, want)
	}
}

func (c *checker) fail(rule string, want types.Type) {
	message := fmt.Sprintf("a premise of ⊢%s fails", rule)
	if !want.IsZero() {
		message += " at type " + source.Shorten(want.Format(c.tags), 300)
	}
	panic(&source.Problem{Kind: source.Type, Blame: c.site, Message: message})
}

// equal is types.Equal, with the walk counted as work. Most comparisons need no
// walk, because a term shares its types with its parts.
func (c *checker) equal(a, b types.Type) bool {
	if a == b {
		return true
	}
	if a.IsZero() || b.IsZero() {
		return false
	}
	c.meter.Work(min(a.Size(), b.Size()))
	return types.Equal(a, b)
}

// gives is the conclusion of a rule: the term has type have.
func (c *checker) gives(rule string, have, want types.Type) {
	c.require(c.equal(have, want), rule, want)
}

// reach records that a construct is being checked, if it has a site.
func (c *checker) reach(site label.Blame) {
	if site != label.Infallible {
		c.site = site
	}
}

// term checks t ⇐ want. The bodies of lets, the else branches of ifs and the casts
// around them can form a chain as long as the script, so it follows those in a loop.
// The nesting limit bounds every other path.
func (c *checker) term(t Term, want types.Type, pc staticPC) {
	outer := c.scope.size()
	for {
		c.meter.Work(1)
		c.require(!want.IsZero(), "term", want)
		switch link := t.(type) {
		case *Let:
			c.term(link.Bound, link.Var.Type, pc)
			c.scope.add(c.meter, link.Var)
			t, pc.level = link.Body, anyLevel
		case *LetRec:
			c.recursive(link, want, pc.g)
			t, pc.level = link.Body, anyLevel
		case *If:
			pc = c.condition(link, want, pc)
			c.term(link.Then, link.Type, pc)
			t, want = link.Else, link.Type
		case *Cast:
			c.cast(link, want, false)
			t, want = link.Term, link.Coercion.Source()
		default:
			c.chainEnd(t, want, pc)
			c.scope.truncate(c.meter, outer)
			return
		}
	}
}

// chainEnd checks a term that does not continue a chain.
func (c *checker) chainEnd(t Term, want types.Type, pc staticPC) {
	switch t := t.(type) {
	case *Var:
		c.require(c.scope.has(t), "var", want)
		c.gives("var", t.Type, want)
	case *Const:
		c.require(want.Kind() == t.Value.Kind && specific(want.Label()), "const", want)
	case *Lam:
		c.lambda(t, want)
	case *App:
		c.app(t, want, pc)
	case *Ref:
		c.ref(t, want, pc)
	case *Deref:
		c.deref(t, want, pc)
	case *Assign:
		c.assign(t, want, pc)
	case *Prim:
		c.prim(t, want, pc)
	case *Build:
		c.build(t, want, pc)
	case *Field:
		c.field(t, want, pc)
	case *Tag:
		c.tag(t, want, pc)
	case *Payload:
		c.payload(t, want, pc)
	case *With:
		c.with(t, want, pc)
	case *Loop:
		c.loop(t, want, pc)
	default:
		c.require(!c.rechecking, "term", want)
		c.runTimeTerm(t, want, pc)
	}
}

// runTimeTerm checks the terms that only reduction makes.
func (c *checker) runTimeTerm(t Term, want types.Type, pc staticPC) {
	switch t := t.(type) {
	case *Addr:
		c.require(want.Kind() == types.Ref && specific(want.Label(), want.Elem().Label()) && c.sigma != nil &&
			c.equal(c.sigma(want.Elem().Label().Floor(), t.N), want.Elem()), "addr", want)
	case *Prot:
		c.require(pc.level.Join(t.Label).FlowsTo(t.PC.Level()), "prot", want)
		c.term(t.Body, t.Type, staticPC{t.PC.Type(), t.PC.Level()})
		c.gives("prot", t.Type.Stamp(t.Label.Gradual()), want)
	case *Data:
		k := want.Kind()
		if k == types.Variant {
			c.variant("data", t.Items, t.Keys, want, pc)
			return
		}
		c.require(specific(want.Label()) && (k == types.List || k == types.Map || k == types.Option && len(t.Items) <= 1 ||
			k == types.Record && len(t.Keys) == want.NumFields()) && slices.IsSorted(t.Keys), "data", want)
		c.items("data", t.Items, t.Keys, want, pc)
	case *Blame: // It has every type.
	default:
		c.fail("term", want)
	}
}

// starred reports whether an operator is in its ⋆ form, with a result to match.
func starred(g label.Gradual, result types.Type) bool {
	return g == label.Star && result.Label() == label.Star
}

// lambda is ⊢lam.
func (c *checker) lambda(t *Lam, want types.Type) {
	c.require(want.Kind() == types.Fun && specific(want.Label()) && want.PC() == t.PC && c.equal(want.Param(), t.Param.Type), "lam", want)
	outer := c.scope.size()
	c.scope.add(c.meter, t.Param)
	c.term(t.Body, want.Result(), staticPC{t.PC, anyLevel})
	c.scope.truncate(c.meter, outer)
}

// recursive checks the functions of a let rec, and leaves their names in scope.
func (c *checker) recursive(t *LetRec, want types.Type, g label.Gradual) {
	c.require(len(t.Vars) == len(t.Funs), "letrec", want)
	for _, v := range t.Vars {
		c.scope.add(c.meter, v)
	}
	for i, f := range t.Funs {
		c.term(f, t.Vars[i].Type, staticPC{g, anyLevel})
	}
}

// condition is ⊢if and ⊢if⋆ without the branches. It returns the PC for those.
func (c *checker) condition(t *If, want types.Type, pc staticPC) staticPC {
	c.reach(t.Site)
	c.require(starred(t.Label, t.Type) || specific(pc.g, t.Label), "if", want)
	c.gives("if", t.Type.Stamp(t.Label), want)
	c.term(t.Cond, types.NewBase(types.Bool, t.Label), pc)
	return staticPC{pc.g.Join(t.Label), anyLevel}
}

// cast is ⊢cast without the operand. onlyRead is set if the result is a reference
// that is read at once, and so is never written through.
func (c *checker) cast(t *Cast, want types.Type, onlyRead bool) {
	c.reach(t.Coercion.Blame())
	c.gives("cast", t.Coercion.Target(), want)
	if c.rechecking {
		c.insertedCast(t, onlyRead)
	} else {
		c.require(t.Coercion.WellTyped(), "cast", want)
	}
}

// statedType returns the type that t claims to have, if it has kind k. Otherwise it
// returns the zero Type. A rule that can use the stated type does not have to build one.
func statedType(t Term, k types.Kind) types.Type {
	var stated types.Type
	switch t := t.(type) {
	case *Var:
		stated = t.Type
	case *Cast:
		stated = t.Coercion.Target()
	case *App:
		stated = t.Result.Stamp(t.Label)
	default: // The caller builds the type of any other term.
	}
	if stated.IsZero() || stated.Kind() != k {
		return types.Type{}
	}
	return stated
}

// app is ⊢app and ⊢app⋆.
func (c *checker) app(t *App, want types.Type, pc staticPC) {
	c.reach(t.Site)
	c.require(starred(t.Label, t.Result) || specific(pc.g, t.Label), "app", want)
	c.gives("app", t.Result.Stamp(t.Label), want)
	calleePC := pc.g.Join(t.Label)
	callee := statedType(t.Fun, types.Fun)
	if callee.IsZero() {
		c.meter.Take(typeSize)
		callee = types.NewFun(t.Param, calleePC, t.Result, t.Label)
	}
	c.require(callee.Label() == t.Label && callee.PC() == calleePC &&
		c.equal(callee.Param(), t.Param) && c.equal(callee.Result(), t.Result), "app", want)
	c.term(t.Fun, callee, pc)
	c.term(t.Arg, t.Param, pc)
}

// ref is ⊢ref and ⊢ref?.
func (c *checker) ref(t *Ref, want types.Type, pc staticPC) {
	c.reach(t.Blame)
	cell := t.Content.Label()
	c.require(specific(cell) && t.Checked == (pc.g == label.Star) && pc.g.MayFlowTo(cell), "ref", want)
	c.require(!t.Checked || c.canBlame(t.Blame), "ref", want)
	c.require(want.Kind() == types.Ref && want.Label() == low && c.equal(want.Elem(), t.Content), "ref", want)
	c.term(t.Init, t.Content, pc)
}

// referenceType returns (Ref content)@g, which is the type that the operand ref has to have.
func (c *checker) referenceType(ref Term, content types.Type, g label.Gradual) types.Type {
	stated := statedType(ref, types.Ref)
	if !stated.IsZero() && c.equal(stated.Elem(), content) {
		return stated.At(g)
	}
	c.meter.Take(typeSize)
	return types.NewContainer(types.Ref, content, g)
}

// deref is ⊢deref and ⊢deref⋆.
func (c *checker) deref(t *Deref, want types.Type, pc staticPC) {
	c.require(starred(t.Label, t.Content) || specific(t.Label), "deref", want)
	c.gives("deref", t.Content.Stamp(t.Label), want)
	ref, refType := t.Ref, c.referenceType(t.Ref, t.Content, t.Label)
	if cast, ok := ref.(*Cast); ok {
		c.cast(cast, refType, true)
		ref, refType = cast.Term, cast.Coercion.Source()
	}
	c.term(ref, refType, pc)
}

// assign is ⊢assign and ⊢assign?.
func (c *checker) assign(t *Assign, want types.Type, pc staticPC) {
	c.reach(t.Blame)
	cell := t.Content.Label()
	if t.Label == label.Star {
		c.require(c.canBlame(t.Blame), "assign", want)
	} else {
		c.require(specific(pc.g, cell) && pc.g.Join(t.Label).MayFlowTo(cell), "assign", want)
	}
	c.gives("assign", types.NewBase(types.Unit, low), want)
	c.term(t.Ref, c.referenceType(t.Ref, t.Content, t.Label), pc)
	c.term(t.Value, t.Content, pc)
}
