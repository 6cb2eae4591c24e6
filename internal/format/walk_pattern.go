package format

import "slices"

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
	case w.atCase():
		name := w.take(p)
		if !slices.ContainsFunc([]string{"->", "→", "if", "|", ",", ")", "]", "}", "=", ":"}, w.is) {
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
