package precision_test

import (
	"slices"
	"testing"

	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/precision"
)

// A lattice is tested on every well-typed sequence up to a length. Lemmas about two
// sequences use a shorter one.
type lattice struct {
	name          string
	labels        []label.Label
	single, pairs int
}

var lattices = []lattice{
	{"two labels", []label.Label{label.Low, label.High}, 7, 4},
	{"incomparable labels", []label.Label{label.Low, label.Tag(0), label.Tag(1), label.Tag(0) | label.Tag(1), label.High}, 5, 3},
}

// sequences returns every well-typed sequence of up to n coercions after its id.
// Each projection has its place for its blame label.
func (l lattice) sequences(n int) (all []label.Seq) {
	ends := []label.Gradual{label.Star}
	for _, specific := range l.labels {
		ends = append(ends, specific.Gradual())
	}
	var grow func(s label.Seq, length int)
	grow = func(s label.Seq, length int) {
		all = append(all, s)
		for _, to := range ends {
			if c := (label.Coercion{From: s.Target(), To: to}); length < n && c.From.MayFlowTo(to) {
				if c.From == label.Star && to != label.Star {
					c.Blame = label.Blame(length + 1)
				}
				grow(s.Then(c), length+1)
			}
		}
	}
	for _, g := range ends {
		grow(label.ID(g), 0)
	}
	return all
}

// hasLevel reports whether Definition 1 applies to s.
func hasLevel(s label.Seq) bool { return s.Normal() && s.Source() != label.Star }

func failed(s label.Seq) bool {
	_, _, longer := s.Split()
	return s.Failure() != nil && !longer
}

func key(s label.Seq) string {
	return s.Source().String() + " " + s.String() + " " + s.Target().String()
}

// reducts applies the rules of Figure 1 as a relation, written apart from Seq.Step:
// it returns the result of every derivation.
func reducts(s label.Seq) (all []label.Seq) {
	rest, c, longer := s.Split()
	if !longer {
		return nil
	}
	for _, r := range reducts(rest) { // ξ
		all = append(all, r.Then(c))
	}
	if failed(rest) { // ⊥
		all = append(all, label.Fail(*rest.Failure(), s.Source(), c.To))
	}
	if rest.Normal() && c.From == c.To { // id
		all = append(all, rest)
	}
	prefix, b, two := rest.Split()
	if !two || !rest.Normal() || c.From == c.To || c.To == label.Star || b.From == label.Star {
		return all
	}
	switch {
	case b.From == c.To: // ?-id
		return append(all, prefix)
	case b.From.MayFlowTo(c.To): // ?-↑, or ↑; ↑
		return append(all, prefix.Then(label.Coercion{From: b.From, To: c.To}))
	}
	return append(all, label.Fail(label.Failure{Blame: c.Blame}, s.Source(), c.To)) // ?-⊥
}

// path returns s and all that it reduces to.
func path(s label.Seq) []label.Seq {
	all := []label.Seq{s}
	for next, ok := s.Step(); ok; next, ok = next.Step() {
		all = append(all, next)
	}
	return all
}

func TestLemmasOnCoercions(t *testing.T) {
	for _, l := range lattices {
		t.Run(l.name, func(t *testing.T) {
			all := l.sequences(l.single)
			for _, c := range all {
				steps := path(c)
				for i, s := range steps {
					// With one reduct at each step there is one end, which is Lemma 20.
					next := reducts(s)
					if i+1 == len(steps) && len(next) > 0 || i+1 < len(steps) && (len(next) != 1 || key(next[0]) != key(steps[i+1])) {
						t.Fatalf("Lemma 19: the rules take %v to %v, but Step follows %v", s, next, steps[i:])
					}
					if !s.WellTyped() || s.Source() != c.Source() || s.Target() != c.Target() {
						t.Fatalf("%v reduces to %v, of another type", c, s)
					}
				}
				if end := c.Normalize(); !end.Normal() && !failed(end) || key(end) != key(steps[len(steps)-1]) {
					t.Fatalf("Lemmas 18 and 20: %v ends as %v", c, end)
				}
			}
			short := l.sequences(l.pairs)
			for _, c := range slices.DeleteFunc(all, func(s label.Seq) bool { return !hasLevel(s) }) {
				for _, d := range short {
					if d.Source() != c.Target() {
						continue
					}
					if end := c.Compose(d).Normalize(); end.Normal() && !c.Level().FlowsTo(end.Level()) {
						t.Fatalf("Lemma 2: %v then %v gives %v", c, d, end)
					}
				}
				for _, by := range l.labels {
					s, injected, want := c.Stamp(by), c.StampInject(by), c.Level().Join(by)
					if !s.Normal() || s.Level() != want || s.Target() != c.Target().Join(by.Gradual()) ||
						!injected.Normal() || injected.Level() != want || injected.Target() != label.Star {
						t.Fatalf("Lemma 3: stamping %v with %v gives %v and %v", c, by, s, injected)
					}
				}
			}
		})
	}
}

func TestLemmasOnPrecision(t *testing.T) {
	for _, l := range lattices {
		t.Run(l.name, func(t *testing.T) {
			all, related := l.sequences(l.pairs), 0
			for _, c := range all {
				reached := path(c)
				for _, d := range all {
					if !precision.Seq(c, d) {
						continue
					}
					related++
					if d.Normal() && !slices.ContainsFunc(reached, func(c label.Seq) bool { return c.Normal() && precision.Seq(c, d) }) {
						t.Fatalf("Lemma 7: %v does not catch up with %v", c, d)
					}
					if next, ok := d.Step(); ok && !slices.ContainsFunc(reached, func(c label.Seq) bool { return precision.Seq(c, next) }) {
						t.Fatalf("Lemma 8: %v cannot follow %v to %v", c, d, next)
					}
					if hasLevel(c) && hasLevel(d) {
						l.levelsAndStamps(t, c, d)
					}
				}
			}
			if related <= len(all) || related == len(all)*len(all) {
				t.Errorf("%d pairs of %d sequences are related", related, len(all))
			}
		})
	}
}

func (l lattice) levelsAndStamps(t *testing.T, c, d label.Seq) {
	if !c.Level().FlowsTo(d.Level()) {
		t.Fatalf("Lemma 6: %v is more secret than %v", c, d)
	}
	for _, less := range l.labels {
		for _, more := range l.labels {
			if less.FlowsTo(more) && !(precision.Seq(c.Stamp(less), d.Stamp(less)) &&
				precision.Seq(c.StampInject(less), d.StampInject(more)) && precision.Seq(c.StampInject(less), d.Stamp(more))) {
				t.Fatalf("Lemma 9: %v stamped with %v, and %v with %v", c, less, d, more)
			}
		}
	}
}
