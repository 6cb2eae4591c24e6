package scripttest

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestLineDiff(t *testing.T) {
	for _, c := range []struct{ want, got, diff string }{
		{"a b c", "a c", "  a|- b|  c"},
		{"a c", "b a d", "+ b|  a|- c|+ d"},
		{"", "a", "+ a"},
		{"a b c d e f g h i", "a b c d X f g h i", "  …|  c|  d|- e|+ X|  f|  g|  …"},
		{strings.Repeat("a ", 600), strings.Repeat("b ", 600), strings.Repeat("- a|", 40) + "… and 1160 more"},
	} {
		if diff := cmp.Diff(strings.Split(c.diff, "|"), lineDiff(strings.Fields(c.want), strings.Fields(c.got))); diff != "" {
			t.Errorf("%.20q and %.20q (-want +got):\n%s", c.want, c.got, diff)
		}
	}
}

func TestLongValuesAreShownWhereTheyDiffer(t *testing.T) {
	long, shown := strings.Repeat("é", 1000), strings.Repeat("é", 50)
	want := []string{"want: …" + shown + "1", "got:  …" + shown + "2", strings.Repeat(" ", 57) + "^"}
	if diff := cmp.Diff(want, wantAndGot(long+"1", long+"2")); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
