package theorems

import (
	"encoding/json"
	"flag"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/eval"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/lsec"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/precision"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
	"pgregory.net/rapid"
)

// Each property is a method, so that TestAnyProperty can choose among them.

func forAll(t *testing.T, property func(*subject, *rapid.T)) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) { property(drawSubject(t), t) })
}

func TestPropertyTypeSafety(t *testing.T)       { forAll(t, (*subject).typeSafety) }
func TestPropertyEngineAgrees(t *testing.T)     { forAll(t, (*subject).engineAgrees) }
func TestPropertyNoninterference(t *testing.T)  { forAll(t, (*subject).noninterference) }
func TestPropertyGradualGuarantee(t *testing.T) { forAll(t, (*subject).gradualGuarantee) }
func TestPropertyLargeFrames(t *testing.T)      { forAll(t, (*subject).largeFrames) }
func TestPropertyCensus(t *testing.T)           { forAll(t, (*subject).census) }
func TestPropertyNoFalseAlarms(t *testing.T)    { forAll(t, (*subject).noFalseAlarms) }
func TestPropertyPrinting(t *testing.T)         { forAll(t, (*subject).printing) }

func TestPropertyErasure(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) { drawCore(t).erasure(t) })
}

var chief = flag.Bool("chief", false, "have TestAnyProperty try every program on all the chief properties")

// TestAnyProperty is for long runs. The text of each program picks a property for it.
func TestAnyProperty(t *testing.T) {
	properties := []func(*subject, *rapid.T){
		(*subject).noninterference, (*subject).gradualGuarantee, (*subject).engineAgrees, (*subject).typeSafety,
		(*subject).noninterference, (*subject).gradualGuarantee, (*subject).engineAgrees, (*subject).largeFrames,
		(*subject).census, (*subject).writtenOut,
		func(s *subject, t *rapid.T) {
			s.noFalseAlarms(t)
			if s.printing(t); s.core {
				s.erasure(t)
			}
		},
	}
	forAll(t, func(s *subject, t *rapid.T) {
		if *chief {
			s.noninterference(t)
			s.gradualGuarantee(t)
			s.engineAgrees(t)
			s.printing(t)
			return
		}
		properties[crc32.ChecksumIEEE([]byte(s.Source))%uint32(len(properties))](s, t)
	})
}

// typeSafety is Theorem 15 for the first term, and Theorem 11 for each after it.
// The stepper panics on a stuck term, which would be against Theorem 10.
func (s *subject) typeSafety(t *rapid.T) {
	_, want := harness.Probe.Term(s.program)
	tr := s.open(t)
	tr.Stepper = true
	tr.Visit = func(m *eval.Machine, rules []eval.Rule) {
		err := cast.Check(m.Term, want, m.Heap.Type, label.Expr{})
		if err == nil {
			err = m.Heap.Check()
		}
		if err != nil {
			t.Fatalf("after %v: %v\n%s", rules, err, cast.Format(m.Term, s.set.Tags, 5000))
		}
	}
	tr.Run(s.program)
}

// engineAgrees holds the engine to the stepper. What a random observer sees of the
// result shows the labels of its parts.
func (s *subject) engineAgrees(t *rapid.T) {
	w := s.world
	w.Observer = rapid.SampledFrom(s.observers()).Draw(t, "observer")
	for _, tr := range []harness.Trial{s.open(t), s.trial(t, w, !s.answer)} {
		got := tr.Run(s.program)
		tr.Stepper = true
		if want := tr.Run(s.program); !want.Limited() && !got.Limited() && !cmp.Equal(want, got) {
			t.Fatalf("at clearance %s (-stepper +engine):\n%s", tr.Clearance, cmp.Diff(want, got))
		}
	}
}

// census says that counting what a run holds, which also clears what it does not, changes
// nothing at whatever allocation it happens.
func (s *subject) census(t *rapid.T) {
	tr := s.open(t)
	want := tr.Run(s.program)
	tr.Eager, tr.Limits.Steps = true, 10*tr.Limits.Steps
	if got := tr.Run(s.program); !want.Limited() && !got.Limited() && !cmp.Equal(want, got) {
		t.Fatalf("(-plain +counted):\n%s", cmp.Diff(want, got))
	}
}

