package format

import "github.com/grail-lang/grail/surface"

// conditional walks an if. An else starts a line if the branch before or after it does, but
// may follow a closing bracket that starts one.
func (w *walker) conditional(e *surface.If, p place) {
	first := w.at
	for i, arm := range e.Arms {
		keyword := w.take(p)
		if w.startsLine(keyword) {
			first = keyword
		}
		w.expr(arm.Cond, from(keyword, inner))
		if then := w.take(from(first, aligned)); w.startsLine(then) {
			keyword = then
		}
		branch := w.at
		w.expr(arm.Then, from(keyword, inner))
		if i < len(e.Arms)-1 {
			w.moveBreak(w.at+1, w.at) // The words else if stay together.
		} else if e.Else == nil {
			return
		}
		otherwise := w.take(from(first, aligned))
		if w.startsLine(branch) {
			w.breakBefore(otherwise)
		}
		p = from(otherwise, inner)
	}
	otherwise := w.at - 1
	w.expr(e.Else, p)
	afterBracket := w.startsLine(otherwise-1) && w.tokens[otherwise-1].place.closer
	if w.startsLine(otherwise+1) && !afterBracket {
		w.breakBefore(otherwise)
	}
}

// loop walks a for. If it spans lines after do, its body and done each start one.
func (w *walker) loop(e *surface.For, p place) {
	keyword := w.take(p)
	w.take(beside(keyword))
	w.take(beside(keyword))
	w.expr(e.List, from(keyword, double))
	do := w.takeAtLineEnd(from(keyword, level))
	w.expr(e.Body, from(keyword, inner))
	w.semicolon()
	if done := w.take(closing(keyword)); w.brokenSince(do) {
		w.breakBefore(do + 1)
		w.breakBefore(done)
	}
}

// armsOf returns the bodies of a match on an option, in the order in which they were written.
func armsOf(m *surface.Match) []surface.Case {
	if m.None.Pos().Start < m.Some.Pos().Start {
		return []surface.Case{{Body: m.None}, {Body: m.Some}}
	}
	return []surface.Case{{Body: m.Some}, {Body: m.None}}
}

// match walks one. If its arms span lines, each starts a line with a bar. Otherwise the first
// has no bar.
func (w *walker) match(value surface.Expr, arms []surface.Case, p place) {
	keyword := w.take(p)
	w.expr(value, from(keyword, inner))
	with := w.take(place{anchor: int32(keyword), indent: aligned, joined: true})
	starts := make([]int, len(arms))
	for i, arm := range arms {
		w.semicolon()
		starts[i], p = w.at, from(keyword, aligned)
		p.paragraph = i > 0
		if w.is("|") {
			p = beside(w.takeAtLineStart(p))
		}
		w.alternatives(p, from(starts[i], level))
		if arm.Guard != nil {
			w.expr(arm.Guard, from(w.take(from(starts[i], double)), double))
		}
		w.takeAtLineEnd(beside(starts[i]))
		w.expr(arm.Body, from(starts[i], inner))
	}
	tall, barred := w.brokenSince(with), w.spelling(with+1) == "|"
	switch {
	case tall && !barred:
		w.tokens[with+1].edit = addBarBefore
	case !tall && barred:
		w.tokens[with+1].edit = omit
	}
	if tall {
		for _, start := range starts {
			w.breakBefore(start)
		}
	}
}
