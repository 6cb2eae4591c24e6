package theorems

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
	"pgregory.net/rapid"
)

type crate struct {
	N    int
	Tags []string
	Next *struct{ Weights map[string]float64 }
}

type warehouse struct {
	Crates []crate
	Counts map[string]int
	Groups map[string][]crate
	Marks  []grail.Labeled[int]
	Doc    any
}

// stock fills a warehouse from a seed, with n items in its longest lists.
func stock(seed, n int) *warehouse {
	w := &warehouse{Counts: map[string]int{}, Groups: map[string][]crate{}}
	var rows []any
	for i := range n {
		key := fmt.Sprint("k", i)
		c := crate{N: seed + i, Tags: strings.Split(strings.Repeat(key+",", i%7), ","), Next: &struct{ Weights map[string]float64 }{map[string]float64{key: 0.5}}}
		w.Crates, w.Counts[key] = append(w.Crates, c), seed*i
		w.Groups[fmt.Sprint("k", i%3)] = append(w.Groups[fmt.Sprint("k", i%3)], crate{N: i})
		w.Marks = append(w.Marks, grail.Labeled[int]{Value: i, Label: []grail.Label{"low", "low", "pii"}[(seed+i)%3]})
		rows = append(rows, map[string]any{"n": float64(i), "tags": []any{key}})
	}
	w.Doc = map[string]any{"rows": rows, "k1": map[string]any{"k2": "deep", "counts": w.Counts}}
	return w
}

// ransack changes every part of a warehouse where it lies.
func (w *warehouse) ransack() {
	for i := range w.Crates {
		c := &w.Crates[i]
		clear(c.Tags)
		clear(c.Next.Weights)
		c.N--
	}
	for _, group := range w.Groups {
		clear(group)
	}
	var wipe func(x any)
	wipe = func(x any) {
		switch x := x.(type) {
		case map[string]any:
			for _, part := range x {
				wipe(part)
			}
			clear(x)
		case []any:
			for _, part := range x {
				wipe(part)
			}
			clear(x)
		}
	}
	wipe(w.Doc)
	clear(w.Groups)
	clear(w.Marks)
	clear(w.Counts)
	w.Counts["k1"] = -1
}

// looks each reach some part of a warehouse. # is a number.
var looks = []string{
	"w.Crates", "w.Counts", "w.Groups", "w.Doc", "w.Marks", "List.get # w.Crates", "List.get # w.Marks", "List.take # w.Crates", "List.drop # w.Crates",
	"List.find (fun c -> c.N > #) w.Crates", "List.push {N = 1} (List.take # w.Crates)", "List.concat w.Crates w.Crates |> List.get #",
	"List.get # w.Crates |> Option.map (fun c -> c.Tags)", "List.get # w.Crates |> Option.map (fun c -> c.Next)",
	`Map.get "k#" w.Counts`, `Map.set "k#" 5 w.Counts`, `Map.remove "k#" w.Counts`, "Map.size w.Counts", `Map.get "k1" w.Groups |> Option.map (List.take #)`,
	"w.Doc.k1", "w.Doc.k1.k#", "w.Doc.k1.k2.k#", "w.Doc.k#.k2", "w.Doc.k1.counts.k#", `Json.set "k#" 1 w.Doc`, "List.get # (Json.to w.Doc.rows ?? [])", "w.Doc.rows == w.Doc.rows",
}

// TestPropertyInputsAreSnapshots says that a script sees its inputs as they were when its run began,
// whichever parts it had reached by the time a hook changes them. A source, whose value is copied
// at once, is the model.
func TestPropertyInputsAreSnapshots(t *testing.T) {
	t.Parallel()
	input, fetch := grail.NewInput[warehouse]("w", grail.Low), grail.NewSource[warehouse]("fetch", grail.Low)
	out, next := grail.NewOutput[int]("out", grail.Low), grail.NewSource[int]("next", grail.Low)
	poke := grail.NewEffect[func(int) int]("poke", grail.Signature{Params: []grail.Label{grail.Low}, Result: grail.Low, Effect: grail.Low})
	policy, err := grail.NewPolicy(grail.Tags("pii"), input, fetch, out, next, poke)
	testkit.Check(err)
	rapid.Check(t, func(t *rapid.T) {
		seed, n := rapid.IntRange(0, 9).Draw(t, "seed"), rapid.SampledFrom([]int{0, 3, 9, 40, 3, 9, 40, 270}).Draw(t, "size")
		var steps, fields []string
		for i := range rapid.IntRange(1, 6).Draw(t, "steps") {
			look := strings.ReplaceAll(rapid.SampledFrom(looks).Draw(t, "look"), "#", fmt.Sprint(rapid.IntRange(0, n).Draw(t, "index")))
			hook := rapid.SampledFrom([]string{"()", "out 1", "next ()", "poke 1"}).Draw(t, "hook")
			steps, fields = append(steps, fmt.Sprintf("let v%d = %s in %s;", i, look, hook)), append(fields, fmt.Sprint("v", i))
		}
		// Which parts were reached may be a secret, so it must not decide whether an error is concealed.
		src := strings.Join(steps, "\n") + rapid.SampledFrom([]string{"", "", `if true then fail "late";`}).Draw(t, "end") +
			"\n{" + strings.Join(fields, ", ") + "}"
		m, evaluate := grail.Machine{Clearance: rapid.SampledFrom([]grail.Label{grail.High, grail.Low}).Draw(t, "clearance")}, harness.Probe.RunEagerly
		if n > 3 { // too large for a census at every allocation
			evaluate = func(ctx context.Context, m grail.Machine, p *grail.Program, b ...grail.Binding) (grail.Result, error) {
				return m.Run(ctx, p, b...)
			}
		}
		run := func(src string) string {
			w := stock(seed, n)
			p := harness.Compile(t, src, grail.WithPolicy(policy))
			res, err := evaluate(ctx, m, p, input.BindPointer(w),
				fetch.Bind(func(context.Context) (warehouse, error) { return *w, nil }),
				out.Bind(func(context.Context, int) error { w.ransack(); return nil }),
				next.Bind(func(context.Context) (int, error) { w.ransack(); return 0, nil }),
				poke.Bind(func(int) int { w.ransack(); return 0 }))
			if err != nil {
				first, _, _ := strings.Cut(err.Error(), "\n")
				return first
			}
			return res.String()
		}
		if diff := cmp.Diff(run("let w = fetch () in\n"+src), run("\n"+src)); diff != "" {
			t.Fatalf("(-copied +in place):\n%s\n%s", diff, src)
		}
	})
}

// The steps stand in for time, and are the same at 100 times the size.
func TestUnreachedPartsCostNothing(t *testing.T) {
	input := grail.NewInput[warehouse]("w", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("pii"), input)
	testkit.Check(err)
	for _, src := range []string{"List.any (fun c -> c.N == 2) w.Crates", `Map.has "k7" w.Counts`, `w.Doc.k1.k2 == Json.of "deep"`} {
		p := harness.Compile(t, src, grail.WithPolicy(policy))
		small, errSmall := harness.Probe.Steps(ctx, grail.Machine{}, p, input.BindPointer(stock(0, 30)))
		large, errLarge := harness.Probe.Steps(ctx, grail.Machine{}, p, input.BindPointer(stock(0, 3000)))
		if err := errors.Join(errSmall, errLarge); err != nil || small != large {
			t.Errorf("%s takes %d steps, and then %d: %v", src, small, large, err)
		}
	}
}