// largeFrames says that unused registers change nothing. It adds enough that the
// program's own straddle the registers that the engine reaches directly.
func (s *subject) largeFrames(t *rapid.T) {
	padding := harness.Probe.Padded(rapid.Int32Range(228, 256).Draw(t, "padding"))
	padded := harness.Compile(t, s.Source, grail.WithPolicy(s.policy), grail.WithModules(s.Modules()), padding)
	want, got := s.open(t).Run(s.program), s.open(t).Run(padded)
	if !want.Limited() && !got.Limited() && !cmp.Equal(want, got) {
		t.Fatalf("(-plain +padded):\n%s", cmp.Diff(want, got))
	}
}

// noninterference is Theorem 16, for every observer and with outputs.
func (s *subject) noninterference(t *rapid.T) {
	for _, observer := range s.observers() {
		w := s.world
		w.Observer = observer
		first := s.trial(t, w, true)
		w.Secret++
		second := s.trial(t, w, false)
		first.Stepper, second.Stepper = s.core && s.answer, s.core && s.answer
		indistinguishable(t, first.Clearance, first.Run(s.program), second.Run(s.program))
	}
}

func indistinguishable(t *rapid.T, observer grail.Label, a, b harness.Outcome) {
	if a.Finished() && b.Finished() {
		if diff := cmp.Diff(a, b); diff != "" {
			t.Fatalf("an observer at %s tells two runs apart:\n%s", observer, diff)
		}
		return
	}
	// A run that stopped may have sent less, but never more than one that finished.
	if len(a.Outputs) > len(b.Outputs) {
		a, b = b, a
	}
	if n := len(a.Outputs); !slices.Equal(a.Outputs, b.Outputs[:n]) || a.Finished() && n < len(b.Outputs) {
		t.Fatalf("an observer at %s sees %q in one run and %q in the other", observer, a.Outputs, b.Outputs)
	}
}

// gradualGuarantee is Theorem 17, with outputs.
func (s *subject) gradualGuarantee(t *rapid.T) {
	tree := harness.Parse(t, s.Source)
	odds := rapid.SampledFrom([]uint64{2, 4, 16, 1}).Draw(t, "odds")
	state := rapid.Uint64().Draw(t, "forget")
	lessTree := precision.Lessen(tree, func() bool {
		state = state*6364136223846793005 + 1442695040888963407
		return state>>33%odds == 0
	})
	text := surface.Format(lessTree)
	less := s.compile(t, text)
	_, a := harness.Probe.Term(less)
	_, b := harness.Probe.Term(s.program)
	if !precision.Term(lessTree, tree) || !precision.Type(a, b) {
		t.Fatalf("this has type %v, and is not less precise than the program, of type %v:\n%s", a, b, text)
	}

	tr := s.open(t)
	precise, vague := tr.Run(s.program), tr.Run(less)
	if !precise.Finished() || vague.Limited() {
		return
	}
	if !vague.Finished() || vague.Value != precise.Value || !slices.Equal(vague.Outputs, precise.Outputs) {
		t.Fatalf("the less precise program differs (-precise +less):\n%s\n%s", cmp.Diff(precise, vague), text)
	}
	if !s.core {
		// No part is more secret if whoever may see all of one result may see all of the other.
		for _, observer := range s.observers() {
			tr.Clearance = grail.Label(s.set.Tags.Format(observer.Gradual()))
			tr.Readers = s.readers(observer)
			p, v := tr.Run(s.program), tr.Run(less)
			if !shows(t, v.JSON, p.JSON) {
				t.Fatalf("at %s the less precise program shows %s, and the other %s:\n%s", tr.Clearance, v.Value, p.Value, text)
			}
			if !slices.Equal(p.Outputs, v.Outputs) {
				t.Fatalf("at %s the less precise program sends %q, and the other %q:\n%s", tr.Clearance, v.Outputs, p.Outputs, text)
			}
		}
		return
	}
	var ends [2]eval.Machine
	tr.Stepper = true
	for i, p := range []*grail.Program{less, s.program} {
		tr.Visit = func(m *eval.Machine, _ []eval.Rule) { ends[i] = *m }
		if tr.Run(p).Limited() {
			return
		}
	}
	v, w := ends[0].Term, ends[1].Term
	if !cast.Level(v, a).FlowsTo(cast.Level(w, b)) || !precision.Value(v, w, a, b) || !precision.Heap(&ends[0].Heap, &ends[1].Heap) {
		t.Fatalf("%s or its heap is not less precise than %s:\n%s", cast.Format(v, nil, 2000), cast.Format(w, nil, 2000), text)
	}
}

