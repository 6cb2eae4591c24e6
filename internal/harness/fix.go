package harness

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/grail-lang/grail"
)

// Apply makes the edits of a fix, which are in source order and each within a line.
func Apply(src string, fix []grail.Edit) string {
	lines := strings.Split(src, "\n")
	for _, e := range slices.Backward(fix) {
		line := []rune(lines[e.Span.Start.Line-1])
		lines[e.Span.Start.Line-1] = string(line[:e.Span.Start.Column-1]) + e.Text + string(line[e.Span.End.Column-1:])
	}
	return strings.Join(lines, "\n")
}

// Moved returns where a position is after a fix.
func Moved(p grail.Position, fix []grail.Edit) grail.Position {
	for _, e := range slices.Backward(fix) {
		if e.Span.End.Line == p.Line && e.Span.End.Column <= p.Column {
			p.Column += utf8.RuneCountInString(e.Text) - (e.Span.End.Column - e.Span.Start.Column)
		}
	}
	return p
}
