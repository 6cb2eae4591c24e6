package lexer

import (
	"slices"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/source"
	"pgregory.net/rapid"
)

func spellings(text string, pieces []Piece) string {
	var all []string
	for _, p := range pieces {
		all = append(all, text[p.Start:p.End])
	}
	return strings.Join(all, "·")
}

// completed returns the text with what it lacks.
func completed(s Scanned) string {
	text := s.Text
	for _, in := range slices.Backward(s.Missing) {
		text = text[:in.At] + in.Text + text[in.At:]
	}
	return text
}

func TestScan(t *testing.T) {
	for _, c := range []struct{ text, pieces, completed string }{
		{"a?.b -> 1e-5 // c", "a·?.·b·->·1e-5·// c", ""},
		{"user-input λ → x", "user-input·λ·→·x", ""},
		{`x += 'a' # “b”`, `x·+=·'·a'·#·“·b·”`, ""},
		{"```\n1\n```", "```·1·```", ""},
		{`"a\q\"" 1`, `"a\q\""·1`, ""},
		{"`a\n// b` 1", "`a\n// b`·1", ""},
		{`$"a{{ {f {b = "}"}} } //"`, `$"·a{{ ·{·f·{·b·=·"}"·}·}· } //·"`, ""},
		{"\"a // b\n1", `"a // b·1`, "\"a // b\"\n1"},
		{"\"a\\\n1", `"a\·1`, "\"a\\\"\n1"},
		{"`a\n1", "`a·1", "`a`\n1"},
		{"$\"a\n1", `$"·a·1`, "$\"a\"\n1"},
		{"$\"{f (x // c\n1", `$"·{·f·(·x·// c·1`, "$\"{f (x)}\" // c\n1"},
		{`$"{x" + 1`, `$"·{·x·"·+·1`, `$"{x}" + 1`},
		{"[f (x]", "[·f·(·x·]", "[f (x)]"},
		{"x)", "x·)", ""},
		{`#a#if #"b // c"@d #1`, `#a·#if·#"b // c"·@·d·#·1`, ""},
		{"#\"a b\n1", `#·"a b·1`, "#\"a b\"\n1"},
		{`$"#a{#"b"}"`, `$"·#a·{·#"b"·}·"`, ""},
		{"f (x\n  y\n// c\ng z", "f·(·x·y·// c·g·z", "f (x\n  y)\n// c\ng z"},
	} {
		s := Scan(c.text)
		if got := spellings(c.text, s.Pieces); got != c.pieces {
			t.Errorf("%q has the pieces %q, want %q", c.text, got, c.pieces)
		}
		if c.completed == "" {
			c.completed = c.text
		}
		if got := completed(s); got != c.completed {
			t.Errorf("%q is completed as %q, want %q", c.text, got, c.completed)
		}
	}
}

func TestOutermostJoinsClosedTemplates(t *testing.T) {
	const text = `f $"a{g $"{x}"}" $"b{$"c"`
	s := Scan(text)
	if got, want := spellings(text, slices.Collect(s.Outermost())), `f·$"a{g $"{x}"}"·$"·b·{·$"c"`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

var fragments = append(strings.Fields("( ) [ ] { } {{ }} \" $\" ` ``` \\ \\n . ?. - > = / // # ' é λ 😀 1 e let user-input"), "\n", " ", "\t", "\x00", "\xff")

// TestPropertyScanAgreesWithTheStrictLexer compares the two up to the first mistake or template. It
// also checks that the pieces of any text are in order, and leave out only blanks.
func TestPropertyScanAgreesWithTheStrictLexer(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOfN(rapid.SampledFrom(fragments), 0, 30).Draw(t, "fragments"), "")
		pieces, end := Scan(text).Pieces, 0
		for _, p := range pieces {
			if p.Start < end || p.End <= p.Start || strings.Trim(text[end:p.Start], " \t\n") != "" {
				t.Fatalf("in %q, the piece %v does not follow offset %d", text, p, end)
			}
			end = p.End
		}
		if strings.Trim(text[end:], " \t\n") != "" {
			t.Fatalf("in %q, nothing after offset %d is a piece", text, end)
		}

		strict := New(text, 0)
		for _, p := range slices.DeleteFunc(pieces, func(p Piece) bool { return p.Kind == Comment }) {
			var token Token
			if source.Catch(func() { token = strict.Next() }) != nil || token.Is(`$"`) {
				break
			}
			if token.Span != p.Span || token.Kind != p.Kind {
				t.Fatalf("in %q, the piece %v is not the token at %v", text, p, token.Span)
			}
		}
	})
}

// TestScanIsLinear has texts on which a scan that looked ahead, or back, from each token would not
// end before the test's deadline.
func TestScanIsLinear(t *testing.T) {
	const n = 300_000
	for _, c := range []struct {
		text    string
		missing int
	}{
		{strings.Repeat(`$"{`, n) + strings.Repeat(`"\`, n), n},
		{strings.Repeat("(", n) + strings.Repeat("]", n), n},
		{strings.Repeat("(", n) + strings.Repeat("\nx", n), n},
	} {
		if got := len(Scan(c.text).Missing); got != c.missing {
			t.Errorf("%.20q… lacks %d closers, want %d", c.text, got, c.missing)
		}
	}
}
