package theorems

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/internal/testkit"
	"pgregory.net/rapid"
)

type account struct {
	Plan    string                  `json:"plan"`
	Age     uint8                   `json:"age" grail:",label=a"`
	Debts   []int                   `json:"debts" grail:",label=b"`
	Notes   map[string]string       `json:"notes" grail:",label={a,c}"`
	Partner *struct{ Solvent bool } `json:"partner" grail:",label=c"`
}

type receipt struct {
	Sum    int
	Detail string `grail:",label=b"`
}

// A host has Go declarations with random labels. Its functions keep state, and both
// they and its source fail with errors that tell all that they know.
type host struct {
	policy   *grail.Policy
	account  grail.Input[account]
	flag     grail.Input[bool]
	dynamic  grail.Input[[]grail.Labeled[int]]
	receipts grail.Output[receipt]
	next     grail.Source[int]
	tally    grail.Func[func(int) (int, error)]
	mix      grail.Func[func(int, string) (string, error)]
}

func drawHost(t *rapid.T) *host {
	label := func() grail.Label {
		return rapid.SampledFrom([]grail.Label{"low", "a", "b", "{a, b}", "c", "high"}).Draw(t, "label")
	}
	for { // until NewPolicy finds the declarations safe
		h := &host{
			account:  grail.NewInput[account]("account", label()),
			flag:     grail.NewInput[bool]("flag", label()),
			dynamic:  grail.NewInput[[]grail.Labeled[int]]("dynamic", label()),
			receipts: grail.NewOutput[receipt]("receipts", label()),
			next:     grail.NewSource[int]("next", label()).WithEffect(label()),
			tally: grail.NewEffect[func(int) (int, error)]("tally",
				grail.Signature{Params: []grail.Label{label()}, Result: label(), Effect: label()}),
			mix: grail.NewPure[func(int, string) (string, error)]("mix"),
		}
		var err error
		h.policy, err = grail.NewPolicy(grail.Tags(gen.Tags...), h.account, h.flag, h.dynamic, h.receipts, h.next, h.tally, h.mix,
			grail.NewOutput[int]("count", label()))
		if err == nil {
			return h
		}
		if !strings.Contains(err.Error(), "could leak") {
			t.Fatalf("%v", err)
		}
	}
}

func (h *host) bind(t *rapid.T, data string) []grail.Binding {
	var d struct {
		Account account
		Flag    bool
		Dynamic []grail.Labeled[int]
		Next    []int
	}
	if err := json.Unmarshal([]byte(strings.ReplaceAll(data, "-1", "4")), &d); err != nil {
		t.Fatalf("%v\n%s", err, data)
	}
	total := 0
	return []grail.Binding{
		h.account.Bind(d.Account), h.flag.Bind(d.Flag), h.dynamic.Bind(d.Dynamic),
		h.next.Bind(func(context.Context) (n int, _ error) {
			if len(d.Next) < 2 || d.Next[0] == 3 {
				return 0, fmt.Errorf("stuck before %v", d.Next)
			}
			n, d.Next = d.Next[0], d.Next[1:]
			return n, nil
		}),
		h.tally.Bind(func(n int) (int, error) {
			if total += n + 1; total%11 == 7 {
				panic(fmt.Sprint("unlucky total ", total))
			}
			return total, nil
		}),
		h.mix.Bind(func(n int, s string) (string, error) {
			if n == 5 {
				return "", errors.New("cannot mix " + s)
			}
			return fmt.Sprint(n, s), nil
		}),
	}
}

// probes strain one declaration each, which a generated program seldom does.
var probes = []string{
	"account", "dynamic", "next ()", "tally 1", "tally (account.age : Int)",
	"(if (flag : Bool) then tally 1 else 0); tally 0", "(if (flag : Bool) then next () else 0); next ()",
}

// trial returns the setting for a run with h's functions in the world w.
func (h *host) trial(t *rapid.T, set *policy.Set, w gen.World) harness.Trial {
	return harness.Trial{
		Clearance: grail.Label(gen.Tags.Format(w.Observer.Gradual())),
		Answer:    w.Secret == 0, Limits: generous, Bindings: h.bind(t, w.JSON(set)),
	}
}

