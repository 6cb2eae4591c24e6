package cast

import (
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A HeapTyping is Σ. It returns the type of cell n among those at l, or the zero
// Type if there is no such cell.
type HeapTyping func(l label.Label, n int) types.Type

// Check decides ∅; Σ; g; |pc| ⊢ t ⇐ want (Figure 12), where g is the type of pc.
// A nil Σ has no cells. No compiled program fails it: it is there to state the
// theorems.
func Check(t Term, want types.Type, sigma HeapTyping, pc label.Expr) error {
	c := checker{sigma: sigma, bound: map[*Var]int{}}
	if p := source.Catch(func() { c.term(t, want, pc.Type(), pc.Level()) }); p != nil {
		return p
	}
	return nil
}

type checker struct {
	sigma HeapTyping
	bound map[*Var]int
}

// anyLevel stands for the ∀ℓ of a term that does not reduce yet. Only ⊢prot
// looks at the level, and what it allows at high it allows at every level.
const anyLevel = label.High

func require(holds bool, rule string, want types.Type) {
	if !holds {
		panic(&source.Problem{Kind: source.Type, Message: fmt.Sprintf("a premise of ⊢%s fails at type %v", rule, want)})
	}
}

// under checks t with the given variables in scope. Some of them may be nil.
func (c *checker) under(vars []*Var, t Term, want types.Type, g label.Gradual) {
	for _, v := range vars {
		c.bound[v]++
	}
	c.term(t, want, g, anyLevel)
	for _, v := range vars {
		c.bound[v]--
	}
}

func (c *checker) term(t Term, want types.Type, g label.Gradual, level label.Label) {
	operand := func(t Term, want types.Type) { c.term(t, want, g, level) }
	gives := func(rule string, t types.Type) { require(types.Equal(t, want), rule, want) }
	own := want.Label()
	switch t := t.(type) {
	case *Var:
		require(c.bound[t] > 0, "var", want)
		gives("var", t.Type)
	case *Const:
		require(want.Kind() == t.Value.Kind && specific(own), "const", want)
	case *Addr:
		require(want.Kind() == types.Ref && specific(own, want.Elem().Label()) && c.sigma != nil &&
			types.Equal(c.sigma(want.Elem().Label().Floor(), t.N), want.Elem()), "addr", want)
	case *Lam:
		require(want.Kind() == types.Fun && specific(own) && want.PC() == t.PC && types.Equal(want.Param(), t.Param.Type), "lam", want)
		c.under([]*Var{t.Param}, t.Body, want.Result(), t.PC)
	case *Let:
		operand(t.Bound, t.Var.Type)
		c.under([]*Var{t.Var}, t.Body, want, g)
	case *App: // ⊢app and ⊢app⋆
		require(starred(t.Label, t.Result) || specific(g, t.Label), "app", want)
		operand(t.Fun, types.NewFun(t.Param, g.Join(t.Label), t.Result, t.Label))
		operand(t.Arg, t.Param)
		gives("app", t.Result.Stamp(t.Label))
	case *If: // ⊢if and ⊢if⋆
		require(starred(t.Label, t.Type) || specific(g, t.Label), "if", want)
		operand(t.Cond, types.NewBase(types.Bool, t.Label))
		c.under(nil, t.Then, t.Type, g.Join(t.Label))
		c.under(nil, t.Else, t.Type, g.Join(t.Label))
		gives("if", t.Type.Stamp(t.Label))
	case *Ref: // ⊢ref and ⊢ref?
		cell := t.Content.Label()
		require(specific(cell) && t.Checked == (g == label.Star) && g.MayFlowTo(cell), "ref", want)
		operand(t.Init, t.Content)
		gives("ref", types.NewContainer(types.Ref, t.Content, label.Low.Gradual()))
	case *Deref: // ⊢deref and ⊢deref⋆
		require(starred(t.Label, t.Content) || specific(t.Label), "deref", want)
		operand(t.Ref, types.NewContainer(types.Ref, t.Content, t.Label))
		gives("deref", t.Content.Stamp(t.Label))
	case *Assign: // ⊢assign and ⊢assign?
		cell := t.Content.Label()
		require(t.Label == label.Star || specific(g, cell) && g.Join(t.Label).MayFlowTo(cell), "assign", want)
		operand(t.Ref, types.NewContainer(types.Ref, t.Content, t.Label))
		operand(t.Value, t.Content)
		gives("assign", types.NewBase(types.Unit, label.Low.Gradual()))
	case *Prot:
		require(level.Join(t.Label).FlowsTo(t.PC.Level()), "prot", want)
		c.term(t.Body, t.Type, t.PC.Type(), t.PC.Level())
		gives("prot", t.Type.Stamp(t.Label.Gradual()))
	case *Cast:
		require(t.Coercion.WellTyped(), "cast", want)
		operand(t.Term, t.Coercion.Source())
		gives("cast", t.Coercion.Target())
	case *Blame:

	case *LetRec:
		for i, f := range t.Funs {
			c.under(t.Vars, f, t.Vars[i].Type, g)
		}
		c.under(t.Vars, t.Body, want, g)
	case *Prim:
		for i, arg := range t.Args {
			operand(arg, t.Call.Params[i])
		}
		gives("prim", t.Call.Result)
	case *Build:
		items(t.Items, t.Names, t.Type, operand)
		require(specific(own) && len(t.Names) == want.NumFields(), "build", want)
		gives("build", t.Type)
	case *Data:
		k := want.Kind()
		require(specific(own) && (k == types.List || k == types.Map || k == types.Option && len(t.Items) <= 1 ||
			k == types.Record && len(t.Keys) == want.NumFields()) && slices.IsSorted(t.Keys), "data", want)
		items(t.Items, t.Keys, want, operand)
	case *Field:
		operand(t.Record, t.Type)
		field, _ := t.Type.Field(t.Name)
		gives("field", field.Stamp(t.Type.Label()))
	case *With:
		operand(t.Record, t.Type)
		items(t.Items, t.Names, t.Result, operand)
		for _, f := range t.Result.Fields() {
			old, _ := t.Type.Field(f.Name)
			require(slices.Contains(t.Names, f.Name) || types.Equal(old, f.Type), "with", want)
		}
		gives("with", t.Result.At(t.Type.Label()))
	case *Loop:
		c.loop(t, g, operand)
		gives("loop", t.Result)
	}
}

// starred reports whether an operator is in its ⋆ form, with a result to match.
func starred(g label.Gradual, result types.Type) bool {
	return g == label.Star && result.Label() == label.Star
}

func items(terms []Term, names []string, container types.Type, check func(Term, types.Type)) {
	for i, item := range terms {
		t := container.Elem()
		if container.Kind() == types.Record {
			t, _ = container.Field(names[i])
		}
		require(!t.IsZero(), "data", container)
		check(item, t)
	}
}

func (c *checker) loop(t *Loop, g label.Gradual, operand func(Term, types.Type)) {
	list, rule := t.ListType, t.Func.Loop
	operand(t.List, list)
	if t.Init != nil {
		operand(t.Init, t.Answer)
		require(types.Equal(t.Acc.Type, t.Answer), "loop", t.Result)
	}
	for _, item := range t.Read {
		operand(item, list.Elem())
	}
	for _, answer := range t.Answers {
		operand(answer, t.Answer)
	}
	if t.Current != nil {
		operand(t.Current, t.Answer)
	}
	c.under([]*Var{t.Item, t.Acc}, t.Body, t.Answer, t.PC)

	pc, result := g.Join(list.Label()), rule.Raw(list.Elem(), t.Answer).Stamp(list.Label())
	if rule.Role.Stamps() {
		result = result.Stamp(t.Answer.Label())
	}
	if rule.Role.Raises() {
		pc = pc.Join(t.Answer.Label())
	}
	require((t.PC == label.Star || t.PC == pc) && types.Equal(t.Result, result) &&
		types.Equal(t.Item.Type, list.Elem().Stamp(list.Label())), "loop", t.Result)
}
