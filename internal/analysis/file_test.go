package analysis

import (
	"math"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/source"
	"pgregory.net/rapid"
)

// TestPropertyPoints counts in the raw text, as an editor does.
func TestPropertyPoints(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		part := rapid.SliceOf(rapid.SampledFrom([]string{"a", "é", "€", "😀", "\n", "\r\n", "\r ", "\u2028"}))
		before := rapid.SampledFrom([]string{"", byteOrderMark}).Draw(t, "mark") + strings.Join(part.Draw(t, "before"), "")
		f := NewFile("", before+strings.Join(part.Draw(t, "after"), ""))
		lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(before), "\n")
		want, offset := Point{len(lines) - 1, len(utf16.Encode([]rune(lines[len(lines)-1])))}, len(NewFile("", before).Text)
		if diff := cmp.Diff(want, f.point(offset)); diff != "" {
			t.Fatal(diff)
		}
		line, column := (&source.Cursor{Text: f.Text}).Seek(offset)
		reported := f.offsets(grail.Span{Start: grail.Position{Line: line, Column: column}}).Start
		if f.offset(want) != offset || reported != offset {
			t.Fatalf("the offset %d came back as %d from a point, and %d from a position", offset, f.offset(want), reported)
		}
	})
}

func TestPointsOutOfRange(t *testing.T) {
	f := NewFile("", "a😀\r\nb")
	for p, want := range map[Point]int{
		{0, 2}: 1, {0, 4}: 5, {0, math.MaxInt}: 5, {1, 9}: 7, {math.MaxInt, 0}: 7, {-1, 3}: 0, {1, math.MinInt}: 6,
	} {
		if got := f.offset(p); got != want {
			t.Errorf("%v is at %d, and not %d", p, got, want)
		}
	}
}