// TestPropertyNoninterferenceOfDeclarations says that what NewPolicy accepts cannot
// be made to leak through a function's state.
func TestPropertyNoninterferenceOfDeclarations(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		h := drawHost(t)
		set := setOf(t, h.policy)
		first := gen.World{Public: rapid.Uint64().Draw(t, "data"), Observer: rapid.SampledFrom(gen.Lattice(len(set.Tags))).Draw(t, "observer")}
		second := first
		second.Secret++
		for _, probe := range probes {
			p := harness.Compile(t, probe, grail.WithPolicy(h.policy))
			a, b := h.trial(t, set, first), h.trial(t, set, second)
			indistinguishable(t, a.Clearance, a.Run(p), b.Run(p))
		}
	})
}

// TestPropertyNoninterferenceForHosts covers generated declarations, and all that
// a host is given to show.
func TestPropertyNoninterferenceForHosts(t *testing.T) {
	t.Parallel()
	_, _, sample := harness.Trial{}.RunFully(harness.Compile(t, `user-input (); fail "x"`))
	concealed := harness.ShownError(sample)

	rapid.Check(t, func(t *rapid.T) {
		h := drawHost(t)
		s := drawUnder(t, h.policy)
		script := rapid.SampledFrom([]string{"%[1]s", "%[2]s", "fail (String.of (%[2]s))", "let _ = (%s) in fail (String.of (%s))"}).Draw(t, "script")
		s.program = harness.Compile(t, fmt.Sprintf(script, s.Source, rapid.SampledFrom(probes).Draw(t, "probe")), grail.WithPolicy(s.policy))
		for _, observer := range s.observers() {
			var outcomes [2]harness.Outcome
			var seen [2]string
			for i := range outcomes {
				w := gen.World{Public: s.world.Public, Secret: uint64(i), Observer: observer}
				o, res, err := h.trial(t, s.set, w).RunFully(s.program)
				decoded, decodeErr := grail.Decode[struct {
					X bool `grail:"x1"`
				}](res)
				if outcomes[i], seen[i] = o, harness.Shown(res)+fmt.Sprint(decoded, decodeErr); err != nil {
					seen[i] = harness.ShownError(err)
				}
			}
			indistinguishable(t, grail.Label(observer.String()), outcomes[0], outcomes[1])
			// Whether a run fails may differ, but then the failure says nothing more.
			for i, o := range outcomes {
				if excused := seen[i] == concealed || o.Finished() && seen[1-i] == concealed; !excused && seen[0] != seen[1] {
					t.Fatalf("at %v the host could show:\n%s", observer, cmp.Diff(seen[0], seen[1]))
				}
			}
		}
	})
}

// A reading is an output whose parts may each be more secret than the channel.
type reading struct {
	Score float64 `grail:",label=a"`
	N     int
	Note  string `grail:",label=b"`
}

// A court is a host for atomic runs whose hooks fail as secrets choose, and that keeps
// what each observer could see of the deliveries.
type court struct {
	policy        *grail.Policy
	account       grail.Input[account]
	readings      grail.Output[reading]
	copies        grail.Output[reading]
	count, alarms grail.Output[int]
	labels        map[string]grail.Label
}

func drawCourt(t *rapid.T) *court {
	c := &court{labels: map[string]grail.Label{}}
	label := func(name string) grail.Label {
		c.labels[name] = rapid.SampledFrom([]grail.Label{"low", "a", "b", "{a, b}"}).Draw(t, name)
		return c.labels[name]
	}
	c.account = grail.NewInput[account]("account", grail.Low)
	c.readings, c.copies = grail.NewOutput[reading]("readings", label("readings")), grail.NewOutput[reading]("copies", label("copies"))
	c.count, c.alarms = grail.NewOutput[int]("count", label("count")), grail.NewOutput[int]("alarms", label("alarms"))
	var err error
	c.policy, err = grail.NewPolicy(grail.Tags(gen.Tags...), c.account, c.readings, c.copies, c.count, c.alarms)
	testkit.Check(err)
	return c
}

