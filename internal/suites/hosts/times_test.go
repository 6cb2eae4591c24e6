package hosts

import (
	"testing"
	"time"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestDataMayHaveASpaceInATime(t *testing.T) {
	fromGo, err := grail.NewPolicy(grail.StandardTypes(), grail.NewInput[time.Time]("x", grail.Low))
	testkit.Check(err)
	for _, policy := range []*grail.Policy{fromGo, harness.ParsePolicy(t, "input x : Time@low")} {
		bindings, err := policy.BindJSON([]byte(`{"x": "2024-05-15 10:00:00+02"}`))
		if err != nil {
			t.Fatal(err)
		}
		res, err := grail.Machine{}.Run(ctx, harness.Compile(t, "x", grail.WithPolicy(policy)), bindings...)
		if err != nil || res.String() != "2024-05-15T10:00:00+02:00" {
			t.Errorf("got %v, %v", res, err)
		}
	}
}
