package format

import "github.com/grail-lang/grail/internal/lexer"

// annotation walks a colon and a type.
func (w *walker) annotation(p place) { w.typ(w.beforeType(p)) }

// beforeType takes a colon or an arrow, and returns the place of the type after it. That stays on
// the same line unless it is a variant, whose cases may need lines of their own.
func (w *walker) beforeType(p place) place {
	if w.startsVariant(w.at + 1) {
		return from(w.take(p), inner)
	}
	return beside(w.takeAtLineStart(p))
}

// startsVariant reports whether a type that starts at a token is a variant.
func (w *walker) startsVariant(i int) bool {
	return w.tokens[i].kind == lexer.Case || w.spelling(i) == "|"
}

// typ walks a type by its tokens alone, since the tree does not keep its parentheses.
func (w *walker) typ(p place) {
	arrow := from(w.at, aligned)
	if w.startsVariant(w.at) { // An arrow under the bars would look like one more case.
		arrow.indent = inner
	}
	for w.operandType(p); ; w.operandType(p) {
		switch {
		case w.is("->"), w.is("→"):
			p = w.beforeType(arrow)
		case w.is("-"):
			dash := w.take(arrow)
			w.pc()
			w.take(against(dash))
			p = from(dash, inner)
		default:
			return
		}
	}
}

// operandType walks what can stand on either side of an arrow.
func (w *walker) operandType(p place) {
	if w.startsVariant(w.at) {
		w.variantType(p)
	} else {
		w.appliedType(p)
	}
}

// variantType walks one. If it has several cases and they span lines, each starts a line with a
// bar. Otherwise the first has no bar.
func (w *walker) variantType(p place) {
	first, barred := w.at, w.is("|")
	starts := []int{first}
	for w.caseType(p); w.is("|"); {
		starts = append(starts, w.at)
		w.caseType(from(first, level).asParagraph())
	}
	switch tall := len(starts) > 1 && w.brokenSince(first); {
	case tall:
		for _, start := range starts {
			w.breakBefore(start)
		}
		if !barred {
			w.tokens[first].edit = addBarBefore
		}
	case barred && !w.startsLine(first+1): // A bar between two comments stays.
		w.tokens[first].edit = omit
		w.tokens[first+1].place.tight = p.tight || w.startsLine(first)
	}
}

// caseType walks one case of a variant type, with the bar before it if there is one.
func (w *walker) caseType(p place) {
	if w.is("|") {
		p = beside(w.takeAtLineStart(p))
	}
	name := w.take(p)
	if w.kind() == lexer.Name || w.is("(") || w.is("{") {
		w.appliedType(beside(name))
	}
}

func (w *walker) appliedType(p place) {
	switch w.spelling(w.at) {
	case "Ref", "List", "Map", "Option":
		w.appliedType(beside(w.take(p)))
	case "(":
		w.parentheses(p, w.typ)
	case "{":
		w.commas(p, func(p place) {
			if w.is("..") {
				w.take(p)
				w.label()
				return
			}
			name := w.take(p)
			w.takeAtLineEnd(beside(name))
			w.typ(from(name, inner))
		})
	default:
		if name := w.take(p); w.is(".") {
			w.take(against(name))
			w.take(against(name))
		}
	}
	w.label()
}

// label walks an @ and its label, if they are at hand.
func (w *walker) label() {
	if w.is("@") {
		w.bareLabel(w.take(against(w.at - 1)))
	}
}

// pc walks a label in brackets.
func (w *walker) pc() {
	open := w.take(against(w.at - 1))
	w.bareLabel(open)
	w.take(against(open))
}

func (w *walker) bareLabel(anchor int) {
	if w.is("{") {
		w.commas(against(anchor), func(p place) { w.take(p) })
	} else {
		w.take(against(anchor))
	}
}
