package gen

import (
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// queries returns those of the host that may be called under the PC, or any if it cheats.
func (g *generator) queries() []policy.Entry {
	return slices.DeleteFunc(slices.Clone(g.set.Entries), func(e policy.Entry) bool {
		return !e.Query || !g.pc.FlowsTo(e.Effect) && !g.cheat(25)
	})
}

// callQuery calls one on arguments whose labels flow to l.
func (g *generator) callQuery(q policy.Entry, l label.Label) string {
	if !g.cheat(30) {
		l &= q.Effect
	}
	call := q.Name
	for _, param := range q.Params {
		call += " " + g.exactly(g.within(param, l))
	}
	return "(" + call + ")"
}

// query calls one whose result fits.
func (g *generator) query(want types.Type) string {
	if !slices.ContainsFunc(g.set.Entries, func(e policy.Entry) bool { return e.Query && fits(bounded(e.Result), want) }) {
		return ""
	}
	for _, q := range g.queries() {
		if fits(bounded(q.Result), want) {
			return g.callQuery(q, own(want))
		}
	}
	return ""
}

// anyQuery picks a query first and a type to suit. It returns "" if there is none.
func (g *generator) anyQuery() (types.Type, string) {
	all := g.queries()
	if len(all) == 0 {
		return types.Type{}, ""
	}
	q, l := pick(g, all...), g.label()
	return bounded(q.Result).Stamp(l.Gradual()), g.callQuery(q, l)
}

// declareQuery returns the line of a policy file for a query.
func (g *generator) declareQuery(name string, effect label.Label, param, result types.Type) string {
	return fmt.Sprintf("query %s[%s] : %s -> %s", name, Tags.Format(effect.Gradual()), param.Shape(""), result.Format(Tags))
}
