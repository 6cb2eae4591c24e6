package format

import (
	"errors"
	"strings"
	"testing"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/testkit"
)

// TestLongScripts bounds the work for each byte by what it allocates. Work that grew with the
// square of these lengths would not finish.
func TestLongScripts(t *testing.T) {
	size := testkit.Scale(256<<10, 32<<10)
	for _, c := range []struct{ start, repeated, end string }{
		{"", "a;", "a"},
		{"", "a+", "a"},
		{"f", " a", ""},
		{"[", "1,\n", "]"},
		{"", "let a=1\n", ""},
		{"", "if a then b else\n", "c"},
		{"match a with ", "_ if a->1|", "_->2"},
		{`$"`, "{a}", `" `},
		{"a", "//\n", "+b"},
		{"a", "\n", "+b"},
		{"", strings.Repeat("(", 990) + "a" + strings.Repeat(")", 990) + ";", "a"},
		{strings.Repeat(`$"{`, 400), "a;", "a" + strings.Repeat(`}"`, 400)},
	} {
		text := c.start + strings.Repeat(c.repeated, size/len(c.repeated)) + c.end
		var err error
		if bytes := testkit.Allocated(func() { _, err = Source("script", text) }); err != nil || bytes > 1000*int64(len(text)) {
			t.Errorf("%.20q takes %d bytes for each of its own, and gives the error %v", c.repeated, bytes/int64(len(text)), err)
		}
	}
}

func TestIndentationCannotPassTheSourceLimit(t *testing.T) {
	for _, line := range []string{"1,\n", "//\n"} {
		text := strings.Repeat("[\n", 900) + strings.Repeat(line, 50_000) + strings.Repeat("]", 900)
		var err error
		if bytes := testkit.Allocated(func() { _, err = Source("script", text) }); !errors.Is(err, ErrTooLong) || bytes > 20*source.DefaultSize {
			t.Errorf("lines of %q take %d bytes, and give the error %v", line, bytes, err)
		}
	}
}
