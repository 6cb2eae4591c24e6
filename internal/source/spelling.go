package source

import (
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// StartsName reports whether a name can begin with r. λ cannot: it spells fun.
func StartsName(r rune) bool { return r == '_' || r != 'λ' && unicode.IsLetter(r) }

// ContinuesName reports whether r can follow the first character of a name.
func ContinuesName(r rune) bool {
	return r == '_' || r == '\'' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

// IsName reports whether s is spelt like a name or a keyword.
func IsName(s string) bool {
	for i, r := range s {
		if i == 0 && !StartsName(r) || !ContinuesName(r) {
			return false
		}
	}
	return s != ""
}

// FieldName writes the name of a field, in quotes if it needs them.
func FieldName(name string) string {
	if IsName(name) {
		return name
	}
	return strconv.Quote(name)
}

// FormatFloat writes f in the shortest form that reads back as the same Float.
func FormatFloat(f float64) string {
	switch abs := math.Abs(f); {
	case math.IsNaN(f):
		return "NaN"
	case math.IsInf(f, 1):
		return "Infinity"
	case math.IsInf(f, -1):
		return "-Infinity"
	case abs != 0 && (abs < 1e-6 || abs >= 1e21):
		return strconv.FormatFloat(f, 'e', -1, 64)
	case f == math.Trunc(f):
		return strconv.FormatFloat(f, 'f', -1, 64) + ".0"
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}

// Suggest returns a hint that offers the candidate nearest to a misspelt name,
// or "" if none is near.
func Suggest(name string, candidates iter.Seq[string]) string {
	const longest = 64 // bounds the cost of comparing
	if len(name) > longest {
		return ""
	}
	fold := func(s string) []rune { return []rune(strings.ToLower(strings.ReplaceAll(s, "_", ""))) }
	typed := fold(name)
	best, least := "", min(len(typed)/3, 2)+1
	for c := range candidates {
		if len(c) > longest || c == name {
			continue
		}
		if d := distance(typed, fold(c)); d < least || d == least && best != "" && c < best {
			best, least = c, d
		}
	}
	if best == "" {
		return ""
	}
	return "did you mean `" + best + "`?"
}

// distance counts the insertions, deletions, changes and swaps from a to b.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			change := old[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// Lookalike names a character that has no place outside a string. For those that
// word processors put in place of plain ones, it also says what to type.
func Lookalike(r rune) (what, hint string) {
	code := fmt.Sprintf("(%U)", r)
	switch {
	case strings.ContainsRune("“”„‟‘’«»", r):
		return "curly quote " + code, `type a straight " instead`
	case strings.ContainsRune("\u00a0\u202f\u2007", r):
		return "non-breaking space " + code, "type an ordinary space instead"
	case unicode.IsSpace(r):
		return "special space " + code, "type an ordinary space instead"
	case strings.ContainsRune("‐‑–—−", r):
		return "typographic dash " + code, "type a plain - instead"
	case r == '\ufeff':
		return "byte-order mark " + code + " in the middle of the file", "delete it"
	case !unicode.IsPrint(r):
		return "invisible character " + code, "delete it"
	}
	return fmt.Sprintf("character `%c` %s", r, code), ""
}
