package scripttest

import (
	"iter"
	"strings"

	"github.com/grail-lang/grail/internal/lexer"
)

// A piece is a comment or a string literal in a script.
type piece struct {
	offset    int
	text      string // with its slashes or its quotes
	isComment bool
	afterCode bool // whether anything precedes it on its line
}

// pieces yields the comments and the string literals of a script, in order. The script need not be
// well formed, since a test may expect a syntax error.
func pieces(src string) iter.Seq[piece] {
	return func(yield func(piece) bool) {
		scanned, end := lexer.Scan(src), 0
		for token := range scanned.Outermost() {
			if token.Start < end {
				continue // it is part of a string that is not closed
			}
			p := piece{token.Start, src[token.Start:token.End], token.Kind == lexer.Comment, end > 0 && !strings.Contains(src[end:token.Start], "\n")}
			end = token.End
			wanted := p.isComment || token.Kind == lexer.String
			if token.Unclosed && (token.Kind == lexer.String || p.text == `$"`) {
				// The string runs to the end of its line, where a comment may say that it is not closed.
				line, _, _ := strings.Cut(src[token.Start:], "\n")
				code, comment, commented := strings.Cut(line, "//")
				p = piece{token.Start + len(code), "//" + comment, true, true}
				end, wanted = token.Start+len(line), commented
			}
			if wanted && !yield(p) {
				return
			}
		}
	}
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
