package grail_test

import (
	"errors"
	"testing"

	"github.com/grail-lang/grail"
)

func TestLabelOfAndJoin(t *testing.T) {
	for i, c := range []struct{ got, want grail.Label }{
		{grail.LabelOf(), grail.Low},
		{grail.LabelOf("low"), grail.Low},
		{grail.LabelOf("é'", "low"), "é'"},
		{grail.LabelOf("b", "a", "b"), "{a, b}"},
		{grail.LabelOf("a", "high"), grail.High},
		{grail.Low.Join(), grail.Low},
		{grail.Low.Join("a", "{}"), "a"},
		{grail.Label(" { c,a } ").Join("b", "a, c"), "{a, b, c}"},
		{grail.Label("a").Join(grail.High), grail.High},
	} {
		if c.got != c.want {
			t.Errorf("case %d gives %q, want %q", i, c.got, c.want)
		}
	}
}

func TestBadTagsGiveLabelsThatAreRefused(t *testing.T) {
	var bad []grail.Label
	for _, tag := range []string{"a, b", "a,b", "low}", "{a}", "{}", "*", "⋆", "", " a", "a\n", "a//", "<,a", `"a"`, "\xff"} {
		l := grail.LabelOf(tag)
		bad = append(bad, l, grail.LabelOf("a", tag, "high"), l.Join("a"), grail.High.Join(l))
	}
	for _, l := range []grail.Label{"", "*", "{a", "a}", "{a,}", "{ }", "{{a}}"} {
		bad = append(bad, l.Join(), l.Join("b}"), grail.Label("b").Join(l), grail.High.Join(l))
	}
	for _, l := range bad {
		for _, d := range []grail.Declaration{grail.NewInput[int]("n", l), grail.NewSource[int]("n", grail.High).WithEffect(l)} {
			if _, err := grail.NewPolicy(grail.Tags("a", "b"), d); !errors.Is(err, grail.ErrSetup) {
				t.Errorf("the label %q gives %v, want ErrSetup", l, err)
			}
		}
	}
}
