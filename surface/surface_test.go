package surface_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
)

var config = surface.Config{Tags: label.Tags{"pii", "finance"}}

func parse(t *testing.T, src string) surface.Expr {
	t.Helper()
	tree, err := config.Parse(src)
	if err != nil {
		t.Fatalf("%s: %v", src, err)
	}
	return tree
}

// TestGrouping has each script beside the same with its grouping written out.
func TestGrouping(t *testing.T) {
	for src, same := range map[string]string{
		"a + b * c < d && e || f |> g":           "((((a + (b * c)) < d) && e) || f) |> g",
		"f a.b !c -1":                            "(f (a.b) (!c)) - 1",
		"!r.a":                                   "(!r).a",
		"not f x == y":                           "(not (f x)) == y",
		"if c then a := 1; b":                    "(if c then (a := 1)); b",
		"if c then let x = 1 in a; b":            "if c then (let x = 1 in a; b)",
		"fun x -> a; b":                          "fun x -> (a; b)",
		"λ (f : Int@⋆ → Int → Int) → f":          "fun (f : Int@* -> (Int -> Int)) -> f",
		"(x : List Int@pii)":                     "(x : List (Int@pii))",
		"match o with | none -> a | some x -> b": "match o with some x -> b | none -> a",
	} {
		got, want := surface.Format(parse(t, src)), surface.Format(parse(t, same))
		if got != want {
			t.Errorf("%s parses as %s, want %s", src, got, want)
		}
	}
}

// The parser keeps a chain of one precedence flat, however long it is.
func ExampleConfig_Parse() {
	const src = "1 + 2 * 3 - 4"
	tree, _ := surface.Config{}.Parse(src)
	for _, link := range tree.(*surface.Chain).Rest {
		fmt.Printf("%s %T, ending %q\n", link.Op, link.Operand, src[link.Span.Start:link.Span.End])
	}
	// Output:
	// + *surface.Chain, ending "1 + 2 * 3"
	// - *surface.Literal, ending "1 + 2 * 3 - 4"
}

func TestSyntaxErrorsPointAtTheirCause(t *testing.T) {
	for src, want := range map[string]string{
		"f (a, b)":       ",",
		"[1, (2]":        "]",
		"{a = 1, a = 2}": "a",
		`"a\q"`:          `\q`,
		"12ab":           "12ab",
		"f (1":           "(",
		"x => y":         "=>",
	} {
		_, err := config.Parse(src)
		if p := (*source.Problem)(nil); !errors.As(err, &p) || p.Kind != source.Syntax || src[p.Span.Start:p.Span.End] != want {
			t.Errorf("%s: want an error at %s, got %#v", src, want, err)
		}
	}
}

func TestCheck(t *testing.T) {
	testkit.Printouts(t, "testdata/check.grail", func(t *testing.T, src string) string {
		checked, err := config.Check(parse(t, src))
		if err == nil {
			return checked.Term.Type().Format(config.Tags)
		}
		var lines []string
		for _, p := range append([]*source.Problem{err.(*source.Problem)}, err.(*source.Problem).More...) {
			lines = append(lines, fmt.Sprintf("at `%s`: %s", src[p.Span.Start:p.Span.End], p.Message))
		}
		return strings.Join(lines, "\n")
	})
}

func TestAContextStopsParsingAndChecking(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	stopped := surface.Config{Context: ended}
	_, parsing := stopped.Parse("1 + 1")
	_, checking := stopped.Check(parse(t, "1 + 1"))
	for _, err := range []error{parsing, checking} {
		if err == nil || !strings.Contains(err.Error(), "context canceled") {
			t.Error(err)
		}
	}
}
