package format

import "github.com/grail-lang/grail/surface"

// enclosed reports whether the token at hand opens parentheses around e. The tree leaves
// those out, and so does the span of e.
func (w *walker) enclosed(e surface.Expr) bool { return int(w.tokens[w.at].start) < e.Pos().Start }

func (w *walker) expr(e surface.Expr, p place) {
	if w.enclosed(e) {
		w.parentheses(p, func(p place) { w.expr(e, p) })
		return
	}
	first := w.at
	switch e := e.(type) {
	case *surface.Var, *surface.Interpolation:
		w.take(p)
	case *surface.Literal, *surface.None:
		w.literal(p)
		w.label()
	case *surface.Block:
		w.block(e, p, false)
	case *surface.If:
		w.conditional(e, p)
	case *surface.For:
		w.loop(e, p)
	case *surface.Match:
		w.match(e.Option, armsOf(e), p)
	case *surface.Cases:
		w.match(e.Value, e.Arms, p)
	case *surface.Fun:
		w.take(p)
		w.label()
		w.signature(first, e.PC, e.Params)
		w.takeAtLineEnd(beside(first))
		w.expr(e.Body, from(first, inner))
	case *surface.App:
		w.expr(e.Fun, p)
		for _, arg := range e.Args {
			w.expr(arg.Operand, from(first, inner))
		}
	case *surface.Chain:
		w.chain(e, p)
	case *surface.Prefix:
		w.prefix(e, p)
	case *surface.Assign:
		w.expr(e.Ref, p)
		w.takeAtLineEnd(beside(first))
		w.expr(e.Value, from(first, inner))
	case *surface.Ann:
		w.parentheses(p, func(p place) {
			w.expr(e.Expr, p)
			for range e.Types {
				w.annotation(from(first, inner))
			}
		})
	case *surface.Field:
		w.selection(e.Record, p)
	case *surface.OptionalField:
		w.selection(e.Option, p)
	case *surface.List:
		w.commas(p, inTurn(e.Items, w.expr))
		w.label()
	case *surface.Map:
		w.commas(p, inTurn(e.Entries, w.entry))
	case *surface.Variant:
		w.take(p)
		w.label()
		if e.Payload != nil {
			w.expr(e.Payload, from(first, inner))
		}
	case *surface.Without:
		open := w.take(p)
		w.expr(e.Record, against(open))
		w.takeAtLineEnd(beside(open))
		w.items(open, from(open, inner), func(p place) { w.take(p) })
	case *surface.Record:
		w.record(e, p)
	}
}

// inTurn returns a function that walks the next of the items each time that it is called.
func inTurn[T any](items []T, walk func(T, place)) func(place) {
	return func(p place) {
		walk(items[0], p)
		items = items[1:]
	}
}

// literal takes a constant, or a name. A negative number and () are two tokens each.
func (w *walker) literal(p place) {
	pair := w.is("-") || w.is("(")
	if first := w.take(p); pair {
		w.take(against(first))
	}
}

func (w *walker) chain(e *surface.Chain, p place) {
	first := w.at
	w.expr(e.First, p)
	for _, link := range e.Rest {
		// A block may have to start a line, so a break before one stays where it is.
		if next := w.spelling(w.at + 1); next != "let" && next != "type" {
			w.moveBreak(w.at+1, w.at)
		}
		operator := w.take(from(first, aligned).asParagraph())
		w.expr(link.Operand, from(operator, inner))
	}
}

func (w *walker) prefix(e *surface.Prefix, p place) {
	operator := w.take(p)
	switch w.label(); {
	case e.Op == "-" && w.is("-"):
		w.expr(e.Operand, beside(operator))
	case e.Op == "-", e.Op == "!":
		w.expr(e.Operand, against(operator))
	default:
		w.expr(e.Operand, from(operator, inner))
	}
}

func (w *walker) selection(whole surface.Expr, p place) {
	first := w.at
	w.expr(whole, p)
	dot, last := from(first, inner), w.spelling(w.at - 1)[0]
	dot.tight = last < '0' || last > '9' // A number would take the dot for its own.
	w.take(against(w.takeAtLineStart(dot)))
}

func (w *walker) entry(e surface.Entry, p place) {
	first := w.at
	w.expr(e.Key, p)
	w.takeAtLineEnd(against(first))
	w.expr(e.Value, from(first, inner))
}

func (w *walker) record(e *surface.Record, p place) {
	field := inTurn(e.Fields, func(f surface.FieldValue, p place) {
		if name := w.take(p); w.is("=") {
			w.takeAtLineEnd(beside(name))
			w.expr(f.Value, from(name, inner))
		}
	})
	if e.Base == nil {
		w.commas(p, field)
		w.label()
		return
	}
	open := w.take(p)
	w.expr(e.Base, against(open))
	w.takeAtLineEnd(beside(open))
	w.items(open, from(open, inner), field)
}
