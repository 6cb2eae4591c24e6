package service

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
)

func collect(run func(Workspace, func(Output)) Outcome, w Workspace) (o Outcome, sent []Output) {
	o = run(w, func(out Output) { sent = append(sent, out) })
	return o, sent
}

func TestRunShowsSecretsOutputsAndState(t *testing.T) {
	o, sent := collect(Run, shop(`log "hello"; total := !total + 1; age + 1`))
	want := Outcome{Started: true, Result: &Result{"71", "Int@pii", "pii", []Output{{"total", "2"}}}}
	if diff := cmp.Diff(want, o) + cmp.Diff([]Output{{"log", `"hello"`}}, sent); diff != "" {
		t.Error(diff)
	}
}

func TestRunCallsAnEntry(t *testing.T) {
	w := shop("let double n = 2 * n")
	w.Entry = "double"
	if o := Run(w, nil); o.Result == nil || o.Result.Value != "42" {
		t.Errorf("got %+v", o)
	}
}

func TestBlameHasAPath(t *testing.T) {
	o := Run(shop(`let n : Int = age in if n > 64 then log "senior"`), nil)
	if !o.Started || len(o.Errors) != 1 || o.Errors[0].Kind != "blame" || o.Errors[0].Flow == nil || len(o.Errors[0].Notes) == 0 {
		t.Errorf("got %+v", o)
	}
}

func TestMissingDataHasAHint(t *testing.T) {
	o := Run(Workspace{Script: "age", Policy: policy, Data: " \n"}, nil)
	if o.Started || len(o.Errors) != 1 || !strings.Contains(o.Errors[0].Hint, "member") {
		t.Errorf("got %+v", o)
	}
}

func TestAnswers(t *testing.T) {
	const script = "[user-input (), user-input (), user-input ()]"
	if o := Run(Workspace{Script: script, Answers: " True,false "}, nil); o.Result == nil || o.Result.Value != "[true, false, false]" {
		t.Errorf("got %+v", o)
	}
	for answers, want := range map[string]string{"": "no answer", "true, maybe": "maybe"} {
		if o := Run(Workspace{Script: script, Answers: answers}, nil); len(o.Errors) != 1 || !strings.Contains(o.Errors[0].Message, want) {
			t.Errorf("%q: got %+v", answers, o)
		}
	}
}

func TestManyOutputsAreBounded(t *testing.T) {
	o, sent := collect(Run, shop("for i in List.range 0 5000 do publish true done"))
	if len(sent) != mostOutputs || o.Dropped != 5000-mostOutputs || o.Result == nil {
		t.Errorf("got %d outputs and %+v", len(sent), o)
	}
}

func TestLongOutputsAreBounded(t *testing.T) {
	o, sent := collect(Run, shop(`let s = "`+strings.Repeat("😀", longestValue)+`" in for i in List.range 0 100 do log s done; s`))
	if o.Result == nil || len(sent) > mostOutputBytes/longestValue+1 || len(sent)+o.Dropped != 100 {
		t.Fatalf("got %d outputs, %d dropped and %+v", len(sent), o.Dropped, o.Errors)
	}
	for _, text := range []string{sent[0].Value, o.Result.Value} {
		if len(text) > longestValue+50 || !utf8.ValidString(text) || !strings.HasSuffix(text, "more bytes)") {
			t.Errorf("got %d bytes that end in %q", len(text), text[len(text)-30:])
		}
	}
}

func TestTraceKeepsEachStep(t *testing.T) {
	o := Trace(Workspace{Script: "if (true : Bool) then 1 else 2"}, nil)
	var rules []string
	for _, s := range o.Steps {
		rules = append(rules, s.Rule)
	}
	if diff := cmp.Diff([]string{"", "if⋆-true-cast", "prot-val"}, rules); diff != "" || o.Cut || o.Result == nil {
		t.Errorf("got %+v\n%s", o, diff)
	}
}

func TestTraceEndsAtItsBound(t *testing.T) {
	o := Trace(Workspace{Script: "for i in List.range 0 5000 do () done"}, nil)
	if !o.Cut || len(o.Steps) == 0 || len(o.Steps) > mostSteps+1 || o.Result != nil || o.Errors != nil {
		t.Errorf("got %d steps, cut %v and %+v", len(o.Steps), o.Cut, o.Errors)
	}
}
