package scripttest

import (
	"iter"
	"strings"
)

// A piece is a comment or a string literal in a script. The script need not be well formed,
// since a test may expect a syntax error, and so the language's own lexer cannot find them.
type piece struct {
	offset    int
	text      string // with its slashes or its quotes
	isComment bool
	afterCode bool // whether anything precedes it on its line
}

// pieces yields the comments and the string literals of a script, in order.
func pieces(src string) iter.Seq[piece] {
	return func(yield func(piece) bool) {
		afterCode := false
		for i := 0; i < len(src); {
			rest := src[i:]
			n, isComment := 0, strings.HasPrefix(rest, "//")
			switch {
			case isComment:
				n = len(firstLine(rest))
			case startsString(rest):
				if n = stringLength(rest, 0); n == 0 {
					// The string is not closed, and a comment on its line may say so.
					code, _, _ := strings.Cut(firstLine(rest), "//")
					i, afterCode = i+len(code), true
					continue
				}
			default:
				afterCode = rest[0] != '\n' && (afterCode || rest[0] > ' ')
				i++
				continue
			}
			if !yield(piece{i, rest[:n], isComment, afterCode}) {
				return
			}
			i, afterCode = i+n, true
		}
	}
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}

func startsString(text string) bool {
	return text[0] == '"' || text[0] == '`' || strings.HasPrefix(text, `$"`)
}

// deepestTemplate is the most that the nesting limit of a script can be.
const deepestTemplate = 5000

// stringLength returns the length of the string or the template that text starts with, or 0 if
// that is not closed. The depth is the number of templates around it.
func stringLength(text string, depth int) int {
	if text[0] == '`' {
		if n := strings.IndexByte(text[1:], '`'); n >= 0 {
			return n + 2
		}
		return 0
	}
	template, braces := text[0] == '$', 0
	for i := strings.IndexByte(text, '"') + 1; i < len(text) && text[i] != '\n' && depth < deepestTemplate; i++ {
		switch c, rest := text[i], text[i:]; {
		case braces > 0 && startsString(rest):
			n := stringLength(rest, depth+1)
			if n == 0 {
				return 0
			}
			i += n - 1
		case c == '"':
			return i + 1
		case c == '\\' && !strings.HasPrefix(rest, "\\\n"), braces == 0 && strings.HasPrefix(rest, "{{"):
			i++
		case c == '{' && template:
			braces++
		case c == '}' && braces > 0:
			braces--
		}
	}
	return 0
}

// A Comment is one in a script.
type Comment struct {
	Place     Place  // where its text starts
	Text      string // without its slashes, or the spaces around it
	AfterCode bool   // whether it shares its line with code
}

// Comments returns those of a script that starts at a place. It also reports each string that
// seems to hold a mark, which would otherwise go unheeded.
func Comments(src string, at Place) (all []Comment, problems []Problem) {
	passed := 0
	seek := func(offset int) Place {
		at, passed = at.after(src[passed:offset]), offset
		return at
	}
	for p := range pieces(src) {
		if p.isComment {
			text := commentText(p.text)
			all = append(all, Comment{seek(p.offset + strings.Index(p.text, text)), text, p.afterCode})
		} else if i, word := innerMark(p.text); i >= 0 {
			problems = append(problems, problemAt(seek(p.offset+i), "this %s is inside a string, so it is not a mark", word).
				with(`hint: move it out of the string; if it is meant as text, write a slash as \x2f between double quotes`))
		}
	}
	return all, problems
}

func commentText(comment string) string { return strings.TrimSpace(strings.TrimLeft(comment, "/")) }

// innerMark returns the offset and the word of the first thing in text that looks like a
// mark, or -1.
func innerMark(text string) (int, Word) {
	for offset := 0; ; offset += len("// ") {
		i := strings.Index(text[offset:], "// ")
		if i < 0 {
			return -1, ""
		}
		offset += i
		if m, ok := cutMark(text[offset+len("// "):], Place{}); ok {
			return offset, m.Word
		}
	}
}
