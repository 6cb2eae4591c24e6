package limits

import (
	"strings"
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// TestExplainingIsBounded blames scripts in which the ways of a label are very long, or multiply.
func TestExplainingIsBounded(t *testing.T) {
	const secret, leak = "let s : Bool = user-input () in\n", "publish s"
	n := testkit.Scale(30_000, 15_000)
	for name, src := range map[string]string{
		"definitions": secret + strings.Repeat("let s = not s in ", 2*n) + leak,
		"calls":       secret + "let f (b : Bool) = if b then publish b in " + strings.Repeat("f false; ", 2*n) + "f s",
		"doubling": secret + "let f (b : Bool) = b in " + strings.Repeat("let f (b : Bool) = if false then f (f b) && f b else b in ", 200) +
			"let s = f s in " + leak,
		"items": secret + "let s = List.any (fun b -> b) [" + strings.Repeat("(not true : Bool), ", n) + "s] in " + leak,
	} {
		p := harness.Compile(t, src)
		var err error
		took := testkit.Allocated(func() { _, _, err = harness.Trial{Clearance: grail.High, Answer: true}.RunFully(p) })
		if e := harness.Details(err); e == nil || e.Kind != grail.ErrBlame || len(e.Notes) == 0 || len(e.Notes) > 13 || took > 32<<20 {
			t.Errorf("%s took %d bytes, and ended in %.500v", name, took, err)
		}
	}
}
