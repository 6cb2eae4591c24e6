package hosts

import (
	"fmt"
	"testing"
	"testing/fstest"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
)

// TestLabellingTheRecordOrItsFields holds the first item of the checklist in docs/security.md to the truth.
func TestLabellingTheRecordOrItsFields(t *testing.T) {
	type lowered struct {
		Plan string `grail:"plan,label=low"`
	}
	type raised struct {
		Plan     string `grail:"plan"`
		Card     string `grail:"card,label=pii"`
		Untagged string
	}
	const refused = "explicit flow from pii to low"
	expect(t,
		given(lowered{"gold"}, "pii", "(x.plan : String@low)"), refused,
		given(raised{Plan: "gold"}, grail.Low, "(x.plan : String@low)"), `"gold"`,
		given(raised{Card: "4111"}, grail.Low, "(x.card : String@low)"), refused,
		given(raised{Untagged: "seen"}, grail.Low, "(x.Untagged : String@low)"), `"seen"`,
		given(raised{Untagged: "seen"}, "pii", "(x.Untagged : String@low)"), refused,
	)
}

// TestWhatOfAModuleCountsAsTheScripts holds the section on modules in docs/embedding.md to the truth.
func TestWhatOfAModuleCountsAsTheScripts(t *testing.T) {
	const body = "publish (b : Bool)" // It names a channel, and needs a check if b is secret.
	for _, c := range []struct {
		module, script string
		counts         bool
	}{
		{"let f (b : Bool@high) = " + body, "1", true},
		{"let rec f (b : Bool@high) : Unit = " + body, "1", true},
		{"let b = true@high  let _ = " + body, "1", true},
		{"let f b = " + body, "1", false},
		{"let rec f b = " + body, "1", false},
		{"let f (b : Bool@high) other = " + body, "1", false},
		{"let f b = publish (1 + true)", "1", false},
		{"let f b = " + body + "  let g b = f b", "1", false},
		{"let f b = " + body + "  let g (b : Bool@high) = f b", "1", true},
		{"let f b = " + body, "if false then M.f (true@high)", true},
	} {
		src, modules := `let M = import "m" in `+c.script, grail.WithModules(fstest.MapFS{"m.grail": {Data: []byte(c.module)}})
		p := harness.Compile(t, src, modules)
		_, strict := grail.Compile(src, modules, grail.Strict())
		got := fmt.Sprint(len(p.Uses()) > 0, len(p.Checks()) > 0, strict != nil)
		if got != fmt.Sprint(c.counts, c.counts, c.counts) {
			t.Errorf("%s, with the script %s: whether it has uses, has checks, and fails strict mode is %s", c.module, c.script, got)
		}
	}
	_, err := grail.Compile(`let M = import "m" in 1`, grail.WithModules(fstest.MapFS{"m.grail": {Data: []byte("let f b = undeclared b")}}))
	expect(t, fmt.Sprint(err), "`undeclared` is not defined")
}
