package format

import "github.com/grail-lang/grail/internal/source"

// A printer writes out tokens that have their places.
type printer struct {
	*script
	out     []byte
	indents []int32 // for each token so far, that of the line that it is on
}

// render returns the text of a script that has been arranged. Indentation can make that far
// longer than the source, so it stops at the limit.
func render(s *script) (string, error) {
	p := &printer{script: s, out: make([]byte, 0, len(s.text)+1), indents: make([]int32, len(s.tokens))}
	for i := range s.tokens {
		if p.token(i); p.full() {
			return "", ErrTooLong
		}
	}
	return string(p.out), nil
}

func (p *printer) full() bool { return len(p.out) > source.DefaultSize }

func (p *printer) write(text string) { p.out = append(p.out, text...) }

func (p *printer) token(i int) {
	t := p.tokens[i]
	if t.edit == addCommaBefore {
		p.write(",")
	}
	switch {
	case i == len(p.tokens)-1:
		p.commentsBefore(t, 0)
		p.newLine(0, false)
	case i == 0 || t.before.broken:
		p.indents[i] = p.indent(t.place)
		p.commentsBefore(t, p.indents[i])
		mayPart := t.place.paragraph || t.before.commented && !t.place.closer
		p.newLine(p.indents[i], mayPart && p.endsInEmptyLine(t.before))
	default:
		if p.indents[i] = p.indents[i-1]; !t.place.tight && t.edit != omit {
			p.write(" ")
		}
	}
	if t.edit == addBarBefore {
		p.write("| ")
	}
	if t.edit != omit {
		p.write(p.spelling(i))
	}
}

// commentsBefore writes the comments before a token that starts a line with the given indent.
func (p *printer) commentsBefore(t token, indent int32) {
	if t.place.closer {
		indent += step
	}
	mayPart := t.place.paragraph || t.place.closer
	for c := range p.comments(t.before) {
		if p.full() {
			return
		}
		if c.newlines == 0 && len(p.out) > 0 {
			p.write(" ")
		} else {
			p.newLine(indent, mayPart && c.newlines > 1)
		}
		p.write(c.text)
		mayPart = true
	}
}

// newLine starts a line, after an empty one if parted is set. The file's first needs no start.
func (p *printer) newLine(indent int32, parted bool) {
	if len(p.out) == 0 {
		return
	}
	if p.write("\n"); parted {
		p.write("\n")
	}
	for range indent {
		p.write(" ")
	}
}

// indent returns that of a line that starts with a token in the given place.
func (p *printer) indent(at place) int32 {
	base, anchor := p.indents[at.anchor], p.tokens[at.anchor]
	leads := at.anchor == 0 || anchor.before.broken && anchor.edit != addBarBefore
	switch {
	case at.indent == margin:
		return 0
	case at.indent == level, at.indent == aligned && leads:
		return base
	case at.indent == double:
		return base + 2*step
	case at.indent == hanging && leads && !p.tokens[at.anchor+1].before.broken:
		return base + 1
	}
	return base + step
}
