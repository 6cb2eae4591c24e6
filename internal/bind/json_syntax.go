package bind

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/source"
)

// checkSyntax words what package json would, without quoting the data.
func checkSyntax(text string, nesting int) *source.Problem {
	at := func(kind source.Kind, offset int, message, hint string) *source.Problem {
		return &source.Problem{Kind: kind, Span: source.Span{Start: offset, End: max(offset, min(1, len(text)))}, Message: message, Hint: hint}
	}
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == ']' || c == '}':
			depth--
		case c == '[' || c == '{':
			if depth++; depth > nesting {
				return at(source.NestingLimit, i, fmt.Sprintf("the data is nested past the nesting limit of %d levels", nesting), "")
			}
		}
	}
	var bad *json.SyntaxError
	if !errors.As(json.Unmarshal([]byte(text), new(json.RawMessage)), &bad) {
		return nil
	}
	if strings.Contains(bad.Error(), "unexpected end") {
		return at(source.Data, len(text), "the data is not JSON: it is empty or ends too soon", "")
	}
	offset := faultAt(text, bad)
	for offset > 0 && !utf8.RuneStart(text[offset]) {
		offset--
	}
	r, _ := utf8.DecodeRuneInString(text[offset:])
	if what, hint := source.Lookalike(r); hint != "" && r >= utf8.RuneSelf {
		return at(source.Data, offset, "the data is not JSON: it has a "+what, hint)
	}
	hint, rest := "", text[offset:]
	switch {
	case r == '/' || r == '#':
		hint = "JSON has no comments"
	case r == '\'':
		hint = "JSON has strings in double quotes"
	case r == '`':
		hint = "remove the Markdown fence around the data"
	case strings.HasPrefix(rest, "NaN") || strings.HasPrefix(rest, "Infinity"):
		hint = "JSON has no NaN and no infinities"
	case (r == ']' || r == '}') && strings.HasSuffix(strings.TrimSpace(text[:offset]), ","):
		hint = "JSON has no comma before a closing bracket"
	}
	return at(source.Data, offset, "the data is not JSON from here on", hint)
}

// faultAt returns the offset of the byte at which text stops being JSON. One
// implementation of package json counts that byte as read, and the other does not.
func faultAt(text string, bad *json.SyntaxError) int {
	var probe *json.SyntaxError
	errors.As(json.Unmarshal([]byte("?"), new(json.RawMessage)), &probe)
	return max(0, min(int(bad.Offset-probe.Offset), len(text)-1))
}
