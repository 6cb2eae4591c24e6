package scripttest

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/lexer"
	"github.com/grail-lang/grail/internal/source"
)

// sameText reports whether a value or a type is written as it prints, apart from its layout.
func sameText(want, got string) bool { return want == got || tidy(want) == tidy(got) }

// tidy lays a value or a type out on one line, with the spaces that it has when it is printed. It
// changes nothing inside a string, and drops a comma before a closing bracket.
func tidy(text string) string {
	var b strings.Builder
	last, spaced := '(', false
	for i := 0; i < len(text); {
		r, n := utf8.DecodeRuneInString(text[i:])
		if r == '"' {
			n = lexer.StringLength(text[i:])
			if n == 0 {
				n = len(text) - i
			}
		}
		token := text[i : i+n]
		i += n
		if unicode.IsSpace(r) {
			spaced = true
			continue
		}
		if r == ',' && strings.IndexAny(firstByte(text[i:]), "]}") == 0 {
			continue
		}
		joined := strings.ContainsRune("([{", last) || strings.ContainsRune(")]},", r)
		if !joined && (spaced || strings.ContainsRune(",=", last) || r == '=') {
			b.WriteByte(' ')
		}
		b.WriteString(token)
		last, spaced = r, r == ':' && last == '"' // a key of a map has a space after its colon
	}
	return b.String()
}

// firstByte returns the first byte of text that is not a space, or "".
func firstByte(text string) string {
	text = strings.TrimLeftFunc(text, unicode.IsSpace)
	return text[:min(1, len(text))]
}

// longestLine is the most characters that are shown of a value.
const longestLine = 400

// excerpt cuts a long text down to what surrounds the byte at an offset.
func excerpt(text string, offset int) string {
	if start := offset - longestLine/4; offset > longestLine/2 {
		for !utf8.RuneStart(text[start]) && start > 0 {
			start--
		}
		text = "…" + text[start:]
	}
	return source.Shorten(text, longestLine)
}

// sharedPrefix returns the number of bytes that two texts start with alike.
func sharedPrefix(a, b string) (n int) {
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}

// wantAndGot shows two texts one above the other, and points at their first difference unless
// that is plain to see.
func wantAndGot(want, got string) []string {
	want, got = source.Escape(tidy(want)), source.Escape(got)
	n := sharedPrefix(want, got)
	want, got = excerpt(want, n), excerpt(got, n)
	lines := []string{"want: " + want, "got:  " + got}
	if column := utf8.RuneCountInString(strings.ToValidUTF8(want[:sharedPrefix(want, got)], "")); column >= 10 {
		lines = append(lines, strings.Repeat(" ", len("want: ")+column)+"^")
	}
	return lines
}

// A change is a line of a difference. Its sign is '-' if it was only wanted, '+' if it was only
// got, and ' ' if it was both.
type change struct {
	sign byte
	text string
}

// lineDiff shows how two lists of outputs differ, with a little of what they share.
func lineDiff(want, got []string) (lines []string) {
	const context, most = 2, 40
	all := changes(want, got)
	differs := func(c change) bool { return c.sign != ' ' }
	// A long output is shown from where it departs from the one on the other side that is most like it.
	var missing, extra []string
	for _, c := range all {
		if c.sign == '-' {
			missing = append(missing, c.text)
		} else if c.sign == '+' {
			extra = append(extra, c.text)
		}
	}
	departure := func(text string, others []string) (n int) {
		for _, other := range others {
			n = max(n, sharedPrefix(text, other))
		}
		return n
	}
	for i, c := range all {
		switch {
		case len(lines) == most:
			return append(lines, fmt.Sprintf("… and %d more", len(all)-i))
		case c.sign == '-':
			lines = append(lines, "- "+excerpt(c.text, departure(c.text, extra)))
		case c.sign == '+':
			lines = append(lines, "+ "+excerpt(c.text, departure(c.text, missing)))
		case slices.ContainsFunc(all[max(0, i-context):min(len(all), i+context+1)], differs):
			lines = append(lines, "  "+excerpt(c.text, 0))
		case len(lines) == 0 || lines[len(lines)-1] != "  …":
			lines = append(lines, "  …")
		}
	}
	return lines
}

// changes lines up two lists by the longest sequence that they have in common.
func changes(want, got []string) (all []change) {
	tidied := func(texts []string) (all []string) {
		for _, text := range texts {
			all = append(all, tidy(text))
		}
		return all
	}
	printed := got
	want, got = tidied(want), tidied(got)
	for len(want) > 0 && len(got) > 0 && want[0] == got[0] {
		all, want, got, printed = append(all, change{' ', printed[0]}), want[1:], got[1:], printed[1:]
	}
	// common[i][j] is the length of that sequence for want[i:] and got[j:]. It looks only so far
	// ahead, which is much further than is shown.
	const reach = 500
	common := new([reach + 1][reach + 1]int16)
	for i := min(len(want), reach) - 1; i >= 0; i-- {
		for j := min(len(got), reach) - 1; j >= 0; j-- {
			if common[i][j] = max(common[i+1][j], common[i][j+1]); want[i] == got[j] {
				common[i][j] = common[i+1][j+1] + 1
			}
		}
	}
	for i, j := 0, 0; i < len(want) || j < len(got); {
		switch {
		case i < len(want) && j < len(got) && want[i] == got[j]:
			all, i, j = append(all, change{' ', printed[j]}), i+1, j+1
		case j == len(got), i < len(want) && (max(i, j) >= reach || common[i+1][j] >= common[i][j+1]):
			all, i = append(all, change{'-', want[i]}), i+1
		default:
			all, j = append(all, change{'+', printed[j]}), j+1
		}
	}
	return all
}
