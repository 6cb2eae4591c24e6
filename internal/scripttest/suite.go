package scripttest

import "slices"

// A suite is the tests of one file.
type suite struct {
	shared   []Mark // those before the first test, which set all of them up
	tests    []test
	problems []Problem // those that belong to no one test
}

// A test is a script with marks for one run, or for several that THEN separates.
type test struct {
	name     string // empty if it is a whole script
	place    Place
	script   section
	marks    []Mark
	problems []Problem // what is wrong with the way that it is written
}

// A step is one run of a test.
type step struct {
	place Place
	marks []Mark
}

func (t test) steps() []step {
	all := []step{{place: t.place}}
	for _, m := range t.marks {
		if last := &all[len(all)-1]; m.Word == Then {
			all = append(all, step{place: Place{File: m.Place.File, Line: m.Place.Line}})
		} else {
			last.marks = append(last.marks, m)
		}
	}
	return all
}

// validate adds the problems that no one mark shows by itself.
func (s *suite) validate() {
	for _, m := range s.shared {
		if m.Word.Expects() || m.Word == Then {
			s.problems = append(s.problems, m.problem("this %s is in no test; move it below a line with `--- name`", m.Word))
		}
	}
	s.problems = append(s.problems, overruled(s.shared)...)
	lines := map[string]int{}
	for i := range s.tests {
		t := &s.tests[i]
		if line, taken := lines[t.name]; taken {
			t.problems = append(t.problems, problemAt(t.place, "the test on line %d has the same name", line))
		}
		lines[t.name] = t.place.Line
		steps := t.steps()
		for _, step := range steps {
			t.problems = append(t.problems, overruled(step.marks)...)
		}
		if len(t.problems) == 0 {
			last := steps[len(steps)-1]
			t.problems = ExpectsSomething(last.marks, last.place)
		}
	}
}

// overruled reports each mark that would undo an earlier one for the same run.
func overruled(marks []Mark) (problems []Problem) {
	lines := map[Word]int{}
	for _, m := range marks {
		if line, seen := lines[m.Word]; seen && slices.Contains([]Word{Data, Entry, Input}, m.Word) {
			problems = append(problems, m.problem("there is already a mark %s, on line %d", m.Word, line))
		} else if line, seen := lines[With]; seen && m.Word == Data {
			problems = append(problems, m.problem("DATA replaces all the data, so it has to come before the WITH on line %d", line))
		}
		lines[m.Word] = m.Place.Line
	}
	return problems
}

// ExpectsSomething returns a problem at a place unless one of the marks says what must happen.
func ExpectsSomething(marks []Mark, at Place) []Problem {
	if slices.ContainsFunc(marks, func(m Mark) bool { return m.Word.Expects() }) {
		return nil
	}
	return []Problem{problemAt(at, "the test expects nothing").
		with("hint: add a RESULT, an OUT, a STATE or an ERROR; `RESULT ()` is for a script that is to do nothing")}
}
