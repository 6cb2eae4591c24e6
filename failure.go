package grail

import (
	"context"
	"errors"
	"reflect"
	"slices"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Failure is an error that a script can handle, if a function that is [Func.Recoverable] returns it or an error
// that wraps it. The script sees the text of the Failure, and nothing of what wraps it.
type Failure string

func (f Failure) Error() string { return string(f) }

// Recoverable returns a new declaration, to use in place of f, whose result for scripts is
// #ok T | #error String. F has to return an error. A [Failure] becomes #error. Any other error ends the run, and
// so do a panic, cancellation and the limits.
//
// Which case it is, and the text, have every label of the parameters, the effect and the result. That is so even
// if there is no result, and even for a declassifier. The Effect of a query is not added.
func (f Func[F]) Recoverable() Func[F] {
	if f.h == nil {
		return f
	}
	h := *f.h
	h.recoverable = true
	switch t := reflect.TypeFor[F](); {
	case h.err != nil:
	case !shapeOf(t).returnsError:
		h.err = errors.New("it is Recoverable, but its Go type returns no error")
	case h.resultLabel != "": // A function with no result has had no use for it until now.
		h.parts = slices.Clone(h.parts)
		h.parts[len(h.parts)-1].label = h.resultLabel
	}
	return Func[F]{&h, f.direct}
}

// outcomeType returns what scripts get from a recoverable function. Its parameters and its plain result are written.
func outcomeType(role string, written []types.Type, effect label.Label) types.Type {
	params, result := written[:len(written)-1], written[len(written)-1]
	level := result.Label().Floor()
	for _, t := range params {
		level |= t.Floor()
	}
	if role != policy.Query { // The effect label of a query only bounds its arguments, whose own labels join the result.
		level |= effect
	}
	return bind.OutcomeType(result, level)
}

// attempt is hook for a function that may be recoverable. If it reports true, the call has the result failure.
func (c hostCall) attempt(code func(context.Context) error) (failure value.Value, failed bool) {
	if !c.use().recoverable {
		c.hook(code)
		return failure, false
	}
	var text Failure
	c.hook(func(ctx context.Context) error {
		err := code(ctx)
		failed = ctx.Err() == nil && errors.As(err, &text)
		if failed {
			return nil
		}
		return err
	})
	if !failed {
		return failure, false
	}
	return bind.Failed(&c.Runtime, c.Returned(string(text))), true
}

// succeeded returns the result of a call for which the host's code has returned v.
func (c hostCall) succeeded(v value.Value) value.Value {
	if !c.use().recoverable {
		return v
	}
	return bind.Succeeded(&c.Runtime, v)
}
