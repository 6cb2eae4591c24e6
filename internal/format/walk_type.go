package format

import "github.com/grail-lang/grail/internal/source"

// annotation walks a colon and a type.
func (w *walker) annotation(p place) { w.typ(beside(w.takeAtLineStart(p))) }

// typ walks a type by its tokens alone, since the tree does not keep its parentheses.
func (w *walker) typ(p place) {
	first := w.at
	for w.operandType(p); ; w.operandType(p) {
		switch {
		case w.is("->"), w.is("→"):
			p = beside(w.takeAtLineStart(from(first, aligned)))
		case w.is("-"):
			dash := w.take(from(first, aligned))
			w.pc()
			w.take(against(dash))
			p = from(dash, inner)
		default:
			return
		}
	}
}

// operandType walks what can stand on either side of an arrow. A bar before the first case of a variant stays if it is written.
func (w *walker) operandType(p place) {
	if !w.atCase() && !w.is("|") {
		w.appliedType(p)
		return
	}
	for first := w.at; w.at == first || w.is("|"); p = from(first, aligned) {
		if w.is("|") {
			p = beside(w.take(p))
		}
		name := w.take(p)
		if w.atPayloadType() {
			w.appliedType(beside(name))
		}
	}
}

func (w *walker) atPayloadType() bool {
	next := w.spelling(w.at)
	return next == "(" || next == "{" || source.IsName(next) && next != "in" && next != "let" && next != "type"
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
