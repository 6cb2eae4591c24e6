package gen

import "strings"

// The productions write a program and its encoding at once. Where the two differ, the text
// has both, between marks that no term uses.
const (
	twinOpen    = '⟦'
	twinBetween = '¦'
	twinClose   = '⟧'
)

// twin pairs a construct with what it means in the language without it.
func twin(written, encoded string) string {
	return string(twinOpen) + written + string(twinBetween) + encoded + string(twinClose)
}

// written returns the side of a text that has the constructs, and encoded the other.
func written(text string) string { return side(text, true) }
func encoded(text string) string { return side(text, false) }

func side(text string, first bool) string {
	var b strings.Builder
	depth, skipping := 0, 0 // skipping is the depth of the pair whose other side is being read
	for _, r := range text {
		switch {
		case r == twinOpen:
			if depth++; skipping == 0 && !first {
				skipping = depth
			}
		case r == twinBetween && skipping == 0:
			skipping = depth
		case r == twinBetween && skipping == depth:
			skipping = 0
		case r == twinClose:
			if skipping == depth {
				skipping = 0
			}
			depth--
		case skipping == 0:
			b.WriteRune(r)
		}
	}
	return b.String()
}
