package bind

import (
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// An outcome is the result of a function whose failures a script can handle: #ok T | #error String.

const okCase, errorCase = "ok", "error"

var okTag, errorTag = constantText(okCase), constantText(errorCase)

func constantText(s string) value.Value {
	return value.Constant(types.Constant{Kind: types.String, Text: s})
}

// OutcomeType returns the type of an outcome. Which case it is, and the text of a failure, have the given label.
func OutcomeType(ok types.Type, level label.Label) types.Type {
	text := types.NewBase(types.String, level.Gradual())
	return types.NewVariant([]types.Case{{Name: okCase, Payload: ok}, {Name: errorCase, Payload: text}}, level.Gradual())
}

// isOutcome reports whether t has just the cases #ok and #error String.
func isOutcome(t types.Type) bool {
	text, _ := t.Case(errorCase)
	return t.NumCases() == 2 && hasCase(t, okCase) && !text.IsZero() && text.Kind() == types.String
}

// OKType returns the type that the #ok of an outcome holds. It is zero if t is no outcome.
func OKType(t types.Type) types.Type {
	if t.Kind() != types.Variant || !isOutcome(t) {
		return types.Type{}
	}
	ok, _ := t.Case(okCase)
	return ok
}

// Succeeded returns #ok v.
func Succeeded(rt *value.Runtime, v value.Value) value.Value { return rt.Variant(okTag, &v) }

// Failed returns #error text.
func Failed(rt *value.Runtime, text value.Value) value.Value { return rt.Variant(errorTag, &text) }

// Outcome returns a plan by which a data file has an outcome of what p converts. It serves for nothing else.
func (p *Plan) Outcome() *Plan {
	return &Plan{cases: []casePlan{{name: errorCase}, {name: okCase, payload: p}}}
}
