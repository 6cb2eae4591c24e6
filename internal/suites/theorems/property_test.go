package theorems

import (
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/gen"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/policy"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"pgregory.net/rapid"
)

// A subject is a generated program with its policy and its data.
type subject struct {
	gen.Program
	core    bool
	set     *policy.Set
	policy  *grail.Policy
	program *grail.Program
	world   gen.World
	answer  bool
}

func drawSubject(t *rapid.T) *subject {
	if rapid.IntRange(0, 2).Draw(t, "language") == 0 {
		return drawCore(t)
	}
	return drawFile(t)
}

func drawFile(t *rapid.T) *subject {
	p := harness.ParsePolicy(t, gen.Policy().Draw(t, "policy"))
	set := setOf(t, p)
	s := &subject{Program: gen.Files(set).Draw(t, "program"), set: set, policy: p}
	return s.ready(t)
}

func drawCore(t *rapid.T) *subject {
	s := &subject{Program: gen.Core().Draw(t, "program"), core: true, set: policy.NewSet(), policy: harness.ParsePolicy(t, "")}
	return s.ready(t)
}

// setOf returns the declarations of p, as its policy file has them.
func setOf(t rapid.TB, p *grail.Policy) *policy.Set {
	set, err := policy.Parse(surface.Config{}, p.String())
	if err != nil {
		t.Fatalf("the policy does not parse back: %v\n%v", err, p)
	}
	return set
}

func drawUnder(t *rapid.T, p *grail.Policy) *subject {
	set := setOf(t, p)
	s := &subject{Program: gen.Full(set).Draw(t, "program"), set: set, policy: p}
	return s.ready(t)
}

func (s *subject) ready(t *rapid.T) *subject {
	s.program = s.compile(t, s.Source)
	s.world.Public, s.answer = rapid.Uint64().Draw(t, "data"), rapid.Bool().Draw(t, "answer")
	return s
}

// compile compiles the subject's source, or a variant of it.
func (s *subject) compile(t *rapid.T, src string) *grail.Program {
	return harness.Compile(t, src, grail.WithPolicy(s.policy), grail.WithModules(s.Modules()))
}

// generous is far more than a generated program needs, unless it has tied a knot
// through a cell.
var generous = grail.Limits{Steps: 200_000, Memory: 16 << 20, Depth: 200}

// trial returns the setting for a run in the world w, as its observer sees it.
func (s *subject) trial(t *rapid.T, w gen.World, answer bool) harness.Trial {
	return harness.Trial{
		Clearance: grail.Label(s.set.Tags.Format(w.Observer.Gradual())),
		Answer:    answer, Limits: generous, Queries: true, Readers: s.readers(w.Observer),
		Bindings: harness.BindJSON(t, s.policy, w.JSON(s.set)),
	}
}

// open returns the setting for a run in which nothing is hidden.
func (s *subject) open(t *rapid.T) harness.Trial {
	w := s.world
	w.Observer = label.High
	return s.trial(t, w, s.answer)
}

// observers returns every label that cannot see all.
func (s *subject) observers() []label.Label {
	all := gen.Lattice(len(s.set.Tags))
	return all[:len(all)-1]
}
