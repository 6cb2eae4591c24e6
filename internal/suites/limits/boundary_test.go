package limits

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

type (
	tree   interface{ isTree() }
	branch struct{ Left, Right tree }
	tip    struct{}

	openStruct struct {
		ID     int
		Others map[string]any `grail:",rest"`
	}
)

func (*branch) isTree() {}
func (tip) isTree()     {}

// TestLargeDataAtTheBoundary gives each new conversion more than the limits allow. A script that reads little of it succeeds.
func TestLargeDataAtTheBoundary(t *testing.T) {
	const n = 100_000
	var shared tree = tip{}
	for range 200 {
		shared = &branch{shared, shared}
	}
	cycle := &branch{Right: tip{}}
	cycle.Left = cycle
	wide, looped := openStruct{Others: map[string]any{}}, openStruct{Others: map[string]any{}}
	var members []string
	for i := range n {
		wide.Others[fmt.Sprint("k", i)] = i
		members = append(members, fmt.Sprintf(`"k%d": 0`, i))
	}
	looped.Others["a"], looped.Others["b"] = looped, looped

	trees, open, text := grail.NewInput[[]tree]("trees", grail.Low), grail.NewInput[[]openStruct]("open", grail.Low), grail.NewInput[string]("text", grail.Low)
	f := grail.NewPure[func(int) (int, error)]("f").Recoverable()
	policy, err := grail.NewPolicy(grail.Union[tree](grail.Case[*branch]("branch"), grail.Case[tip]("tip")), trees, open, text, f)
	testkit.Check(err)
	bindings := []grail.Binding{
		trees.Bind([]tree{shared, cycle}), open.Bind([]openStruct{wide, looped}), text.Bind("{" + strings.Join(members, ",") + "}"),
		f.Bind(func(int) (int, error) { return 0, grail.Failure(strings.Repeat("x", 8<<20)) }),
	}
	for src, want := range map[string]error{
		`List.map (fun t -> match t with #branch b -> Json.kind b.Left.branch.Right | _ -> "") trees`: nil,
		`List.get 0 trees`:                         grail.ErrLimit,
		`List.get 1 trees`:                         grail.ErrData,
		`List.map (fun o -> o.ID) open`:            nil,
		`List.get 0 open`:                          grail.ErrLimit,
		`List.get 1 open`:                          grail.ErrLimit,
		`(Json.decode text : Option {..}) == none`: grail.ErrLimit,
		`f 1 == #ok 1`:                             grail.ErrLimit,
	} {
		m := grail.Machine{Limits: grail.Limits{Steps: 1_000_000, Memory: 4 << 20}}
		if _, err := m.Run(t.Context(), harness.Compile(t, src, grail.WithPolicy(policy)), bindings...); !errors.Is(err, want) {
			t.Errorf("%s gives the error %v, want %v", src, err, want)
		}
	}
	deep := strings.Repeat(`{"branch": {"Right": "tip", "Left": `, n) + `"tip"` + strings.Repeat("}}", n)
	_, err = policy.BindJSON([]byte(`{"trees": [` + deep + `]}`))
	harness.WellFormed(t, err, grail.ErrData, grail.ErrLimit)
}
