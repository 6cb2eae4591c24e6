package source

import (
	"regexp"
	"strings"
)

// An Edit replaces some source.
type Edit struct {
	Span Span
	Text string
}

// A Wrapping passes the expression in a span to a function, or to a prefix operator.
type Wrapping struct {
	Span
	Function string
}

var atom = regexp.MustCompile(`^[\w.]+$`)

// Edits returns those that do so, with no more parentheses than it takes to be safe.
func (w *Wrapping) Edits(files Files) []Edit {
	file, at := files.Locate(w.Span)
	before, after, text := w.Function, "", file.Text[at.Start:at.End]
	if before != "!" {
		before += " "
	}
	if !atom.MatchString(text) || before == "!" && strings.Contains(text, ".") {
		before, after = before+"(", ")"
	}
	enclosed := strings.HasSuffix(file.Text[:at.Start], "(") && strings.HasPrefix(file.Text[at.End:], ")")
	if !enclosed && w.Function != "!" {
		before, after = "("+before, after+")"
	}
	edits := []Edit{{Span{w.Start, w.Start}, before}}
	if after != "" {
		edits = append(edits, Edit{Span{w.End, w.End}, after})
	}
	return edits
}