// shows reports whether the JSON more has all that less has: less is
// more with any of its parts hidden.
func shows(t *rapid.T, more, less string) bool {
	if more == less {
		return true
	}
	decode := func(text string) (tree any) {
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.UseNumber()
		if err := decoder.Decode(&tree); err != nil {
			t.Fatalf("%v: %s", err, text)
		}
		return tree
	}
	return showsTree(decode(more), decode(less))
}

func showsTree(more, less any) bool {
	const hidden, otherMembers = "<hidden>", ".."
	switch less := less.(type) {
	case []any:
		more, ok := more.([]any)
		return ok && slices.EqualFunc(more, less, showsTree)
	case map[string]any:
		more, ok := more.(map[string]any)
		for key, part := range less {
			// An open record leaves out a field that is seen to be none, and so a hidden one may be absent.
			if other, present := more[key]; part != hidden && (!present || !showsTree(other, part)) {
				return false
			}
		}
		for key := range more {
			if _, present := less[key]; !present && less[otherMembers] != hidden {
				return false
			}
		}
		return ok
	default:
		return less == hidden || less == more
	}
}

// noFalseAlarms says that a program that keeps to the static rules is never
// blamed, and that one without ⋆ has no check to fail.
func (s *subject) noFalseAlarms(t *rapid.T) {
	o := s.open(t).Run(s.program)
	if o.Kind == grail.ErrBlame && (s.Honest || !slices.ContainsFunc(s.program.Checks(), func(c grail.Check) bool { return c.Span.String() == o.Span && !c.Proved })) {
		t.Fatalf("blame at %s, where none was to be expected: %s", o.Span, o.Failure)
	}
	for _, w := range s.program.Warnings() {
		if s.Honest && strings.Contains(w.Message, "will be blamed") {
			t.Fatalf("a check that cannot fail has the warning %v", w)
		}
	}
	if term, _ := harness.Probe.Term(s.program); s.Static && (mentionsStar(term) || len(s.program.Checks()) > 0) {
		t.Fatalf("a program without * has run-time checks: %v\n%s", s.program.Checks(), cast.Format(term, s.set.Tags, 5000))
	}
}

// mentionsStar reports whether t has a projection, an injection, or a ⋆ or ? operator.
func mentionsStar(t cast.Term) bool {
	starred := false
	switch t := t.(type) {
	case *cast.Cast:
		starred = t.Coercion.Source().HasStar() || t.Coercion.Target().HasStar()
	case *cast.App:
		starred = t.Label == label.Star
	case *cast.If:
		starred = t.Label == label.Star
	case *cast.Deref:
		starred = t.Label == label.Star
	case *cast.Assign:
		starred = t.Label == label.Star
	case *cast.Ref:
		starred = t.Checked
	case *cast.Loop:
		starred = t.PC == label.Star
	}
	parts, _ := cast.Parts(t)
	return starred || slices.ContainsFunc(parts, mentionsStar)
}

// erasure is Lemma 35: if a program finishes, so does its erasure to λSEC, with the
// same value at a level that is no higher.
func (s *subject) erasure(t *rapid.T) {
	o := s.open(t).Run(s.program)
	if !o.Finished() {
		return
	}
	m := lsec.Machine{Input: s.answer}
	v, err := m.Run(lsec.Erase(harness.Probe.Term(s.program)))
	var outputs []string
	for _, b := range m.Published {
		outputs = append(outputs, "publish "+strconv.FormatBool(b))
	}
	text, ok := map[types.Kind]string{types.Fun: "<fun>", types.Ref: "<ref>"}[v.Constant.Kind]
	if !ok {
		text = v.Constant.String()
	}
	if err != nil || text != o.Value || !slices.Equal(outputs, o.Outputs) || v.Level != label.Low && o.Label == grail.Low {
		t.Fatalf("λSEC gives %s at %v with %q (%v), but the program %+v", text, v.Level, outputs, err, o)
	}
}

func (s *subject) printing(t *rapid.T) {
	if harness.Reparse(t, s.Source); s.Module != "" {
		harness.Reparse(t, s.Module)
	}
}
