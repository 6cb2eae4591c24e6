package format

import (
	"slices"

	"github.com/grail-lang/grail/internal/lexer"
)

// pattern walks one by its tokens alone, since the tree keeps neither a pattern's parentheses
// nor the patterns of a match on an option.
func (w *walker) pattern(p place) { w.alternatives(p, from(w.at, aligned)) }

// alternatives walks a pattern, and gives the bars between its alternatives the second place.
func (w *walker) alternatives(p, bar place) {
	for w.simplePattern(p); w.is("|"); {
		w.simplePattern(beside(w.takeAtLineStart(bar)))
	}
}

func (w *walker) simplePattern(p place) {
	switch {
	case w.is("some"):
		w.simplePattern(beside(w.take(p)))
	case w.kind() == lexer.Case:
		name := w.take(p)
		if w.atPattern() {
			w.simplePattern(beside(name))
		}
	case w.is("(") && w.spelling(w.at+1) != ")":
		w.parentheses(p, w.pattern)
	case w.is("["):
		w.commas(p, w.itemPattern)
	case w.is("{"):
		w.commas(p, w.fieldPattern)
	default:
		w.literal(p)
	}
}

// atPattern reports whether the token at hand can start one.
func (w *walker) atPattern() bool {
	switch w.kind() {
	case lexer.Name, lexer.Number, lexer.String, lexer.Case:
		return true
	default:
		return slices.ContainsFunc([]string{"none", "some", "true", "false", "-", "(", "[", "{"}, w.is)
	}
}

func (w *walker) itemPattern(p place) {
	if !w.is("..") {
		w.pattern(p)
	} else if dots := w.take(p); !w.is(",") && !w.is("]") {
		w.take(against(dots))
	}
}

func (w *walker) fieldPattern(p place) {
	if name := w.take(p); w.is("=") {
		w.takeAtLineEnd(beside(name))
		w.pattern(from(name, inner))
	}
}
