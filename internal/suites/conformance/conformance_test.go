package conformance

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
)

type conformanceCase struct {
	Name, Source string
	Type         *string
	Runs         []conformanceRun
}

type conformanceRun struct {
	Input       bool
	Status      string
	Value       json.RawMessage
	Label, Span string
	Published   []bool
}

func conformanceCases(t *testing.T) (cases []conformanceCase) {
	f, err := os.Open("testdata/core.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	for dec := json.NewDecoder(f); dec.More(); {
		var c conformanceCase
		if err := dec.Decode(&c); err != nil {
			t.Fatal(err)
		}
		cases = append(cases, c)
	}
	if len(cases) != 3000 {
		t.Fatalf("read %d cases, want 3000", len(cases))
	}
	return cases
}

func TestConformance(t *testing.T) {
	for _, c := range conformanceCases(t) {
		p, err := grail.Compile(c.Source)
		if c.Type == nil {
			if !errors.Is(err, grail.ErrType) {
				t.Errorf("%s: got %v, want a type error\n%s", c.Name, err, c.Source)
			}
			continue
		}
		if err != nil || p.Type() != *c.Type {
			t.Errorf("%s: did not compile to type %s: %v\n%s", c.Name, *c.Type, err, c.Source)
			continue
		}
		for _, want := range c.Runs {
			for _, evaluator := range []string{"engine", "stepper"} {
				if diff := cmp.Diff(want, conform(p, want.Input, evaluator)); diff != "" {
					t.Errorf("%s on the %s (-want +got):\n%s\n%s", c.Name, evaluator, diff, c.Source)
				}
			}
		}
	}
}

func conform(p *grail.Program, input bool, evaluator string) conformanceRun {
	got := conformanceRun{Input: input, Status: "ok", Published: []bool{}}
	m := grail.Machine{
		UserInput: func(context.Context) (bool, error) { return input, nil },
		Publish: func(_ context.Context, b bool) error {
			got.Published = append(got.Published, b)
			return nil
		},
		Clearance: grail.High,
	}
	var res grail.Result
	var err error
	if evaluator == "engine" {
		res, err = m.Run(context.Background(), p)
	} else {
		res, err = harness.Probe.Step(context.Background(), m, p, nil)
	}
	if err != nil {
		got.Status, got.Span = string(harness.Details(err).Kind), harness.Details(err).Span.String()
		return got
	}
	label, _ := res.Label()
	got.Value, _ = res.MarshalJSON()
	got.Label = string(label)
	return got
}
