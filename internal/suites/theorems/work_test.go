package theorems

import (
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/harness"
	"pgregory.net/rapid"
)

// drawWork draws a script of the kind that the compiler optimises most.
func drawWork(t *rapid.T) *subject {
	p := harness.ParsePolicy(t, "tags a")
	s := &subject{Program: gen.Work().Draw(t, "program"), set: setOf(t, p), policy: p}
	if _, err := grail.Compile(s.Source, grail.WithPolicy(p)); err != nil && harness.Details(err).Flow != nil {
		t.Skip("it leaks")
	}
	return s.ready(t)
}

// TestPropertyShortcuts holds the engine to the stepper on those scripts.
func TestPropertyShortcuts(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		rapid.SampledFrom([]func(*subject, *rapid.T){
			(*subject).engineAgrees, (*subject).engineAgrees, (*subject).census, (*subject).largeFrames,
		}).Draw(t, "property")(drawWork(t), t)
	})
}