// view runs a program atomically, and returns all that the observer of w is shown by a
// host that keeps to the checklist. It reports false if the run failed.
func (c *court) view(t *rapid.T, p *grail.Program, set *policy.Set, w gen.World) (seen []string, succeeded bool) {
	var data struct{ Account account }
	testkit.Check(json.Unmarshal([]byte(strings.ReplaceAll(w.JSON(set), "-1", "4")), &data))
	show := func(channel string, l grail.Label, part any) {
		own, _ := bind.ParseLabel(string(c.labels[channel]), gen.Tags)
		if g, _ := bind.ParseLabel(string(l), gen.Tags); own.Join(g).Floor().FlowsTo(w.Observer) {
			seen = append(seen, fmt.Sprint(channel, " ", part))
		}
	}
	showReading := func(channel string, r reading) {
		show(channel, grail.Low, r.N)
		show(channel, "a", r.Score)
		show(channel, "b", r.Note)
	}
	failOnOdd := func(channel string) func(context.Context, int) error {
		return func(_ context.Context, n int) error {
			if show(channel, grail.Low, n); n%2 == 1 {
				panic(n)
			}
			return nil
		}
	}
	write := grail.ToWriter[reading](io.Discard)
	m := grail.Machine{Atomic: true, Clearance: grail.Label(gen.Tags.Format(w.Observer.Gradual())), Limits: generous, Publish: harness.Discard[bool]}
	res, err := m.Run(ctx, p, c.account.Bind(data.Account), c.count.Bind(failOnOdd("count")), c.alarms.Bind(failOnOdd("alarms")),
		c.readings.Bind(func(_ context.Context, r reading) error {
			if showReading("readings", r); r.Score > 1 || len(r.Note) == 1 {
				return fmt.Errorf("cannot take %v", r)
			}
			return nil
		}),
		c.copies.Bind(func(ctx context.Context, r reading) error { // what was written is then announced
			err := write(ctx, r)
			if err == nil {
				showReading("copies", r)
			}
			return err
		}))
	if err != nil && !errors.Is(err, grail.ErrDelivery) {
		if seen != nil {
			t.Fatalf("a run that failed delivered %q", seen)
		}
		return nil, false
	}
	return append(seen, harness.Shown(res)), true
}

// deliveries aim secrets at each channel, which a generated program seldom does. They
// are at * so as to compile under any labels.
const deliveries = `let age : Int = account.age in
for i in List.range 0 6 do
  let r = {N = i, Score = 1.0 / Int.to_float (i - age), Note = ""} in
  %s; count (2 * i)
done; 1`

// TestPropertyNoninterferenceOfAtomicRuns says that two atomic runs that both succeed
// look the same, whichever of their deliveries fail, and that one that fails shows nothing.
func TestPropertyNoninterferenceOfAtomicRuns(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		c := drawCourt(t)
		s := drawUnder(t, c.policy)
		programs := []*grail.Program{harness.Compile(t, fmt.Sprintf(deliveries,
			rapid.SampledFrom([]string{"readings r", "copies r", "alarms age", "if i == age then alarms 1"}).Draw(t, "delivery")), grail.WithPolicy(c.policy))}
		if !slices.ContainsFunc(s.program.Uses(), func(u grail.Use) bool { return u.Role == grail.RoleSource }) {
			programs = append(programs, s.program)
		}
		for _, observer := range s.observers() {
			for _, p := range programs {
				first, ok := c.view(t, p, s.set, gen.World{Public: s.world.Public, Observer: observer})
				second, alsoOK := c.view(t, p, s.set, gen.World{Public: s.world.Public, Secret: 1, Observer: observer})
				if diff := cmp.Diff(first, second); ok && alsoOK && diff != "" {
					t.Fatalf("an observer at %v tells two runs apart:\n%s", observer, diff)
				}
			}
		}
	})
}
