package format

import "github.com/grail-lang/grail/internal/lexer"

// A walker goes through the tokens in order, led by the tree. A method that takes a place
// gives it to the first token of its construct.
//
// Formatting is stable because line breaks are settled in one order. A break is removed or
// moved only before its token is taken. One is added only after the parts of a construct have
// been walked, and for a reason that still holds when the result is formatted again.
type walker struct {
	*script
	at        int // the token at hand
	lastBreak int // the last token before that which starts a line
}

// arrange gives each token its place, and settles which tokens start a line.
func arrange(s *script) {
	w := &walker{script: s}
	if s.tree != nil {
		w.file(s.tree)
	}
	w.take(place{paragraph: true})
}

func (w *walker) is(text string) bool { return w.spelling(w.at) == text }

func (w *walker) kind() lexer.Kind { return w.tokens[w.at].kind }

func (w *walker) atEnd() bool { return w.at == len(w.tokens)-1 }

// take gives the token at hand its place, and returns its index.
func (w *walker) take(p place) int {
	t := &w.tokens[w.at]
	if t.place = p; p.joined && !t.before.commented {
		t.before = gap{}
	}
	if t.before.broken {
		w.lastBreak = w.at
	}
	w.at++
	return w.at - 1
}

// takeAtLineEnd takes a token, such as a comma, that a line may end with but not start with.
func (w *walker) takeAtLineEnd(p place) int {
	w.moveBreak(w.at, w.at+1)
	return w.take(p)
}

// takeAtLineStart takes a token, such as an operator, that a line may start with but not end with.
func (w *walker) takeAtLineStart(p place) int {
	w.moveBreak(w.at+1, w.at)
	return w.take(p)
}

// moveBreak moves a line break, with its comments, from before one token to before its
// neighbour. It does nothing if both have comments.
func (w *walker) moveBreak(from, to int) {
	here, there := &w.tokens[from].before, &w.tokens[to].before
	if !here.broken || here.commented && there.commented {
		return
	}
	if here.commented || !there.broken && !there.commented {
		*there = *here
	}
	*here = gap{}
}

func (w *walker) startsLine(i int) bool { return w.tokens[i].before.broken }

// breakBefore makes a token start a line.
func (w *walker) breakBefore(i int) {
	w.tokens[i].before.broken = true
	w.lastBreak = max(w.lastBreak, i)
}

// brokenSince reports whether a line has started since the given token.
func (w *walker) brokenSince(i int) bool { return w.lastBreak > i }

// semicolon takes one, if it is at hand. Besides those between steps, there may be one before
// whatever closes a block.
func (w *walker) semicolon() {
	if w.is(";") {
		w.takeAtLineEnd(against(w.at - 1))
	}
}

// parentheses walks a pair, and what inside takes between them.
func (w *walker) parentheses(p place, inside func(first place)) {
	open := w.take(p)
	inside(from(open, inner).withNoSpace())
	w.semicolon()
	end := closing(open).withNoSpace()
	end.joined = !w.brokenSince(open)
	if closer := w.take(end); w.startsLine(open + 1) {
		w.breakBefore(closer)
	}
}

// commas walks a list in brackets or braces. The item function takes one item.
func (w *walker) commas(p place, item func(place)) {
	open := w.take(p)
	w.items(open, from(open, hanging).withNoSpace(), item)
}

// items walks the rest of a list from its first item, which goes in the given place. If the
// first item or the closing bracket starts a line then both do, and the list ends with a comma.
func (w *walker) items(open int, p place, item func(place)) {
	first, comma, end := w.at, false, closing(open).withNoSpace()
	for !w.is("]") && !w.is("}") {
		item(p)
		if comma = w.is(","); comma {
			w.takeAtLineEnd(against(open))
		}
		p.tight, p.paragraph = false, true
	}
	end.joined = w.at == first
	switch closer := w.take(end); {
	case closer == first:
	case w.startsLine(first) || w.startsLine(closer):
		w.breakBefore(first)
		if w.breakBefore(closer); !comma {
			w.tokens[closer].edit = addCommaBefore
		}
	case comma:
		w.tokens[closer-1].edit = omit
	}
}
