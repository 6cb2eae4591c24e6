package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/explain"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file warns where a script orders text that the host made from a time or a number. As text,
// "9" comes after "10", and a time depends on its zone.

var ordering = []*lib.Func{lib.Operator("<"), lib.Operator("<="), lib.Operator(">"), lib.Operator(">="), lib.Lookup("min"), lib.Lookup("max")}

var sortBy = lib.Lookup("List.sort_by")

// warnOfOrder looks at the whole script, if the host has any such text.
func (c *checker) warnOfOrder() {
	if !slices.ContainsFunc(c.program.Uses, func(i int) bool { return c.config.Externals[i].Textuals != nil }) {
		return
	}
	sites := &c.program.Sites
	tracer := explain.NewTracer(sites, c.config.Tags, c.meter)
	for i := 1; i < sites.Len() && c.look(1); i++ {
		site := sites.Of(label.Blame(i))
		var ordered []typed.Term
		switch t := site.Source.(type) {
		case *typed.Prim:
			if t.Site == label.Blame(i) && slices.Contains(ordering, t.Call.Func) && t.Call.Var.Kind() == types.String {
				ordered = t.Args
			}
		case *typed.Var:
			if loop, ok := t.Binder.(*typed.Loop); ok && loop.Func == sortBy && loop.Body != nil && loop.Body.Type().Kind() == types.String {
				if call, ok := loop.Body.(*typed.App); ok && call.Site == label.Blame(i) {
					ordered = []typed.Term{call}
				}
			}
		default:
		}
		warned := false
		for _, term := range ordered {
			tracer.FromHost(term, func(v *typed.Var, at []typed.Part) {
				if goType := c.textual(v.Name, at); goType != "" && !warned {
					warned = true
					c.warn(site.Span, "this orders text that the host made from a %s in %s, so \"9\" comes after \"10\"; "+
						"read it first with `Time.parse` or `Decimal.parse`, or have the host declare it with StandardTypes or Convert", goType, quote(v.Name))
				}
			})
		}
	}
}

// textual returns the Go type from which the host makes the text at a path in a declaration, if that
// is a time or a number.
func (c *checker) textual(name string, at []typed.Part) (goType string) {
	var path []string
	for _, part := range at {
		if part.Kind == typed.OfField || part.Kind == typed.OfItems {
			path = append(path, part.Name)
		}
	}
	for _, i := range c.program.Uses {
		if x := &c.config.Externals[i]; c.look(1) && x.Name == name && c.look(len(x.Textuals)) {
			for _, t := range x.Textuals {
				if slices.Equal(t.Path, path) {
					return t.GoType
				}
			}
		}
	}
	return ""
}
