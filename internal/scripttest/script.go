package scripttest

import (
	"regexp"
	"slices"
	"strings"
)

// Marks returns those in the comments of a script that starts at a place, and the problems
// with them and with whatever seems to be meant for one.
func Marks(src string, at Place) (marks []Mark, problems []Problem) {
	comments, problems := Comments(src, at)
	for _, c := range comments {
		if m, ok := cutMark(c.Text, c.Place); ok {
			m.AfterCode = c.AfterCode
			marks, problems = append(marks, m), append(problems, m.validate()...)
		} else if misspelt(c.Text) {
			problems = append(problems, notAMark(c.Text, c.Place))
		} else if i, word := innerMark(c.Text); i >= 0 && c.AfterCode {
			problems = append(problems, problemAt(c.Place, "%s has to come first in its comment", word))
		}
	}
	return marks, problems
}

var (
	// prose matches headings, and ordinary comments whose first word is nearly that of a mark.
	prose = regexp.MustCompile(`^([A-Z]+:?$|WARNING:|(PUT|BUT|CUT|OUR|DATE|THE|THEY|THEM|THAN|WHEN)\b)`)
	// lowerCase matches what can hardly be prose, though its word is not in capitals.
	lowerCase = regexp.MustCompile(`^(?i:result\s+(-?[\d.]+d?|true|false|none|["\[{].*["\]}])|checks\s+\d+|out\s+\w+\s+["\[{].*["\]}])$`)
)

// misspelt reports whether a comment that is not a mark seems to be meant for one.
func misspelt(comment string) bool {
	word, _ := firstWord(comment)
	capitals := string(word) == strings.ToUpper(string(word))
	return capitals && len(word) > 2 && suggest(word) != "" && !prose.MatchString(comment) || lowerCase.MatchString(comment)
}

// A section is a part of a script file that is a script of its own.
type section struct {
	name, text string
	line       int // that of its heading, which is its first
}

// padded returns the text of a section after as many empty lines as precede it in its file, so
// that errors have their true positions.
func (s section) padded() string { return strings.Repeat("\n", s.line-1) + s.text }

// sections splits a file at each line "// --- name". The first is what precedes them all, and has
// no name. A line that also ends in dashes is only a decoration.
func sections(src string) []section {
	all := []section{{line: 1}}
	start, offset, number := 0, 0, 0
	for line := range strings.Lines(src) {
		number++
		name, ok := strings.CutPrefix(strings.TrimSpace(line), "// --- ")
		if ok && line[0] == '/' && !strings.HasSuffix(name, "--") {
			all[len(all)-1].text, start = src[start:offset], offset
			all = append(all, section{name: strings.TrimSpace(name), line: number})
		}
		offset += len(line)
	}
	all[len(all)-1].text = src[start:]
	return all
}

func hasCode(src string) bool {
	return slices.ContainsFunc(strings.Split(src, "\n"), func(line string) bool {
		line = strings.TrimSpace(line)
		return line != "" && !strings.HasPrefix(line, "//")
	})
}

// readScript returns the tests that the marks in a script file make, if it has any marks.
func readScript(file, src string) (s suite) {
	marked := false
	for _, part := range sections(src) {
		marks, problems := Marks(part.text, Place{file, part.line, 1})
		marked = marked || len(marks)+len(problems) > 0
		s.tests = append(s.tests, test{
			name: part.name, place: Place{File: file, Line: part.line}, script: part, marks: marks, problems: problems,
		})
	}
	if !marked {
		return suite{}
	}
	if len(s.tests) > 1 {
		head := s.tests[0]
		s = suite{shared: head.marks, tests: s.tests[1:], problems: head.problems}
		if hasCode(head.script.text) {
			return suite{problems: []Problem{problemAt(s.tests[0].place, "this line starts a script of its own, so the code before it would never run").
				with("hint: give that code a `// --- name` too; or if this is only a heading, end it with dashes")}}
		}
	}
	s.validate()
	return s
}
