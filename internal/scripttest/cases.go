package scripttest

import (
	"slices"
	"strings"
	"unicode"

	"github.com/grail-lang/grail/internal/lexer"
)

// readCases returns the tests in a file of cases, which are all for the given script.
func readCases(file, text, script string) suite {
	head := test{}
	var s suite
	current := &head
	lines := strings.Split(text, "\n")
	for i := 0; i < len(lines); i++ {
		line := strings.TrimLeftFunc(lines[i], unicode.IsSpace)
		at := Place{file, i + 1, 1}.after(lines[i][:len(lines[i])-len(line)])
		m, isMark := cutMark(line, at)
		switch {
		case line == "":
		case strings.HasPrefix(line, "//"):
			if m, ok := cutMark(commentText(line), at); ok {
				current.problems = append(current.problems,
					m.problem("a mark in a file of cases has no slashes; remove them, or write `// // %s` to leave it out", m.Word))
			}
		case strings.HasPrefix(line, "---"):
			name := strings.TrimSpace(strings.TrimLeft(line, "-"))
			s.tests = append(s.tests, test{name: name, place: Place{File: file, Line: i + 1}, script: section{text: script, line: 1}})
			if current = &s.tests[len(s.tests)-1]; name == "" {
				current.problems = append(current.problems, problemAt(current.place, "a case needs a name after its dashes"))
			}
		case isMark:
			taken, closed := m.extend(lines[i+1:])
			i += taken
			current.marks, current.problems = append(current.marks, m), append(current.problems, m.validate()...)
			if !closed {
				current.problems = append(current.problems, m.problem("this %s has a bracket that is not closed", m.Word))
			}
		default:
			current.problems = append(current.problems, notAMark(line, at))
		}
	}
	s.shared, s.problems = head.marks, head.problems
	if len(s.tests) == 0 {
		s.problems = append(s.problems, problemAt(Place{File: file}, "the file has no case; each starts with a line `--- name`"))
	}
	s.validate()
	return s
}

// extend adds to a mark the lines that follow it, for as long as it has a bracket open, and
// drops its comments. It returns how many lines it took, and whether the brackets were closed.
func (m *Mark) extend(following []string) (taken int, closed bool) {
	if m.Word == Error || m.Word == Warn {
		return 0, true // their text is a part of a message, in which anything can occur
	}
	first, open := cutComment(m.Text)
	lines := []string{first}
	for _, line := range following {
		trimmed := strings.TrimSpace(line)
		word, _ := firstWord(trimmed)
		opensBelow := taken == 0 && first == "" && strings.IndexAny(trimmed, "{[") == 0
		if open <= 0 && !opensBelow || strings.HasPrefix(trimmed, "---") || slices.Contains(words, word) {
			break
		}
		code, opened := cutComment(line)
		lines, open, taken = append(lines, code), open+opened, taken+1
	}
	text := strings.Join(lines, "\n")
	m.Text = strings.TrimSpace(text)
	m.Place = m.Place.after(text[:strings.Index(text, m.Text)])
	return taken, open <= 0
}

// cutComment returns a line of a value without its comment, and how many more brackets it opens
// than it closes.
func cutComment(line string) (code string, opened int) {
	for i := 0; i < len(line); i++ {
		switch line[i] {
		case '"':
			n := lexer.StringLength(line[i:])
			if n == 0 {
				return line, opened
			}
			i += n - 1
		case '{', '[', '(':
			opened++
		case '}', ']', ')':
			opened--
		case '/':
			if strings.HasPrefix(line[i:], "//") {
				return line[:i], opened
			}
		}
	}
	return line, opened
}
