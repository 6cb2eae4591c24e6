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
func StartsName(r rune) bool {
	if r <= unicode.MaxASCII {
		return r == '_' || isASCIILetter(r)
	}
	return r != 'λ' && unicode.IsLetter(r)
}

func isASCIILetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }

// ContinuesName reports whether r can follow the first character of a name.
func ContinuesName(r rune) bool {
	if r <= unicode.MaxASCII {
		return isASCIILetter(r) || '0' <= r && r <= '9' || r == '_' || r == '\''
	}
	return unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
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

// RestField is the field in which an open record keeps the members that it does not declare. Its type is a
// Map Json. The name is not UTF-8, so no JSON has it, and scripts and hosts may not use it.
const RestField = "\xff.."

// CaseName writes the name of a case of a variant, with its #.
func CaseName(name string) string {
	if IsName(name) {
		return "#" + name
	}
	return "#" + strconv.Quote(name)
}

// FieldName writes the name of a field, in quotes if it needs them.
func FieldName(name string) string {
	if name == RestField {
		return ".."
	}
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

// FloatCost bounds the work of strconv.ParseFloat on decimal text, in steps. On a
// number that is out of range, or nearly between two floats, that shifts the digits a
// few bits at a time until the point is at their front, and they grow as it does.
func FloatCost(text string) int {
	distance := len(text)
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		exponent, _ := strconv.ParseInt(text[i+1:], 10, 16) // saturates
		distance += int(max(exponent, -exponent))
	}
	distance = min(distance, 330) // beyond which it is plainly out of range
	return distance * min(len(text)+2*distance, 800) / 100
}

// Suggest returns a hint that offers the candidate nearest to a misspelt name,
// or "" if none is near.
func Suggest(name string, candidates iter.Seq[string]) string {
	return DidYouMean(Nearest(name, candidates))
}

// DidYouMean returns a hint that offers a name, or "" if the name is "".
func DidYouMean(name string) string {
	if name == "" {
		return ""
	}
	return "did you mean `" + name + "`?"
}

// Nearest returns the candidate that is nearest to a misspelt name, or "" if none is near.
func Nearest(name string, candidates iter.Seq[string]) string {
	const longest, most = 64, 12_000 // names and candidates, which bound the cost of comparing
	if len(name) > longest {
		return ""
	}
	fold := func(s string) []rune { return []rune(strings.ToLower(strings.ReplaceAll(s, "_", ""))) }
	typed := fold(name)
	best, least := "", min(len(typed)/3, 2)+1
	tried := 0
	for c := range candidates {
		if tried++; tried > most {
			return "" // which is nearest would depend on their order
		}
		if len(c) > longest || c == name {
			continue
		}
		if d := distance(typed, fold(c), least); d < least || d == least && best != "" && c < best {
			best, least = c, d
		}
	}
	return best
}

// distance counts the insertions, deletions, changes and swaps from a to b. Beyond
// most it gives up, and returns some greater number.
func distance(a, b []rune, most int) int {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if len(a) == 0 || len(b) == 0 || most == 0 {
		return max(len(a), len(b))
	}
	rest := min(distance(a[1:], b[1:], most-1), distance(a[1:], b, most-1), distance(a, b[1:], most-1))
	if len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] {
		rest = min(rest, distance(a[2:], b[2:], most-1))
	}
	return 1 + rest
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
