package cast

import (
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// Recheck checks a term and a type that [Insert] returned, for a script that was checked under
// config. It fails only if the type checker or cast insertion has a bug, or if config's
// Context ends.
//
// It is [Check] under a low PC, and also checks what Check takes on trust:
//   - No projection that is marked [label.Infallible] can fail.
//   - Each call of the host has the declared types, and a PC that flows to the declared effect label.
//   - The type of each library call follows from the types of its arguments.
func Recheck(t Term, want types.Type, config surface.Config) error {
	c := checker{rechecking: true, meter: source.MeterOf(config.Context), tags: config.Tags, externals: config.Externals}
	p := source.Catch(func() { c.term(t, want, staticPC{low, label.Low}) })
	if p == nil {
		return nil
	}
	if p.Kind == source.Type { // Any other kind is a limit, or the end of the context.
		p.Kind = source.Internal
		p.Message = "the compiled script failed Grail's safety check, so it cannot be run: " + p.Message
		p.Hint = "this is a bug in Grail; please report it, with the script and its policy"
	}
	return p
}

// canBlame reports whether a run-time check has a construct to blame. The engine leaves
// out every check that is marked Infallible.
func (c *checker) canBlame(p label.Blame) bool { return !c.rechecking || p != label.Infallible }

// insertedCast checks that a cast is between consistent types, and that it cannot fail if
// it is marked Infallible.
func (c *checker) insertedCast(t *Cast, onlyRead bool) {
	from, to := t.Coercion.Source(), t.Coercion.Target()
	c.require(!from.IsZero() && c.converts(from, to, conversion{mayFail: true}), "cast", to)
	if t.Coercion.Blame() != label.Infallible {
		return
	}
	if from.Label() == label.Star {
		from = from.At(labelBound(t.Term))
	}
	if onlyRead && from.Kind() == types.Ref { // Its projections on writes are never applied.
		c.require(conversion{}.allows(from.Label(), to.Label()) && c.converts(from.Elem(), to.Elem(), conversion{}), "infallible", to)
		return
	}
	c.require(c.converts(from, to, conversion{}), "infallible", to)
}

// labelBound returns a label that the value of t cannot exceed, or ⋆ if it knows of none.
// The type of t is labelled ⋆. Under a PC of ⋆, cast insertion injects the parts of a
// call or an if even if their labels are specific, and projects the result back to the
// join of those labels.
func labelBound(t Term) label.Gradual {
	switch t := t.(type) {
	case *App:
		callee := typeBeforeCast(t.Fun)
		if !callee.IsZero() && callee.Kind() == types.Fun {
			return callee.Label().Join(callee.Result().Label())
		}
	case *If:
		bound := low
		for _, part := range [...]Term{t.Cond, t.Then, t.Else} {
			before := typeBeforeCast(part)
			if before.IsZero() {
				return label.Star
			}
			bound = bound.Join(before.Label())
		}
		return bound
	default: // ⋆ is a safe answer for any term.
	}
	return label.Star
}

// typeBeforeCast returns the source type of a cast, or the zero Type for any other term.
func typeBeforeCast(t Term) types.Type {
	if cast, ok := t.(*Cast); ok {
		return cast.Coercion.Source()
	}
	return types.Type{}
}

// A conversion says what is asked of the two types of a cast.
type conversion struct {
	// mayFail allows projections that a run has to check.
	mayFail bool
	// bothWays is set inside a reference, whose content is both read and written.
	bothWays bool
}

// allows reports whether the conversion can take a value from one label to another.
func (how conversion) allows(from, to label.Gradual) bool {
	flows := func(from, to label.Gradual) bool {
		if from == label.Star {
			return how.mayFail || to == label.Star || to == label.High.Gradual()
		}
		return to == label.Star || from.Floor().FlowsTo(to.Floor())
	}
	return flows(from, to) && (!how.bothWays || flows(to, from))
}

// converts decides from ≲ to (Figure 9). It does not call types.Subtype, because the type
// checker relies on that, and a mistake there would then pass both checks.
func (c *checker) converts(from, to types.Type, how conversion) bool {
	c.meter.Work(1)
	if !how.allows(from.Label(), to.Label()) {
		return false
	}
	if from.At(low) == to.At(low) || from.Kind() == types.Never && !how.bothWays {
		return true
	}
	if from.Kind() != to.Kind() {
		return false
	}
	switch from.Kind() {
	case types.Fun:
		return how.allows(to.PC(), from.PC()) && c.converts(to.Param(), from.Param(), how) && c.converts(from.Result(), to.Result(), how)
	case types.Record:
		for _, f := range to.Fields() {
			have, place := from.Field(f.Name)
			if place < 0 || !c.converts(have, f.Type, how) {
				return false
			}
		}
		return !how.bothWays || from.NumFields() == to.NumFields()
	case types.Variant:
		for _, have := range from.Cases() {
			want, place := to.Case(have.Name)
			if place < 0 || want.IsZero() != have.Payload.IsZero() || !want.IsZero() && !c.converts(have.Payload, want, how) {
				return false
			}
		}
		c.meter.Work(from.NumCases())
		return !how.bothWays || from.NumCases() == to.NumCases()
	case types.Ref:
		how.bothWays = true
	case types.Never, types.Unit, types.Bool, types.Int, types.Float, types.String, types.Time, types.Decimal, types.Json,
		types.List, types.Map, types.Option:
		// These have at most one part, which is only read.
	}
	return from.Kind().IsBase() || c.converts(from.Elem(), to.Elem(), how)
}
