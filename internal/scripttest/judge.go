package scripttest

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/grail-lang/grail"
)

// An Outcome is what became of compiling a script and running it at clearance high.
type Outcome struct {
	Program *grail.Program // nil if the script did not compile
	Failure *grail.Error   // nil if the run succeeded
	Result  grail.Result
	Outputs []string // each as "channel value"
	// File is the name that the script was compiled under, which tells it from its modules.
	File string
	// CalledEntry is set if the result is that of an entry.
	CalledEntry bool
}

// Judge returns each way in which an outcome is not what the marks say. A problem that concerns no
// one mark is given the place of the test.
func Judge(marks []Mark, o Outcome, test Place) []Problem {
	problems := o.judgeFailure(only(marks, Error), test)
	if o.Failure != nil && len(problems) > 0 {
		return problems // any other difference follows from this one
	}
	for _, m := range marks {
		problems = append(problems, o.judgeValue(m)...)
	}
	problems = append(problems, o.judgeWarnings(only(marks, Warn))...)
	return append(problems, judgeOutputs(only(marks, Out), o.Outputs, test)...)
}

func only(marks []Mark, word Word) []Mark {
	return slices.DeleteFunc(slices.Clone(marks), func(m Mark) bool { return m.Word != word })
}

// judgeValue judges a mark that gives the text of one thing, and ignores any other.
func (o Outcome) judgeValue(m Mark) []Problem {
	want, what, got := m.Text, "", ""
	switch {
	case !slices.Contains([]Word{Result, Label, Type, Checks, State}, m.Word):
		return nil
	case o.Program == nil:
		return []Problem{m.problem("%s cannot hold, because the script does not compile", m.Word)}
	case m.Word == Checks:
		what, got = "the number of run-time checks", strconv.Itoa(len(o.Program.Checks()))
	case m.Word == Type && !o.CalledEntry:
		what, got = "the type", o.Program.Type()
	case o.Failure != nil:
		return []Problem{m.problem("%s cannot hold, because the run fails", m.Word)}
	case m.Word == Type:
		what, got = "the type", o.Result.Type()
	case m.Word == Result:
		what, got = "the result", o.Result.String()
	case m.Word == Label:
		label, _ := o.Result.Label()
		if what, got = "the label", string(label); slices.Equal(tagsIn(want), tagsIn(got)) {
			return nil
		}
	case m.Word == State:
		name, value := cutName(m.Text)
		state := o.Result.State()
		last, ok := state[name]
		if !ok {
			return []Problem{m.problem("there is no state `%s`; the run has [%s]", name, strings.Join(slices.Sorted(maps.Keys(state)), ", "))}
		}
		want, what, got = value, "the state `"+name+"`", last.String()
	}
	if sameText(want, got) {
		return nil
	}
	return []Problem{m.problem("%s differs", what).with(wantAndGot(want, got)...)}
}

// tagsIn returns those that a label is written with, in order.
func tagsIn(label string) []string {
	tags := strings.Split(strings.TrimSuffix(strings.TrimPrefix(label, "{"), "}"), ",")
	for i := range tags {
		tags[i] = strings.TrimSpace(tags[i])
	}
	slices.Sort(tags)
	return tags
}

// judgeFailure requires that the failure is marked, and that each mark is of the failure or of a
// further error in the same script.
func (o Outcome) judgeFailure(marks []Mark, test Place) (problems []Problem) {
	if o.Failure == nil {
		for _, m := range marks {
			problems = append(problems, m.problem("the script succeeded, but should fail").
				with("want: "+m.wanted(), "got:  the result "+excerpt(o.Result.String(), 0)))
		}
		return problems
	}
	for _, m := range marks {
		if !o.isOf(m, o.Failure) && !slices.ContainsFunc(o.Failure.More, func(e *grail.Error) bool { return o.isOf(m, e) }) {
			problems = append(problems, m.problem("the error differs").with("want: "+m.wanted(), "got:").with(report(o.Failure)...))
		}
	}
	if problems == nil && !slices.ContainsFunc(marks, func(m Mark) bool { return o.isOf(m, o.Failure) }) {
		return []Problem{problemAt(test, "the script failed, and no ERROR expects that").with(report(o.Failure)...)}
	}
	return problems
}

// wanted describes the error or the warning that a mark expects.
func (m Mark) wanted() string {
	if m.AfterCode {
		return m.Text + " (on line " + strconv.Itoa(m.Place.Line) + ")"
	}
	return m.Text
}

// isOf reports whether a mark describes an error. For an error in a module, the line is that of a
// call in the script that led to it.
func (o Outcome) isOf(m Mark, e *grail.Error) bool {
	onLine := func(file string, span grail.Span) bool { return file == o.File && span.Start.Line == m.Place.Line }
	calledOnLine := e.File != o.File && slices.ContainsFunc(e.Backtrace, func(c grail.Call) bool { return onLine(c.File, c.Span) })
	return strings.Contains(string(e.Kind)+": "+e.Message, m.Text) && (!m.AfterCode || onLine(e.File, e.Span) || calledOnLine)
}

// judgeWarnings pairs marks with warnings. A test that marks one warning has to mark them all.
func (o Outcome) judgeWarnings(marks []Mark) (problems []Problem) {
	if len(marks) == 0 {
		return nil
	}
	if o.Program == nil {
		return []Problem{marks[0].problem("WARN cannot hold, because the script does not compile")}
	}
	left := slices.Clone(o.Program.Warnings())
	// Those that are bound to a line choose first, since the others can take any warning.
	for _, bound := range []bool{true, false} {
		for _, m := range marks {
			if m.AfterCode != bound {
				continue
			}
			i := slices.IndexFunc(left, func(w grail.Warning) bool {
				return strings.Contains(w.Message, m.Text) && (!bound || w.File == "" && w.Span.Start.Line == m.Place.Line)
			})
			if i < 0 {
				problems = append(problems, m.problem("there is no such warning").with("want: "+m.wanted()))
			} else {
				left = slices.Delete(left, i, i+1)
			}
		}
	}
	for _, w := range left {
		problems = append(problems, problemAt(warningPlace(w, o.File), "no WARN expects this warning").with(w.Message))
	}
	return problems
}

func warningPlace(w grail.Warning, script string) Place {
	if w.File != "" {
		script = w.File
	}
	return Place{script, w.Span.Start.Line, w.Span.Start.Column}
}

// judgeOutputs puts its problem at the first mark that is not met, or else at the last one.
func judgeOutputs(marks []Mark, got []string, test Place) []Problem {
	var want []string
	for _, m := range marks {
		want = append(want, m.Text)
	}
	if slices.EqualFunc(want, got, sameText) {
		return nil
	}
	for i, m := range marks {
		if test = (Place{File: m.Place.File, Line: m.Place.Line}); i == len(got) || !sameText(m.Text, got[i]) {
			break
		}
	}
	return []Problem{problemAt(test, "the outputs differ (-want +got)").with(lineDiff(want, got)...)}
}
