package source

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Escape rewrites whatever a terminal would not show as itself, line ends and
// direction overrides included, in Go's escapes.
func Escape(s string) string { return rewrite(s, strconv.IsPrint, goEscape) }

// EscapeJSON rewrites what a terminal would not show as itself in JSON's escapes.
// The JSON must be compact, so that all such characters are inside its strings.
func EscapeJSON(text string) string { return rewrite(text, strconv.IsPrint, jsonEscape) }

// EscapeLine is Escape for text that people are to read as it was written. It rewrites
// only what could end the line, drive a terminal, reorder the text or hide in it.
func EscapeLine(s string) string { return rewrite(s, isOrdinary, goEscape) }

// EscapeJSONLine is to EscapeJSON as EscapeLine is to Escape.
func EscapeJSONLine(text string) string { return rewrite(text, isOrdinary, jsonEscape) }

func isOrdinary(r rune) bool {
	switch r {
	case '\u00ad', '\u200c', '\u200d': // the soft hyphen and the joiners are part of spelling, and of emoji
		return true
	}
	return strconv.IsPrint(r) || !unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp)
}

// rewrite escapes each character that is not to be kept, and each byte that is not UTF-8.
func rewrite(s string, keep func(rune) bool, escape func(b *strings.Builder, char string)) string {
	var b strings.Builder
	done := 0
	for i := 0; i < len(s); {
		r, size := utf8.DecodeRuneInString(s[i:])
		if !keep(r) || r == utf8.RuneError && size == 1 {
			b.WriteString(s[done:i])
			escape(&b, s[i:i+size])
			done = i + size
		}
		i += size
	}
	if done == 0 {
		return s
	}
	b.WriteString(s[done:])
	return b.String()
}

func goEscape(b *strings.Builder, char string) {
	quoted := strconv.AppendQuoteToASCII(make([]byte, 0, 16), char)
	b.Write(quoted[1 : len(quoted)-1])
}

func jsonEscape(b *strings.Builder, char string) {
	r, _ := utf8.DecodeRuneInString(char)
	for _, unit := range utf16.AppendRune(make([]uint16, 0, 2), r) {
		b.WriteString(`\u`)
		b.Write(strconv.AppendUint(make([]byte, 0, 5), 1<<16|uint64(unit), 16)[1:])
	}
}

// EscapedGrowth bounds how many bytes longer s gets between quotes, as a literal or as
// JSON that is safe for a terminal and for HTML. It also returns how many of the
// characters took more than a glance.
func EscapedGrowth(s string) (extra, looked int) {
	for i := 0; i < len(s); {
		switch c := s[i]; {
		case c == '"', c == '\\', c == '\n', c == '\r', c == '\t':
			extra++
		case c < ' ', c == 0x7f, c == '<', c == '>', c == '&':
			extra += len(`\u0000`) - 1
		case c >= utf8.RuneSelf:
			r, size := utf8.DecodeRuneInString(s[i:])
			if looked++; size == 1 || !strconv.IsPrint(r) {
				extra += len(`\u0000`)*utf16.RuneLen(r) - size
			}
			i += size - 1
		}
		i++
	}
	return extra, looked
}

// IsVerbatim reports whether s is ASCII that no escaping changes, so that [EscapedGrowth] would find
// nothing in it. Most text is, and this is several times quicker.
func IsVerbatim(s string) bool {
	var found uint8
	for ; len(s) >= 4; s = s[4:] {
		found |= notVerbatim[s[0]] | notVerbatim[s[1]] | notVerbatim[s[2]] | notVerbatim[s[3]]
	}
	for _, c := range []byte(s) {
		found |= notVerbatim[c]
	}
	return found == 0
}

// notVerbatim has 1 for each byte that EscapedGrowth counts.
var notVerbatim = func() (table [256]uint8) {
	for c := range table {
		extra, looked := EscapedGrowth(string([]byte{byte(c)}))
		table[c] = uint8(min(extra+looked, 1))
	}
	return table
}()
