package grail_test

import (
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestEqualScalarsAreEqualResults(t *testing.T) {
	run := func(src string) grail.Result {
		r, err := grail.Machine{}.Run(t.Context(), harness.Compile(t, src))
		testkit.Check(err)
		return r
	}
	for _, c := range []struct {
		a, b  string
		equal bool
	}{{"1 + 2", "3", true}, {"3", "4", false}, {"1", "true", false}, {"1@high", "2@high", true}} {
		if got := run(c.a) == run(c.b); got != c.equal {
			t.Errorf("the results of %s and %s: == is %t", c.a, c.b, got)
		}
	}
}
