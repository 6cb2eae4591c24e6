package scripts

import (
	"testing"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/testkit"
)

// TestFixes applies the fix of each error in the corpus that has one. The script must then run, or
// fail for another reason.
func TestFixes(t *testing.T) {
	s, fixes := harness.Shop(t), 0
	testkit.EachScript(t, "testdata/errors.grail", func(t *testing.T, src string) {
		_, _, before := s.Run(t, src)
		if before.Fix == nil {
			return
		}
		fixes++
		fixed := harness.Apply(src, before.Fix)
		if _, _, after := s.Run(t, fixed); after != nil && (after.Flow != nil || after.Kind == grail.ErrSyntax || after.Hint == before.Hint || after.Message == before.Message) {
			t.Errorf("after the fix:\n%s\n%v", fixed, after)
		}
	})
	if fixes < 25 {
		t.Errorf("only %d errors have a fix", fixes)
	}
}
