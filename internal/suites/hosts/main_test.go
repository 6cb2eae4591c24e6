// Package hosts tests what a service does with the API as a whole: the Go types that it really has,
// entries, and state.
package hosts

import (
	"context"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 500) }

var ctx = context.Background()

// outcome compiles and runs a script at the clearance high. It returns the result as it prints, or
// else all of the first error.
func outcome(src string, declarations []grail.Declaration, bindings ...grail.Binding) string {
	policy, err := grail.NewPolicy(append(declarations, grail.Tags("pii"), grail.StandardTypes())...)
	if err != nil {
		return err.Error()
	}
	p, err := grail.Compile(src, grail.WithPolicy(policy))
	if err != nil {
		return err.Error()
	}
	res, err := grail.Machine{Clearance: grail.High}.Run(ctx, p, bindings...)
	if err != nil {
		return err.Error()
	}
	return res.String()
}

// given is outcome with v for the input x.
func given[T any](v T, l grail.Label, src string, more ...grail.Declaration) string {
	x := grail.NewInput[T]("x", l)
	return outcome(src, append(more, x), x.Bind(v))
}

// expect takes pairs of what came out, and text that has to be in that.
func expect(t *testing.T, pairs ...string) {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(pairs[i], pairs[i+1]) {
			t.Errorf("case %d: got %s\nwant %s", i/2, pairs[i], pairs[i+1])
		}
	}
}
