package source

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Excerpt returns the line on which span starts, safe for a terminal, and a
// line of carets that marks the span under it. Long lines are cut around it.
func (f *File) Excerpt(span Span) (line, carets string) {
	const context, marked = 60, 100 // code points
	start := strings.LastIndexByte(f.Text[:span.Start], '\n') + 1
	end := len(f.Text)
	if i := strings.IndexByte(f.Text[span.Start:], '\n'); i >= 0 {
		end = span.Start + i
	}
	stop := min(span.End, end)

	before := f.Text[start:span.Start]
	cut := len(before)
	for n := 0; n < context && cut > 0; n++ {
		_, size := utf8.DecodeLastRuneInString(before[:cut])
		cut -= size
	}
	if cut > 0 {
		before = "…" + before[cut:]
	}
	within, after := Shorten(f.Text[span.Start:stop], marked), Shorten(f.Text[stop:end], context)

	show := func(s string) string { return Escape(strings.ReplaceAll(s, "\t", "    ")) }
	before, within = show(before), show(within)
	return before + within + show(after),
		strings.Repeat(" ", width(before)) + strings.Repeat("^", max(1, width(within)))
}

// width estimates how many terminal cells s takes.
func width(s string) (cells int) {
	for _, r := range s {
		switch {
		case unicode.In(r, unicode.Mn, unicode.Me):
		case unicode.In(r, unicode.Han, unicode.Hangul), 0x3000 <= r && r <= 0x30ff,
			0xff01 <= r && r <= 0xff60, 0x1f300 <= r && r <= 0x1faff:
			cells += 2
		default:
			cells++
		}
	}
	return cells
}

// Shorten cuts s to at most n code points, and marks a cut with an ellipsis.
func Shorten(s string, n int) string {
	for i := range s {
		if n--; n < 0 {
			return s[:i] + "…"
		}
	}
	return s
}
