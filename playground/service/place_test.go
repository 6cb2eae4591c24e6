package service

import (
	"testing"
	"unicode/utf16"

	"github.com/grail-lang/grail"
)

// cut returns a part of a text as JavaScript's slice would.
func cut(text string, r Range) string {
	return string(utf16.Decode(utf16.Encode([]rune(text))[r.From:r.To]))
}

func TestPlacesCountUTF16Units(t *testing.T) {
	for _, script := range []string{
		"missing",
		`let s = "😀é😀" in missing`,
		"// 😀\nlet 𝑥 = 1 in\n  𝑥 + missing",
		"\ufeff\ufefflet s = 1 in missing",
		"let a = 1\r\nlet b = 2 in\r\r\n missing",
	} {
		found := Check(Workspace{Script: script}).Problems
		if len(found) != 1 || cut(script, found[0].Place.Range) != "missing" {
			t.Errorf("%q: got %+v", script, found)
		}
	}
}

func TestPositionsOutsideTheTextStayInIt(t *testing.T) {
	o := offsetsOf("ab\nc")
	for p, want := range map[grail.Position]int{{}: 0, {Line: 1, Column: 9}: 2, {Line: 9, Column: 9}: 4} {
		if got := o.at(p); got != want {
			t.Errorf("%v is at %d, want %d", p, got, want)
		}
	}
}
