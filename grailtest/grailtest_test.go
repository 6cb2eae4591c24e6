package grailtest_test

import (
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/grailtest"
	"github.com/grail-lang/grail/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m, 0) }

func TestDifferences(t *testing.T) {
	age := grail.NewInput[int]("age", "pii")
	adult := grail.NewDeclassifier[func(int) bool]("adult", grail.Signature{Params: []grail.Label{"pii"}, Result: grail.Low})
	policy, err := grail.NewPolicy(grail.Tags("pii"), age, adult, grail.NewOutput[int]("audit", "pii"))
	if err != nil {
		t.Fatal(err)
	}
	code := adult.Bind(func(n int) bool { return n >= 18 })
	for _, c := range []struct {
		src      string
		observer grail.Label
		want     []grailtest.Difference
	}{
		{"if age > 20 then audit age; publish true; age", grail.Low, []grailtest.Difference{}},
		{"audit age; 1", "pii", []grailtest.Difference{{What: "outputs", First: "audit 10", Second: "audit 30"}}},
		{"adult age", grail.Low, []grailtest.Difference{{What: "result", First: "false at low", Second: "true at low"}}},
		{`if age > 20 then fail "a" else 1 / 0`, grail.Low, []grailtest.Difference{}},
	} {
		p, err := grail.Compile(c.src, grail.WithPolicy(policy))
		if err != nil {
			t.Fatal(err)
		}
		m := grail.Machine{Clearance: c.observer}
		got, err := grailtest.Differences(t.Context(), m, p, []grail.Binding{age.Bind(10), code}, []grail.Binding{age.Bind(30), code})
		if diff := cmp.Diff(c.want, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", c.src, err, diff)
		}
		if _, err := grailtest.Differences(t.Context(), m, p, nil, nil); !errors.Is(err, grail.ErrSetup) {
			t.Errorf("runs that could not start gave %v", err)
		}
	}
}
