package format

import "github.com/grail-lang/grail/surface"

// file walks a whole script. Its outermost definitions and steps each start a line.
func (w *walker) file(e surface.Expr) {
	if b, ok := e.(*surface.Block); ok && !w.enclosed(b) {
		w.block(b, place{paragraph: true}, true)
	} else {
		w.expr(e, place{paragraph: true})
	}
	w.semicolon()
}

// block walks a run of definitions and steps. If it is tall, or spans lines, each starts one.
func (w *walker) block(b *surface.Block, p place, tall bool) {
	first := w.at
	starts := make([]int, 0, len(b.Items)+1)
	for _, item := range b.Items {
		start := w.at
		switch item := item.(type) {
		case *surface.Let:
			w.let(item, p)
			w.in(start)
		case *surface.Alias:
			w.take(p)
			w.take(beside(start))
			w.takeAtLineEnd(beside(start))
			w.typ(from(start, inner))
			w.in(start)
		case *surface.Do:
			w.expr(item.Expr, p)
			w.semicolon()
		}
		starts, p = append(starts, start), from(first, level).asParagraph()
	}
	if !w.atEnd() { // A file may end after a definition.
		starts = append(starts, w.at)
		w.expr(b.Body, p)
	}
	if tall || w.brokenSince(first) {
		for _, start := range starts {
			w.breakBefore(start)
		}
	}
}

// in takes the keyword that ends a definition, if there is one. It may have a line to itself
// only after a definition that spans lines.
func (w *walker) in(definition int) {
	if w.semicolon(); !w.is("in") {
		return
	}
	if !w.brokenSince(definition) && !w.tokens[w.at].before.commented {
		w.moveBreak(w.at, w.at+1)
	}
	w.take(from(definition, level))
}

func (w *walker) let(let *surface.Let, p place) {
	first := w.at
	for i, b := range let.Bindings {
		keyword := w.take(p)
		if let.Rec && i == 0 {
			w.take(beside(keyword))
		}
		if b.Pattern != nil {
			w.pattern(beside(keyword))
		} else {
			w.take(beside(keyword))
			w.signature(keyword, b.PC, b.Params)
		}
		if b.Type != nil {
			w.annotation(from(keyword, double))
		}
		w.takeAtLineEnd(beside(keyword))
		w.expr(b.Value, from(keyword, inner))
		p = from(first, level).asParagraph()
		if i+1 < len(let.Bindings) {
			w.moveBreak(w.at+1, w.at) // A line starts with and, and does not end with it.
		}
	}
}

// signature walks the PC and the parameters of a function.
func (w *walker) signature(keyword int, pc *surface.Label, params []surface.Param) {
	if pc != nil {
		w.pc()
	}
	for range params {
		if !w.is("(") {
			w.take(from(keyword, double))
			continue
		}
		open := w.take(from(keyword, double))
		if !w.is(")") {
			w.take(against(open))
		}
		if w.is(":") {
			w.annotation(beside(open))
		}
		w.take(against(open))
	}
}
