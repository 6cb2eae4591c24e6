package theorems

import (
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/harness"
	"pgregory.net/rapid"
)

// TestPropertyShortcuts holds the engine to the stepper on the scripts that it optimises most.
func TestPropertyShortcuts(t *testing.T) {
	t.Parallel()
	p := harness.ParsePolicy(t, "tags a")
	set := setOf(t, p)
	rapid.Check(t, func(t *rapid.T) {
		s := &subject{Program: gen.Work().Draw(t, "program"), set: set, policy: p}
		if _, err := grail.Compile(s.Source, grail.WithPolicy(p)); err != nil && harness.Details(err).Flow != nil {
			t.Skip("it leaks")
		}
		s.ready(t)
		rapid.SampledFrom([]func(*subject, *rapid.T){
			(*subject).engineAgrees, (*subject).engineAgrees, (*subject).census, (*subject).largeFrames,
		}).Draw(t, "property")(s, t)
	})
}
